"""Modes as a method finds them: their whirl, their order, and a fixed choice of scale and phase."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg

from femrotor.mesh import mesh_of
from femrotor.model import Rotor
from femrotor.solvers.eigen import oscillating

_INTERVALS = 400
_EQUAL = 1e-9
_STRAIGHT = 2e-3  # the whirl index of an ellipse a thousand times as long as it is wide
_MIXED = 0.01  # the share of the swept area that must turn the other way
_OWN_WEIGHT = 1e-12  # a part's own unknowns count only when the shaft stands still


@dataclass(frozen=True, eq=False)
class Sampling:
    """Where shapes are taken: along the shaft, whatever the mesh, and then at the parts' own unknowns."""

    positions: np.ndarray
    own_positions: np.ndarray

    @cached_property
    def weights(self) -> np.ndarray:
        shares = np.diff(self.positions, prepend=0) + np.diff(self.positions, append=self.positions[-1])
        return np.append(shares / shares.sum(), np.full(len(self.own_positions), _OWN_WEIGHT))


def shape_positions(rotor: Rotor) -> np.ndarray:
    return mesh_of(rotor, _INTERVALS).positions


@dataclass(frozen=True, eq=False)
class ModeSet:
    """Each mode is the real part of shape * exp(value * t). A value may have either sign of imaginary part."""

    values: np.ndarray
    speeds: np.ndarray
    residuals: np.ndarray
    shapes: np.ndarray  # (modes, samples, 4): x, y, and the tilts in x and y
    coordinates: np.ndarray  # (modes, any): the method's own description, linear in the shape
    sampling: Sampling

    def take(self, which: np.ndarray) -> "ModeSet":
        arrays = (self.values, self.speeds, self.residuals, self.shapes, self.coordinates)
        values, speeds, residuals, shapes, coordinates = (array[which] for array in arrays)
        return ModeSet(values, speeds, residuals, shapes, coordinates, self.sampling)

    def first(self, count: int) -> "ModeSet":
        return self.take(np.flatnonzero(oscillating(self.values))[:count])

    @cached_property
    def swept_areas(self) -> np.ndarray:
        """(modes, samples) the orbits' areas, positive forward, scaled so that circles in one direction sum to 1."""
        x, y = self.shapes[..., 0], self.shapes[..., 1]
        size = (abs(x) ** 2 + abs(y) ** 2) @ self.sampling.weights
        return (x * y.conj()).imag * self.sampling.weights * (2 * np.sign(self.values.imag) / size)[:, None]

    def whirl(self) -> tuple[np.ndarray, np.ndarray]:
        """The word for each mode, and its index from -1 (backward circles) to 1 (forward circles)."""
        areas = self.swept_areas * oscillating(self.values)[:, None]
        index, swept = np.clip(areas.sum(axis=1).round(12), -1, 1) + 0.0, abs(areas).sum(axis=1)
        mixed = (swept - abs(index)) / 2 > _MIXED * swept
        return np.select([swept < _STRAIGHT, mixed, index > 0], ["planar", "mixed", "forward"], "backward"), index

    def scale_factors(self) -> np.ndarray:
        """Factors that make the largest orbit's major semi-axis 1, and x real at the first orbit nearly as large."""
        x, y = self.shapes[..., 0], self.shapes[..., 1]
        major = (abs(x + 1j * y) + abs(x - 1j * y)) / 2
        major[:, len(self.sampling.positions) :] *= np.sqrt(_OWN_WEIGHT)
        largest = major.max(axis=1)
        modes, place = np.arange(len(major)), (major >= 0.9 * largest[:, None]).argmax(axis=1)
        x, y = x[modes, place], y[modes, place]
        reference = np.where(abs(x) > 0.5 * abs(y), x, y)
        own = place >= len(self.sampling.positions)
        return abs(reference) / reference / largest * np.where(own, np.sqrt(_OWN_WEIGHT), 1)


def in_order(modes: ModeSet) -> ModeSet:
    """By rising speed, then |s|, and backward before forward, with the shapes of equal roots made definite."""
    modes = _separated(modes)
    speed_rank, size_rank = _ranks(modes.speeds), _ranks(abs(modes.values))
    if len(set(size_rank)) == len(size_rank):
        return modes.take(np.lexsort([size_rank, speed_rank]))
    return modes.take(np.lexsort([modes.whirl()[1].round(6), size_rank, speed_rank]))


def equal_groups(values: np.ndarray) -> list[np.ndarray]:
    """The indices of the values, in groups that differ by round-off alone."""
    leaders = (abs(values - values[:, None]) <= _EQUAL * abs(values)).argmax(axis=1) if len(values) else values
    return [np.flatnonzero(leaders == leader) for leader in np.unique(leaders)]


def _ranks(values: np.ndarray) -> np.ndarray:
    ascending = np.sort(values)
    return np.searchsorted(ascending[np.diff(ascending, prepend=-np.inf) > _EQUAL * ascending], values, side="right")


def _separated(modes: ModeSet) -> ModeSet:
    """Any mix of the modes of a multiple root is a mode. Take those that whirl most purely, then from left to right."""
    groups = [group for group in equal_groups(modes.values) if len(group) > 1 and oscillating(modes.values[group[0]])]
    if not groups:
        return modes
    sampling, shapes, coordinates = modes.sampling, modes.shapes.copy(), modes.coordinates.astype(complex)
    place = np.append(sampling.positions, sampling.own_positions) / sampling.positions[-1]
    for group in groups:
        x, y = (shapes[group, :, axis] * np.sqrt(sampling.weights) for axis in (0, 1))
        overlap = x.conj() @ x.T + y.conj() @ y.T
        if np.linalg.cond(overlap) > 1e14:  # a defective root has one shape only
            continue
        turning = 1j * (x.conj() @ y.T - y.conj() @ x.T)
        leaning = x.conj() * place @ x.T + y.conj() * place @ y.T
        mix = linalg.eigh(turning + 0.1 * leaning, overlap)[1].T
        shapes[group], coordinates[group] = np.tensordot(mix, shapes[group], 1), mix @ coordinates[group]
    return replace(modes, shapes=shapes, coordinates=coordinates)


def circular(planar: np.ndarray) -> np.ndarray:
    """From values of x + iy along the last axis, to x and y side by side."""
    return (planar[..., None] * [1, -1j]).reshape(*planar.shape[:-1], 2 * planar.shape[-1])
