"""The points through which each curve of a Campbell diagram is drawn."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from femrotor.analyses.campbell import CampbellResult, critical_curves, of_all_curves
from femrotor.methods.free_motion.heavy_damping import HEAVY_DAMPING
from femrotor.units import RPM

HEAVY = "heavy"
_FIELDS = ("frequency_hz", "log_decrement", "damping_ratio", "whirl", "heavily_damped")
_HEAVY_DECREMENT = 2 * math.pi * HEAVY_DAMPING / math.sqrt(1 - HEAVY_DAMPING**2)
_TANGENT = 0.02  # how far a tangent reaches to each side, as a share of the axes


class Curve(NamedTuple):
    """By rising speed. NaN leaves a gap."""

    rpm: np.ndarray
    frequency_hz: np.ndarray
    log_decrement: np.ndarray
    look: np.ndarray  # of the step that ends at each point: its whirl, or HEAVY


class _Point(NamedTuple):
    rpm: float
    frequency_hz: float
    log_decrement: float
    damping_ratio: float
    whirl: str
    is_heavy: bool


def curves_of(result: CampbellResult, top_hz: float) -> list[Curve]:
    """Each goes through its roots at the speeds that were asked for, and through its own critical speeds."""
    rpm, columns = (result.speeds_rad_s / RPM).tolist(), [of_all_curves(result, name).tolist() for name in _FIELDS]
    curves = [list(map(_Point, rpm, *rows)) for rows in zip(*columns, strict=True)]
    if critical := result.critical_speeds:
        on = critical_curves(result)
        crossings = list(map(_Point, critical.speed_rpm, *(getattr(critical, name) for name in _FIELDS)))
        for crossing in np.flatnonzero(on >= 0):
            curves[on[crossing]].append(crossings[crossing])
        slopes = np.zeros(0) if result.critical_slope is None else result.critical_slope / 60
        for lone in np.flatnonzero(np.isfinite(slopes)):
            reach = _TANGENT / math.hypot(1 / (max(rpm) - min(rpm)), slopes[lone] / top_hz)
            curves[on[lone]] += _tangent(crossings[lone], slopes[lone], reach, curves[on[lone]])
    return [_curve(sorted(points, key=lambda point: point.rpm)) for points in curves]


def _tangent(point: _Point, slope: float, reach: float, curve: list[_Point]) -> list[_Point]:
    """Its two ends, which stop short of the curve's other points."""
    reach = min([reach, *(abs(other.rpm - point.rpm) / 2 for other in curve if other is not point)])
    return [
        point._replace(rpm=point.rpm + step, frequency_hz=point.frequency_hz + slope * step, log_decrement=math.nan)
        for step in (-reach, reach)
    ]


def _curve(points: list[_Point]) -> Curve:
    rpm, frequency, decrement, _, whirl, is_heavy = map(np.array, zip(*_split_at_threshold(points), strict=True))
    return Curve(rpm, frequency, np.where(np.isfinite(decrement), decrement, np.nan), np.where(is_heavy, HEAVY, whirl))


def _split_at_threshold(points: list[_Point]) -> Iterator[_Point]:
    """A step that passes the threshold of heavy damping gets a point there, so that each end has its own look."""
    yield points[0]
    for a, b in pairwise(points):
        if a.is_heavy != b.is_heavy and math.isfinite(rise := b.damping_ratio - a.damping_ratio):
            share = (HEAVY_DAMPING - a.damping_ratio) / rise
            yield a._replace(
                rpm=a.rpm + share * (b.rpm - a.rpm),
                frequency_hz=a.frequency_hz + share * (b.frequency_hz - a.frequency_hz),
                log_decrement=_HEAVY_DECREMENT,
            )
        yield b
