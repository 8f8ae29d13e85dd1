"""Where the nodes go."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from femrotor.errors import InputError
from femrotor.model import Rotor
from femrotor.model.layout import SAME_PLACE, Layout
from femrotor.model.rotor import layout_of, middles, nearest, stations_of

CLASSIC_DEGREE = 3


@dataclass(frozen=True, eq=False)
class Mesh:
    """The nodes of all shafts. A custom part finds its own with `node_at`."""

    places: np.ndarray  # ascending, along the layout
    layout: Layout
    degree: int = CLASSIC_DEGREE  # of the deflection within an element
    # By a flexible disk's label: the mixes of its plate's modes that are unknowns, if not all of them are.
    radial_shapes: dict[str, np.ndarray] = field(default_factory=dict)

    def node_at(self, position: float, shaft: str | None = None) -> int:
        place = self.layout.place(position, shaft)
        node = int(nearest(self.places, place))
        # A row of parts, each within round-off of the next, shares one node.
        if not abs(self.places[node] - place) <= 100 * SAME_PLACE * self.layout.length:
            raise InputError(f"no node is at {position:g} m; a part gets nodes only where its position says")
        return node

    def nodes_of(self, parts: Any) -> np.ndarray:
        return nearest(self.places, np.array([self.layout.place_of(part) for part in parts]))

    @cached_property
    def elements(self) -> np.ndarray:
        """The left node of each element. The right one is the next."""
        return np.flatnonzero(~self.layout.in_gap(middles(self.places)))

    def element_under(self, places: np.ndarray) -> np.ndarray:
        return self.elements[np.maximum(np.searchsorted(self.places[self.elements], places, side="right") - 1, 0)]


def element_counts(stretches: np.ndarray, longest: float | np.ndarray) -> np.ndarray:
    return np.ceil(stretches / longest * (1 - 1e-9)).astype(int)


def mesh_of(rotor: Rotor, elements: int, degree: int = CLASSIC_DEGREE) -> Mesh:
    """A node at every station, and between stations the fewest equal elements no longer than length / elements."""
    stations = stations_of(rotor)
    stretches = np.diff(stations)
    counts = element_counts(stretches, rotor.length / elements)
    stretch = np.repeat(np.arange(len(counts)), counts)
    within = np.arange(counts.sum()) - (counts.cumsum() - counts)[stretch]
    places = np.append(stations[stretch] + within * (stretches / counts)[stretch], stations[-1])
    return Mesh(places, layout_of(rotor), degree)


def halved(mesh: Mesh) -> Mesh:
    """The mesh with every element cut in two."""
    return replace(mesh, places=np.insert(mesh.places, mesh.elements + 1, middles(mesh.places)[mesh.elements]))
