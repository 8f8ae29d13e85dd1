"""Carries branches through ascending speeds, and finds the branch that each critical speed lies on."""

from dataclasses import dataclass, field

import numpy as np

from femrotor.analyses.meshing import Method
from femrotor.analyses.modeset import ModeSet
from femrotor.solvers.eigen import oscillating
from femrotor.solvers.tracking import LOST, Tracker

_CHECKPOINTS = 4


@dataclass
class Sweep:
    values: np.ndarray  # (branches, speeds), as are the next three
    whirl: np.ndarray
    index: np.ndarray
    residuals: np.ndarray
    next_mode: np.ndarray
    critical: list[ModeSet]
    critical_branch: np.ndarray
    doubtful_speeds: list[float]
    checkpoints: list[tuple[float, ModeSet]] = field(default_factory=list)  # to judge the mesh by

    def record(self, column: int, found: ModeSet, branches: np.ndarray) -> None:
        live = branches != LOST
        arrays = (self.values, self.whirl, self.index, self.residuals)
        for array, values in zip(arrays, (found.values, *found.whirl(), found.residuals), strict=True):
            array[live, column] = values[branches[live]]
        others = oscillating(found.values)
        others[branches[live]] = False
        if others.any():
            self.next_mode[column] = abs(found.values[others][0].imag)


def swept(method: Method, speeds: np.ndarray, count: int, critical: list[ModeSet]) -> Sweep:
    tracker = Tracker(lambda speed, modes: method.lowest(speed, modes, speeds[-1]), method.similarity)
    # Choosing just above rest takes in a free rotor's nutation, and cuts a double root as the spin will.
    here = speeds[0] or min(speeds[1], 1e-3 * speeds[-1])
    found = tracker.solve(here, count + 2)
    branches = np.flatnonzero(oscillating(found.values))[:count]
    shape = (len(branches), len(speeds))
    crossing_speeds, crossing_values = (np.concatenate([getattr(m, n) for m in critical]) for n in ("speeds", "values"))
    sweep = Sweep(
        values=np.full(shape, complex(np.nan, np.nan)),
        whirl=np.full(shape, "", dtype="U8"),
        index=np.full(shape, np.nan),
        residuals=np.full(shape, np.nan),
        next_mode=np.full(len(speeds), np.nan),
        critical=critical,
        critical_branch=np.full(len(crossing_speeds), LOST),
        doubtful_speeds=tracker.doubtful_speeds,
    )
    if not len(branches):
        return sweep
    checkpoints = np.linspace(0, len(speeds) - 1, _CHECKPOINTS).round()
    step_of_crossing = np.maximum(np.searchsorted(speeds, crossing_speeds), 1)

    for column, speed in enumerate(speeds):
        for crossing in np.flatnonzero(step_of_crossing == column):
            there, on = tracker.step(here, found, branches, crossing_speeds[crossing])
            taken = sweep.critical_branch[abs(crossing_values / crossing_values[crossing] - 1) < 1e-7]
            same = (on != LOST) & (abs(there.values[on] / crossing_values[crossing] - 1) < 1e-7)
            sweep.critical_branch[crossing] = next((b for b in np.flatnonzero(same) if b not in taken), LOST)
        reached, on = (found, branches) if speed == here else tracker.step(here, found, branches, speed)
        sweep.record(column, reached, on)
        if column in checkpoints:
            sweep.checkpoints.append((speed, reached.take(np.arange(on.max() + 1))))
        if speed:
            here, found, branches = speed, reached, on
        elif method.rigid_motions:
            _end_nutation_at_zero(sweep, found, branches, on)
    return sweep


def _end_nutation_at_zero(sweep: Sweep, found: ModeSet, branches: np.ndarray, at_rest: np.ndarray) -> None:
    """At rest the nutation is a rigid-body root, which no solve lists."""
    slowest = (at_rest == LOST) & (np.arange(len(branches)) == 0)
    whirl, index = found.whirl()
    sweep.values[slowest, 0], sweep.residuals[slowest, 0] = 0, 0
    sweep.whirl[slowest, 0], sweep.index[slowest, 0] = whirl[branches[slowest]], index[branches[slowest]]
