"""Quick forms of common steps on arrays, such as a real matrix on complex columns in real arithmetic."""

from typing import Any

import numpy as np


def as_real(array: np.ndarray) -> np.ndarray:
    """The columns, with complex ones as their real and imaginary parts side by side."""
    return np.ascontiguousarray(array).view(array.real.dtype)


def product(matrix: Any, columns: np.ndarray) -> np.ndarray:
    """Of a dense or a sparse matrix."""
    return (matrix @ as_real(columns)).view(columns.dtype) if matrix.dtype.kind == "f" else matrix @ columns


def real_if_possible(array: np.ndarray) -> np.ndarray:
    return array if array.imag.any() else array.real


def padded(columns: np.ndarray, size: int) -> np.ndarray:
    """Coordinates from when the basis was smaller, on the basis as it is."""
    whole = np.zeros((size, columns.shape[1]), dtype=complex)
    whole[: len(columns)] = columns
    return whole


def squares_of(columns: np.ndarray) -> np.ndarray:
    """The square of the length of each complex column."""
    squares = np.einsum("...ij,...ij->...j", parts := as_real(columns), parts)
    return squares[..., ::2] + squares[..., 1::2]


def best_pairs(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Ascending rows, each with a column of its own. The highest scores choose first."""
    columns = scores.argmax(axis=1)
    if len(set(columns.tolist())) < len(columns):
        scores, columns = scores.copy(), np.full(len(scores), -1)
        for _ in range(min(scores.shape)):
            row, column = divmod(int(scores.argmax()), scores.shape[1])
            columns[row], scores[row], scores[:, column] = column, -np.inf, -np.inf
    return (columns >= 0).nonzero()[0], columns[columns >= 0]
