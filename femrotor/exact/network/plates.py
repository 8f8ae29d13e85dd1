"""A flexible disk in its own modes at each speed, by the equations in femrotor/plate.py.

The modes that can ring are unknowns, since one may do so while its hub stands still. The others act on the hub as a
tilt stiffness, whose poles are then far from every frequency that is asked for.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import linalg

from femrotor.plate import Plate


class Wheel(NamedTuple):
    plate: Plate
    tilts: np.ndarray  # the joints of its hub
    ratio: float

    def ringing(self, s: np.ndarray, speeds: np.ndarray) -> int:
        """How many of its modes are unknowns. Spin only raises their frequencies."""
        reach = 2.5 * (abs(s) + abs(self.ratio * speeds)).max()
        return int(np.count_nonzero(self.plate.bending < self.plate.mass * reach**2))

    def block(self, count: int, s: np.ndarray, speeds: np.ndarray) -> np.ndarray:
        """(1 + count, 1 + count, senses, points) on the hub's tilt and the lowest modes."""
        stiffness, drive, reaction = self._terms(s, speeds)
        block, modes = np.zeros((1 + count, 1 + count, *speeds.shape), dtype=complex), np.arange(1, 1 + count)
        block[0, 0] = -(drive[count:] * reaction[count:] / stiffness[count:]).sum(axis=0)
        block[0, 1:], block[1:, 0], block[modes, modes] = reaction[:count], drive[:count], stiffness[:count]
        return block

    def coordinates(self, unknowns: np.ndarray, s: np.ndarray, speeds: np.ndarray) -> np.ndarray:
        """(the plate's coordinates, senses, points) from the unknowns of its block."""
        (stiffness, drive, _), count = self._terms(s, speeds), len(unknowns) - 1
        amounts = np.concatenate([unknowns[1:], -drive[count:] / stiffness[count:] * unknowns[0]])
        modes = [_modes(self.plate, spin)[1] for spin in abs(self.ratio * speeds[0]).tolist()]
        return np.stack([own @ amounts[..., k] for k, own in enumerate(modes)], axis=-1)

    def _terms(self, s: np.ndarray, speeds: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """(modes, senses, points) each mode's dynamic stiffness, its load from a tilt, and its moment on the hub."""
        spins, back = np.unique(abs(self.ratio * speeds[0]), return_inverse=True)
        found = [_modes(self.plate, spin) for spin in spins.tolist()]
        inverse_squares = np.array([own for own, _ in found]).T[:, None, back]
        coupling = np.array([self.plate.coupling @ modes for _, modes in found]).T[:, None, back]
        spin = 1j * self.ratio * speeds
        carried = spin * self.plate.convective
        stiffness = 1 + (s - carried) ** 2 * inverse_squares
        return stiffness, coupling * s * (s - 2 * spin), coupling * s * (s - 2 * carried)


@lru_cache(maxsize=512)
def _modes(plate: Plate, spin: float) -> tuple[np.ndarray, np.ndarray]:
    """The inverse squares of the frequencies, lowest first, and the modes in columns, each of unit stiffness."""
    inverse_squares, modes = linalg.eigh(plate.mass * np.eye(len(plate.bending)), plate.stiffness(spin))
    return inverse_squares[::-1], modes[:, ::-1]
