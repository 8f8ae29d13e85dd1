"""The exact solver, behind the calls that all methods share."""

import numpy as np

from femrotor import exact
from femrotor.analyses.modeset import ModeSet, Sampling, circular, equal_groups, in_order, shape_positions
from femrotor.model import Rotor
from femrotor.model.rotor import beams_between, nearest


class ExactMethod:
    multiplicity = 2

    def __init__(self, rotor: Rotor) -> None:
        self.rotor, self._chain = rotor, exact.chain_of(rotor)
        self.rigid_motions = 2 * len(self._chain.rigid_motions())
        self._sampling = Sampling(shape_positions(rotor), np.zeros(0))

    def lowest(self, speed: float, count: int, top_speed: float = 0.0) -> ModeSet:
        whirl = exact.lowest_frequencies(self._chain, speed, count)
        if len(whirl) > count:
            whirl = whirl[abs(whirl) <= np.sort(abs(whirl))[count - 1] * (1 + 1e-5)]
        return self._modes(whirl, np.full(len(whirl), speed))

    def critical(self, order: float, low: float, high: float) -> ModeSet:
        whirl = exact.critical_frequencies(self._chain, order, high)
        whirl = whirl[abs(whirl) >= order * low]
        return self._modes(whirl, abs(whirl) / order)

    def diverges(self, speed: float) -> bool:
        return False  # such a rotor is refused

    def similarity(self, first: ModeSet, second: ModeSet) -> np.ndarray:
        """The squared cosine between mass-weighted shapes, and zero between opposite whirls."""
        positions, chain = self._sampling.positions, self._chain
        inertia = np.zeros((len(positions), 2))
        halves = (beams_between(self.rotor, positions)[2:] * np.diff(positions) / 2).T
        inertia[:-1] += halves
        inertia[1:] += halves
        inertia[nearest(positions, chain.positions)] += np.maximum(chain.inertia, chain.polar_inertia / 2)
        a, b = ((modes.shapes[..., ::2] * np.sqrt(inertia)).reshape(-1, inertia.size) for modes in (first, second))
        cosines = abs(a.conj() @ b.T) / np.outer(np.linalg.norm(a, axis=1), np.linalg.norm(b, axis=1))
        return cosines**2 * (np.outer(first.values.imag, second.values.imag) > 0)

    def vectors(self, modes: ModeSet) -> np.ndarray:
        return np.zeros((len(modes.values), 0), dtype=complex)

    def _modes(self, whirl: np.ndarray, speeds: np.ndarray) -> ModeSet:
        positions = self._sampling.positions
        shapes = np.zeros((len(whirl), len(positions), 2))
        for group in equal_groups(whirl):
            shapes[group] = exact.mode_shapes(self._chain, whirl[group[0]], speeds[group[0]], len(group), positions)
        residuals, coordinates = np.full(len(whirl), np.nan), np.zeros((len(whirl), 0))
        return in_order(ModeSet(1j * whirl, speeds, residuals, circular(shapes), coordinates, self._sampling))
