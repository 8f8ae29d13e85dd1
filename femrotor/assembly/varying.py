"""Blocks whose matrices are functions of the speed. They touch few unknowns, so they are kept as a list of entries."""

import math
from dataclasses import dataclass, replace

import numpy as np

from femrotor.assembly.entries import checked_matrix, magnitude
from femrotor.assembly.numbering import HELD
from femrotor.block import Block, Curve
from femrotor.errors import InputError
from femrotor.solvers.varying import Varying

_NAMES = ("stiffness", "damping", "mass")
# A stiffness that vanishes at some speeds keeps this share, so that the motion it frees stays on its branch.
_TRACE = 1e-10
_MOST_CORNERS = 200
_TURN = np.array([[0, -1], [1, 0]])


def varies(block: Block) -> bool:
    return any(callable(getattr(block, name)) for name in _NAMES)


def frozen_at(block: Block, speed: float) -> Block:
    if _is_batched(block):
        return _with_constants(block, _values(block, np.array([speed]))[0])
    return replace(block, **{name: f(speed) for name in _NAMES if callable(f := getattr(block, name))})


@dataclass(frozen=True, eq=False)
class VaryingBlock:
    """The constant block stands in with a typical stiffness and mass. This is what a speed adds to that."""

    block: Block
    keys: np.ndarray
    typical: np.ndarray  # (3, elements, d, d)
    samples: np.ndarray  # (speeds, 3, elements, d, d)

    def over(self, speeds: np.ndarray) -> np.ndarray:
        values = _values(self.block, speeds)
        if (slack := values[:, 0].diagonal(axis1=2, axis2=3) == 0).any():
            values[:, 0] += _TRACE * self.typical[0] * (slack[..., None] & slack[..., None, :])
        return values - self.typical

    def corners(self) -> np.ndarray:
        """The sample speeds at which the coefficients bend most."""
        speeds = np.asarray(self.block.speeds, dtype=float).ravel()
        if len(speeds) <= _MOST_CORNERS:
            return speeds
        values = self.samples.swapaxes(1, 2).reshape(len(speeds), len(self.keys), -1)
        bends = abs(np.diff(values, 2, axis=0, prepend=values[:1], append=values[-1:]))
        sharpest = np.argsort(-(bends / (abs(values).max(axis=0) + 1e-300)).max(axis=2), axis=0)
        return speeds[sharpest[:_MOST_CORNERS].ravel()]


def split(block: Block, keys: np.ndarray) -> tuple[Block, VaryingBlock]:
    if (
        (len(keys) > 1 and not _is_batched(block))
        or block.rotating
        or block.speeds is None
        or not np.size(block.speeds)
    ):
        raise InputError("a block that varies with speed must be one stationary element, and give sample speeds")
    samples = _values(block, np.ravel(block.speeds).astype(float))
    typical = np.zeros(samples.shape[1:])
    for power in (0, 2):
        flat = samples[:, power].reshape(-1, *typical.shape[2:])
        typical[power] = magnitude(flat).reshape(len(samples), *typical.shape[1:]).mean(axis=0)
    return _with_constants(block, typical), VaryingBlock(block, keys, typical, samples)


def _is_batched(block: Block) -> bool:
    return isinstance(block.stiffness, Curve)


def _with_constants(block: Block, values: np.ndarray) -> Block:
    return replace(block, **{name: values[p] for p, name in enumerate(_NAMES) if callable(getattr(block, name))})


def _values(block: Block, speeds: np.ndarray) -> np.ndarray:
    """(speeds, 3, elements, d, d), with zeros for what does not vary."""
    if isinstance(block.stiffness, Curve):
        values = block.stiffness.together(speeds)
        values[:, 2] *= block.mass is not None
        return values
    size = len(block.unknowns)
    values = np.zeros((len(speeds), 3, 1, size, size))
    for power, name in enumerate(_NAMES):
        for row, speed in enumerate(speeds.tolist()) if callable(function := getattr(block, name)) else ():
            values[row, power] = checked_matrix(name, function(speed), size)
    return values


