"""The peaks of response curves and their half-power points, however narrow they are."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

_PROMINENCE = 1.005  # a peak stands this far above the higher of the dips that part it from higher ground
_STEPS, _ANCHOR_RATIO, _NARROW, _NARROWEST = 200, 1.3, 0.03, 1e-6
_AROUND = np.array([0.12, 0.4, 0.75, 1.25, 2.1, 4, 9])
Curves = Callable[[np.ndarray], np.ndarray]  # from places to (places, curves)


class Peaks(NamedTuple):
    curve: np.ndarray
    place: np.ndarray
    height: np.ndarray
    lower: np.ndarray  # the half-power points; NaN where the curve does not fall so far within the grid
    upper: np.ndarray


def even_grid(low: float, high: float) -> np.ndarray:
    return np.union1d(np.linspace(low, high, _STEPS + 1), np.geomspace(max(low, high / 1000), high, _STEPS // 2))


def around_poles(poles: Callable[[float], np.ndarray], low: float, high: float, moving: bool) -> np.ndarray:
    """Points that resolve each narrow resonance. If `moving`, poles depend on where coefficients are taken."""

    def narrow(anchor: float, ratio: float, width: float) -> np.ndarray:
        found = poles(anchor)
        return found[
            (found.real > anchor / ratio) & (found.real < anchor * ratio) & (abs(found.imag) < width * found.real)
        ]

    if moving:
        start = max(low, high / 100)
        anchors = np.geomspace(start, high, 2 + int(np.log(high / start) / np.log(_ANCHOR_RATIO)))
        rough = [(anchor, pole) for anchor in anchors for pole in narrow(anchor, _ANCHOR_RATIO**0.75, 2 * _NARROW)]
        rough += [(start, pole) for pole in narrow(start, 1e9, 2 * _NARROW) if pole.real < start]
        found = np.array([_settled(poles, *pair) for pair in rough], dtype=complex)
    else:
        found = narrow(high, 1e9, _NARROW)
    widths = np.maximum(abs(found.imag), _NARROWEST * found.real)[:, None]
    points = (found.real[:, None] + widths * np.append(-_AROUND, _AROUND)).ravel()
    return points[(points > low) & (points < high)]


def _settled(poles: Callable[[float], np.ndarray], place: float, pole: complex) -> complex:
    """The pole with its coefficients taken at its own place, by secant steps."""
    slope = 0j
    for _ in range(8):
        step = (pole.real - place) / (1 - min(slope.real, 0.8))
        if abs(step) < 0.2 * max(abs(pole.imag), _NARROWEST * place) or place + step <= 0:
            break
        found = poles(place + step)
        moved = found[abs(found - pole - slope * step).argmin()]
        place, pole, slope = place + step, moved, (moved - pole) / step
    return pole


def tops_of(curves: Curves, grid: np.ndarray, values: np.ndarray, floor: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The curve and place of each peak. `values` are the curves on the grid, and round-off below the `floor`."""
    tops = (values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]) & (values[1:-1] > floor[1:-1])
    found = [(curve, i + 1) for curve, i in np.argwhere(tops.T) if _prominent(values[:, curve], i + 1)]
    curve, index = np.array(found, dtype=int).reshape(-1, 2).T
    if not found:
        return curve, np.zeros(0)
    from scipy.optimize import elementwise

    # Near a pole the inverse square is a parabola.
    best = elementwise.find_minimum(
        lambda places, which, size: (_own(curves, places, which) / size + 1e-30) ** -2,
        (grid[index - 1], grid[index], grid[index + 1]),
        args=(curve, values[index, curve]),
        tolerances={"xrtol": 1e-9, "frtol": 1e-13},
    )
    return curve, np.where(np.isfinite(best.x), best.x, grid[index])


def peaks_of(curves: Curves, grid: np.ndarray, values: np.ndarray, floor: np.ndarray) -> Peaks:
    curve, place = tops_of(curves, grid, values, floor)
    if not len(curve):
        return Peaks(curve, *np.zeros((4, 0)))
    from scipy.optimize import elementwise

    height, sides = _own(curves, place, curve), []
    below = values[:, curve] < height / np.sqrt(2)
    for side in (-1, 1):
        distance = np.where(below & (side * (grid[:, None] - place) > 0), abs(grid[:, None] - place), np.inf)
        has, outer, points = np.isfinite(distance.min(axis=0)), distance.argmin(axis=0), np.full(len(place), np.nan)
        if has.any():
            inner = side * np.maximum(side * grid[outer[has] - side], side * place[has])
            points[has] = elementwise.find_root(
                lambda places, which, top: 1 / (_own(curves, places, which) / top + 1e-30) - np.sqrt(2),
                tuple(np.sort([inner, grid[outer[has]]], axis=0)),
                args=(curve[has], height[has]),
                tolerances={"xrtol": 1e-13, "fatol": 1e-10},
            ).x
        sides.append(points)
    return Peaks(curve, place, height, *sides)


def _own(curves: Curves, places: np.ndarray, which: np.ndarray) -> np.ndarray:
    return curves(places)[np.arange(len(places)), which.astype(int)]


def _prominent(values: np.ndarray, index: int) -> bool:
    for side in (values[index::-1], values[index:]):
        higher = np.flatnonzero(side > side[0])
        if side[: higher[0] if len(higher) else None].min() * _PROMINENCE > side[0]:
            return False
    return True
