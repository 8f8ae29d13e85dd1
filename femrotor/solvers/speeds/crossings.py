"""The speeds W at which a root whirls at order * W."""

from contextlib import suppress
from copy import copy

import numpy as np

from femrotor.errors import SolverError
from femrotor.solvers.eigen.refine import Estimate
from femrotor.solvers.eigen.roots import Roots, joined_roots
from femrotor.solvers.eigen.solve import Solver
from femrotor.solvers.residuals import RESIDUAL_GOAL
from femrotor.solvers.speeds.levels import GUESSED_DAMPING, MOST_DAMPING, LevelScan, levels_of
from femrotor.solvers.speeds.synchronous import is_one_eigenproblem, synchronous
from femrotor.solvers.speeds.zeros import Bracket

_MOST_ROUNDS = 80
_SAME_SPEED = 1e-10
_ROUGHLY, _ON_LINE, _ROUND_OFF = 2e-3, 1e-7, 1e-10  # gaps from the line


def crossings(solver: Solver, order: float, low: float, high: float) -> Roots:
    """All crossings from speed `low` to `high`, ascending, each confirmed by its residual at that speed."""
    solver.basis.grow_to(12)
    while True:
        roots, radius, model = None, order * high, None
        if is_one_eigenproblem(solver.pencil) and len(solver.basis):
            with suppress(SolverError):
                roots = synchronous(solver, order, high)
        if roots is None:
            scan = LevelScan(solver, order, low, high)
            try:
                roots, radius, model = _scanned(solver, scan, order), scan.radius, scan.model
            except SolverError:
                if scan.model is None:
                    raise
                solver.distrust_models()  # its guesses were further off than the scan allows for
                continue
        if solver.is_complete(solver.estimates(np.array([high]), model)[0], 0.9 * radius, radius):
            break
    ascending = np.argsort(roots.speeds, kind="stable")
    speeds = roots.speeds[ascending]
    return roots.take(ascending[(speeds >= low) & (speeds <= high)])


def _scanned(solver: Solver, scan: LevelScan, order: float) -> Roots:
    searches = [_Secant(scan, *each) for each in scan.crossings()]
    for tolerance in [1e-5] + [5e-13] * _MOST_ROUNDS:
        moving = searches
        for _ in range(_MOST_ROUNDS):
            if not (moving := [each for each in moving if each.step(tolerance)]):
                break
            # A root is off by far less than Newton's last step in its shape, and need not be better than its speed.
            closeness = np.clip(max(each.moved for each in moving), RESIDUAL_GOAL, 1e-3)
            solver.settled([each.estimate for each in moving], scan.reach, closeness)
        searches = sorted((each for each in searches if not each.is_unwanted), key=lambda each: each.estimate.speed)
        if not searches:
            return joined_roots([])
        size = len(solver.basis)
        found = solver.checked([each.estimate for each in searches], lambda s, speed: scan.reach(s, speed, 1e-3))
        if all(each.is_within(1e-11) for each in searches) or (tolerance < 1e-5 and len(solver.basis) == size):
            break
        for each in searches:
            each.reopen()
    if lost := [each.estimate.speed for each in searches if not each.is_on_line]:
        raise SolverError(f"a critical speed near {lost[0]:.5g} rad/s did not settle; check the bearings' coefficients")
    speeds = [each.estimate.speed for each in searches]
    firsts = np.flatnonzero(np.diff(speeds, prepend=0) > _SAME_SPEED * np.array(speeds))
    parts = []
    for first, copies in zip(firsts, np.diff(firsts, append=len(speeds)), strict=True):
        # The copies of a multiple root come from one solve, so that their shapes differ.
        roots, line = found[first], order * speeds[first]
        roots = roots.take(np.argsort(abs(levels_of(roots.values) - line))[:copies])
        on_line = abs(abs(roots.values.imag) / line - 1) < _ON_LINE
        parts.append(roots.take(on_line & (abs(roots.values.real) <= MOST_DAMPING * abs(roots.values))))
    return joined_roots(parts)


