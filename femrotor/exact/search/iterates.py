"""Polishes many roots of a function together, by the method of Ehrlich and Aberth.

Each takes a secant step on the function divided by (s - r) for all the others r. So no two can settle on one simple
root, and a multiple root takes as many as its multiplicity.
"""

from collections.abc import Callable

import numpy as np

Ratios = Callable[[np.ndarray, np.ndarray], np.ndarray]  # f(s + step) / f(s)

_ERROR, _SMALLEST_STEP, _LONGEST_SECANT = 1e-15, 5e-14, 1e-7  # shares of |s|
_OFF_AXIS = 0.1  # |Im s| / |s|, from which an iterate stands for its conjugate too
_PATIENCE, _MOST_STEPS = 40, 700


class Iterates:
    def __init__(self, ratios: Ratios, is_real: bool, zeros: int) -> None:
        """The function has a root of multiplicity `zeros` at 0. If it `is_real`, conjugates of roots are roots."""
        self._ratios, self._is_real, self._zeros = ratios, is_real, np.zeros(zeros)
        self.values = np.zeros(0, dtype=complex)
        self.origins = np.zeros(0, dtype=int)  # the number of each one's guess, counted through all calls of `add`
        self.is_paired = np.zeros(0, dtype=bool)
        self._steps, self._guesses = np.zeros(0), 0

    @property
    def roots(self) -> np.ndarray:
        """With the conjugates, and without the zeros."""
        return np.append(self.values, self.values[self.is_paired].conj())

    @property
    def divisors(self) -> np.ndarray:
        return np.append(self.roots, self._zeros)

    def add(self, guesses: np.ndarray, is_lost: Callable[[np.ndarray], np.ndarray]) -> None:
        """Guesses that do not settle, or stray to where they are lost, are dropped."""
        slant = self._is_real * guesses.imag / abs(guesses)
        new = np.flatnonzero((slant >= -_OFF_AXIS) & ~is_lost(guesses))
        self.values, self._steps = np.append(self.values, guesses[new]), np.append(self._steps, np.inf + new)
        self.origins, self._guesses = np.append(self.origins, self._guesses + new), self._guesses + len(guesses)
        self.is_paired = np.append(self.is_paired, slant[new] > _OFF_AXIS)
        stalls = np.zeros(len(self.values), dtype=int)
        for count in range(_MOST_STEPS):
            if not len(moving := np.flatnonzero(self._unsettled(stalls))):
                break
            before = self._steps[moving]
            self._step(moving)
            steps, sizes = self._steps[moving], abs(self.values[moving])
            stalls[moving] += (steps >= before) & (steps < 1e-6 * sizes)
            kept = np.ones(len(stalls), dtype=bool)
            # The iterates of a multiple root close in on it slowly, but steadily.
            is_aimless = (count >= _PATIENCE) & (steps > sizes * 0.95**count)
            kept[moving] = np.isfinite(steps) & ~is_aimless & ~is_lost(self.values[moving])
            stalls = stalls[kept]
            self._keep(kept)
        self._keep(~self._unsettled(stalls))
        self.values = np.where(self.is_paired & (self.values.imag < 0), self.values.conj(), self.values)
        slant = self._is_real * self.values.imag / abs(self.values)
        self.is_paired |= slant > _OFF_AXIS / 2
        self._keep(slant >= -_OFF_AXIS / 2)

    def _keep(self, kept: np.ndarray) -> None:
        self.values, self._steps = self.values[kept], self._steps[kept]
        self.origins, self.is_paired = self.origins[kept], self.is_paired[kept]

    def _offsets(self, which: np.ndarray) -> np.ndarray:
        """From every other root to each of these."""
        offsets = self.values[which, None] - self.divisors
        offsets[np.arange(len(which)), which] = np.inf
        return offsets

    def _unsettled(self, stalls: np.ndarray) -> np.ndarray:
        """After a step, the error is its square over the distance to the next root. Round-off may stall it sooner."""
        sizes, steps = abs(self.values), self._steps
        gaps = np.minimum(abs(self._offsets(np.arange(len(sizes)))).min(axis=1, initial=np.inf), sizes)
        is_stalled = ((stalls >= 3) & (steps < 1e-10 * sizes)) | ((stalls >= 16) & (steps < 1e-6 * sizes))
        return (steps**2 > _ERROR * sizes * gaps) & (steps > _SMALLEST_STEP * sizes) & ~is_stalled

    def _step(self, moving: np.ndarray) -> None:
        s, offsets = self.values[moving], self._offsets(moving)
        secant = np.clip(self._steps[moving] / 20, _SMALLEST_STEP * abs(s), _LONGEST_SECANT * abs(s))
        secant = (s + secant) - s
        with np.errstate(all="ignore"):
            ratios = self._ratios(s, secant) / np.prod(1 + secant[:, None] / offsets, axis=1)
            steps = secant / (1 - ratios)
        self.values[moving], self._steps[moving] = s + np.nan_to_num(steps), abs(steps)
