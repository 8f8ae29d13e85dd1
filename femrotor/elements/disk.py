"""Rigid bodies on a shaft: disks, and the halves of couplings."""

from collections.abc import Iterator

import numpy as np

from femrotor.block import TILT, Block, PartsBlock, along_axis, lateral
from femrotor.elements.planes import gyroscopic_coupling, in_both_planes, node_unknowns
from femrotor.mesh import Mesh
from femrotor.model import Rotor
from femrotor.model.bodies import bodies_of
from femrotor.model.disk import inertia_difference
from femrotor.model.rotor import labelled, nearest

_ON_DEFLECTION, _ON_TILT = np.diag([1.0, 0.0]), np.diag([0.0, 1.0])


def disk_blocks(rotor: Rotor, mesh: Mesh, motion: str) -> Iterator[Block]:
    places, inertias = bodies_of(rotor)
    if not len(places):
        return
    labels = [label for label, _ in labelled(rotor, "disks")] + [
        label for label, _ in labelled(rotor, "couplings") for _ in range(2)
    ]
    nodes, (mass, polar, diametral) = nearest(mesh.places, places), inertias.T[..., None, None]
    if motion != "lateral":
        yield PartsBlock(
            [along_axis(motion, nodes)], labels=labels, motion=motion, mass=polar if motion == "torsional" else mass
        )
        return
    ratio = mesh.layout.ratios[mesh.layout.shaft_at(places), None, None]
    yield PartsBlock(
        node_unknowns(nodes),
        labels=labels,
        mass=in_both_planes(mass * _ON_DEFLECTION + diametral * _ON_TILT),
        gyroscopic=gyroscopic_coupling(ratio * polar * _ON_TILT),
    )
    for disk, node, label in zip(rotor.disks, nodes, labels, strict=False):
        if difference := inertia_difference(disk):
            # In Euler's equations the two diametral inertias change places in the centrifugal term.
            cosine, sine = np.cos(2 * disk.angle), np.sin(2 * disk.angle)
            uneven = difference * np.array([[cosine, sine], [sine, -cosine]])
            yield PartsBlock(lateral(TILT, node), labels=[label], mass=uneven, centrifugal=uneven, rotating=True)
