"""Sweeps the steady response to the turning loads through the speeds, finely enough to show every peak."""

from functools import partial

import numpy as np

from femrotor.errors import SolverError
from femrotor.methods.loads import Excitation
from femrotor.methods.local_fits import LocalFits
from femrotor.methods.orbits import major
from femrotor.methods.probes import along
from femrotor.methods.rig import Readings, Rig
from femrotor.solvers.response.peaks import Peaks, filled_grid, peaks_at, tops_of

_FAINT = 1e-6  # of the largest orbit along the shaft; a probe that reads less is at a node
_APART = 1e-7
_AGREEMENT = 1e-6  # between a fit and the checked response, at each peak and half-power point


class Synchronous:
    """The curves are what the probes read, by order and then by probe, and after those the forces."""

    def __init__(
        self, rig: Rig, excitations: list[Excitation], orders: list[float], places: np.ndarray, angles: np.ndarray
    ) -> None:
        self._rig, self._excitations = rig, excitations
        loads = {each: rig.solver(each.loads) for each in excitations}
        self._readings = partial(rig.readings, loads, orders, rig.reading(rig.forced.reader(places)))
        forces = len(orders) * (len(rig.holders) + len(rig.joints.nodes))
        self._angles = np.append(np.tile(angles, len(orders)), np.full(forces, np.nan))  # of each curve

    def scanned(self, speeds: np.ndarray, low: float, high: float) -> tuple[np.ndarray, Readings, Peaks]:
        """A grid that holds these speeds and the peaks, and the readings on it."""
        if low == high:
            return speeds, self._readings(speeds, True), Peaks(np.zeros(0, dtype=int), *np.zeros((4, 0)))
        basis = self._rig.forced.basis
        grid = np.union1d(filled_grid(speeds, low, high), corners := basis.pencil.corners(low, high))
        near_poles = partial(self._rig.near_poles, self._excitations, low, high)
        if self._rig.is_prepared:
            found = self._readings(grid := np.union1d(grid, _apart(near_poles(), grid)), True)
        else:  # the response on the grid gives the basis that the poles need
            grid, found = self._merged(grid, self._readings(grid, True), _apart(near_poles(), grid))
        floor = np.repeat(_FAINT * major(found.shape).max(axis=2), found.probes.shape[2], axis=1)
        floor[1] = floor[1] if grid[0] else np.inf  # a free rotor's response leaps from zero at rest
        values, count = _sizes(motions := _motions(found), self._angles), floor.shape[1]
        forces = values[:, count:]
        floor = np.hstack(
            [floor, np.maximum(_FAINT * forces.max(axis=1, keepdims=True, initial=0), forces.max(axis=0) / 2)]
        )
        # Of two speeds that differ by round-off either may read higher, and the pair would then bracket no top.
        apart = np.diff(grid, prepend=-np.inf) > _APART * np.minimum(grid, high - low)
        distinct, values, floor = grid[apart], values[apart], floor[apart]
        fits, solved = LocalFits(distinct, motions[apart], corners), np.zeros(len(self._angles), dtype=bool)
        curves = partial(self._curves, fits, solved)
        for _ in range(8):
            size, (curve, place) = len(basis), tops_of(curves, distinct, values, floor, count)
            peaks = peaks_at(curves, distinct, values, curve[curve < count], place[curve < count])
            marks, owners = np.append(place, [peaks.lower, peaks.upper]), np.append(curve, [peaks.curve] * 2)
            marks, owners = marks[np.isfinite(marks)], owners[np.isfinite(marks)]
            scan, merged = self._merged(grid, found, np.setdiff1d(marks, grid))
            checked = _motions(merged)[scan.searchsorted(marks), owners]
            wrong = (major(fits(marks, owners) - checked) > _AGREEMENT * major(checked)) & ~solved[owners]
            solved[owners[wrong]] = True
            if len(basis) == size and not wrong.any():
                heights = _sizes(checked[: len(curve)], self._angles[curve])[curve < count]
                return scan, merged, peaks._replace(height=heights)
        raise SolverError("the peaks of the response did not settle; look for a value far out of scale with the rest")

    def _merged(self, grid: np.ndarray, found: Readings, more: np.ndarray) -> tuple[np.ndarray, Readings]:
        if not len(more):
            return grid, found
        rising, pairs = np.argsort(grid := np.append(grid, more)), zip(found, self._readings(more, True), strict=True)
        return grid[rising], Readings(*(np.concatenate(pair)[rising] for pair in pairs))

    def _curves(self, fits: LocalFits, solved: np.ndarray, speeds: np.ndarray, curves: np.ndarray) -> np.ndarray:
        """Each curve at its own speed. Those that have no fit, or are to be `solved`, come from the basis as it is."""
        motions = fits(speeds, curves := curves.astype(int))
        if (rest := ~np.isfinite(motions).all(axis=1) | solved[curves]).any():
            distinct, back = np.unique(speeds[rest], return_inverse=True)  # a joint may repeat its only part
            motions[rest] = _motions(self._readings(distinct, False))[back, curves[rest]]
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
