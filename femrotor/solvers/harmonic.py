"""The steady response of a real pencil to loads f exp(i w t), on a basis that grows until every residual passes.

With periodic coefficients the response has the further frequencies w + 2 k W, which are balanced for k from -H to H.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from femrotor.errors import InputError, SolverError
from femrotor.solvers.reduced import Reduced
from femrotor.solvers.residuals import RESIDUAL_LIMIT
from femrotor.solvers.subspace import Subspace

_GOAL = 1e-9  # a response's error is of the order of its residual, not of its square
_FIRST_POINTS, _CHUNK_ENTRIES, _MOST_ROUNDS, _MOST_HARMONICS = 12, 1_000_000, 80, 64


class Points(NamedTuple):
    speeds: np.ndarray
    frequencies: np.ndarray  # w, with its sign
    amounts: np.ndarray  # (points, loads) of each column of the loads

    def take(self, which: np.ndarray) -> "Points":
        return Points(self.speeds[which], self.frequencies[which], self.amounts[which])

    def weights(self, harmonic: int, step: int) -> np.ndarray:
        """For the forces that a harmonic makes on itself (step 0), or on the next one up (1) or down (-1)."""
        s = 1j * (self.frequencies + 2 * harmonic * self.speeds)
        waves = np.array([0, 0.5, -0.5j * step] if step else [1, 0, 0])
        return waves[:, None] * s[:, None, None] ** np.arange(3)


class HarmonicSolver:
    def __init__(self, space: Subspace) -> None:
        self.space, self.harmonics = space, 2 * space.pencil.is_periodic
        space.grow_to(4)
        self._reduced = self._reduce()

    def solve(self, loads: np.ndarray, points: Points, checked: bool = True) -> np.ndarray:
        """Coordinates as (points, harmonics, basis). Unless `checked`, the basis is taken as it is."""
        if checked:
            self.resolve(loads, points)
        found = np.zeros((len(points.speeds), 2 * self.harmonics + 1, len(self.space)), dtype=complex)
        for chunk in self._chunks(self._loaded(loads, points), len(self.space) ** 2):
            found[chunk] = self._projected(loads, points.take(chunk))
        return found

    def resolve(self, loads: np.ndarray, points: Points, goal: float = _GOAL) -> None:
        """Grow the basis until the residual at every point is below the goal. A few spread points go first."""
        if len(loaded := self._loaded(loads, points)):
            top = points.speeds.max()
            self.space.cover(abs(points.frequencies).max() + min(self.harmonics, 2) * top, top)
            first = loaded[np.unique(np.linspace(0, len(loaded) - 1, _FIRST_POINTS).astype(int))]
            for chunk in (*self._chunks(first, len(loads)), *self._chunks(np.setdiff1d(loaded, first), len(loads))):
                self._converge(loads, points.take(chunk), goal)

    def poles(self, ratio: float, frozen: float) -> np.ndarray:
        """The complex speeds W at which w = ratio W resonates, with the coefficients that vary taken at `frozen`."""
        projection, pencil = self.space.projection, self.space.pencil
        A = np.zeros((4, len(self.space), len(self.space)), dtype=complex)
        for term, matrix in zip(pencil.terms, projection.matrices, strict=True):
            A[term.s_power + term.speed_power] += term.factor(1j * ratio * frozen, frozen) * matrix
        if pencil.varying:
            factors = (1j * ratio * frozen) ** np.arange(3)[:, None]
            A[:3] += pencil.varying.projected(factors * pencil.varying.at(frozen)[0], projection.on_varying)
        origin, one = 0.7 + 0.3j, np.eye(len(self.space))  # off both axes, so no pole is likely there
        top = -np.linalg.solve(A[0] + origin * A[1] + origin**2 * A[2], np.hstack([A[1] + 2 * origin * A[2], A[2]]))
        inverses = np.linalg.eigvals(np.vstack([top, np.hstack([one, 0 * one])]))
        return frozen * (origin + 1 / inverses[abs(inverses) > 1e-9])

    def _loaded(self, loads: np.ndarray, points: Points) -> np.ndarray:
        loaded = np.flatnonzero(abs(points.amounts) @ loads.any(axis=0))
        if self.space.projection.rigid and not points.frequencies[loaded].all():
            raise InputError(
                "a rotor that is free to move cannot bear a steady load, such as gravity or a frequency of 0"
            )
        return loaded

    def _reduce(self) -> Reduced:
        return Reduced(self.space, self.space.pencil.varying.over if self.space.pencil.varying else None)

    def _chunks(self, indices: np.ndarray, entries: int) -> Iterator[np.ndarray]:
        size = max(_CHUNK_ENTRIES // (max(entries, 1) * (2 * self.harmonics + 1)), 1)
        return (indices[start : start + size] for start in range(0, len(indices), size))

    def _converge(self, loads: np.ndarray, points: Points, goal: float) -> None:
        for _ in range(_MOST_ROUNDS):
            y = self._projected(loads, points)
            size = np.linalg.norm(y, axis=(1, 2))
            # What the outermost harmonics send back to the middle is of the order of their square.
            if self.harmonics and (np.linalg.norm(y[:, [0, -1]], axis=(1, 2)) > np.sqrt(goal) * size).any():
                self.harmonics += max(self.harmonics // 3, 1)
                if self.harmonics > _MOST_HARMONICS:
                    raise SolverError("the harmonics of the response do not die away; use the time response")
                continue
            corrections, norms = self.space.corrections(self._unbalanced(loads, points, y))
            size = np.tile(np.where(size > 0, size, norms.max(initial=0) or 1), y.shape[1])
            failed = norms > goal * size
            if not (failed.any() and self.space.extend(corrections[:, failed] / (goal * size[failed]), 0.3).size):
                if (norms <= max(goal, RESIDUAL_LIMIT) * size).all():
                    return
                break
            points = points.take(failed.reshape(y.shape[1], -1).any(axis=0))
        raise SolverError("a response did not pass its residual check; look for a value far out of scale with the rest")

    def _unbalanced(self, loads: np.ndarray, points: Points, y: np.ndarray) -> np.ndarray:
        """The forces that the response leaves over, with a block of columns for each harmonic."""
        H = self.harmonics
        left = np.zeros((len(loads), 2 * H + 1, len(y)), dtype=complex)
        left[:, H] = loads @ points.amounts.T
        for k in range(-H, H + 1):
            shapes = self.space.combine(y[:, H + k].T)
            for step in (step for step in (-1, 0, 1) if abs(k + step) <= H):
                left[:, H + k + step] -= self._reduced.forces(points.speeds, points.weights(k, step), shapes)
        return left.reshape(len(loads), -1)

    def _projected(self, loads: np.ndarray, points: Points) -> np.ndarray:
        if self._reduced.size != len(self.space):
            self._reduced = self._reduce()
        if not len(self.space):
            return np.zeros((len(points.speeds), 2 * self.harmonics + 1, 0), dtype=complex)
        right = (points.amounts @ (loads.T @ self.space.vectors))[..., None]
        try:
            return self._eliminated(points, right)
        except np.linalg.LinAlgError:  # an undamped resonance, to the last bit
            pass
        try:
            return self._eliminated(Points(*(part * (1 + 1e-13) for part in points)), right)
        except np.linalg.LinAlgError:
            raise InputError("nothing resists the load; add bearings or supports") from None

    def _eliminated(self, points: Points, right: np.ndarray) -> np.ndarray:
        """Each harmonic is written as a matrix times the next one in, starting from the outermost."""

        def matrices(harmonic: int, step: int) -> np.ndarray:
            return self._reduced.matrices(points.speeds, points.weights(harmonic, step))

        H, links, centre = self.harmonics, {}, matrices(0, 0)
        for side in (-1, 1) if H else ():
            outer: np.ndarray | float = 0.0
            for k in range(side * H, 0, -side):
                links[k] = -np.linalg.solve(matrices(k, 0) + outer, matrices(k - side, side))
                outer = matrices(k, -side) @ links[k]
            centre += outer
        y = {0: np.linalg.solve(centre, right)}
        for k in sorted(links, key=abs):
            y[k] = links[k] @ y[k - np.sign(k)]
        return np.stack([y[k][..., 0] for k in range(-H, H + 1)], axis=1)
