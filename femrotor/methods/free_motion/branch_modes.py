"""A method's modes for a Campbell diagram, of which only those on its curves need be exact."""

from functools import lru_cache

import numpy as np

from femrotor.methods.fem import FemMethod
from femrotor.methods.meshing.refinement import Method
from femrotor.methods.modes import ModeSet, in_order
from femrotor.solvers.eigen.roots import oscillating
from femrotor.solvers.speeds.sweep import RootSweep

# For Newton's method, on a root that only shows where a branch goes, and on one that is to be told by its value.
_STEP_TO_FOLLOW, _STEP_TO_TELL = 0.05, 1e-3


class BranchModes:
    """For a method whose every solve is exact."""

    has_guesses = False

    def __init__(self, method: Method) -> None:
        self._solve = lru_cache(16)(method.lowest)

    def lowest(self, speed: float, count: int) -> ModeSet:
        """At least this many."""
        return self._solve(speed, count)

    def reaching(self, speed: float, radius: float, count: int) -> int:
        """How many modes, from this many on, it takes to pass this |s|, if the rotor has modes there."""
        while True:
            values = self.lowest(speed, count).values
            sizes = abs(values[oscillating(values)])
            if len(sizes) < count or sizes[-1] > radius:
                return min(count, int((sizes <= radius).sum()) + 1)
            count = max(len(sizes) + 1, min(int(len(sizes) * np.sqrt(radius / sizes[-1])), 2 * len(sizes)))

    def confirms(self, speed: float, modes: ModeSet) -> bool:
        """Whether these modes will do. If not, ask for them again, since they have changed."""
        return True

    def check(self) -> None:
        """Makes exact all modes that were to be confirmed so far. From now on, only exact ones will do."""

    def is_complete(self) -> bool:
        return True


class FemBranchModes(BranchModes):
    """For these ascending speeds. At any other speed the modes only lead the way, and are never checked."""

    has_guesses = True

    def __init__(self, method: FemMethod, speeds: np.ndarray) -> None:
        method.check_modes(speeds[-1])
        if method.pencil.varying:
            method.pencil.varying.prepare(speeds)
        self._method = method
        self._speeds = set(speeds.tolist())
        self._sweep = RootSweep(method.solver, speeds[0], speeds[-1])
        self._told: set[float] = set()  # the speeds at which a known root is to be found among the modes
        self._pending: dict[float, np.ndarray] = {}

    def lowest(self, speed: float, count: int) -> ModeSet:
        roots = self._sweep.lowest(speed, count)
        if speed not in self._speeds and len(roots.values) and (speed in self._told or not self.has_guesses):
            self._sweep.settle(speed, abs(roots.values[-1]), _STEP_TO_TELL if speed in self._told else _STEP_TO_FOLLOW)
            roots = self._sweep.lowest(speed, count)
        return in_order(self._method.modes_of(roots))

    def reaching(self, speed: float, radius: float, count: int) -> int:
        self._told.add(speed)
        self._sweep.lowest(speed, count)
        self._sweep.holds(speed, radius)
        return super().reaching(speed, radius, count)

    def confirms(self, speed: float, modes: ModeSet) -> bool:
        if not np.isnan(modes.residuals).any():
            return True
        if not self._sweep.holds(speed, abs(modes.values).max()):
            return False
        self._pending[speed] = np.append(self._pending.get(speed, []), modes.values)
        if not self.has_guesses:
            self.check()
        return self.has_guesses

    def check(self) -> None:
        self._sweep.check(self._pending)
        self._pending, self.has_guesses = {}, False

    def is_complete(self) -> bool:
        return all(self._sweep.is_complete(speed) for speed in (min(self._speeds), max(self._speeds)))


def branch_modes(method: Method, speeds: np.ndarray) -> BranchModes:
    return FemBranchModes(method, speeds) if isinstance(method, FemMethod) else BranchModes(method)
