"""Scans the speeds for roots that meet an order line, by their sorted frequencies.

Sorting makes each a continuous function of the speed with no tracking, so none can be lost to a swap.
"""

import numpy as np

from femrotor.errors import SolverError
from femrotor.solvers.core import Core
from femrotor.solvers.zeros import SortedFunctions

_MOST_SOLVES, _SHORT_STEP, _OVERDAMPED = 20_000, 1.026, 0.985


def sine_of(damping_ratio: float) -> float:
    """|Im s| / |s| at this damping ratio."""
    return float(np.sqrt(1 - damping_ratio**2))


def levels_of(values: np.ndarray, most_damping: float) -> np.ndarray:
    """|Im s| for roots damped up to the bound. It is continuous and grows with |s|, so sorted levels are continuous."""
    return np.maximum(abs(values.imag), sine_of(most_damping) * abs(values))


class LevelScan(SortedFunctions):
    def __init__(self, core: Core, order: float, low: float, high: float, most_damping: float) -> None:
        self._core, self._order, self._most_damping = core, order, most_damping
        self._solved: dict[float, tuple[np.ndarray, np.ndarray]] = {}
        self.low, self.high = low, high
        if low < high / 30:  # nothing crosses far below the slowest root, unless that is a rigid-body one
            slowest = 1e-5 * core.whole.shift if core.whole.rigid else self._solve(0.0)[0].min(initial=np.inf) / 30
            self.low = max(low, min(slowest / order, high / 30), 1e-9 * high)

    def crossing_speeds(self) -> np.ndarray:
        corners = self._core.pencil.corners(self.low, self.high)
        return self.zeros(self.low, self.high, corners, 1e-4 if self._core.is_rough else 1e-13)

    def at(self, place: float) -> np.ndarray:
        """The gaps: about the logarithm of level over line."""
        return self._solve(place)[0]

    def prepare(self, places: np.ndarray) -> None:
        if self._core.pencil.varying:
            self._core.pencil.varying.prepare(places)

    def is_idle(self, places: tuple[float, float, float]) -> bool:
        """Overdamped roots part and meet with infinite slopes, which would draw the scan ever closer for nothing."""
        if not self._core.is_rough or places[2] > _SHORT_STEP * places[0]:
            return False
        swinging = [gaps[damping < _OVERDAMPED] for gaps, damping in map(self._solve, places)]
        return (
            len({int((gaps < 0).sum()) for gaps in swinging}) == 1
            and abs(np.concatenate(swinging)).min(initial=1) > 0.1
        )

    def has_near_miss(self, margin: float, most_damping: float) -> bool:
        """After the scan: whether a root damped up to this came within the margin, and did not simply cross."""
        gaps, damping = np.array([self._solved[speed] for speed in sorted(self._solved) if speed]).transpose(1, 2, 0)
        for level in np.flatnonzero((abs(gaps) < margin).any(axis=1)):
            gap = gaps[level]
            for first, stop in np.flatnonzero(np.diff(abs(gap) < margin, prepend=False, append=False)).reshape(-1, 2):
                around = slice(max(first - 1, 0), stop + 1)
                changes = np.count_nonzero(np.diff(gap[around] > 0))
                leaves_range = first + abs(gap[first:stop]).argmin() in (0, len(gap) - 1) and stop - first < len(gap)
                if damping[level, around].min() <= most_damping and not (
                    changes == 1 or (leaves_range and not changes)
                ):
                    return True
        return False

    def _solve(self, speed: float) -> tuple[np.ndarray, np.ndarray]:
        """The gaps, or at rest the levels, and the damping ratios."""
        if speed not in self._solved:
            if len(self._solved) > _MOST_SOLVES:
                raise SolverError(
                    "a whirl frequency runs along the order line; search a narrower range, or another order"
                )
            projection = self._core.whole
            values = self._core.roots(speed, vectors=False)[0]
            levels, damping = np.full((2, 2 * self._core.size), np.inf)
            levels[: len(values)] = levels_of(values, self._most_damping)
            damping[: len(values)] = abs(values.real) / (abs(values) + 1e-300)
            rising = np.argsort(levels)[:: 1 if projection.pencil.isotropic else 2]  # one of each conjugate pair
            levels = levels[rising]
            if speed:  # round-off in a slow nutation must not lift it above the line
                ratios = np.minimum(
                    (levels - 1e-13 * projection.shift * bool(projection.rigid)) / (self._order * speed), 1e6
                )
                levels = 2 * (ratios - 1) / (abs(ratios) + 1)
            self._solved[speed] = levels, damping[rising]
        return self._solved[speed]
