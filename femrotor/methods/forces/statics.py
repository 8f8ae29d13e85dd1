"""The rotor at rest under its weight and its steady forces."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from femrotor.assembly import Assembly, pencil_of
from femrotor.assembly.entries import RESTRAINT
from femrotor.assembly.numbering import HELD, Numbering
from femrotor.assembly.own import OwnUnknowns
from femrotor.assembly.varying import frozen_at
from femrotor.block import DIRECTIONS, SHAFT, Block, LinkBlock
from femrotor.elements import PEDESTALS, blocks_of
from femrotor.elements.bearing import unknowns_at
from femrotor.elements.planes import node_unknowns
from femrotor.elements.shaft import interpolation, shaft_blocks
from femrotor.errors import InputError
from femrotor.mesh import Mesh, mesh_of
from femrotor.methods.fem import assembly_of
from femrotor.methods.forces.holders import Holder, held_unknowns, holders_of
from femrotor.methods.forces.part_forces import PartForces
from femrotor.model import Bearing, Rotor
from femrotor.model.rotor import labelled
from femrotor.solvers.basis import Basis
from femrotor.solvers.eigen.growth import diverges

GRAVITY = 9.80665
DEFAULT_ELEMENTS, DEFAULT_DEGREE = 40, 6
RIGID_LINK = 1e14  # N/m


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """The static solution on one mesh. Forces have four columns: along x and y, and for the tilts in x and y."""

    mesh: Mesh
    assembly: Assembly
    response: np.ndarray
    holders: list[Holder]
    part_forces: np.ndarray  # of each holder. Where rigid ones share a place, the first has their joint force.
    rotor: Rotor  # as it was solved, without films or lumping
    unstable: bool

    @property
    def warnings(self) -> list[str]:
        return weight_warnings(self.assembly.own)

    @cached_property
    def on_beams(self) -> np.ndarray:
        """At each node, of everything but the beams' own weight."""
        blocks = [(SHAFT, block) for block in shaft_blocks(self.rotor, self.mesh)]
        beams = assembly_of(blocks, self.mesh, None, parked=True)
        vector = selection(beams, self.assembly.numbering, len(self.response)) @ self.response
        needed, size = elastic_forces(beams, vector) - weight(beams), len(beams.numbering)
        return (needed[:size] + beams.strain.T @ needed[size:])[node_rows(beams)]

    def shape_at(self, places: np.ndarray) -> np.ndarray:
        numbering, shape = self.assembly.numbering, np.zeros((len(places), 4))
        values = np.append(self.response[: len(numbering)], 0)  # a held row picks the zero
        for which, unknowns, weights in interpolation(self.mesh, places):
            shape[which] = np.vecdot(weights, values[numbering.rows(numbering.keys(SHAFT, unknowns))][:, None])
        return shape


def equilibrium(rotor: Rotor, mesh: Mesh, speed: float) -> Equilibrium:
    """Solve K q = f under weight and steady forces, with journal bearings rigid and tables read at `speed`."""
    holders = holders_of(rotor, mesh, at_rest=True)
    rotor = without_films(rotor)
    blocks = weighed_blocks(rotor, mesh, speed)
    unheld = [pair for pair in blocks if not pair[1].held]
    blocks += [(SHAFT, Block(held_unknowns(holder), held=True)) for holder in holders if holder.held]
    whole, free = (assembly_of(some, mesh, speed, True) for some in (blocks, unheld))

    applied = np.zeros(len(free.own.unit))
    for force, rows in zip(rotor.forces, node_rows(free)[mesh.nodes_of(rotor.forces)], strict=True):
        applied[rows[:2]] += (0, 0) if force.time else (force.fx, force.fy)
    basis = Basis(pencil_of(whole, real=True))
    total = len(basis.vectors)
    response = basis.static_response(selection(free, whole.numbering, total).T @ (weight(free) + applied))

    # Weight acts as an acceleration upwards would. The free assembly has rows for the held unknowns too.
    forces = PartForces(holders, unheld, free.numbering, free.own.unit, 4)
    motion, still = (selection(free, whole.numbering, total) @ response)[None, forces.rows], np.zeros(1)
    found = sum(forces.at(motion, still, still, rotating)[0].real for rotating in (False, True))
    found += forces.of_weight(-free_fall(free))
    rows, keys = forces.held_loads
    found[rows] -= applied[free.numbering.rows(keys)]

    if whole.own.has_states:  # its roots decide, so the basis must hold them
        basis.cover(basis.projection.shift, 0.0)
    return Equilibrium(mesh, whole, response, holders, found.reshape(-1, 4), rotor, diverges(basis.projection))


