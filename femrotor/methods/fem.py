"""The finite-element method on one mesh, behind the calls that all methods share."""

from collections.abc import Iterable
from copy import copy
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from femrotor.assembly import Assembly, assemble_blocks, pencil_of
from femrotor.assembly.numbering import HELD
from femrotor.assembly.system import PERIODIC
from femrotor.block import SHAFT, Block
from femrotor.elements import joined_blocks
from femrotor.elements.joins import joined_to
from femrotor.elements.shaft import same_interiors
from femrotor.errors import InputError
from femrotor.mesh import Mesh
from femrotor.methods.modes import ModeSet, Sampling, circular, in_order
from femrotor.methods.sampler import Sampler, sampling_of, with_all_shapes
from femrotor.methods.uniform_vectors import nodes_of, on_uniform_mesh
from femrotor.model import Rotor
from femrotor.model.rotor import first_not_round
from femrotor.solvers.arrays import product
from femrotor.solvers.basis import Basis
from femrotor.solvers.eigen.carried import Carrier, contains
from femrotor.solvers.eigen.count import RootCounter
from femrotor.solvers.eigen.growth import diverges, growing_sizes
from femrotor.solvers.eigen.roots import Roots
from femrotor.solvers.eigen.solve import Solver
from femrotor.solvers.factor import DynamicStiffness
from femrotor.solvers.pencil import Pencil
from femrotor.solvers.speeds.crossings import crossings

NO_CRITICAL_SPEEDS = (
    "a rotor that is not round has unstable ranges of speed in place of critical speeds; stability finds them"
)


def assembly_of(blocks: Iterable[tuple[str, Block]], mesh: Mesh, speed: float | None, parked: bool) -> Assembly:
    return assemble_blocks(blocks, nodes_of(mesh), speed, parked)


