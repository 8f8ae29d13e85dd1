"""How do the undamped critical speeds depend on the stiffness of the supports?"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femrotor.errors import InputError, SolverError
from femrotor.films import curves_of, is_journal, least_spin
from femrotor.methods.fem import NO_CRITICAL_SPEEDS, FemMethod
from femrotor.methods.free_motion.critical_search import Search
from femrotor.methods.free_motion.springs import WIDEST_SPAN, stiffened_speeds
from femrotor.methods.inertia import mass_of
from femrotor.methods.meshing.refinement import method_on
from femrotor.methods.modes import ModeSet
from femrotor.methods.request import list_of, range_of, request_for
from femrotor.methods.senses import leading_shaft
from femrotor.model import Bearing, Point, Rotor
from femrotor.model.fields import checked
from femrotor.model.rotor import first_not_round, labelled, layout_of, without_own_damping
from femrotor.progress import tracked
from femrotor.results.columns import SolvedResult, method_words, range_words
from femrotor.results.output import Output
from femrotor.results.result import announced, measured, rows_of
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, figures, fixed, spread
from femrotor.units import RPM, STIFFNESS

_CURVE_SPEEDS, _PER_DECADE, _DECADES = 60, 8, 2


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CriticalSpeedMapResult(SolvedResult):
    """The forward critical speeds as (modes, stiffnesses), and NaN where they are above the top speed."""

    kind = "map"
    stiffness_n_per_m: np.ndarray = measured("N/m")
    speed_rad_s: np.ndarray = measured("rad/s")
    speed_rpm: np.ndarray = measured("rpm")
    bearing: np.ndarray = measured("")
    bearing_speed_rad_s: np.ndarray = measured("rad/s")
    kxx_n_per_m: np.ndarray = measured("N/m")  # (bearings, bearing speeds)
    kyy_n_per_m: np.ndarray = measured("N/m")

    def _title(self) -> str:
        return f"undamped critical speed map {range_words(self.settings)}"

    def _body(self) -> list[Table | str]:
        shown = spread(len(self.stiffness_n_per_m), 9)
        cells = {"support stiffness (N/m)": figures(self.stiffness_n_per_m[shown], ".3e")}
        cells |= {f"no. {k} (rpm)": fixed(speeds[shown], 6) for k, speeds in enumerate(self.speed_rpm, 1)}
        return [Table("Forward critical speeds; a dash is above the top speed", cells), method_words(self)]

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        yield Output("speed_rpm", self.speed_rpm, "rpm", "critical speed", "stiffness_n_per_m", self.stiffness_n_per_m)

    def _content(self) -> dict[str, Any]:
        return super()._content() | {
            "stiffness_n_per_m": self.stiffness_n_per_m,
            "critical_speeds": rows_of(self, ("speed_rad_s", "speed_rpm")),
            "bearing_speed_rad_s": self.bearing_speed_rad_s,
            "bearings": rows_of(self, ("bearing", "kxx_n_per_m", "kyy_n_per_m")),
        }

    def _table(self) -> dict[str, Any]:
        speeds = {f"critical_speed_{k}_rad_s": row for k, row in enumerate(self.speed_rad_s, 1)}
        return {"stiffness_n_per_m": self.stiffness_n_per_m} | speeds


@single_threaded
def critical_speed_map(
    rotor: Rotor,
    max_speed: float | str,
    *,
    stiffnesses: Iterable[float | str] | None = None,
    shaft: str | None = None,
    elements: int | None = None,
    degree: int | None = None,
    tolerance: float | None = None,
) -> CriticalSpeedMapResult:
    """The synchronous forward critical speeds, with each support replaced by one undamped spring to the ground.

    The supports are the bearings that have a direct stiffness, are no seals and go to no other shaft; if there are
    none, the pins. Forward is the sense of `shaft`, by default the first that runs at the speed of the
    analysis, either way round, or else the first that spins.
    """
    request, (_, high) = request_for(rotor, "fem", elements, degree, tolerance), range_of(0, max_speed)
    if first_not_round(rotor):
        raise InputError(NO_CRITICAL_SPEEDS)
    ratios = layout_of(rotor).ratios
    if shaft is None and rotor.shafts:
        shaft = rotor.shafts[leading_shaft(rotor)].name
    speeds = np.geomspace(high / 100, high, _CURVE_SPEEDS)
    direct = {
        label: (part, _direct(rotor, part, speeds))
        for label, part in labelled(request.rotor, "bearings")
        if not part.seal
    }
    varied = {label: k for label, (part, k) in direct.items() if k[:2].any() and not isinstance(part.to, Point)}
    shown = [np.where(_tabulated(rotor, direct[label][0], speeds), k[:2], np.nan) for label, k in varied.items()]
    curves = np.reshape(shown, (-1, 2, len(speeds)))
    if stiffnesses is None:
        own = curves[curves > 0]
        middle = round(np.log10(np.median(own) if len(own) else mass_of(rotor) * (high / 3) ** 2 or 1))
        stiffnesses = np.logspace(middle - _DECADES, middle + _DECADES, 2 * _DECADES * _PER_DECADE + 1)
    given = np.unique(
        [checked("stiffnesses", k, STIFFNESS, "positive") for k in list_of("stiffnesses", stiffnesses, 1000)]
    )

    pins = [] if varied else [support for support in rotor.supports if support.type == "pinned"]
    if not (varied or pins):
        raise InputError("the rotor has no bearing or pinned support whose stiffness could be varied")
    supports = [support for support in rotor.supports if support not in pins]
    others = [_undamped(*each) for label, each in direct.items() if label not in varied]
    bare = replace(without_own_damping(rotor), supports=supports, bearings=[], pedestals=[], custom_parts=[])

    def springs_at(k: float) -> list[Bearing]:
        springs = [Bearing(position=pin.position, shaft=pin.shaft, k=k) for pin in pins]
        return springs + [_undamped(*direct[label], k) for label in varied]

    def on_springs(k: float) -> Rotor:
        return replace(bare, bearings=springs_at(k) + others)

    stiffest = replace(request, rotor=on_springs(given[-1]))
    search = Search.of(stiffest.rotor, 1, shaft, 0.0, high)

    sense = 1 if shaft is None else np.sign(ratios[layout_of(rotor).number_of(shaft)])

    def forward_of(found: list[ModeSet]) -> np.ndarray:
        return found[0].speeds[sense * found[0].values.imag > 0]

    def speeds_on(span: np.ndarray) -> list[np.ndarray]:
        softest = method_on(replace(request, rotor=on_springs(span[0])), solved.method.mesh)
        assert isinstance(softest, FemMethod)
        if len(span) == 1:
            return [forward_of(search.run(softest))]
        try:
            found = stiffened_speeds(softest, springs_at(span[0]), span - span[0], sense * search.orders[0], high)
        except SolverError:  # as on very soft springs, or under a torque
            return [speeds_on(k)[0] for k in tracked(span[:, None], "stiffnesses")]
        return [speeds[(speeds >= search.low) & (speeds <= high)] for speeds in found]

    # The stiffest springs need the finest mesh.
    solved = search.solved(stiffest)
    forward = [speeds for span in tracked(_spans(given[:-1]), "stiffnesses") for speeds in speeds_on(span)]
    forward.append(forward_of(solved.outcome))
    table = np.full((max(map(len, forward)), len(given)), np.nan)
    for column, found in enumerate(forward):
        table[: len(found), column] = np.sort(found)

    warnings = [f"{label} is left out of the map" for label, _ in labelled(rotor, "custom_parts")]
    warnings += ["the bearings' curves leave out the pedestals, which make the supports softer"] * bool(rotor.pedestals)
    settings = {"min_speed_rad_s": 0.0, "max_speed_rad_s": high, "order": search.orders}
    made = solved.provenance(settings, warnings, request.rotor)
    return announced(
        CriticalSpeedMapResult(
            **made,
            stiffness_n_per_m=given,
            speed_rad_s=table,
            speed_rpm=table / RPM,
            bearing=np.array(list(varied), dtype=str),
            bearing_speed_rad_s=speeds,
            kxx_n_per_m=curves[:, 0],
            kyy_n_per_m=curves[:, 1],
        )
    )


def _spans(stiffnesses: np.ndarray) -> list[np.ndarray]:
    """The ascending stiffnesses, in runs that can each share a basis."""
    spans = []
    while len(stiffnesses):
        span, stiffnesses = np.split(stiffnesses, [(stiffnesses / WIDEST_SPAN <= stiffnesses[0]).sum()])
        spans.append(span)
    return spans


def _undamped(bearing: Bearing, direct: np.ndarray, k: float | None = None) -> Bearing:
    """A round spring with the bearing's stiffnesses at the top speed, or with `k` to the ground."""
    kxx, kyy, k_tilt = np.nan_to_num(abs(direct[:, -1]))
    to = bearing.to if isinstance(bearing.to, Point) else None
    return Bearing(position=bearing.position, shaft=bearing.shaft, to=to, k=k or (kxx + kyy) / 2, k_tilt=k_tilt)


def _direct(rotor: Rotor, bearing: Bearing, speeds: np.ndarray) -> np.ndarray:
    """Rows of kxx, kyy and the tilt stiffness; NaN where there is no film."""
    spins = speeds * layout_of(rotor).ratio_of(bearing)
    values = curves_of([bearing], 3)(spins)[:, 0, 0].diagonal(axis1=1, axis2=2).T
    return np.where(abs(spins) < least_spin(bearing, spins[-1]), np.nan, values) if is_journal(bearing) else values


def _tabulated(rotor: Rotor, bearing: Bearing, speeds: np.ndarray) -> np.ndarray:
    spins = speeds * abs(layout_of(rotor).ratio_of(bearing))
    first, *_, last = bearing.speed if isinstance(bearing.speed, tuple) else (0, np.inf)
    return (spins >= first * (1 - 1e-9)) & (spins <= last * (1 + 1e-9))
