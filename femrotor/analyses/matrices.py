"""The assembled matrices, for users' own methods."""

from femrotor.analyses.request import request_for
from femrotor.assembly import System, assemble_blocks
from femrotor.elements import blocks_of
from femrotor.errors import InputError
from femrotor.mesh import CLASSIC_DEGREE, mesh_of
from femrotor.model import Rotor


def assemble(rotor: Rotor, *, elements: int, degree: int = CLASSIC_DEGREE) -> System:
    """The rotor's sparse matrices on the mesh of `elements`, and the map of their unknowns."""
    request = request_for(rotor, "fem", elements, degree, None)
    if request.elements is None:
        raise InputError("elements: the matrices need a mesh; give a whole number")
    request.check_size(0)
    mesh = mesh_of(rotor, request.elements, request.degree or CLASSIC_DEGREE)
    return assemble_blocks(blocks_of(rotor, mesh), mesh.positions).system()
