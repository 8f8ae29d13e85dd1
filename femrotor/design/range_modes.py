"""A round rotor's modes at any speed of a range, on one mesh that is assembled once."""

import numpy as np

from femrotor.errors import FemrotorError, InputError
from femrotor.mesh import Mesh
from femrotor.methods.fem import FemMethod
from femrotor.methods.meshing.mesh_forecast import modes_below
from femrotor.methods.meshing.refinement import rough_mesh
from femrotor.methods.modes import ModeSet
from femrotor.methods.request import MOST_MODES, Request
from femrotor.model import Rotor
from femrotor.model.rotor import first_not_round
from femrotor.solvers.eigen.roots import oscillating

FEWEST_MODES = 6


class RangeModes:
    def __init__(self, rotor: Rotor, mesh: Mesh, listed: int) -> None:
        """`listed` is the number of modes that the report has at its top speed."""
        self.method = FemMethod(rotor, mesh, "lateral", None, parked=False)
        self._count, self._known = FEWEST_MODES, dict[float, ModeSet]()
        while self._count < listed - 1:  # a report's modes go at most two past those it needs
            self._ask_for_more()

    def prepare(self, speeds: list[float]) -> None:
        """For speeds that are about to be asked for, since many cost little more than one."""
        ascending = np.unique(speeds)
        found = self.method.lowest_at(ascending, self._count, counted=len(ascending) > 8)
        self._known = dict(zip(ascending.tolist(), found, strict=True))

    def reaching(self, speed: float, radius: float) -> ModeSet:
        """The oscillating modes by rising |s|: at least six, and on to the first beyond the radius."""
        while True:
            found = self._known.pop(speed, None) or self.method.lowest_at(np.array([speed]), self._count, False)[0]
            modes = found.take(np.flatnonzero(oscillating(found.values)))
            if len(modes.values) < self._count or abs(modes.values[-1]) > radius:
                return modes
            self._ask_for_more()

    def _ask_for_more(self) -> None:
        self._known.clear()
        self._count = more_modes(self._count)


def more_modes(count: int) -> int:
    if count == MOST_MODES["fem"]:
        raise InputError("too many modes lie within the range")
    return min(count * 3 // 2, MOST_MODES["fem"])


def modes_guessed_below(request: Request, speed: float, radius: float) -> int:
    """About how many have an |s| up to the radius, from the small model of a rough mesh. It is 0 if that fails."""
    if first_not_round(request.rotor):
        return 0
    try:
        mesh = rough_mesh(request, modes_below(request.rotor, radius))
        solver = FemMethod(request.rotor, mesh, "lateral", speed, parked=False).solver
        solver.basis.grow_to(12)
        solver.basis.cover(radius, speed)
        (values,) = solver.guessed(np.array([speed]), solver.model_as_is(radius, speed, speed))
    except FemrotorError:
        return 0
    values = values[solver.distinct(values)]
    return int((oscillating(values) & (abs(values) <= radius)).sum())


def upper_roots(modes: ModeSet) -> np.ndarray:
    """With positive frequencies, whatever the whirl."""
    return modes.values.real + 1j * abs(modes.values.imag)
