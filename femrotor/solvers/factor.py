"""Factorises sums of a pencil's matrices without ever forming K = B' D B + springs.

The strains stay unknowns of their own, beside the equations e = B q. That mixed matrix is as well conditioned on a fine
mesh as on a coarse one, and it gives strains that are accurate in their own right, where B q would be a difference of
nearly equal numbers.
"""

from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from femrotor.solvers.arrays import product, real_if_possible
from femrotor.solvers.operator import Weights
from femrotor.solvers.pencil import Pencil

_NARROW_BAND, _WIDEST_BAND = 40, 128
_EMPTIEST_BAND = 12  # its width over the entries of a row. A two-dimensional pattern leaves a band emptier.
Entries = tuple[np.ndarray, np.ndarray, np.ndarray]  # rows, columns and values


class Factors(NamedTuple):
    solve: Callable[[np.ndarray], np.ndarray]
    logarithm: Callable[[], complex]  # of the determinant, up to a constant of the pattern


class MixedForm:
    """The pattern and the scaled entries of some matrices on (q, e), for any sum of them.

    The first rows balance the forces on q, with the stresses gathered by B'. The others say that e = B q.
    """

    def __init__(self, pencil: Pencil, matrices: Iterable[Entries]) -> None:
        self._pencil, n, size = pencil, pencil.size, pencil.length
        strain_rows, strain_columns, strains = entries_of(pencil.strain)
        row_size, compliance, stiffness = strain_scales(pencil)
        self.row_scale = np.concatenate([pencil.scale / stiffness, 1 / row_size])
        self.column_scale = np.concatenate([pencil.scale, stiffness * compliance * row_size])
        own = np.arange(n, size)
        joining = np.append(n + strain_rows, own), np.append(strain_columns, own), np.append(strains, 0 * row_size - 1)
        rows, columns, values = [], [], []
        for part in chain((_gathered(pencil, *each) for each in matrices), [joining]):  # one at a time, to save memory
            rows.append(part[0].astype(np.int32))
            columns.append(part[1].astype(np.int32))
            values.append(part[2] * self.row_scale[part[0]] * self.column_scale[part[1]])
        self._starts, self._values = np.cumsum([0, *map(len, values)]), np.concatenate(values)
        del values
        self._lay_out(np.concatenate(rows), np.concatenate(columns))

    def _lay_out(self, rows: np.ndarray, columns: np.ndarray) -> None:
        pencil, (strain_rows, strain_columns, _) = self._pencil, entries_of(self._pencil.strain)
        n, size = pencil.size, pencil.length
        # Each strain goes amid the unknowns that it joins. Unknowns that stand alone go last, outside the band.
        middle = np.bincount(strain_rows, strain_columns, size - n) / np.maximum(np.diff(pencil.strain.indptr), 1)
        apart, joined = rows != columns, np.zeros(size, dtype=bool)
        joined[rows[apart]] = joined[columns[apart]] = True
        self._joined = int(joined.sum())
        self.order = np.argsort(np.where(joined, np.append(np.arange(n), middle), size), kind="stable")
        self._arrange(rows, columns)
        if self._band > _NARROW_BAND:  # something joins distant nodes, as a bearing between two shafts does
            self._narrow(rows, columns)
        self.is_wide = self._band > min(_WIDEST_BAND, max(_NARROW_BAND, _EMPTIEST_BAND * len(rows) / size))
        if not self.is_wide:
            height = 3 * self._band + 1  # of LAPACK's band storage
            columns = self._columns.astype(np.intp)
            slots = columns * (height - 1) + 2 * self._band + self._rows
            slots = np.where(columns < self._joined, slots, self._joined * (height - 1) + columns)
            shape = (self._joined * (height - 1) + size, len(self._starts) - 1)
            self._packing = sparse.csc_array((self._values, slots, self._starts), shape)
            del self._rows, self._columns

    def factors(self, weights: np.ndarray) -> Factors | None:
        """Of the sum with a weight for each matrix, on unknowns that are scaled and in `order`. None if singular."""
        weights, band, joined = np.append(weights, 1), self._band, self._joined
        if self.is_wide:
            values = self._values * np.repeat(weights, np.diff(self._starts))
            return _sparse_factors(sparse.csc_array((values, (self._rows, self._columns)), (len(self.order),) * 2))
        packed, alone = np.split(self._packing @ weights, [joined * (3 * band + 1)])
        factorise, substitute = lapack.get_lapack_funcs(("gbtrf", "gbtrs"), dtype=packed.dtype)
        lu, pivots, singular = factorise(packed.reshape(joined, 3 * band + 1).T, band, band, overwrite_ab=True)
        if singular or not alone.all():
            return None

        def solve(right: np.ndarray) -> np.ndarray:
            if joined:
                right[:joined] = substitute(lu, band, band, right[:joined], pivots)[0]
            right[joined:] /= alone[:, None]
            return right

        def logarithm() -> complex:
            return _log_product(np.append(lu[2 * band], alone), int((pivots != np.arange(joined)).sum()))

        return Factors(solve, logarithm)

    def forces(self, loads: np.ndarray) -> np.ndarray:
        """The right-hand sides for loads that are forces on the unknowns followed by stresses on the strains."""
        return product(self._to_forces, loads)

    def misfits(self, columns: np.ndarray) -> np.ndarray:
        """The right-hand sides that undo e - B q."""
        return self._to_misfits @ columns

    def vectors(self, solution: np.ndarray) -> np.ndarray:
        """The columns (q, e)."""
        vectors = solution.take(self.place, axis=0)
        vectors *= self.column_scale[:, None]
        return vectors

    @cached_property
    def _to_forces(self) -> sparse.csr_array:
        n, (rows, columns, strains) = self._pencil.size, entries_of(self._pencil.strain)
        return self._scaled(np.arange(n), columns, n + rows, strains)

    @cached_property
    def _to_misfits(self) -> sparse.csr_array:
        n, (rows, columns, strains) = self._pencil.size, entries_of(self._pencil.strain)
        return self._scaled(np.arange(n, len(self.order)), n + rows, columns, -strains)

    def _scaled(self, ones: np.ndarray, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> sparse.csr_array:
        """The matrix with these entries and ones on some of its diagonal, with its rows scaled and in order."""
        rows, columns, values = np.append(ones, rows), np.append(ones, columns), np.append(np.ones(len(ones)), values)
        size, rising = len(self.order), np.argsort(self.place[rows], kind="stable")
        ends = np.append(0, np.bincount(self.place[rows], minlength=size).cumsum())
        return sparse.csr_array(((values * self.row_scale[rows])[rising], columns[rising], ends), (size, size))

    def _arrange(self, rows: np.ndarray, columns: np.ndarray) -> None:
        self.place = np.empty(len(self.order), dtype=np.int32)
        self.place[self.order] = np.arange(len(self.order))
        self._rows, self._columns = self.place[rows], self.place[columns]
        self._band = int(abs(self._rows - self._columns).max(initial=0))

    def _narrow(self, rows: np.ndarray, columns: np.ndarray) -> None:
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        graph = sparse.csr_array((np.ones(len(rows)), (self._rows, self._columns)), (len(self.order),) * 2)
        order = reverse_cuthill_mckee(graph)
        order = np.append(order[order < self._joined], order[order >= self._joined])
        place = np.argsort(order)
        if abs(place[self._rows] - place[self._columns]).max() < self._band:
            self.order = self.order[order]
            self._arrange(rows, columns)


class DynamicStiffness:
    """Q(s, W) itself, factorised afresh at each point."""

    def __init__(self, pencil: Pencil) -> None:
        self.pencil = pencil

    def log_determinants(self, weights: Weights) -> np.ndarray:
        """Up to a constant. NaN where Q is singular."""
        each = map(self.form.factors, map(real_if_possible, np.hstack([weights.terms.T, weights.entries])))
        return np.array([factors.logarithm() if factors else np.nan for factors in each])

    @cached_property
    def form(self) -> MixedForm:
        matrices: Iterable[Entries] = (entries_of(term.matrix) for term in self.pencil.terms)
        if varying := self.pencil.varying:
            rows, columns = varying.rows[varying.left, None], varying.rows[varying.right, None]
            matrices = chain(matrices, zip(rows, columns, np.ones(rows.shape), strict=True))
        return MixedForm(self.pencil, matrices)


def entries_of(matrix: sparse.csr_array) -> Entries:
    return rows_of(matrix), matrix.indices, matrix.data


def rows_of(matrix: sparse.csr_array) -> np.ndarray:
    """The row of each stored entry."""
    return np.arange(matrix.shape[0]).repeat(matrix.indptr[1:] - matrix.indptr[:-1])


def definite_factors(matrix: sparse.csc_array) -> Any:
    """SuperLU's, with pivots on the diagonal. They are all positive if a symmetric matrix is positive definite."""
    from scipy.sparse.linalg import splu

    return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})


