"""The restraint P, a positive stiffness that measures energy, and whose one factorisation makes every basis vector."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from femrotor.errors import InputError
from femrotor.solvers.factor import Entries, MixedForm, definite_factors, entries_of, strain_scales
from femrotor.solvers.pencil import Pencil

MECHANISM = (
    "the rotor can move in a way that meets neither stiffness nor inertia; "
    "add a bearing or support, or the mass or diametral inertia that is missing"
)


class MixedSolver:
    """Solves with  P = K + shift^2 M.

    `energy` is P on vectors (q, e). It is positive definite, and gives the inner product of the basis.
    """

    def __init__(self, pencil: Pencil) -> None:
        self.pencil, self.shift = pencil, _shift_of(pencil)
        # Any positive mass will do. Without its coupling, most loose unknowns stand alone and widen no band.
        rows, columns, masses = entries_of(pencil.mass)
        nodal = np.append(~pencil.loose, np.zeros(len(pencil.rigidity), dtype=bool))
        kept = (nodal[rows] & nodal[columns]) | ((rows == columns) & (rows < pencil.size))
        self.energy = pencil.terms[0].matrix + _some_entries(pencil.mass, rows, kept, self.shift**2 * masses)
        self._form = form = MixedForm(pencil, [entries_of(self.energy)])
        if (factors := form.factors(np.ones(1))) is None:
            raise InputError(MECHANISM)
        self._solve = factors.solve

    def solve(self, loads: np.ndarray) -> np.ndarray:
        """Columns (q, e) under loads that are forces on the unknowns followed by stresses on the strains."""
        return self._form.vectors(self._solve(self._form.forces(loads)))

    def compatible(self, columns: np.ndarray) -> np.ndarray:
        """The nearest columns with e = B q. Left alone, a solve's round-off would add up along a fine mesh."""
        return columns + self._form.vectors(self._solve(self._form.misfits(columns)))


def _shift_of(pencil: Pencil) -> float:
    """A frequency of the shaft's own, which is below its first bending one: far below, if a piece is very soft."""
    masses = abs(pencil.mass.diagonal()[: pencil.size])
    inertia = masses @ (pencil.scale * ~pencil.loose) ** 2 or masses @ pencil.scale**2
    return float(np.sqrt(strain_scales(pencil)[2] / inertia)) if inertia else 1.0


def with_tapers_restrained(pencil: Pencil) -> Pencil:
    """With the further stiffness inside the elements moved to the first term, if that stays positive.

    Left in a term of its own, every cone would add its directions to the basis.
    """
    index = next((k for k, term in enumerate(pencil.terms) if k and term.is_elastic), None)
    if index is None:
        return pencil
    restraint, further = pencil.terms[0].matrix, pencil.terms[index].matrix
    diagonal, (rows, columns, values) = restraint.diagonal(), entries_of(further)
    inner = (np.diff(restraint.indptr) == 1) & (diagonal > 0)
    inner[: pencil.size] &= pencil.loose
    moved = inner[rows] & inner[columns]
    if not moved.any() or not _is_positive(diagonal, (rows[moved], columns[moved], values[moved])):
        return pencil
    terms = list(pencil.terms)
    terms[0] = replace(terms[0], matrix=restraint + _some_entries(further, rows, moved, values))
    rest = replace(terms[index], matrix=_some_entries(further, rows, ~moved, values))
    terms[index : index + 1] = [] if moved.all() else [rest]
    return replace(pencil, terms=tuple(terms))


def _is_positive(diagonal: np.ndarray, entries: Entries) -> bool:
    """Whether the diagonal plus the symmetric entries is clearly positive definite."""
    used, rows = np.unique(entries[0], return_inverse=True)
    columns, own, roots = np.searchsorted(used, entries[1]), np.arange(len(used)), np.sqrt(diagonal[used])
    values = np.append(entries[2] / roots[rows] / roots[columns], 0 * roots + 0.9999)
    matrix = sparse.csc_array((values, (np.append(rows, own), np.append(columns, own))), (len(used),) * 2)
    try:
        lu = definite_factors(matrix)
    except RuntimeError:
        return False
    return bool((lu.perm_r == lu.perm_c).all() and (lu.U.diagonal() > 0).all())


def _some_entries(matrix: sparse.csr_array, rows: np.ndarray, kept: np.ndarray, values: np.ndarray) -> sparse.csr_array:
    ends = np.append(0, np.bincount(rows[kept], minlength=matrix.shape[0]).cumsum())
    return sparse.csr_array((values[kept], matrix.indices[kept], ends), matrix.shape)
