"""The rigid disk."""

from collections.abc import Iterator

import numpy as np

from femrotor.block import TILT, Block, lateral
from femrotor.elements.planes import gyroscopic_coupling, in_both_planes, node_unknowns
from femrotor.mesh import Mesh
from femrotor.model import Rotor
from femrotor.model.disk import inertia_difference
from femrotor.model.rotor import nearest

_ON_DEFLECTION, _ON_TILT = np.diag([1.0, 0.0]), np.diag([0.0, 1.0])


def disk_blocks(rotor: Rotor, mesh: Mesh) -> Iterator[Block]:
    if rotor.disks:
        mass, polar, diametral = np.array([disk.inertia for disk in rotor.disks]).T[..., None, None]
        yield Block(
            node_unknowns(nearest(mesh.positions, np.array([disk.position for disk in rotor.disks]))),
            mass=in_both_planes(mass * _ON_DEFLECTION + diametral * _ON_TILT),
            gyroscopic=gyroscopic_coupling(polar * _ON_TILT),
        )
    for disk in rotor.disks:
        if difference := inertia_difference(disk):
            # In Euler's equations the two diametral inertias change places in the centrifugal term.
            cosine, sine = np.cos(2 * disk.angle), np.sin(2 * disk.angle)
            uneven = difference * np.array([[cosine, sine], [sine, -cosine]])
            yield Block(lateral(TILT, mesh.node_at(disk.position)), mass=uneven, centrifugal=uneven, rotating=True)
