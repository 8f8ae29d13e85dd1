"""The rotor at rest under its weight and its steady forces."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from femrotor.analyses.fem_method import assembly_of
from femrotor.assembly import Assembly, pencil_of
from femrotor.assembly.entries import RESTRAINT
from femrotor.assembly.numbering import HELD, Numbering
from femrotor.block import DEFLECTION, SHAFT, Block
from femrotor.elements import PEDESTALS, blocks_of
from femrotor.elements.planes import node_unknowns
from femrotor.elements.shaft import interpolation, shaft_blocks
from femrotor.errors import InputError
from femrotor.mesh import Mesh, mesh_of
from femrotor.model import Bearing, Point, Rotor, Support
from femrotor.model.rotor import labelled
from femrotor.plate import plates_of
from femrotor.solvers.eigen import diverges
from femrotor.solvers.subspace import Subspace

GRAVITY = 9.80665
DEFAULT_ELEMENTS, DEFAULT_DEGREE = 40, 6
_RIGID_LINK = 1e14  # N/m


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """Nodal arrays are (nodes, 4): along x and y, and for the tilts in x and y."""

    mesh: Mesh
    assembly: Assembly
    response: np.ndarray
    reactions: np.ndarray  # of bearings and supports
    on_beams: np.ndarray  # of everything but the beams' own weight
    unstable: bool

    def shape_at(self, places: np.ndarray) -> np.ndarray:
        numbering, shape = self.assembly.numbering, np.zeros((len(places), 4))
        values = np.append(self.response[: len(numbering)], 0)  # a held row picks the zero
        for which, unknowns, weights in interpolation(self.mesh, places):
            shape[which] = np.vecdot(weights, values[numbering.rows(numbering.keys(SHAFT, unknowns))][:, None])
        return shape


def equilibrium(rotor: Rotor, mesh: Mesh, speed: float) -> Equilibrium:
    """A journal bearing is taken as rigid. A table is read at `speed`."""
    rotor = replace(_with_rigid_journals(rotor), lumped_mass=False)
    blocks = [(owner, without_fluid_mass(owner, block)) for owner, block in blocks_of(rotor, mesh)]
    unheld = [(owner, block) for owner, block in blocks if not getattr(block, "held", False)]
    spinning = [(owner, block) for owner, block in unheld if owner != PEDESTALS]
    beams = [(SHAFT, block) for block in shaft_blocks(rotor, mesh)]
    whole, *parts = (assembly_of(some, mesh, "lateral", speed, True) for some in (blocks, unheld, spinning, beams))

    applied, free = np.zeros((len(mesh.places), 4)), parts[0]
    for force, node in zip(rotor.forces, mesh.nodes_of(rotor.forces), strict=True):
        applied[node, :2] += (0, 0) if force.time else (force.fx, force.fy)
    loads = weight(rotor, free)
    loads[node_rows(free)] += applied
    space = Subspace(pencil_of(whole, real=True), static=True)
    total = len(space.vectors)
    response = space.static_response(selection(free, whole.numbering, total).T @ loads)

    def unbalanced(assembly: Assembly) -> np.ndarray:
        """The forces that this part of the rotor needs from the rest."""
        vector, size = selection(assembly, whole.numbering, total) @ response, len(assembly.numbering)
        stiffness = (part @ vector for (name, _), part in assembly.parts.items() if name in (RESTRAINT, "stiffness"))
        forces = sum(stiffness, -weight(rotor, assembly))
        return (forces[:size] + assembly.strain.T @ forces[size:])[node_rows(assembly)]

    return Equilibrium(
        mesh, whole, response, unbalanced(parts[1]) - applied, unbalanced(parts[2]), diverges(space.projection)
    )


def with_journal_loads(rotor: Rotor) -> tuple[Rotor, tuple[str, ...]]:
    """The rotor, with the journals' loads taken from the static analysis where they were left out; and warnings."""
    if not any(bearing.type and bearing.load is None for bearing in rotor.bearings):
        return rotor, ()
    mesh = mesh_of(rotor, DEFAULT_ELEMENTS, DEFAULT_DEGREE)
    unsealed = replace(rotor, bearings=[_slack(bearing) if bearing.seal else bearing for bearing in rotor.bearings])
    tabulated = any(part.speed for part in (*unsealed.bearings, *rotor.pedestals))
    reactions, *at_speed = (equilibrium(unsealed, mesh, speed).reactions for speed in (0.0, 1e12)[: 1 + tabulated])
    bearings, warnings = [], []
    rigid = list(mesh.nodes_of([*rotor.supports, *(bearing for bearing in rotor.bearings if bearing.type)]))
    for (label, bearing), node in zip(labelled(rotor, "bearings"), mesh.nodes_of(rotor.bearings), strict=True):
        sideways, load = reactions[node, :2]
        if bearing.type and bearing.load is None:
            if rigid.count(node) > 1:
                raise InputError(
                    f"{label} shares its place with another rigid part, so its share is unknown; give load"
                )
            if abs(load) <= 1e-6 * abs(reactions).max() or abs(sideways) > 0.1 * abs(load):
                raise InputError(f"{label} carries {load:.4g} N along y and {sideways:.4g} N along x; give its load")
            bearing = replace(bearing, load=float(load))
            if at_speed and abs((last := at_speed[0][node, 1]) / load - 1) > 0.05:
                warnings.append(
                    f"{label} was given the load of {load:.4g} N that it has with all tables at their first rows; at "
                    f"their last it has {last:.4g} N. Give its load, or mark seals with seal = true"
                )
        bearings.append(bearing)
    return replace(rotor, bearings=bearings), tuple(warnings)


