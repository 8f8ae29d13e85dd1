"""Bearings and pedestals, to the ground or between any two points, and exact supports."""

from collections.abc import Iterator
from functools import lru_cache, partial

import numpy as np

from femrotor.block import DEFLECTION, TILT, Block, Unknown, along_axis, lateral
from femrotor.elements.planes import node_unknowns
from femrotor.films import curve_of, sample_spins, varies
from femrotor.mesh import Mesh
from femrotor.model import Bearing, Pedestal, Point, Rotor
from femrotor.model.bearing import held_by
from femrotor.model.rotor import nearest, pedestal_places

End = Bearing | Point | str | None  # a point of a shaft, a pedestal's name, or the ground


def bearing_blocks(rotor: Rotor, mesh: Mesh, motion: str) -> Iterator[Block]:
    pedestal_nodes = {name: int(nearest(mesh.places, place)) for name, place in pedestal_places(rotor).items()}
    sliding = {pedestal.name for pedestal in rotor.pedestals if pedestal.k_axial is not None}

    def unknowns(end: End) -> list[Unknown]:
        if isinstance(end, Bearing | Point):
            node = mesh.node_at(end.position, end.shaft)
            return node_unknowns(node) if motion == "lateral" else [along_axis(motion, node)]
        if end and motion == "lateral":
            return lateral(f"pedestal {end}", pedestal_nodes[end])
        return [Unknown(f"pedestal {end}", "z", pedestal_nodes[end])] if motion == "axial" and end in sliding else []

    for pedestal in rotor.pedestals:
        if own := unknowns(pedestal.name):
            yield Block(own, motion=motion, mass=pedestal.mass * np.eye(len(own)))
            yield _link(pedestal, own, unknowns(pedestal.to), 1.0, motion)
    for bearing in rotor.bearings:
        ratio = mesh.layout.ratio_of(bearing)
        yield _link(bearing, unknowns(bearing), unknowns(bearing.to), ratio, motion)


def _link(part: Bearing | Pedestal, own: list[Unknown], other: list[Unknown], ratio: float, motion: str) -> Block:
    """The part acts on its own motion less the other end's. What the other end lacks is held."""
    size = 4 if motion == "lateral" else 1
    relative = np.hstack([np.eye(size, len(own)), -np.eye(size, len(other))])
    if motion != "lateral":
        k, c = (getattr(part, f"{letter}_{'torsion' if motion == 'torsional' else 'axial'}") or 0 for letter in "kc")
        return Block(own + other, motion=motion, stiffness=k * relative.T @ relative, damping=c * relative.T @ relative)

    curve = curve_of(part)

    @lru_cache(maxsize=4)
    def matrices(speed: float) -> np.ndarray:
        return relative.T @ curve(ratio * speed) @ relative

    def matrix(power: int, speed: float) -> np.ndarray:
        return matrices(speed)[power]

    if not (varies(part) and ratio):
        stiffness, damping, mass = matrices(0.0)
        return Block(own + other, stiffness=stiffness, damping=damping, mass=mass)
    K, C, M = (partial(matrix, power) for power in range(3))
    return Block(own + other, speeds=sample_spins(part) / abs(ratio), stiffness=K, damping=C, mass=M)


def support_blocks(rotor: Rotor, mesh: Mesh, motion: str) -> Iterator[Block]:
    for which, name in enumerate((DEFLECTION, TILT) if motion == "lateral" else ()):
        if supports := [support for support in rotor.supports if held_by(support)[which]]:
            yield Block(lateral(name, mesh.nodes_of(supports)), held=True)
