"""A rotor on one mesh, ready to be driven: x and y kept apart, with readings at any place and at its bearings."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from femrotor.analyses.disks import resolution_warnings
from femrotor.analyses.equilibrium import holders_of, node_rows, selection
from femrotor.analyses.fem_method import FemMethod, assembly_of, shape_entries
from femrotor.analyses.meshing import Solved, check_rotating
from femrotor.analyses.modal import solved_at_rest
from femrotor.analyses.request import Request, checked_mesh
from femrotor.analyses.waves import modes_below
from femrotor.assembly import Assembly, pencil_of
from femrotor.block import SHAFT, Block
from femrotor.elements import train_blocks
from femrotor.elements.planes import node_unknowns
from femrotor.elements.shaft import interpolation
from femrotor.mesh import Mesh
from femrotor.solvers.arrays import stacked
from femrotor.solvers.banded.route import route_for
from femrotor.solvers.growth import first_growing
from femrotor.solvers.harmonic import Points
from femrotor.solvers.mixed import shift_of
from femrotor.solvers.pencil import Pencil
from femrotor.solvers.routes import Reading, Router
from femrotor.units import RPM


class Forced(FemMethod):
    def __init__(self, request: Request, mesh: Mesh, route: Router) -> None:
        super().__init__(request.rotor, mesh, "lateral", request.speed, request.parked, real=True, route=route)
        self.turning = int(self.pencil.rotating)  # the frame's spin over the speed
        self._parked = request.parked
        if self.turning:
            check_rotating(request)
        self.frame = "fixed"  # a response is always given in the fixed frame
        self.holders, self.holder_names = holders_of(self.rotor, mesh)

    def reader(self, places: np.ndarray) -> sparse.csr_array:
        """From a vector (q, e) to x and y at each place. Its transpose applies forces there."""
        rows, columns, values = shape_entries(interpolation(self.mesh, places), self.numbering)
        kept = rows % 4 < 2  # without the tilts
        rows = rows[kept] // 4 * 2 + rows[kept] % 4
        return sparse.csr_array((values[kept], (rows, columns[kept])), (2 * len(places), self.pencil.length))

    def selection(self, part: Assembly) -> sparse.csr_array:
        return selection(part, self.numbering, self.pencil.length)

    @cached_property
    def shafts(self) -> Assembly:
        """The shafts and their rigid bodies alone, free of all that holds them."""
        blocks = [(SHAFT, block) for block in train_blocks(self.rotor, self.mesh)]
        frame = [(SHAFT, Block(node_unknowns(0), rotating=True))] * self.turning  # even if only a custom part turns
        return assembly_of(blocks + frame, self.mesh, "lateral", None, self._parked)

    @cached_property
    def shaft_selection(self) -> sparse.csr_array:
        return self.selection(self.shafts)

    @cached_property
    def at_holders(self) -> sparse.csr_array:
        """From loads on `shafts` to the force in x and y that they put on each node that is held."""
        return self._shaft_pencil.with_strains_transposed[node_rows(self.shafts)[self.holders, :2].ravel()]

    @cached_property
    def _shaft_pencil(self) -> Pencil:
        return pencil_of(self.shafts, real=True)

    def needed_forces(self, points: Points, y: np.ndarray) -> np.ndarray:
        """(points, harmonics, 2 x holders) the forces that the shafts need at those nodes to move so."""
        harmonics = np.arange(y.shape[1]) - y.shape[1] // 2
        speeds, terms = points.speeds[:, None], self._shaft_pencil.terms
        s = 1j * (points.frequencies[:, None] + 2 * harmonics * speeds)
        factors = np.stack([term.factor(s, speeds) for term in terms], axis=-1)[:, :, None]
        return (factors @ self._holder_terms(y).reshape(*y.shape[:2], len(terms), 2 * len(self.holders)))[:, :, 0]

    @cached_property
    def _holder_terms(self) -> Reading:
        """The forces of each term at those nodes, one term after the other."""
        matrices = [term.matrix for term in self._shaft_pencil.terms]
        at_holders = stacked([self.at_holders] * len(matrices), diagonal=True)
        return self.route.reading(at_holders @ stacked(matrices) @ self.shaft_selection)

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
        turns = np.append(ratio + steps, 2 - ratio - steps)
        forward, backward = ((abs(turns - sense * np.array(orders)[:, None]) < 1e-12) @ circles for sense in (1, -1))
        return np.stack([forward + backward.conj(), -1j * (forward - backward.conj())], axis=-1)

    def cautions(self, low: float, high: float, frequency: float) -> list[str]:
        """For a response between these speeds, up to this frequency."""
        found = resolution_warnings(self.rotor, frequency, high)
        if self.turning:
            return [*found, "a rotor that is not round can be unstable near its resonances; stability will tell"]
        if self.diverges():
            return [*found, "the rotor is statically unstable, so it never settles on a steady response"]
        solved = max(frequency, shift_of(self.pencil))
        speeds = np.unique(np.linspace(low, high, 9)).tolist()
        if (speed := first_growing(self.route, speeds, 3 * solved, solved)) is None:
            return found
        words = f"the rotor seems unstable at {speed / RPM:.5g} rpm, and then never settles on a steady response"
        return [*found, f"{words}; stability will tell"]


def forced_for(
    request: Request, frequency: float, speed: float, route: Router = route_for
) -> tuple[Forced, Solved[Any]]:
    """On a mesh that is given, or that holds the modes up to this frequency to the tolerance."""
    if request.elements:
        forced = Forced(request, checked_mesh(request.rotor, request.elements, request.degree), route)
        return forced, Solved(request, forced, None, request.elements)
    solved = solved_at_rest(request, modes_below(request.rotor, frequency), speed)
    assert solved.method.mesh
    forced = Forced(request, solved.method.mesh, route)
    return forced, replace(solved, request=request, method=forced)
