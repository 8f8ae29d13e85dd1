"""The small model: the few directions of a basis along which anything but the stiffness matters, up to some frequency.

Its roots are cheap and roughly right, and none is missing: along all other directions Q is near the identity, so it
cannot be singular there.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from femrotor.solvers.arrays import product
from femrotor.solvers.eigen.projected import Projection, is_semidefinite
from femrotor.solvers.operator import weights_at

GAIN = 0.2  # with this much of Q left outside the model, a root at the radius moves by a few per cent at most
_STIFFNESS_WEIGHT = 10  # a stiffness left outside would move the lowest roots as much as the highest
_SOFTENING_WEIGHT = 0.6  # a direction that may lose a third of its stiffness is not taken as static
_FEWEST, _LARGEST_SHARE = 8, 0.8  # of the basis; a larger model would save nothing
_LARGEST_GAIN, _LEAST_RESTRAINT = 1e5, 1e-6  # beyond these, turning the basis would cost digits
_COSTLY, _MORE_IF_COSTLY = 200, 1000  # on a basis this large, many modes are worth three more of those digits
# Given to every direction, so that one without mass or stiffness makes no defective eigenvalue.
_LEAST_MASS, _LEAST_STIFFNESS = 1e-8, 1e-11
_SLOW = 1e-3  # of the origin; a free rotor's roots below this cannot be told from its rigid-body ones
_FARTHEST = 100  # times the radius; roots beyond it count as infinite
_KEPT_ENTRIES, _SPEED_STEP = 8_000_000, 1e-6


class Guess(NamedTuple):
    """All roots of the small model at one speed. With x = (s - origin) / radius,

    Q(s)^-1 = right @ diag(1 / (1 - x * inverses)) @ left,  on the directions that move, once the others are condensed.
    """

    values: np.ndarray
    inverses: np.ndarray  # 1 / x of each root
    right: np.ndarray
    left: np.ndarray
    following: np.ndarray  # the motion of the static directions, for each that moves
    passing: np.ndarray  # the force on those that move, for one on each static direction
    static: np.ndarray  # the compliance of the static directions

    def shapes(self, which: np.ndarray | slice) -> np.ndarray:
        right = self.right[:, which]
        return np.vstack([right, product(self.following, right)]) if len(self.static) else right


class Dominant:
    """For roots up to the radius, at speeds from `low` to `high`.

    *Turned* coordinates have the dominant directions first, then the others, then whatever the basis has gained since.
    """

    def __init__(
        self, whole: Projection, turn: np.ndarray, sizes: tuple[int, int], radius: float, speeds: tuple[float, float]
    ) -> None:
        """The `sizes` are of the directions that move, and of the static ones after them, which only follow those."""
        self.size, self.moving, self.radius, self.origin = sum(sizes), sizes[0], radius, whole.shift
        self.directions, self._turn, self._speeds = turn[:, : self.moving], turn, speeds
        self.projection = whole.on(turn[:, : self.size])
        self._turned: tuple[Projection, Projection] | None = None
        self._guesses: dict[float, Guess] = {}

    def serves(self, radius: float, low: float, high: float) -> bool:
        return radius <= self.radius and self._speeds[0] <= low and high <= self._speeds[1]

    def values(self, speeds: np.ndarray) -> list[np.ndarray]:
        """The roots alone, which cost half as much. They are NaN at a speed that the model cannot solve."""
        new = [speed for speed in speeds.tolist() if speed not in self._guesses]
        inverses = np.linalg.eigvals(self._state_matrices(np.array(new))[0]) if new else ()
        found = iter(self._values(inverses, np.array(new)) if new else ())
        return [self._guesses[speed].values if speed in self._guesses else next(found) for speed in speeds.tolist()]

    def guesses(self, speeds: np.ndarray) -> list[Guess]:
        if 4 * self.size**2 * len(self._guesses) > _KEPT_ENTRIES:
            self._guesses.clear()
        if new := [speed for speed in dict.fromkeys(speeds.tolist()) if speed not in self._guesses]:
            matrices, compliances, condensation = self._state_matrices(np.array(new))
            inverses, states = (part.astype(complex, copy=False) for part in np.linalg.eig(matrices))
            left = np.linalg.solve(states, np.concatenate([compliances, 0 * compliances], axis=1))
            values = self._values(inverses, np.array(new))
            found = map(Guess, values, inverses, states[:, : self.moving], left, *condensation)
            self._guesses.update(zip(new, found, strict=True))
        return [self._guesses[speed] for speed in speeds.tolist()]

    def slopes(self, speed: float, which: np.ndarray) -> np.ndarray:
        """ds/dW of these guesses."""
        guess, step, p = self.guesses(np.array([speed]))[0], _SPEED_STEP * speed, self.moving
        s, shapes = guess.values[which], guess.shapes(which)
        points = (weights_at(self.projection.pencil, s, np.full(len(s), each)) for each in (speed, speed + step))
        forces = np.subtract(*(self.projection.apply(weights, shapes) for weights in points)) / -step
        forces = forces[:p] + guess.passing @ forces[p:]
        return self.radius / guess.inverses[which] * (guess.left[which] * forces.T).sum(axis=1)

    def turned(self, projection: Projection) -> Projection:
        if self._turned is None or self._turned[0] is not projection:
            old, matrices = len(self._turn), np.array(projection.matrices)
            if self._turned:  # the basis has only grown since
                matrices[:, :old, :old] = [matrix[:old, :old] for matrix in self._turned[1].matrices]
            start = old * bool(self._turned)
            matrices[:, :old, start:] = self._turn.T @ matrices[:, :old, start:]
            matrices[:, start:, :old] = matrices[:, start:, :old] @ self._turn
            on_varying = np.hstack([projection.on_varying[:, :old] @ self._turn, projection.on_varying[:, old:]])
            self._turned = projection, replace(projection, matrices=list(matrices), on_varying=on_varying)
        return self._turned[1]

    def mass_outside(self, projection: Projection) -> float:
        """The sum of 1 / frequency^2 over the other directions of the basis."""
        return float((projection.mass.trace() - self.projection.mass[: self.moving, : self.moving].trace()).real)

    def on_basis(self, turned: np.ndarray) -> np.ndarray:
        """From columns of turned coordinates, of any length."""
        return np.vstack([product(self._turn[:, : len(turned)], turned[: len(self._turn)]), turned[len(self._turn) :]])

    def _state_matrices(self, speeds: np.ndarray) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
        """For each speed: a matrix whose eigenvalues are 1 / x, and the inverse of the condensed Q(origin).

        Then the last three parts of a guess.
        """
        p, origin, radius = self.moving, self.origin, self.radius
        by_power = np.array([[1, 0, 0], [origin, radius, 0], [origin**2, 2 * origin * radius, radius**2]])
        Q = self.projection.coefficients(speeds, by_power)
        static, following, passing = Q[:, 0, p:, p:], Q[:, 0, p:, :p], Q[:, 0, :p, p:]
        if p < self.size:
            static = np.linalg.inv(static)
            following, passing = -static @ following, -passing @ static
            Q = Q[..., :p] + Q[..., p:] @ following[:, None]
            Q = Q[:, :, :p] + passing[:, None] @ Q[:, :, p:]
        compliances = np.linalg.inv(Q[:, 0] + _LEAST_STIFFNESS * np.eye(p))
        matrices = np.zeros((len(speeds), 2 * p, 2 * p), dtype=Q.dtype)
        matrices[:, :p] = -compliances @ np.concatenate([Q[:, 1], Q[:, 2] + _LEAST_MASS * np.eye(p)], axis=2)
        matrices[:, p:, :p] = np.eye(p)
        return matrices, compliances, [following, passing, static]

    def _values(self, inverses: Any, speeds: np.ndarray) -> np.ndarray:
        finite = abs(inverses) > 1 / _FARTHEST
        values = np.where(finite, self.origin + self.radius / np.where(finite, inverses, 1 + 0j), np.inf)
        if z := self.projection.rigid:
            # Each free motion has a root at zero, and a second one unless damping or spin acts on it.
            acting = np.linalg.svdvals(self.projection.coefficients(speeds, np.eye(3)[:, 1:2])[:, 0, :z, :z])
            slow = abs(values) < _SLOW * self.origin
            values[slow] = 0
            values[slow.sum(axis=1) != z + (acting * self.origin < 1e-13).sum(axis=1)] = np.nan
        return values


def may_have_dominant(whole: Projection) -> bool:
    """Not if a Hermitian solver is as quick, or if roots pass through zero or lie very near it."""
    if whole.pencil.conservative or whole.pencil.rotating:
        return False
    return bool(whole.matrices[0].diagonal()[whole.rigid :].min(initial=1) > _LEAST_RESTRAINT)


def dominant_of(whole: Projection, radius: float, low: float, high: float, may_grow: bool) -> Dominant | None:
    """None if the small model had better be the whole basis. Rigid-body motions stay first, and are not turned."""
    size, z = len(whole.matrices[0]), whole.rigid
    if size - z <= _FEWEST or radius * whole.pencil.relaxation_time > GAIN or not may_have_dominant(whole):
        return None
    moving, holding = _gains(whole, radius, low, high)
    squares, directions = np.linalg.eigh(moving[z:] @ moving[z:].T)
    largest = _LARGEST_GAIN * (1 if size < _COSTLY else _MORE_IF_COSTLY)
    if _LARGEST_GAIN**2 < squares[-1] <= largest**2:  # the squares would lose the small gains
        directions, sizes, _ = np.linalg.svd(np.transpose(np.linalg.qr(moving[z:].T, mode="r")))
        squares, directions = sizes[::-1] ** 2, directions[:, ::-1]
    count = max(int((squares > GAIN**2).sum()), _FEWEST // (1 + whole.pencil.isotropic))
    if (z + count > _LARGEST_SHARE * size and not may_grow) or squares[-1] > largest**2:
        return None
    turn, static = np.eye(size), 0
    turn[z:, z:] = directions[:, ::-1]
    if holding.size and z + count < size:
        others = turn[:, z + count :]
        holding = _STIFFNESS_WEIGHT * others.T @ holding
        squares, directions = np.linalg.eigh(holding @ holding.T + np.diag(squares[::-1][count:]))
        turn[:, z + count :], static = others @ directions[:, ::-1], int((squares > GAIN**2).sum())
    return Dominant(whole, turn, (z + count, static), radius, (low if whole.pencil.varying else 0.0, high))


def _gains(whole: Projection, radius: float, low: float, high: float) -> tuple[np.ndarray, np.ndarray]:
    """Side by side: the parts of Q - I that can make a root, and its parts that are stiffnesses."""
    size, varying = len(whole.matrices[0]), whole.pencil.varying
    moving, holding = [whole.matrices[0] - np.eye(size)], [np.zeros((size, 0))]
    weights = np.array([_SOFTENING_WEIGHT, radius, radius**2])
    for term, matrix in zip(whole.pencil.terms[1:], whole.matrices[1:], strict=True):
        if not term.viscous:
            matrix = matrix * high**term.speed_power
            only_stiffens = not term.s_power and term.symmetry == term.unit == 1 and is_semidefinite(matrix)
            moving += [weights[term.s_power] * matrix] * (not only_stiffens)
            holding += [matrix] * (not term.s_power)
    if varying:
        # A film's damping grows without bound towards rest. It is not turned with the matrices, so it costs no digits.
        most = _LARGEST_GAIN / 100 / ((whole.on_varying**2).sum(axis=1) + 1e-100)
        for gains, own in ((moving, weights), (holding, np.eye(3)[0])):
            gains.append((whole.on_varying.T * np.minimum(varying.envelope(own, low, high), most)) @ whole.on_varying)
    return np.hstack(moving), np.hstack(holding)
