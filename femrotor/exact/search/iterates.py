"""Polishes many roots of a function together, by the method of Ehrlich and Aberth.

Each takes a secant step on the function divided by (s - r) for all the others r. So no two can settle on one simple
root, and a multiple root takes as many as its multiplicity.
"""

from collections.abc import Callable

import numpy as np

Function = Callable[[np.ndarray], np.ndarray]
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
        self._progress = np.zeros((3, 0))  # the last step, the distance to the next root, and the steps that grew
        self._guesses = 0

    @property
    def roots(self) -> np.ndarray:
        """With the conjugates, and without the zeros."""
        return np.append(self.values, self.values[self.is_paired].conj())

    @property
    def divisors(self) -> np.ndarray:
        return np.append(self.roots, self._zeros)

    def add(self, guesses: np.ndarray, is_lost: Function, drift: Function = np.zeros_like) -> None:
        """Guesses that do not settle, or stray to where they are lost, are dropped.

        `drift` is roughly what distant roots add to f' / f. It would slow a guess that has far to go.
        """
        slant = self._is_real * guesses.imag / abs(guesses)
        new = np.flatnonzero((slant >= -_OFF_AXIS) & ~is_lost(guesses))
        self.values = np.append(self.values, guesses[new])
        self.origins, self._guesses = np.append(self.origins, self._guesses + new), self._guesses + len(guesses)
        self.is_paired = np.append(self.is_paired, slant[new] > _OFF_AXIS)
        self._progress = np.hstack([self._progress, np.tile([[np.inf], [1], [0]], len(new))])
        for count in range(_MOST_STEPS):
            if not len(moving := np.flatnonzero(self._unsettled())):
                break
            steps, kept = self._step(moving, drift), np.ones(len(self.values), dtype=bool)
            # The iterates of a multiple root close in on it slowly, but steadily.
            is_aimless = (count >= _PATIENCE) & (steps > abs(self.values[moving]) * 0.95**count)
            kept[moving] = np.isfinite(steps) & ~is_aimless & ~is_lost(self.values[moving])
            self._keep(kept)
        self._keep(~self._unsettled())
        self.values = np.where(self.is_paired & (self.values.imag < 0), self.values.conj(), self.values)
        slant = self._is_real * self.values.imag / abs(self.values)
        self.is_paired |= slant > _OFF_AXIS / 2
        self._keep(slant >= -_OFF_AXIS / 2)

    def _keep(self, kept: np.ndarray) -> None:
        self.values, self._progress = self.values[kept], self._progress[:, kept]
        self.origins, self.is_paired = self.origins[kept], self.is_paired[kept]

    def _unsettled(self) -> np.ndarray:
        """After a step, the error is its square over the distance to the next root. Round-off may stall it sooner."""
        sizes, (steps, gaps, stalls) = abs(self.values), self._progress
        is_stalled = ((stalls >= 3) & (steps < 1e-10 * sizes)) | ((stalls >= 16) & (steps < 1e-6 * sizes))
        return (steps**2 > _ERROR * sizes * gaps) & (steps > _SMALLEST_STEP * sizes) & ~is_stalled

    def _step(self, moving: np.ndarray, drift: Function) -> np.ndarray:
        """Moves these iterates, and gives the lengths of their steps."""
        s, (steps, gaps, stalls) = self.values[moving], self._progress
        offsets, sizes = s[:, None] - self.divisors, abs(s)
        offsets[np.arange(len(moving)), moving] = np.inf
        secant = (s + np.clip(steps[moving] / 20, _SMALLEST_STEP * sizes, _LONGEST_SECANT * sizes)) - s
        with np.errstate(all="ignore"):
            others = np.prod(1 + secant[:, None] / offsets, axis=1) * (1 + secant * drift(s))
            moves = secant / (1 - self._ratios(s, secant) / others)
        self.values[moving] = s + np.nan_to_num(moves)
        stalls[moving] += (abs(moves) >= steps[moving]) & (abs(moves) < 1e-6 * sizes)
        distances = abs(offsets)
        np.minimum(gaps, distances[:, : len(gaps)].min(axis=0), out=gaps)  # one that had settled may have a new twin
        steps[moving], gaps[moving] = abs(moves), np.minimum(distances.min(axis=1), sizes)
        return steps[moving]
