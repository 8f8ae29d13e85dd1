"""The rotor as the exact solver sees it: uniform fields between stations, in one complex plane."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femrotor.errors import InputError, needs_fem
from femrotor.model import Rotor
from femrotor.model.bearing import held_by, table_of
from femrotor.model.rotor import DAMPING_FACTORS, beams_between, labelled, layout_of, middles, nearest
from femrotor.model.section import is_tapered
from femrotor.plate import Plate, plates_of


@dataclass(frozen=True, eq=False)
class Chain:
    """Station arrays are (stations, 2): for the deflection, then for the tilt."""

    positions: np.ndarray
    beams: np.ndarray  # (4, fields), as `beams_between` gives them
    gyroscopic_inertia: np.ndarray  # (fields,) the polar inertia per length that gives gyroscopic moments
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
        polar = np.diag([0, self.polar_inertia.sum() + self.gyroscopic_inertia @ h])
        return motions @ inertia @ motions.T, motions @ polar @ motions.T


def chain_of(rotor: Rotor, positions: np.ndarray) -> Chain:
    """The chain with stations at these positions, or an error that names the first part beyond its reach.

    A shaft that is not round gets the mean of its two planes.
    """
    if obstacle := obstacle_to_chain(rotor):
        raise beyond_reach(obstacle)
    layout = layout_of(rotor)
    stiffness, inertia, polar_inertia = np.zeros((3, len(positions), 2))
    held = np.zeros((len(positions), 2), dtype=bool)
    for disk in rotor.disks:
        station = nearest(positions, layout.place_of(disk))
        inertia[station] += disk.inertia.mass, disk.inertia.diametral
        polar_inertia[station, 1] += disk.inertia.polar
    for bearing in rotor.bearings:
        k, _, m = table_of(bearing)[0]
        station = nearest(positions, layout.place_of(bearing))
        stiffness[station] += k[0, 0], k[2, 2]
        inertia[station, 0] += m[0, 0]
    for support in rotor.supports:
        held[nearest(positions, layout.place_of(support))] |= held_by(support)
    beams = (beams_between(rotor, positions, 0) + beams_between(rotor, positions, 1)) / 2
    plates = [(int(nearest(positions, layout.place_of(disk))), plate) for _, disk, plate in plates_of(rotor)]
    gyroscopic_inertia = layout.slices(middles(positions)).gyroscopic_inertia
    chain = Chain(positions, beams, gyroscopic_inertia, stiffness, inertia, polar_inertia, held, plates)

    rigid = np.linalg.eigvalsh(chain.rigid_inertias()[0])
    if len(rigid) and rigid[0] <= 1e-14 * (inertia[:, 0].sum() * positions[-1] ** 2 if len(rigid) == 1 else rigid[1]):
        raise InputError(
            "the rotor can move as a rigid body without any inertia; "
            "add a bearing or support, or the mass or diametral inertia that is missing"
        )
    if len(rigid) and (stiffness < 0).any():
        raise beyond_reach("the rotor is free to move and has a negative stiffness")
    return chain


def obstacle_to_chain(rotor: Rotor, surely_stable: bool = False) -> str | None:
    """Why the rotor is no chain; or, if asked, why a chain might have roots that grow, which its count cannot find."""
    return next(
        itertools.chain(_shaft_obstacles(rotor), _bearing_obstacles(rotor), _doubts(rotor) if surely_stable else ()),
        None,
    )


def _shaft_obstacles(rotor: Rotor) -> Iterator[str]:
    if len(rotor.shafts) > 1:
        yield "there are several shafts"
    if abs(layout_of(rotor).ratios[0]) != 1:
        yield "its speed_ratio is not 1 or -1"
    yield from (f"it has {label}" for label, _ in labelled(rotor, "custom_parts", "couplings"))
    for label, section in labelled(rotor, "sections", "sleeves"):
        if is_tapered(section) or section.material.internal_damping:
            yield f"{label} {'is tapered' if is_tapered(section) else 'has internal damping'}"
        if section.axial_force:
            yield f"{label} carries an axial force"
    yield from (
        f"it has {name}" for name in DAMPING_FACTORS if getattr(rotor, name) or layout_of(rotor).has_damping(name)
    )


def _bearing_obstacles(rotor: Rotor) -> Iterator[str]:
    for label, bearing in labelled(rotor, "bearings"):
        if bearing.type or bearing.speed or bearing.to is not None:
            yield f"{label} changes with speed, or does not go to the ground"
        k, c, m = table_of(bearing)[0]
        if c.any():
            yield f"{label} has damping"
        if any(matrix[0, 1] or matrix[1, 0] for matrix in (k, m)):
            yield f"{label} is cross-coupled"
        if any(matrix[0, 0] != matrix[1, 1] for matrix in (k, m)):
            yield f"{label} differs between x and y"
        if m[0, 0] < 0:
            yield f"{label} has a negative mass"


def _doubts(rotor: Rotor) -> Iterator[str]:
    for label, bearing in labelled(rotor, "bearings"):
        if (table_of(bearing)[0, 0] < 0).any():
            yield f"{label} has a negative stiffness"
    for label, disk in labelled(rotor, "disks"):
        if disk.flexibility == "wu-flowers":
            yield f"{label} has the unsymmetric equations of wu-flowers"


def beyond_reach(reason: str, what: str = "Myklestad's method") -> InputError:
    return needs_fem(f"{what} takes one undamped, isotropic shaft of uniform steps, and {reason}")
