"""Tells the peaks of unbalance responses that are resonances from those that are not, and which are one resonance.

A response also has maxima between its antiresonances, where no mode is near. The separation rules are not for those.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from femrotor.analyses.unbalance import UnbalanceResult, probe_labels, probe_rows
from femrotor.design import rules
from femrotor.design.near_modes import NearModes
from femrotor.design.range_modes import upper_roots
from femrotor.mesh import Mesh
from femrotor.methods.forced_motion.loads import driving_ratios
from femrotor.methods.forced_motion.probes import along
from femrotor.methods.modes import ModeSet
from femrotor.methods.orbits import major
from femrotor.model import Rotor
from femrotor.model.rotor import first_not_round
from femrotor.solvers.speeds.levels import MOST_DAMPING

_DECAY_RATES = 3  # by how many a mode's frequency may differ from that of a peak which it makes
_REACH = 1.5  # of the frequency of the highest peak: the |s| up to which modes are sought
_ROUND_OFF = 1e-5  # of a frequency
_MESHES = 0.03  # of a frequency: how far a coarse mesh or a guess may put a mode from its place
_SLACK = 0.01  # of a peak's width: a move of the roots that is too small to bear on whether it has a mode, or which
# Of a case's largest reading. A probe far from the load sees a resonance through many others, which sharpen it.
_WEAK, _FAINT = 0.1, 0.01
_LEAST_TURN = np.radians(30)  # of the phase between the half-power points, where a lone mode gives 90 degrees


class Peak(NamedTuple):
    case: int  # counted from 1
    number: int  # its row in that response
    order: float
    speed: float
    band: tuple[float, float]  # the half-power points, or the ends of the scan where they lie beyond
    factor: float
    bounded: bool  # whether the factor is only an upper bound, for that reason
    amplitude: float
    where: str
    share: float  # of the largest reading of its case at that speed
    root: complex | None = None  # of its mode. A rotor that is not round has none in the fixed frame.
    whirl: str = ""
    neighbours: np.ndarray = np.zeros(0)  # all roots at its speed


class Resonances:
    """Of the responses of one rotor under different loads. A peak's mode is found only if it is needed."""

    def __init__(self, rotor: Rotor, mesh: Mesh, responses: Sequence[UnbalanceResult]) -> None:
        """The modes are found on the responses' own mesh, since a peak may be narrower than that mesh's error."""
        self._rotor, self._mesh, self._responses = rotor, mesh, responses
        self._known: dict[tuple[int, int], Peak | None] = {}
        self._peaks = peaks = [peak for case, each in enumerate(responses, 1) for peak in _peaks(each, case)]
        self._clear = [peak for peak in peaks if peak.share >= _FAINT]
        self._faint = [peak for peak in peaks if peak.share < _FAINT and peak.factor >= rules.WELL_DAMPED]

    def distinct(self, rank: Callable[[Peak], Any]) -> list[Peak]:
        """One peak for each resonance: that of the lowest rank."""
        kept: list[Peak] = []
        for peak in sorted(self._clear + self._faint, key=rank):
            # Most peaks are one that is kept, seen from another probe, and their bands alone show that.
            if any(all(_inside(peak, other)) for other in kept if other.order == peak.order):
                continue
            # Most of the others show as such on the modes of a speed close by. One that is kept has its own.
            found = self._resonant(peak)
            if found and self._is_new(found, kept) and (found := self._resonant(peak, 0)) and self._is_new(found, kept):
                kept.append(found)
        return kept

    def _is_new(self, peak: Peak, kept: list[Peak]) -> bool:
        return not any(_are_one_resonance(peak, other) for other in kept) and not self._is_echo(peak)

    def _resonant(self, peak: Peak, slack: float = _SLACK) -> Peak | None:
        """With its mode, or None if it is no resonance."""
        response, key = self._responses[peak.case - 1], (peak.case, peak.number)
        if first_not_round(self._rotor):
            return peak if np.isinf(peak.factor) or _turns_phase(response, peak) else None
        if key not in self._known or not slack:
            frequency, share = peak.order * peak.speed, slack / peak.factor
            found = self._modes.at(peak.speed, frequency, partial(_nearness, peak), share)
            self._known[key] = _with_mode(peak, *found, response.rotor)
        return self._known[key]

    @cached_property
    def _modes(self) -> NearModes:
        speeds, highest = [peak.speed for peak in self._peaks], max(peak.order * peak.speed for peak in self._peaks)
        return NearModes(self._rotor, self._mesh, _REACH * highest, (min(speeds), max(speeds)))

    def _is_echo(self, peak: Peak) -> bool:
        """Whether it is faint, and a clear peak has its mode."""
        if peak.share >= _FAINT or peak.root is None:
            return False
        # One mode has about one decay rate, so a peak beyond twice the distance that this gives is not solved.
        farthest = 2 * (_MESHES * peak.speed + 2 * _DECAY_RATES * abs(peak.root.real) / peak.order)
        alike = [other for other in self._clear if other.order == peak.order]
        alike = [other for other in alike if abs(other.speed - peak.speed) <= farthest or any(_inside(peak, other))]
        others = filter(None, map(self._resonant, sorted(alike, key=lambda other: abs(other.speed - peak.speed))))
        return any(_are_one_resonance(peak, other) and _share_mode(peak, other) for other in others)


