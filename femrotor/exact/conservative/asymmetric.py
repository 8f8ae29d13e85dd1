"""The closed form of Vatta & Vigliani (2007) for a shaft that is not round.

It holds whenever the two principal planes share their mode shapes. Each mode of the mean shaft, with frequency w,
then has the stiffnesses w^2 (1 + d) and w^2 (1 - d) along x' and y', where d is the asymmetry.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.errors import needs_fem
from femrotor.exact.conservative.chain import beyond_reach, obstacle_to_chain
from femrotor.model import Rotor
from femrotor.model.rotor import beams_between, labelled, section_ends
from femrotor.model.section import effects_of


@dataclass(frozen=True)
class Asymmetry:
    ratio: float  # d
    angle: float

    def principal_frequencies(self, mean: np.ndarray) -> np.ndarray:
        """(modes, 2), lower first. The speeds between them are unstable: equation 30."""
        return mean[:, None] * np.sqrt([1 - abs(self.ratio), 1 + abs(self.ratio)])

    def growth(self, mean: np.ndarray, speed: np.ndarray) -> np.ndarray:
        """The real root of equation 18, or zero outside the mode's unstable range."""
        a, b, fast = self._squares(mean, speed)
        return np.sqrt(np.maximum(-a * b / fast, 0))

    def fastest_speeds(self, mean: np.ndarray) -> np.ndarray:
        """The speed at which each mode grows fastest."""
        return mean * np.sqrt(1 - self.ratio**2 / 4)

    def _squares(self, mean: Any, speed: Any) -> tuple[Any, Any, Any]:
        """The two stiffnesses less the centrifugal term, and the square of the higher frequency."""
        a, b = (mean**2 * (1 + sign * self.ratio) - speed**2 for sign in (1, -1))
        return a, b, mean**2 + speed**2 + mean * np.hypot(2 * speed, mean * self.ratio)

    def roots(self, mean: float, speed: float) -> tuple[np.ndarray, np.ndarray]:
        """The rotating-frame roots with Im s >= 0 (equation 18), and the x and y amplitudes of each as a row."""
        a, b, fast = self._squares(mean, speed)
        slow = np.sqrt(complex(-a * b / fast))
        s = np.array([1j * np.sqrt(fast), *([slow, -slow] if slow.real else [1j * abs(slow)])])
        by_first, by_second = np.array([2 * speed * s, s**2 + a]), np.array([s**2 + b, -2 * speed * s])
        amplitudes = np.where(abs(by_first).sum(axis=0) > abs(by_second).sum(axis=0), by_first, by_second)
        cosine, sine = np.cos(self.angle), np.sin(self.angle)
        return s, (amplitudes / abs(amplitudes).sum(axis=0)).T @ [[cosine, sine], [-sine, cosine]]


def asymmetry_of(rotor: Rotor) -> Asymmetry:
    if obstacle := obstacle_to_chain(rotor):
        raise beyond_reach(obstacle, "for a rotor that is not round, the exact solver")
    if rotor.sleeves:
        raise needs_fem("for a rotor that is not round, the exact solver takes no sleeve")
    ends = section_ends(rotor)
    first, second = (beams_between(rotor, ends, plane) for plane in (0, 1))
    ratios = (first[0] - second[0]) / (first[0] + second[0])
    turned = ratios * np.exp(2j * np.array([section.angle for section in rotor.sections]))
    obstacles = [f"{label} is a spring" for label, _ in labelled(rotor, "bearings")]
    obstacles += [f"{label} has rotary inertia" for label, disk in labelled(rotor, "disks") if any(disk.inertia[1:])]
    if any(any(effects_of(section, rotor.theory)) for section in rotor.sections):
        obstacles.append("its theory is not euler-bernoulli")
    obstacles += ["its sections differ in asymmetry or angle"] * bool(abs(turned - turned[0]).max() > 1e-13)
    if obstacles:
        raise needs_fem(
            "for a rotor that is not round, the exact solver needs an Euler-Bernoulli shaft of one asymmetry on "
            f"exact supports, with no disks but point masses, and {obstacles[0]}"
        )
    return Asymmetry(float(ratios[0]), rotor.sections[0].angle)
