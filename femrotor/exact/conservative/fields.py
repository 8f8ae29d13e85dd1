"""The exact transfer matrix of a uniform field, with or without shear, rotary inertia and gyroscopic moments.

The state is (w, t, V, M): deflection, tilt, and the force and moment on the shaft to the left. At whirl frequency f
(positive forward) and spin W, with the polar inertia P per length that gives gyroscopic moments,

    w' = t + V / (kappa G A)      V' = -rho A f^2 w
    t' = M / (E I)                M' = -V - (rho I f^2 - P W f) t

Fields are cut into pieces shorter than a third of a wave. There the power series of the solution converges to full
precision on both sides of the shear cut-off, and with no mass at all; nothing grows large, whatever the mode number.
"""

from dataclasses import dataclass

import numpy as np

from femrotor.exact.conservative.chain import Chain

# Below this, a piece clamped at both ends has no natural frequency under f (by Poincare's inequality).
_MOST_RADIANS = 2.0
_SERIES_TERMS = 32


@dataclass(frozen=True, eq=False)
class Fields:
    """A chain at a batch of trial frequencies, in a scaled state whose four entries are of like size."""

    slopes: np.ndarray  # (fields, trials, 4, 4) the matrix A of  state' = A state
    pieces: np.ndarray  # (fields,) how many equal pieces each field is cut into
    piece_length: np.ndarray  # (fields,)
    springs: np.ndarray  # (stations, 2, trials) the dynamic stiffness at each station
    length_unit: np.ndarray  # (trials,) the scaled deflection is w over this
    moment_unit: np.ndarray  # (trials,) and the scaled moment M over this

    def piece_transfers(self) -> np.ndarray:
        return exponential(self.slopes * self.piece_length[:, None, None, None])


def wave_numbers(chain: Chain, whirl: np.ndarray, spin: np.ndarray) -> np.ndarray:
    """(fields, trials) a bound on how fast the solution turns or grows, in radians per metre."""
    EI, compliance, line_mass, _ = chain.beams[..., None]
    lateral, rotary = line_mass * whirl**2, abs(_tilt_inertia_moment(chain, whirl, spin))
    return np.sqrt(np.maximum(np.sqrt(lateral / EI), np.maximum(lateral * compliance, rotary / EI)))


def _tilt_inertia_moment(chain: Chain, whirl: np.ndarray, spin: np.ndarray) -> np.ndarray:
    """(fields, trials) the moment per length and per tilt, from rotary inertia and spin."""
    return whirl * (chain.beams[3, :, None] * whirl - chain.gyroscopic_inertia[:, None] * spin)


def fields_at(chain: Chain, whirl: np.ndarray, spin: np.ndarray) -> Fields:
    EI, compliance, line_mass, _ = chain.beams[..., None]
    lengths, total = np.diff(chain.positions), chain.positions[-1]
    waves = wave_numbers(chain, whirl, spin)
    pieces = np.maximum(np.ceil(waves.max(axis=1) * lengths / _MOST_RADIANS), 1).astype(int)

    length = total / np.maximum(lengths @ waves, 1)
    moment = total / (lengths @ (1 / EI)) / length
    force = moment / length
    A = np.zeros((*waves.shape, 4, 4))
    A[..., 0, 1], A[..., 0, 2] = 1 / length, compliance * force / length
    A[..., 1, 3] = moment / EI
    A[..., 2, 0] = -line_mass * whirl**2 * length / force
    A[..., 3, 1], A[..., 3, 2] = -_tilt_inertia_moment(chain, whirl, spin) / moment, -1 / length

    # A disk is a mass, and a tilt inertia Jd - Jp W / f.
    stiffness, inertia, polar = (part[..., None] for part in (chain.stiffness, chain.inertia, chain.polar_inertia))
    springs = (stiffness - whirl * (inertia * whirl - polar * spin)) * np.array([length / force, 1 / moment])
    return Fields(A, pieces, lengths / pieces, springs, length, moment)


def exponential(A: np.ndarray) -> np.ndarray:
    """exp(A) for a batch of the matrices above, as a cubic in A: they satisfy A^4 = p A^2 + q.

    Unlike a general routine, this keeps the relative accuracy of each small entry of a very short piece.
    """
    lateral, rotary = A[..., 2, 0] * A[..., 0, 2], A[..., 3, 1] * A[..., 1, 3]
    p = lateral + rotary
    q = A[..., 0, 1] * A[..., 1, 3] * A[..., 3, 2] * A[..., 2, 0] - lateral * rotary
    sums = np.zeros((4, *p.shape))
    terms = _SERIES_TERMS if p.any() or q.any() else 4  # without mass the series ends
    one, square = np.ones(p.shape), np.zeros(p.shape)  # A^n / n! = one + square A^2, for even n
    for n in range(0, terms, 2):
        sums += one, one / (n + 1), square, square / (n + 1)
        one, square = q * square / ((n + 1) * (n + 2)), (one + p * square) / ((n + 1) * (n + 2))
    c0, c1, c2, c3 = sums[..., None, None]
    return c0 * np.eye(4) + c1 * A + A @ A @ (c2 * np.eye(4) + c3 * A)
