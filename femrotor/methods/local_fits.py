"""Reads responses between the speeds of a grid that resolves them, from rational functions fitted near each speed."""

import numpy as np

from femrotor.model.rotor import nearest

# Steps along the grid. A fit passes through the first set. It has too few weights to meet the second by chance.
_SUPPORTS, _TESTS = np.arange(1, 19, 2), np.arange(0, 19, 2)
_WIDTH = len(_SUPPORTS) + len(_TESTS)
_GOAL = 1e-8  # of the reading
_MOST_RISE = 4  # over the readings that it passes through; only at an undamped resonance does a fit rise more


class LocalFits:
    """`motions` are (grid, curves, 2), complex. They must be smooth but for the `corners`, which no fit reaches over.

    A fit is in barycentric form, with the weights that best meet the test speeds, from a Loewner matrix.
    """

    def __init__(self, grid: np.ndarray, motions: np.ndarray, corners: np.ndarray) -> None:
        self._grid, self._motions = grid, motions
        self._ends = np.unique([0, *nearest(grid, corners), len(grid) - 1])
        self._weights: dict[int, np.ndarray] = {}  # by the first speed and the curve; NaN if the fit is poor

    @np.errstate(all="ignore")
    def __call__(self, speeds: np.ndarray, curves: np.ndarray) -> np.ndarray:
        """(points, 2) each of these curves at its own speed. It holds NaN where there is no good fit."""
        grid, count = self._grid, self._motions.shape[1]
        piece = grid[self._ends[1:-1]].searchsorted(speeds)
        first, last = self._ends[piece], self._ends[piece + 1] + 1 - _WIDTH
        found, has = np.full((len(speeds), 2), np.nan, dtype=complex), np.flatnonzero(first <= last)
        if not len(has):
            return found
        speeds, curves = speeds[has], curves[has]
        starts = np.clip(nearest(grid, speeds) - _WIDTH // 2, first[has], last[has])
        keys = (starts * count + curves).tolist()
        if new := list(set(keys) - self._weights.keys()):
            self._weights.update(zip(new, self._fitted(*np.divmod(new, count)), strict=True))
        supports = starts[:, None] + _SUPPORTS
        shares = np.array([self._weights[key] for key in keys]) / (speeds[:, None] - grid[supports])
        values = self._motions[supports, curves[:, None]]
        fitted = (shares[:, None] @ values)[:, 0] / shares.sum(axis=1)[:, None]
        found[has] = np.where(abs(fitted) <= _MOST_RISE * abs(values).max(axis=(1, 2))[:, None], fitted, np.nan)
        return found

    def _fitted(self, starts: np.ndarray, curves: np.ndarray) -> np.ndarray:
        supports, tests = starts[:, None] + _SUPPORTS, starts[:, None] + _TESTS
        at_supports, at_tests = (self._motions[some, curves[:, None]] for some in (supports, tests))
        cauchy = 1 / (self._grid[tests][..., None] - self._grid[supports][:, None])
        loewner = (at_tests[..., None] - at_supports.mT[:, None]) * cauchy[:, :, None]  # (fits, tests, 2, supports)
        weights = np.linalg.svd(loewner.reshape(len(starts), -1, len(_SUPPORTS)), full_matrices=False)[2][:, -1].conj()
        misses = abs((loewner @ weights[:, None, :, None])[..., 0] / (cauchy @ weights[..., None])).max(axis=(1, 2))
        weights[~(misses <= _GOAL * abs(at_supports[:, len(_SUPPORTS) // 2]).max(axis=1))] = np.nan
        return weights
