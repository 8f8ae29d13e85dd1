"""Where the nodes go, and the degree of each element."""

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
    degree: int = CLASSIC_DEGREE  # of the deflection within an element, at most
    # By a flexible disk's label: the mixes of its plate's modes that are unknowns, if not all of them are.
    radial_shapes: dict[str, np.ndarray] = field(default_factory=dict)
    # By an element's left node: the Legendre terms in its curvature, shear strain or twist, if they are fewer than the
    # degree allows. One term is the classic element, and n terms make a deflection of degree n + 1.
    terms: np.ndarray | None = None
    cut_from: int | None = None  # with `terms`: the `elements` of a uniform mesh of this degree that has all its shapes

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
    return divided(rotor, element_counts(np.diff(stations_of(rotor)), rotor.length / elements), degree)


def divided(rotor: Rotor, counts: np.ndarray, degree: int) -> Mesh:
    """With this many equal elements in each stretch between stations."""
    stations = stations_of(rotor)
    stretches = np.diff(stations)
    stretch = np.repeat(np.arange(len(counts)), counts)
    within = np.arange(counts.sum()) - (counts.cumsum() - counts)[stretch]
    places = np.append(stations[stretch] + within * (stretches / counts)[stretch], stations[-1])
    return Mesh(places, layout_of(rotor), degree)


def halved(mesh: Mesh) -> Mesh:
    """The mesh with every element cut in two."""
    return with_nodes(mesh, np.insert(mesh.places, mesh.elements + 1, middles(mesh.places)[mesh.elements]))


def with_nodes(mesh: Mesh, places: np.ndarray) -> Mesh:
    """With these nodes instead. Each element has the degree of the one that was under its middle."""
    terms = None if mesh.terms is None else mesh.terms[mesh.element_under(middles(places))]
    return replace(mesh, places=places, terms=terms, cut_from=None)


def raised(mesh: Mesh) -> Mesh:
    """The mesh that checks this one: the same elements, each two degrees higher."""
    terms = None if mesh.terms is None else np.maximum(mesh.terms, CLASSIC_DEGREE - 1) + 2
    return replace(mesh, degree=mesh.degree + 2, terms=terms)
