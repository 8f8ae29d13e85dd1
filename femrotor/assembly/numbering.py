"""Gives each named unknown its row, node by node, so that the matrices are banded."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from operator import add
from typing import NamedTuple

import numpy as np

from femrotor.block import DEFLECTION, SHAFT, TILT, Unknown
from femrotor.errors import InputError, brief

HELD = -1
# A key holds the node, then the number of the name, then the direction in its two lowest bits.
_NODE_SHIFT, _NAME_SHIFT = 26, 2
_WITHIN_NODE = 2**_NODE_SHIFT - 1
_AXES = {"x": 0, "y": 1, "z": 2}


@dataclass(frozen=True, eq=False)
class Unknowns:
    """What each row of the matrices stands for. `part` is "shaft" or the label of the part that named the unknown."""

    position_m: np.ndarray
    shaft: np.ndarray  # the index of the shaft that holds its node
    name: np.ndarray
    direction: np.ndarray
    part: np.ndarray

    def __len__(self) -> int:
        return len(self.name)


class Nodes(NamedTuple):
    places: np.ndarray  # ascending, with the shafts end to end
    positions: np.ndarray
    shafts: np.ndarray
    ratios: np.ndarray  # the speed ratio of each node's shaft


class OwnPoints(NamedTuple):
    """The unknowns that parts have named for themselves. A point is a name at a node, with its x and y or its z."""

    rows: np.ndarray
    point: np.ndarray  # of each row
    component: np.ndarray  # of each row: 1 for y, and otherwise 0
    places: np.ndarray  # of each point
    owners: np.ndarray  # of each point


class Numbering:
    """Hands out provisional keys while blocks arrive, and rows once all have."""

    def __init__(self, nodes: Nodes) -> None:
        self.nodes = nodes
        self._names = {(SHAFT, DEFLECTION): 0, (SHAFT, TILT): 1}
        self._seen: list[np.ndarray] = []
        self._held: list[np.ndarray] = []

    def keys(self, owner: str, unknowns: Sequence[Unknown]) -> np.ndarray:
        """(elements, unknowns) keys, which sort by node, then name, then direction."""
        names, directions, nodes = zip(*unknowns, strict=True)
        known = self._names
        numbers = {
            name: known.setdefault((SHAFT if name in (DEFLECTION, TILT) else owner, name), len(known)) << _NAME_SHIFT
            for name in dict.fromkeys(names)
        }
        within = list(map(add, map(numbers.get, names), map(_AXES.get, directions)))
        distinct = dict(zip(ids := list(map(id, nodes)), nodes, strict=True))  # most share a node or array of nodes
        table = self._checked(list(distinct.values())) << _NODE_SHIFT
        if len(distinct) > 1:
            table = table.take(list(map(dict(zip(distinct, count())).get, ids)), axis=1)
        return table + np.array(within)

    def _checked(self, nodes: list[int | np.ndarray]) -> np.ndarray:
        """(elements, nodes)"""
        arrays = [np.asarray(node) for node in nodes]
        lengths = {array.size for array in arrays} - {1}
        if len(lengths) > 1:
            raise InputError("a block's unknowns have arrays of nodes of different lengths")
        table = np.empty((max(lengths, default=1), len(nodes)), dtype=np.int64)
        for column, array in enumerate(arrays):
            table[:, column] = array if array.ndim <= 1 and array.dtype.kind in "iu" else -1
        if np.count_nonzero(outside := (table < 0) | (table >= len(self.nodes.places))):
            node = nodes[outside.any(axis=0).argmax()]
            raise InputError(f"{brief(node)} is not a node; take one from mesh.node_at(position)")
        return table

    @staticmethod
    def is_own(keys: np.ndarray) -> np.ndarray:
        """Whether each key is that of any unknown but a deflection or a tilt of the shaft."""
        return (keys & _WITHIN_NODE) >> _NAME_SHIFT > 1

    @staticmethod
    def is_deflection(keys: np.ndarray) -> np.ndarray:
        return (keys & _WITHIN_NODE) >> _NAME_SHIFT == 0

    def ratios_at(self, keys: np.ndarray) -> np.ndarray:
        """The speed ratio of the shaft that holds each key's node."""
        return self.nodes.ratios[keys >> _NODE_SHIFT]

    def add(self, keys: np.ndarray, held: bool) -> None:
        (self._held if held else self._seen).append(keys.ravel())

    def close(self) -> None:
        keys = np.sort(np.concatenate(self._seen))  # np.unique hashes, which is not linear in time once past the cache
        self._named = self._free = keys = keys[np.append(True, keys[1:] != keys[:-1])]
        self._seen.clear()
        if self._held:
            held = np.concatenate(self._held)
            rows = self.rows(held)
            self._free = np.delete(keys, rows[rows != HELD])

    def filled_in(self, nodes: Nodes, own_nodes: np.ndarray) -> tuple["Numbering", np.ndarray]:
        """The numbering with all interior unknowns and with further nodes, and the rows that these rows have there.

        `own_nodes` are the indices of this numbering's nodes among the `nodes`.
        """
        named, of_shaft = self._named, np.array([owner == SHAFT for owner, _ in self._names])
        named = named[of_shaft[(named & _WITHIN_NODE) >> _NAME_SHIFT]]
        kept, starts = (
            own_nodes[keys >> _NODE_SHIFT] << _NODE_SHIFT | keys & _WITHIN_NODE for keys in (self._free, named)
        )
        # A further node has the unknowns of the node before it, whose element it cuts.
        copies = np.append(np.diff(own_nodes) - 1, 0)[named >> _NODE_SHIFT]
        steps = np.arange(copies.sum()) - (copies.cumsum() - copies - 1).repeat(copies)
        other = Numbering(nodes)
        other._names = dict(self._names)
        other._seen = [kept, starts[self.is_own(starts)], starts.repeat(copies) + (steps << _NODE_SHIFT)]
        other.close()
        return other, other.rows(kept)

    def rows(self, keys: np.ndarray) -> np.ndarray:
        rows = self._free.searchsorted(keys)
        if not len(self._free):
            return rows + HELD
        return np.where(self._free.take(rows, mode="clip") == keys, rows, HELD)

    def rows_in(self, other: "Numbering") -> np.ndarray:
        """For each row, the row of the same unknown in another numbering on these nodes, or HELD."""
        names = np.array([other._names.get(name, _WITHIN_NODE >> _NAME_SHIFT) for name in self._names])
        node, name, direction = self.describe()
        return other.rows(node << _NODE_SHIFT | names[name] << _NAME_SHIFT | direction)

    def __len__(self) -> int:
        return len(self._free)

    def describe(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each row: its node, its name's number (0 is deflection, 1 tilt), and 0, 1 or 2 for x, y or z."""
        return self._free >> _NODE_SHIFT, (self._free & _WITHIN_NODE) >> _NAME_SHIFT, self._free & 3

    def own_points(self) -> OwnPoints:
        owners = np.array([owner for owner, _ in self._names])
        node, name, direction = self.describe()
        rows = (owners != SHAFT)[name].nonzero()[0]
        points = self._free[rows] >> 1
        is_first = np.ones(len(rows), dtype=bool)
        is_first[1:] = points[1:] != points[:-1]
        first = rows[is_first]
        point = is_first.cumsum() - 1
        return OwnPoints(rows, point, direction[rows] % 2, self.nodes.places[node[first]], owners[name[first]])

    def in_pairs(self) -> bool:
        """Whether every x unknown is followed by its y."""
        return np.array_equal(self._free[::2] ^ 1, self._free[1::2])

    def unknowns(self) -> Unknowns:
        node, name, direction = self.describe()
        parts, names = np.array(list(self._names)).T
        return Unknowns(
            self.nodes.positions[node],
            self.nodes.shafts[node],
            names[name],
            np.array(list(_AXES))[direction],
            parts[name],
        )
