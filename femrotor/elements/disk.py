"""Rigid bodies on a shaft: disks, and the halves of couplings."""

from collections.abc import Iterator

import numpy as np

from femrotor.block import TILT, Block, along_axis, lateral
from femrotor.elements.planes import gyroscopic_coupling, in_both_planes, node_unknowns
from femrotor.mesh import Mesh
from femrotor.model import Rotor
from femrotor.model.bodies import bodies_of
from femrotor.model.disk import inertia_difference
from femrotor.model.rotor import nearest

_ON_DEFLECTION, _ON_TILT = np.diag([1.0, 0.0]), np.diag([0.0, 1.0])


def disk_blocks(rotor: Rotor, mesh: Mesh, motion: str) -> Iterator[Block]:
    places, inertias = bodies_of(rotor)
    if not len(places):
        return
    nodes, (mass, polar, diametral) = nearest(mesh.places, places), inertias.T[..., None, None]
    if motion != "lateral":
        yield Block([along_axis(motion, nodes)], motion=motion, mass=polar if motion == "torsional" else mass)
        return
    ratio = mesh.layout.ratios[mesh.layout.shaft_at(places), None, None]
    yield Block(
        node_unknowns(nodes),
        mass=in_both_planes(mass * _ON_DEFLECTION + diametral * _ON_TILT),
        gyroscopic=gyroscopic_coupling(ratio * polar * _ON_TILT),
    )
    for disk, node in zip(rotor.disks, nodes, strict=False):
        if difference := inertia_difference(disk):
            # In Euler's equations the two diametral inertias change places in the centrifugal term.
            cosine, sine = np.cos(2 * disk.angle), np.sin(2 * disk.angle)
            uneven = difference * np.array([[cosine, sine], [sine, -cosine]])
            yield Block(lateral(TILT, node), mass=uneven, centrifugal=uneven, rotating=True)
