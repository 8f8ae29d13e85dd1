"""The force of each part that holds a shaft, from the exact solver's links."""

import numpy as np

from femrotor.exact.network.motions import Motions
from femrotor.exact.network.network import Network
from femrotor.methods.forces.holders import Holder


def part_forces(network: Network, holders: list[Holder], motions: Motions) -> np.ndarray:
    """(points, holders, 4) each holder's force and moment on its own point."""
    rows = {holder.label: number for number, holder in enumerate(holders)}
    found = np.zeros((motions.joints.shape[2], len(holders), 4), dtype=complex)
    for link, forces in zip(network.links, motions.link_forces(), strict=True):
        if link.label in rows:
            own, component = np.nonzero(link.joints[:, None] == network.joints.of(holders[rows[link.label]].mount.at))
            found[:, rows[link.label], component] -= forces.T @ link.stretches[:, own]
    return found
