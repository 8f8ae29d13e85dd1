"""How does the rotor move in time: after a sudden unbalance, under given forces, or through its critical speeds?"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femrotor.errors import InputError
from femrotor.methods.bearing_speeds import check_film
from femrotor.methods.forced_motion import loads, spectra
from femrotor.methods.forced_motion.checked_run import AGREEMENT, Drive, checked_run
from femrotor.methods.forced_motion.probes import along, point_words, probe_columns, probe_places, probes_of
from femrotor.methods.forced_motion.time_equations import Run
from femrotor.methods.request import list_of, request_for, speed_of, with_nodes_at
from femrotor.model import Rotor
from femrotor.model.fields import checked, require
from femrotor.model.parts import parts_of
from femrotor.model.points import NonlinearForce
from femrotor.model.rotor import labelled
from femrotor.results.columns import SolvedResult, method_words, speed_words
from femrotor.results.output import Output
from femrotor.results.output_rows import probe_output_rows
from femrotor.results.result import announced, measured, rows_of
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, figures
from femrotor.units import RPM, TIME

_PROBES = ("position_m", "shaft", "angle_rad", "largest_m", "largest_time_s", "x_m", "y_m", "reading_m")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TransientResult(SolvedResult):
    """Histories are (probes, times), measured from the bearings' axis, or without gravity from the static position."""

    kind = "transient"
    time_s: np.ndarray = measured("s")
    speed_rad_s: np.ndarray = measured("rad/s")
    position_m: np.ndarray = measured("m")
    shaft: np.ndarray = measured("1")
    angle_rad: np.ndarray = measured("rad")
    x_m: np.ndarray = measured("m")
    y_m: np.ndarray = measured("m")
    reading_m: np.ndarray = measured("m")  # along the probe's angle
    largest_m: np.ndarray = measured("m")  # of the distance from the axis
    largest_time_s: np.ndarray = measured("s")
    nonlinear_force_n: np.ndarray = measured("N")  # (forces, times, 2)
    spectrum_hz: np.ndarray = measured("Hz")
    spectrum_m: np.ndarray = measured("m")  # of the second half, as (probes, frequencies, 3) for x, y and the reading
    waterfall_time_s: np.ndarray = measured("s")
    waterfall_hz: np.ndarray = measured("Hz")
    waterfall_m: np.ndarray = measured("m")  # (probes, times, frequencies, 3)
    step_error: float = measured("1")

    def _title(self) -> str:
        first, last = self.speed_rad_s[[0, -1]]
        how = f"at {speed_words(first)}" if first == last else f"from {first / RPM:.6g} to {last / RPM:.6g} rpm"
        return f"{self.time_s[-1]:g} s of motion {how}"

    def _body(self) -> list[Table | str]:
        lines = self.spectrum_m[..., 2]
        cells = {
            "probe": transient_labels(self),
            "largest radius (um)": figures(1e6 * self.largest_m, ".5g"),
            "at (s)": figures(self.largest_time_s, ".5g"),
            "at (rpm)": figures(np.interp(self.largest_time_s, self.time_s, self.speed_rad_s) / RPM, ".6g"),
        }
        if not np.ptp(self.speed_rad_s):
            cells["strongest line (Hz)"] = figures(self.spectrum_hz[lines.argmax(axis=1)], ".4g")
            cells["its amplitude (um)"] = figures(1e6 * lines.max(axis=1), ".3g")
        steps = f"{len(self.time_s) - 1:,} steps of {self.time_s[1]:.3g} s"
        check = f"the step and the modes left out may put the motion off by {self.step_error:.1e} of its largest value"
        check = "its error could not be estimated" if np.isnan(self.step_error) else check
        return [Table("", cells), f"{steps}; {check}.\n{method_words(self)}"]

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        labels, rows = probe_output_rows(self, np.arange(len(self.largest_m)), transient_labels(self), usual_probes)
        yield Output("largest_m", self.largest_m[rows], "m", labels)
        yield Output("largest_time_s", self.largest_time_s[rows], "s", labels)

    def _content(self) -> dict[str, Any]:
        names = ("time_s", "speed_rad_s", "step_error", "spectrum_hz")
        probes = rows_of(self, (*_PROBES, "spectrum_m"))
        return super()._content() | {name: getattr(self, name) for name in names} | {"probes": probes}

    def _table(self) -> dict[str, Any]:
        columns = {"time_s": self.time_s, "speed_rad_s": self.speed_rad_s}
        for probe in range(len(self.position_m)):
            columns |= {f"probe_{probe + 1}_{name}": getattr(self, name)[probe] for name in _PROBES[-3:]}
        return columns


def transient_labels(result: TransientResult) -> list[str]:
    return [
        point_words(result.rotor, *row) for row in zip(result.position_m, result.shaft, result.angle_rad, strict=True)
    ]


