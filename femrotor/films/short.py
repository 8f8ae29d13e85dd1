"""Ocvirk's short journal bearing, with the film ruptured wherever its pressure would be negative."""

import math
from dataclasses import dataclass

import numpy as np

MOST_ECCENTRICITY = 0.99
_NEWTON_STEPS = 7  # these reach round-off at any eccentricity


@dataclass(frozen=True)
class ShortFilm:
    slenderness: float  # L / D

    @property
    def least_sommerfeld(self) -> float:
        return self._sommerfeld(MOST_ECCENTRICITY)

    def at(self, sommerfeld: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Eccentricity, attitude angle, k c / W and b c omega / W, for a load along -y and spin from x to y."""
        odds, p2 = self._odds(sommerfeld), math.pi**2
        e2, rest = odds / (1 + odds), 1 / (1 + odds)
        side, common = math.pi / np.sqrt(e2 * rest), p2 * (1 + 2 * e2) - 16 * e2
        along = p2 * (1 + 2 * e2) + 32 * e2 * (1 + e2) / rest
        stiffness = [
            [4 * (p2 * (2 - e2) + 16 * e2), side * (p2 * rest**2 - 16 * e2**2)],
            [-side * rest * along, 4 * along],
        ]
        damping = [[2 * side * rest * common, -8 * common], [-8 * common, 2 * side * (p2 * rest**2 + 48 * e2)]]
        k, b = np.moveaxis(np.array([stiffness, damping]) * (p2 * rest + 16 * e2) ** -1.5, -1, 1)
        return np.sqrt(e2), np.arctan2(math.pi, 4 * np.sqrt(odds)), k, b

    def _odds(self, sommerfeld: np.ndarray) -> np.ndarray:
        """e^2 / (1 - e^2), by Newton's method on its logarithm, in which the equation is convex."""
        wanted = -2 * np.log(math.pi * self.slenderness**2 * sommerfeld)
        logarithm = wanted - 2 * math.log(math.pi)
        for _ in range(_NEWTON_STEPS):
            odds = np.exp(logarithm)
            excess = logarithm + 2 * np.log1p(odds) + np.log(math.pi**2 + 16 * odds) - wanted
            logarithm = logarithm - excess / (1 + 2 * odds / (1 + odds) + 16 * odds / (math.pi**2 + 16 * odds))
        return np.exp(logarithm)

    def _sommerfeld(self, e: float) -> float:
        return (1 - e * e) ** 2 / (math.pi * self.slenderness**2 * e * math.sqrt(math.pi**2 * (1 - e * e) + 16 * e * e))
