"""What holds the rotor: its rigid-body motions, whether it buckles, and whether it can draw energy from its spin."""

import numpy as np
from scipy import linalg

from femrotor.errors import InputError
from femrotor.exact.network.equations import Equations
from femrotor.exact.network.network import Network

_SLACK = 1e-10


def rigid_motions(network: Network, speed: float) -> int:
    """How many motions no stiffness resists at this speed. Each must have inertia or a damper, or all s are roots."""
    free, beam = unresisted_motions(network, speed), network.shafts.middle
    if free.size:
        heavy = np.append(_span_joints(network)[beam.line_mass > 0], network.bodies.joints[network.bodies.inertia > 0])
        if _idle(network, speed, _idle(network, speed, free, 2, heavy), 1, heavy[:0]).size:
            raise InputError(
                "the rotor can move as a rigid body without any inertia; "
                "add a bearing or support, or the mass or inertia that is missing"
            )
    return free.shape[1]


def unresisted_motions(network: Network, speed: float) -> np.ndarray:
    """(joints, motions) with tilts times the rotor's length. An axial force resists the tilt of its shaft."""
    return _idle(network, speed, _unstrained(network), 0, _span_joints(network)[network.shafts.middle.tension != 0, 2:])


def _span_joints(network: Network) -> np.ndarray:
    return network.joints.at(network.shafts.starts)


def _idle(network: Network, speed: float, motions: np.ndarray, power: int, still: np.ndarray) -> np.ndarray:
    """The mixes of these motions that leave some joints still, and meet no K (power 0), C (1) or M (2) of a link."""
    rows, units = [motions[still.ravel()]], np.where(network.joints.is_tilt, 1 / network.length, 1)
    for link, matrices in zip(network.links, network.link_coefficients((speed,)), strict=True):
        forces = matrices[0, power] @ link.stretches * units[link.joints]
        forces = forces[forces.any(axis=1)]
        rows.append(forces / abs(forces).max(axis=1, keepdims=True) @ motions[link.joints])
    _, sizes, mixes = np.linalg.svd(np.linalg.qr(np.vstack(rows), mode="r"))
    return motions @ mixes[np.count_nonzero(sizes > _SLACK) :].T


def _unstrained(network: Network) -> np.ndarray:
    """(joints, motions) each shaft and pedestal on its own, with tilts times the rotor's length."""
    joints, blocks = network.joints, []
    shaft = joints.layout.shaft_at(joints.places)
    for number in range(len(joints.layout.shafts)):
        z = joints.places[shaft == number]
        lines = np.vstack([[[1, (each - z.mean()) / network.length], [0, 1]] for each in z])
        blocks.append(np.kron(lines, np.eye(2)) if joints.motion == "lateral" else np.ones((len(z), 1)))
    return linalg.block_diag(*blocks, np.eye(joints.size - joints.on_shafts))


def diverges(network: Network, speed: float) -> bool:
    """Whether the stiffness pushes the rotor away along some shape, without spin but with the bearings at this speed.

    No piece can buckle between its nodes, so it does if the flexibility at the nodes has a negative eigenvalue.
    """
    stiffnesses = [matrices[0, 0] for matrices in network.link_coefficients((speed,))]
    if (network.shafts.along.tension >= 0).all() and all(map(_is_semidefinite, stiffnesses)):
        return False
    # A slow growth gives the rigid motions a flexibility that is large, but finite.
    s = np.full((1, 1), 1e-3 * network.scale * bool(unresisted_motions(network, speed).size) + 0j)
    ((_, cutting, factors),) = Equations(network.parked(speed)).factorised(s, np.zeros(1))
    motions = np.flatnonzero(cutting.kinds < 2)
    loads = np.zeros((cutting.pattern.size, 1, len(motions)), dtype=complex)
    units = network.length ** cutting.kinds[motions].astype(float)
    loads[motions, 0, np.arange(len(motions))] = units
    values = np.linalg.eigvals(factors.solve(loads)[motions, 0].real * units[:, None])
    return bool(((values.real < -1e-11 * abs(values).max()) & (abs(values.imag) < 1e-4 * abs(values))).any())


def is_passive(network: Network, speed: float) -> bool:
    """Whether the rotor only stores and loses energy at this speed, so that no root can grow."""
    beam = network.shafts.along
    if (beam.bending_internal * beam.ratio * speed).any() or not all(each.plate.convective for each in network.wheels):
        return False
    for K, C, M in (matrices[0] for matrices in network.link_coefficients((speed,))):
        if (K != K.T).any() or (M != M.T).any() or not (_is_semidefinite(C) and _is_semidefinite(M)):
            return False
    return not diverges(network, speed)


def _is_semidefinite(matrix: np.ndarray) -> bool:
    return bool(np.linalg.eigvalsh(matrix + matrix.T)[0] >= -1e-14 * abs(matrix).max())