def _inside(first: Peak, second: Peak) -> list[bool]:
    return [a.band[0] <= b.speed <= a.band[1] for a, b in ((first, second), (second, first))]


def _are_one_resonance(first: Peak, second: Peak) -> bool:
    """They are if each lies between the other's half-power points, or if they are near and have the same mode."""
    if first.order != second.order:
        return False
    inside = _inside(first, second)
    if all(inside):
        return True
    gap = abs(first.speed - second.speed)
    if first.root is None or second.root is None:
        return gap <= _MESHES * first.speed
    widths = _DECAY_RATES * abs(first.root.real + second.root.real) / first.order
    is_near = any(inside) or gap <= _MESHES * first.speed + widths
    return is_near and _share_mode(first, second)


def _share_mode(first: Peak, second: Peak) -> bool:
    if first.root is None or second.root is None:
        return False
    views = ((first.neighbours, first.root, second.root), (second.neighbours, second.root, first.root))
    return all(np.isclose(roots[abs(roots - other).argmin()], own) for roots, own, other in views)


def _peaks(response: UnbalanceResult, case: int) -> Iterator[Peak]:
    first, last = response.scan_speed_rad_s[[0, -1]]
    lower = np.nan_to_num(response.lower_half_power_rad_s, nan=first)
    upper = np.nan_to_num(response.upper_half_power_rad_s, nan=last)
    probes = probe_labels(response)
    for k, speed in enumerate(response.peak_speed_rad_s.tolist()):
        bounded = bool(np.isnan(response.amplification_factor[k]))
        order = int(np.searchsorted(response.orders, response.peak_order[k]))
        largest = major(response.scan_motion_m[abs(response.scan_speed_rad_s - speed).argmin(), order]).max()
        yield Peak(
            case=case,
            number=k,
            order=response.peak_order[k],
            speed=speed,
            band=(lower[k], upper[k]),
            factor=speed / (upper[k] - lower[k]) if bounded else response.amplification_factor[k],
            bounded=bounded,
            amplitude=response.peak_amplitude_m[k],
            where=f"case {case}, at {probes[response.peak_probe[k]]}",
            share=response.peak_amplitude_m[k] / largest if largest < np.inf else 1.0,
        )


def _nearness(peak: Peak, roots: np.ndarray, _: float) -> np.ndarray:
    """At most 1 for the roots that could be the peak's mode, and for those near enough to be mistaken for it."""
    frequency, finite = peak.order * peak.speed, np.nan_to_num(roots, posinf=0)
    frequencies, decays = abs(finite.imag), abs(finite.real)
    # How far a root must move to meet each condition of `_with_mode`, if both its parts move that far.
    to_band = (abs(frequencies - np.clip(frequencies, *np.multiply(peak.order, peak.band))) - decays / 2) / 1.5
    to_top = (abs(frequencies - frequency) - _DECAY_RATES * decays) / (1 + _DECAY_RATES)
    return 1 - _MESHES + np.maximum(to_band, to_top) / np.maximum(abs(finite), frequency)


def _with_mode(peak: Peak, found: ModeSet, others: np.ndarray, rotor: Rotor) -> Peak | None:
    """A peak's mode has its frequency between the half-power points, and within a few decay rates of the top."""
    frequency = peak.order * peak.speed
    roots = upper_roots(found)
    slack = _ROUND_OFF * frequency
    # Where a table makes a frequency fall with speed, the band is narrower than the mode is wide.
    widening = np.minimum(abs(roots.real) / 2, np.ptp(peak.band) * peak.order) + slack
    in_band = (roots.imag > peak.order * peak.band[0] - widening) & (roots.imag < peak.order * peak.band[1] + widening)
    misses = abs(roots.imag - frequency) / (abs(roots.real) + slack)
    most_damping = 1 / (2 * rules.WELL_DAMPED) if peak.share < _WEAK else rules.RESONANT
    is_sharp_enough = -roots.real < (MOST_DAMPING if peak.factor < rules.WELL_DAMPED else most_damping) * abs(roots)
    fits = np.flatnonzero(in_band & (misses <= _DECAY_RATES) & is_sharp_enough)
    if not len(fits):
        return peak if np.isinf(peak.factor) else None
    words, index = found.take(fits).whirl()
    # An unbalance hardly drives a circular whirl against its own spin.
    senses = np.sign([ratio for ratio in driving_ratios(rotor) if abs(ratio) == peak.order])
    undriven = (np.outer(senses, index) < -0.99).all(axis=0)
    best = (misses[fits] + 2 * _DECAY_RATES * undriven).argmin()
    return peak._replace(root=complex(roots[fits[best]]), whirl=str(words[best]), neighbours=np.append(roots, others))


def _turns_phase(response: UnbalanceResult, peak: Peak) -> bool:
    """The test of the field: through a resonance the phase falls behind, and through any other maximum it does not."""
    probe, order = response.peak_probe[peak.number], int(np.searchsorted(response.orders, peak.order))
    scan = response.scan_speed_rad_s
    motions = response.scan_motion_m[(scan >= peak.band[0]) & (scan <= peak.band[1]), order, probe]
    if not np.isnan(angle := response.angle_rad[probe_rows(response)[probe]]):
        motions = along(angle, motions)[:, None]
    return bool(abs(np.angle(np.vecdot(motions[:-1], motions[1:])).sum()) >= _LEAST_TURN)
