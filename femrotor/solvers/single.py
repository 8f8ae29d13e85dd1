"""Dense work in single precision, which saves a third of its time. Only for guesses that Newton's method corrects."""

import numpy as np
from scipy.linalg import lapack

_LEAST_GAP = 1e-3  # between two eigenvalues, over their size
_LEAST_SIZE = 1e-3  # of an eigenvalue, over the largest


def inverses(matrices: np.ndarray) -> np.ndarray:
    """Of a stack of complex matrices."""
    found = matrices.astype(np.complex64, order="C")
    for matrix in found:
        factors, pivots, singular = lapack.cgetrf(matrix.T, overwrite_a=True)
        if singular:
            raise np.linalg.LinAlgError("singular matrix")
        matrix.T[:] = lapack.cgetri(factors, pivots, overwrite_lu=True)[0]
    return found


def eigvals(matrix: np.ndarray) -> np.ndarray:
    found = _if_well_apart(matrix, vectors=False)
    return found[0] if found else np.linalg.eigvals(matrix)


def eig(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if not (found := _if_well_apart(matrix, vectors=True)):
        return np.linalg.eig(matrix)
    values, parts = found
    first, vectors = (values.imag > 0).nonzero()[0], parts.astype(complex)  # of each conjugate pair
    vectors.imag[:, first] = parts[:, first + 1]
    vectors[:, first + 1] = vectors[:, first].conj()
    return values, vectors


def _if_well_apart(matrix: np.ndarray, vectors: bool) -> tuple[np.ndarray, np.ndarray] | None:
    """None wherever round-off could decide whether eigenvalues are real, equal or zero."""
    if matrix.dtype != float or not abs(matrix).max() < np.finfo(np.float32).max:
        return None
    real, imaginary, _, parts, failed = lapack.sgeev(matrix, compute_vl=False, compute_vr=vectors)
    sizes = abs(values := real + imaginary * np.complex128(1j))
    crowded = np.count_nonzero(abs(values[:, None] - values) < _LEAST_GAP * sizes) > len(values)
    return None if failed or crowded or sizes.min() <= _LEAST_SIZE * sizes.max() else (values, parts)
