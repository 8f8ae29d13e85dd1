"""Reads responses between the speeds of a grid that resolves them, from rational functions fitted near each speed."""

from collections.abc import Callable

import numpy as np

from femrotor.model.rotor import nearest

# Steps along the grid. A fit passes through the first set. It has too few weights to meet the second by chance.
_SUPPORTS, _TESTS = np.arange(1, 19, 2), np.arange(0, 19, 2)
_WIDTH = len(_SUPPORTS) + len(_TESTS)
_MOST_HALVINGS = 2
_GOAL = 1e-8  # of the reading
_MOST_RISE = 4  # over the readings that it passes through; only at an undamped resonance does a fit rise more


class LocalFits:
    """`motions` are (grid, curves, 2), complex. A fit keeps to one side of the `corners`, where they may bend.

    A fit is in barycentric form, with the weights that best meet the test speeds, from a Loewner matrix.
    """

    def __init__(self, grid: np.ndarray, motions: np.ndarray, corners: np.ndarray, noise: np.ndarray) -> None:
        """`noise` is (grid, curves): a miss that is too small for the motions to show."""
        self._grid, self._motions, self._noise = grid, motions, noise
        self._corners, self._halvings = np.union1d(grid[nearest(grid, corners)], grid[[0, -1]]), 0
        self._weights: dict[int, np.ndarray] = {}  # by the first speed and the curve; NaN if the fit is poor

    @np.errstate(all="ignore")
    def __call__(self, speeds: np.ndarray, curves: np.ndarray) -> np.ndarray:
        """(points, 2) each of these curves at its own speed. It holds NaN where there is no good fit."""
        grid, count = self._grid, self._motions.shape[1]
        if len(grid) < _WIDTH or not len(speeds):
            return np.full((len(speeds), 2), np.nan, dtype=complex)
        piece, ends = self._corners[1:-1].searchsorted(speeds), grid.searchsorted(self._corners)
        first, last = ends[piece], ends[piece + 1] + 1 - _WIDTH
        # Where corners are too close for that, a fit reaches over them, and its test speeds show if they matter.
        first, last = np.where(first <= last, [first, last], [[0], [len(grid) - _WIDTH]])
        starts = np.clip(nearest(grid, speeds) - _WIDTH // 2, first, last)
        keys = (starts * count + curves).tolist()
        if new := list(set(keys) - self._weights.keys()):
            self._weights.update(zip(new, self._fitted(*np.divmod(new, count)), strict=True))
        supports = starts[:, None] + _SUPPORTS
        shares = np.array([self._weights[key] for key in keys]) / (speeds[:, None] - grid[supports])
        values = self._motions[supports, curves[:, None]]
        fitted = (shares[:, None] @ values)[:, 0] / shares.sum(axis=1)[:, None]
        return np.where(abs(fitted) <= _MOST_RISE * abs(values).max(axis=(1, 2))[:, None], fitted, np.nan)

    def refine(self, speeds: np.ndarray, read: Callable[[np.ndarray], np.ndarray]) -> bool:
        """Halves the steps around these speeds, if that takes fewer readings than they would. True if it did."""
        grid, around = self._grid, np.arange(-_WIDTH // 4, _WIDTH // 4 + 1)
        steps = np.unique(np.clip(grid.searchsorted(speeds)[:, None] + around, 1, len(grid) - 1))
        if not 0 < len(steps) <= len(speeds) or self._halvings == _MOST_HALVINGS:
            return False
        new = (grid[steps - 1] + grid[steps]) / 2
        self._grid, self._motions = np.insert(grid, steps, new), np.insert(self._motions, steps, read(new), axis=0)
        self._noise = np.insert(self._noise, steps, self._noise[steps], axis=0)
        self._weights, self._halvings = {}, self._halvings + 1
        return True

    def _fitted(self, starts: np.ndarray, curves: np.ndarray) -> np.ndarray:
        supports, tests = starts[:, None] + _SUPPORTS, starts[:, None] + _TESTS
        at_supports, at_tests = (self._motions[some, curves[:, None]] for some in (supports, tests))
        cauchy = 1 / (self._grid[tests][..., None] - self._grid[supports][:, None])
        loewner = (at_tests[..., None] - at_supports.mT[:, None]) * cauchy[:, :, None]  # (fits, tests, 2, supports)
        weights = np.linalg.svd(loewner.reshape(len(starts), -1, len(_SUPPORTS)), full_matrices=False)[2][:, -1].conj()
        misses = abs((loewner @ weights[:, None, :, None])[..., 0] / (cauchy @ weights[..., None])).max(axis=(1, 2))
        middle = starts + _WIDTH // 2, curves
        weights[~(misses <= _GOAL * abs(self._motions[middle]).max(axis=1) + self._noise[middle])] = np.nan
        return weights
