"""Local matrices, one kind of element a file, each computed for all its elements at once."""

from collections.abc import Iterator
from typing import Any

from femrotor.block import SHAFT, Block
from femrotor.elements.bearing import bearing_blocks, support_blocks
from femrotor.elements.disk import disk_blocks
from femrotor.elements.plate import plate_blocks
from femrotor.elements.shaft import shaft_blocks
from femrotor.errors import located
from femrotor.mesh import Mesh
from femrotor.model import Rotor
from femrotor.model.rotor import labelled
from femrotor.plate import plates_of


def blocks_of(rotor: Rotor, mesh: Mesh) -> Iterator[tuple[str, Block]]:
    """Every block of the rotor, each with the label of its owner."""
    for blocks in (shaft_blocks, disk_blocks, bearing_blocks, support_blocks):
        yield from ((SHAFT, block) for block in blocks(rotor, mesh))
    for label, disk, plate in plates_of(rotor):
        yield from ((label, block) for block in plate_blocks(plate, mesh.node_at(disk.position)))
    for label, part in labelled(rotor, "custom_parts"):
        with located(label):
            given = part.blocks(mesh)
            own: list[Any] = [given] if isinstance(given, Block) or given is None else list(given)
        yield from ((label, block) for block in own)