class FemMethod:
    largest_root = 0.0  # the |s| of the checked roots that it has given

    def __init__(
        self,
        rotor: Rotor,
        mesh: Mesh,
        motion: str,
        speed: float | None,
        parked: bool,
        real: bool = False,
        coarser: "FemMethod | None" = None,
    ) -> None:
        """With a `speed`, coefficients that vary are taken there. `parked` and `real` are as in the assembler.

        A method that is made to check the mesh of a `coarser` one carries that one's roots and repeats its count.
        """
        joined = joined_to(rotor, mesh, motion)
        if real:  # The responses load and read the lateral motion alone.
            joined.refuse_if_joined()
        self.rotor, self.mesh, self.motions = rotor, mesh, joined.motions
        self.motion = motion = joined.motions[0]
        assembly = assembly_of(joined_blocks(rotor, mesh, joined), mesh, speed, parked)
        self.numbering, pencil = assembly.numbering, pencil_of(assembly, real)
        self.frame = "rotating" if assembly.rotating or (motion == "lateral" and first_not_round(rotor)) else "fixed"
        self.periodic, self.sense = pencil.is_periodic, assembly.sense
        self.own, self.speed, self._coarser = assembly.own, speed, coarser
        del assembly, joined  # on a fine mesh their matrices are worth freeing before the factorisation
        self.pencil, self.stiffness = pencil, DynamicStiffness(pencil)
        self._seen: WeakKeyDictionary[ModeSet, tuple[np.ndarray, np.ndarray, np.ndarray]] = WeakKeyDictionary()
        self.multiplicity = 2 if pencil.isotropic else 1  # of each real root
        self.carried_roots: list[np.ndarray] = []  # the values and speeds of each call of `carried`, as two rows

    @cached_property
    def solver(self) -> Solver:
        return Solver(self.stiffness)

    @property
    def basis(self) -> Basis:
        return self.solver.basis

    @property
    def has_creeping_roots(self) -> bool:
        return bool(self.pencil.relaxation_time)

    @property
    def rigid_motions(self) -> int:
        return self.multiplicity * self.basis.projection.rigid

    def with_pencil(self, pencil: Pencil) -> "FemMethod":
        """For another pencil on the same unknowns."""
        other = copy(self)
        other.pencil, other.solver = pencil, Solver(stiffness := DynamicStiffness(pencil))
        other.stiffness = stiffness
        return other

    def lowest(self, speed: float, count: int) -> ModeSet:
        return self.lowest_at(np.array([speed], dtype=float), count)[0]

    def lowest_at(self, speeds: np.ndarray, count: int, counted: bool = True) -> list[ModeSet]:
        """At each of these ascending speeds, as the solver's `lowest`."""
        self.check_modes(speeds[-1])
        return [in_order(self.modes_of(roots)) for roots in self.solver.lowest(speeds, count, counted)]

    def check_modes(self, speed: float) -> None:
        if speed and self.periodic:
            raise InputError(PERIODIC)

    def critical(self, order: float, low: float, high: float) -> ModeSet:
        if self.frame == "rotating":
            raise InputError(NO_CRITICAL_SPEEDS)
        return in_order(self.modes_of(crossings(self.solver, order, low, high)))

    def carried(self, values: np.ndarray, speeds: np.ndarray) -> np.ndarray | None:
        """How far the roots of the coarser mesh move on this one, and their slopes. None if it takes a new search."""
        if not self._carrier:
            return None
        self.carried_roots.append(np.array([values, speeds]))
        return self._carrier(values, speeds)

    def worst_resolved(self, modes: ModeSet, which: np.ndarray, count: int) -> np.ndarray:
        """Of these modes of the coarser mesh, the `count` that gain the most here. All, if that cannot be told."""
        if len(which) <= count or not self._carrier:
            return which
        shapes = np.ascontiguousarray(modes.coordinates[which].T, dtype=complex)
        return which[np.argsort(-self._carrier.misfits(modes.values[which], modes.speeds[which], shapes))[:count]]

    def has_more_roots(self) -> bool:
        """Than the coarser mesh has, within the circle of its last count."""
        count, counter = self._coarser.solver.last_count if self._coarser else None, RootCounter(self.stiffness)
        return bool(count and counter.can_count(count.radius) and counter.unlisted(*count) != 0)

    @cached_property
    def _carrier(self) -> Carrier | None:
        coarser = self._coarser
        if coarser is None or len(coarser.mesh.places) != len(self.mesh.places):
            return None
        rows = self.rows_of(coarser)
        return Carrier(coarser.basis, self.pencil, rows) if contains(self.pencil, coarser.pencil, rows) else None

    def rows_of(self, coarser: "FemMethod") -> np.ndarray:
        """Where the pencil has the unknowns of a mesh with the same nodes and a lower degree."""
        own, other = self.numbering, coarser.numbering
        rows = other.rows_in(own)
        for lower, higher in same_interiors(coarser.mesh, self.mesh.degree) if self.motion == "lateral" else ():
            before, after = other.rows(other.keys(SHAFT, lower)), own.rows(own.keys(SHAFT, higher))
            rows[before[before != HELD]] = after[before != HELD]
        return rows[:: self.multiplicity] // self.multiplicity

    def diverges(self) -> bool:
        return diverges(self.basis.projection)

    def may_grow(self, speed: float, radius: float, known: float = 0.0) -> bool:
        """Whether a root up to the radius seems to grow. Those up to `known` do not."""
        return not self.periodic and bool(growing_sizes(self.solver, [speed], radius, known)[0].size)

    def seems_unstable_at(self, low: float, high: float, frequency: float) -> float | None:
        """The first of some speeds of a range at which a root up to three times the frequency seems to grow."""
        speeds, radius = self.pencil.sample_speeds(low, high), 3 * max(frequency, self.basis.projection.shift)
        pairs = zip(speeds, growing_sizes(self.solver, speeds, radius), strict=True)
        return next((speed for speed, sizes in pairs if sizes.size), None)

    def similarity(self, first: ModeSet, second: ModeSet) -> np.ndarray:
        """The squared cosine between states, in strain plus kinetic energy. Undamped modes are orthogonal in it."""
        (y, _, sizes), (_, forces, others) = self._states(first), self._states(second)
        length = min(y.shape[1], forces.shape[1])
        if y.shape[1] > length:  # the second's coordinates date from a smaller basis
            return self.similarity(second, first).T
        products = (y.conj().mT @ forces[:, :length]).sum(axis=0)
        return (products.real**2 + products.imag**2) / (sizes[:, None] * others)

    def _states(self, modes: ModeSet) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The displacements and velocities, their stiffness and mass times those, and each mode's energy."""
        if modes not in self._seen:
            y, projection = np.ascontiguousarray(modes.coordinates.T, dtype=complex), self.basis.projection
            states, matrices = np.array([y, y * modes.values]), (projection.matrices[0], projection.mass)
            forces = np.array([product(A[: len(y), : len(y)], each) for A, each in zip(matrices, states, strict=True)])
            self._seen[modes] = states, forces, abs(np.vecdot(states.mT, forces.mT).sum(axis=0))
        return self._seen[modes]

    def strain_energy(self, modes: ModeSet) -> np.ndarray:
        y = modes.coordinates.T.astype(complex)
        pairs = zip(self.basis.pencil.terms, self.basis.projection.matrices, strict=True)
        stiffness = sum(matrix[: len(y), : len(y)] for term, matrix in pairs if term.is_elastic)
        energy = np.vecdot(y.T, product(stiffness, y).T)
        if varying := self.pencil.varying:
            motions = self.basis.combine(y, varying.rows)
            energy = energy + np.vecdot(motions.T, varying.forces(varying.each(modes.speeds)[0], motions).T)
        return self.multiplicity * energy.real

    def vectors(self, modes: ModeSet) -> np.ndarray:
        """(modes, unknowns) in the order of `assemble`, on the uniform mesh that contains this one."""
        states = self.states(modes, self.pencil.size)
        vectors, numbering = on_uniform_mesh(states, self.rotor, self.mesh, self.numbering, self.motion)
        return with_all_shapes(vectors, self.mesh, numbering)

    def states(self, modes: ModeSet, rows: int | None = None) -> np.ndarray:
        """(modes, unknowns and strains), with a custom part's own unknowns in its own units."""
        states = self.basis.combine(modes.coordinates.T.astype(complex), slice(rows)).T
        states = circular(states) if self.pencil.isotropic else states
        return states * self.own.unit[: states.shape[1]]

    def modes_of(self, roots: Roots) -> ModeSet:
        """In the order given."""
        checked = abs(roots.values[~np.isnan(roots.residuals)])
        self.largest_root = max(self.largest_root, checked.max(initial=0))
        return ModeSet(roots.values, roots.speeds, roots.residuals, self._shapes, roots.coordinates.T, self._sampling)

    def _shapes(self, coordinates: np.ndarray) -> np.ndarray:
        return self._sampler.shapes(self.basis.combine(coordinates.T.astype(complex), self._sampler.rows))

    @cached_property
    def _sampling(self) -> Sampling:
        return sampling_of(self.rotor, self.mesh, self.numbering, self.motions)

    @cached_property
    def _sampler(self) -> Sampler:
        return Sampler(
            self.rotor, self.mesh, self.numbering, self._sampling.places, self.motions, self.pencil.isotropic
        )
