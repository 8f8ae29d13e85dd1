"""Carries branches through ascending speeds, and finds the branch that each critical speed lies on."""

from dataclasses import dataclass, field

import numpy as np

from femrotor.analyses.columns import found_columns
from femrotor.analyses.meshing import Method
from femrotor.analyses.modeset import ModeSet
from femrotor.progress import tracked
from femrotor.solvers.eigen import oscillating
from femrotor.solvers.tracking import LOST, Tracker

_CHECKPOINTS = 4


@dataclass
class Sweep:
    values: np.ndarray  # (branches, speeds)
    columns: dict[str, np.ndarray]  # the same
    next_mode: np.ndarray
    critical: list[ModeSet]
    critical_branch: np.ndarray
    doubtful_speeds: list[float]
    checkpoints: list[tuple[float, ModeSet]] = field(default_factory=list)  # to judge the mesh by

    def record(self, column: int, method: Method, found: ModeSet, branches: np.ndarray) -> None:
        live = branches != LOST
        self.values[live, column] = found.values[branches[live]]
        for name, values in found_columns(method, found).items():
            self.columns[name][live, column] = values[branches[live]]
        others = oscillating(found.values)
        others[branches[live]] = False
        if others.any():
            self.next_mode[column] = abs(found.values[others][0].imag)


def swept(method: Method, speeds: np.ndarray, skipped: int, count: int, critical: list[ModeSet]) -> Sweep:
    """The first `skipped` speeds are left empty."""
    tracker = Tracker(lambda speed, modes: method.lowest(speed, modes, speeds[-1]), method.similarity)
    # Choosing just above rest takes in a free rotor's nutation, and cuts a double root as the spin will.
    here = speeds[skipped] or min(speeds[1], 1e-3 * speeds[-1])
    found, branches = _first_branches(tracker, here, count, from_rest=not speeds[skipped])
    shape = (len(branches), len(speeds))
    crossing_speeds, crossing_values = (
        np.concatenate([[], *(getattr(m, n) for m in critical)]) for n in ("speeds", "values")
    )
    sweep = Sweep(
        values=np.full(shape, complex(np.nan, np.nan)),
        columns={
            name: np.full(shape, "" if name == "whirl" else np.nan, dtype=values.dtype)
            for name, values in found_columns(method, found).items()
        },
        next_mode=np.full(len(speeds), np.nan),
        critical=critical,
        critical_branch=np.full(len(crossing_speeds), LOST),
        doubtful_speeds=tracker.doubtful_speeds,
    )
    if not len(branches):
        return sweep
    checkpoints = np.linspace(skipped, len(speeds) - 1, _CHECKPOINTS).round()
    step_of_crossing = np.maximum(np.searchsorted(speeds, crossing_speeds), max(skipped, 1))

    for column, speed in enumerate(tracked(speeds[skipped:], "speeds"), skipped):
        for crossing in np.flatnonzero(step_of_crossing == column):
            there, on = tracker.step(here, found, branches, crossing_speeds[crossing])
            taken = sweep.critical_branch[abs(crossing_values / crossing_values[crossing] - 1) < 1e-7]
            same = (on != LOST) & (abs(there.values[on] / crossing_values[crossing] - 1) < 1e-7)
            sweep.critical_branch[crossing] = next((b for b in np.flatnonzero(same) if b not in taken), LOST)
        reached, on = (found, branches) if speed == here else tracker.step(here, found, branches, speed)
        sweep.record(column, method, reached, on)
        if column in checkpoints:
            sweep.checkpoints.append((speed, reached.take(np.arange(on.max() + 1))))
        if speed:
            here, found, branches = speed, reached, on
        elif method.rigid_motions and on[0] == LOST:  # at rest the nutation is a rigid-body root, which no solve lists
            sweep.record(column, method, found, np.where(np.arange(len(on)) == 0, branches, LOST))
            sweep.record(column, method, reached, on)
            sweep.values[0, column] = 0
    return sweep


def _first_branches(tracker: Tracker[ModeSet], speed: float, count: int, from_rest: bool) -> tuple[ModeSet, np.ndarray]:
    """A trace of spin makes overdamped roots creep round the axis. They are no modes at rest, so they get no branch."""
    asked = count + 2
    while True:
        found = tracker.solve(speed, asked)
        modes = oscillating(found.values)
        branches = np.flatnonzero(modes & (abs(found.values.imag) > 0.02 * from_rest * abs(found.values)))
        if len(branches) >= count or modes.sum() < asked:
            return found, branches[:count]
        asked += count - len(branches) + 2
