"""The critical speeds of a conservative rotor, as one Hermitian eigenproblem."""

import numpy as np

from femrotor.errors import SolverError
from femrotor.solvers.arrays import real_if_possible
from femrotor.solvers.eigen.projected import Projection, triangular_inverse
from femrotor.solvers.eigen.roots import WIDE_GUARD, Roots, joined_roots
from femrotor.solvers.eigen.solve import Solver, passed
from femrotor.solvers.pencil import Pencil

_MOST_ROUNDS = 80
_LEAST_INERTIA = 1e-5  # of a rigid motion's own; with less left by the gyroscopic moments, it whirls on the order line


def is_one_eigenproblem(pencil: Pencil) -> bool:
    even = all(term.s_power + term.speed_power in (0, 2) for term in pencil.terms)
    return even and not pencil.varying and pencil.conservative


def synchronous(solver: Solver, order: float, high: float) -> Roots:
    """Its accuracy falls with the square of the ratio of the speeds, so it raises on very soft bearings."""
    solver.basis.cover(order * high, high)
    for _ in range(_MOST_ROUNDS):
        ratios = (-order, order) if solver.pencil.isotropic else (order,)
        roots = joined_roots([_roots(solver.basis.projection, ratio, high) for ratio in ratios])
        wanted, size = roots.speeds <= high * (1 + 1e-5), len(solver.basis)
        roots = solver.with_residuals(roots, solver.goals(wanted))[0]
        if len(solver.basis) == size:
            return passed(roots.take(wanted))
    raise SolverError("the critical speeds did not settle")


def hermitian_pairs(projection: Projection, K: np.ndarray, A: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The values m of  A y = m K y,  and the columns y. Rigid motions meet no K, so A alone says how they follow."""
    z = projection.rigid
    if len(K) == z:
        return np.zeros(0), np.zeros((z, 0))
    try:
        following = -np.linalg.solve(A[:z, :z], A[:z, z:])
        mass = projection.matrices[projection.pencil.mass_term or 0]
        own = np.linalg.eigvals(np.linalg.solve(mass[:z, :z], A[:z, :z]))
        inverse = triangular_inverse(np.linalg.cholesky(K[z:, z:]))
        values, states = np.linalg.eigh(inverse @ (A[z:, z:] + A[z:, :z] @ following) @ inverse.conj().T)
    except np.linalg.LinAlgError:
        raise SolverError("the stiffness is not positive, or a rigid motion whirls on the order line") from None
    if (abs(own) < _LEAST_INERTIA).any():
        raise SolverError("a rigid motion whirls on the order line")
    y = inverse.conj().T @ states
    return values, np.vstack([following @ y, y])


def quotients(K: np.ndarray, A: np.ndarray, y: np.ndarray, rigid: int) -> np.ndarray:
    """Rayleigh's, for 1 / m. They keep the digits that a much larger m takes from the eigenvalues."""
    return (np.vecdot(y[rigid:].T, (K[rigid:, rigid:] @ y[rigid:]).T) / np.vecdot(y.T, (A @ y).T)).real


def _roots(projection: Projection, ratio: float, high: float) -> Roots:
    """With s = i ratio W the pencil is K + s^2 A."""
    K, pairs = projection.coefficient(0, 0.0), zip(projection.pencil.terms, projection.matrices, strict=True)
    parts = [term.factor(1j, 1 / ratio) * matrix for term, matrix in pairs if term.s_power + term.speed_power]
    A = -real_if_possible(sum(parts, np.zeros(K.shape)))
    values, y = hermitian_pairs(projection, K, A)
    y = y[:, values > (WIDE_GUARD * high * ratio) ** -2]
    speeds = np.sqrt(abs(quotients(K, A, y, projection.rigid))) / abs(ratio)
    return Roots(1j * ratio * speeds, speeds, y, speeds)
