"""A journal bearing of finite length: Reynolds's equation for an isoviscous film, with his condition of rupture.

Lengths are over the radius, the film H over the clearance, time over 1 / omega, and pressure over mu omega (R / c)^2:

    div(H^3 grad p) = 6 dH/dtheta + 12 dH/dt,   H = 1 - X cos(theta) - Y sin(theta),   p >= 0.
"""

from functools import lru_cache

import numpy as np
from scipy import linalg

MOST_ECCENTRICITY = 0.95
_CELLS_PER_TURN, _AXIAL_CELLS = 360, 12
_ECCENTRICITIES = MOST_ECCENTRICITY * np.sin(np.linspace(0.1, np.pi / 2, 26)) ** 2 * np.linspace(1.04, 1, 26)


class _Pad:
    """Finite volumes on half the length, finer towards the open end. Arrays are (around, along)."""

    def __init__(self, start: float, arc: float, slenderness: float) -> None:
        angles = start + np.linspace(0, arc, int(np.ceil(arc / (2 * np.pi) * _CELLS_PER_TURN)) + 1)
        self._angles, self._faces, self._step = angles[1:-1], (angles[:-1] + angles[1:]) / 2, angles[1] - angles[0]
        self._spacing = np.diff(slenderness * np.sin(np.linspace(0, np.pi / 2, _AXIAL_CELLS + 1)))
        self._widths = (self._spacing + np.append(0, self._spacing[:-1])) / 2
        self._whole = np.ones((len(self._angles), _AXIAL_CELLS), dtype=bool)  # where the film has not ruptured

    def solve(self, centre: np.ndarray) -> np.ndarray:
        """The pressure with the journal's centre at X, Y. The ruptured region is moved until it fits."""
        for _ in range(_CELLS_PER_TURN):
            pressure = self._response(centre, self._excess(centre, 0 * self._whole)[..., None])[..., 0]
            whole = np.where(self._whole, pressure > 0, self._excess(centre, pressure) > 0)
            if np.array_equal(whole, self._whole):
                break
            self._whole = whole
        return pressure

    def force(self, pressure: np.ndarray) -> np.ndarray:
        """Of the film on the journal, for each trailing column of pressures."""
        return -2 * self._step * _directions(self._angles).T @ np.tensordot(self._widths, pressure, (0, 1))

    def coefficients(self, centre: np.ndarray) -> np.ndarray:
        """(2, 4) the stiffness beside the damping. The rupture does not move to first order."""
        pressure, nudges = self.solve(centre), 1e-6 * np.eye(2)
        moved = [
            (self._excess(centre + nudge, pressure) - self._excess(centre - nudge, pressure)) / 2e-6 for nudge in nudges
        ]
        squeezed = 12 * self._step * _directions(self._angles)[:, None] * self._widths[:, None]
        return -self.force(self._response(centre, np.concatenate([np.stack(moved, axis=-1), squeezed], axis=-1)))

    def _conductances(self, centre: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        around, along = ((1 - _directions(angles) @ centre)[:, None] ** 3 for angles in (self._faces, self._angles))
        return around * self._widths / self._step, along * self._step / self._spacing

    def _excess(self, centre: np.ndarray, pressure: np.ndarray) -> np.ndarray:
        """The flow into each cell less that out of it."""
        around, along = self._conductances(centre)
        dragged = 6 * (1 - _directions(self._faces) @ centre)[:, None] * self._widths
        forwards = dragged - around * np.diff(pressure, axis=0, prepend=0, append=0)
        outwards = -along * np.diff(pressure, axis=1, append=0)
        return -np.diff(forwards, axis=0) - np.diff(outwards, axis=1, prepend=0)

    def _response(self, centre: np.ndarray, inflows: np.ndarray) -> np.ndarray:
        around, along = self._conductances(centre)
        inner = along * (np.arange(_AXIAL_CELLS) < _AXIAL_CELLS - 1)
        bands = np.zeros((_AXIAL_CELLS + 1, along.size))
        bands[0] = (around[:-1] + around[1:] + along + np.roll(inner, 1, axis=1) + 1e30 * ~self._whole).ravel()
        bands[1], bands[-1] = -inner.ravel(), -around[1:].ravel()
        pressures = linalg.solveh_banded(bands, inflows.reshape(along.size, -1), lower=True, check_finite=False)
        return pressures.reshape(inflows.shape) * self._whole[..., None]


class FiniteFilm:
    """Solved at a range of eccentricities, and interpolated against the logarithm of the Sommerfeld number."""

    def __init__(self, slenderness: float, grooves: int, groove_angle: float, first_groove: float) -> None:
        from scipy.interpolate import CubicSpline

        if grooves:
            pitch = 2 * np.pi / grooves
            starts = first_groove + pitch * np.arange(grooves) + groove_angle / 2
            pads = [_Pad(start, pitch - groove_angle, slenderness) for start in starts]
        else:  # fed where the film is thickest, which is at the top for a journal that sinks straight down
            pads = [_Pad(np.pi / 2, 2 * np.pi, slenderness)]
        rows, attitude = [], 0.3
        for eccentricity in _ECCENTRICITIES[::-1]:
            attitude, load, coefficients = _equilibrium(pads, eccentricity, attitude if grooves else None)
            rows.append([2 * slenderness / (np.pi * load), eccentricity, attitude, *(coefficients / load).ravel()])
        table = np.array(rows)
        self.least_sommerfeld, self._most = table[0, 0], table[-1, 0]
        self._curve = CubicSpline(np.log(table[:, 0]), table[:, 1:])

    def at(self, sommerfeld: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """As ShortFilm.at. Nearer the centre than the table goes, each coefficient is linear in the number."""
        within = np.minimum(sommerfeld, self._most)
        values, slopes = self._curve(np.log(within)), self._curve(np.log(within), 1)
        coefficients = (values + slopes * (sommerfeld / within - 1)[:, None])[:, 2:].reshape(-1, 2, 4)
        return values[:, 0] * within / sommerfeld, values[:, 1], coefficients[..., :2], coefficients[..., 2:]


finite_film = lru_cache(maxsize=32)(FiniteFilm)


def _equilibrium(pads: list[_Pad], eccentricity: float, guess: float | None) -> tuple[float, float, np.ndarray]:
    """The attitude at which the film pushes straight up, that force, and the coefficients. None is a plain bearing."""
    from scipy.optimize import brentq

    def centre(attitude: float) -> np.ndarray:
        return eccentricity * np.array([np.sin(attitude), -np.cos(attitude)])

    def force(attitude: float) -> np.ndarray:
        return np.sum([pad.force(pad.solve(centre(attitude))) for pad in pads], axis=0)

    if guess is None:  # its groove turns with the journal, so the solution for any attitude is this one turned
        fx, fy = force(0.0)
        attitude = float(np.arctan2(fx, fy))
        turn = np.array([[np.cos(attitude), -np.sin(attitude)], [np.sin(attitude), np.cos(attitude)]])
        return attitude, float(np.hypot(fx, fy)), turn @ pads[0].coefficients(centre(0.0)) @ np.kron(np.eye(2), turn.T)
    step = 0.05 * np.sign(force(guess)[0])
    while force(guess + step)[0] * step > 0:
        guess += step
    attitude = brentq(lambda angle: force(angle)[0], guess, guess + step, xtol=1e-6)
    return attitude, force(attitude)[1], np.sum([pad.coefficients(centre(attitude)) for pad in pads], axis=0)


def _directions(angles: np.ndarray) -> np.ndarray:
    return np.stack([np.cos(angles), np.sin(angles)], axis=1)
