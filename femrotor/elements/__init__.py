"""Local matrices, one kind of element a file, each computed for all its elements at once."""

from collections.abc import Iterator

from femrotor.block import SHAFT, Block
from femrotor.elements.bearing import bearing_blocks, pedestal_blocks, support_blocks
from femrotor.elements.coupling import coupling_blocks
from femrotor.elements.disk import disk_blocks
from femrotor.elements.joins import Joined, joined_to
from femrotor.elements.plate import plate_block, shapes_on
from femrotor.elements.rod import rod_blocks
from femrotor.elements.shaft import shaft_blocks
from femrotor.mesh import Mesh
from femrotor.model import Rotor
from femrotor.plate import plates_of

PEDESTALS = "pedestals"  # the owner of their unknowns, which bearings share


def blocks_of(rotor: Rotor, mesh: Mesh, motion: str = "lateral") -> Iterator[tuple[str, Block]]:
    """Every block of the rotor for this motion, each with the label of its owner. No part may join it to another."""
    joined = joined_to(rotor, mesh, motion)
    joined.refuse_if_joined()
    return joined_blocks(rotor, mesh, joined)


def joined_blocks(rotor: Rotor, mesh: Mesh, joined: Joined) -> Iterator[tuple[str, Block]]:
    """As `blocks_of`, for motions that are solved together."""
    for motion in joined.motions:
        shafts = shaft_blocks(rotor, mesh) if motion == "lateral" else rod_blocks(rotor, mesh, motion, joined.motions)
        for kind in (shafts, *(of(rotor, mesh, motion) for of in (disk_blocks, coupling_blocks, support_blocks))):
            yield from ((SHAFT, block) for block in kind)
        yield from ((PEDESTALS, block) for block in pedestal_blocks(rotor, mesh, motion))
        yield from ((PEDESTALS, block) for block in bearing_blocks(rotor, mesh, motion))
    for label, disk, plate in plates_of(rotor) if "lateral" in joined.motions else ():
        node, ratio = mesh.node_at(disk.position, disk.shaft), mesh.layout.ratio_of(disk)
        yield label, plate_block(plate, shapes_on(mesh, label, plate), node, ratio)
    yield from joined.custom_blocks
