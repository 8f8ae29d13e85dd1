"""A flexible disk as a tilt stiffness that depends on the frequency: the point matrix of Wu & Flowers (1992)."""

from functools import lru_cache

import numpy as np
from scipy import linalg

from femrotor.exact.conservative.line import Whirl
from femrotor.plate import Plate


class Wheel:
    """Along a line of whirl the plate's dynamic stiffness is P0 - x(f) P1, so one eigenproblem makes it diagonal."""

    def __init__(self, plate: Plate, line: Whirl) -> None:
        self._plate, self._line = plate, line
        ratio = line.direction * line.speed_per_frequency  # spin over whirl
        seen = (1 - ratio * plate.convective) ** 2
        inertia = plate.mass * seen * np.eye(len(plate.bending)) - ratio**2 * plate.centrifugal
        self._inverses, self.modes = linalg.eigh(inertia, plate.stiffness(line.speed))
        self.coupling = plate.coupling @ self.modes
        # The paper's unsymmetric model can stiffen as the frequency rises, and then the count of roots can fall.
        fast = ratio > 0.5 or 4 * line.speed**2 * self._inverses[-1] > 1
        self.contrary = not plate.convective and line.direction > 0 and fast

    def equations(self, frequencies: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """(d, g, r) in  d_j x_j = g c_j t  for each mode x_j, which puts the moment  r c_j x_j  on the hub."""
        whirl, spin = self._line.at(frequencies)
        seen = whirl - self._line.speed * self._plate.convective
        drive = whirl * (whirl - 2 * spin)
        return 1 - seen[:, None] ** 2 * self._inverses, drive, drive if self._plate.convective else whirl**2

    def stiffness(self, frequencies: np.ndarray, frozen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The tilt stiffness, and what its poles add to the count. Only a contrary term is taken at `frozen`."""
        d, drive, reaction = self.equations(frozen if self.contrary else frequencies)
        d[d == 0] = 1e-17
        poles = (d < 0).sum(axis=1)
        stiffness = -drive * reaction * (self.coupling**2 / d).sum(axis=1)
        if not self.contrary:
            return stiffness, poles
        if self._line.speed_per_frequency:
            return stiffness * (frequencies / frozen) ** 2, -poles
        f, W, wn = frequencies, self._line.speed, self._inverses[0] ** -0.5
        contrary = (2 * W - wn) * (frozen + wn) / (wn**2 * d[:, 0])
        fractions = f - 2 * W + wn / 2 * (contrary + (wn + 2 * W) / (f + wn))
        return f * (self.coupling[0] * wn) ** 2 * fractions, -poles


@lru_cache(maxsize=256)
def wheel_of(plate: Plate, line: Whirl) -> Wheel:
    return Wheel(plate, line)
