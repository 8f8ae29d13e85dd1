"""Assembles blocks into sparse matrices."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from scipy import sparse

from femrotor.assembly.entries import RESTRAINT, SYMMETRIC, VISCOUS, Entries, entries_of, parts_of, strains_of
from femrotor.assembly.frames import Parts, in_rotating_frame
from femrotor.assembly.numbering import Nodes, Numbering, Unknowns
from femrotor.assembly.own import OwnUnknowns
from femrotor.assembly.scatter import Scatter, submatrix
from femrotor.assembly.varying import VaryingSum, frozen_at, split, varies
from femrotor.block import MATRICES, Block, CustomBlock, OmittedBlock
from femrotor.errors import InputError, located

_WITH_SPIN = ("gyroscopic", "circulatory", "centrifugal", VISCOUS["circulatory"])
_PART_OF = {RESTRAINT: "stiffness"} | {part: name for name, part in VISCOUS.items()}
PERIODIC = (
    "a rotor that is not round on anisotropic bearings has periodic coefficients when it spins, and so no modes; "
    "use floquet or stability"
)


@dataclass(frozen=True, eq=False)
class System:
    """The sparse matrices of  M q'' + (C + W G) q' + (K + W H + W^2 S) q = f  at spin W, less the held unknowns.

    An assembled stiffness loses digits like the fourth power of the number of elements. The analyses never form it.
    """

    mass: sparse.csr_array
    damping: sparse.csr_array
    gyroscopic: sparse.csr_array
    stiffness: sparse.csr_array
    circulatory: sparse.csr_array
    centrifugal: sparse.csr_array
    unknowns: Unknowns
    frame: str  # "fixed", or "rotating" if the rotor is not round


@dataclass(frozen=True, eq=False)
class Assembly:
    """The system with its stiffness still factored. `parts` act on the unknowns q followed by the strains B q."""

    numbering: Numbering
    own: OwnUnknowns
    strain: sparse.csr_array
    rigidity: np.ndarray
    parts: Parts
    sense: int  # the frame's spin over the speed: 0 for the fixed frame, and otherwise 1 or -1
    periodic: Parts
    varying: VaryingSum | None

    @property
    def rotating(self) -> bool:
        return bool(self.sense)

    def system(self) -> System:
        if self.periodic:
            raise InputError(PERIODIC)
        if self.varying:
            raise InputError("some coefficients vary with the speed; give the speed at which to take them")
        size = len(self.numbering)
        with_strains = sparse.vstack([sparse.eye_array(size), self.strain], format="csr")
        matrices = {name: sparse.csr_array((size, size)) for name in MATRICES}
        left, right = sparse.diags_array(1 / self.own.equation[:size]), sparse.diags_array(1 / self.own.unit[:size])
        for (name, _), part in self.parts.items():
            matrices[_PART_OF.get(name, name)] += left @ with_strains.T @ part @ with_strains @ right
        frame = "rotating" if self.rotating else "fixed"
        return System(
            **{name: total.tocsr() for name, total in matrices.items()}, unknowns=self.numbering.unknowns(), frame=frame
        )


def assemble_blocks(
    blocks: Iterable[tuple[str, Block]], nodes: Nodes, speed: float | None = None, parked: bool = False
) -> Assembly:
    """Assemble blocks, each with the label of its owner. With a `speed`, those that vary are taken there.

    A `parked` rotor stands at angle zero, where the two frames are one. Its matrices hold at rest only.
    """
    numbering, own = Numbering(nodes), OwnUnknowns()
    varying = []
    pending: deque[Any] = deque()
    ratios: dict[float, str] = {}  # under the rotating blocks, each with an owner
    for owner, block, keys in _prepared(blocks, numbering, own, speed):
        if isinstance(block, OmittedBlock):
            numbering.add(keys[block.where], held=True)
            continue
        with located(owner):
            numbering.add(keys, block.held)
            if varies(block) and speed is not None:
                block = frozen_at(block, speed)
            elif varies(block):
                block, rest = split(block, keys)
                varying.append(rest)
            if turns := block.rotating and not parked:
                ratios |= dict.fromkeys(np.unique(numbering.ratios_at(keys)).tolist(), owner)
            strain, rigidity = strains_of(block, len(keys))
            parts = [part for part in parts_of(block, *rigidity.shape) if not (parked and part[0][0] in _WITH_SPIN)]
            pending.append((keys, entries_of(strain) if rigidity.size else None, rigidity, parts, turns))
    numbering.close()

    size = total = len(numbering)
    rigidities = [np.zeros(0)]
    scatter: Scatter[tuple[bool, tuple[str, int]] | None] = Scatter([None, (False, (RESTRAINT, SYMMETRIC))])
    while pending:
        keys, strain_entries, rigidity, parts, turns = pending.popleft()
        rows = numbering.rows(keys)
        if strain_entries is not None:
            count = keys.shape[1]
            rows = np.concatenate([rows, np.arange(total, total + rigidity.size).reshape(rigidity.shape)], axis=1)
            strains = np.arange(count, rows.shape[1])
            parts.append(((RESTRAINT, SYMMETRIC), Entries(strains, strains, rigidity)))
            scatter.add(None, strain_entries._replace(rows=count + strain_entries.rows), rows)
            rigidities.append(rigidity.ravel())
            total += rigidity.size
        for key, entries in parts:
            scatter.add((turns, key), entries, rows)
    sums = scatter.summed(total)
    B, D = submatrix(sums.pop(None), size, total, size), np.concatenate(rigidities)
    stationary, rotating = (
        {key[1]: submatrix(part, 0, total, total) for key, part in sums.items() if key and key[0] == turns}
        for turns in (False, True)
    )
    own.close(numbering, len(D))
    varying_rows = [numbering.rows(block.keys) for block in varying]
    summed = VaryingSum(varying, varying_rows, numbering.in_pairs()) if varying else None
    if not ratios:
        return Assembly(numbering, own, B, D, stationary, 0, {}, summed)
    if not numbering.in_pairs() or total % 2:
        raise InputError(
            "on a rotor that is not round, every unknown and strain must come as an x, y pair, "
            "so no part can join its bending to a motion in direction z"
        )
    sense = _sense_of(ratios)
    constant, periodic = in_rotating_frame(stationary, rotating, B, sense)
    return Assembly(numbering, own, B, D, constant, sense, periodic, summed)


def _prepared(
    blocks: Iterable[tuple[str, Block]], numbering: Numbering, own: OwnUnknowns, speed: float | None
) -> Iterator[tuple[str, Block, np.ndarray]]:
    """Each block with its keys. Those of a custom part are scaled together; the others pass one at a time."""
    for (owner, is_custom), group in groupby(blocks, lambda pair: (pair[0], isinstance(pair[1], CustomBlock))):
        for some in [[block for _, block in group]] if is_custom else ([block] for _, block in group):
            with located(owner):
                keys = [numbering.keys(owner, block.unknowns) for block in some]
                some = own.taken_in(owner, some, keys, speed)
            yield from ((owner, block, each) for block, each in zip(some, keys, strict=True))


def _sense_of(ratios: dict[float, str]) -> int:
    """The spin of the rotating frame over the speed, from the speed ratio under each rotating block."""
    for ratio, owner in ratios.items():
        if abs(ratio) != 1 or len(ratios) > 1:
            raise InputError(
                f"{owner}: what is not round sets the rotating frame, so all of it must be on shafts of "
                "speed_ratio 1, or all on shafts of speed_ratio -1"
            )
    return int(next(iter(ratios)))
