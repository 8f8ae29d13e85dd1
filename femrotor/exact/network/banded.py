"""Many banded matrices of one pattern, factorised in one call as the blocks of a single band."""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee


class Pattern:
    """Entry k of the matrix is at (rows[k], columns[k]), and is the value numbered sources[k]. Repeats add up."""

    def __init__(self, rows: np.ndarray, columns: np.ndarray, sources: np.ndarray, values: int) -> None:
        self.size = size = int(rows.max()) + 1
        graph = sparse.csr_array((np.ones(2 * len(rows)), (np.append(rows, columns), np.append(columns, rows))))
        self.order = reverse_cuthill_mckee(graph, symmetric_mode=True)
        self.rank = np.argsort(self.order)
        entries, slot = np.unique(self.rank[columns] * size + self.rank[rows], return_inverse=True)
        column, self.row = np.divmod(entries, size)
        self.below, self.above = int((self.row - column).max()), int((column - self.row).max())
        self.height = 2 * self.below + self.above + 1
        self.slots = column * self.height + self.below + self.above + self.row - column
        self.unknown = self.order[column]
        self.gather = sparse.csr_array((np.ones(len(slot)), (slot, sources)), (len(entries), values))
        self.row_sums = sparse.csr_array((np.ones(len(entries)), (self.row, np.arange(len(entries)))))


class Factors:
    def __init__(self, pattern: Pattern, values: np.ndarray, sizes: np.ndarray) -> None:
        """`values` are (values, copies, points), and `sizes` (unknowns, points) are those that the unknowns may have.

        Each equation is divided by the size of its terms, which lets the pivots keep the digits of small forces.
        The copies of a point share those divisors.
        """
        self._pattern, (_, copies, points) = pattern, values.shape
        entries = (pattern.gather @ values.reshape(len(values), -1).view(float)).view(complex)
        entries = entries.reshape(-1, copies, points)
        terms = pattern.row_sums @ (abs(entries[:, 0]) * sizes[pattern.unknown])
        self._weights = 1 / np.where(terms > 0, terms, 1)
        entries *= self._weights[pattern.row, None]
        band = np.zeros((copies * points, pattern.size * pattern.height), dtype=complex)
        band[:, pattern.slots] = entries.reshape(len(entries), -1).T
        band = band.reshape(-1, pattern.height).T
        self._band, self._swaps, _ = lapack.zgbtrf(band, pattern.below, pattern.above, overwrite_ab=True)
        pivots = self._band[pattern.below + pattern.above]
        # A root that is right to the last bit leaves a pivot of zero.
        if not pivots.all():
            pivots += (pivots == 0) * np.tile((1e-20 / sizes[pattern.order]).T.ravel(), copies)
        self._pivots = pivots.reshape(copies, points, -1)

    def ratios(self) -> np.ndarray:
        """The determinant of each point's second copy over that of its first."""
        swaps = (self._swaps != np.arange(len(self._swaps))).reshape(self._pivots.shape).sum(axis=(0, 2))
        return np.prod(self._pivots[1] / self._pivots[0], axis=1) * (1 - 2 * (swaps % 2))

    def solve(self, loads: np.ndarray, weighted: bool = False) -> np.ndarray:
        """For one copy. Both are (unknowns, points, cases). If `weighted`, the loads are of the divided equations."""
        pattern = self._pattern
        stacked = loads[pattern.order] * (1 if weighted else self._weights[..., None])
        stacked = stacked.swapaxes(0, 1).reshape(-1, loads.shape[2])
        found = lapack.zgbtrs(self._band, pattern.below, pattern.above, stacked, self._swaps)[0]
        return found.reshape(loads.shape[1], pattern.size, -1).swapaxes(0, 1)[pattern.rank]
