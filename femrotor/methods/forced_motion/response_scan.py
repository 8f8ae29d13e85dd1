"""Sweeps the steady response to the turning loads through the speeds, finely enough to show every peak."""

from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from femrotor.errors import SolverError
from femrotor.methods.forced_motion.local_fits import LocalFits
from femrotor.methods.forced_motion.probes import along
from femrotor.methods.orbits import major
from femrotor.model.rotor import nearest
from femrotor.solvers.response.harmonic import RESPONSE_GOAL
from femrotor.solvers.response.peaks import Peaks, filled_grid, peaks_at, tops_of

_FAINT = 1e-6  # of the largest orbit along the shaft; a probe that reads less is at a node
_ROUND_OFF = 1e-11  # of that orbit: what is left of the solves' own error in any reading
_APART = 1e-7
_AGREEMENT = 1e-6  # between a fit and the checked response, at each peak and half-power point


class Readings(NamedTuple):
    """Each is (speeds, orders, places, 2), complex."""

    probes: np.ndarray
    shape: np.ndarray
    forces: np.ndarray  # of each holder, and then their sum at each joint


class Response(Protocol):
    """A method's steady response to the turning loads."""

    @property
    def is_prepared(self) -> bool:
        """Whether it can tell its poles before any response has been solved."""

    @property
    def basis_size(self) -> int:
        """If this grows, readings that were not checked may have changed."""

    def readings(self, speeds: np.ndarray, checked: bool, /) -> Readings:
        """Unless `checked`, they may be rough, and the shape is not read."""

    def probe_readings(self, speeds: np.ndarray, /) -> np.ndarray: ...

    def near_poles(self, low: float, high: float, /) -> np.ndarray:
        """Speeds that resolve each narrow resonance."""

    def corners(self, low: float, high: float, /) -> np.ndarray:
        """The speeds at which a table's coefficients bend."""


class Synchronous:
    """The curves are what the probes read, by order and then by probe, and after those the forces."""

    def __init__(self, response: Response, orders: int, angles: np.ndarray, forces: int) -> None:
        """For so many orders, probes at these angles, and so many forces."""
        self._response, self._probe_curves = response, orders * len(angles)
        self._readings, self._probe_readings = response.readings, response.probe_readings
        self._angles = np.append(np.tile(angles, orders), np.full(orders * forces, np.nan))  # of each curve

    def scanned(self, speeds: np.ndarray, low: float, high: float) -> tuple[np.ndarray, Readings, Peaks]:
        """A grid that holds these speeds and the peaks, and the readings on it."""
        if low == high:
            return speeds, self._readings(speeds, True), Peaks(np.zeros(0, dtype=int), *np.zeros((4, 0)))
        response = self._response
        grid = np.union1d(filled_grid(speeds, low, high), corners := response.corners(low, high))
        near_poles = partial(response.near_poles, low, high)
        if response.is_prepared:
            found = self._readings(grid := np.union1d(grid, _apart(near_poles(), grid)), True)
        else:  # the response on the grid gives the basis that the poles need
            grid, found = self._merged(grid, self._readings(grid, True), _apart(near_poles(), grid))
        values, count = _sizes(motions := _motions(found), self._angles), self._probe_curves
        forces, orbits = values[:, count:], np.repeat(major(found.shape).max(axis=2), found.probes.shape[2], axis=1)
        largest = np.hstack([orbits, 0 * forces + forces.max(axis=1, keepdims=True, initial=0)])
        floor = np.maximum(_FAINT * largest, np.append(np.zeros(count), forces.max(axis=0) / 2))
        floor[1, :count] = floor[1, :count] if grid[0] else np.inf  # a free rotor's response leaps from zero at rest
        # Of two speeds that differ by round-off either may read higher, and the pair would then bracket no top.
        apart = np.diff(grid, prepend=-np.inf) > _APART * np.minimum(grid, high - low)
        distinct, values, floor = grid[apart], values[apart], floor[apart]
        fits = LocalFits(distinct, motions[apart], corners, _ROUND_OFF * largest[apart])
        solved = np.zeros(len(self._angles), dtype=bool)
        curves = partial(self._curves, fits, solved)
        for _ in range(8):
            size, (curve, place) = response.basis_size, tops_of(curves, distinct, values, floor, count)
            peaks = peaks_at(curves, distinct, values, curve[curve < count], place[curve < count])
            marks, owners = np.append(place, [peaks.lower, peaks.upper]), np.append(curve, [peaks.curve] * 2)
            levels = np.append(_sizes(fits(place, curve), self._angles[curve]), [peaks.height / np.sqrt(2)] * 2)
            marks, owners, levels = (each[np.isfinite(marks)] for each in (marks, owners, levels))
            scan, merged = self._merged(grid, found, np.setdiff1d(marks, grid))
            checked = _sizes(_motions(merged)[scan.searchsorted(marks), owners], self._angles[owners])
            allowed = _AGREEMENT * checked + RESPONSE_GOAL * largest[nearest(grid, marks), owners]
            wrong = (abs(levels - checked) > allowed) & np.isfinite(fits(marks, owners)[:, 0]) & ~solved[owners]
            solved[owners[wrong]] = True
            if response.basis_size == size and not wrong.any():
                return scan, merged, peaks._replace(height=checked[: len(curve)][curve < count])
        raise SolverError("the peaks of the response did not settle; look for a value far out of scale with the rest")

    def _merged(self, grid: np.ndarray, found: Readings, more: np.ndarray) -> tuple[np.ndarray, Readings]:
        if not len(more):
            return grid, found
        rising, pairs = np.argsort(grid := np.append(grid, more)), zip(found, self._readings(more, True), strict=True)
        return grid[rising], Readings(*(np.concatenate(pair)[rising] for pair in pairs))

    def _curves(self, fits: LocalFits, solved: np.ndarray, speeds: np.ndarray, curves: np.ndarray) -> np.ndarray:
        """Each curve at its own speed. Those that have no fit, or are to be `solved`, come from the basis as it is."""
        motions = fits(speeds, curves := curves.astype(int))
        while fits.refine(speeds[np.isnan(motions[:, 0])], lambda more: _motions(self._readings(more, False))):
            motions = fits(speeds, curves)
        if (rest := ~np.isfinite(motions).all(axis=1) | solved[curves]).any():
            distinct, back = np.unique(speeds[rest], return_inverse=True)  # a joint may repeat its only part
            if curves[rest].max() < self._probe_curves:
                found = self._probe_readings(distinct).reshape(len(distinct), -1, 2)
            else:
                found = _motions(self._readings(distinct, False))
            motions[rest] = found[back, curves[rest]]
        return _sizes(motions, self._angles[curves])


def _motions(found: Readings) -> np.ndarray:
    """(speeds, curves, 2)"""
    return np.hstack([part.reshape(len(part), -1, 2) for part in (found.probes, found.forces)])


def _sizes(motions: np.ndarray, angles: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(angles), major(motions), abs(along(angles, motions)))


def _apart(new: np.ndarray, old: np.ndarray) -> np.ndarray:
    """The new points, less those so near another that round-off could make a peak of the pair."""
    new = np.sort(new)
    new = new[np.diff(new, prepend=0) > _APART * new]
    return new[abs(new[:, None] - old).min(axis=1) > _APART * new]
