"""Evaluates Q(s, W) at many points at once, on the full vectors (q, e) or on a basis."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from femrotor.solvers.arrays import product
from femrotor.solvers.pencil import Pencil


class Weights(NamedTuple):
    """Q at some points, as a factor for each of the pencil's terms and a value for each entry that varies."""

    terms: np.ndarray  # (terms, points)
    entries: np.ndarray  # (points, entries)

    def take(self, which: np.ndarray | slice) -> "Weights":
        return Weights(self.terms[:, which], self.entries[which])


def weights_at(pencil: Pencil, s: np.ndarray, speeds: np.ndarray, derivative: bool = False) -> Weights:
    """Of Q(s), or of dQ/ds."""
    powers = np.array([0 * s, 0 * s + 1, 2 * s] if derivative else [0 * s + 1, s, s * s])
    terms = np.array([powers[term.s_power] * (term.unit * speeds**term.speed_power) for term in pencil.terms])
    (K, C, M), s = pencil.varying.each(speeds) if pencil.varying else np.zeros((3, len(speeds), 0)), s[:, None]
    return Weights(terms, C + 2 * s * M if derivative else K + s * (C + s * M))


@dataclass(frozen=True, eq=False)
class Operator:
    pencil: Pencil
    matrices: list[Any]  # one for each term
    on_varying: Any  # from coordinates to the motion of the unknowns whose coefficients vary with the speed

    def apply(self, weights: Weights, y: np.ndarray) -> np.ndarray:
        """The forces Q y, with each complex column at its own point."""
        total = self.varying_forces(weights, y) if self.pencil.varying else None
        for k, matrix in self._summed.items():
            forces = product(matrix, y)
            if k:  # the weight of the first term is 1, or 0 in a derivative
                forces *= weights.terms[k]
            elif not weights.terms[0].any():
                forces[:] = 0
            total = forces if total is None else np.add(total, forces, out=total)
        assert total is not None
        return total

    def varying_forces(self, weights: Weights, y: np.ndarray) -> np.ndarray:
        """Of the entries that vary with the speed alone."""
        if not self.pencil.varying:
            return np.zeros(y.shape, dtype=complex)
        return product(self.on_varying.T, self.pencil.varying.forces(weights.entries, product(self.on_varying, y)))

    def coefficients(self, speeds: np.ndarray, mixes: np.ndarray) -> np.ndarray:
        """(speeds, mixes, size, size) sums of K, C and M on a basis. `mixes` is (3, mixes), or that for each speed."""
        terms, varying = [self.pencil.terms[k] for k in self._summed], self.pencil.varying
        factors = np.array([term.unit * speeds**term.speed_power for term in terms]).T[..., None]
        shares = factors * mixes[..., [term.s_power for term in terms], :]
        size, shares = len(self.matrices[0]), shares.mT.reshape(-1, len(terms))
        if shares.dtype.kind == "c" and self._flattened.dtype.kind == "f":
            total = np.ascontiguousarray(product(self._flattened.T, shares.T).T)
        else:
            total = shares @ self._flattened
        total = total.reshape(len(speeds), mixes.shape[-1], size, size)
        if varying:
            further = varying.projected(mixes.mT @ varying.kept(speeds)[:, 0], self.on_varying)
            total = np.add(total, further, out=further if further.dtype.kind == "c" else total)
        return total

    def at(self, s: np.ndarray, speeds: np.ndarray) -> np.ndarray:
        """(points, size, size) Q itself on a basis."""
        return self.coefficients(speeds, s[:, None, None] ** np.arange(3)[:, None])[:, 0]

    def on(self, directions: np.ndarray) -> Self:
        """On these orthonormal columns of coordinates."""
        matrices = [directions.conj().T @ (matrix @ directions) for matrix in self.matrices]
        return replace(self, matrices=matrices, on_varying=self.on_varying @ directions)

    @cached_property
    def _summed(self) -> dict[int, Any]:
        """On a basis, terms that have the same weight are added up, under the index of the first."""
        if sparse.issparse(self.matrices[0]):
            return dict(enumerate(self.matrices))
        kinds, summed = [(term.s_power, term.speed_power, term.unit) for term in self.pencil.terms], dict[int, Any]()
        for kind, matrix in zip(kinds, self.matrices, strict=True):
            first = kinds.index(kind)
            summed[first] = summed[first] + matrix if first in summed else matrix
        return summed

    @cached_property
    def _flattened(self) -> np.ndarray:
        return np.array([matrix.ravel() for matrix in self._summed.values()])


def full_operator(pencil: Pencil) -> Operator:
    rows = pencil.varying.rows if pencil.varying else np.zeros(0, dtype=int)
    selection = sparse.csr_array((np.ones(len(rows)), rows, np.arange(len(rows) + 1)), (len(rows), pencil.length))
    return Operator(pencil, [term.matrix for term in pencil.terms], selection)
