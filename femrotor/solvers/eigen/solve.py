"""Roots of a pencil at any speeds, each with its residual checked, and counted so that none is missing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from femrotor.errors import SolverError
from femrotor.solvers.arrays import padded
from femrotor.solvers.basis import Basis
from femrotor.solvers.eigen.count import RootCounter
from femrotor.solvers.eigen.dominant import GAIN, Dominant, dominant_of, may_have_dominant
from femrotor.solvers.eigen.refine import Estimate, refine
from femrotor.solvers.eigen.roots import (
    GUARD,
    WIDE_GUARD,
    Lowest,
    Roots,
    distinct_roots,
    guards,
    joined_roots,
    oscillating,
)
from femrotor.solvers.factor import DynamicStiffness
from femrotor.solvers.residuals import RESIDUAL_GOAL, RESIDUAL_LIMIT, Residuals

_GUARD_GOAL = 1e-3  # for the residuals of the roots beyond those that are wanted
_TIED = 1e-5  # roots this far beyond the edge are listed too
_STEP_WHILE_BASIS_GROWS = 3e-2  # Newton stops when a step changes a shape by less than this
_LAST_STEP = 10  # times a loose goal for the residual, since what is left after a step is some tens of times less
_GOAL_OF_MANY = 0.8 * RESIDUAL_LIMIT
_NEARLY = 1000  # times its goal; a residual that one more round will take there
_HEADROOM = 1.1  # on the radius of a small model
_MOST_ROUNDS, _MOST_RECOUNTS, _FIRST_SPEEDS, _SOLVES_AT_A_TIME = 80, 3, 4, 4_000_000
Reach = Callable[[np.ndarray, float], np.ndarray]  # of each root at a speed; it is 1 at the edge of what is wanted


class Count(NamedTuple):
    """The arguments of a count that found no root unlisted."""

    speed: float
    radius: float
    roots: np.ndarray
    curvature: float


class Solver:
    """Results have no rigid-body roots, one of each conjugate pair, and rise in |s|."""

    def __init__(self, stiffness: DynamicStiffness) -> None:
        self.basis, self._counter = Basis(stiffness.pencil), RootCounter(stiffness)
        self.pencil, self.stiffness = self.basis.pencil, stiffness
        self.last_count: Count | None = None
        self._leaves_count = False
        self._models: list[Dominant] = []  # the latest few
        self._corrected = 0.0  # the |s| up to which the basis has been grown for roots
        self._edges: dict[int, float] = {}  # how far out some numbers of modes have reached

    @contextmanager
    def leaving_count(self) -> Iterator[None]:
        """Meanwhile no count is made. The caller makes the `last_count` on a finer mesh, where it serves for both."""
        self._leaves_count = True
        try:
            yield
        finally:
            self._leaves_count = False

    def lowest(self, speeds: np.ndarray, count: int, counted: bool = True) -> list[Roots]:
        """The `count` roots of smallest |s| that oscillate, any tied with the last, and the other roots among them.

        If `counted`, they are so at the first and the last of the ascending speeds.
        """
        lowest, radius = Lowest(self.pencil, count), self.first_radius(count)
        for _ in range(_MOST_ROUNDS):
            estimates = self.estimates_of_lowest(speeds, lowest, radius, (speeds[0], speeds[-1]))[0]
            found = self.checked(estimates, lowest.reach)
            edges = [lowest.edge(each.values)[0] for each in estimates]
            radius = self._edges[count] = max(edges)
            if not self.basis.covers(radius, speeds[-1]) and self.basis.cover(_HEADROOM * radius, speeds[-1]):
                continue
            ends = dict.fromkeys([0, len(speeds) - 1] * counted)
            if all(self.is_complete(estimates[k], edges[k], GUARD * edges[k]) for k in ends):
                return found
        raise _unconverged()

    def within(
        self, speeds: np.ndarray, radius: float, counted: bool = True, goal: float = RESIDUAL_GOAL
    ) -> list[Roots]:
        """All roots with |s| up to the radius."""
        while True:
            estimates = self.estimates(speeds, self.model(radius, speeds.min(), speeds.max()))
            found = self.checked(estimates, lambda values, _: abs(values) / radius, goal)
            ends = dict.fromkeys([0, len(speeds) - 1] * counted)
            if all(self.is_complete(estimates[k], radius, GUARD * radius) for k in ends):
                return found

    def model(self, radius: float, low: float, high: float) -> Dominant | None:
        """Grows the basis to cover the radius, and gives a small model for it, or None for the whole basis."""
        if model := self._known_model(radius, low, high):
            return model
        basis = self.basis
        basis.grow_to(12)
        basis.cover(radius, high)
        found = self._new_model(radius, low, high)
        # What the model's directions excite outside the basis would spoil its roots.
        if found and basis.add_excited(found.directions, radius, high):
            found = self._new_model(radius, low, high)
        self._models = [found, *self._models[:3]] if found else self._models
        return found

    def model_as_is(self, radius: float, low: float, high: float) -> Dominant | None:
        """Of the basis as it is, which may not cover the radius."""
        known = [model for model in self._models if model.serves(radius, low, high)]
        return min(known, key=lambda model: model.size) if known else self._new_model(radius, low, high)

    def guessed(self, speeds: np.ndarray, model: Dominant | None) -> list[np.ndarray]:
        """All roots of the small model, or of the whole basis, without their shapes."""
        guesses = model.values(speeds) if model else np.full((len(speeds), 1), np.nan)
        pairs = zip(speeds.tolist(), guesses, strict=True)
        return [self.basis.projection.roots(speed, False)[0] if np.isnan(s[0]) else s for speed, s in pairs]

    def estimates(self, speeds: np.ndarray, model: Dominant | None) -> list[Estimate]:
        found = [Estimate(speed) for speed in speeds.tolist()]
        for k, guess in enumerate(model.guesses(speeds) if model else ()):
            if not np.isnan(guess.values[0]):
                found[k] = Estimate(found[k].speed, model, guess, guess.values, np.zeros(len(guess.values), dtype=bool))
        return self.settled(found, None, 0.0)

    def settled(self, estimates: list[Estimate], reach: Reach | None, tolerance: float) -> list[Estimate]:
        """With the roots up to the guard made roots of the basis as it is. Their residuals are not checked."""
        moving = estimates
        for attempt in range(_MOST_ROUNDS):
            if attempt or reach is None:
                try:
                    refine(moving, self.basis.projection, tolerance)
                except np.linalg.LinAlgError as error:
                    raise SolverError(f"the small eigenproblem failed ({error}); check the model's values") from None
            if reach is None:
                return estimates
            for each in moving:
                near = self.distinct(each.values) & (reach(each.values, each.speed) <= _guards(each))
                each.want(near | each.wanted if attempt and each.model else near)
            moving = [each for each in moving if not attempt or (each.step > tolerance and each.wanted.any())]
            if not moving:
                return estimates
        raise _unconverged()

    def checked(self, estimates: list[Estimate], reach: Reach, goal: float = RESIDUAL_GOAL) -> list[Roots]:
        """Refines the roots in reach, and grows the basis, until their residuals pass."""
        outermost = estimates[:: len(estimates) - 1 or 1]
        highest = max(abs(each.values)[reach(each.values, each.speed) <= 1].max(initial=0) for each in outermost)
        is_new = highest > 1.3 * self._corrected and (goal < RESIDUAL_LIMIT or len(estimates) > 3 * _FIRST_SPEEDS)
        if len(estimates) > _FIRST_SPEEDS:
            goal = max(goal, _GOAL_OF_MANY)
            if is_new:  # a few spread speeds show what the basis lacks, at little cost
                self._explore([estimates[k] for k in _spread(len(estimates))], reach, goal)
        elif is_new:
            self._explore(estimates, reach, goal)
        self._corrected = max(self._corrected, highest * (goal < RESIDUAL_LIMIT))
        found, left = dict.fromkeys(estimates, joined_roots([])), estimates
        tolerance = goal * (_LAST_STEP if goal > RESIDUAL_GOAL else 2)
        for _ in range(_MOST_ROUNDS):
            roots, reaches, owners = self._gathered(self.settled(left, reach, tolerance), reach)
            goals, size = self.goals(wanted := reaches <= 1 + _TIED, goal), len(self.basis)
            roots, outside = self.with_residuals(roots, goals)
            again = np.zeros(len(left), dtype=bool)
            again[owners[outside > goals]] = len(self.basis) > size
            unsettled = owners[roots.residuals > np.hypot(outside, goals / 2)]
            if unsettled_on_models := [k for k in unsettled.tolist() if left[k].model]:
                again[unsettled_on_models], tolerance = True, tolerance / 20
            kept = wanted & ~again[owners]
            roots, ends = passed(roots.take(kept), goal), owners[kept].searchsorted(np.arange(len(left) + 1)).tolist()
            found |= {each: roots.take(slice(*ends[k : k + 2])) for k, each in enumerate(left) if not again[k]}
            if not (left := [left[k] for k in np.flatnonzero(again)]):
                return list(found.values())
        raise _unconverged()

    def _explore(self, estimates: list[Estimate], reach: Reach, goal: float) -> None:
        """Grows the basis until these roots should pass. They need not settle closely for that."""
        for _ in range(4 * all(each.model for each in estimates)):
            roots, reaches, _ = self._gathered(self.settled(estimates, reach, _STEP_WHILE_BASIS_GROWS), reach)
            goals = self.goals(reaches <= 1 + _TIED, goal) / 2.5
            if (self.with_residuals(roots, goals)[1] <= _NEARLY * goals).all():
                return

    def goals(self, wanted: np.ndarray, goal: float = RESIDUAL_GOAL) -> np.ndarray:
        return np.where(wanted, goal, max(goal, _GUARD_GOAL))

    def with_residuals(self, roots: Roots, goals: np.ndarray) -> tuple[Roots, np.ndarray]:
        """And the parts of those outside the basis, which grows by what the shapes lack if one is above its goal."""
        if not len(goals):
            return roots, goals
        basis, size = self.basis, len(self.basis)
        residuals = Residuals(basis, roots.values, roots.speeds, padded(roots.coordinates, size))
        outside, at_a_time = residuals.bound(), min(max(_SOLVES_AT_A_TIME // self.pencil.length, 16), 128)
        suspects, lacking = np.flatnonzero(outside > goals), []
        for start in range(0, len(suspects), at_a_time):
            some = suspects[start : start + at_a_time]
            corrections, outside[some] = residuals.outside(some)
            failed = outside[some] > goals[some]
            lacking.append(corrections[:, failed] / goals[some][failed])
            if sum(each.shape[1] for each in lacking) >= max(size, at_a_time) // 2:
                break
        if lacking and (corrections := np.hstack(lacking)).size:
            basis.correct(corrections)
        return roots._replace(residuals=np.hypot(residuals.inside, outside)), outside

    def is_complete(self, estimate: Estimate, inner: float, outer: float) -> bool:
        """Counts the roots within a circle between the two radii. If the estimate lacks some, the basis grows."""
        if self.basis.complete or not inner or not (self._leaves_count or self._counter.can_count(outer)):
            return True
        within = np.count_nonzero(abs(estimate.values) <= inner * (1 + _TIED))
        if self._is_all_counted(estimate, inner, outer):
            return True
        # A guess may have been on the wrong side of the circle, which does no harm if it is beyond the inner radius.
        self.checked([estimate], lambda s, _: np.where(abs(s) > 0.9 * inner, abs(s) / outer, 2), _GUARD_GOAL)
        is_harmless = np.count_nonzero(abs(estimate.values) <= inner * (1 + _TIED)) == within
        if is_harmless and self._is_all_counted(estimate, inner, outer):
            return True
        self.distrust_models()
        if self.basis.recounts > _MOST_RECOUNTS:
            raise SolverError(
                f"the roots that were found up to {inner:.4g} rad/s are not as many as the determinant has; "
                "look for a stiffness, damping or mass far out of scale with the rest"
            )
        return False

    def distrust_models(self) -> None:
        """From now on guesses come from the whole basis, which is probed again."""
        self._models.clear()
        self.basis.probe_again()

    def _is_all_counted(self, estimate: Estimate, inner: float, outer: float) -> bool:
        values = estimate.values[np.isfinite(estimate.values)]
        if not self.pencil.isotropic:  # only the upper one of a conjugate pair is refined
            upper = values[oscillating(values) & (values.imag > 0)]
            values = np.concatenate([upper, upper.conj(), values.real[~oscillating(values)]])
        sizes = np.sort(np.clip(np.append(abs(values), [inner, outer]), inner, outer))
        widest, projection = np.diff(sizes).argmax(), self.basis.projection
        self.last_count = Count(
            speed=estimate.speed,
            radius=sizes[widest : widest + 2].mean(),
            roots=values if estimate.model else np.append(values, np.zeros(projection.rigid)),
            curvature=estimate.model.mass_outside(projection) if estimate.model else 0.0,
        )
        return self._leaves_count or self._counter.unlisted(*self.last_count) == 0

    def distinct(self, values: np.ndarray) -> np.ndarray:
        return distinct_roots(self.pencil, values)

    def _new_model(self, radius: float, low: float, high: float) -> Dominant | None:
        """After a count has failed, it is the whole basis."""
        if self.basis.recounts:
            return None
        return dominant_of(self.basis.projection, radius, low, high, not self.basis.complete)

    def _known_model(self, radius: float, low: float, high: float) -> Dominant | None:
        return next((m for m in self._models if m.serves(radius, low, high) and m.radius < 1.7 * radius), None)

    def _gathered(self, estimates: list[Estimate], reach: Reach) -> tuple[Roots, np.ndarray, np.ndarray]:
        """The roots up to the guard, end to end, with the reach of each and the index of its estimate."""
        parts, reaches = [], []
        for each in estimates:
            own = reach(each.values, each.speed)
            near = np.flatnonzero(each.wanted & self.distinct(each.values) & (own <= _guards(each)))
            near = near[np.argsort(abs(each.values[near]), kind="stable")]
            speeds = np.full(len(near), each.speed)
            parts.append(Roots(each.values[near], speeds, each.coordinates(near), speeds))
            reaches.append(own[near])
        return joined_roots(parts), np.concatenate(reaches), np.repeat(range(len(parts)), [len(r) for r in reaches])

    def first_radius(self, count: int) -> float:
        """About the frequency of mode number `count` without spin or damping. It is 0 if no small model needs it."""
        if self._edges and may_have_dominant(self.basis.projection):
            known = min(self._edges, key=lambda each: abs(each - count))
            return self._edges[known] * min(count / known, 1)
        share = 2 if self.pencil.isotropic else 1
        self.basis.grow_to(count // share * 3 // 2 + 10)
        if not may_have_dominant(self.basis.projection):
            return 0.0
        rigid, index = self.basis.projection.rigid, (count - 1) // share
        inverse_squares = np.linalg.eigvalsh(self.basis.projection.mass.real[rigid:, rigid:])[::-1]
        usable = index < len(inverse_squares) and inverse_squares[index] > 1e-10 * inverse_squares[0] > 0
        radius = float(inverse_squares[index] ** -0.5) if usable else 0.0
        return radius * (radius * self.pencil.relaxation_time < GAIN)

    def estimates_of_lowest(
        self, speeds: np.ndarray, lowest: Lowest, radius: float, span: tuple[float, float]
    ) -> tuple[list[Estimate], Dominant | None]:
        """From a small model that is widened, or a basis that is grown, until it holds that many modes."""
        basis, some, needed = self.basis, speeds[_spread(len(speeds))], 0.0
        if radius and not self._edges and not self._models:  # a rough look saves growing the basis twice
            rough, most = self._new_model(1.5 * radius, *span), 2.5 * radius
            for edge, is_held in map(lowest.edge, rough.values(some) if rough else ()):
                radius = max(radius, min(edge, most)) if is_held else radius
        while True:
            model = self._known_model(max(0.9 * radius, needed), *span) if radius else None
            model = model or (self.model(_HEADROOM * radius, *span) if radius else None)
            estimates = self.estimates(some, model)
            edges, enough = zip(*(lowest.edge(each.values) for each in estimates), strict=True)
            if model and (not all(enough) or max(edges) > model.radius):
                radius = needed = min(max(edges), 2 * model.radius) if all(enough) else 0.0
                radius *= radius * self.pencil.relaxation_time < GAIN
                continue
            # With internal damping the modes run out long before the unknowns do.
            if not (all(enough) or (self.pencil.relaxation_time and len(basis) > 8 * lowest.count + 80)):
                size = len(basis)
                basis.grow_to(size * 3 // 2 + 4)
                if len(basis) > size:
                    continue
            if len(some) == len(speeds):
                return estimates, model
            some = speeds


def _guards(estimate: Estimate) -> np.ndarray | float:
    return guards(estimate.values) if estimate.model else WIDE_GUARD


def passed(roots: Roots, goal: float = RESIDUAL_GOAL) -> Roots:
    if not (roots.residuals <= (RESIDUAL_LIMIT if goal <= _GOAL_OF_MANY else 2 * goal)).all():
        raise _unconverged()
    return roots


def _spread(count: int) -> np.ndarray:
    return np.linspace(0, count - 1, min(_FIRST_SPEEDS, count)).round().astype(int)


def _unconverged() -> SolverError:
    return SolverError(
        f"a root did not pass its residual check (limit {RESIDUAL_LIMIT:g}); "
        "ask for fewer modes, or look for a stiffness, damping or mass far out of scale with the rest"
    )
