"""Whether a rotor is unstable in a way that the roots at hand do not show."""

import numpy as np
from scipy.linalg import lapack

from femrotor.solvers.core import has_core, known_core
from femrotor.solvers.dense import Projection
from femrotor.solvers.eigen import oscillating
from femrotor.solvers.subspace import Subspace

_CLEARLY_DAMPED = 1e-3  # a damping ratio that a rough root cannot have by mistake


def diverges(projection: Projection) -> bool:
    """Whether the stiffness pushes the rotor away along some shape at rest, however fast that root is."""
    if not (projection.pencil.varying or any(t.s_power == t.speed_power == 0 for t in projection.pencil.terms[1:])):
        return False
    K = projection.coefficient(0, 0.0)
    if _is_semidefinite(K):
        return False
    values = np.linalg.eigvals(K)
    return bool(((values.real < -1e-12) & ~oscillating(values)).any())


def first_growing(space: Subspace, speeds: list[float], radius: float, known: float = 0.0) -> float | None:
    """The first of these rising speeds at which a projected root seems to grow: a hint, not a result.

    The roots watched are those up to the radius. None grows up to `known`.
    """
    whole = space.projection
    if whole.pencil.conservative and not whole.pencil.rotating:
        return None
    if whole.pencil.varying:
        whole.pencil.varying.prepare(np.array(speeds))
    for speed in speeds:
        near = radius if radius <= 4 * speeds[-1] and not known else np.inf
        if has_core(space) and near > radius:
            near = _damped_beyond(whole, speed, known or speeds[-1])
        if near <= known:
            continue
        if near < np.inf and has_core(space):
            near = min(near, radius)
            values = known_core(space, 1.1 * near, speeds[0], speeds[-1]).roots(speed, vectors=False)[0]
            if not ((values.real > -_CLEARLY_DAMPED * abs(values)) & (abs(values) < 1.1 * near)).any():
                continue
        values = whole.roots(speed, vectors=False)[0]
        if ((values.real > 1e-7 * abs(values)) & (abs(values) < radius)).any():
            return speed
    return None


def _damped_beyond(projection: Projection, speed: float, least: float) -> float:
    """A radius of one, two or four times the least, beyond which no root can grow; or infinity.

    A root's shape gives  m s^2 + (c + i g) s + k + i h = 0.  With m, k >= 0, growth needs  c |s| < |h|.
    """
    K, C, M = (projection.coefficient(power, speed) for power in range(3))
    if abs(M - M.conj().T).max(initial=0) <= 1e-13 * abs(M).max(initial=0) and _is_semidefinite(K, least**2 * M):
        signs = (1j, -1j) if projection.pencil.isotropic else (1j,)
        for radius in (least, 2 * least, 4 * least):
            if _is_semidefinite(*(radius * C + sign * K for sign in signs)):
                return radius
    return np.inf


def _is_semidefinite(*matrices: np.ndarray) -> bool:
    """Of the Hermitian parts, but for round-off beside the energy, in which the basis is orthonormal."""
    for matrix in matrices:
        hermitian = matrix + matrix.conj().T
        hermitian.flat[:: len(matrix) + 1] += 1e-12
        if len(matrix) and lapack.get_lapack_funcs("potrf", [hermitian])(hermitian.T, clean=False, overwrite_a=True)[1]:
            return False
    return True
