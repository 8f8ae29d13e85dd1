"""Exact mode shapes: the null vectors of the equations that join the pieces, in each piece's own coordinate."""

import numpy as np
from scipy.linalg import lapack

from femrotor.exact.chain import Chain
from femrotor.exact.fields import exponential, fields_at

_BAND = 5


def mode_shapes(chain: Chain, whirl: float, spin: float, multiplicity: int, positions: np.ndarray) -> np.ndarray:
    """(multiplicity, positions, 2) deflections and tilts of the modes at a root."""
    fields = fields_at(chain, np.array([whirl]), np.array([spin]))
    field = np.repeat(np.arange(len(fields.pieces)), fields.pieces)
    first = np.append(0, fields.pieces.cumsum())  # the joint at each station
    springs, held = np.zeros((len(field) + 1, 2)), np.zeros((len(field) + 1, 2), dtype=bool)
    springs[first], held[first] = fields.springs[..., 0], chain.held
    states = _null_vectors(_joints(fields.piece_transfers()[field, 0], springs, held), multiplicity)

    starts = chain.positions[field] + (np.arange(len(field)) - first[field]) * fields.piece_length[field]
    piece = np.maximum(np.searchsorted(starts, positions, side="right") - 1, 0)
    transfers = exponential(fields.slopes[field[piece], 0] * (positions - starts[piece])[:, None, None])
    return (transfers[:, :2] @ states[piece]).transpose(2, 0, 1) * [fields.length_unit[0], 1]


def _joints(transfers: np.ndarray, springs: np.ndarray, held: np.ndarray) -> np.ndarray:
    """(joints, 4, 8) equations on the states at the start of the pieces to the left and to the right.

    Two say that deflection and tilt are continuous, and two that the forces balance or that a support holds.
    """
    equations = np.zeros((len(springs), 4, 8))
    equations[1:, :, :4], equations[:-1, :, 4:] = -transfers, np.eye(4)
    motion = np.zeros((len(springs), 2, 8))
    motion[1:, :, :4], motion[0, :, 4:6] = transfers[:, :2], np.eye(2)
    balance = (equations[:, 2:] - springs[..., None] * motion) / np.maximum(abs(springs), 1)[..., None]
    equations[:, 2:] = np.where(held[..., None], motion, balance)
    equations[-1, :2] = equations[-1, 2:]  # the ends have only the two balances
    return equations


def _null_vectors(equations: np.ndarray, count: int) -> np.ndarray:
    """(pieces, 4, count), by inverse iteration on the normal equations of the banded matrix."""
    size = 4 * (len(equations) - 1)
    index = np.indices(equations.shape)
    rows, columns = 4 * index[0] + index[1] - 2, 4 * index[0] + index[2] - 4
    kept = (rows >= 0) & (rows < size) & (equations != 0)
    packed = np.zeros((3 * _BAND + 1, size), order="F")
    packed[2 * _BAND + (rows - columns)[kept], columns[kept]] = equations[kept]
    factors, pivots, _ = lapack.dgbtrf(packed, _BAND, _BAND)
    factors[2 * _BAND, factors[2 * _BAND] == 0] = 1e-16  # the root is right to the last bit
    vectors = np.random.default_rng(0).standard_normal((size, count))
    for transposed in (1, 0):
        vectors = np.linalg.qr(lapack.dgbtrs(factors, _BAND, _BAND, vectors, pivots, trans=transposed)[0])[0]
    return vectors.reshape(-1, 4, count)
