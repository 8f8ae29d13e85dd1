"""A rotor on one mesh, ready to be driven: x and y kept apart, with readings at any place and at its bearings."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from femrotor.assembly import Assembly
from femrotor.block import SHAFT
from femrotor.elements.shaft import interpolation, shaft_blocks
from femrotor.mesh import Mesh
from femrotor.methods.fem import FemMethod, assembly_of
from femrotor.methods.forced_motion.cautions import steady_cautions
from femrotor.methods.forces.statics import selection
from femrotor.methods.free_motion.disks import resolution_warnings
from femrotor.methods.free_motion.lowest import solved_at_rest
from femrotor.methods.meshing.radial_shapes import Extent
from femrotor.methods.meshing.refinement import Solved, check_rotating
from femrotor.methods.request import Request, checked_mesh
from femrotor.methods.sampler import shape_matrix
from femrotor.solvers.arrays import product
from femrotor.solvers.response.balance import Points
from femrotor.solvers.response.harmonic import HarmonicSolver

_UNRELATED = np.pi  # stands for a force's frequency over the spin, so that no harmonic of the spin meets it
Reading = Callable[[np.ndarray], np.ndarray]


class Forced(FemMethod):
    def __init__(self, request: Request, mesh: Mesh) -> None:
        super().__init__(request.rotor, mesh, "lateral", request.speed, request.parked, real=True)
        self.turning = self.sense  # the frame's spin over the speed
        if self.turning:
            check_rotating(request)
        self.frame = "fixed"  # a response is always given in the fixed frame

    def reader(self, places: np.ndarray) -> sparse.csr_array:
        """From a vector (q, e) to x and y at each place. Its transpose applies forces there."""
        matrix = shape_matrix(interpolation(self.mesh, places), self.numbering, len(places))
        matrix.resize(4 * len(places), self.pencil.length)
        return matrix[np.arange(4 * len(places)) % 4 < 2]  # without the tilts

    @cached_property
    def harmonic(self) -> HarmonicSolver:
        return HarmonicSolver(self.basis)

    def reading(self, matrix: sparse.csr_array) -> Reading:
        """A matrix on vectors (q, e), as a function of coordinates on the last axis."""
        on_basis = lru_cache(1)(lambda size: matrix @ self.basis.vectors[:, :size])

        def read(y: np.ndarray) -> np.ndarray:
            columns = y.reshape(math.prod(y.shape[:-1]), y.shape[-1]).T
            return product(on_basis(len(columns)), columns).T.reshape(*y.shape[:-1], matrix.shape[0])

        return read

    def selection(self, part: Assembly) -> sparse.csr_array:
        return selection(part, self.numbering, self.pencil.length)

    @cached_property
    def beams(self) -> Assembly:
        """The shafts alone, free of all that holds them. Loads are laid out on this."""
        blocks = [(SHAFT, block) for block in shaft_blocks(self.rotor, self.mesh)]
        return assembly_of(blocks, self.mesh, None, parked=True)

    def fixed_parts(self, readings: np.ndarray, ratio: float, orders: list[float]) -> np.ndarray:
        """The x, y amplitudes at some orders of the speed, as (points, orders, pairs, 2).

        `readings` are (points, harmonics, 2 x pairs) in the pencil's frame, under a load that turns at `ratio`.
        """
        if not self.turning:
            motions = readings.reshape(len(readings), 1, readings.shape[2] // 2, 2)
            motions, driven = motions if ratio > 0 else motions.conj(), [abs(n - abs(ratio)) < 1e-12 for n in orders]
            return motions if driven == [True] else motions * np.array(driven)[:, None, None]
        x, y = readings[..., ::2], readings[..., 1::2]
        steps = 2 * (np.arange(x.shape[1]) - x.shape[1] // 2)
        circles = np.hstack([x + 1j * y, (x - 1j * y).conj()]) / 2
        turns = np.append(ratio + steps, 2 * self.turning - ratio - steps)
        forward, backward = ((abs(turns - sense * np.array(orders)[:, None]) < 1e-12) @ circles for sense in (1, -1))
        return np.stack([forward + backward.conj(), -1j * (forward - backward.conj())], axis=-1)

    def cautions(self, low: float, high: float, frequency: float) -> list[str]:
        """For a response between these speeds, up to this frequency."""
        if self.turning:
            found = resolution_warnings(self.rotor, frequency, high)
            return [*found, "a rotor that is not round can be unstable near its resonances; stability will tell"]
        if self.pencil.varying:  # many speeds cost little more than one
            self.pencil.varying.prepare(np.array(self.pencil.sample_speeds(low, high)))
        return steady_cautions(self, low, high, frequency)

    def receptances(
        self, frequencies: np.ndarray, spin: float, place: float, angle: float, places: np.ndarray
    ) -> np.ndarray:
        """(frequencies, places, 2) the motion for a unit force along a line, which is two that turn opposite ways."""
        load = self.reader(np.array([place])).T @ (np.exp(1j * angle) * np.array([[0.5], [-0.5j]]))
        both = np.append(frequencies, -frequencies) - self.turning * spin
        y = self.harmonic.solve(load, Points(np.full(len(both), spin), both, np.ones((len(both), 1))))
        forward, backward = np.split(self.reading(self.reader(places))(y), 2)
        turning = [
            self.fixed_parts(forward, _UNRELATED, [_UNRELATED]),
            self.fixed_parts(backward, -_UNRELATED, [_UNRELATED]),
        ]
        return np.add(*turning)[:, 0]


def forced_for(
    request: Request, frequency: float, speed: float, extent: Extent | None = None
) -> tuple[Forced, Solved[Any]]:
    """On a mesh that is given, or that holds the modes up to this frequency to the tolerance."""
    modes = request.modes_within(frequency)
    if request.elements:
        forced = Forced(request, checked_mesh(request.rotor, request.elements, request.degree))
        return forced, Solved(request, forced, None, request.elements)
    solved = solved_at_rest(request, modes, speed, extent)
    assert solved.method.mesh
    forced = Forced(request, solved.method.mesh)
    return forced, replace(solved, request=request, method=forced)
