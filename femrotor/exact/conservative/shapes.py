"""Exact mode shapes: the null vectors of the equations that join the pieces, in each piece's own coordinate."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from femrotor.errors import SolverError
from femrotor.exact.conservative.chain import Chain
from femrotor.exact.conservative.fields import exponential, fields_at
from femrotor.exact.conservative.line import Whirl
from femrotor.exact.conservative.wheels import wheel_of

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(8)


class Shapes(NamedTuple):
    """The modes at one root, a row each."""

    shaft: np.ndarray  # (modes, positions, 2) deflection and tilt
    plates: np.ndarray  # the coordinates of all flexible disks, end to end
    stresses: np.ndarray  # whose squares sum to twice the strain energy of the shaft and its springs


def mode_shapes(chain: Chain, whirl: float, spin: float, multiplicity: int, positions: np.ndarray) -> Shapes:
    fields = fields_at(chain, np.array([whirl]), np.array([spin]))
    field = np.repeat(np.arange(len(fields.pieces)), fields.pieces)
    joint = np.append(0, fields.pieces.cumsum())  # at each station
    springs, held = np.zeros((len(field) + 1, 2)), np.zeros((len(field) + 1, 2), dtype=bool)
    springs[joint], held[joint] = fields.springs[..., 0], chain.held
    equations, motion = _joints(fields.piece_transfers()[field, 0], springs, held)

    # A flexible disk keeps its own unknowns here, since it may ring while its hub stands still.
    length, moment = fields.length_unit[0], fields.moment_unit[0]
    wheels = [(joint[at], wheel_of(plate, Whirl(1 if whirl > 0 else -1, spin))) for at, plate in chain.plates]
    blocks = [[equations] + [None] * len(wheels) for _ in range(1 + len(wheels))]
    for k, (at, wheel) in enumerate(wheels, 1):
        d, drive, reaction = (part[0] for part in wheel.equations(np.array([abs(whirl)])))
        coupling = sparse.csr_array(wheel.coupling[:, None] / np.sqrt(moment))
        balance = sparse.csr_array(
            ([1.0 - held[at, 1]], ([0], [min(4 * at + 1, 4 * len(field) - 1)])), (1, 4 * len(field))
        )
        blocks[k][0], blocks[k][k] = -drive * coupling @ motion[[2 * at + 1]], sparse.diags_array(d)
        blocks[0][k] = reaction * balance.T @ coupling.T
    vectors = null_vectors(sparse.block_array(blocks, format="csr"), multiplicity)
    states, *ringing = np.split(vectors, np.cumsum([4 * len(field), *(len(wheel.coupling) for _, wheel in wheels)]))

    starts = chain.positions[field] + (np.arange(len(field)) - joint[field]) * fields.piece_length[field]

    def states_at(z: np.ndarray) -> np.ndarray:
        piece = np.maximum(np.searchsorted(starts, z, side="right") - 1, 0)
        transfers = exponential(fields.slopes[field[piece], 0] * (z - starts[piece])[:, None, None])
        return (transfers @ states.reshape(-1, 4, multiplicity)[piece]).transpose(2, 0, 1) * units

    units = np.array([length, 1, moment / length, moment])
    h = fields.piece_length[field, None]
    flexibility = np.stack([chain.beams[1], 1 / chain.beams[0]], axis=-1)[field, None] * (h * _WEIGHTS / 2)[..., None]
    in_shaft = states_at((starts[:, None] + h * (_POINTS + 1) / 2).ravel())[..., 2:] * np.sqrt(flexibility).reshape(
        -1, 2
    )
    in_springs = states_at(chain.positions)[..., :2] * np.sqrt(abs(chain.stiffness))
    plates = [np.sqrt(moment) * wheel.modes @ x for (_, wheel), x in zip(wheels, ringing, strict=False)]
    return Shapes(
        states_at(positions)[..., :2],
        np.vstack([*plates, ringing[-1]]).T,
        np.hstack([in_shaft, in_springs]).reshape(multiplicity, -1),
    )


def _joints(transfers: np.ndarray, springs: np.ndarray, held: np.ndarray) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The equations on the states at the start of each piece, and the deflection and tilt at each joint.

    Two at a joint say that deflection and tilt are continuous, and two that the forces balance or a support holds.
    """
    equations = np.zeros((len(springs), 4, 8))
    equations[1:, :, :4], equations[:-1, :, 4:] = -transfers, np.eye(4)
    motion = np.zeros((len(springs), 2, 8))
    motion[1:, :, :4], motion[0, :, 4:6] = transfers[:, :2], np.eye(2)
    equations[:, 2:] = np.where(held[..., None], motion, equations[:, 2:] - springs[..., None] * motion)
    equations[-1, :2] = equations[-1, 2:]  # the ends have only the two balances

    def banded(blocks: np.ndarray) -> sparse.csr_array:
        joint, row, column = np.nonzero(blocks)
        places = (blocks.shape[1] * joint + row, 4 * joint + column - 4)
        return sparse.csr_array((blocks[joint, row, column], places), (blocks[..., 0].size, 4 * len(transfers)))

    return banded(equations)[2:-2], banded(motion)


def null_vectors(matrix: sparse.csr_array, count: int) -> np.ndarray:
    """By inverse iteration on the normal equations."""
    from scipy.sparse.linalg import splu

    random = np.random.default_rng(0)
    scaled = sparse.diags_array(1 / np.maximum(abs(matrix).sum(axis=1), 1)) @ matrix
    for nudge in (0, 1e-15, 1e-14, 1e-13, 1e-12):  # a root that is right to the last bit gives a zero pivot
        scaled.data *= 1 + nudge * random.uniform(-1, 1, scaled.nnz)
        with suppress(RuntimeError):
            factors = splu((scaled + nudge * sparse.eye_array(matrix.shape[0])).tocsc())
            break
    else:
        raise SolverError("the exact solver found a root but not its shape; check the model's values")
    vectors = random.standard_normal((matrix.shape[0], count))
    for side in "TN":
        vectors = np.linalg.qr(factors.solve(vectors, trans=side))[0]
    return vectors
