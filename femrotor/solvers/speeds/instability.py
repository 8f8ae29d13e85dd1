"""Finds the ranges of speed in which a root grows, however narrow.

A narrow range opens only where two frequencies meet, or where a decay rate touches zero. So at each speed solved, the
roots' slopes foretell the next such event, and the search solves there, until no event is left between its speeds.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from femrotor.errors import SolverError
from femrotor.progress import tracked

_CLEAR_GROWTH = 1.5  # times its floor
_OVERSHOOT = 1.2  # a tangent stops short of a hump's edge, and steps to that alone would never enter it
_MOST_SOLVES, _AT_A_TIME = 40_000, 64
_ROUND_OFF = 1e-14  # in any root, as a share of the largest; Newton's method leaves more, in step with `slope_step`


class Spectrum(NamedTuple):
    values: np.ndarray  # growth + i * frequency, with both roots of a conjugate pair
    floors: np.ndarray  # growth and gaps below these are round-off
    watched: np.ndarray  # the roots whose meetings count

    @property
    def excess(self) -> float:
        """Positive if a root grows."""
        return float((self.values.real - self.floors).max()) if len(self.values) else -1.0


class Band(NamedTuple):
    start: float
    end: float
    peak_speed: float


class _Outlook(NamedTuple):
    meetings: np.ndarray  # the speeds at which two frequencies will meet, or a decay rate reach zero
    fading: float  # one at which the fastest growth will have fallen much


class InstabilitySearch:
    def __init__(
        self, spectra: Callable[[np.ndarray], list[Spectrum]], resolution: float, slope_step: float, logarithms: bool
    ) -> None:
        """Speeds are resolved to the share `resolution`. The `logarithms` of multipliers repeat every 2 pi i."""
        self._spectra, self._logarithms = spectra, logarithms
        self._resolution, self._slope_step = resolution, slope_step
        self._beside: dict[float, tuple[float, np.ndarray]] = {}  # for slopes: a small step on, and the roots there
        self.solved: dict[float, Spectrum] = {}
        self._outlooks: dict[float, _Outlook] = {}
        self._at_edges: set[float] = set()
        self._edges: dict[tuple[float, float], float] = {}  # each under the nearest speeds that are clearly beside it

    def bands(self, grid: np.ndarray) -> list[Band]:
        """The unstable ranges between the first and the last of these ascending speeds."""
        steps = list(pairwise(grid.tolist()))
        for _ in tracked(iter(steps.__len__, 0), "stability"):
            current, steps[:] = steps[:], []
            self._solve([speed for step in current for speed in step])
            alike = [step for step in current if self._unstable(step[0]) == self._unstable(step[1])]
            self._solve([(left + right) / 2 for left, right in alike if self._unstable(left)])
            self._solve_beside({speed: step[1] for step in alike for speed in step})
            for left, right in current:
                if self._unstable(left) != self._unstable(right):
                    steps += self._sides_of_edge(left, right)
                elif (split := self._split(left, right)) is not None:
                    steps += [(left, split), (split, right)]
        edges = [grid[0]] if self._unstable(grid[0]) else []
        speeds = np.array(sorted(self.solved))
        for left, right in self._edges:
            speeds = speeds[(speeds <= left) | (speeds >= right)]
        for left, right in pairwise(speeds.tolist()):
            if self._unstable(left) != self._unstable(right):
                edge = self._edges.get((left, right)) or self._edge(left, right)
                flicker = self._unstable(right) and edges and edge - edges[-1] < 2 * self._resolution * edge
                edges = edges[:-1] if flicker else [*edges, edge]
        edges += [grid[-1]] * (len(edges) % 2)
        return [Band(start, end, self._peak(start, end)) for start, end in zip(edges[::2], edges[1::2], strict=True)]

    def at(self, speed: float) -> Spectrum:
        self._solve([speed])
        return self.solved[speed]

    def _solve(self, speeds: list[float]) -> None:
        if new := [speed for speed in dict.fromkeys(speeds) if speed not in self.solved]:
            if len(self.solved) + len(new) > _MOST_SOLVES:
                raise SolverError("too many frequencies meet in this range of speeds; search a narrower one")
            self.solved.update(zip(new, self._in_batches(new), strict=True))

    def _solve_beside(self, scales: dict[float, float]) -> None:
        """Beside each speed that has events to foretell. At rest, the step is a share of the speed that is given."""
        new = [speed for speed in scales if speed not in self._beside and speed not in self._at_edges]
        new = [speed for speed in new if self.at(speed).watched.any() or self._logarithms or self._unstable(speed)]
        steps = [self._slope_step * (speed or scales[speed]) for speed in new]
        spectra = self._in_batches([speed + step for speed, step in zip(new, steps, strict=True)])
        self._beside |= {speed: (step, each.values) for speed, step, each in zip(new, steps, spectra, strict=True)}

    def _in_batches(self, speeds: list[float]) -> list[Spectrum]:
        batches = (np.array(speeds[start : start + _AT_A_TIME]) for start in range(0, len(speeds), _AT_A_TIME))
        return [spectrum for batch in batches for spectrum in self._spectra(batch)]

    def _unstable(self, speed: float) -> bool:
        return self.at(speed).excess > 0

    def _sides_of_edge(self, left: float, right: float) -> list[tuple[float, float]]:
        """The steps up to an edge between two speeds, and on from it. Slopes at an edge foretell nothing."""
        edge, sides, zone = self._edge(left, right), [], [left, right]
        for side, end in enumerate((left, right)):
            margin = np.copysign(self._resolution * right, end - edge)
            # Where growth creeps through its floor, round-off makes it flicker, so the margin widens until that ends.
            while left < (near := edge + margin) < right and not self._is_clearly(near, self._unstable(end)):
                margin *= 8
            if left < near < right:
                self._at_edges.add(near)
                sides.append((min(end, near), max(end, near)))
                zone[side] = near
        self._edges[zone[0], zone[1]] = edge
        return sides

    def _is_clearly(self, speed: float, unstable: bool) -> bool:
        values, floors, _ = self.at(speed)
        return bool((values.real > (_CLEAR_GROWTH if unstable else 1 / _CLEAR_GROWTH) * floors).any()) == unstable

    def _split(self, left: float, right: float) -> float | None:
        """Where to solve next between two neighbouring speeds, if anywhere."""
        ahead, behind = self._outlook(left), self._outlook(right)
        margin, middle = self._resolution * right, (left + right) / 2
        events = np.append(ahead.meetings, behind.meetings)
        if left in self._at_edges and right in self._at_edges:
            events = np.array([middle])
        elif self._unstable(left):  # only a stable gap between the two can matter
            sags = self.at(middle).excess < 0.45 * (self.at(left).excess + self.at(right).excess)
            long = self._logarithms and right - left > 0.01 * right  # periodic ranges come in close families
            events = np.array([middle] if sags or long else [ahead.fading, behind.fading])
        events = events[(events > left + margin) & (events < right - margin)]
        return float(events[abs(events - middle).argmin()]) if len(events) else None

    def _outlook(self, speed: float) -> _Outlook:
        if speed in self._at_edges or speed not in self._beside:
            return _Outlook(np.zeros(0), np.nan)
        if speed in self._outlooks:
            return self._outlooks[speed]
        (values, floors, watched), (step, beside) = self.at(speed), self._beside[speed]
        growing = values.real > floors
        changes = self._wrapped(np.append(beside, 1e100) - values[:, None])
        changes = changes[np.arange(len(values)), _partners(abs(changes))]
        # On very stiff bearings a decay rate hardly changes, and its round-off would foretell events without end.
        changes.real[abs(changes.real) < max(_ROUND_OFF, 1e-7 * self._slope_step) * abs(values).max(initial=0)] = 0
        slopes = changes / step

        with np.errstate(divide="ignore", invalid="ignore"):
            to_neutral = -values.real / slopes.real
            to_growth = _OVERSHOOT * (_CLEAR_GROWTH * floors - values.real) / slopes.real
            first, second = (np.flatnonzero(watched)[side] for side in np.triu_indices(watched.sum(), 1))
            gaps = self._wrapped(values[first] - values[second]).imag
            # Damping widens whatever a meeting stirs up, so a damped pair need not be met exactly.
            near = np.maximum(floors[first], 0.2 * np.maximum(abs(values.real[first]), abs(values.real[second])))
            to_meeting = (-gaps / (slopes[first] - slopes[second]).imag)[abs(gaps) > near]
        # Near an edge growth goes as a square root, whose tangent reaches twice too far.
        fading = speed + 0.45 * to_neutral[values.real.argmax()] if growing.any() else np.nan
        to_growth = to_growth[values.real < -floors]
        to_growth = np.copysign(np.maximum(abs(to_growth), 3 * self._resolution * speed), to_growth)
        outlook = _Outlook(speed + np.append(to_meeting, to_growth), fading)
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

        self._solve(np.linspace(start, end, 7)[1:-1].tolist())
        speeds = sorted({start, end, *(speed for speed in self.solved if start <= speed <= end)})
        best = int(np.argmin([decay(speed) for speed in speeds]))
        if best in (0, len(speeds) - 1):
            inside = speeds[best] + 1e-4 * (end - start) * (-1 if best else 1)
            if decay(inside) > decay(speeds[best]):
                return speeds[best]
        bounds = speeds[max(best - 1, 0)], speeds[min(best + 1, len(speeds) - 1)]
        found = minimize_scalar(decay, bounds=bounds, options={"xatol": 1e-4 * (end - start)})
        return min(speeds[best], float(found.x), key=decay)


def _partners(distances: np.ndarray) -> np.ndarray:
    """The column that each row has moved to. Two close roots that move together keep their order."""
    nearest = distances.argmin(axis=1)
    if len(set(nearest.tolist())) < len(nearest):
        from scipy.optimize import linear_sum_assignment

        # A root may have come or gone at the edge of those watched, so a long way costs no more than a short one.
        limit = 1e-3 * distances[:, :-1].max(initial=0)
        rows, columns = linear_sum_assignment(np.minimum(distances, limit) ** 2)
        is_near = distances[rows, columns] < limit
        nearest[rows[is_near]] = columns[is_near]
    return nearest
