"""The finite-element method on one mesh, behind the calls that all methods share."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from femrotor.analyses.modeset import ModeSet, Sampling, circular, in_order, shape_places
from femrotor.assembly import Assembly, Nodes, assemble_blocks, pencil_of
from femrotor.assembly.numbering import HELD, Numbering
from femrotor.assembly.system import PERIODIC
from femrotor.block import SHAFT, Block
from femrotor.elements import blocks_of
from femrotor.elements.rod import rod_interpolation
from femrotor.elements.shaft import interpolation
from femrotor.errors import InputError
from femrotor.mesh import Mesh
from femrotor.model import Rotor
from femrotor.model.rotor import first_not_round
from femrotor.solvers.crossings import crossings
from femrotor.solvers.eigen import Roots, diverges, grows_below, lowest_roots
from femrotor.solvers.subspace import Subspace

NO_CRITICAL_SPEEDS = (
    "a rotor that is not round has unstable ranges of speed in place of critical speeds; stability finds them"
)


def assembly_of(
    blocks: Iterable[tuple[str, Block]], mesh: Mesh, motion: str, speed: float | None, parked: bool
) -> Assembly:
    nodes = Nodes(mesh.places, mesh.layout.positions(mesh.places), mesh.layout.shaft_at(mesh.places))
    return assemble_blocks(blocks, nodes, motion, speed, parked)


def shape_entries(groups: Iterable[Any], numbering: Numbering) -> tuple[np.ndarray, ...]:
    """Rows, columns and values of an interpolation's matrix, with four rows a place. Held unknowns are left out."""
    pieces = []
    for which, unknowns, weights in groups:
        place, component, unknown = np.nonzero(weights)
        under = numbering.rows(numbering.keys(SHAFT, unknowns))
        pieces.append((4 * which[place] + component, under[place, unknown], weights[place, component, unknown]))
    rows, columns, values = map(np.concatenate, zip(*pieces, strict=True))
    return rows[columns != HELD], columns[columns != HELD], values[columns != HELD]


class FemMethod:
    def __init__(
        self, rotor: Rotor, mesh: Mesh, motion: str, speed: float | None, parked: bool, real: bool = False
    ) -> None:
        """With a `speed`, coefficients that vary are taken there. `parked` and `real` are as in the assembler."""
        self.rotor, self.mesh, self.motion = rotor, mesh, motion
        assembly = assembly_of(blocks_of(rotor, mesh, motion), mesh, motion, speed, parked)
        self.numbering, pencil = assembly.numbering, pencil_of(assembly, real)
        self.frame = "rotating" if assembly.rotating or (motion == "lateral" and first_not_round(rotor)) else "fixed"
        self.periodic = pencil.is_periodic
        del assembly  # on a fine mesh its matrices are worth freeing before the factorisation
        self.space = Subspace(pencil)
        self.multiplicity = 2 if pencil.isotropic else 1  # of each real root
        self.rigid_motions = self.multiplicity * self.space.projection.rigid
        self._sampled = np.zeros((0, 0))

    def lowest(self, speed: float, count: int, top_speed: float = 0.0) -> ModeSet:
        if speed and self.periodic:
            raise InputError(PERIODIC)
        return self._modes(lowest_roots(self.space, speed, count, top_speed))

    def critical(self, order: float, low: float, high: float) -> ModeSet:
        if self.frame == "rotating":
            raise InputError(NO_CRITICAL_SPEEDS)
        return self._modes(crossings(self.space, order, low, high))

    def diverges(self) -> bool:
        return diverges(self.space.projection)

    def may_grow(self, speed: float, radius: float) -> bool:
        return not self.periodic and grows_below(self.space.projection, speed, radius)

    def strain_energy(self, modes: ModeSet) -> np.ndarray:
        y, projection, varying = modes.coordinates, self.space.projection, self.space.pencil.varying
        energy = np.vecdot(y, y @ projection.matrices[0][: y.shape[1], : y.shape[1]])
        if varying:
            motions = projection.on_varying[:, : y.shape[1]] @ y.T
            energy = energy + np.vecdot(motions, varying.forces(varying.over(modes.speeds)[:, 0, 0], motions), axis=0)
        return self.multiplicity * energy.real

    def similarity(self, first: ModeSet, second: ModeSet) -> np.ndarray:
        """The squared cosine between states, in strain plus kinetic energy. Undamped modes are orthogonal in it."""
        projection, split = self.space.projection, len(first.values)
        s, y = np.append(first.values, second.values), np.zeros((split + len(second.values), len(self.space)), complex)
        y[:split, : first.coordinates.shape[1]] = first.coordinates
        y[split:, : second.coordinates.shape[1]] = second.coordinates
        products = y.conj() @ projection.matrices[0] @ y.T + np.outer(s.conj(), s) * (y.conj() @ projection.mass @ y.T)
        sizes = abs(products.diagonal())
        return abs(products[:split, split:]) ** 2 / np.outer(sizes[:split], sizes[split:])

    def vectors(self, modes: ModeSet) -> np.ndarray:
        """(modes, unknowns) in the order of `assemble`."""
        vectors = self.space.combine(modes.coordinates.T.astype(complex))[: self.space.pencil.size].T
        return circular(vectors) if self.space.pencil.isotropic else vectors

    def _modes(self, roots: Roots) -> ModeSet:
        sampling, sampler = self._sampler
        if len(self._sampled) != len(self.space):
            used = np.unique(sampler.indices)
            self._sampled = (sampler[:, used] @ self.space.vectors[used]).T
        coordinates = roots.coordinates.T
        shapes = coordinates @ self._sampled[: coordinates.shape[1]]
        shapes = circular(shapes) if self.space.pencil.isotropic else shapes.astype(complex)
        shapes = shapes.reshape(len(coordinates), len(sampling), 4)
        return in_order(ModeSet(roots.values, roots.speeds, roots.residuals, shapes, coordinates, sampling))

    @cached_property
    def _sampler(self) -> tuple[Sampling, sparse.csr_array]:
        """The matrix from the pencil's unknowns to the samples of a shape."""
        places, numbering = shape_places(self.rotor), self.numbering
        own = numbering.own_points()
        own_entries = (4 * (len(places) + own.point) + own.direction, own.rows, np.ones(len(own.rows)))
        lateral = self.motion == "lateral"
        groups = interpolation(self.mesh, places) if lateral else rod_interpolation(self.mesh, places, self.motion)
        rows, columns, values = map(np.concatenate, zip(own_entries, shape_entries(groups, numbering), strict=True))
        sampling, step = Sampling(places, own.places, own.owners), self.multiplicity
        kept = rows % step == 0
        shape = (4 * len(sampling) // step, self.space.pencil.size)
        return sampling, sparse.csr_array((values[kept], (rows[kept] // step, columns[kept] // step)), shape)
