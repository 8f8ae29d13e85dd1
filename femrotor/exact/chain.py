"""The rotor as the exact solver sees it: uniform fields between stations, in one complex plane."""

from dataclasses import dataclass

import numpy as np

from femrotor.errors import InputError
from femrotor.model import Rotor
from femrotor.model.bearing import coefficients_of, held_by
from femrotor.model.rotor import beams_between, labelled, nearest
from femrotor.plate import Plate, plates_of


@dataclass(frozen=True, eq=False)
class Chain:
    """Station arrays are (stations, 2): for the deflection, then for the tilt."""

    positions: np.ndarray
    beams: np.ndarray  # (4, fields), the coefficients of Beam
    stiffness: np.ndarray
    inertia: np.ndarray
    polar_inertia: np.ndarray  # zero for the deflection
    held: np.ndarray
    plates: list[tuple[int, Plate]]  # each with its station

    def rigid_motions(self) -> np.ndarray:
        """Rows (a, b) of the motions w = a + b z that nothing resists."""
        restrained = self.held | (self.stiffness != 0)
        pivots, can_tilt = self.positions[restrained[:, 0]], not restrained[:, 1].any()
        if len(pivots) == 0:
            return np.diag([1.0, 1 / self.positions[-1]])[: 1 + can_tilt]
        return np.array([[-pivots[0], 1.0]])[: int(len(pivots) == 1 and can_tilt)]

    def rigid_inertias(self) -> tuple[np.ndarray, np.ndarray]:
        """The inertia matrix and the polar inertia matrix of the rigid motions."""
        motions, z, h = self.rigid_motions(), self.positions, np.diff(self.positions)
        _, _, line_mass, rotary_inertia = self.beams
        moments = [self.inertia[:, 0] @ z**p + line_mass @ np.diff(z ** (p + 1)) / (p + 1) for p in range(3)]
        tilting = self.inertia[:, 1].sum() + rotary_inertia @ h
        inertia = np.array([[moments[0], moments[1]], [moments[1], moments[2] + tilting]])
        polar = np.diag([0, self.polar_inertia.sum() + 2 * rotary_inertia @ h])
        return motions @ inertia @ motions.T, motions @ polar @ motions.T


def chain_of(rotor: Rotor, positions: np.ndarray) -> Chain:
    """The chain with stations at these positions, or an error that names the first part beyond its reach.

    A shaft that is not round gets the mean of its two planes.
    """
    for label, _ in labelled(rotor, "custom_parts"):
        raise _beyond_reach(f"{label} is known only by its finite-element blocks")
    stiffness, inertia, polar_inertia = np.zeros((3, len(positions), 2))
    held = np.zeros((len(positions), 2), dtype=bool)
    for disk in rotor.disks:
        station = nearest(positions, disk.position)
        inertia[station] += disk.inertia.mass, disk.inertia.diametral
        polar_inertia[station, 1] += disk.inertia.polar
    for label, bearing in labelled(rotor, "bearings"):
        k, c, m = (coefficients_of(bearing, letter) for letter in "kcm")
        if c.any():
            raise _beyond_reach(f"{label} has damping")
        if any(matrix[0, 1] or matrix[1, 0] for matrix in (k, m)):
            raise _beyond_reach(f"{label} is cross-coupled")
        if any(matrix[0, 0] != matrix[1, 1] for matrix in (k, m)):
            raise _beyond_reach(f"{label} differs between x and y")
        if m[0, 0] < 0:
            raise _beyond_reach(f"{label} has a negative mass")
        station = nearest(positions, bearing.position)
        stiffness[station] += k[0, 0], k[2, 2]
        inertia[station, 0] += m[0, 0]
    for support in rotor.supports:
        held[nearest(positions, support.position)] |= held_by(support)
    beams = (beams_between(rotor, positions, 0) + beams_between(rotor, positions, 1)) / 2
    plates = [(int(nearest(positions, disk.position)), plate) for _, disk, plate in plates_of(rotor)]
    chain = Chain(positions, beams, stiffness, inertia, polar_inertia, held, plates)

    rigid = np.linalg.eigvalsh(chain.rigid_inertias()[0])
    if len(rigid) and rigid[0] <= 1e-14 * (inertia[:, 0].sum() * positions[-1] ** 2 if len(rigid) == 1 else rigid[1]):
        raise InputError(
            "the rotor can move as a rigid body without any inertia; "
            "add a bearing or support, or the mass or diametral inertia that is missing"
        )
    if len(rigid) and (stiffness < 0).any():
        raise _beyond_reach("the rotor is free to move and has a negative stiffness")
    return chain


def _beyond_reach(reason: str) -> InputError:
    return InputError(f"exact and myklestad take only undamped, isotropic rotors, and {reason}; use the method fem")
