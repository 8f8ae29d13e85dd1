"""From a matrix in one bending plane to both, with x and y side by side for each coordinate."""

import numpy as np

from femrotor.block import DEFLECTION, TILT, Unknown, lateral


def node_unknowns(node: int | np.ndarray) -> list[Unknown]:
    """x, y, and the section's tilts, which are positive where x and y rise along the shaft."""
    return lateral(DEFLECTION, node) + lateral(TILT, node)


def in_both_planes(planar: np.ndarray) -> np.ndarray:
    both = _room_for(planar)
    both[..., ::2, ::2] = both[..., 1::2, 1::2] = planar
    return both


def gyroscopic_coupling(polar_inertia: np.ndarray) -> np.ndarray:
    """The skew matrix G of a body that spins from x towards y."""
    both = _room_for(polar_inertia)
    both[..., ::2, 1::2] = polar_inertia
    both[..., 1::2, ::2] = -polar_inertia
    return both


def _room_for(planar: np.ndarray) -> np.ndarray:
    *batch, rows, columns = planar.shape
    return np.zeros((*batch, 2 * rows, 2 * columns))