class _Secant:
    """Moves the roots at one end of a bracket to the speed at which one level meets the line.

    Only the roots near the line move. If those do not lead there, each further speed gets a guess of its own.
    """

    def __init__(self, scan: LevelScan, bracket: Bracket, estimate: Estimate) -> None:
        self._scan, self._bracket, self.estimate = scan, bracket, copy(estimate)
        gaps = [scan.at(end)[bracket.function] for end in bracket[:2]]
        self._rises, self._slope = gaps[1] > 0, (gaps[1] - gaps[0]) / (bracket.end - bracket.start)
        self._is_afresh = self.is_unwanted = False
        self._dampings = [scan.damping_at(end)[bracket.function] for end in bracket[:2]]  # the latest on each side
        self.reopen()

    def reopen(self) -> None:
        """For when the roots have changed a little."""
        self._ends, self.moved = list(self._bracket[:2]), np.inf
        self._last: tuple[float, float] | None = None

    def is_within(self, tolerance: float) -> bool:
        return self.is_unwanted or abs(self._level()[0]) <= tolerance * abs(self._slope) * self.estimate.speed

    @property
    def is_on_line(self) -> bool:
        """Or damped too much to matter. Such a root leaps over the line where its guess gives way to a refined one."""
        gap, damping = self._level()
        has_leapt = self._ends[1] - self._ends[0] < _ON_LINE * self._ends[1] and max(self._dampings) > MOST_DAMPING
        return abs(gap) < _ON_LINE or damping > MOST_DAMPING or has_leapt

    def step(self, tolerance: float) -> bool:
        """False if the speed is already within the tolerance."""
        speed, (gap, damping) = self.estimate.speed, self._level()
        if self._last and self.moved > 1e-10 and gap != self._last[1]:
            self._slope = (gap - self._last[1]) / (speed - self._last[0])
        self._dampings[int((gap > 0) == self._rises)] = damping
        self.is_unwanted |= self._is_afresh and damping > GUESSED_DAMPING and abs(gap) < _ROUGHLY and self._is_alone()
        if self.is_within(tolerance) or self._ends[1] - self._ends[0] <= tolerance * speed:
            return False
        following = speed - gap / self._slope
        is_slow = self._last is not None and abs(gap) > 0.7 * abs(self._last[1])
        is_astray = is_slow or not self._ends[0] <= following <= self._ends[1]
        if is_astray and abs(gap) < _ROUND_OFF:
            return False
        if (is_astray or damping > GUESSED_DAMPING) and not self._is_afresh:
            self._is_afresh, self._ends, following = True, list(self._bracket[:2]), sum(self._bracket[:2]) / 2
            self._last, self.moved = None, 1.0
        else:
            # The sign of a small gap after a long step may be wrong, since the roots are then refined only roughly.
            if is_astray or abs(gap) > 1e-3 * min(self.moved, 1e-3):
                self._ends[int((gap > 0) == self._rises)] = speed
            following = sum(self._ends) / 2 if is_astray else following
            self._last, self.moved = (speed, gap), abs(following / speed - 1)
        if self._is_afresh:
            self.estimate = self._scan.estimate(following)
        else:
            self.estimate.move(following)
        return True

    def _is_alone(self) -> bool:
        """Whether no wanted root is near the line too. Such a one may be the root that takes this level through it."""
        gaps, damping, _ = self._scan.samples(self.estimate.values[None], np.array([self.estimate.speed]))
        return not ((abs(gaps) < 2 * _ROUGHLY) & (damping <= GUESSED_DAMPING)).any()

    def _level(self) -> tuple[float, float]:
        """Its gap from the line, and its damping ratio."""
        gaps, damping, _ = self._scan.samples(self.estimate.values[None], np.array([self.estimate.speed]))
        return gaps[0, self._bracket.function], damping[0, self._bracket.function]
