"""The finite-element method on one mesh, behind the calls that all methods share."""

from functools import cached_property

import numpy as np
from scipy import sparse

from femrotor.analyses.modeset import ModeSet, Sampling, circular, in_order, shape_positions
from femrotor.assembly import assemble_blocks, pencil_of
from femrotor.assembly.numbering import HELD
from femrotor.elements import blocks_of
from femrotor.elements.shaft import interpolation
from femrotor.mesh import Mesh
from femrotor.model import Rotor
from femrotor.solvers.crossings import crossings
from femrotor.solvers.eigen import Roots, diverges, lowest_roots
from femrotor.solvers.subspace import Subspace


class FemMethod:
    def __init__(self, rotor: Rotor, mesh: Mesh) -> None:
        self.rotor, self.mesh = rotor, mesh
        assembly = assemble_blocks(blocks_of(rotor, mesh), mesh.positions)
        self._numbering, pencil = assembly.numbering, pencil_of(assembly)
        del assembly  # on a fine mesh its matrices are worth freeing before the factorisation
        self._space = Subspace(pencil)
        self.multiplicity = 2 if pencil.isotropic else 1  # of each real root
        self.rigid_motions = self.multiplicity * self._space.projection.rigid
        self._sampled = np.zeros((0, 0))

    def lowest(self, speed: float, count: int, top_speed: float = 0.0) -> ModeSet:
        return self._modes(lowest_roots(self._space, speed, count, top_speed))

    def critical(self, order: float, low: float, high: float) -> ModeSet:
        return self._modes(crossings(self._space, order, low, high))

    def diverges(self, speed: float) -> bool:
        return diverges(self._space.projection, speed)

    def similarity(self, first: ModeSet, second: ModeSet) -> np.ndarray:
        """The squared cosine between states, in strain plus kinetic energy. Undamped modes are orthogonal in it."""
        projection, split = self._space.projection, len(first.values)
        s, y = np.append(first.values, second.values), np.zeros((split + len(second.values), len(self._space)), complex)
        y[:split, : first.coordinates.shape[1]] = first.coordinates
        y[split:, : second.coordinates.shape[1]] = second.coordinates
        products = y.conj() @ projection.matrices[0] @ y.T + np.outer(s.conj(), s) * (y.conj() @ projection.mass @ y.T)
        sizes = abs(products.diagonal())
        return abs(products[:split, split:]) ** 2 / np.outer(sizes[:split], sizes[split:])

    def vectors(self, modes: ModeSet) -> np.ndarray:
        """(modes, unknowns) in the order of `assemble`."""
        vectors = self._space.combine(modes.coordinates.T.astype(complex))[: self._space.pencil.size].T
        return circular(vectors) if self._space.pencil.isotropic else vectors

    def _modes(self, roots: Roots) -> ModeSet:
        sampling, sampler = self._sampler
        if len(self._sampled) != len(self._space):
            used = np.unique(sampler.indices)
            self._sampled = (sampler[:, used] @ self._space.vectors[used]).T
        coordinates = roots.coordinates.T
        shapes = coordinates @ self._sampled[: coordinates.shape[1]]
        shapes = circular(shapes) if self._space.pencil.isotropic else shapes.astype(complex)
        shapes = shapes.reshape(len(coordinates), len(sampling.weights), 4)
        return in_order(ModeSet(roots.values, roots.speeds, roots.residuals, shapes, coordinates, sampling))

    @cached_property
    def _sampler(self) -> tuple[Sampling, sparse.csr_array]:
        """The matrix from the pencil's unknowns to the samples of a shape."""
        positions = shape_positions(self.rotor)
        left, weights = interpolation(self.rotor, self.mesh, positions)
        # Axes: sample, deflection or tilt, the element's four coordinates in a plane, the plane.
        ends = np.hstack([self._numbering.shaft_rows(left + end) for end in (0, 1)]).reshape(-1, 1, 4, 2)
        samples = np.arange(4 * len(positions)).reshape(-1, 2, 1, 2)
        rows, columns, weights = (a.ravel() for a in np.broadcast_arrays(samples, ends, weights[..., None]))

        own, point, direction, own_positions = self._numbering.own_points()
        rows = np.append(rows, 4 * (len(positions) + point) + direction)
        columns, weights = np.append(columns, own), np.append(weights, np.ones(len(own)))
        sampling, step = Sampling(positions, own_positions), self.multiplicity
        kept = (columns != HELD) & (rows % step == 0)
        shape = (4 * len(sampling.weights) // step, self._space.pencil.size)
        return sampling, sparse.csr_array((weights[kept], (rows[kept] // step, columns[kept] // step)), shape)
