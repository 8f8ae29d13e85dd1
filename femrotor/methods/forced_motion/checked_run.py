"""Chooses the band of frequencies and the step of a time response, runs it, and estimates its error."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from femrotor.errors import FemrotorError, InputError
from femrotor.mesh import mesh_of
from femrotor.methods.fem import FemMethod
from femrotor.methods.forced_motion import loads, pulses
from femrotor.methods.forced_motion.driven import forced_for
from femrotor.methods.forced_motion.ringing import MOST_MODES_ADDED, History, Ringing
from femrotor.methods.forced_motion.time_equations import Motion, Run
from femrotor.methods.forces.statics import weight_warnings
from femrotor.methods.meshing.mesh_forecast import frequency_of_mode
from femrotor.methods.meshing.refinement import Solved
from femrotor.methods.request import Request
from femrotor.model.points import NonlinearForce
from femrotor.model.rotor import labelled, layout_of
from femrotor.solvers.response.time_steps import NoBalanceError

MOST_STEPS, MOST_SAMPLES = 2_000_000, 20_000_000
AGREEMENT = 1e-3  # the error that is aimed at, over the largest displacement
_STEPS_A_PERIOD, _LEAST_STEPS, _MOST_HALVINGS = 4, 50, 4
_MOST_WIDENINGS, _MOST_STEPS_ADDED = 3, 20_000  # the band is not raised past this many steps of the coarsest run
_RESOLVED = 2.0  # radians a step. A faster mode is lost alike in a run and in one of twice its step.


@dataclass(frozen=True, eq=False)
class Drive:
    """What acts on the rotor, and where it is read."""

    request: Request
    run: Run
    hooks: list[NonlinearForce]
    sudden: bool
    gravity: bool
    places: np.ndarray

    @property
    def speeds(self) -> tuple[float, float]:
        return min(self.run.first_speed, self.run.last_speed), max(self.run.first_speed, self.run.last_speed)

    @property
    def is_abrupt(self) -> bool:
        return bool(self.hooks or self.sudden or any(force.time for force in self.request.rotor.forces))

    def histories(self, hook_forces: np.ndarray) -> list[History]:
        """Of the loads that change abruptly, given those of the nonlinear forces as (forces, times, 2)."""
        rotor, duration = self.request.rotor, self.run.duration
        layout, times = layout_of(rotor), np.append(0, np.linspace(0, duration, hook_forces.shape[1]))
        found = [pulses.history_of(force, layout.place_of(force), duration) for force in rotor.forces if force.time]
        for hook, forces in zip(self.hooks, hook_forces, strict=True):
            found.append(History(layout.place_of(hook), times, np.vstack([[0, 0], forces])))
        for part in rotor.unbalances if self.sudden else ():
            size = part.amount * (layout.ratio_of(part) * self.run.first_speed) ** 2
            jump = np.array([[0, 0], [np.cos(part.phase), np.sin(part.phase)]])
            found.append(History(layout.place_of(part), np.zeros(2), size * jump))
        return found


class CheckedRun(NamedTuple):
    seen: np.ndarray  # (places, times, 2)
    forces: np.ndarray  # (nonlinear forces, times, 2)
    error: float  # NaN if it could not be estimated
    band: float  # the frequency up to which modes are held
    shown: float  # that up to which the spin and the loads themselves reach
    solved: Solved[Any]
    warnings: list[str]


def checked_run(drive: Drive, step: float | None, max_frequency: float | None) -> CheckedRun:
    rotor, duration, high = drive.request.rotor, drive.run.duration, drive.speeds[1]
    least = max(high * max(abs(layout_of(rotor).ratios)), 1 / duration)
    band = max(_usual_band(drive) if max_frequency is None else max_frequency, least)
    _first_count(drive, band, step)  # refuses a run that is too long before any more work
    of_loads = max((pulses.top_frequency_of(force, duration) for force in rotor.forces if force.time), default=0)
    shown, warnings = band, []
    if max_frequency is None:
        shown = max(band, of_loads)
        band = max(band, min(of_loads, _widest_band(drive, step)))
    elif of_loads > 1.25 * band:
        warnings.append(f"a force reaches {of_loads / (2 * np.pi):.3g} Hz, but the spectra end at max_frequency")

    runs, ringing = _Runs(drive, band, step), _ringing(drive, band)
    for _ in range(_MOST_WIDENINGS if max_frequency is None else 0):
        if ringing is None or (needed := min(runs.band_needed(ringing), _widest_band(drive, step))) <= band:
            break
        band = needed
        runs = _Runs(drive, band, step)
        ringing = ringing if ringing.is_sure_up_to(band) else _ringing(drive, band)

    seen, forces, error = runs.until_two_agree(ringing)
    if drive.is_abrupt and not ringing:
        error = np.nan
        warnings.append("the higher modes that the loads excite could not be solved, so the error is not estimated")
    warnings += runs.forced.cautions(*drive.speeds, min(shown, band))
    warnings += weight_warnings(runs.forced.own) if drive.gravity else []
    return CheckedRun(seen, forces, float(error), band, shown, runs.solved, warnings)


class _Runs:
    """On one mesh. Each level has half the step of the last, and a larger basis."""

    def __init__(self, drive: Drive, band: float, step: float | None) -> None:
        self._drive, self._band, self._count = drive, band, _first_count(drive, band, step)
        (low, high), request = drive.speeds, drive.request
        # Time steps need a basis, so it may as well serve for the checks.
        self.forced, self.solved = forced_for(request.at(high) if low == high else request, band, high)
        forced, weights = self.forced, [loads.gravity(self.forced)] if drive.gravity else []
        driving = loads.turning_loads(forced, forced.rotor) + weights
        balanced = replace(forced.rotor, unbalances=[])
        self._before = loads.turning_loads(forced, balanced) + weights if drive.sudden else driving
        self._motion = Motion(forced, drive.run, driving, drive.hooks)
        halvings = range(2 if step is not None else 1 + _MOST_HALVINGS)
        self._levels = [level for level in halvings if self._count << level <= _most_steps(drive)]
        self._done: dict[int, tuple[np.ndarray, np.ndarray] | None] = {}

    def band_needed(self, ringing: Ringing) -> float:
        """The first run that finds its balance tells the size of the motion, and the nonlinear forces."""
        seen, forces = next(filter(None, map(self._at, self._levels)))
        return ringing.band_for(ringing.tails(self._drive.histories(forces)), AGREEMENT / 2 * abs(seen).max())

    def until_two_agree(self, ringing: Ringing | None) -> tuple[np.ndarray, np.ndarray, float]:
        """The last run, and its error: how far it is from the one before, and what the modes that it lacks add."""
        for level in self._levels[1:]:
            coarse, fine = self._at(level - 1), self._at(level)
            if fine is None:
                continue
            (seen, forces), lacking = fine, 0.0
            size = abs(seen).max() or 1
            difference = abs(seen[:, ::2] - coarse[0]).max() / size if coarse else np.inf
            if ringing:
                resolved = min(self._band, _RESOLVED * (self._count << level) / self._drive.run.duration)
                lacking = ringing.above(ringing.tails(self._drive.histories(forces)), resolved) / size
            if difference <= max(AGREEMENT - lacking, lacking / 2):  # a shorter step would then gain little
                break
        return seen, forces, difference + lacking

    def _at(self, level: int) -> tuple[np.ndarray, np.ndarray] | None:
        """None if a nonlinear force finds no balance, and a shorter step is still to come."""
        if level not in self._done:
            growth = min(level, 1) if self._drive.is_abrupt else level  # their ringing vouches for the higher modes
            self._motion.resolve(self._band * 1.5**growth, 1e-3 / 3**growth)
            try:
                start = self._motion.steady_state(self._before)
                self._done[level] = self._motion.history(start, self._count << level, self._drive.places)
            except NoBalanceError:
                if level == self._levels[-1]:
                    raise
                self._done[level] = None
        return self._done[level]


def _ringing(drive: Drive, band: float) -> Ringing | None:
    try:
        return Ringing(drive.request, drive.speeds[1], band, drive.places) if drive.is_abrupt else None
    except FemrotorError:
        return None


def _usual_band(drive: Drive) -> float:
    """Four times the fastest spin, and at least the second pair of modes."""
    rotor, speed = drive.request.rotor, drive.speeds[1]
    rough = FemMethod(rotor, mesh_of(rotor, 4, 3), "lateral", speed, parked=True)
    modes = abs(rough.lowest(0.0, 4).first(4).values.imag)
    return float(max(4 * speed * max(abs(layout_of(rotor).ratios)), modes.max(initial=0)))


def _widest_band(drive: Drive, step: float | None) -> float:
    """That to which the loads may raise it, within the limits on modes and steps."""
    count = min(_MOST_STEPS_ADDED, _most_steps(drive) // 4)
    by_steps = 2 * np.pi * count / (_STEPS_A_PERIOD * drive.run.duration) if step is None else _RESOLVED / step
    return min(by_steps, frequency_of_mode(drive.request.rotor, MOST_MODES_ADDED) or np.inf)


def _most_steps(drive: Drive) -> int:
    return min(MOST_STEPS, MOST_SAMPLES // len(drive.places))


def _first_count(drive: Drive, band: float, step: float | None) -> int:
    """The steps of the coarsest run, which is half of what the result has at least."""
    duration = drive.run.duration
    longest = min(2 * np.pi / (_STEPS_A_PERIOD * band), duration / _LEAST_STEPS) if step is None else 2 * step
    for label, force in labelled(drive.request.rotor, "forces"):
        if force.time:  # no rise and fall may pass between two steps
            narrowest = pulses.narrowest_of(force)
            if step is not None and step > narrowest * (1 + 1e-9):
                raise InputError(f"step: {label} needs one of at most {narrowest:.3g} s")
            longest = longest if step is not None else min(longest, narrowest)
    count = math.ceil(duration / longest * (1 - 1e-12))
    if 2 * count > _most_steps(drive):
        raise InputError(
            f"{2 * count:,} steps are past the limits of {MOST_STEPS:,}, and {MOST_SAMPLES:,} for steps x probes; "
            "shorten the duration, or give a longer step"
        )
    return count
