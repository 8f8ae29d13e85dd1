"""How far does the rotor move, and how hard are its bearings loaded, under unbalance, skew and bow?"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from femrotor.errors import InputError
from femrotor.mesh import mesh_of
from femrotor.methods.bearing_speeds import running_range
from femrotor.methods.exact.network import NetworkMethod
from femrotor.methods.exact.responses import ExactRig
from femrotor.methods.forced_motion.driven import forced_for
from femrotor.methods.forced_motion.loads import driving_ratios
from femrotor.methods.forced_motion.probes import along, point_words, probe_columns, probe_places, probes_of
from femrotor.methods.forced_motion.response_error import Checked, finer_than, scan_change, within_tolerance
from femrotor.methods.forced_motion.response_scan import Readings, Synchronous
from femrotor.methods.forced_motion.rig import Rig
from femrotor.methods.forces.holders import holder_columns, undetermined
from femrotor.methods.meshing.radial_shapes import Extent
from femrotor.methods.meshing.refinement import Solved
from femrotor.methods.orbits import major, minor, phase, without_round_off
from femrotor.methods.request import FORCED_METHODS, Request, check_method, request_for, speeds_of, with_nodes_at
from femrotor.model import Point, Rotor
from femrotor.model.points import Probe
from femrotor.model.rotor import first_not_round, layout_of
from femrotor.results.columns import SolvedResult, method_words, range_words
from femrotor.results.output import Output
from femrotor.results.output_rows import probe_output_rows, reaction_rows
from femrotor.results.result import announced, measured, part_rows, rows_of
from femrotor.solvers.response.peaks import UNDAMPED, Peaks
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, figures, fixed, printable, spread
from femrotor.units import RPM

_SHAPE_INTERVALS, _MOST_ROWS = 80, 30
_ROWS = (
    *("speed_rad_s", "speed_rpm", "order", "position_m", "shaft", "angle_rad", "major_m", "minor_m"),
    *("x_amplitude_m", "x_phase_rad", "y_amplitude_m", "y_phase_rad", "amplitude_m", "phase_rad"),
)
_PEAKS = (
    *("peak_speed_rad_s", "peak_speed_rpm", "peak_order", "peak_probe", "peak_amplitude_m"),
    *("lower_half_power_rad_s", "upper_half_power_rad_s", "amplification_factor"),
)
_PARTS = (
    *("name", "position_m", "shaft", "force_n", "force_x_n", "force_y_n"),
    *("largest_force_n", "largest_force_speed_rad_s"),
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
    # A row for each part on its own. They are None in a result that was stored without them.
    part: np.ndarray | None = measured("")
    part_name: np.ndarray | None = measured("")
    part_position_m: np.ndarray | None = measured("m")
    part_shaft: np.ndarray | None = measured("1")
    part_force_n: np.ndarray | None = measured("N")  # the major semi-axis, as (parts, orders, speeds)
    part_force_x_n: np.ndarray | None = measured("N")  # the amplitude along x
    part_force_y_n: np.ndarray | None = measured("N")
    part_largest_force_n: np.ndarray | None = measured("N")
    part_largest_force_speed_rad_s: np.ndarray | None = measured("rad/s")
    scan_part_force_n: np.ndarray | None = measured("N")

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

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        count, orders, first = self.bearing_force_n.shape[2], self.orders.tolist(), probe_rows(self)
        suffixes, along = [f", order {order:g}" * (orders != [1]) for order in orders], self.speed_rad_s[:count]
        labels, rows = probe_output_rows(self, first, probe_labels(self), usual_probes)
        read = np.where(np.isnan(self.angle_rad), self.major_m, self.amplitude_m).reshape(len(orders), -1, count)
        curves = [label + suffix for suffix in suffixes for label in labels]
        yield Output("response_m", read[:, rows].reshape(-1, count), "m", curves, "speed_rad_s", along)

        tops = np.full((3, len(orders), len(first)), np.nan)
        for k in np.argsort(self.peak_amplitude_m):  # the highest peak of each curve comes last
            peak = self.peak_amplitude_m[k], self.peak_speed_rpm[k], self.amplification_factor[k]
            tops[:, orders.index(self.peak_order[k]), self.peak_probe[k]] = peak
        tops[0] = np.fmax(np.fmax.reduce(read, axis=2), tops[0])
        for name, unit, top in zip(
            ("largest_response_m", "peak_speed_rpm", "amplification_factor"), ("m", "rpm", "1"), tops, strict=True
        ):
            yield Output(name, top[:, rows].ravel(), unit, curves)
        assert self.part_force_n is not None and self.part_largest_force_n is not None
        holders, rows, _ = reaction_rows(self.rotor)
        yield Output("largest_force_n", self.part_largest_force_n[rows], "N", holders)
        forces = self.part_force_n[rows].reshape(-1, count)
        yield Output("bearing_force_n", forces, "N", [a + b for a in holders for b in suffixes], "speed_rad_s", along)

    def _content(self) -> dict[str, Any]:
        forces = rows_of(self, (*_FORCES, "bearing_force_n"))
        lists = {"response": rows_of(self, _ROWS), "peaks": rows_of(self, _PEAKS), "bearings": forces}
        return super()._content() | {"orders": self.orders} | lists | {"part_forces": part_rows(self, _PARTS)}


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


class ForceCurves(NamedTuple):
    labels: list[str]
    scan: np.ndarray  # (scan, orders, labels, 2)
    largest: np.ndarray
    speed: np.ndarray  # of the largest


def force_curves(result: UnbalanceResult) -> ForceCurves:
    """Of each part, or of each place if the result was stored without the parts."""
    names: Any = result.bearing_name if result.part is None else result.part
    prefix, places = ("", "bearing_") if result.part is None else ("part_", "part_")
    rows = zip(getattr(result, f"{places}position_m"), getattr(result, f"{places}shaft"), names.tolist(), strict=True)
    labels = [
        ", ".join(filter(None, [printable(name)[:40], point_words(result.rotor, z, shaft)])) for z, shaft, name in rows
    ]
    fields = (f"scan_{prefix}force_n", f"{prefix}largest_force_n", f"{prefix}largest_force_speed_rad_s")
    return ForceCurves(labels, *(getattr(result, name) for name in fields))


def force_table(result: UnbalanceResult) -> list[Table | str]:
    labels, _, largest, speed = force_curves(result)
    cells = {
        "part": labels,
        "force (N)": np.where(np.isinf(largest), "unbounded", figures(largest, ".5g")).tolist(),
        "speed (rpm)": fixed(speed / RPM, 6),
    }
    return [Table("Largest force of each part", cells)] * bool(labels)


def probe_rows(result: UnbalanceResult) -> np.ndarray:
    """The first row of each probe."""
    return np.arange(result.scan_motion_m.shape[2]) * result.bearing_force_n.shape[2]


def probe_labels(result: UnbalanceResult) -> list[str]:
    return [
        point_words(result.rotor, result.position_m[i], result.shaft[i], result.angle_rad[i])
        for i in probe_rows(result)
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
    method: str = "fem",
) -> UnbalanceResult:
    """The steady response to the rotor's unbalances, skewed disks and bows, each turning with its own shaft.

    `at` is a position, a Probe, or a list of them. Peaks are sought between the least and the greatest speed. A rotor
    that is not round also answers to gravity, at order 2.
    """
    check_method(method, FORCED_METHODS)
    request = request_for(rotor, method, elements, degree, tolerance)
    given, probes = speeds_of("speeds", speeds), probes_of(rotor, at)
    if not given.any():
        raise InputError("speeds: give at least one above zero")
    if not _orders(rotor):
        raise InputError(
            "nothing drives the rotor; add an [[unbalance]], a [[bow]] or a disk's skew to a shaft that spins"
        )

    def scan(aim: Request) -> Checked[_Scan]:
        return UnbalanceCases(aim, [aim.rotor], given, checks_mesh=True).scan(0, probes)

    return _result(request, within_tolerance(request, scan))


def _orders(rotor: Rotor) -> list[float]:
    return sorted({*map(abs, driving_ratios(rotor)), *[2.0] * bool(first_not_round(rotor))})


class _Scan(NamedTuple):
    rig: Rig | ExactRig
    given: np.ndarray
    ends: tuple[float, float]
    columns: dict[str, np.ndarray]
    scanned: tuple[np.ndarray, Readings, Peaks]
    warnings: list[str]


class UnbalanceCases:
    """Rotors that differ from the request's only in their loads. They share one mesh, with a node at every load."""

    def __init__(self, request: Request, cases: list[Rotor], given: np.ndarray, checks_mesh: bool = False) -> None:
        self._request, self._cases, self._given, high = request, cases, given, float(given.max())
        self._low, self._warnings = running_range(request.rotor, float(given.min()), high)
        added = [part for case in cases for part in case.unbalances if part not in request.rotor.unbalances]
        frequency = max(_orders(case)[-1] for case in cases) * high
        points = [Point(position=part.position, shaft=part.shaft) for part in added]
        meshed = with_nodes_at(request, points) if points else request
        shape_places = mesh_of(request.rotor, _SHAPE_INTERVALS).places
        self._rig: Rig | ExactRig
        self._finer: Rig | None = None
        if request.method == "exact":
            request.modes_within(frequency)
            exact = NetworkMethod(meshed.rotor, "lateral", self._low)
            self._solved: Solved[Any] = Solved(meshed, exact, None)
            self._rig = ExactRig(exact, cases, shape_places)
        else:
            forced, self._solved = forced_for(meshed, frequency, high, extent := Extent(1.5 * frequency, high))
            self._rig = Rig(forced, cases, shape_places, (self._low, high))
            if request.tolerance and checks_mesh:
                self._finer = Rig(finer_than(forced, meshed, extent), cases, shape_places)
        self.mesh = self._rig.mesh

    def response(self, number: int, probes: list[Probe]) -> UnbalanceResult:
        return _result(replace(self._request, rotor=self._cases[number]), self.scan(number, probes))

    def scan(self, number: int, probes: list[Probe]) -> Checked[_Scan]:
        rotor, given, low, warnings = self._cases[number], self._given, self._low, list(self._warnings)
        rig, orders, high = self._rig, _orders(rotor), float(given.max())
        if not low and rotor.bows and rig.rigid_motions:
            low = min(float(given[given > 0].min()), high / 1000)
            warnings.append("a rotor that is free to move has no place of rest for its bow, so the speed 0 is left out")
        columns = probe_columns(rotor, probes)
        response = rig.response(number, orders, places := probe_places(rotor, probes))
        sweep = Synchronous(response, len(orders), columns["angle_rad"], len(rig.holders) + len(rig.joints.nodes))
        scanned = sweep.scanned(speeds := np.unique(given[given >= low]), low, high)
        warnings += undetermined(rig.holders)[1] + rig.cautions(low, high, orders[-1] * high)
        finer = self._finer.response(number, orders, places) if self._finer else None
        change = scan_change(finer, columns["angle_rad"], speeds, *scanned) if finer else None
        return Checked(self._solved, _Scan(rig, given, (low, high), columns, scanned, warnings), change)


