"""Left and right eigenvectors, and the forms  l' Q r  from which a root's derivatives follow."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from femrotor.errors import SolverError
from femrotor.solvers.eigen.solve import Solver
from femrotor.solvers.factor import DynamicStiffness
from femrotor.solvers.operator import full_operator, weights_at
from femrotor.solvers.pencil import Pencil

_SAME_ROOT = 1e-7


class Eigenspace(NamedTuple):
    """Of one root, which may be multiple. The columns are vectors (q, e), with  left' Q = 0 = Q right."""

    s: complex
    speed: float
    left: np.ndarray
    right: np.ndarray

    def form(self, pencil: Pencil, speed: float | None = None, derivative: bool = False) -> np.ndarray:
        """left' Q(s) right, or with dQ/ds, for any pencil on the same unknowns."""
        return self.left.T @ self.forces(pencil, self.right, speed, derivative)

    def forces(
        self, pencil: Pencil, vectors: np.ndarray, speed: float | None = None, derivative: bool = False
    ) -> np.ndarray:
        """Q(s) vectors, or with dQ/ds, at this space's root."""
        speed, s = self.speed if speed is None else speed, self.s
        points = np.ones(vectors.shape[1])
        return full_operator(pencil).apply(weights_at(pencil, s * points, speed * points, derivative), vectors + 0j)


def eigenspaces(pencil: Pencil, values: np.ndarray, speeds: np.ndarray) -> list[tuple[np.ndarray, Eigenspace]]:
    """For these roots of a real pencil: the indices of those that are equal, and their space."""
    solvers = [Solver(DynamicStiffness(each)) for each in (_transposed(pencil), pencil)]
    found, left_over = [], np.ones(len(values), dtype=bool)
    for speed in np.unique(speeds).tolist():
        here, near = np.flatnonzero(left_over & (speeds == speed)), abs(speeds - speed) <= _SAME_ROOT * speed
        radius = 1.01 * abs(values[here]).max(initial=0)
        solved = [(each.basis, each.within(np.array([speed]), radius, False)[0]) for each in solvers if len(here)]
        for k in (k for k in here if left_over[k]):
            equal = left_over & near & (abs(values / values[k] - 1) <= _SAME_ROOT)
            left, right = (
                basis.combine(roots.coordinates[:, abs(roots.values / values[k] - 1) <= 2 * _SAME_ROOT] + 0j)
                for basis, roots in solved
            )
            if not left.shape[1] == right.shape[1] >= equal.sum():
                raise SolverError("the left and the right eigenvectors do not match; a root may be about to split")
            found.append((np.flatnonzero(equal), Eigenspace(values[k], speed, left, right)))
            left_over &= ~equal
    return found


def _transposed(pencil: Pencil) -> Pencil:
    terms = tuple(replace(term, matrix=term.symmetry * term.matrix) for term in pencil.terms)
    varying = pencil.varying and replace(pencil.varying, left=pencil.varying.right, right=pencil.varying.left)
    return replace(pencil, terms=terms, varying=varying)
