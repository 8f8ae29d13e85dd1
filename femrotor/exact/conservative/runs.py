"""Multiplies the transfer matrices of neighbouring short fields together, so that thousands of stations cost little."""

from collections.abc import Iterator

import numpy as np

from femrotor.exact.conservative.chain import Chain
from femrotor.exact.conservative.fields import Fields


def runs_of(chain: Chain, fields: Fields, plain: np.ndarray) -> Iterator[tuple[int, np.ndarray, int]]:
    """The station where each run starts, its transfer matrices, and how often they repeat.

    A run passes only `plain` stations, and is short enough to have no root of its own when clamped at both ends: its
    flexibility is at most a quarter of a cantilever's, and that times its inertia forces stays below 1.
    """
    transfers, h, A = fields.piece_transfers(), np.diff(chain.positions)[:, None], fields.slopes
    breaks = np.flatnonzero(~plain[1:-1] | (fields.pieces[1:] > 1) | (fields.pieces[:-1] > 1)) + 1
    points = abs(fields.springs[:-1]) * plain[:-1, None, None]
    parts = [A[..., 0, 1], A[..., 1, 3], A[..., 0, 2], abs(A[..., 2, 0]), abs(A[..., 3, 1])]
    sizes = np.stack(parts) * h
    sizes[3:] += points.transpose(1, 0, 2)
    for start, stop in zip([0, *breaks], [*breaks, len(transfers)], strict=True):
        most = 64
        while start < stop:
            length, bending, shear, force, moment = sizes[:, start : min(start + 2 * most, stop)].cumsum(axis=1)
            most = max(int(((force * (length**2 * bending + shear) + moment * bending).max(axis=1) < 3).sum()), 1)
            run, springs = transfers[start : start + most].copy(), fields.springs[start + 1 : start + most]
            run[1:, ..., :2] += run[1:, ..., 2:] * springs.transpose(0, 2, 1)[:, :, None]
            while len(run) > 1:
                run = np.concatenate([run[1::2] @ run[:-1:2], run[len(run) - len(run) % 2 :]])
            yield start, run[0], fields.pieces[start]
            start += most
