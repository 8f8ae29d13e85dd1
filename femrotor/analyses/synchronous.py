"""Sweeps the steady response to the turning loads through the speeds, finely enough to show every peak."""

from functools import partial
from typing import NamedTuple

import numpy as np

from femrotor.analyses.excitations import Excitation
from femrotor.analyses.forced import Forced
from femrotor.analyses.orbits import major
from femrotor.analyses.probes import along
from femrotor.errors import SolverError
from femrotor.solvers.peaks import Peaks, around_poles, even_grid, peaks_of, tops_of

_FAINT = 1e-6  # of the largest orbit along the shaft; a probe that reads less is at a node


class Readings(NamedTuple):
    """Each is (speeds, orders, places, 2), complex."""

    probes: np.ndarray
    shape: np.ndarray
    forces: np.ndarray


class Synchronous:
    def __init__(
        self,
        forced: Forced,
        excitations: list[Excitation],
        orders: list[float],
        places: np.ndarray,
        angles: np.ndarray,
        shape_places: np.ndarray,
    ) -> None:
        self._forced, self._excitations, self._orders, self._angles = forced, excitations, orders, angles
        self._probes, self._shape = forced.reader(places), forced.reader(shape_places)

    def _resolve(self, speeds: np.ndarray) -> None:
        for excitation in self._excitations:
            self._forced.solver.resolve(excitation.loads, excitation.points(self._forced, speeds))

    def _readings(self, speeds: np.ndarray, whole: bool = True) -> Readings:
        """On the basis as it is. Unless `whole`, only the probes are read."""
        forced, parts = self._forced, []
        for excitation in self._excitations:
            points = excitation.points(forced, speeds)
            y = forced.solver.solve(excitation.loads, points, checked=False)
            found = [y @ (self._probes @ forced.space.vectors).T, y[..., :0], y[..., :0]]
            if whole:
                found[1:] = y @ (self._shape @ forced.space.vectors).T, forced.needed_forces(points, y)
                found[2][:, y.shape[1] // 2] -= points.amounts @ excitation.at_holders.T
            parts.append(
                [np.stack([forced.fixed_part(one, excitation.ratio, n) for n in self._orders], axis=1) for one in found]
            )
        return Readings(*(np.sum(part, axis=0) for part in zip(*parts, strict=True)))

    def scanned(self, speeds: np.ndarray, low: float, high: float) -> tuple[np.ndarray, Readings, Peaks]:
        """A grid that holds these speeds and the peaks, and the readings on it. Curves count by order, then probe."""
        space = self._forced.space
        if low == high:
            self._resolve(speeds)
            return speeds, self._readings(speeds), Peaks(np.zeros(0, dtype=int), *np.zeros((4, 0)))
        even = np.unique(np.concatenate([speeds, even_grid(low, high), space.pencil.corners(low, high)]))
        self._resolve(even)
        narrow = _apart(self._near_poles(low, high), even)
        self._resolve(narrow)
        grid = np.union1d(even, narrow)
        for _ in range(6):
            found, size = self._readings(grid), len(space)
            floor = np.repeat(_FAINT * major(found.shape).max(axis=2), len(self._angles), axis=1)
            floor[1] = floor[1] if grid[0] else np.inf  # a free rotor's response leaps from zero at rest
            peaks = peaks_of(self._curves, grid, self._amplitudes(found.probes), floor)
            forces = major(found.forces).reshape(len(grid), -1)
            faint = _FAINT * forces.max(axis=1, keepdims=True, initial=0)
            strongest = tops_of(self._force_curves, grid, forces, np.maximum(faint, forces.max(axis=0) / 2))[1]
            marks = np.unique(np.concatenate([peaks.place, peaks.lower, peaks.upper, strongest]))
            self._resolve(marks := np.setdiff1d(marks[np.isfinite(marks)], grid))
            if len(space) == size:
                rising, pairs = (
                    np.argsort(grid := np.append(grid, marks)),
                    zip(found, self._readings(marks), strict=True),
                )
                return grid[rising], Readings(*(np.concatenate(pair)[rising] for pair in pairs)), peaks
        raise SolverError("the peaks of the response did not settle; look for a value far out of scale with the rest")

    def _near_poles(self, low: float, high: float) -> np.ndarray:
        forced = self._forced
        steps = (-2, 0, 2) if forced.periodic else (0,)
        ratios = {abs(each.ratio - forced.turning + step) for each in self._excitations for step in steps}
        moving = forced.space.pencil.varying is not None
        return np.concatenate([around_poles(partial(forced.solver.poles, n), low, high, moving) for n in ratios])

    def _curves(self, speeds: np.ndarray) -> np.ndarray:
        return self._amplitudes(self._readings(speeds, whole=False).probes)

    def _force_curves(self, speeds: np.ndarray) -> np.ndarray:
        return major(self._readings(speeds).forces).reshape(len(speeds), -1)

    def _amplitudes(self, probes: np.ndarray) -> np.ndarray:
        values = np.where(np.isnan(self._angles), major(probes), abs(along(self._angles, probes)))
        return values.reshape(len(probes), -1)


def _apart(new: np.ndarray, old: np.ndarray) -> np.ndarray:
    """The new points, less those so near another that round-off could make a peak of the pair."""
    new = np.sort(new)
    new = new[np.diff(new, prepend=0) > 1e-7 * new]
    return new[abs(new[:, None] - old).min(axis=1) > 1e-7 * new]
