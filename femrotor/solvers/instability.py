"""Finds the ranges of speed in which a root grows, however narrow.

A narrow range opens only where two frequencies meet, or where a decay rate touches zero. So at each speed solved, the
roots' slopes foretell the next such event, and the search solves there, until no event is left between its speeds.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from femrotor.errors import SolverError

_MOST_SOLVES = 40_000


class Spectrum(NamedTuple):
    values: np.ndarray  # growth + i * frequency, with both roots of a conjugate pair
    floors: np.ndarray  # growth and gaps below these are round-off
    watched: np.ndarray  # the roots whose events count

    @property
    def excess(self) -> float:
        """Positive if a root grows."""
        return float((self.values.real - self.floors).max()) if len(self.values) else -1.0


class Band(NamedTuple):
    start: float
    end: float
    peak_speed: float


class _Outlook(NamedTuple):
    meetings: np.ndarray  # speeds at which two frequencies will meet, or a decay rate reach zero
    unstable: tuple[float, float]  # the speeds between which some root will surely go on growing


class InstabilitySearch:
    def __init__(self, spectrum: Callable[[float], Spectrum], resolution: float, logarithms: bool) -> None:
        """Speeds are resolved to the share `resolution`. The `logarithms` of multipliers repeat every 2 pi i."""
        self._spectrum, self._resolution, self._logarithms = spectrum, resolution, logarithms
        self.solved: dict[float, Spectrum] = {}
        self._outlooks: dict[float, _Outlook] = {}

    def bands(self, grid: np.ndarray) -> list[Band]:
        """The unstable ranges between the first and the last of these ascending speeds."""
        steps = list(pairwise(grid.tolist()))
        while steps:
            left, right = steps.pop()
            if (split := self._split(left, right)) is not None:
                steps += [(left, split), (split, right)]
        edges = [grid[0]] if self._unstable(grid[0]) else []
        edges += [self._edge(a, b) for a, b in pairwise(sorted(self.solved)) if self._unstable(a) != self._unstable(b)]
        edges += [grid[-1]] * (len(edges) % 2)
        return [Band(start, end, self._peak(start, end)) for start, end in zip(edges[::2], edges[1::2], strict=True)]

    def at(self, speed: float) -> Spectrum:
        if speed not in self.solved:
            if len(self.solved) > _MOST_SOLVES:
                raise SolverError("too many frequencies meet in this range of speeds; search a narrower one")
            self.solved[speed] = self._spectrum(speed)
        return self.solved[speed]

    def _unstable(self, speed: float) -> bool:
        return self.at(speed).excess > 0

    def _split(self, left: float, right: float) -> float | None:
        """Where to solve next between two neighbouring speeds, if anywhere."""
        ahead, behind = self._outlook(left, right), self._outlook(right, right)
        margin = self._resolution * right
        start, end = max(ahead.unstable[1], left), min(behind.unstable[0], right)
        if self._unstable(left) and self._unstable(right):
            return (start + end) / 2 if end - start > 2 * margin else None
        events = np.append(ahead.meetings, behind.meetings)
        events = events[(events > start + margin) & (events < end - margin)]
        return float(events[abs(events - (left + right) / 2).argmin()]) if len(events) else None

    def _outlook(self, speed: float, scale: float) -> _Outlook:
        if speed in self._outlooks:
            return self._outlooks[speed]
        (values, floors, watched), step = self.at(speed), self._resolution * (speed or scale)
        growing = values.real > floors
        slopes = np.zeros(len(values), dtype=complex)
        if (watched | growing).any():
            changes = self._wrapped(np.append(self._spectrum(speed + step).values, 1e100) - values[:, None])
            slopes = changes[np.arange(len(values)), abs(changes).argmin(axis=1)] / step

        with np.errstate(divide="ignore", invalid="ignore"):
            to_neutral = -values.real / slopes.real
            first, second = (np.flatnonzero(watched)[side] for side in np.triu_indices(watched.sum(), 1))
            gaps = self._wrapped(values[first] - values[second]).imag
            # Damping widens whatever a meeting stirs up, so a damped pair need not be met exactly.
            near = np.maximum(floors[first], 0.2 * np.minimum(abs(values.real[first]), abs(values.real[second])))
            to_meeting = (-gaps / (slopes[first] - slopes[second]).imag)[abs(gaps) > near]
            decaying = watched & (values.real < -floors)
            # Near an edge growth goes as a square root, whose tangent reaches twice too far.
            reach = np.where(growing, to_neutral / 2.5, np.nan)
        if growing.any():
            below, above = (np.where(side * reach > 0, abs(reach), np.inf)[growing].max() for side in (-1, 1))
        else:
            below = above = 0.0
        outlook = _Outlook(speed + np.append(to_meeting, to_neutral[decaying]), (speed - below, speed + above))
        return self._outlooks.setdefault(speed, outlook)

    def _wrapped(self, differences: np.ndarray) -> np.ndarray:
        if not self._logarithms:
            return differences
        return differences - 2j * np.pi * np.round(differences.imag / (2 * np.pi))

    def _edge(self, left: float, right: float) -> float:
        from scipy.optimize import brentq

        return brentq(lambda speed: self.at(speed).excess, left, right, xtol=self._resolution * right / 10, disp=False)

    def _peak(self, start: float, end: float) -> float:
        """The speed of the fastest growth."""
        from scipy.optimize import minimize_scalar

        def decay(speed: float) -> float:
            return -self.at(speed).values.real.max(initial=0) * (speed if self._logarithms else 1)

        for speed in np.linspace(start, end, 7)[1:-1]:
            self.at(speed)
        speeds = sorted({start, end, *(speed for speed in self.solved if start <= speed <= end)})
        best = int(np.argmin([decay(speed) for speed in speeds]))
        bounds = speeds[max(best - 1, 0)], speeds[min(best + 1, len(speeds) - 1)]
        found = minimize_scalar(decay, bounds=bounds, options={"xatol": 1e-4 * (end - start)})
        return min(speeds[best], float(found.x), key=decay)
