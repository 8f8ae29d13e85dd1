"""Carries the state (w, t, V, M) along a piece of shaft: deflection, tilt, and the force and moment on its left part.

    w' = a t + b V      V' = d w
    t' = c M            M' = e t - a V

A piece is shorter than half a wave, so both series below reach full precision and nothing in them grows large.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

MOST_RADIANS = 2.5  # of a piece
_ORDER = 14
_ABSCISSAE, _WEIGHTS = legendre.leggauss(_ORDER)
POINTS = (_ABSCISSAE + 1) / 2  # Gauss's, as shares of a piece
TO_SERIES = np.linalg.inv(legendre.legvander(_ABSCISSAE, _ORDER - 1))  # from values there to Legendre coefficients
_TO_INTEGRAL = legendre.legint(TO_SERIES, lbnd=-1, scl=0.5)


class Coefficients(NamedTuple):
    a: np.ndarray
    b: np.ndarray
    c: np.ndarray
    d: np.ndarray
    e: np.ndarray

    def invariants(self) -> tuple[np.ndarray, np.ndarray]:
        """p and q of  k^4 = p k^2 + q,  which a solution exp(k z) obeys, and so does the matrix of the equations."""
        a, b, c, d, e = self
        return b * d + c * e, -c * d * (a * a + b * e)

    def wave_numbers(self) -> np.ndarray:
        """A bound on |k|."""
        p, q = map(abs, self.invariants())
        return np.sqrt(p / 2 + np.sqrt(p * p / 4 + q))

    def times(self, lengths: np.ndarray) -> "Coefficients":
        return Coefficients(*(each * lengths for each in self))


def values_at(shares: np.ndarray) -> np.ndarray:
    """The matrix from a function's values at `POINTS` to those at these shares of the piece."""
    return legendre.legvander(2 * shares - 1, _ORDER - 1) @ TO_SERIES


def integrals_to(shares: np.ndarray) -> np.ndarray:
    """The matrix from a function's values at `POINTS` to its integrals up to these shares of the piece."""
    return legendre.legvander(2 * shares - 1, _ORDER) @ _TO_INTEGRAL * (shares != 0)[:, None]


_RUNNING = integrals_to(POINTS)


def uniform_transfers(pieces: Coefficients) -> np.ndarray:
    """(4, 4, ...) the exponential of the equations' matrix A, for pieces of unit length, as a cubic in A.

    Unlike a general routine, this keeps the relative accuracy of each small entry of a very short piece.
    """
    (a, b, c, d, e), (p, q) = pieces, pieces.invariants()
    one, square = np.ones_like(p), np.zeros_like(p)  # A^n = one + square A^2, for even n
    c0, c1, c2, c3 = one.copy(), one.copy(), square.copy(), square.copy()
    for n in range(2, 2 * _terms(p, q) + 4, 2):
        one, square = q * square, one + p * square
        even, odd = 1 / math.factorial(n), 1 / math.factorial(n + 1)
        c0 += even * one
        c1 += odd * one
        c2 += even * square
        c3 += odd * square
    bd, ce, ac, ad, slope = b * d, c * e, a * c, a * d, a * (c1 + c3 * p)
    lateral, tilting, lateral_rate, tilting_rate = c0 + c2 * bd, c0 + c2 * ce, c1 + c3 * bd, c1 + c3 * ce
    rows = [
        [lateral, slope, b * lateral_rate - c3 * a * ac, c2 * ac],
        [-c3 * ac * d, tilting, -c2 * ac, c * tilting_rate],
        [d * lateral_rate, c2 * ad, lateral, c3 * ac * d],
        [-c2 * ad, e * tilting_rate - c3 * a * ad, -slope, tilting],
    ]
    return np.array(rows)


def slopes_along(pieces: Coefficients, start: np.ndarray, source: np.ndarray | None = None) -> np.ndarray:
    """(4, POINTS, ...) the state's derivative along pieces of unit length, by Picard's iteration.

    The coefficients are (POINTS, ...), and the states at the start (4, ...). A `source` adds to t' and to V'.
    """
    a, b, c, d, e = pieces
    slopes = np.zeros((4, *np.broadcast_shapes(a.shape, d.shape, (_ORDER, *start.shape[1:]))), dtype=complex)
    bent, loaded = (0, 0) if source is None else source

    def state(which: int) -> np.ndarray:
        rise = _RUNNING @ slopes[which].reshape(_ORDER, -1).view(float)
        return start[which] + rise.view(complex).reshape(slopes.shape[1:])

    w, t = start[:2]
    for _ in range(_terms(*pieces.invariants()) + 2):
        slopes[2] = d * w + loaded
        slopes[3] = e * t - a * (V := state(2))
        slopes[1] = c * state(3) + bent
        slopes[0] = a * (t := state(1)) + b * V
        w = state(0)
    return slopes


def rise_of(slopes: np.ndarray) -> np.ndarray:
    """(4, ...) how much the state changes over each piece."""
    return np.tensordot(slopes, _WEIGHTS / 2, (1, 0))


def tapered_transfers(pieces: Coefficients) -> np.ndarray:
    """(4, 4, ...) for pieces of unit length whose coefficients are (POINTS, ...)."""
    unit = np.eye(4).reshape(4, 4, *[1] * (pieces.a.ndim - 1))
    return unit + rise_of(slopes_along(Coefficients(*(each[:, None] for each in pieces)), unit))


def _terms(p: np.ndarray, q: np.ndarray) -> int:
    """After this many terms of k^2n / (2n)!, the next is round-off."""
    square, term, count = abs(p).max(initial=0) + math.sqrt(abs(q).max(initial=0)), 1.0, 0
    while (term := term * square / ((2 * count + 1) * (2 * count + 2))) > 1e-17:
        count += 1
    return count
