"""The loads that turn: unbalance, skewed disks and bow with their shafts, and gravity as a turning rotor sees it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femrotor.analyses.equilibrium import node_rows, weight, without_fluid_mass
from femrotor.analyses.fem_method import assembly_of
from femrotor.analyses.forced import Forced
from femrotor.assembly.entries import RESTRAINT
from femrotor.assembly.frames import quarter_turn
from femrotor.block import SHAFT
from femrotor.elements import blocks_of
from femrotor.elements.shaft import shaft_blocks
from femrotor.model import Bow, Disk, Rotor
from femrotor.model.disk import inertia_difference
from femrotor.model.rotor import layout_of
from femrotor.solvers.harmonic import Points


@dataclass(frozen=True, eq=False)
class Excitation:
    """The load is the real part of  loads @ (1, W^2) exp(i ratio W t)  in the fixed frame."""

    ratio: float
    loads: np.ndarray  # (unknowns and strains, 2)
    at_holders: np.ndarray  # (2 x holders, 2) the share that acts on those nodes directly

    def points(self, forced: Forced, speeds: np.ndarray) -> Points:
        return Points(speeds, (self.ratio - forced.turning) * speeds, speeds[:, None] ** np.array([0, 2]))


def driving_ratios(rotor: Rotor) -> list[float]:
    """The speed ratios of the shafts that spin and carry an unbalance, a skewed disk or a bow."""
    parts = [*rotor.unbalances, *rotor.bows, *(disk for disk in rotor.disks if disk.skew)]
    return sorted({layout_of(rotor).ratio_of(part) for part in parts} - {0.0})


def turning_loads(forced: Forced, rotor: Rotor) -> list[Excitation]:
    """`rotor` may have fewer loads than the one that was meshed."""
    mesh, shafts = forced.mesh, forced.shafts
    rows, chosen, found = node_rows(shafts), forced.shaft_selection, []
    for ratio in driving_ratios(rotor):
        loads = np.zeros((chosen.shape[0], 2))
        for unbalance in (part for part in rotor.unbalances if layout_of(rotor).ratio_of(part) == ratio):
            node = mesh.node_at(unbalance.position, unbalance.shaft)
            loads[rows[node, :2], 1] += ratio**2 * unbalance.amount * _direction(unbalance.phase)
        for disk in (part for part in rotor.disks if part.skew and layout_of(rotor).ratio_of(part) == ratio):
            loads[rows[mesh.node_at(disk.position, disk.shaft), 2:], 1] += ratio**2 * _skew_moment(disk)
        if bows := [part for part in rotor.bows if layout_of(rotor).ratio_of(part) == ratio]:
            bending = _bow_loads(forced, bows)
            loads[: len(bending), 0] = bending
        pairs = len(loads) // 2 * 2
        turning = loads + 0j
        turning[:pairs] -= 1j * (quarter_turn(pairs) @ loads[:pairs])
        found.append(Excitation(ratio, chosen.T @ turning, forced.at_holders @ turning))
    return found


def gravity(forced: Forced) -> Excitation:
    """The weight and the steady forces. They have no share at the holders but the one that stands still."""
    rotor, mesh = forced.rotor, forced.mesh
    blocks = [(owner, without_fluid_mass(owner, block)) for owner, block in blocks_of(rotor, mesh) if not block.held]
    free = assembly_of(blocks, mesh, "lateral", 0.0, parked=True)
    loads = weight(rotor, free, "y") + 1j * weight(rotor, free, "x")
    for force, node in zip(rotor.forces, mesh.nodes_of(rotor.forces), strict=True):
        if not force.time:
            loads[node_rows(free)[node, :2]] += complex(force.fx, force.fy) * np.array([1, -1j])
    return Excitation(0.0, np.outer(forced.selection(free).T @ loads, [1, 0]), np.zeros((2 * len(forced.holders), 2)))


def _direction(angle: float) -> np.ndarray:
    return np.array([np.cos(angle), np.sin(angle)])


def _skew_moment(disk: Disk) -> np.ndarray:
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
    beams = assembly_of([(SHAFT, block) for block in shaft_blocks(rotor, mesh)], mesh, "lateral", None, parked=True)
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
    vector = np.append(shape, beams.strain @ shape)
    return sum(
        (part @ vector for (name, _), part in beams.parts.items() if name in (RESTRAINT, "stiffness")), 0 * vector
    )
