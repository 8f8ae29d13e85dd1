"""Coefficients that vary with the speed in any way, on a few unknowns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

_MOST_KEPT = 256


@dataclass(frozen=True, eq=False)
class Varying:
    """A list of entries, each between two of the `rows`.

    `over` gives what speeds add to them, as (speeds, waves, 3, entries): for 1, cos and sin 2Wt, and K, C and M.
    """

    rows: np.ndarray
    left: np.ndarray
    right: np.ndarray
    over: Callable[[np.ndarray], np.ndarray]
    corners: np.ndarray  # speeds that a search must not step over
    has_mass: bool
    conservative: bool
    periodic: bool
    _kept: dict[float, np.ndarray] = field(default_factory=dict)

    def at(self, speed: float) -> np.ndarray:
        if speed not in self._kept:
            if len(self._kept) > _MOST_KEPT:
                self._kept.clear()
            self._kept[speed] = self.over(np.array([speed], dtype=float))[0]
        return self._kept[speed]

    def projected(self, entries: np.ndarray, basis: np.ndarray) -> np.ndarray:
        """(..., size, size) from (..., entries), on a basis of which the `rows` are given."""
        return (basis[self.left].T * entries[..., None, :]) @ basis[self.right]

    def forces(self, entries: np.ndarray, motions: np.ndarray) -> np.ndarray:
        """(rows, points) from (points, entries) and the motions at the rows, as (rows, points)."""
        return self._gather @ (entries.T * motions[self.right])

    @cached_property
    def _gather(self) -> np.ndarray:
        return 1.0 * (np.arange(len(self.rows))[:, None] == self.left)