@single_threaded
def transient(
    rotor: Rotor,
    duration: float | str,
    *,
    speed: float | str = 0.0,
    end_speed: float | str | None = None,
    sudden: bool = False,
    gravity: bool = False,
    nonlinear: Iterable[NonlinearForce] | NonlinearForce = (),
    at: Any = None,
    step: float | str | None = None,
    max_frequency: float | str | None = None,
    elements: int | None = None,
    degree: int | None = None,
    tolerance: float | None = None,
) -> TransientResult:
    """The motion under unbalance, skew, bow and the forces that have a `time`, as the speed goes evenly to `end_speed`.

    It starts on the steady response; if `sudden`, on that without the unbalances. `gravity` adds the weight and the
    steady forces. Without a `step`, that is halved until two runs agree. Without `max_frequency`, the modes are those
    that the spin and the loads call for.
    """
    request = request_for(rotor, "fem", elements, degree, tolerance)
    first = speed_of("speed", speed)
    last = first if end_speed is None else speed_of("end_speed", end_speed)
    run, (low, high) = Run(checked("duration", duration, TIME, "positive"), first, last), sorted([first, last])
    hooks = [] if nonlinear in ((), []) else list_of("nonlinear", nonlinear, 20)
    _check_drive(request.rotor, high, hooks, sudden, gravity)
    check_film(request.rotor, low)
    probes = probes_of(rotor, at, more=tuple(hooks))
    drive = Drive(with_nodes_at(request, hooks), run, hooks, sudden, gravity, probe_places(rotor, probes))
    found = checked_run(
        drive,
        None if step is None else checked("step", step, TIME, "positive"),
        None if max_frequency is None else speed_of("max_frequency", max_frequency),
    )

    forces, warnings = found.forces, found.warnings + _accuracy_warnings(found.error, bool(hooks))
    if forces[:, 0].any():
        warnings.append("a nonlinear force acts at time 0, but the starting state leaves it out; expect a jolt")
    late = [label for label, force in labelled(rotor, "forces") if force.time and force.time[0] >= run.duration]
    warnings += [f"{label} begins only after the run has ended" for label in late]
    settings = {"min_speed_rad_s": low, "max_speed_rad_s": high, "max_frequency_rad_s": found.band}
    settings |= {"sudden": sudden, "gravity": gravity, "nonlinear_forces": len(hooks)}
    made = replace(found.solved, request=request).provenance(settings, warnings)
    made |= {"nonlinear_force_n": forces, "step_error": found.error}
    return announced(TransientResult(**made, **_histories(run, found.seen, probe_columns(rotor, probes), found.shown)))


def _check_drive(rotor: Rotor, speed: float, hooks: list[Any], sudden: bool, gravity: bool) -> None:
    for name, flag in (("sudden", sudden), ("gravity", gravity)):
        require(name, flag, bool, "true or false")
    for hook in hooks:
        require("nonlinear", hook, NonlinearForce, "a NonlinearForce, or a list of them")
    if not (hooks or gravity or any(f.time for f in rotor.forces) or (speed and loads.driving_ratios(rotor))):
        raise InputError("nothing drives the rotor; give it a speed and an [[unbalance]], or a [[force]] with a time")
    if sudden and not rotor.unbalances:
        raise InputError("sudden: the model has no [[unbalance]] to appear")
    for part in parts_of(rotor) if gravity else ():
        if part.is_linearised_under_load:
            raise InputError(
                f"gravity: the coefficients of {part.label} hold about its loaded position; leave gravity out"
            )


def _accuracy_warnings(error: float, nonlinear: bool) -> list[str]:
    chaos = ", or the motion may be chaotic, so that only its statistics mean anything" * nonlinear
    words = f"the motion may be off by {error:.2g} of the largest displacement; it needs a shorter step"
    return [f"{words} or a higher max_frequency{chaos}"] * bool(error > AGREEMENT)


def _histories(run: Run, seen: np.ndarray, probes: dict[str, np.ndarray], frequency: float) -> dict[str, Any]:
    times, radii = np.linspace(0, run.duration, seen.shape[1]), np.hypot(seen[..., 0], seen[..., 1])
    signals = np.concatenate([seen, along(probes["angle_rad"][:, None], seen)[..., None]], axis=-1)
    top = frequency / (2 * np.pi) * 1.25
    names = ("x_m", "y_m", "reading_m", "spectrum_hz", "spectrum_m", "waterfall_time_s", "waterfall_hz", "waterfall_m")
    arrays = (
        *np.moveaxis(signals, -1, 0),
        *spectra.spectrum(signals[:, len(times) // 2 :], times[1], top),
        *spectra.waterfall(signals, times[1], top),
    )
    largest = {"largest_m": radii.max(axis=1), "largest_time_s": times[radii.argmax(axis=1)]}
    return {
        "time_s": times,
        "speed_rad_s": run.speed(times),
        **probes,
        **largest,
        **dict(zip(names, arrays, strict=True)),
    }
