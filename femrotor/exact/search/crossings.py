"""The speeds W at which a root whirls at order * W.

At each stop all roots are counted, and have their slopes. A step is halved until the tangents at its two ends foretell
each root so well that it either keeps clear of the order line, or crosses it once.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from femrotor.errors import SolverError
from femrotor.exact.network.freedom import rigid_motions
from femrotor.exact.search.contour import Region
from femrotor.exact.search.spectrum import Spectrum
from femrotor.progress import tracked

_STEPS, _NARROWEST, _MOST_STOPS = 10, 1e-7, 3000  # the last is beside those that the tables call for
_BEYOND = 1.1  # on the radius that holds every root that is wanted


class _Stop(NamedTuple):
    speed: float
    roots: np.ndarray
    slopes: np.ndarray
    region: Region


class _Paths(NamedTuple):
    """Roots through one step. Arrays are (2, roots), for its two ends."""

    speeds: tuple[float, float]
    roots: np.ndarray
    slopes: np.ndarray
    errors: np.ndarray  # (roots,) of the tangents; a path strays about a quarter as far from its chord

    def take(self, which: np.ndarray) -> "_Paths":
        return _Paths(self.speeds, self.roots[:, which], self.slopes[:, which], self.errors[which])

    def at(self, speed: float) -> np.ndarray:
        """Hermite's cubic."""
        length = self.speeds[1] - self.speeds[0]
        x, chord = (speed - self.speeds[0]) / length, self.roots[1] - self.roots[0]
        first, second = self.slopes * length - chord
        return self.roots[0] + x * (chord + (1 - x) * ((1 - x) * first - x * second))


class _Lost(Exception):
    """A root could not be followed within a step."""


class OrderLine:
    def __init__(self, spectrum: Spectrum, order: float, most_damping: float) -> None:
        """Crossings of a higher damping ratio are left out."""
        self._spectrum, self._order = spectrum, order
        self._decay = most_damping / np.sqrt(1 - most_damping**2)  # |Re s| over the frequency

    def crossings(self, low: float, high: float) -> tuple[np.ndarray, np.ndarray]:
        """Their roots and their speeds."""
        spectrum, found = self._spectrum, [(np.zeros(0, dtype=complex), 0.0)]
        radius = _BEYOND * np.hypot(1, self._decay) * self._order * high

        def stop_at(speed: float) -> _Stop:
            return _Stop(speed, *spectrum.paths(speed, radius))

        stops = map(stop_at, self._first_speeds(low, high, radius))
        steps, spare = list(pairwise(stops))[::-1], _MOST_STOPS
        for _ in tracked(iter(steps.__len__, 0), "critical speeds"):
            start, end = steps.pop()
            try:
                found += self._within(start, end)
            except _Lost:
                if (spare := spare - 1) < 0 or end.speed - start.speed < _NARROWEST**1.5 * end.speed:
                    raise SolverError(
                        f"a whirl frequency runs along the order line near {start.speed:.5g} rad/s; "
                        "search a narrower range, or another order"
                    ) from None
                middle = stop_at(math.sqrt(start.speed * end.speed))
                steps += [(middle, end), (start, middle)]
        roots = spectrum.cleaned(np.concatenate([each for each, _ in found]))
        speeds = np.concatenate([np.full(len(each), speed) for each, speed in found])
        wanted = (abs(roots.real) <= self._decay * abs(roots.imag)) & ~spectrum.creeps(roots, speeds)
        return roots[wanted], speeds[wanted]

    def _first_speeds(self, low: float, high: float, radius: float) -> list[float]:
        network = self._spectrum.network
        if low < high / 30:  # nothing crosses far below the slowest root, unless that is a rigid-body one
            slowest = abs(self._spectrum.within(low, radius)).min(initial=np.inf) / 100
            slowest = min(slowest, 1e-5 * network.scale) if rigid_motions(network, low) else slowest
            low = max(low, min(slowest / self._order, high / 30), 1e-9 * high)
        even = np.linspace(low, high, 1 + int(np.ceil(_STEPS * (1 - low / high))))
        slow = np.geomspace(low, even[1], 2 + int(np.log(even[1] / low)))[1:-1]
        speeds = np.unique(np.concatenate([even, slow, network.corners(low, high)]))
        return speeds[np.append(np.diff(speeds) > _NARROWEST * speeds[1:], True)].tolist()

    def _gaps(self, roots: np.ndarray, speeds: np.ndarray | float) -> np.ndarray:
        return abs(roots.imag) - self._order * speeds

    def _within(self, start: _Stop, end: _Stop) -> list[tuple[np.ndarray, float]]:
        """Raises _Lost if the step is too long."""
        paths, strays = _paths(start, end)
        speeds = np.array(paths.speeds)[:, None]
        gaps = self._gaps(paths.roots, speeds)
        rises, crosses = gaps[1] - gaps[0], (gaps[0] > 0) != (gaps[1] > 0)
        matters = self._matter(paths) & self._spectrum.is_distinct(paths.roots).any(axis=0)
        # A frequency that outclimbs the line may veer from another, which the tangents hardly show.
        is_clear = ~crosses & (abs(gaps).min(axis=0) > (paths.errors + np.maximum(rises, 0)) / 2)
        is_plain = crosses & (abs(rises) > 4 * paths.errors)
        near = abs(self._gaps(strays.roots, speeds)).min(axis=0) <= strays.errors + self._order * np.ptp(speeds)
        crossing = np.flatnonzero(crosses & matters)
        is_doubtful = (matters & ~is_clear & ~is_plain).any() or (near & self._matter(strays)).any()
        if (is_doubtful or len(set(rises[crossing] > 0)) > 1) and np.ptp(speeds) > _NARROWEST * end.speed:
            raise _Lost
        return [each for group in _groups(paths, crossing) for each in self._met(paths.take(group), end.region)]

    def _matter(self, paths: _Paths) -> np.ndarray:
        """Whether each may be damped little enough, and does not creep."""
        excess = abs(paths.roots.real) - self._decay * self._order * np.array(paths.speeds)[:, None]
        matters = (excess.min(axis=0) <= paths.errors) | (paths.roots.real.prod(axis=0) < 0)
        speeds = np.repeat(paths.speeds, matters.sum())
        matters[matters] = ~self._spectrum.creeps(paths.roots[:, matters].ravel(), speeds).reshape(2, -1).all(axis=0)
        return matters

    def _met(self, paths: _Paths, region: Region) -> list[tuple[np.ndarray, float]]:
        """Sorted by frequency, close roots are continuous however they swap. Those of a multiple root cross at once."""
        from scipy.optimize import brentq

        solved = {speed: _by_frequency(roots) for speed, roots in zip(paths.speeds, paths.roots, strict=True)}

        def gap(speed: float, rank: int) -> float:
            if speed not in solved:
                roots = self._spectrum.moved(paths.at(speed), speed, paths.errors.max() / 10, region)
                if len(roots) != len(paths.errors):
                    raise _Lost
                solved[speed] = _by_frequency(roots)
            return self._gaps(solved[speed], speed)[rank]

        found, ends = [], [self._gaps(solved[speed], speed) > 0 for speed in paths.speeds]
        ranks = np.flatnonzero(ends[0] != ends[1])
        while len(ranks):
            speed = brentq(gap, *paths.speeds, args=(ranks[0],), xtol=1e-14 * paths.speeds[0], rtol=1e-13, disp=False)
            if abs(gap(speed, ranks[0])) > 1e-7 * self._order * speed:
                raise _Lost
            together = abs(solved[speed][ranks] / solved[speed][ranks[0]] - 1) < 1e-11
            found.append((solved[speed][ranks[together]], speed))
            ranks = ranks[~together]
        return found


