"""The two-node shaft element, for all three beam theories.

Its shape functions solve the static Timoshenko equations, and are Hermite's cubics when shear is left out. In one
plane, with end deflections w, end tilts t and length h, they are written in six coordinates: w1, t1, w2, t2 and the
natural strains  a = t2 - t1  and  b = t1 + t2 - 2 (w2 - w1) / h.  No entry is then a difference of large numbers.
"""

from collections.abc import Iterator

import numpy as np

from femrotor.block import Block
from femrotor.elements.planes import gyroscopic_coupling, in_both_planes, node_unknowns
from femrotor.mesh import Mesh
from femrotor.model import Rotor
from femrotor.model.rotor import beams_between

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_BATCH = 4096  # elements whose matrices fit in the processor's cache together


def shaft_blocks(rotor: Rotor, mesh: Mesh) -> Iterator[Block]:
    beams, lengths = beams_between(rotor, mesh.positions), np.diff(mesh.positions)
    for start in range(0, len(lengths), _BATCH):
        left = np.arange(start, min(start + _BATCH, len(lengths)))
        (EI, compliance, line_mass, rotary_inertia), h = beams[:, left], lengths[left]
        bending = _bending_share(EI, compliance, h)
        w, t = _shapes((_POINTS + 1) / 2, h[:, None], bending[:, None])
        rotary = _integral(t, rotary_inertia * h)
        yield Block(
            node_unknowns(left) + node_unknowns(left + 1),
            mass=in_both_planes(_integral(w, line_mass * h) + rotary),
            gyroscopic=gyroscopic_coupling(2 * rotary) if rotary_inertia.any() else None,
            strain=in_both_planes(_strains(h)),
            rigidity=np.repeat(np.stack([EI / h, 3 * bending * EI / h], axis=-1), 2, axis=-1),
        )


def interpolation(rotor: Rotor, mesh: Mesh, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The left node of the element under each position, and (positions, 2, 4) weights from w1, t1, w2, t2 to w, t."""
    z = mesh.positions
    left = np.clip(np.searchsorted(z, positions, side="right") - 1, 0, len(z) - 2)
    EI, compliance = beams_between(rotor, z)[:2, left]
    h = z[left + 1] - z[left]
    shapes = np.stack(_shapes((positions - z[left]) / h, h, _bending_share(EI, compliance, h)), axis=1)
    return left, shapes[..., :4] + shapes[..., 4:] @ _strains(h)


def _bending_share(EI: np.ndarray, compliance: np.ndarray, h: np.ndarray) -> np.ndarray:
    """The part of the strain b that is bending; the rest is shear."""
    return 1 / (1 + 12 * EI * compliance / h**2)


def _shapes(xi: np.ndarray, h: np.ndarray, bending: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Deflection and tilt at xi in [0, 1], for a unit of each of the six coordinates (the last axis)."""
    xi, h, bending = np.broadcast_arrays(xi, h, bending)
    bubble, zero = xi * (1 - xi), np.zeros(xi.shape)
    w = [1 - xi, zero, xi, zero, -h * bubble / 2, bending * h * bubble * (1 - 2 * xi) / 2]
    t = [zero, 1 - xi, zero, xi, zero, -3 * bending * bubble]
    return np.stack(w, axis=-1), np.stack(t, axis=-1)


def _integral(shapes: np.ndarray, total: np.ndarray) -> np.ndarray:
    weighted = shapes * (total[:, None] * _WEIGHTS / 2)[..., None]
    products = weighted.mT @ shapes
    return (products + products.mT) / 2  # symmetric to the last bit, so that no round-off passes for damping


def _strains(h: np.ndarray) -> np.ndarray:
    strains = np.tile([[0.0, -1, 0, 1], [0, 1, 0, 1]], (len(h), 1, 1))
    strains[:, 1, 0], strains[:, 1, 2] = 2 / h, -2 / h
    return strains
