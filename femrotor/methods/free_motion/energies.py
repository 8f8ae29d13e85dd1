"""The strain and kinetic energy that each part and each shaft element holds in a mode."""

import numpy as np

from femrotor.block import SHAFT, Block, PartsBlock, SparseBlock
from femrotor.elements import blocks_of
from femrotor.methods.fem import FemMethod
from femrotor.methods.forces.part_forces import placed
from femrotor.methods.free_motion.disks import stiffening_energy
from femrotor.methods.modes import ModeSet
from femrotor.plate import plates_of


def energies_of(method: FemMethod, modes: ModeSet, labels: list[str]) -> np.ndarray:
    """The forms q* K q and q* M q as (2, modes, parts and nodes). A shaft element's energy is at its left node."""
    rotor, mesh, numbering = method.rotor, method.mesh, method.numbering
    states = np.pad(method.states(modes), ((0, 0), (0, 1)))  # a held unknown picks the zero
    found = np.zeros((2, len(labels) + len(mesh.places), len(states)))
    number = {label: k for k, label in enumerate(labels)}
    for owner, block, _, rows in placed(blocks_of(rotor, mesh, method.motion), numbering):
        if isinstance(block, PartsBlock):
            holders = np.array([number[label] for label in block.labels])
        else:
            holders = (
                len(labels) + np.asarray(block.unknowns[0].node)
                if owner == SHAFT
                else np.full(len(rows), number[owner])
            )
        for mode, (state, speed) in enumerate(zip(states, modes.speeds.tolist(), strict=True)):
            for k, each in enumerate(_of_block(block, state[rows], speed)):
                found[k, :, mode] += np.bincount(holders, each, found.shape[1])
    for label, disk, _ in plates_of(rotor) if method.motion == "lateral" else ():
        found[0, number[label]] += stiffening_energy(rotor, modes, label, disk)
    return found.transpose(0, 2, 1)


def _of_block(block: Block, x: np.ndarray, speed: float) -> np.ndarray:
    """The strain and the kinetic energy as (2, elements), from each element's unknowns and strains."""
    found = np.zeros((2, len(x)))
    if block.rigidity is not None:
        found[0] = (np.asarray(block.rigidity) * abs(x[:, len(block.unknowns) :]) ** 2).sum(axis=1)
    for k, given in enumerate((block.stiffness, block.mass)):
        if given is not None and isinstance(block, SparseBlock):
            found[k] += np.vdot(x[0], given @ x[0]).real
        elif given is not None:
            matrices = np.asarray(given(speed) if callable(given) else given)
            own = x[:, : matrices.shape[-1]]
            found[k] += np.vecdot(own, (matrices @ own[..., None])[..., 0]).real
    return found