def _slack(bearing: Bearing) -> Bearing:
    return Bearing(position=bearing.position, shaft=bearing.shaft, to=bearing.to, k=0)


def _with_rigid_journals(rotor: Rotor) -> Rotor:
    grounded = [bearing for bearing in rotor.bearings if bearing.type and bearing.to is None]
    pins = [Support(position=bearing.position, shaft=bearing.shaft, type="pinned") for bearing in grounded]
    bearings = [
        Bearing(position=bearing.position, shaft=bearing.shaft, to=bearing.to, k=_RIGID_LINK)
        if bearing.type
        else bearing
        for bearing in rotor.bearings
        if bearing not in grounded
    ]
    return replace(rotor, bearings=bearings, supports=[*rotor.supports, *pins])


def without_fluid_mass(owner: str, block: Block) -> Block:
    return replace(block, mass=None) if owner == PEDESTALS and block.stiffness is not None else block


def weight(rotor: Rotor, assembly: Assembly, down: str = "y") -> np.ndarray:
    """The inertia forces of a free fall, in which every part's own unknowns drop with the shaft. A plate's do not."""
    unknowns, drop = assembly.numbering.unknowns(), np.zeros(len(assembly.numbering) + len(assembly.rigidity))
    bending = np.isin(unknowns.part, [SHAFT, *(label for label, _, _ in plates_of(rotor))])
    drop[: len(unknowns)] = -GRAVITY * ((unknowns.direction == down) & ((unknowns.name == DEFLECTION) | ~bending))
    return sum((part @ drop for (name, _), part in assembly.parts.items() if name == "mass"), 0 * drop)


def node_rows(assembly: Assembly) -> np.ndarray:
    numbering = assembly.numbering
    return numbering.rows(numbering.keys(SHAFT, node_unknowns(np.arange(len(numbering.nodes.places)))))


def selection(part: Assembly, numbering: Numbering, size: int) -> sparse.csr_array:
    """From a vector (q, e) of this size to one of an assembly of some of the same blocks, whose strains come first."""
    columns = np.append(part.numbering.rows_in(numbering), len(numbering) + np.arange(len(part.rigidity)))
    rows = np.flatnonzero(columns != HELD)
    return sparse.csr_array((np.ones(len(rows)), (rows, columns[rows])), (len(columns), size))


def holders_of(rotor: Rotor, mesh: Mesh) -> tuple[np.ndarray, np.ndarray]:
    """The nodes on which bearings and supports act, from left to right, and the names of those parts."""
    names: dict[int, list[str]] = {}
    holders: list[Bearing | Support] = [*rotor.bearings, *rotor.supports]
    for part in holders:
        names.setdefault(mesh.node_at(part.position, part.shaft), []).append(part.name)
        if isinstance(end := getattr(part, "to", None), Point):
            names.setdefault(mesh.node_at(end.position, end.shaft), []).append(part.name)
    nodes = sorted(names, key=lambda node: (mesh.layout.positions(mesh.places[node]).round(9), node))
    return np.array(nodes, dtype=int), np.array([", ".join(filter(None, names[node])) for node in nodes], dtype=str)
