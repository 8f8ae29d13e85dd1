"""Responses on the mesh itself, from factors of the dynamic stiffness that all loads share.

A basis grows with each resonance and each load, and the cost of a solve on it with the cube of that.
"""

from functools import lru_cache, partial

import numpy as np

from femrotor.errors import SolverError
from femrotor.solvers.arrays import as_real, product
from femrotor.solvers.basis import Basis
from femrotor.solvers.factor import DynamicStiffness, Factors
from femrotor.solvers.operator import Weights, weights_at
from femrotor.solvers.response.balance import Points
from femrotor.solvers.response.harmonic import RESPONSE_GOAL
from femrotor.solvers.response.span import Space, Spans

_KEPT_ROWS = 150_000  # of all the factors that are kept
_AT_A_TIME = 40


class DirectSolver:
    def __init__(self, stiffness: DynamicStiffness, basis: Basis, many_loads: bool) -> None:
        self._stiffness, self._basis = stiffness, basis
        self._factors = lru_cache(many_loads * _KEPT_ROWS // stiffness.pencil.length)(partial(_factorised, stiffness))
        self._scale = np.sqrt(abs(basis.solver.energy.diagonal()))[:, None]

    def solve(self, spans: Spans, loads: np.ndarray, points: Points) -> np.ndarray:
        """(points, length) vectors (q, e), each with its residual checked."""
        directly, residuals = partial(self._directly, loads), partial(self._residuals, loads)
        return spans.solve(Space(self._basis.operator, loads, directly, residuals, self._scale, self._tidied), points)

    def grow_basis(self, responses: np.ndarray, points: Points) -> None:
        """Until it holds these responses and covers their range, as if they had been solved on it."""
        basis, stride = self._basis, len(responses) // _AT_A_TIME + 1
        for columns in (responses[start::stride].T for start in range(stride)):
            forces = product(basis.solver.energy, columns) / (RESPONSE_GOAL * self._sizes(columns))
            while forces.size:
                lacking, sizes = basis.corrections(forces)
                forces = forces[:, (sizes > 1) & bool(basis.extend(lacking[:, sizes > 1], 0.3).size)]
        basis.cover(abs(points.frequencies).max(), points.speeds.max())

    def _directly(self, loads: np.ndarray, points: Points) -> np.ndarray:
        form, weights = self._stiffness.form, weights_at(self._basis.pencil, points.s(), points.speeds)
        columns = form.forces(loads.astype(complex)) @ points.amounts.T
        for k in np.flatnonzero(columns.any(axis=0)):
            factors = self._factors(points.speeds[k], points.frequencies[k])
            columns[:, [k]] = factors.solve(columns[:, [k]]) if factors else 0
        if not (self._residuals(loads, weights, found := form.vectors(columns), points.amounts) <= RESPONSE_GOAL).all():
            raise SolverError("a response did not pass its residual check")
        return found

    def _residuals(self, loads: np.ndarray, weights: Weights, found: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        forces = self._basis.operator.apply(weights, found) - loads @ amounts.T
        return self._basis.deflections(forces) / self._sizes(found)

    def _sizes(self, columns: np.ndarray) -> np.ndarray:
        energies = np.einsum("ij,ij->j", parts := as_real(columns), self._basis.solver.energy @ parts)
        return np.sqrt(abs(energies[::2] + energies[1::2]) + 1e-280)

    def _tidied(self, columns: np.ndarray) -> np.ndarray:
        return as_real(self._basis.solver.compatible(as_real(columns))).view(complex)


def _factorised(stiffness: DynamicStiffness, speed: float, frequency: float) -> Factors | None:
    weights = weights_at(stiffness.pencil, np.array([1j * frequency]), np.array([speed]))
    return stiffness.form.factors(np.append(weights.terms, weights.entries))
