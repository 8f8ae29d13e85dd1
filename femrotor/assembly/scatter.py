"""Sums the entries of many blocks into several sparse matrices, with one conversion for them all."""

from collections.abc import Iterable
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from femrotor.assembly.entries import Entries
from femrotor.assembly.numbering import HELD

Key = TypeVar("Key")


class Sum(NamedTuple):
    """One matrix within a stack of matrices."""

    stack: sparse.csr_array
    first_row: int


class Scatter(Generic[Key]):
    def __init__(self, keys: Iterable[Key]) -> None:
        """The matrices of these keys exist even if they get no entry."""
        self._numbers = {key: number for number, key in enumerate(keys)}
        self._pieces: list[tuple[int, Entries, np.ndarray]] = []

    def add(self, key: Key, entries: Entries, rows: np.ndarray) -> None:
        """`rows` is (elements, d): the row of each local coordinate, or HELD."""
        if entries.values.size:
            self._pieces.append((self._numbers.setdefault(key, len(self._numbers)), entries, rows))

    def summed(self, size: int) -> dict[Key, Sum]:
        """Square matrices of this size."""
        count = sum(entries.values.size for _, entries, _ in self._pieces)
        values = np.empty(count)
        rows, columns = np.empty((2, count), dtype=np.int32)
        end = 0
        while self._pieces:
            number, entries, row_of = self._pieces.pop()
            own_values = entries.values
            own_rows = (row_of + number * size).take(entries.rows, axis=1)
            own_columns = row_of.take(entries.columns, axis=1)
            if np.count_nonzero(held := row_of == HELD):
                kept = ~held.take(entries.rows, axis=1) & (own_columns != HELD)
                own_values, own_rows, own_columns = own_values[kept], own_rows[kept], own_columns[kept]
            start, end = end, end + own_values.size
            values[start:end], rows[start:end] = own_values.ravel(), own_rows.ravel()
            columns[start:end] = own_columns.ravel()
        stack = sparse.coo_array((values[:end], (rows[:end], columns[:end])), (len(self._numbers) * size, size)).tocsr()
        stack.eliminate_zeros()
        return {key: Sum(stack, number * size) for key, number in self._numbers.items()}


def submatrix(matrix: Sum, start: int, stop: int, columns: int) -> sparse.csr_array:
    """These rows, which have no entry beyond this many columns."""
    stack = matrix.stack
    ends = stack.indptr[matrix.first_row + start : matrix.first_row + stop + 1]
    own = slice(ends[0], ends[-1])
    arrays = (stack.data[own].copy(), stack.indices[own].copy(), ends - ends[0])
    return sparse.csr_array(arrays, (stop - start, columns))
