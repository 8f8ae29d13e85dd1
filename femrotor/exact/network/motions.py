"""The rotor's motion at some complex frequencies: the shapes of its roots, and its steady response to loads."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from femrotor.exact.network.equations import Cutting, Equations
from femrotor.exact.network.transfer import POINTS, integrals_to, rise_of, slopes_along, values_at

# Of a root. Solved this far beside it, the copies of a multiple root get shapes that differ.
_BESIDE = 1e-12


class Loads(NamedTuple):
    """In x and y, for each point of a batch."""

    on_joints: np.ndarray  # (joints, points)
    curvature: np.ndarray | None = None  # (spans, 2) of the unloaded shafts
    acceleration: np.ndarray | None = None  # (2,) of a free fall, for the shafts' own mass


class Motions:
    """For a batch of points. Arrays have the planes, and then the points, on their last two axes."""

    def __init__(
        self, cutting: Cutting, s: np.ndarray, speeds: np.ndarray, unknowns: np.ndarray, source: np.ndarray | None
    ) -> None:
        self._cutting, self._s, self._speeds, self._unknowns, self._source = cutting, s, speeds, unknowns, source

    @property
    def joints(self) -> np.ndarray:
        return self._pairs(np.arange(self._cutting.joint_count))

    def link_forces(self) -> list[np.ndarray]:
        """(stretches, points) for each link."""
        return [self._unknowns[forces] for forces in self._cutting.link_forces]

    def plates(self) -> list[np.ndarray]:
        """The coordinates of each flexible disk."""
        cutting, senses = self._cutting, self._cutting.senses(self._speeds)
        return [
            _in_planes(wheel.coordinates(_in_senses(self._pairs(unknowns)), self._s, senses))
            for wheel, unknowns in zip(cutting.network.wheels, cutting.wheel_unknowns, strict=True)
        ]

    def at(self, places: np.ndarray) -> np.ndarray:
        """(2, places, planes, points) the deflection and the tilt."""
        piece, shares = self._located(places)
        return self._starts[:2, piece] + self._combined(piece, integrals_to(shares))

    def slopes_at(self, places: np.ndarray) -> np.ndarray:
        """(2, places, planes, points) the slope of the axis, and the curvature."""
        piece, shares = self._located(places)
        return self._combined(piece, values_at(shares) / self._cutting.lengths[piece, None])

    def on_shafts(self) -> np.ndarray:
        """(nodes, 2, planes, points) the force and the moment that all else puts on the shafts at each node."""
        cutting, shafts = self._cutting, self._cutting.network.shafts
        last = cutting.counts.cumsum() - 1
        found = np.zeros((2, len(shafts.places), *self._starts.shape[2:]), dtype=complex)
        found[:, shafts.left + 1] += (self._starts + rise_of(self._slopes))[2:, last]
        found[:, shafts.left] -= self._starts[2:, last + 1 - cutting.counts]
        return found.swapaxes(0, 1)

    def _pairs(self, unknowns: np.ndarray) -> np.ndarray:
        return self._unknowns[unknowns].reshape(-1, self._cutting.planes, len(self._s))

    @cached_property
    def _starts(self) -> np.ndarray:
        """(4, pieces, planes, points)"""
        cutting = self._cutting
        given = self._pairs(np.hstack([cutting.left, cutting.forces]))
        states = np.zeros((4, len(cutting.span), *given.shape[1:]), dtype=complex)
        states[:: 3 - cutting.order] = given.reshape(len(cutting.span), -1, *given.shape[1:]).swapaxes(0, 1)
        return states

    @cached_property
    def _slopes(self) -> np.ndarray:
        pieces = self._cutting.coefficients(self._s, self._speeds, slice(None))
        return _in_planes(slopes_along(pieces, _in_senses(self._starts), self._source))

    def _located(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        starts, lengths = self._cutting.starts, self._cutting.lengths
        piece = np.maximum(starts.searchsorted(places + 1e-14 * starts[-1], side="right") - 1, 0)
        return piece, (places - starts[piece]) / lengths[piece]

    def _combined(self, piece: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Each row of weights, on the slopes along its piece."""
        pieces, count = len(self._cutting.span), len(POINTS)
        columns = piece[:, None] + pieces * np.arange(count)
        ends = np.arange(len(piece) + 1) * count
        matrix = sparse.csr_array((weights.ravel(), columns.ravel(), ends), (len(piece), pieces * count))
        found = [matrix @ slopes.reshape(pieces * count, -1) for slopes in self._slopes[:2]]
        return np.reshape(found, (2, len(piece), *self._slopes.shape[3:]))


def free_motions(equations: Equations, roots: np.ndarray, speeds: np.ndarray) -> Iterator[Motions]:
    """The shapes of these roots, in batches, by one step of inverse iteration."""
    random = np.random.default_rng(0)
    for some, cutting, factors in equations.factorised(roots[None] * (1 + _BESIDE), speeds):
        start = random.standard_normal((cutting.pattern.size, len(roots[some]), 2)).view(complex)
        unknowns = factors.solve(start, weighted=True)[..., 0]
        yield Motions(cutting, roots[some], speeds[some], unknowns / abs(unknowns).max(axis=0), None)


def forced_motions(equations: Equations, s: np.ndarray, speeds: np.ndarray, loads: Loads) -> Iterator[Motions]:
    """The lateral responses to loads that go as exp(s t), in batches."""
    for some, cutting, factors in equations.factorised(s[None], speeds):
        forces, source = np.zeros((cutting.pattern.size, len(s[some])), dtype=complex), None
        forces[: cutting.joint_count] = loads.on_joints[:, some]
        if loads.curvature is not None or loads.acceleration is not None:
            pieces, along = cutting.coefficients(s[some], speeds[some], slice(None)), cutting.along
            source = np.zeros((2, *pieces.c.shape), dtype=complex)
            if loads.curvature is not None:  # only the elastic share of the rigidity knows of the bow
                bowed = _in_senses(loads.curvature[cutting.span, :, None])
                source[0] = pieces.c / along.flexibility[..., None, None] * bowed
            if loads.acceleration is not None:
                masses = (along.line_mass * cutting.lengths)[..., None, None]
                source[1] = -masses * _in_senses(loads.acceleration[:, None])
            rise = _in_planes(rise_of(slopes_along(pieces, np.zeros((4, 1, 1, 1)), source)))
            forces[np.hstack([cutting.forces, cutting.right])] -= rise.swapaxes(0, 1).reshape(len(cutting.span), 8, -1)
        yield Motions(cutting, s[some], speeds[some], factors.solve(forces[..., None])[..., 0], source)


def _in_senses(planes: np.ndarray) -> np.ndarray:
    """From x and y to x + iy and x - iy, on the last axis but one. A single coordinate stays as it is."""
    if planes.shape[-2] == 1:
        return planes
    x, y = planes[..., 0, :], 1j * planes[..., 1, :]
    return np.stack([x + y, x - y], axis=-2)


def _in_planes(senses: np.ndarray) -> np.ndarray:
    if senses.shape[-2] == 1:
        return senses
    forward, backward = senses[..., 0, :], senses[..., 1, :]
    return np.stack([(forward + backward) * 0.5, (forward - backward) * -0.5j], axis=-2)
