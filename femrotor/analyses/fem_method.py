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
from femrotor.solvers.arrays import product
from femrotor.solvers.crossings import crossings
from femrotor.solvers.eigen import Roots
from femrotor.solvers.growth import diverges, first_growing
from femrotor.solvers.rough import quick_lowest_roots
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

    def lowest(self, speed: float, count: int) -> ModeSet:
        self.check_modes(speed)
        return in_order(self.modes_of(quick_lowest_roots(self.space, speed, count)))

    def check_modes(self, speed: float) -> None:
        if speed and self.periodic:
            raise InputError(PERIODIC)

    def critical(self, order: float, low: float, high: float) -> ModeSet:
        if self.frame == "rotating":
            raise InputError(NO_CRITICAL_SPEEDS)
        return in_order(self.modes_of(crossings(self.space, order, low, high)))

    def diverges(self) -> bool:
        return diverges(self.space.projection)

    def may_grow(self, speed: float, radius: float, known: float = 0.0) -> bool:
        """Whether a root up to the radius seems to grow. Those up to `known` do not."""
        return not self.periodic and first_growing(self.space, [speed], radius, known) is not None

    def strain_energy(self, modes: ModeSet) -> np.ndarray:
        y, projection, varying = modes.coordinates, self.space.projection, self.space.pencil.varying
        energy = np.vecdot(y, y @ projection.matrices[0][: y.shape[1], : y.shape[1]])
        if varying:
            motions = projection.on_varying[:, : y.shape[1]] @ y.T
            energy = energy + np.vecdot(motions.T, varying.forces(varying.each(modes.speeds)[0], motions).T)
        return self.multiplicity * energy.real

    def similarity(self, first: ModeSet, second: ModeSet) -> np.ndarray:
        """The squared cosine between states, in strain plus kinetic energy. Undamped modes are orthogonal in it."""
        projection, split = self.space.projection, len(first.values)
        size = max(first.coordinates.shape[1], second.coordinates.shape[1])
        s, y = np.append(first.values, second.values), np.zeros((size, split + len(second.values)), complex)
        y[: first.coordinates.shape[1], :split] = first.coordinates.T
        y[: second.coordinates.shape[1], split:] = second.coordinates.T
        strain, mass = (y.T.conj() @ product(A[:size, :size], y) for A in (projection.matrices[0], projection.mass))
        products = abs(strain + s.conj()[:, None] * s * mass)
        sizes = products.diagonal()
        return products[:split, split:] ** 2 / (sizes[:split, None] * sizes[split:])

    def vectors(self, modes: ModeSet) -> np.ndarray:
        """(modes, unknowns) in the order of `assemble`."""
        return self.states(modes, self.space.pencil.size)

    def states(self, modes: ModeSet, rows: int | None = None) -> np.ndarray:
        """(modes, unknowns and strains)"""
        states = product(self.space.vectors[:rows, : modes.coordinates.shape[1]], modes.coordinates.T.astype(complex)).T
        return circular(states) if self.space.pencil.isotropic else states

    def modes_of(self, roots: Roots) -> ModeSet:
        """In the order given."""
        return ModeSet(roots.values, roots.speeds, roots.residuals, self._shapes, roots.coordinates.T, self._sampler[0])

    def _shapes(self, coordinates: np.ndarray) -> np.ndarray:
        sampling, used, sampler = self._sampler
        basis = self.space.vectors[used, : coordinates.shape[1]]
        shapes = product(sampler, product(basis, coordinates.T.astype(complex))).T
        return (circular(shapes) if self.space.pencil.isotropic else shapes).reshape(len(coordinates), len(sampling), 4)

    @cached_property
    def _sampler(self) -> tuple[Sampling, np.ndarray, sparse.csr_array]:
        """The samples of a shape, the pencil's unknowns that they depend on, and the matrix from those."""
        places, numbering = shape_places(self.rotor), self.numbering
        own = numbering.own_points()
        own_entries = (4 * (len(places) + own.point) + own.direction, own.rows, np.ones(len(own.rows)))
        lateral = self.motion == "lateral"
        groups = interpolation(self.mesh, places) if lateral else rod_interpolation(self.mesh, places, self.motion)
        rows, columns, values = map(np.concatenate, zip(own_entries, shape_entries(groups, numbering), strict=True))
        sampling, step = Sampling(places, own.places, own.owners), self.multiplicity
        kept = rows % step == 0
        used, columns = np.unique(columns[kept] // step, return_inverse=True)
        shape = (4 * len(sampling) // step, len(used))
        return sampling, used, sparse.csr_array((values[kept], (rows[kept] // step, columns)), shape)
