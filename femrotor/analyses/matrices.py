"""The assembled matrices, for users' own methods."""

from femrotor.assembly import System
from femrotor.block import MOTIONS
from femrotor.elements import joined_blocks
from femrotor.elements.joins import joined_to
from femrotor.errors import one_of
from femrotor.mesh import CLASSIC_DEGREE
from femrotor.methods.bearing_speeds import check_film
from femrotor.methods.fem import assembly_of
from femrotor.methods.forces.statics import with_journal_loads
from femrotor.methods.meshing.refinement import check_frames
from femrotor.methods.request import checked_mesh, leading_motion, speed_of
from femrotor.model import Rotor


def assemble(
    rotor: Rotor,
    *,
    elements: int,
    degree: int = CLASSIC_DEGREE,
    motion: str = "lateral",
    speed: float | str | None = None,
) -> System:
    """The rotor's sparse matrices on the mesh of `elements`, and the map of their unknowns.

    If any coefficient changes with speed, `speed` says where to take it. Motions that a custom part joins to
    `motion` are in the matrices too.
    """
    mesh, spin = checked_mesh(rotor, elements, degree), None if speed is None else speed_of("speed", speed)
    one_of("motion", motion, MOTIONS)
    if leading_motion(rotor, mesh, motion)[0] == "lateral":
        rotor = with_journal_loads(rotor)[0]
        check_frames(rotor)
        if spin is not None:
            check_film(rotor, spin)
    return assembly_of(joined_blocks(rotor, mesh, joined_to(rotor, mesh, motion)), mesh, spin, False).system()
