"""How far does the rotor move, and how hard are its bearings loaded, under unbalance, skew and bow?"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.analyses.bearings import running_range
from femrotor.analyses.columns import SolvedResult, method_words, range_words
from femrotor.analyses.excitations import driving_ratios, gravity, turning_loads
from femrotor.analyses.forced import forced_for
from femrotor.analyses.orbits import major, minor, phase
from femrotor.analyses.probes import along, point_words, probe_columns, probe_places, probes_of
from femrotor.analyses.request import request_for, speeds_of
from femrotor.analyses.result import announced, measured, rows_of
from femrotor.analyses.synchronous import Synchronous
from femrotor.errors import InputError
from femrotor.mesh import mesh_of
from femrotor.model import Rotor
from femrotor.model.rotor import first_not_round, layout_of
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, figures, fixed, printable, spread
from femrotor.units import RPM

_SHAPE_INTERVALS, _MOST_ROWS = 80, 30
_UNDAMPED = 1e7  # an amplification factor that only round-off keeps finite
_ROWS = (
    *("speed_rad_s", "speed_rpm", "order", "position_m", "shaft", "angle_rad", "major_m", "minor_m"),
    *("x_amplitude_m", "x_phase_rad", "y_amplitude_m", "y_phase_rad", "amplitude_m", "phase_rad"),
)
_PEAKS = (
    *("peak_speed_rad_s", "peak_speed_rpm", "peak_order", "peak_probe", "peak_amplitude_m"),
    *("lower_half_power_rad_s", "upper_half_power_rad_s", "amplification_factor"),
)
_FORCES = ("bearing_position_m", "bearing_shaft", "bearing_name", "largest_force_n", "largest_force_speed_rad_s")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class UnbalanceResult(SolvedResult):
    """A row for each order, probe and speed, so nested. A motion is amplitude * cos(order * speed * t + phase)."""

    kind = "unbalance"
    listed = _ROWS
    speed_rad_s: np.ndarray = measured("rad/s")
    speed_rpm: np.ndarray = measured("rpm")
    order: np.ndarray = measured("1")
    position_m: np.ndarray = measured("m")
    shaft: np.ndarray = measured("1")
    angle_rad: np.ndarray = measured("rad")
    major_m: np.ndarray = measured("m")
    minor_m: np.ndarray = measured("m")
    x_amplitude_m: np.ndarray = measured("m")
    x_phase_rad: np.ndarray = measured("rad")
    y_amplitude_m: np.ndarray = measured("m")
    y_phase_rad: np.ndarray = measured("rad")
    amplitude_m: np.ndarray = measured("m")  # along the probe's angle
    phase_rad: np.ndarray = measured("rad")
    peak_speed_rad_s: np.ndarray = measured("rad/s")
    peak_speed_rpm: np.ndarray = measured("rpm")
    peak_order: np.ndarray = measured("1")
    peak_probe: np.ndarray = measured("1")
    peak_amplitude_m: np.ndarray = measured("m")
    lower_half_power_rad_s: np.ndarray = measured("rad/s")
    upper_half_power_rad_s: np.ndarray = measured("rad/s")
    amplification_factor: np.ndarray = measured("1")
    bearing_position_m: np.ndarray = measured("m")
    bearing_shaft: np.ndarray = measured("1")
    bearing_name: np.ndarray = measured("")
    bearing_force_n: np.ndarray = measured("N")  # the major semi-axis, as (bearings, orders, speeds)
    largest_force_n: np.ndarray = measured("N")
    largest_force_speed_rad_s: np.ndarray = measured("rad/s")
    orders: np.ndarray = measured("1")
    scan_speed_rad_s: np.ndarray = measured("rad/s")  # the speeds asked for, the peaks, and enough between
    scan_motion_m: np.ndarray = measured("m")  # complex x and y, as (scan, orders, probes, 2)
    scan_force_n: np.ndarray = measured("N")
    scan_shape_m: np.ndarray = measured("m")
    along_m: np.ndarray = measured("m")
    along_shaft: np.ndarray = measured("1")

    def _title(self) -> str:
        return f"unbalance response {range_words(self.settings)}"

    def _body(self) -> list[Table | str]:
        probes, count = probe_labels(self), self.bearing_force_n.shape[2]
        curves = len(self.order) // count
        shown = (np.arange(curves)[:, None] * count + spread(count, max(_MOST_ROWS // curves, 5))).ravel()
        cells = {"probe": [probes[row // count % len(probes)] for row in shown]}
        if list(self.orders) != [1]:
            cells["order"] = figures(self.order[shown], "g")
        cells |= {"speed (rpm)": fixed(self.speed_rpm[shown], 6), "major (um)": _microns(self.major_m[shown])}
        readings = {"x": (self.x_amplitude_m, self.x_phase_rad), "y": (self.y_amplitude_m, self.y_phase_rad)}
        for name, (size, angle) in (
            readings if np.isnan(self.angle_rad).all() else {"reading": (self.amplitude_m, self.phase_rad)}
        ).items():
            cells |= {
                f"{name} (um)": _microns(size[shown]),
                f"{name} phase (deg)": figures(np.degrees(angle[shown]).round(1), ".1f"),
            }
        title = "Amplitudes, zero to peak" + ", at some of the speeds" * (len(shown) < len(self.order))
        return [Table(title, cells), *peak_table(self), *force_table(self), method_words(self)]

    def _content(self) -> dict[str, Any]:
        forces = rows_of(self, (*_FORCES, "bearing_force_n"))
        lists = {"response": rows_of(self, _ROWS), "peaks": rows_of(self, _PEAKS), "bearings": forces}
        return super()._content() | {"orders": self.orders} | lists


def peak_table(result: UnbalanceResult) -> list[Table | str]:
    if not len(result.peak_probe):
        return ["No probe has a peak within this range."] * (len(result.scan_speed_rad_s) > 1)
    probes, undamped = probe_labels(result), np.isinf(result.amplification_factor)
    cells = {
        "probe": [probes[probe] for probe in result.peak_probe],
        "order": figures(result.peak_order, "g"),
        "speed (rpm)": fixed(result.peak_speed_rpm, 6),
        "amplitude (um)": np.where(undamped, "unbounded", _microns(result.peak_amplitude_m)).tolist(),
        "amplification factor": np.where(undamped, "undamped", figures(result.amplification_factor, ".4g")).tolist(),
    }
    cut = "A dash means that a half-power point is not within the range."
    return [Table("Peaks", cells), *[cut] * bool(np.isnan(result.amplification_factor).any())]


def force_table(result: UnbalanceResult) -> list[Table | str]:
    cells = {
        "at": bearing_labels(result),
        "force (N)": np.where(
            np.isinf(result.largest_force_n), "unbounded", figures(result.largest_force_n, ".5g")
        ).tolist(),
        "speed (rpm)": fixed(result.largest_force_speed_rad_s / RPM, 6),
    }
    return [Table("Largest forces of bearings and supports", cells)] * bool(len(result.bearing_name))


def probe_rows(result: UnbalanceResult) -> np.ndarray:
    """The first row of each probe."""
    return np.arange(result.scan_motion_m.shape[2]) * result.bearing_force_n.shape[2]


def probe_labels(result: UnbalanceResult) -> list[str]:
    return [
        point_words(result.rotor, result.position_m[i], result.shaft[i], result.angle_rad[i])
        for i in probe_rows(result)
    ]


def bearing_labels(result: UnbalanceResult) -> list[str]:
    places = zip(result.bearing_position_m, result.bearing_shaft, result.bearing_name.tolist(), strict=True)
    return [
        point_words(result.rotor, z, shaft) + f" ({printable(name)[:30]})" * bool(name) for z, shaft, name in places
    ]


def _microns(lengths: np.ndarray) -> list[str]:
    return figures(1e6 * lengths, ".5g")


@single_threaded
def unbalance_response(
    rotor: Rotor,
    speeds: Iterable[float | str] | float | str,
    *,
    at: Any = None,
    elements: int | None = None,
    degree: int | None = None,
    tolerance: float | None = None,
) -> UnbalanceResult:
    """The steady response to the rotor's unbalances, skewed disks and bows, each turning with its own shaft.

    `at` is a position, a Probe, or a list of them. Peaks are sought between the least and the greatest speed. A rotor
    that is not round also answers to gravity, at order 2.
    """
    request = request_for(rotor, "fem", elements, degree, tolerance)
    given = speeds_of("speeds", speeds)
    probes, layout = probes_of(rotor, at), layout_of(rotor)
    if not given.any():
        raise InputError("speeds: give at least one above zero")
    orders = sorted({*map(abs, driving_ratios(rotor)), *[2.0] * bool(first_not_round(rotor))})
    if not orders:
        raise InputError(
            "nothing drives the rotor; add an [[unbalance]], a [[bow]] or a disk's skew to a shaft that spins"
        )
    high = float(given.max())
    low, warnings = running_range(request.rotor, float(given.min()), high)
    forced, solved = forced_for(request, orders[-1] * high, high)
    excitations = turning_loads(forced, rotor) + ([gravity(forced)] if forced.turning else [])

    columns, places = probe_columns(rotor, probes), mesh_of(rotor, _SHAPE_INTERVALS).places
    sweep = Synchronous(forced, excitations, orders, probe_places(rotor, probes), columns["angle_rad"], places)
    scan, found, peaks = sweep.scanned(np.unique(given[given >= low]), low, high)

    def at_given(values: np.ndarray) -> np.ndarray:
        """With the speeds on the last axis but for x and y."""
        picked = values[np.minimum(np.searchsorted(scan, given), len(scan) - 1)]
        picked[given < low] = np.nan
        return np.moveaxis(picked, 0, 2)

    motions, size = at_given(found.probes), (len(orders), len(probes), len(given))
    rows = {"speed_rad_s": given, "speed_rpm": given / RPM, "order": np.reshape(orders, (-1, 1, 1))}
    rows |= {name: values[:, None] for name, values in columns.items()}
    rows |= {"major_m": major(motions), "minor_m": minor(motions)}
    for name, values in (("x_", motions[..., 0]), ("y_", motions[..., 1]), ("", along(rows["angle_rad"], motions))):
        rows |= {f"{name}amplitude_m": abs(values), f"{name}phase_rad": phase(values)}
    flat: dict[str, Any] = {name: np.broadcast_to(values, size).flatten() for name, values in rows.items()}

    with np.errstate(divide="ignore"):
        factor = peaks.place / (peaks.upper - peaks.lower)
    undamped = factor > _UNDAMPED
    forces = major(found.forces).max(axis=1)
    strongest = scan[forces.argmax(axis=0)]
    holders = forced.mesh.places[forced.holders]
    warnings += forced.cautions(low, high, orders[-1] * high)
    warnings += ["a resonance has no damping, so the response there is unbounded"] * bool(undamped.any())
    return announced(
        UnbalanceResult(
            **solved.provenance({"min_speed_rad_s": low, "max_speed_rad_s": high}, warnings),
            **flat,
            peak_speed_rad_s=peaks.place,
            peak_speed_rpm=peaks.place / RPM,
            peak_order=np.array(orders)[peaks.curve // len(probes)],
            peak_probe=peaks.curve % len(probes),
            peak_amplitude_m=np.where(undamped, np.inf, peaks.height),
            lower_half_power_rad_s=peaks.lower,
            upper_half_power_rad_s=peaks.upper,
            amplification_factor=np.where(undamped, np.inf, factor),
            bearing_position_m=layout.positions(holders),
            bearing_shaft=layout.shaft_at(holders),
            bearing_name=forced.holder_names,
            bearing_force_n=major(at_given(found.forces)).transpose(1, 0, 2),
            largest_force_n=np.where(
                (abs(strongest[:, None] / peaks.place[undamped] - 1) < 1e-6).any(axis=1), np.inf, forces.max(axis=0)
            ),
            largest_force_speed_rad_s=strongest,
            orders=np.array(orders),
            scan_speed_rad_s=scan,
            scan_motion_m=found.probes,
            scan_force_n=found.forces,
            scan_shape_m=found.shape,
            along_m=layout.positions(places),
            along_shaft=layout.shaft_at(places),
        )
    )