def _on_default_mesh(rotor: Rotor, speed: float) -> Equilibrium:
    return equilibrium(rotor, mesh_of(rotor, DEFAULT_ELEMENTS, DEFAULT_DEGREE), speed)


def with_journal_loads(
    rotor: Rotor, solve: Callable[[Rotor, float], Any] = _on_default_mesh
) -> tuple[Rotor, tuple[str, ...]]:
    """The rotor, with the journals' loads taken from the static analysis where they were left out; and warnings."""
    if not journals_without_load(rotor):
        return rotor, ()
    unsealed = without_seals(rotor)
    tabulated = any(part.speed for part in (*unsealed.bearings, *rotor.pedestals))
    at_rest, *at_speed = (solve(unsealed, speed) for speed in (0.0, 1e12)[: 1 + tabulated])
    bearings, warnings = [], list(at_rest.warnings)
    for number, (label, bearing) in enumerate(labelled(rotor, "bearings")):
        sideways, load = at_rest.part_forces[number, :2]
        if bearing.type and bearing.load is None:
            if _is_beside_a_rigid_part(at_rest.holders[number], at_rest.holders):
                raise InputError(
                    f"{label} shares its place with another rigid part, so its share is unknown; give load"
                )
            if abs(load) <= 1e-6 * abs(at_rest.part_forces).max() or abs(sideways) > 0.1 * abs(load):
                raise InputError(f"{label} carries {load:.4g} N along y and {sideways:.4g} N along x; give its load")
            bearing = replace(bearing, load=float(load))
            if at_speed and abs((last := at_speed[0].part_forces[number, 1]) / load - 1) > 0.05:
                warnings.append(
                    f"{label} was given the load of {load:.4g} N that it has with all tables at their first rows; at "
                    f"their last it has {last:.4g} N. Give its load, or mark seals with seal = true"
                )
        bearings.append(bearing)
    return replace(rotor, bearings=bearings), tuple(warnings)


def journals_without_load(rotor: Rotor) -> list[int]:
    """The indices of the bearings that take their load from the static analysis."""
    return [number for number, bearing in enumerate(rotor.bearings) if bearing.type and bearing.load is None]


def without_seals(rotor: Rotor) -> Rotor:
    """The rotor with no stiffness in its seals, which take no load from the journals."""
    return replace(rotor, bearings=[_spring(bearing, 0) if bearing.seal else bearing for bearing in rotor.bearings])


def unheld_assembly(rotor: Rotor, mesh: Mesh) -> Assembly:
    """The static matrices at no speed, with rows for the held unknowns too."""
    unheld = [pair for pair in weighed_blocks(without_films(rotor), mesh, 0.0) if not pair[1].held]
    return assembly_of(unheld, mesh, 0.0, True)


