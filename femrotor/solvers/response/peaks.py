"""The peaks of response curves and their half-power points, however narrow they are."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from femrotor.solvers.response.poles import Poles

_PROMINENCE = 1.005  # a peak stands this far above the higher of the dips that part it from higher ground
_STEPS, _ANCHOR_RATIO, _NARROW, _NARROWEST = 200, 1.3, 0.03, 1e-6
_AROUND = np.array([0.12, 0.4, 0.75, 1.25, 2.1, 4, 9])
# Shares of a pole's place. A faint resonance has its antiresonance close by, and beyond that the curve has a top.
_FURTHER = 2.0 ** np.arange(-10, -5)
_MOST_LOOKS = 5
UNDAMPED = 1e7  # an amplification factor that only round-off keeps finite
Curves = Callable[[np.ndarray, np.ndarray], np.ndarray]  # from places and the curve of each to its value there


class Peaks(NamedTuple):
    curve: np.ndarray
    place: np.ndarray
    height: np.ndarray
    lower: np.ndarray  # the half-power points; NaN where the curve does not fall so far within the grid
    upper: np.ndarray

    @property
    def amplification(self) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return self.place / (self.upper - self.lower)


def filled_grid(given: np.ndarray, low: float, high: float) -> np.ndarray:
    """These ascending places, and more wherever they are too sparse to show a peak that is not narrow."""
    grid = np.union1d(given, [low, high])
    for even in (np.linspace(low, high, _STEPS + 1), np.geomspace(max(low, high / 1000), high, _STEPS // 2)):
        within = np.diff(grid)[np.searchsorted(grid[1:-1], even[:-1])]
        grid = np.union1d(grid, even[:-1][within > 1.001 * np.diff(even)])
    return grid


def around_poles(source: Poles, low: float, high: float, moving: bool) -> np.ndarray:
    """Points that resolve each narrow resonance. If `moving`, poles depend on where coefficients are taken."""
    poles = cache(source)

    def narrow(anchor: float, ratio: float, width: float) -> np.ndarray:
        found = poles(anchor)
        return found[
            (found.real > anchor / ratio) & (found.real < anchor * ratio) & (abs(found.imag) < width * found.real)
        ]

    if moving:
        start = max(low, high / 100)
        anchors = np.geomspace(start, high, 2 + int(np.log(high / start) / np.log(_ANCHOR_RATIO)))
        source.prepare(anchors)
        rough = [(anchor, pole) for anchor in anchors for pole in narrow(anchor, _ANCHOR_RATIO**0.75, 2 * _NARROW)]
        rough += [(start, pole) for pole in narrow(start, 1e9, 2 * _NARROW) if pole.real < start]
        found = np.array([_settled(poles, *pair) for pair in rough], dtype=complex)
    else:
        found = narrow(high, 1e9, _NARROW)
    return points_around(found, low, high)


def points_around(poles: np.ndarray, low: float, high: float) -> np.ndarray:
    """Points within a range that resolve the resonances of these poles."""
    widths = np.maximum(abs(poles.imag), _NARROWEST * poles.real)[:, None]
    further = poles.real[:, None] * _FURTHER
    offsets = np.hstack([widths * _AROUND, np.where(further > 2 * widths * _AROUND[-1], further, np.nan)])
    points = (poles.real[:, None] + np.hstack([-offsets, offsets])).ravel()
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


def tops_of(
    curves: Curves, grid: np.ndarray, values: np.ndarray, floor: np.ndarray, precise: int
) -> tuple[np.ndarray, np.ndarray]:
    """The curve and place of each peak. `values` are the curves on the grid, and round-off below the `floor`.

    One close look gives the height of a smooth top. The first `precise` curves get a second, for its place.
    A look that misses the top is repeated from where its parabola puts it.
    """
    tops = (values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]) & (values[1:-1] > floor[1:-1])
    found = [(curve, i + 1) for curve, i in np.argwhere(tops.T) if _prominent(values[:, curve], i + 1)]
    curve, index = np.array(found, dtype=int).reshape(-1, 2).T
    if not found:
        return curve, np.zeros(0)
    size = values[index, curve]

    def depth(places: np.ndarray, which: np.ndarray, size: np.ndarray) -> np.ndarray:
        """Near a pole this is a parabola."""
        return (curves(places, which) / size + 1e-30) ** -2

    around = index + np.arange(-1, 2)[:, None]
    places = grid[around]
    best = _vertex(places, (values[around, curve] / size + 1e-30) ** -2)
    reach = (places[2] - places[0]) / 40
    closest = np.zeros(len(curve), dtype=bool)  # whether the second look is due
    rest = np.arange(len(curve))
    for _ in range(_MOST_LOOKS):
        near = np.clip(best[rest] + reach[rest] * np.arange(-1, 2)[:, None], places[0, rest], places[2, rest])
        depths = depth(near.ravel(), np.tile(curve[rest], 3), np.tile(size[rest], 3)).reshape(3, -1)
        hit = (depths[1] < np.minimum(depths[0], depths[2])) & (depths[1] <= 1 + 1e-9)
        best[rest] = np.clip(_vertex(near, depths), places[0, rest], places[2, rest])
        still = closest[rest] & (abs(best[rest] - near[1]) <= 0.02 * reach[rest])
        closer = rest[hit & ~closest[rest]]
        reach[closer] /= 20
        closest[closer] = True
        if not len(rest := rest[~(hit & (still | (curve[rest] >= precise)))]):
            break
    else:
        from scipy.optimize import elementwise

        x = elementwise.find_minimum(
            depth, tuple(places[:, rest]), args=(curve[rest], size[rest]), tolerances={"xrtol": 1e-9, "frtol": 1e-13}
        ).x
        best[rest] = np.where(np.isfinite(x), x, places[1, rest])
    return curve, best


def _vertex(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Of the parabola through three points; or the middle one, if it has no least value."""
    with np.errstate(all="ignore"):
        left, right = np.diff(y, axis=0) / np.diff(x, axis=0)
        vertex = (x[0] + x[1]) / 2 - left * (x[2] - x[0]) / 2 / (right - left)
    return np.where(np.isfinite(vertex) & (right > left), vertex, x[1])


