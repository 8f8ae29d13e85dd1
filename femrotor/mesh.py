"""Where the nodes go."""

from dataclasses import dataclass

import numpy as np

from femrotor.errors import InputError
from femrotor.model import Rotor
from femrotor.model.rotor import SAME_POSITION, nearest, stations_of

CLASSIC_DEGREE = 3


@dataclass(frozen=True, eq=False)
class Mesh:
    """Nodes along the shaft, ascending, in metres. Element i lies between nodes i and i + 1."""

    positions: np.ndarray
    degree: int = CLASSIC_DEGREE  # of the deflection within an element

    def node_at(self, position: float) -> int:
        node = int(nearest(self.positions, position))
        # A row of parts, each within round-off of the next, shares one node.
        if not abs(self.positions[node] - position) <= 100 * SAME_POSITION * self.positions[-1]:
            raise InputError(f"no node is at {position:g} m; a part gets nodes only where its position says")
        return node


def element_counts(stretches: np.ndarray, elements: int) -> np.ndarray:
    return np.ceil(stretches / stretches.sum() * elements * (1 - 1e-9)).astype(int)


def mesh_of(rotor: Rotor, elements: int, degree: int = CLASSIC_DEGREE) -> Mesh:
    """A node at every station, and between stations the fewest equal elements no longer than length / elements."""
    stations = stations_of(rotor)
    stretches = np.diff(stations)
    counts = element_counts(stretches, elements)
    stretch = np.repeat(np.arange(len(counts)), counts)
    within = np.arange(counts.sum()) - (counts.cumsum() - counts)[stretch]
    return Mesh(np.append(stations[stretch] + within * (stretches / counts)[stretch], stations[-1]), degree)


def halved(mesh: Mesh) -> Mesh:
    """The mesh with every element cut in two."""
    z = mesh.positions
    return Mesh(np.insert(z, np.arange(1, len(z)), (z[:-1] + z[1:]) / 2), mesh.degree)
