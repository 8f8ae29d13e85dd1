"""A mesh of lines as a file holds it, and its nodes in order along the axis."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from femrotor.errors import InputError

_STRAIGHT = 1e-5  # of the length; files with six or seven digits stay within this


@dataclass
class LineMesh:
    points: np.ndarray  # (nodes, 3)
    lines: np.ndarray  # (cells, 2)
    cell_data: dict[str, np.ndarray] = field(default_factory=dict)
    point_data: dict[str, np.ndarray] = field(default_factory=dict)
    cell_groups: dict[str, np.ndarray] = field(default_factory=dict)
    point_groups: dict[str, np.ndarray] = field(default_factory=dict)


class Chain(NamedTuple):
    positions: np.ndarray  # of each node from the left end, and NaN for one that is on no line
    stretch: np.ndarray  # of each cell, counted from the left; Gmsh repeats a cell for each group that it is in
    ends: np.ndarray  # the positions between the stretches


def chain_of(mesh: LineMesh) -> Chain:
    """The left end is where the axis's largest component is least."""
    if not len(mesh.lines):
        raise InputError("the mesh has no line cells; with physical groups, Gmsh saves only what is in one")
    if mesh.lines.min() < 0 or mesh.lines.max() >= len(mesh.points) or not (abs(mesh.points) < 1e30).all():
        raise InputError("the mesh is damaged: a cell names a node that is missing, or a coordinate is not finite")
    pairs, used = np.unique(np.sort(mesh.lines, axis=1), axis=0), np.unique(mesh.lines)
    meeting = np.bincount(pairs.ravel())
    if meeting.max() > 2:
        raise InputError(f"the mesh is branched: {meeting.max()} lines meet at {_words(mesh.points[meeting.argmax()])}")
    graph = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), (len(mesh.points),) * 2)
    if (pieces := len(np.unique(connected_components(graph, directed=False)[1][used]))) > 1:
        raise InputError(f"the mesh is in {pieces} pieces; merge the nodes where they meet")
    if not (meeting == 1).any():
        raise InputError("the mesh is a closed loop, not a shaft")
    first, last = mesh.points[np.flatnonzero(meeting == 1)]
    if (last - first)[abs(last - first).round(12).argmax()] < 0:
        first, last = last, first
    length, positions = float(np.linalg.norm(last - first)), np.full(len(mesh.points), np.nan)
    axis = (last - first) / (length or 1)
    positions[used] = (mesh.points[used] - first) @ axis
    off = np.linalg.norm(mesh.points[used] - first - np.outer(positions[used], axis), axis=1)
    if off.max() > _STRAIGHT * length:
        raise InputError(
            f"the mesh is bent: the node at {_words(mesh.points[used[off.argmax()]])} is {off.max():.3g} off the axis"
        )
    ends = np.sort(positions[used])
    ranks = np.sort(np.searchsorted(ends, positions[mesh.lines]), axis=1)
    if (np.diff(ranks) != 1).any():
        raise InputError("the mesh doubles back on itself, or has a cell without length")
    return Chain(positions, ranks[:, 0], ends)


def _words(point: np.ndarray) -> str:
    return f"({', '.join(f'{value:.6g}' for value in point)})"
