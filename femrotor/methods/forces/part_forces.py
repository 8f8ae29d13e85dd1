"""The force of each part, from its own matrices and the motion of its own unknowns.

An exact support has no matrices. Its force is what all other blocks need at its node, less the loads there.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from femrotor.assembly.entries import strains_of
from femrotor.assembly.numbering import HELD, Numbering
from femrotor.assembly.varying import values_at, varies
from femrotor.block import POWERS, Block, LinkBlock, PartsBlock, SparseBlock
from femrotor.elements import PEDESTALS
from femrotor.methods.forces.holders import Holder
from femrotor.solvers.arrays import product

_MOST_KEPT = 2000


class PlacedBlock(NamedTuple):
    owner: str
    block: Block
    keys: np.ndarray  # (elements, d) of its unknowns
    rows: np.ndarray  # (elements, d + r) of its unknowns and then its strains, in a vector (q, e); or HELD


def placed(blocks: Iterable[tuple[str, Block]], numbering: Numbering) -> Iterator[PlacedBlock]:
    """The blocks of an assembly with their rows, in the order in which they were assembled. Held ones are left out."""
    first_strain = len(numbering)
    for owner, block in (pair for pair in blocks if not pair[1].held):
        keys = numbering.keys(owner, block.unknowns)
        count = 0 if block.rigidity is None else np.atleast_1d(block.rigidity).shape[-1]
        strains = first_strain + np.arange(len(keys) * count).reshape(len(keys), count)
        first_strain += strains.size
        yield PlacedBlock(owner, block, keys, np.hstack([numbering.rows(keys), strains]))


class PartForces:
    """Finds each holder's force on its own point. It has `components` rows: x and y, and with 4 also the moments."""

    def __init__(
        self,
        holders: list[Holder],
        blocks: Iterable[tuple[str, Block]],
        numbering: Numbering,
        units: np.ndarray,
        components: int,
    ) -> None:
        """`units` are those of each entry of a vector (q, e): what turns it into the blocks' own unknown."""
        self._size = components * len(holders)
        self._own: dict[str, dict[int, int]] = defaultdict(dict)  # by a part's label and an unknown's key: its row
        self._held: dict[int, int] = {}
        # Where rigid parts share a place, their joint force goes to the first, so that must be a reaction if any is.
        for number, holder in sorted(enumerate(holders), key=lambda pair: not pair[1].mount.is_reaction):
            unknowns = holder.unknowns[:components]
            keys = numbering.keys(PEDESTALS, unknowns)[0].tolist()
            for component, key in enumerate(keys):
                self._own[holder.label][key] = components * number + component
                if component in holder.held:
                    self._held.setdefault(key, components * number + component)

        pieces = defaultdict(list)
        varying = []
        for each in placed(blocks, numbering):
            rows, element, unknown, signs = self._readings_of(each)
            if len(rows) and varies(each.block):
                varying.append((each, rows, element, unknown, signs))
            for name, matrices in _constant_rows(each, element, unknown) if len(rows) else ():
                entries = np.broadcast_arrays(signs[:, None] * matrices, rows[:, None], each.rows[element])
                pieces[each.block.rotating, name].append([part.ravel() for part in entries])

        # The motion is read in whole x, y pairs, so that it can be carried into another frame.
        used = [columns for some in pieces.values() for _, _, columns in some] + [v[0].rows.ravel() for v in varying]
        pairs = np.unique(np.concatenate([[0], *used]).clip(0) // 2)
        self.rows = np.minimum(2 * pairs[:, None] + np.arange(2), len(units) - 1).ravel()
        self._units = units[self.rows]
        self._constant = {}
        for key, some in pieces.items():
            values, rows, columns = map(np.concatenate, zip(*some, strict=True))
            self._constant[key] = self._matrix(values, rows, columns)
        self._varying = [(each.block, element, unknown) for each, _, element, unknown, _ in varying]
        self._kept: dict[float, np.ndarray] = {}
        if varying:
            targets, taken, signs = np.hstack([_entries_of(*each) for each in varying])
            numbers = np.arange(len(taken))
            self._picker = self._matrix(np.ones(len(taken)), numbers, taken, len(taken))
            self._gather = sparse.csr_array((1.0 * signs, (targets, numbers)), (self._size, len(taken)))

    @property
    def held_loads(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows of exact supports, and the key of the unknown whose load must be taken off each."""
        return np.array(list(self._held.values()), dtype=int), np.array(list(self._held), dtype=np.int64)

    def at(self, motions: np.ndarray, s: np.ndarray, speeds: np.ndarray, rotating: bool = False) -> np.ndarray:
        """The (points, forces) of the blocks in one frame, for (points, `rows`) motions that go as exp(s t) in it."""
        found = np.zeros((self._size, len(s)), dtype=complex)
        columns = np.ascontiguousarray(motions.T * self._units[:, None], dtype=complex)
        for (turns, name), matrix in self._constant.items():
            if turns == rotating:
                found += product(matrix, columns) * (s ** POWERS[name][0] * speeds ** POWERS[name][1])
        if self._varying and not rotating:
            K, C, M = self._coefficients(speeds).transpose(1, 2, 0)
            found += product(self._gather, (K + s * (C + s * M)) * product(self._picker, columns))
        return found.T

    def of_weight(self, acceleration: np.ndarray) -> np.ndarray:
        """What the blocks' masses add, under an acceleration of the vector (q, e) in the user's units."""
        masses = (matrix for (_, name), matrix in self._constant.items() if name == "mass")
        return sum((mass @ acceleration[self.rows] for mass in masses), np.zeros(self._size))

    def _readings_of(self, each: PlacedBlock) -> np.ndarray:
        """For each local force that counts: the row that it counts in, its element, its unknown and its sign."""
        block, found = each.block, []
        for element, unknown in np.argwhere(np.isin(each.keys, list(self._held))).tolist() if self._held else ():
            found.append((self._held[each.keys[element, unknown]], element, unknown, 1))
        if isinstance(block, PartsBlock):  # a part's body is not what holds it
            labels = list(block.labels) if block.mass is None or isinstance(block, LinkBlock) else []
        else:
            labels = [each.owner] * len(each.keys) if each.owner in self._own else []
        for element, label in enumerate(labels):
            own = self._own.get(label, {})
            found += [(own[key], element, k, -1) for k, key in enumerate(each.keys[element].tolist()) if key in own]
        return np.array(found, dtype=int).reshape(-1, 4).T

    def _matrix(self, values: np.ndarray, rows: np.ndarray, columns: np.ndarray, size: int = 0) -> sparse.csr_array:
        kept = (columns != HELD) & (values != 0)
        where = rows[kept], np.searchsorted(self.rows, columns[kept])
        return sparse.csr_array((values[kept], where), (size or self._size, len(self.rows)))

    def _coefficients(self, speeds: np.ndarray) -> np.ndarray:
        """(points, 3, entries) K, C and M of what varies. An oil film is costly, and speeds come up again."""
        if len(self._kept) > _MOST_KEPT:
            self._kept.clear()
        if len(new := np.array([speed for speed in dict.fromkeys(speeds.tolist()) if speed not in self._kept])):
            values = [values_at(block, new)[:, :, element, unknown] for block, element, unknown in self._varying]
            self._kept.update(
                zip(new.tolist(), np.concatenate([v.reshape(len(new), 3, -1) for v in values], 2), strict=True)
            )
        return np.array([self._kept[speed] for speed in speeds.tolist()])


def _entries_of(
    each: PlacedBlock, rows: np.ndarray, element: np.ndarray, _: np.ndarray, signs: np.ndarray
) -> np.ndarray:
    """For each entry of a varying block's local forces: the row that it counts in, its column and its sign."""
    size = each.keys.shape[1]
    return np.array([np.repeat(rows, size), each.rows[element, :size].ravel(), np.repeat(signs, size)])


def _constant_rows(each: PlacedBlock, element: np.ndarray, unknown: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """For each constant matrix, (forces, d + r): these local forces from their element's unknowns and strains."""
    (elements, size), width = each.keys.shape, each.rows.shape[1]
    if isinstance(each.block, SparseBlock):
        present = ((name, given) for name in POWERS if (given := getattr(each.block, name)) is not None)
        yield from ((name, given[unknown].toarray()) for name, given in present)
        return
    strain, rigidity = strains_of(each.block, elements)
    picked = np.hstack([np.eye(size)[unknown], strain[element, :, unknown]])  # a stress loads the unknowns through B'
    if width > size:
        yield "stiffness", picked * np.hstack([np.zeros((len(element), size)), rigidity[element]])
    for name in POWERS:
        if (given := getattr(each.block, name)) is not None and not callable(given):
            own = np.shape(given)[-1]
            matrices = np.broadcast_to(given, (elements, own, own))[element]
            yield name, np.pad((picked[:, None, :own] @ matrices)[:, 0], ((0, 0), (0, width - own)))