def _by_frequency(roots: np.ndarray) -> np.ndarray:
    return roots[np.argsort(abs(roots.imag))]


def _paths(start: _Stop, end: _Stop) -> tuple[_Paths, _Paths]:
    """Those of the roots that both stops have, and of those that seem to cross the edge of the region."""
    from scipy.optimize import linear_sum_assignment

    speeds, length = (start.speed, end.speed), end.speed - start.speed
    chords = end.roots - start.roots[:, None]
    errors = np.maximum(abs(chords - length * start.slopes[:, None]), abs(chords - length * end.slopes))
    depths = [np.maximum(stop.region.depth(stop.roots), 0) for stop in (start, end)]
    gains = np.minimum(errors + 1e-3 * abs(chords) - 2 * np.add.outer(*depths), 0)
    pairs = np.array(linear_sum_assignment(gains))
    first, second = pairs[:, gains[*pairs] < 0]
    roots, slopes = (np.array([a[first], b[second]]) for a, b in zip(start[1:3], end[1:3], strict=True))
    alone = np.append(np.delete(start.roots, first), np.delete(end.roots, second))
    ways = np.append(np.delete(depths[0], first), np.delete(depths[1], second))
    both = np.array([alone, alone])
    return _Paths(speeds, roots, slopes, errors[first, second]), _Paths(speeds, both, 0 * both, ways)


def _groups(paths: _Paths, crossing: np.ndarray) -> list[np.ndarray]:
    """Each crossing root, with all that come so close that they could be taken for it."""
    from scipy.sparse.csgraph import connected_components

    start, end = paths.roots[..., None] - paths.roots[:, None]
    share = np.clip(-(start * (end - start).conj()).real / (abs(end - start) ** 2 + 1e-300), 0, 1)
    reach = paths.errors + 1e-8 * abs(paths.roots[0])
    close = (abs(start + share * (end - start)) < np.add.outer(reach, reach)) & np.isin(range(len(reach)), crossing)
    labels = connected_components(close, directed=False)[1] if len(crossing) else crossing
    return [np.flatnonzero(labels == label) for label in np.unique(labels[crossing])]
