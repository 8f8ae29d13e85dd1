"""The lowest roots through a range of speeds: first as guesses, and then checked for those that turn out to matter."""

from typing import NamedTuple

import numpy as np

from femrotor.solvers.eigen.dominant import Dominant
from femrotor.solvers.eigen.refine import Estimate
from femrotor.solvers.eigen.roots import GUARD, WIDE_GUARD, Lowest, Roots, guards
from femrotor.solvers.eigen.solve import Solver

_WINDOW = 0.04  # of |s|; the roots this near to one that matters are checked with it
_RIVALS = 1.4  # of a small model's radius; guesses out to here may show that a branch has not gone there
_HEADROOM, _AT_A_TIME, _KEPT = 1.12, 300, 600


class _Known(NamedTuple):
    """All roots at one speed, out to the radius. The residual of one that has not been checked is NaN."""

    roots: Roots
    radius: float
    model: Dominant | None  # that gave the guesses, even if the whole basis had to be solved after all


def may_be_within(values: np.ndarray, radius: float) -> np.ndarray:
    """For guesses by rising |s|: those out to the last whose root could lie within the radius."""
    return np.logical_or.accumulate((abs(values) <= guards(values) * radius)[::-1])[::-1]


class RootSweep:
    def __init__(self, solver: Solver, low: float, high: float) -> None:
        self._solver, self._span = solver, (low, high)
        self._model: Dominant | None = None
        self._radius, self._count = 0.0, 0  # for which the basis is ready
        self._known: dict[float, _Known] = {}
        self._estimates: dict[float, Estimate] = {}  # the latest

    def lowest(self, speed: float, count: int) -> Roots:
        """As the solver's, and a little further. Those not yet checked or settled are guesses."""
        lowest, known = Lowest(self._solver.pencil, count), self._known.get(speed)
        if known is None and (above := min((each for each in self._known if each > speed), default=None)):
            known = self._guessed(speed, *self._known[above][1:])
        if known is None or not (edge := self._edge(known, lowest)):
            known = self._guessed(speed, self._radius, self._model) if self._radius else None
            if known is None or not self._edge(known, lowest):
                self._widen(speed, lowest)
                known = self._guessed(speed, self._radius, self._model)
            edge = lowest.edge(known.roots.values)[0]
        return known.roots.take(slice(np.count_nonzero(may_be_within(known.roots.values, edge))))

    def holds(self, speed: float, radius: float) -> bool:
        """Whether the guesses at this speed lead to all roots out to the radius. If not, they are made anew."""
        if radius <= (known := self._known[speed]).radius or not known.model:
            return True
        if radius > self._radius:
            self._model, self._radius = self._solver.model(_HEADROOM * radius, *self._span), 0.0
            if self._model is None:
                self._widen(speed, Lowest(self._solver.pencil, int((abs(known.roots.values) <= radius).sum())))
            self._radius = self._model.radius if self._model else self._radius
        self._guessed(speed, self._radius, self._model)
        return False

    def settle(self, speed: float, radius: float, tolerance: float) -> None:
        """Takes the guesses out to the radius towards their roots, without a check."""
        estimate, known = self._estimate(speed), self._known[speed]
        if estimate.model and np.isnan(known.roots.residuals).all():
            before = estimate.values
            self._solver.settled([estimate], lambda s, _: abs(s) / min(radius, known.radius), tolerance)
            if estimate.values is not before:
                self._keep(estimate, known.radius, known.model)

    def check(self, targets: dict[float, np.ndarray]) -> None:
        """The roots at each speed that lie near these values of `lowest`."""
        targets = {speed: np.append(values, self._checked(speed)) for speed, values in sorted(targets.items())}

        def reach(values: np.ndarray, speed: float) -> np.ndarray:
            distances = abs(values[:, None] - targets[speed]) / (_WINDOW * abs(targets[speed]))
            return distances.min(axis=1, initial=np.inf)

        speeds = list(targets)
        for start in range(0, len(speeds), _AT_A_TIME):
            estimates = [self._estimate(speed) for speed in speeds[start : start + _AT_A_TIME]]
            for estimate, checked in zip(estimates, self._solver.checked(estimates, reach), strict=True):
                self._keep(estimate, *self._known[estimate.speed][1:], checked)

    def is_complete(self, speed: float) -> bool:
        """By a count, out to the last root that was checked. If not, the basis has changed and this sweep is void."""
        radius = abs(self._checked(speed)).max(initial=0) if speed in self._known else 0
        return not radius or self._solver.is_complete(self._estimate(speed), radius, GUARD * radius)

    def _checked(self, speed: float) -> np.ndarray:
        roots = self._known[speed].roots
        return roots.values[~np.isnan(roots.residuals)]

    def _edge(self, known: _Known, lowest: Lowest) -> float:
        """The |s| of the last mode that is asked for, or 0 if the known roots do not reach it."""
        (edge, enough), radius = lowest.edge(known.roots.values), known.radius * (_RIVALS if known.model else 1)
        return edge * (edge <= radius if enough else lowest.count <= self._count and radius == self._radius == np.inf)

    def _guessed(self, speed: float, radius: float, model: Dominant | None) -> _Known:
        return self._keep(self._solver.estimates(np.array([speed]), model)[0], radius, model)

    def _widen(self, speed: float, lowest: Lowest) -> None:
        solver, (low, high) = self._solver, self._span
        radius = _HEADROOM * max(self._radius, solver.first_radius(lowest.count))
        # The lowest modes are apt to be passed by others as the speed rises.
        speeds = np.array([speed, high])
        if model := solver.estimates_of_lowest(speeds, lowest, radius if radius < np.inf else 0, self._span)[1]:
            self._model, self._radius = model, model.radius
            return
        # The roots of a basis that merely covers them may be far off, so it is grown for them at a few speeds.
        more = Lowest(solver.pencil, lowest.count + 1)
        found = solver.lowest(np.unique([low, (low + high) / 2, high, speed]), more.count, counted=False)
        edges, enough = zip(*(more.edge(each.values) for each in found), strict=True)
        self._model, self._radius, self._count = None, max(edges) if all(enough) else np.inf, more.count

    def _estimate(self, speed: float) -> Estimate:
        return self._estimates.get(speed) or self._solver.estimates(np.array([speed]), self._known[speed].model)[0]

    def _keep(self, estimate: Estimate, radius: float, model: Dominant | None, checked: Roots | None = None) -> _Known:
        values, speed = estimate.values, estimate.speed
        which = np.flatnonzero(self._solver.distinct(values) & (abs(values) <= WIDE_GUARD * _RIVALS * radius))
        which = which[np.argsort(abs(values[which]), kind="stable")]
        passed = dict(zip(checked.values.tolist(), checked.residuals.tolist(), strict=True)) if checked else {}
        residuals = np.array([passed.get(value, np.nan) for value in values[which].tolist()])
        roots = Roots(values[which], np.full(len(which), speed), estimate.coordinates(which), residuals)
        if len(self._estimates) >= _KEPT:
            del self._estimates[next(iter(self._estimates))]
        self._known[speed], self._estimates[speed] = _Known(roots, radius, model), estimate
        return self._known[speed]
