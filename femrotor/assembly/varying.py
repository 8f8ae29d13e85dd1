"""Blocks whose matrices are functions of the speed. They touch few unknowns, so together they are small and dense."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from femrotor.assembly.entries import checked_matrix, magnitude
from femrotor.assembly.numbering import HELD
from femrotor.block import Block
from femrotor.errors import InputError
from femrotor.solvers.pencil import Varying

_NAMES = ("stiffness", "damping", "mass")
# A stiffness that vanishes at some speeds keeps this share, so that the motion it frees stays on its branch.
_TRACE = 1e-10
_MOST_CORNERS = 200


def varies(block: Block) -> bool:
    return any(callable(getattr(block, name)) for name in _NAMES)


def frozen_at(block: Block, speed: float) -> Block:
    return replace(block, **{name: f(speed) for name in _NAMES if callable(f := getattr(block, name))})


@dataclass(frozen=True, eq=False)
class VaryingBlock:
    """The constant block stands in with a typical stiffness and mass. This is what a speed adds to that."""

    block: Block
    keys: np.ndarray
    typical: np.ndarray  # (3, d, d)
    samples: np.ndarray  # (speeds, 3, d, d)

    def at(self, speed: float) -> np.ndarray:
        values = _values(self.block, speed)
        slack = values[0].diagonal() == 0
        values[0] += _TRACE * self.typical[0] * np.outer(slack, slack)
        return values - self.typical

    def corners(self) -> np.ndarray:
        """The sample speeds at which the coefficients bend most."""
        speeds = np.asarray(self.block.speeds, dtype=float).ravel()
        values = self.samples.reshape(len(speeds), -1)
        bends = abs(np.diff(values, 2, axis=0, prepend=values[:1], append=values[-1:]))
        return speeds[np.argsort(-(bends / (abs(values).max(axis=0) + 1e-300)).max(axis=1))[:_MOST_CORNERS]]


def split(block: Block, keys: np.ndarray) -> tuple[Block, VaryingBlock]:
    if len(keys) > 1 or block.rotating or block.speeds is None or not np.size(block.speeds):
        raise InputError("a block that varies with speed must be one stationary element, and give sample speeds")
    samples = np.array([_values(block, float(speed)) for speed in np.ravel(block.speeds)])
    typical = np.array([magnitude(samples[:, power]).mean(axis=0) * (power != 1) for power in range(3)])
    constant = replace(block, **{name: typical[p] for p, name in enumerate(_NAMES) if callable(getattr(block, name))})
    return constant, VaryingBlock(block, keys[0], typical, samples)


def _values(block: Block, speed: float) -> np.ndarray:
    values = np.zeros((3, len(block.unknowns), len(block.unknowns)))
    for power, name in enumerate(_NAMES):
        if callable(function := getattr(block, name)):
            values[power] = checked_matrix(name, function(speed), len(block.unknowns))
    return values


class VaryingSum:
    def __init__(self, blocks: list[VaryingBlock], rows: list[np.ndarray], in_pairs: bool) -> None:
        """`rows` are those of each block's unknowns."""
        acting = [
            own[(own != HELD) & (b.samples.any(axis=(0, 1, 2)) | b.samples.any(axis=(0, 1, 3)))]
            for b, own in zip(blocks, rows, strict=True)
        ]
        self.rows = np.unique(np.concatenate([*acting, *(own ^ 1 for own in acting if in_pairs)]))
        self._parts = [(block, 1.0 * (own[:, None] == self.rows)) for block, own in zip(blocks, rows, strict=True)]
        self._turn = np.kron(np.eye(len(self.rows) // 2), [[0, -1], [1, 0]])
        self.isotropic = in_pairs and all(
            np.allclose(A @ self._turn, self._turn @ A, rtol=1e-14, atol=0)
            for block, spread in self._parts
            for A in spread.T @ block.samples @ spread
        )

    def at(self, speed: float) -> np.ndarray:
        """(3, rows, rows) the stiffness, damping and mass in the fixed frame."""
        return np.sum([spread.T @ block.at(speed) @ spread for block, spread in self._parts], axis=0)

    def for_solver(self, complex_coordinates: bool, rotating: bool) -> Varying:
        J = self._turn

        @lru_cache(maxsize=64)
        def at(speed: float) -> np.ndarray:
            A = self.at(speed)
            if complex_coordinates:
                return (A[:, ::2, ::2] + 1j * A[:, 1::2, ::2])[None] if A[:, 1::2, ::2].any() else A[None, :, ::2, ::2]
            if not rotating:
                return A[None]
            K, C, M = np.stack([(A - J @ A @ J) / 2, (A + J @ A @ J) / 2], axis=1)  # as in frames.py
            even, uneven = np.stack([K + speed * C @ J - speed**2 * M, C + 2 * speed * M @ J, M], axis=1)
            return np.stack([even, uneven, uneven @ J])

        samples = [block.samples for block, _ in self._parts]
        return Varying(
            rows=self.rows[::2] // 2 if complex_coordinates else self.rows,
            at=at,
            corners=np.unique(np.concatenate([block.corners() for block, _ in self._parts])),
            has_mass=any(A[:, 2].any() for A in samples),
            conservative=all(np.array_equal(A, A.mT) and not A[:, 1].any() for A in samples),
            periodic=rotating and not self.isotropic,
        )
