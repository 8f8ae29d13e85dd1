"""Scans the speeds for roots that meet an order line, by their sorted frequencies.

Sorting makes each a continuous function of the speed with no tracking, so none can be lost to a swap. The scan runs on
guesses, except where one comes so near the line that it could be on the wrong side.
"""

from typing import NamedTuple

import numpy as np

from femrotor.errors import SolverError
from femrotor.solvers.eigen.refine import Estimate
from femrotor.solvers.eigen.roots import WIDE_GUARD, oscillating
from femrotor.solvers.eigen.solve import Solver
from femrotor.solvers.speeds.damping_bound import radius_of_frequency
from femrotor.solvers.speeds.zeros import Bracket, SortedFunctions

# Some bound is needed, since a nearly overdamped root of any size can cross the line. These are far from resonant.
MOST_DAMPING = 0.95
GUESSED_DAMPING, _LEVEL_DAMPING, _OVERDAMPED = 0.96, 0.97, 0.985  # the first allows for the error of a guess
_NEAR = 0.03  # of the line: three times what a guess can be off by
_CLOSE, _SIGN_STEP = 2e-3, 1e-2  # of the line, and for Newton's method on a root that is not so close
_SIGN_GOAL = 1e-4  # for the residual of a root near the line, whose error is then about 1e-8
_RISING = 0.7  # of the line's slope; a frequency that climbs this fast at a sample may outclimb the line nearby
_MOST_SOLVES, _AT_A_TIME, _SHORT_STEP = 20_000, 32, 1.06


def sine_of(damping_ratio: float) -> float:
    """|Im s| / |s| at this damping ratio."""
    return float(np.sqrt(1 - damping_ratio**2))


def levels_of(values: np.ndarray) -> np.ndarray:
    """|Im s| for roots damped up to the bound. It is continuous and grows with |s|, so sorted levels are continuous."""
    return np.maximum(abs(values.imag), sine_of(_LEVEL_DAMPING) * abs(values))


def _side_by_side(rows: list[np.ndarray]) -> np.ndarray:
    """Short ones are filled up with roots at infinity."""
    values = np.full((len(rows), max(map(len, rows))), np.inf, dtype=complex)
    for whole, row in zip(values, rows, strict=True):
        whole[: len(row)] = row
    return values


class Sample(NamedTuple):
    gaps: np.ndarray  # about the logarithm of level over line, rising
    damping: np.ndarray
    sizes: np.ndarray  # |s|