def peaks_at(curves: Curves, grid: np.ndarray, values: np.ndarray, curve: np.ndarray, place: np.ndarray) -> Peaks:
    """The heights and half-power points of these tops."""
    if not len(curve):
        return Peaks(curve, *np.zeros((4, 0)))
    height = curves(place, curve)
    side, top = np.repeat([-1, 1], len(curve)), np.tile(np.arange(len(curve)), 2)
    beyond = side * (grid[:, None] - place[top])
    distance = np.where((values[:, curve[top]] < height[top] / np.sqrt(2)) & (beyond > 0), beyond, np.inf)
    has, points = np.isfinite(distance.min(axis=0)), np.full(len(top), np.nan)
    if has.any():
        side, top, outer = side[has], top[has], distance.argmin(axis=0)[has]
        inner = side * np.maximum(side * grid[outer - side], side * place[top])
        at_inner = np.where(inner == place[top], height[top], values[outer - side, curve[top]])
        ends = np.array([inner, grid[outer]]), np.array([at_inner, values[outer, curve[top]]])
        points[has] = _half_power(curves, curve[top], height[top], *ends)
    return Peaks(curve, place, height, *points.reshape(2, -1))


def _half_power(
    curves: Curves, curve: np.ndarray, height: np.ndarray, ends: np.ndarray, at_ends: np.ndarray
) -> np.ndarray:
    """Between two rows of places. A flank is smooth as a rule, and then a polynomial through a few points will do."""
    inner, outer = ends

    def excess(places: np.ndarray, which: np.ndarray, size: np.ndarray) -> np.ndarray:
        return 1 / (curves(places, which) / size + 1e-30) - np.sqrt(2)

    x = inner + (outer - inner) * np.array([[0.25], [0.5], [0.75]])
    y = excess(x.ravel(), np.tile(curve, 3), np.tile(height, 3)).reshape(3, -1)
    x, y = np.vstack([ends, x]), np.vstack([1 / (at_ends / height + 1e-30) - np.sqrt(2), y])
    rest = np.ones(len(curve), dtype=bool)
    for _ in range(_MOST_LOOKS):
        with np.errstate(all="ignore"):  # Lagrange's form of x against y, at zero
            shares = np.where(np.eye(len(x), dtype=bool)[..., None], 1, y / (y - y[:, None])).prod(axis=1)
            found = np.where(rest, (x * shares).sum(axis=0), x[-1])
        found = np.where((found - inner) * (found - outer) <= 0, found, inner)
        x, y = np.vstack([x, found]), np.vstack([y, y[-1]])
        y[-1, rest] = excess(found[rest], curve[rest], height[rest])
        if not (rest := ~(abs(y[-1]) <= 1e-10)).any():
            break
    else:
        from scipy.optimize import elementwise

        bracket, tolerances = tuple(np.sort(ends[:, rest], axis=0)), {"xrtol": 1e-13, "fatol": 1e-10}
        found[rest] = elementwise.find_root(excess, bracket, args=(curve[rest], height[rest]), tolerances=tolerances).x
    # At an undamped resonance the top is round-off, so that it may not read the same twice and brackets nothing.
    return np.where(np.isnan(found), np.where(abs(y[0]) <= abs(y[1]), inner, outer), found)


def _prominent(values: np.ndarray, index: int) -> bool:
    for side in (values[index::-1], values[index:]):
        higher = np.flatnonzero(side > side[0])
        if side[: higher[0] if len(higher) else None].min() * _PROMINENCE > side[0]:
            return False
    return True
