"""The equations of a steady response, and their dense solution on a basis.

With coefficients in cos 2Wt and sin 2Wt, a load of frequency w drives the harmonics w + 2 k W, for k from -H to H.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from femrotor.errors import InputError
from femrotor.solvers.arrays import product
from femrotor.solvers.basis import Basis
from femrotor.solvers.operator import Operator, full_operator, weights_at
from femrotor.solvers.pencil import Pencil

_CHUNK_ENTRIES = 1_000_000


class Points(NamedTuple):
    speeds: np.ndarray
    frequencies: np.ndarray  # w, with its sign
    amounts: np.ndarray  # (points, loads) of each column of the loads

    def take(self, which: np.ndarray) -> "Points":
        return Points(self.speeds[which], self.frequencies[which], self.amounts[which])

    def s(self, harmonic: int = 0) -> np.ndarray:
        return 1j * (self.frequencies + 2 * harmonic * self.speeds)


class Balance:
    """Responses are coordinates as (points, harmonics, basis)."""

    def __init__(self, basis: Basis) -> None:
        self._basis, self.harmonics = basis, 2 * basis.pencil.is_periodic
        # By the step from the harmonic that moves to the one that takes the forces.
        self._full = {step: full_operator(_coupling(basis.pencil, step)) for step in (-1, 1) if self.harmonics}
        self._full[0] = basis.operator
        self._projected = dict[int, Operator]()

    def chunks(self, indices: np.ndarray, entries: int) -> Iterator[np.ndarray]:
        """Of points that each need this many numbers for a harmonic."""
        size = max(_CHUNK_ENTRIES // (max(entries, 1) * (2 * self.harmonics + 1)), 1)
        return (indices[start : start + size] for start in range(0, len(indices), size))

    def on_basis(self, loads: np.ndarray) -> np.ndarray:
        rows = np.flatnonzero(loads.any(axis=1))
        return product(self._basis.vectors[rows].T, loads[rows].astype(complex))

    def unbalanced(self, loads: np.ndarray, points: Points, y: np.ndarray) -> np.ndarray:
        """The forces that the responses leave over, with a block of columns for each harmonic."""
        H = self.harmonics
        left = np.zeros((len(loads), 2 * H + 1, len(y)), dtype=complex)
        left[:, H] = loads @ points.amounts.T
        for k in range(-H, H + 1):
            shapes = self._basis.combine(y[:, H + k].T)
            for step, operator in self._full.items():
                if abs(k + step) <= H:
                    weights = weights_at(operator.pencil, points.s(k), points.speeds)
                    left[:, H + k + step] -= operator.apply(weights, shapes)
        return left.reshape(len(loads), -1)

    def solve(self, loads: np.ndarray, points: Points) -> np.ndarray:
        basis = self._basis
        if self._projected.get(0) is not basis.projection:
            self._projected = {step: full.on(basis.vectors) for step, full in self._full.items() if step}
            self._projected[0] = basis.projection
        right = (points.amounts @ self.on_basis(loads).T)[..., None]
        y = np.zeros((len(right), 2 * self.harmonics + 1, len(basis)), dtype=complex)
        for chunk in self.chunks(np.arange(len(y)), len(basis) ** 2) if y.size else ():
            y[chunk] = self._off_resonance(points.take(chunk), right[chunk])
        return y

    def _off_resonance(self, points: Points, right: np.ndarray) -> np.ndarray:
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
            return self._projected[step].at(points.s(harmonic), points.speeds)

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


def _coupling(pencil: Pencil, step: int) -> Pencil:
    """The pencil whose Q gives the forces on the next harmonic up (1) or down (-1)."""
    shares = np.array([0, 0.5, -0.5j * step])
    nothing = replace(pencil.terms[0], matrix=sparse.csr_array(pencil.terms[0].matrix.shape))
    terms = [replace(term, unit=shares[wave] * term.unit) for wave, term in pencil.periodic_terms]
    whole, varying = pencil.varying, None
    if whole and whole.periodic:
        varying = replace(
            whole, over=lambda speeds: np.tensordot(shares, whole.kept(speeds), (0, 1))[:, None], _kept={}, _largest={}
        )
    return replace(pencil, terms=(nothing, *terms), periodic=(), varying=varying)