class LevelScan(SortedFunctions):
    def __init__(self, solver: Solver, order: float, low: float, high: float) -> None:
        self._solver, self._order = solver, order
        top = order * high
        self.radius = radius_of_frequency(solver.stiffness, top, top / sine_of(MOST_DAMPING), low, high)
        self.model = solver.model(self.radius, low, high)
        if self.model is None:  # the roots of a basis that only covers the range may be far off
            speeds = np.linspace(low, high, 2 + round((7 if solver.pencil.varying else 1) * (1 - low / high)))
            for speed in speeds[::-1, None]:
                solver.checked(solver.estimates(speed, None), lambda s, _: levels_of(s) / top, _SIGN_GOAL)
        self._count = (self.model.moving if self.model else len(solver.basis)) * (1 + solver.pencil.isotropic)
        self._samples: dict[float, Sample] = {}
        self._estimates: dict[float, Estimate] = {}
        self.low, self.high, projection = low, high, solver.basis.projection
        if low < high / 30:  # nothing crosses far below the slowest root, unless that is a rigid-body one
            levels = levels_of(solver.guessed(np.zeros(1), self.model)[0])
            slowest = 1e-5 * projection.shift if projection.rigid else levels.min(initial=np.inf) / 30
            self.low = max(low, min(slowest / order, high / 30), 1e-9 * high)

    def crossings(self) -> list[tuple[Bracket, Estimate]]:
        """For each level that a wanted root may take through the line: its bracket, and the roots at the nearer end."""
        found = []
        for bracket in self.brackets(self.low, self.high, self._solver.pencil.corners(self.low, self.high), _NEAR):
            ends = [speed for speed in bracket[:2] if speed in self._estimates]
            if ends and self._has_wanted(self._samples[bracket.start], self._samples[bracket.end], bracket.function):
                found.append((bracket, self._estimates[min(ends, key=lambda end: abs(self.at(end)[bracket.function]))]))
        return found

    def estimate(self, speed: float) -> Estimate:
        return self._solver.estimates(np.array([speed]), self.model)[0]

    def reach(self, values: np.ndarray, speed: np.ndarray | float, width: float = 2 * _NEAR) -> np.ndarray:
        """Below 1 for the roots near the line that are not damped too much."""
        levels, sizes = levels_of(values), abs(values)
        wanted = (abs(values.real) <= GUESSED_DAMPING * sizes) & (sizes > 0) & (sizes < WIDE_GUARD * self.radius)
        with np.errstate(invalid="ignore"):
            # The frequency of a damped root is a small part of it, and so less certain.
            return np.where(wanted, abs(levels / (self._order * speed) - 1) / width * (levels / sizes) ** 1.5, np.inf)

    def at(self, place: float) -> np.ndarray:
        return self._samples[place].gaps

    def damping_at(self, speed: float) -> np.ndarray:
        return self._samples[speed].damping

    def prepare(self, places: np.ndarray) -> None:
        new = np.array([speed for speed in places.tolist() if speed not in self._samples])
        if len(self._samples) + len(new) > _MOST_SOLVES:
            raise SolverError("a whirl frequency runs along the order line; search a narrower range, or another order")
        for speeds in (new[start : start + _AT_A_TIME] for start in range(0, len(new), _AT_A_TIME)):
            if self.model and self._estimates:  # between two speeds that needed shapes, a third will too
                known = np.array(sorted(self._samples))
                needed = np.array([speed in self._estimates for speed in known.tolist()])
                self.model.guesses(speeds[np.interp(speeds, known, needed) == 1])
            values = _side_by_side(self._solver.guessed(speeds, self.model))
            if (near := self.reach(values, speeds[:, None], 1.1 * _NEAR).min(axis=1, initial=2) < 1).any():
                estimates = self._solver.estimates(speeds[near], self.model)
                self._solver.settled(estimates, self.reach, _SIGN_STEP)
                if close := [each for each in estimates if self._is_close(each)]:
                    self._solver.checked(close, self.reach, _SIGN_GOAL)
                self._estimates.update(zip(speeds[near].tolist(), estimates, strict=True))
                values = _side_by_side([*values[~near], *(each.values for each in estimates)])
                speeds = np.append(speeds[~near], speeds[near])
            self._samples.update(zip(speeds.tolist(), map(Sample, *self.samples(values, speeds)), strict=True))

    def may_rise(self, places: tuple[float, float, float]) -> bool:
        if not (self.model and all(getattr(self._estimates.get(speed), "model", None) for speed in places)):
            return True
        for speed in places:
            values = self.model.guesses(np.array([speed]))[0].values
            near = np.flatnonzero(self.reach(values, speed, 2 * np.log(places[2] / places[0]) + _NEAR) < 1)
            if (np.sign(values[near].imag) * self.model.slopes(speed, near).imag > _RISING * self._order).any():
                return True
        return False

    def is_idle(self, places: tuple[float, float, float]) -> bool:
        """Overdamped roots part and meet with infinite slopes, which would draw the scan ever closer for nothing."""
        if places[2] > _SHORT_STEP * places[0]:
            return False
        counts = set()
        for speed in places:
            gaps, damping, sizes = self._samples[speed]
            gaps = gaps[(damping < _OVERDAMPED) & (sizes * sine_of(GUESSED_DAMPING) < self._order * speed)]
            if abs(gaps).min(initial=1) < 0.1:
                return False
            counts.add((len(gaps), np.count_nonzero(gaps < 0)))
        return len(counts) == 1

    def samples(self, values: np.ndarray, speeds: np.ndarray) -> Sample:
        """From a row of roots for each speed, to a row for each."""
        step, projection = 1, self._solver.basis.projection
        if not self._solver.pencil.isotropic:  # a conjugate pair is one level, and so are two real roots
            swinging = oscillating(values)
            upper = swinging & (values.imag > 0)
            values, step = np.hstack([np.where(upper | ~swinging, values, np.inf), np.where(upper, values, np.inf)]), 2
        values = np.hstack([values, np.full((len(values), 2 * self._count), np.inf)])
        values = values[np.arange(len(values))[:, None], levels_of(values).argsort()[:, ::step][:, : self._count]]
        # Round-off in a slow nutation must not lift it above the line.
        levels, sizes = levels_of(values) - 1e-13 * projection.shift * bool(projection.rigid), abs(values)
        ratios = np.minimum(levels / (self._order * speeds[:, None]), 1e6)
        damping = np.divide(abs(values.real), sizes + 1e-300, out=np.full(sizes.shape, np.inf), where=sizes < np.inf)
        return Sample(2 * (ratios - 1) / (abs(ratios) + 1), damping, sizes)

    def _is_close(self, estimate: Estimate) -> bool:
        """Whether a root is so near the line that what the basis lacks could decide its side."""
        return bool(self.reach(estimate.values, estimate.speed, _CLOSE).min(initial=2) < 1)

    @staticmethod
    def _has_wanted(start: Sample, end: Sample, level: int) -> bool:
        """Whether a root that is not damped too much is as near the line as this level is, at either end."""
        return any(
            (each.damping[abs(each.gaps) <= abs(each.gaps[level])] <= GUESSED_DAMPING).any() for each in (start, end)
        )
