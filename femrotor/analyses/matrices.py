"""The assembled matrices, for users' own methods."""

from femrotor.analyses.request import MOST_ELEMENTS, check_rotor, count_within
from femrotor.assembly import System, assemble_blocks
from femrotor.elements import blocks_of
from femrotor.mesh import mesh_of
from femrotor.model import Rotor


def assemble(rotor: Rotor, *, elements: int) -> System:
    """The rotor's sparse matrices on the mesh of `elements`, and the map of their unknowns."""
    check_rotor(rotor)
    mesh = mesh_of(rotor, count_within("elements", elements, MOST_ELEMENTS))
    return assemble_blocks(blocks_of(rotor, mesh), mesh.positions).system()
