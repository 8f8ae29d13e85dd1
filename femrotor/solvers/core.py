"""The few directions of a basis along which anything but the stiffness matters, up to some frequency.

Roots on them are cheap and roughly right, and none is missing: along all other directions the pencil is near the
identity, so it cannot be singular there. Newton's method in polish.py then makes them exact.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import lapack

from femrotor.solvers.arrays import product
from femrotor.solvers.dense import Eigenpairs, Projection
from femrotor.solvers.pencil import Pencil
from femrotor.solvers.subspace import Subspace

# With this gain left outside the core, a root at the radius moves by about 1 % at most.
FINE_GAIN = 0.15
LARGEST_CORE = 120  # each root needs a matrix of this size, so beyond it one dense eigenproblem is cheaper
_FEWEST = 14  # fewer directions would save next to no time
_STIFFNESS_WEIGHT = 10  # a stiffness left outside would move the lowest roots as much as the highest
_LARGEST_GAIN, _LEAST_RESTRAINT = 1e5, 1e-6  # beyond these, turning the basis would cost digits


@dataclass(frozen=True, eq=False)
class Core:
    whole: Projection
    size: int
    turn: np.ndarray | None = None  # orthogonal, with the core's directions first; None if the core is the whole
    radius: float = np.inf
    speeds: tuple[float, float] = (0.0, np.inf)
    _turned: list[Any] = field(default_factory=list)

    @cached_property
    def projection(self) -> Projection:
        return self.whole if self.turn is None else self.whole.on(self.turn[:, : self.size])

    @property
    def pencil(self) -> Pencil:
        return self.whole.pencil

    @property
    def is_rough(self) -> bool:
        return self.turn is not None

    def roots(self, speed: float, vectors: bool = True) -> Eigenpairs:
        """As a projection's. On a rough core no digit is at stake, so the plain companion matrix serves."""
        if self.turn is None:
            return self.whole.roots(speed, vectors)
        p, varying, (constant, linear, square) = self.size, self.pencil.varying, self._shifted
        Q = constant + speed * (linear + speed * square)
        if varying:
            Q = Q + (self._by_power.T @ varying.at(speed)[0] @ self._patterns).reshape(3, p, p)
        solve = lapack.zgesv if Q.dtype == complex else lapack.dgesv
        operator = np.eye(2 * p, k=-p, dtype=Q.dtype, order="F")
        *_, operator[:p], singular = solve(Q[0], np.concatenate(Q[1:], axis=1))
        if singular:
            return self.projection.roots(speed, vectors)
        inverses, states = np.linalg.eig(operator) if vectors else (np.linalg.eigvals(operator), operator[:0])
        finite = np.flatnonzero(abs(inverses) > 1e-4)
        values = self.whole.shift + self.radius / inverses[finite].astype(complex)
        rising = np.argsort(abs(values), kind="stable")
        return values[rising], states[:p, finite[rising]]

    def turned(self, projection: Projection) -> Projection:
        """With the core first, from the projection on a basis that may have grown since."""
        if self.turn is not None and self._turned[:1] != [projection]:
            matrices = [self.into_turned(self.into_turned(A).T).T for A in projection.matrices]
            on_varying = self.into_turned(projection.on_varying.T).T
            self._turned[:] = projection, replace(projection, matrices=matrices, on_varying=on_varying)
        return projection if self.turn is None else self._turned[1]

    def into_turned(self, y: np.ndarray) -> np.ndarray:
        return y if self.turn is None else np.vstack([product(self.turn.T, y[: len(self.turn)]), y[len(self.turn) :]])

    def out_of_turned(self, y: np.ndarray) -> np.ndarray:
        return y if self.turn is None else np.vstack([product(self.turn, y[: len(self.turn)]), y[len(self.turn) :]])

    def lifted(self, coordinates: np.ndarray) -> np.ndarray:
        """From the core's coordinates to those of the basis."""
        return coordinates if self.turn is None else product(self.turn[:, : self.size], coordinates)

    @cached_property
    def _patterns(self) -> np.ndarray:
        assert self.pencil.varying
        return self.pencil.varying.patterns(self.projection.on_varying).reshape(-1, self.size**2)

    @cached_property
    def _by_power(self) -> np.ndarray:
        """From K, C and M to the coefficients of Q(origin + radius x), the last two negated."""
        origin, radius = self.whole.shift, self.radius
        return np.array([[1, 0, 0], [origin, -radius, 0], [origin**2, -2 * origin * radius, -(radius**2)]])

    @cached_property
    def _shifted(self) -> np.ndarray:
        """Those coefficients, for each power of W."""
        matrices = self.projection.polynomial
        found = np.zeros((3, 3, self.size, self.size), dtype=np.result_type(*matrices.values()))
        for (s_power, speed_power), matrix in matrices.items():
            found[speed_power] += self._by_power[s_power, :, None, None] * matrix
        return found


def whole_core(space: Subspace) -> Core:
    return Core(space.projection, len(space))


def has_core(space: Subspace) -> bool:
    """Not if a Hermitian solver is as quick, nor if roots lie near zero or damping is as stiff as the shaft."""
    pencil = space.pencil
    if pencil.conservative or pencil.rotating or pencil.relaxation_time or space.projection.rigid:
        return False
    return bool(space.projection.matrices[0].diagonal().min(initial=1) > _LEAST_RESTRAINT)


def core_of(space: Subspace, radius: float, low: float, high: float, gain: float = FINE_GAIN) -> Core:
    """For roots up to the radius, at speeds from `low` to `high`. The basis must cover those."""
    whole, varying = space.projection, space.pencil.varying
    if not (has_core(space) and len(space)):
        return whole_core(space)
    weights = np.array([_STIFFNESS_WEIGHT, radius, radius**2])
    pairs = zip(space.pencil.terms, [whole.matrices[0] - np.eye(len(space)), *whole.matrices[1:]], strict=True)
    sizes = [(weights[t.s_power] * high**t.speed_power if k else 1) * A for k, (t, A) in enumerate(pairs)]
    if varying:
        sizes.append((whole.on_varying.T * varying.envelope(weights, low, high)) @ whole.on_varying)
    stacked = np.hstack(sizes)
    squares, turn = np.linalg.eigh(stacked @ stacked.T)
    size = max(int((squares > gain**2).sum()), _FEWEST // (1 + space.pencil.isotropic))
    if (space.complete and size > 0.85 * len(space)) or size > LARGEST_CORE or squares[-1] > _LARGEST_GAIN**2:
        return whole_core(space)
    core = Core(whole, min(size, len(space)), np.ascontiguousarray(turn[:, ::-1]), radius, (low, high))
    space.cores = [core, *space.cores[:3]]
    return core


def covering_core(space: Subspace, radius: float, low: float, high: float, gain: float = FINE_GAIN) -> Core:
    """Also grows the basis: to cover the radius, and by what the core excites, which would spoil its roots."""
    space.cover(radius, high)
    core = core_of(space, radius, low, high, gain)
    if core.turn is not None and space.add_excited(core.turn[:, : core.size], radius, high):
        core = core_of(space, radius, low, high, gain)
    return core


def known_core(space: Subspace, radius: float, low: float, high: float) -> Core:
    """The latest that was made and will do, or a new one."""
    for core in space.cores:
        if radius <= core.radius and core.speeds[0] <= low and high <= core.speeds[1]:
            return core
    return core_of(space, radius, low, high)
