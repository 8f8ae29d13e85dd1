"""The bending of a flexible disk, coupled to the shaft's tilt. Its rigid inertia is in the disk element."""

from collections.abc import Iterator

import numpy as np

from femrotor.block import TILT, Block, lateral
from femrotor.elements.planes import gyroscopic_coupling, in_both_planes
from femrotor.plate import Plate


def plate_blocks(plate: Plate, node: int, speed_ratio: float) -> Iterator[Block]:
    count = len(plate.bending)
    own = [unknown for k in range(count) for unknown in lateral(f"radial shape {k + 1}", node)]
    mass = np.diag([0.0, *[plate.mass] * count])
    mass[0, 1:] = mass[1:, 0] = plate.coupling
    convected = mass if plate.convective else np.tril(mass, -1)
    yield Block(
        lateral(TILT, node) + own,
        mass=in_both_planes(mass),
        gyroscopic=gyroscopic_coupling(2 * speed_ratio * convected),
    )
    yield Block(
        own,
        stiffness=in_both_planes(np.diag(plate.bending)),
        centrifugal=in_both_planes(speed_ratio**2 * (plate.centrifugal - convected[1:, 1:])),
    )
