"""Bearings with constant coefficients, and exact supports."""

from collections.abc import Iterator

import numpy as np

from femrotor.block import DEFLECTION, TILT, Block, lateral
from femrotor.elements.planes import node_unknowns
from femrotor.mesh import Mesh
from femrotor.model import Rotor
from femrotor.model.bearing import coefficients_of, held_by
from femrotor.model.rotor import nearest


def bearing_blocks(rotor: Rotor, mesh: Mesh) -> Iterator[Block]:
    if rotor.bearings:
        k, c, m = (np.array([coefficients_of(bearing, letter) for bearing in rotor.bearings]) for letter in "kcm")
        nodes = nearest(mesh.positions, np.array([bearing.position for bearing in rotor.bearings]))
        yield Block(node_unknowns(nodes), stiffness=k, damping=c, mass=m)


def support_blocks(rotor: Rotor, mesh: Mesh) -> Iterator[Block]:
    for which, name in enumerate((DEFLECTION, TILT)):
        if positions := [support.position for support in rotor.supports if held_by(support)[which]]:
            yield Block(lateral(name, nearest(mesh.positions, np.array(positions))), held=True)
