"""The bending of a flexible disk, coupled to the shaft's tilt. Its rigid inertia is in the disk element."""

from functools import cache

import numpy as np

from femrotor.block import DIRECTIONS, TILT, Block, Unknown, lateral
from femrotor.elements.planes import gyroscopic_coupling, in_both_planes
from femrotor.mesh import Mesh
from femrotor.plate import Plate


def shapes_on(mesh: Mesh, label: str, plate: Plate) -> np.ndarray:
    """From the disk's unknowns to its plate's modes. A disk that was changed on this mesh may have more or fewer."""
    whole, shapes = np.eye(len(plate.bending)), mesh.radial_shapes.get(label)
    return whole if shapes is None else whole[:, : len(shapes)] @ shapes[: len(whole)]


def plate_block(plate: Plate, shapes: np.ndarray, node: int, speed_ratio: float) -> Block:
    count = shapes.shape[1]
    unknowns = lateral(TILT, node) + [Unknown(name, direction, node) for name, direction in _radial_shapes(count)]
    mass = np.diag([0.0, *[plate.mass] * count])
    mass[0, 1:] = mass[1:, 0] = plate.coupling @ shapes
    convected = mass if plate.convective else np.tril(mass, -1)
    bending, centrifugal = np.zeros((2, *mass.shape))
    bending[1:, 1:] = shapes.T * plate.bending @ shapes
    bending[bending**2 < 1e-22 * np.outer(bending.diagonal(), bending.diagonal())] = 0  # round-off would widen the band
    centrifugal[1:, 1:] = speed_ratio**2 * (shapes.T @ plate.centrifugal @ shapes - convected[1:, 1:])
    return Block(
        unknowns,
        mass=in_both_planes(mass),
        gyroscopic=gyroscopic_coupling(2 * speed_ratio * convected),
        stiffness=in_both_planes((bending + bending.T) / 2),
        centrifugal=in_both_planes((centrifugal + centrifugal.T) / 2),
    )


@cache
def _radial_shapes(count: int) -> list[tuple[str, str]]:
    return [(f"radial shape {k + 1}", direction) for k in range(count) for direction in DIRECTIONS]
