"""The loads that turn: unbalance, skewed disks and bow with their shafts, and gravity as a turning rotor sees it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femrotor.assembly.frames import quarter_turn
from femrotor.block import SHAFT
from femrotor.elements.shaft import shaft_blocks
from femrotor.methods.fem import assembly_of
from femrotor.methods.forced_motion.driven import Forced
from femrotor.methods.forces.statics import elastic_forces, node_rows, weighed_blocks, weight
from femrotor.model import Bow, Disk, Rotor
from femrotor.model.disk import inertia_difference
from femrotor.model.rotor import layout_of
from femrotor.solvers.response.balance import Points


@dataclass(frozen=True, eq=False)
class Excitation:
    """The load is the real part of  loads @ (1, W^2) exp(i ratio W t)  in the fixed frame."""

    ratio: float
    loads: np.ndarray  # (unknowns and strains, 2)
    on_beams: np.ndarray  # (unknowns of the free beams, 2) the same as forces, also where a support takes them

    def points(self, forced: Forced, speeds: np.ndarray) -> Points:
        return Points(speeds, (self.ratio - forced.turning) * speeds, speeds[:, None] ** np.array([0, 2]))


def driving_ratios(rotor: Rotor) -> list[float]:
    """The speed ratios of the shafts that spin and carry an unbalance, a skewed disk or a bow."""
    parts = [*rotor.unbalances, *rotor.bows, *(disk for disk in rotor.disks if disk.skew)]
    return sorted({layout_of(rotor).ratio_of(part) for part in parts} - {0.0})


def turning_loads(forced: Forced, rotor: Rotor) -> list[Excitation]:
    """`rotor` may have fewer loads than the one that was meshed."""
    mesh, beams = forced.mesh, forced.beams
    rows, chosen, size, found = node_rows(beams), forced.selection(beams), len(beams.numbering), []
    for ratio in driving_ratios(rotor):
        loads = np.zeros((chosen.shape[0], 2))
        for unbalance in (part for part in rotor.unbalances if layout_of(rotor).ratio_of(part) == ratio):
            node = mesh.node_at(unbalance.position, unbalance.shaft)
            loads[rows[node, :2], 1] += ratio**2 * unbalance.amount * _direction(unbalance.phase)
        for disk in (part for part in rotor.disks if part.skew and layout_of(rotor).ratio_of(part) == ratio):
            loads[rows[mesh.node_at(disk.position, disk.shaft), 2:], 1] += ratio**2 * skew_moment(disk)
        if bows := [part for part in rotor.bows if layout_of(rotor).ratio_of(part) == ratio]:
            loads[:, 0] = _bow_loads(forced, bows)
        turning = loads - 1j * (quarter_turn(len(loads)) @ loads)
        found.append(Excitation(ratio, chosen.T @ turning, turning[:size] + beams.strain.T @ turning[size:]))
    return found


def gravity(forced: Forced) -> Excitation:
    """The weight and the steady forces. What a support takes of them is steady, so it is in no order's force."""
    rotor, mesh, speed = forced.rotor, forced.mesh, forced.speed or 0.0
    blocks = [pair for pair in weighed_blocks(rotor, mesh, speed) if not pair[1].held]
    free = assembly_of(blocks, mesh, speed, parked=True)
    loads = weight(free, "y") + 1j * weight(free, "x")
    for force, node in zip(rotor.forces, mesh.nodes_of(rotor.forces), strict=True):
        if not force.time:
            loads[node_rows(free)[node, :2]] += complex(force.fx, force.fy) * np.array([1, -1j])
    return Excitation(
        0.0, np.outer(forced.selection(free).T @ loads, [1, 0]), np.zeros((len(forced.beams.numbering), 2))
    )


def _direction(angle: float) -> np.ndarray:
    return np.array([np.cos(angle), np.sin(angle)])


def skew_moment(disk: Disk) -> np.ndarray:
    """Over the square of the spin. Spin tries to straighten a thin disk, and to tilt a long one further."""
    even = (disk.inertia.diametral - disk.inertia.polar) * _direction(disk.skew_phase)
    return disk.skew * (even - inertia_difference(disk) * _direction(2 * disk.angle - disk.skew_phase))


def _bow_loads(forced: Forced, bows: list[Bow]) -> np.ndarray:
    """What would bend a straight shaft into the bowed shape. Axial force, which works on all slope, is left out."""
    groups: dict[str, Any] = {
        name: [replace(part, axial_force=0) for part in getattr(forced.rotor, name)] for name in ("sections", "sleeves")
    }
    rotor = replace(forced.rotor, **groups)
    mesh = replace(forced.mesh, layout=layout_of(rotor))
    beams = assembly_of([(SHAFT, block) for block in shaft_blocks(rotor, mesh)], mesh, None, parked=True)
    shape = np.zeros(len(beams.numbering))
    for bow in bows:
        own = mesh.layout.shaft_at(mesh.places) == mesh.layout.number_of(bow.shaft)
        share = (mesh.places[own] - mesh.layout.place_of(bow)) / bow.length
        inside = np.clip(share, 0, 1)
        slope = 4 * bow.amount * (1 - 2 * inside)
        planar = np.stack(
            [4 * bow.amount * inside * (1 - inside) + slope * (share - inside), slope / bow.length], axis=1
        )
        shape[node_rows(beams)[own]] += np.kron(planar, _direction(bow.phase))
    return elastic_forces(beams, np.append(shape, beams.strain @ shape))
