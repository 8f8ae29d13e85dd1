"""Quick forms of common steps on arrays, such as a real matrix on complex columns in real arithmetic."""

from typing import Any

import numpy as np
from scipy import sparse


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
    squares = np.einsum("ij,ij->j", parts := as_real(columns), parts)
    return squares[::2] + squares[1::2]


def stacked(matrices: list[sparse.csr_array], diagonal: bool = False) -> sparse.csr_array:
    """Of one shape, below each other or along a diagonal. SciPy's own stacking would cost more than all the rest."""
    (rows, columns), starts = matrices[0].shape, np.cumsum([0, *(len(matrix.data) for matrix in matrices)]).tolist()
    data = np.concatenate([matrix.data for matrix in matrices])
    indices = np.concatenate([matrix.indices + k * columns * diagonal for k, matrix in enumerate(matrices)])
    ends = [matrix.indptr[bool(k) :] + starts[k] for k, matrix in enumerate(matrices)]
    return sparse.csr_array(
        (data, indices, np.concatenate(ends)), (len(matrices) * rows, columns * (len(matrices) if diagonal else 1))
    )
