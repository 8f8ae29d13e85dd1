"""Carries roots to a pencil that has further unknowns, as a mesh of higher degree does, by one Newton step.

With the left and right shapes l and r, the step is  -(l' Q r - g' P^-1 f) / l' (dQ/ds) r,  where f = Q r and g = Q' l
are the forces that the shapes leave on the new unknowns.
"""

import numpy as np
from scipy.linalg import lapack

from femrotor.solvers.arrays import as_real
from femrotor.solvers.basis import Basis
from femrotor.solvers.operator import Operator, Weights, full_operator, weights_at
from femrotor.solvers.pencil import Pencil
from femrotor.solvers.restraint import MixedSolver, with_tapers_restrained

_BESIDE = 1e-10  # of a root; Q is factorised this far from it
_SPEED_STEP, _AT_A_TIME = 1e-6, 16


class Carrier:
    def __init__(self, basis: Basis, larger: Pencil, rows: np.ndarray) -> None:
        """The basis's unknowns are these rows of the larger pencil, and the two have the same strains."""
        self._basis, self._operator = basis, full_operator(larger)
        self._rows = np.append(rows, np.arange(larger.size, larger.length))
        self._solver = MixedSolver(with_tapers_restrained(larger))

    def __call__(self, values: np.ndarray, speeds: np.ndarray) -> np.ndarray:
        """Two rows: how far each root moves, and its slope ds/dW."""
        chunks = (slice(start, start + _AT_A_TIME) for start in range(0, len(values), _AT_A_TIME))
        return np.hstack([np.zeros((2, 0)), *(self._steps(values[each], speeds[each]) for each in chunks)])

    def _steps(self, s: np.ndarray, speeds: np.ndarray) -> np.ndarray:
        basis, larger = self._basis, self._operator.pencil
        left, right = root_shapes(basis, s, speeds)
        at_root, by_s, by_speed = root_forms(basis, s, speeds, left, right)
        carried = np.zeros((2, larger.length, len(s)), dtype=complex)
        carried[:, self._rows] = basis.combine(left), basis.combine(right)
        g, f = shape_forces(self._operator, s, speeds, carried)
        change = (carried[0] * f).sum(axis=0) - at_root
        g[self._rows] = f[self._rows] = 0
        change -= (g * self._solver.solve(as_real(f)).view(complex)).sum(axis=0)
        return -np.array([change, by_speed]) / by_s


def shape_forces(
    operator: Operator, s: np.ndarray, speeds: np.ndarray, shapes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Q' l and Q r, from the left and the right shapes."""
    weights = weights_at(operator.pencil, s, speeds)
    transposed = Weights(weights.terms * [[term.symmetry] for term in operator.pencil.terms], weights.entries)
    return operator.apply(transposed, shapes[0]), operator.apply(weights, shapes[1])


def slopes_of(basis: Basis, s: np.ndarray, speeds: np.ndarray) -> np.ndarray:
    """ds/dW of these roots."""
    _, by_s, by_speed = root_forms(basis, s, speeds, *root_shapes(basis, s, speeds))
    return -by_speed / by_s


def root_forms(
    basis: Basis, s: np.ndarray, speeds: np.ndarray, left: np.ndarray, right: np.ndarray
) -> list[np.ndarray]:
    """l' Q r, and its derivatives by s and by the speed."""
    pencil, step = basis.pencil, _SPEED_STEP * np.maximum(speeds, abs(s))
    points = weights_at(pencil, s, speeds), weights_at(pencil, s, speeds, True), weights_at(pencil, s, speeds + step)
    at_root, by_s, beside = ((left * basis.projection.apply(weights, right)).sum(axis=0) for weights in points)
    return [at_root, by_s, (beside - at_root) / step]


def root_shapes(basis: Basis, s: np.ndarray, speeds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The left and the right ones on the basis, in columns, by inverse iteration."""
    mixes = ((s * (1 + _BESIDE))[:, None] ** np.arange(3))[..., None]
    start = np.random.default_rng(0).normal(size=(len(basis), 2)) @ [1, 1j]
    left, right = np.zeros((2, len(start), len(s)), dtype=complex)
    for k in range(len(s)):
        Q = basis.projection.coefficients(speeds[k : k + 1], mixes[k])[0, 0]
        factors, pivots, singular = lapack.zgetrf(Q.T, overwrite_a=True)
        factors[singular - 1, singular - 1] += 1e-16 * bool(singular)
        right[:, k] = lapack.zgetrs(factors, pivots, start, trans=1)[0]
        left[:, k] = lapack.zgetrs(factors, pivots, right[:, k].conj())[0]
    return left / np.linalg.norm(left, axis=0), right / np.linalg.norm(right, axis=0)


def contains(larger: Pencil, pencil: Pencil, rows: np.ndarray) -> bool:
    """Whether a pencil is the part of the larger one on these rows, but for the rule by which cones are integrated."""
    if len(larger.rigidity) != len(pencil.rigidity) or larger.isotropic != pencil.isotropic or (rows < 0).any():
        return False
    rows = np.append(rows, np.arange(larger.size, larger.length))
    pairs = (larger.terms[0].matrix, pencil.terms[0].matrix), (larger.mass, pencil.mass)
    return all(np.allclose(A.diagonal()[rows], B.diagonal(), rtol=1e-3, atol=0) for A, B in pairs)