def influence_lines(rotor: Rotor, found: Equilibrium, free: Assembly, journals: list[int]) -> np.ndarray:
    """The deflection when one journal is lifted by a metre, as (rows of `free`, journals).

    If the stiffness is symmetric, a load's work on that deflection is what the load takes off the journal (Betti).
    """
    space = Basis(pencil_of(found.assembly, real=True))
    to_free = selection(free, found.assembly.numbering, len(space.vectors))
    lines = np.zeros((len(journals), to_free.shape[0]))
    for line, number in zip(lines, journals, strict=True):
        bearing = rotor.bearings[number]
        ends = [unknowns_at(rotor, found.mesh, "lateral", [end])[1] for end in (bearing, bearing.to) if end]
        rows = free.numbering.rows(free.numbering.keys(PEDESTALS, ends))[0]
        if bearing.to is None:
            line[rows] = 1
            line[len(free.numbering) :] = free.strain @ line[: len(free.numbering)]
            loads = -elastic_forces(free, line)
        else:
            loads = np.zeros(len(line))
            loads[rows] = RIGID_LINK, -RIGID_LINK
        line += to_free @ space.static_response(to_free.T @ loads)
    return lines.T


def without_films(rotor: Rotor) -> Rotor:
    """As statics takes it, which lumps no mass either."""
    return replace(rotor, bearings=list(map(_without_film, rotor.bearings)), lumped_mass=False)


def _is_beside_a_rigid_part(journal: Holder, holders: list[Holder]) -> bool:
    """Whether a support holds the same node along y, or another journal there has the same housing."""
    others = [other for other in holders if other.node == journal.node and other is not journal]
    housings = [other.part.given.to for other in others if other.part.is_linearised_under_load]
    return any(1 in other.held for other in others) or journal.part.given.to in housings


def _spring(bearing: Bearing, stiffness: float) -> Bearing:
    return Bearing(position=bearing.position, shaft=bearing.shaft, to=bearing.to, k=stiffness, name=bearing.name)


def _without_film(bearing: Bearing) -> Bearing:
    """The bearing as statics takes it.

    A journal on the ground is pinned by its holder, and any other is a stiff link.
    """
    return _spring(bearing, 0 if bearing.to is None else RIGID_LINK) if bearing.type else bearing


def weighed_blocks(rotor: Rotor, mesh: Mesh, speed: float) -> list[tuple[str, Block]]:
    """The blocks with tables read at this speed, and without the masses that have no weight."""
    return [
        (owner, replace(frozen_at(block, speed), mass=None) if isinstance(block, LinkBlock) else block)
        for owner, block in blocks_of(rotor, mesh)
    ]


def free_fall(assembly: Assembly, down: str = "y") -> np.ndarray:
    """The acceleration of each unknown and strain, in the user's units."""
    along = np.zeros(len(assembly.own.translation))
    along[: len(assembly.numbering)] = assembly.numbering.describe()[2] == DIRECTIONS.index(down)
    return -GRAVITY * along * assembly.own.translation


def weight(assembly: Assembly, down: str = "y") -> np.ndarray:
    """The loads that would make the rotor fall freely."""
    drop = free_fall(assembly, down) / assembly.own.unit
    return sum((part @ drop for (name, _), part in assembly.parts.items() if name == "mass"), 0 * drop)


def weight_warnings(own: OwnUnknowns) -> list[str]:
    return [
        f"{label} does not say how its own unknowns move with the machine, so the weight of their mass is a guess; "
        "give its block a translation"
        for label in own.unweighed
    ]


def elastic_forces(assembly: Assembly, vector: np.ndarray) -> np.ndarray:
    parts = (part for (name, _), part in assembly.parts.items() if name in (RESTRAINT, "stiffness"))
    return sum((part @ vector for part in parts), 0 * vector)


def node_rows(assembly: Assembly) -> np.ndarray:
    numbering = assembly.numbering
    return numbering.rows(numbering.keys(SHAFT, node_unknowns(np.arange(len(numbering.nodes.places)))))


def selection(part: Assembly, numbering: Numbering, size: int) -> sparse.csr_array:
    """The matrix that takes a vector (q, e) of this size to an assembly of its first blocks, the `part`."""
    columns = np.append(part.numbering.rows_in(numbering), len(numbering) + np.arange(len(part.rigidity)))
    rows = np.flatnonzero(columns != HELD)
    return sparse.csr_array((np.ones(len(rows)), (rows, columns[rows])), (len(columns), size))