class VaryingSum:
    """The entries come in whole x, y tiles if the unknowns are in pairs, so that they can be turned."""

    def __init__(self, blocks: list[VaryingBlock], rows: list[np.ndarray], in_pairs: bool) -> None:
        """`rows` are those of each block's unknowns."""
        side, size = 1 + in_pairs, max(own.max() for own in rows) + 2
        found = []
        for block, own in zip(blocks, rows, strict=True):
            acting = (own != HELD) & (block.samples.any(axis=(0, 1, 3)) | block.samples.any(axis=(0, 1, 4)))
            local = np.flatnonzero(acting[:, :, None] & acting[:, None, :])
            i, j = (index.ravel()[local] for index in np.broadcast_arrays(own[:, :, None], own[:, None, :]))
            found.append((local, i // side * size + j // side, i % side * side + j % side))
        tiles = np.unique(np.concatenate([tile for _, tile, _ in found]))
        self._shape, within = (len(tiles), side, side), np.arange(side)
        self._left = np.broadcast_to((tiles // size * side)[:, None, None] + within[:, None], self._shape)
        self._right = np.broadcast_to((tiles % size * side)[:, None, None] + within, self._shape)
        self._blocks, self._routes = blocks, []
        for local, tile, corner in found:
            target = np.searchsorted(tiles, tile) * side**2 + corner
            order = np.argsort(target, kind="stable")
            self._routes.append((local[order], *np.unique(target[order], return_index=True)))
        self.acts = bool(len(tiles))
        self.isotropic = in_pairs and all(
            np.allclose(A @ _TURN, _TURN @ A, rtol=1e-14, atol=0)
            for A in (self._summed([(block.samples, route)]) for block, route in zip(blocks, self._routes, strict=True))
        )

    def for_solver(self, complex_coordinates: bool, rotating: bool) -> Varying:
        def over(speeds: np.ndarray) -> np.ndarray:
            A = self._summed([(b.over(speeds), route) for b, route in zip(self._blocks, self._routes, strict=True)])
            if complex_coordinates:
                return (A[..., 0, 0] + 1j * A[..., 1, 0] if A[..., 1, 0].any() else A[..., 0, 0])[:, None]
            if not rotating:
                return A.reshape(len(speeds), 1, 3, self._left.size)
            J, W = _TURN, speeds[:, None, None, None]
            K, C, M = np.moveaxis(np.array([A - J @ A @ J, A + J @ A @ J]) / 2, 2, 0)  # as in frames.py
            even, uneven = np.stack([K + W * C @ J - W**2 * M, C + 2 * W * M @ J, M], axis=2)
            return np.stack([even, uneven, uneven @ J], axis=1).reshape(len(speeds), 3, 3, self._left.size)

        ends = [index[:, 0, 0] // 2 if complex_coordinates else index.ravel() for index in (self._left, self._right)]
        rows, samples = np.union1d(*ends), [block.samples for block in self._blocks]
        return Varying(
            rows=rows,
            left=np.searchsorted(rows, ends[0]),
            right=np.searchsorted(rows, ends[1]),
            over=over,
            corners=np.unique(np.concatenate([block.corners() for block in self._blocks])),
            has_mass=any(A[:, 2].any() for A in samples),
            conservative=all(np.array_equal(A, A.mT) and not A[:, 1].any() for A in samples),
            periodic=rotating and not self.isotropic,
        )

    def _summed(self, pieces: list[tuple[np.ndarray, tuple[np.ndarray, ...]]]) -> np.ndarray:
        """(speeds, 3, tiles, side, side) from blocks' values, each with the route of its entries."""
        count = len(pieces[0][0])
        total = np.zeros((count, 3, self._left.size))
        for values, (local, targets, starts) in pieces:
            if len(local):
                taken = values.reshape(count, 3, math.prod(values.shape[2:]))[..., local]
                total[..., targets] += taken if len(local) == len(targets) else np.add.reduceat(taken, starts, axis=2)
        return total.reshape(count, 3, *self._shape)