def _gathered(pencil: Pencil, rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> Entries:
    """With each row of a strain, which gives a stress, turned into the forces that B' makes of it."""
    B, stress = pencil.strain, rows >= pencil.size
    strains = rows[stress] - pencil.size
    counts = B.indptr[strains + 1] - B.indptr[strains]
    within = np.arange(counts.sum()) + np.repeat(B.indptr[strains] - counts.cumsum() + counts, counts)
    return (
        np.append(rows[~stress], B.indices[within]),
        np.append(columns[~stress], np.repeat(columns[stress], counts)),
        np.append(values[~stress], np.repeat(values[stress], counts) * B.data[within]),
    )


def strain_scales(pencil: Pencil) -> tuple[np.ndarray, np.ndarray, float]:
    """The size and the compliance of each row of B, and a stiffness to scale by."""
    rows, columns, values = entries_of(pencil.strain)
    row_size = np.sqrt(np.bincount(rows, (values * pencil.scale[columns]) ** 2, len(pencil.rigidity)))
    acting = row_size > 0
    row_size[~acting] = 1
    compliance = 1 / (pencil.rigidity * row_size**2)
    # Scaled by all the compliances in series, none exceeds B, so the pivoting never rebuilds K.
    return row_size, compliance, 1 / (compliance[acting].sum() or compliance.sum())


def _sparse_factors(matrix: sparse.csc_array) -> Factors | None:
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import splu

    try:
        lu = splu(matrix, "COLAMD")  # the strains need pivots off the diagonal, under which a symmetric order fills
    except RuntimeError:
        return None

    def logarithm() -> complex:
        size = matrix.shape[0]
        cycles = connected_components(sparse.csr_array((np.ones(size), (lu.perm_r, lu.perm_c))))[0]
        return _log_product(lu.U.diagonal(), size - cycles)

    return Factors(lu.solve, logarithm)


def _log_product(pivots: np.ndarray, swaps: int) -> complex:
    sizes = abs(pivots)
    return complex(np.log(sizes).sum(), np.angle((pivots / sizes).prod()) + np.pi * (swaps % 2))
