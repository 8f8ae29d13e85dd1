"""Motions without strain, found from the kinematics so that the softest spring still counts as one."""

import numpy as np
from scipy import sparse

from femrotor.solvers.pencil import Pencil


def unstrained_motions(pencil: Pencil) -> tuple[np.ndarray, np.ndarray]:
    """Two sets of columns (q, 0): the motions that nothing resists, and all that strain no element."""
    stiffnesses = [term.matrix for term in pencil.terms if term.s_power == 0]
    motions = _candidates(pencil)
    strains = _resistance(pencil.strain, motions[: pencil.size])
    springs = [_resistance(matrix, motions) for matrix in stiffnesses]
    rigid, unstrained = motions @ _null_space(np.vstack([strains, *springs])), motions @ _null_space(strains)
    # Round-off at a pivot would load a very stiff bearing.
    rigid[: pencil.size][abs(rigid[: pencil.size]) < 1e-14 * pencil.scale[:, None]] = 0
    return rigid, unstrained


def _candidates(pencil: Pencil) -> np.ndarray:
    loose = pencil.loose.copy()
    if loose.any():  # an unknown that is alone in a row is held by that row
        for matrix in (pencil.strain, pencil.terms[0].matrix[: pencil.size]):
            loose[matrix.indices[matrix.indptr[:-1][np.diff(matrix.indptr) == 1]]] = False
    own = np.flatnonzero(loose)
    shaft = pencil.free_motions[:, pencil.free_motions.any(axis=0)]
    motions = np.zeros((pencil.length, shaft.shape[1] + len(own)))
    motions[: pencil.size, : shaft.shape[1]] = shaft
    motions[own, shaft.shape[1] + np.arange(len(own))] = pencil.scale[own]
    return motions


def _resistance(matrix: sparse.csr_array, motions: np.ndarray) -> np.ndarray:
    """The rows of matrix @ motions that are more than round-off, each scaled to order one."""
    product = matrix @ motions
    size = (abs(matrix) @ abs(motions).sum(axis=1))[:, None]
    rows = (abs(product) > 1e-13 * size).any(axis=1)
    return product[rows] / size[rows]


def _null_space(rows: np.ndarray) -> np.ndarray:
    if not rows.size:
        return np.eye(rows.shape[1])
    _, values, right = np.linalg.svd(np.linalg.qr(rows, mode="r"))
    return right[(values > 1e-11).sum() :].T
