"""The steady response of a real pencil to loads f exp(i w t), on a basis that grows until every residual passes."""

import numpy as np

from femrotor.errors import InputError, SolverError
from femrotor.solvers.arrays import squares_of
from femrotor.solvers.basis import Basis
from femrotor.solvers.operator import Weights
from femrotor.solvers.residuals import RESIDUAL_LIMIT, bound_for
from femrotor.solvers.response.balance import Balance, Points
from femrotor.solvers.response.span import Space, Spans

RESPONSE_GOAL = 1e-9  # a response's error is of the order of its residual, not of its square
_NEARLY = 150  # times the goal; from here, one more growth of the basis meets it as a rule
_FAR = 1e4  # times the goal; beyond this all points lack much the same, so that half the samples do
_SMALL_BASIS = 30  # up to this size, a solve on the basis is about as quick as one on a span
_LARGE_BASIS = 65  # beyond this, each round of growth takes all the samples
_SAMPLES, _MOST_PREPARED, _MOST_ROUNDS, _MOST_HARMONICS = 12, 1500, 80, 64

Pieces = list[tuple[np.ndarray, np.ndarray]]  # indices of points, and their coordinates on the basis as it was then


class HarmonicSolver:
    def __init__(self, basis: Basis) -> None:
        basis.grow_to(4)
        self.basis, self._balance = basis, Balance(basis)
        self._known = dict[int, tuple[np.ndarray, Spans]]()  # by the loads' identity, which keeps them

    def solve(self, loads: np.ndarray, points: Points, checked: bool = True, goal: float = RESPONSE_GOAL) -> np.ndarray:
        """Coordinates as (points, harmonics, basis).

        If `checked`, the basis grows until the residual at every point is below the goal.
        """
        loaded = np.flatnonzero(abs(points.amounts) @ loads.any(axis=0))
        if self.basis.projection.rigid and not points.frequencies[loaded].all():
            raise InputError(
                "a rotor that is free to move cannot bear a steady load, such as gravity or a frequency of 0"
            )
        if checked and len(loaded):
            pieces = self._checked(loads, points, loaded, goal)
        else:
            chunks = self._balance.chunks(loaded, 10 * len(self.basis))
            pieces = [(chunk, self._projected(loads, points.take(chunk))) for chunk in chunks]
        H = self._balance.harmonics
        found = np.zeros((len(points.speeds), 2 * H + 1, len(self.basis)), dtype=complex)
        for which, y in pieces:
            found[which, H - y.shape[1] // 2 : H + y.shape[1] // 2 + 1, : y.shape[2]] = y
        return found

    def explores_within(self, most: float, loads: np.ndarray, points: Points, goal: float = RESPONSE_GOAL) -> bool:
        """Starts on new loads. False as soon as that takes more than so many vectors."""
        if varying := self.basis.pencil.varying:  # an oil film is costly, and each speed comes up several times
            varying.prepare(points.speeds[:_MOST_PREPARED])
        if id(loads) not in self._known:
            self._explore(loads, points, goal, most)
            if len(self.basis) <= most:
                self._known[id(loads)] = loads, Spans()
        return id(loads) in self._known

    def _checked(self, loads: np.ndarray, points: Points, which: np.ndarray, goal: float) -> Pieces:
        """Many points share one bound on their residuals. Those that it leaves in doubt are checked one by one."""
        basis, top, pieces = self.basis, points.speeds.max(), Pieces()
        self.explores_within(np.inf, loads, points.take(which), goal)
        # The responses hold most of the modes in range, so little is left for the probes to find.
        basis.cover(abs(points.frequencies).max() + min(self._balance.harmonics, 2) * top, top)
        for _ in range(0 if self._balance.harmonics else _MOST_ROUNDS):
            if not (bound := bound_for(basis, len(which), loads)):
                break
            size, passed = len(basis), np.zeros(len(points.speeds), dtype=bool)
            for chunk in self._balance.chunks(which, 10 * size):
                y = self._projected(loads, some := points.take(chunk))
                factors = [term.factor(some.s(), some.speeds) for term in basis.pencil.terms]
                bounds = bound(np.vstack([factors, -some.amounts.T]), y[:, 0].T)
                passed[chunk] = bounds <= goal * np.linalg.norm(y[:, 0], axis=1)
                pieces.append((chunk[passed[chunk]], y[passed[chunk]]))
            which = which[~passed[which]]
            if len(which) > size * len(basis.pencil.terms):
                self._explore(loads, points.take(which), goal)
            if len(basis) == size:
                break
        for chunk in self._balance.chunks(which, len(loads)):
            pieces += self._converged(loads, points, chunk, goal)
        return pieces

    def _explore(self, loads: np.ndarray, points: Points, goal: float, most: float = np.inf) -> None:
        """Grow the basis on a few of many points, and on others each time, until it is likely to do for all."""
        count, samples = len(points.speeds), _SAMPLES // 2
        for turn in range(_MOST_ROUNDS if count > _SAMPLES else 0):
            start = int(turn * 0.382 % 1 * (count // _SAMPLES))
            some = points.take(np.linspace(start, count - 1 - start * (turn % 2), samples).astype(int))
            if not self._adds_harmonics(y := self._balance.solve(loads, some), goal):
                residuals, grew = self._correct(loads, some, y, goal / 2)
                if not grew or residuals.max() <= _NEARLY * goal or len(self.basis) > most:
                    return
                if residuals.max() < _FAR * goal or len(self.basis) > _LARGE_BASIS:
                    samples = _SAMPLES

    def _converged(self, loads: np.ndarray, points: Points, which: np.ndarray, goal: float) -> Pieces:
        pieces: Pieces = []
        for _ in range(_MOST_ROUNDS):
            if self._adds_harmonics(y := self._projected(loads, some := points.take(which)), goal):
                continue
            residuals, grew = self._correct(loads, some, y, goal)
            if not grew:
                if (residuals <= max(goal, RESIDUAL_LIMIT)).all():
                    return [*pieces, (which, y)]
                break
            passed = residuals <= goal
            pieces.append((which[passed], y[passed]))
            which = which[~passed]
        raise SolverError("a response did not pass its residual check; look for a value far out of scale with the rest")

    def _adds_harmonics(self, y: np.ndarray, goal: float) -> bool:
        """What the outermost harmonics send back to the middle is of the order of their square."""
        H = self._balance.harmonics
        if not (H and (np.linalg.norm(y[:, [0, -1]], axis=(1, 2)) > goal**0.5 * np.linalg.norm(y, axis=(1, 2))).any()):
            return False
        self._balance.harmonics += max(H // 3, 1)
        if self._balance.harmonics > _MOST_HARMONICS:
            raise SolverError("the harmonics of the response do not die away; use the time response")
        return True

    def _correct(self, loads: np.ndarray, points: Points, y: np.ndarray, goal: float) -> tuple[np.ndarray, bool]:
        """The residuals of responses on the basis as it is, and whether it grew by what those above the goal lack."""
        basis, forces = self.basis, self._balance.unbalanced(loads, points, y)
        sizes = np.tile(np.linalg.norm(y, axis=(1, 2)), y.shape[1])
        # Of many points most will pass, which shows sooner if the part within the basis is left in.
        norms = basis.deflections(forces) if len(y) > _SAMPLES else np.full(len(sizes), np.inf)
        doubtful, grew = ~(norms <= goal * sizes), False
        if doubtful.any():
            corrections, norms[doubtful] = basis.corrections(forces[:, doubtful])
            sizes = np.where(sizes > 0, sizes, norms.max() or 1)
            if (failed := norms / sizes > goal).any():
                grew = bool(basis.extend(corrections[:, failed[doubtful]] / (goal * sizes[failed]), 0.3).size)
        return (norms / np.where(sizes > 0, sizes, 1)).reshape(-1, len(y)).max(axis=0), grew

    def _projected(self, loads: np.ndarray, points: Points) -> np.ndarray:
        balance = self._balance
        if balance.harmonics or len(self.basis) <= _SMALL_BASIS or id(loads) not in self._known:
            return balance.solve(loads, points)
        whole, on_basis = self.basis.projection, balance.on_basis(loads)

        def residuals(weights: Weights, y: np.ndarray, amounts: np.ndarray) -> np.ndarray:
            return np.sqrt(squares_of(whole.apply(weights, y) - on_basis @ amounts.T) / squares_of(y))

        space = Space(whole, on_basis, lambda some: balance.solve(loads, some)[:, 0].T, residuals)
        return self._known[id(loads)][1].solve(space, points)[:, None]
