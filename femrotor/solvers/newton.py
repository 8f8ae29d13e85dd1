"""Newton's steps on many roots or responses at once, each at its own speed, on a basis that starts with a core.

Within the core a step solves Q, or for a root the bordered matrix [[Q(s), s Q'(s) y], [y*, 0]] of the rough one.
Outside it, the diagonal of Q is near enough.
"""

from copy import copy
from typing import NamedTuple

import numpy as np

from femrotor.solvers.arrays import padded, product, squares_of
from femrotor.solvers.dense import Projection

_MOST_STEPS, _RESPONSE_STEP = 30, 1e-8


class Factors(NamedTuple):
    identity: np.ndarray  # (roots,)
    matrices: np.ndarray  # (matrices, roots)
    entries: np.ndarray  # (roots, entries) of what varies with the speed


class PencilAtSpeeds:
    def __init__(self, projection: Projection, speeds: np.ndarray) -> None:
        moving = np.flatnonzero(
            abs(projection.on_varying).max(axis=0, initial=0) > 1e-11 * abs(projection.on_varying).max(initial=0)
        )
        # Vectors added after the static responses leave those unknowns still.
        self._varying, self._on_varying = (
            projection.pencil.varying,
            projection.on_varying[:, : moving.max(initial=0) + 1],
        )
        polynomial, self._shift = dict(projection.polynomial), 0.0
        stiffnesses = sum(term.s_power == term.speed_power == 0 for term in projection.pencil.terms)
        masses = sum(term.s_power == 2 for term in projection.pencil.terms)
        if projection.holds_whole_mass and stiffnesses == masses == bool(projection.pencil.mass_term):
            del polynomial[0, 0]  # it is the identity less shift^2 M, which saves a product in every step
            self._shift = projection.shift
        self._s_powers, speed_powers = np.array(list(polynomial)).T
        self._weights, self._matrices = speeds ** speed_powers[:, None], np.array(list(polynomial.values()))
        self._entries = self._varying.each(speeds) if self._varying else np.zeros((3, len(speeds), 0))

    def take(self, which: np.ndarray) -> "PencilAtSpeeds":
        some = copy(self)
        some._weights, some._entries = self._weights[:, which], self._entries[:, which]
        return some

    def factors(self, s: np.ndarray, derivative: bool = False) -> Factors:
        """Of Q(s), or of s Q'(s)."""
        one, square, (K, C, M) = np.full(len(s), 1.0 - derivative), (1 + derivative) * s * s, self._entries
        entries = C * s[:, None] if derivative else C * s[:, None] + K
        if self._varying and self._varying.has_mass:
            entries += M * square[:, None]
        powers = np.array([one, s, square - self._shift**2 * one])
        return Factors(one * bool(self._shift), powers[self._s_powers] * self._weights, entries)

    def forces(self, factors: Factors, y: np.ndarray, rows: slice) -> np.ndarray:
        """These rows of Q y. The coordinates may stop short of the basis."""
        matrices = self._matrices[:, rows, : len(y)]
        images = product(matrices.reshape(-1, len(y)), y).reshape(len(matrices), -1, y.shape[1])
        images *= factors.matrices[:, None]
        total = images[0]
        for image in images[1:]:
            total += image
        if factors.identity.any():
            total[: len(y[rows])] += y[rows]
        if self._varying:
            motions = product(self._on_varying[:, : len(y)], y[: self._on_varying.shape[1]])
            forces = product(self._on_varying[:, rows].T, self._varying.forces(factors.entries, motions))
            total[: len(forces)] += forces
        return total

    def diagonal(self, factors: Factors, rows: slice) -> np.ndarray:
        return factors.identity + self._matrices.diagonal(axis1=1, axis2=2).T[rows] @ factors.matrices

    def matrices(self, factors: Factors, size: int, border: int = 0) -> np.ndarray:
        """(size, size, columns) Q on the first vectors of the basis, with a border of zeros."""
        patterns = [np.eye(size)[None], self._matrices[:, :size, :size]]
        if self._varying:
            patterns.append(self._varying.patterns(padded(self._on_varying.T[:size], size).real.T))
        framed = np.zeros((sum(map(len, patterns)), size + border, size + border), dtype=self._matrices.dtype)
        framed[:, :size, :size] = np.concatenate(patterns)
        weights = np.vstack([factors.identity, factors.matrices, factors.entries.T])
        return product(framed.reshape(len(weights), -1).T, weights).reshape(size + border, size + border, -1)

    def bordered_inverses(self, s: np.ndarray, y: np.ndarray) -> np.ndarray:
        """(roots, size + 1, size) from the forces on the core to the changes in y and in log s."""
        size, bordered = len(y), self.matrices(self.factors(s), len(y), border=1)
        bordered[:size, size] = self.forces(self.factors(s, derivative=True), y, slice(size))
        bordered[size, :size] = y.conj()
        return np.linalg.inv(bordered.transpose(2, 0, 1))[..., :size]


@np.errstate(all="ignore")
def responses(pencil: PencilAtSpeeds, size: int, s: np.ndarray, loads: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Solves Q(s) y = loads, with a core of this size. Returns y, and whether each column has settled."""
    core, outer, factors, y = slice(size), slice(size, None), pencil.factors(s), np.zeros(loads.shape, dtype=complex)
    settled, yielding = np.zeros(len(s), dtype=bool), 1 / pencil.diagonal(factors, outer)
    try:
        inverses = np.linalg.inv(pencil.matrices(factors, size).transpose(2, 0, 1))
    except np.linalg.LinAlgError:
        return y, settled
    y[core] = (inverses @ loads[core].T[..., None])[..., 0].T
    for step in range(_MOST_STEPS // 3):
        y[outer] += (away := (loads[outer] - pencil.forces(factors, y if step else y[core], outer)) * yielding)
        y[core] += (within := (inverses @ (loads[core] - pencil.forces(factors, y, core)).T[..., None])[..., 0].T)
        settled = squares_of(away) + squares_of(within) <= _RESPONSE_STEP**2 * squares_of(y[core])
        if settled.mean() > 0.97:
            break
    return y, settled


def iterate(
    pencil: PencilAtSpeeds, inverses: np.ndarray, s: np.ndarray, y: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The roots, their coordinates, and whether each has settled, so that its last step was within the tolerance."""
    core, outer = slice(inverses.shape[2]), slice(inverses.shape[2], None)
    found, settled, active = (s.copy(), y.copy()), np.zeros(len(s), dtype=bool), np.arange(len(s))
    for step in range(1, _MOST_STEPS + 1):
        factors = pencil.factors(s)
        if step == 1:
            yielding = 1 / pencil.diagonal(factors, outer)
        away = pencil.forces(factors, y[core] if step == 1 and abs(y[outer]).max(initial=0) < 1e-12 else y, outer)
        away *= yielding
        y[outer] -= away
        within = (inverses @ pencil.forces(factors, y, core).T[..., None])[..., 0].T
        y[core] -= within[:-1]
        s = s * (1 - within[-1])
        squares = squares_of(away) + squares_of(within)
        done = (squares <= tolerance**2) & (abs(within[-1]) <= tolerance**1.5)
        if done.all() or done.sum() > max(len(done) / 3, 24) or step == _MOST_STEPS:
            found[0][active], found[1][:, active], settled[active] = s, y, done
            if done.all():
                break
            left = np.flatnonzero(~done)
            active, s, y, yielding = active[left], s[left], y.take(left, axis=1), yielding.take(left, axis=1)
            pencil, inverses = pencil.take(left), inverses[left]
    return *found, settled
