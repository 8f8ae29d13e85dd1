"""A real basis that grows until the roots projected on it are those of the full problem.

Two tests make it grow. A root's residual shows what its shape lacks. Random probes show whether anything outside the
basis is slow enough to hide a root. The basis is orthonormal in the energy P of the mixed solver.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from femrotor.errors import InputError, SolverError
from femrotor.solvers.arrays import as_real, product
from femrotor.solvers.eigen.projected import CREEP, Projection, triangular_inverse
from femrotor.solvers.operator import full_operator
from femrotor.solvers.pencil import Pencil, Term
from femrotor.solvers.restraint import MECHANISM, MixedSolver, with_tapers_restrained
from femrotor.solvers.rigid import unstrained_motions

# Outside the basis, all other terms together must stay below this share of the energy P.
_QUIET = 0.15
_QUIET_STEPS = 4
_COUPLING = 0.03
_HARMLESS_GAIN = 1e4  # round-off in a response this large cannot pass for one of order one
_MOST_VECTORS, _MOST_BYTES = 3000, 4e9
_FEW_UNKNOWNS, _SHORT = 24, 5000


class Basis:
    def __init__(self, pencil: Pencil) -> None:
        rigid, unstrained = unstrained_motions(pencil)
        self.pencil = pencil = with_tapers_restrained(pencil)
        self.solver, self.operator = MixedSolver(pencil), full_operator(pencil)
        self._random = np.random.default_rng(0)
        self._block = 1 if pencil.isotropic else 2
        self._varying = pencil.varying.rows if pencil.varying else np.zeros(0, dtype=int)
        self._loaded = np.union1d(pencil.touched_by(list(pencil.terms[1:])), self._varying)
        self._probed = [term for term in pencil.terms[1:] if not term.viscous]
        self._covered = self._excited = (0.0, 0.0)  # each a radius and a speed
        self.recounts = 0
        self.residual_bound: Any = None  # the latest
        self.complete = False  # whether the basis spans the response to every load that the terms can make
        self._rows = np.zeros((0, pencil.length))  # the basis, a vector a row, with room to grow
        nothing = [np.zeros((0, 0)) for _ in pencil.terms]
        self.projection = Projection(pencil, nothing, np.zeros((len(self._varying), 0)), 0, self.solver.shift)

        if rigid.size:
            self._add_rigid(rigid)
        if unstrained.size > rigid.size:
            # On soft bearings these are nearly modes, whose small energy would be lost in a sum of strained vectors.
            further = self._outside(self._normalised(unstrained))
            self._append(self._dominant(further, 1e-3, _MOST_VECTORS)[0], unstrained=True)
        if pencil.varying:  # then nothing outside the basis moves those unknowns, whatever their coefficients
            self._add_static(self._varying)

    def __len__(self) -> int:
        return len(self.projection.matrices[0])

    @property
    def vectors(self) -> np.ndarray:
        return self._rows[: len(self)].T

    @property
    def is_short(self) -> bool:
        """Whether a full solve is cheap beside the dense eigenproblem, so that more of them are the better bargain."""
        return self._rows.shape[1] <= _SHORT

    def combine(self, coordinates: np.ndarray, rows: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The columns (q, e) with these coordinates, which may date from when the basis was smaller."""
        return product(self._rows[: len(coordinates), rows].T, coordinates)

    def grow_to(self, size: int) -> None:
        """Add a Krylov sequence of inertia loads from a random start, which holds the lowest modes at rest."""
        if not self.complete and max(size, _FEW_UNKNOWNS) >= len(self._loaded):
            self._span_everything()
        newest = self.vectors[:, :0]
        while not self.complete and len(self) < size:
            width = max(self._block, size // (4 if self.is_short and not self.pencil.conservative else 16))
            loads = self.pencil.mass @ newest if newest.size else self._random_loads(self.solver.shift, 0.0, width)
            images = self._respond(loads)
            fresh, newest = not newest.size, self.extend(self._normalised(images), 0.0)
            if fresh and not newest.size:
                return

    def static_response(self, loads: np.ndarray) -> np.ndarray:
        """The vector (q, e) that the stiffness at rest holds against a vector of loads."""
        stiffness = [term.matrix for term in self.pencil.terms if term.s_power == term.speed_power == 0]
        rigid, loads = self.projection.rigid, loads[:, None]
        size = self._norms(self.solver.solve(loads))[0]
        if (abs(self.vectors[:, :rigid].T @ loads) > 1e-9 * size).any():
            raise InputError("nothing holds the rotor against its loads; add bearings or supports")
        for _ in range(200):
            flexible, K = self.vectors[:, rigid:], self.projection.coefficient(0, 0.0)[rigid:, rigid:]
            response = flexible @ np.linalg.solve(K, flexible.T @ loads)
            corrections = self._respond(loads - sum(matrix @ response for matrix in stiffness))
            if not self.extend(corrections, 1e-14 * size).size:
                return response[:, 0]
        raise SolverError("the static solution did not converge; check the model's values")

    def add_responses(self, terms: list[Term]) -> None:
        """Add the static response to a force on each unknown that these terms act on, and what its inertia excites."""
        newest = self._add_static(self.pencil.touched_by(terms))
        for _ in range(3):
            if newest.size:
                newest = self.extend(self._normalised(self._respond(self.pencil.mass @ newest)), 0.0)

    def covers(self, radius: float, speed: float) -> bool:
        return self.complete or (radius <= self._covered[0] and speed <= self._covered[1])

    def cover(self, radius: float, speed: float) -> bool:
        """Make sure that no root with |s| <= radius hides outside the basis, up to this speed. True if it grew."""
        if self.covers(radius, speed):
            return False
        radius, speed = max(radius, self._covered[0]), max(speed, self._covered[1])
        self._covered = (radius, speed)
        before, quiet, width = len(self), 0, 2 * self._block
        softening = 1 - min(radius * self.pencil.relaxation_time, CREEP)  # of a decaying shape, by internal damping
        weights = [abs(term.factor(max(radius, self.solver.shift), speed)) / softening for term in self._probed]
        probes, quiet_gain = self.vectors[:, :0], _QUIET / 2**self.recounts
        while quiet < _QUIET_STEPS and not self.complete:
            if not probes.size:
                probes = self._dominant(self._respond(self._random_loads(radius, speed, width)), 0.0, width)[0]
            terms = zip(self._probed, weights, strict=True)
            loads = np.hstack([weight * (term.matrix @ probes) for term, weight in terms if weight] or [0 * probes])
            probes, gains = self._dominant(self._gains(loads), 0.0, width)
            quiet += 1
            if gains.size and gains[0] > quiet_gain:
                self._append(probes[:, gains > quiet_gain / 2])
                probes, quiet, width = probes[:, :0], 0, max(width, len(self) // 4)
                if len(self) >= len(self._loaded):
                    self._span_everything()
        return len(self) > before

    def probe_again(self) -> None:
        """Makes the next covering start afresh and go further."""
        self._covered = self._excited = (0.0, 0.0)
        self.recounts += 1

    def correct(self, corrections: np.ndarray) -> None:
        """Add what some shapes lack, in units of the goal for their residuals."""
        self.extend(self._outside(as_real(corrections)), 0.3)

    def add_excited(self, coordinates: np.ndarray, radius: float, speed: float) -> bool:
        """Add what these shapes excite outside the basis up to this radius and speed. True if there was any."""
        if radius <= self._excited[0] and speed <= self._excited[1]:
            return False
        shapes, self._excited = self.combine(coordinates), (radius, speed)
        weighted = [abs(term.factor(radius, speed)) * (term.matrix @ shapes) for term in self._probed]
        return bool(weighted and not self.complete and self.extend(self._gains(np.hstack(weighted)), _COUPLING).size)

    def deflections(self, loads: np.ndarray) -> np.ndarray:
        """The size in energy of the whole response to each column of loads."""
        return np.linalg.norm(self._norms(self.solver.solve(as_real(loads))).reshape(loads.shape[1], -1), axis=1)

    def corrections(self, loads: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What the response to each column of loads has outside the basis, and its size in energy."""
        outside = self._respond(as_real(loads))
        return outside.view(loads.dtype), np.linalg.norm(self._norms(outside).reshape(loads.shape[1], -1), axis=1)

    def extend(self, directions: np.ndarray, floor: float) -> np.ndarray:
        """Add the main directions, larger than the floor, among columns that lie outside the basis. Returns them."""
        return self._append(self._dominant(as_real(directions), floor, _MOST_VECTORS)[0])

    def _respond(self, loads: np.ndarray) -> np.ndarray:
        """The response to the loads outside the basis.

        The inside part is taken from the loads, not from the response. Subtracting nearly equal responses would
        leave strains that do not match their displacements.
        """
        return self._outside(self.solver.solve(self.deflated(loads)))

    def _gains(self, loads: np.ndarray) -> np.ndarray:
        """As `_respond`, where only a response of order one matters, so that round-off mostly does not."""
        inside = self.vectors.T @ loads
        responses = self.solver.solve(loads - self.solver.energy @ (self.vectors @ inside))
        return responses if abs(inside).max(initial=0) < _HARMLESS_GAIN else self._outside(responses)

    def deflated(self, loads: np.ndarray) -> np.ndarray:
        """The loads, less the part whose response lies in the basis."""
        return loads - self.solver.energy @ (self.vectors @ (self.vectors.T @ loads))

    def _outside(self, columns: np.ndarray) -> np.ndarray:
        """The columns less their part inside the basis; zero where little but round-off is left."""
        forces = self.solver.energy @ columns
        inside = self.vectors.T @ forces
        left = _dots(inside, inside) < (1 - 1e-8) * _dots(columns, forces)
        return (columns - self.vectors @ inside) * left

    def _norms(self, columns: np.ndarray) -> np.ndarray:
        return np.sqrt(abs(_dots(columns, self.solver.energy @ columns)))

    def _normalised(self, columns: np.ndarray) -> np.ndarray:
        norms = self._norms(columns)
        return columns / np.where(norms, norms, 1)

    def _dominant(self, columns: np.ndarray, floor: float, most: int) -> tuple[np.ndarray, np.ndarray]:
        """The leading singular vectors and values of the columns. Weak ones wait for a later round."""
        squares, mixes = np.linalg.eigh(columns.T @ (self.solver.energy @ columns))
        sizes = np.sqrt(np.maximum(squares[::-1][:most], 0))
        sizes = sizes[sizes > max(floor, 1e-3 * sizes.max(initial=0))]
        return columns @ (mixes[:, ::-1][:, : len(sizes)] / sizes), sizes

    def _append(self, new: np.ndarray, unstrained: bool = False) -> np.ndarray:
        if not new.size:
            return new
        if not unstrained:
            new = self.solver.compatible(new)
        forces = self.solver.energy @ new
        inside = self.vectors.T @ forces
        tidy = triangular_inverse(np.linalg.cholesky(new.T @ forces - inside.T @ inside))
        new = (new - self.vectors @ inside) @ tidy.T

        old, size = len(self), len(self) + new.shape[1]
        if size > _MOST_VECTORS or size * len(new) * 8 > _MOST_BYTES:
            raise SolverError("the range asked for holds too many modes; ask for fewer, or use a coarser mesh")
        if size > len(self._rows):
            rows, self._rows = self._rows, np.empty((max(2 * size, 96), len(new)))  # pages cost nothing until used
            self._rows[:old] = rows[:old]
        self._rows[old:size] = new.T
        matrices = []
        for term, previous in zip(self.pencil.terms, self.projection.matrices, strict=True):
            matrix = np.empty((size, size))
            matrix[:old, :old] = previous
            matrix[:, old:] = self._rows[:size] @ (term.matrix @ new)
            matrix[old:, :old] = term.symmetry * matrix[:old, old:].T
            matrices.append(matrix)
        self.projection = replace(self.projection, matrices=matrices, on_varying=self._rows[:size, self._varying].T)
        return new

    def _add_rigid(self, motions: np.ndarray) -> None:
        inertias = np.linalg.eigvalsh(motions.T @ (self.pencil.mass @ motions))
        if inertias[0] <= 1e-13 * inertias[-1]:
            raise InputError(MECHANISM)
        self._append(motions, unstrained=True)
        self.projection = replace(self.projection, rigid=len(self))

    def _random_loads(self, radius: float, speed: float, count: int) -> np.ndarray:
        """Loads that excite each mode in step with how slow it is, however light."""
        size = np.zeros(self._rows.shape[1])
        for term, row_size in zip(self.pencil.terms[1:], self.pencil.row_sizes[1:], strict=True):
            size += abs(term.factor(radius, speed or radius)) * row_size * (not term.viscous)
        return np.sqrt(size)[:, None] * self._random.uniform(-1, 1, (len(size), count))

    def _span_everything(self) -> None:
        """Add the response to a force on every unknown with inertia, damping or the like: an exact condensation."""
        self._add_static(self._loaded)
        self.complete = True

    def _add_static(self, unknowns: np.ndarray) -> np.ndarray:
        """Add the response to a force on each of these unknowns. Returns the new vectors."""
        before, loads = len(self), np.zeros((self._rows.shape[1], len(unknowns)))
        loads[unknowns, np.arange(len(unknowns))] = 1
        norms = self._norms(self.solver.solve(loads))
        while self.extend(self._respond(loads / norms), 1e-13).size:
            pass
        return self.vectors[:, before:]


def _dots(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->j", left, right)