def _result(request: Request, checked: Checked[_Scan]) -> UnbalanceResult:
    rig, given, ends, columns, scanned, warnings = checked.outcome
    (low, high), (scan, found, peaks), rotor, mesh = ends, scanned, request.rotor, rig.mesh
    orders, layout, probes = _orders(rotor), layout_of(rotor), len(columns["shaft"])
    found.probes[:] = without_round_off(found.probes, abs(found.shape).max(axis=(2, 3), keepdims=True))

    def at_given(values: np.ndarray) -> np.ndarray:
        """With the speeds on the last axis but for x and y."""
        picked = values[np.minimum(np.searchsorted(scan, given), len(scan) - 1)]
        picked[given < low] = np.nan
        return np.moveaxis(picked, 0, 2)

    motions, size = at_given(found.probes), (len(orders), probes, len(given))
    rows = {"speed_rad_s": given, "speed_rpm": given / RPM, "order": np.reshape(orders, (-1, 1, 1))}
    rows |= {name: values[:, None] for name, values in columns.items()}
    rows |= {"major_m": major(motions), "minor_m": minor(motions)}
    for name, values in (("x_", motions[..., 0]), ("y_", motions[..., 1]), ("", along(rows["angle_rad"], motions))):
        rows |= {f"{name}amplitude_m": abs(values), f"{name}phase_rad": phase(values)}
    flat: dict[str, Any] = {name: np.broadcast_to(values, size).flatten() for name, values in rows.items()}

    factor = peaks.amplification
    undamped = factor > UNDAMPED
    forces = major(found.forces).max(axis=1)
    strongest = scan[forces.argmax(axis=0)]
    unbounded = (abs(strongest[:, None] / peaks.place[undamped] - 1) < 1e-6).any(axis=1)
    largest = np.where(unbounded, np.inf, forces.max(axis=0))
    parts, joints = slice(len(rig.holders)), slice(len(rig.holders), None)
    unknown = undetermined(rig.holders)[0]
    found.forces[:, :, parts][:, :, unknown[:, 0]] = largest[parts][unknown[:, 0]] = np.nan
    forces_at_given, holders = at_given(found.forces).swapaxes(0, 1), mesh.places[rig.joints.nodes]
    warnings += ["a resonance has no damping, so the response there is unbounded"] * bool(undamped.any())
    return announced(
        UnbalanceResult(
            **checked.provenance(request, {"min_speed_rad_s": low, "max_speed_rad_s": high}, warnings),
            **flat,
            peak_speed_rad_s=peaks.place,
            peak_speed_rpm=peaks.place / RPM,
            peak_order=np.array(orders)[peaks.curve // probes],
            peak_probe=peaks.curve % probes,
            peak_amplitude_m=np.where(undamped, np.inf, peaks.height),
            lower_half_power_rad_s=peaks.lower,
            upper_half_power_rad_s=peaks.upper,
            amplification_factor=np.where(undamped, np.inf, factor),
            bearing_position_m=layout.positions(holders),
            bearing_shaft=layout.shaft_at(holders),
            bearing_name=rig.joints.names,
            bearing_force_n=major(forces_at_given[joints]),
            largest_force_n=largest[joints],
            largest_force_speed_rad_s=strongest[joints],
            **holder_columns(rig.holders, mesh),
            part_force_n=major(forces_at_given[parts]),
            part_force_x_n=abs(forces_at_given[parts, ..., 0]),
            part_force_y_n=abs(forces_at_given[parts, ..., 1]),
            part_largest_force_n=largest[parts],
            part_largest_force_speed_rad_s=strongest[parts],
            scan_part_force_n=found.forces[:, :, parts].copy(),
            orders=np.array(orders),
            scan_speed_rad_s=scan,
            scan_motion_m=found.probes,
            scan_force_n=found.forces[:, :, joints].copy(),
            scan_shape_m=found.shape,
            along_m=layout.positions(rig.shape_places),
            along_shaft=layout.shaft_at(rig.shape_places),
        )
    )
