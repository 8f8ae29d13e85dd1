"""Ocvirk's short journal bearing, with the film ruptured wherever its pressure would be negative."""

import math
from dataclasses import dataclass

import numpy as np

MOST_ECCENTRICITY = 0.99


@dataclass(frozen=True)
class ShortFilm:
    slenderness: float  # L / D

    @property
    def least_sommerfeld(self) -> float:
        return self._sommerfeld(MOST_ECCENTRICITY)

    def at(self, sommerfeld: float) -> tuple[float, float, np.ndarray, np.ndarray]:
        """Eccentricity, attitude angle, k c / W and b c omega / W, for a load along -y and spin from x to y."""
        from scipy.optimize import brentq

        e = math.exp(brentq(lambda x: math.log(self._sommerfeld(math.exp(x)) / sommerfeld), -80, -1e-4, xtol=1e-15))
        e2, rest, p2 = e * e, 1 - e * e, math.pi**2
        side, common = math.pi / (e * math.sqrt(rest)), p2 * (1 + 2 * e2) - 16 * e2
        along = p2 * (1 + 2 * e2) + 32 * e2 * (1 + e2) / rest
        stiffness = [
            [4 * (p2 * (2 - e2) + 16 * e2), side * (p2 * rest**2 - 16 * e2**2)],
            [-side * rest * along, 4 * along],
        ]
        damping = [[2 * side * rest * common, -8 * common], [-8 * common, 2 * side * (p2 * rest**2 + 48 * e2)]]
        scale = (p2 * rest + 16 * e2) ** -1.5
        return e, math.atan2(math.pi * math.sqrt(rest), 4 * e), scale * np.array(stiffness), scale * np.array(damping)

    def _sommerfeld(self, e: float) -> float:
        return (1 - e * e) ** 2 / (math.pi * self.slenderness**2 * e * math.sqrt(math.pi**2 * (1 - e * e) + 16 * e * e))
