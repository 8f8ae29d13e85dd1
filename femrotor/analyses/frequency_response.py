"""How does one point of the rotor move when another is shaken?"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from femrotor.errors import InputError
from femrotor.methods.exact.network import NetworkMethod
from femrotor.methods.exact.responses import exact_receptances
from femrotor.methods.forced_motion.cautions import steady_cautions
from femrotor.methods.forced_motion.driven import forced_for
from femrotor.methods.forced_motion.probes import along, as_read, point_words, probe_columns, probe_places, probes_of
from femrotor.methods.forced_motion.response_error import (
    Checked,
    finer_than,
    relative_change,
    within_tolerance,
)
from femrotor.methods.meshing.radial_shapes import Extent
from femrotor.methods.meshing.refinement import Solved
from femrotor.methods.orbits import major, phase, without_round_off
from femrotor.methods.request import (
    FORCED_METHODS,
    Request,
    check_method,
    request_for,
    speed_of,
    speeds_of,
    with_nodes_at,
)
from femrotor.model import Rotor
from femrotor.results.columns import SolvedResult, method_words, speed_words
from femrotor.results.output import Output
from femrotor.results.result import announced, measured, rows_of
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, figures, fixed, spread

_ROWS = ("frequency_rad_s", "frequency_hz", "position_m", "shaft", "angle_rad", "amplitude_m_per_n", "phase_rad")
_MOST_ROWS = 30


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FrequencyResponseResult(SolvedResult):
    """A row for each probe and frequency. A force cos(w t) gives the motion amplitude * cos(w t + phase)."""

    kind = "frequency-response"
    listed = _ROWS
    frequency_rad_s: np.ndarray = measured("rad/s")
    frequency_hz: np.ndarray = measured("Hz")
    position_m: np.ndarray = measured("m")
    shaft: np.ndarray = measured("1")
    angle_rad: np.ndarray = measured("rad")
    amplitude_m_per_n: np.ndarray = measured("m/N")
    phase_rad: np.ndarray = measured("rad")
    receptance_m_per_n: np.ndarray = measured("m/N")  # complex, as (probes, frequencies)
    speed_rad_s: float = measured("rad/s")

    def _title(self) -> str:
        force = point_words(
            self.rotor, *(self.settings[f"force_{key}"] for key in ("position_m", "shaft", "angle_rad"))
        )
        return f"response to a force at {force}, at {speed_words(self.speed_rad_s) if self.speed_rad_s else 'rest'}"

    def _body(self) -> list[Table | str]:
        probes, count = self.receptance_m_per_n.shape
        shown = (np.arange(probes)[:, None] * count + spread(count, max(_MOST_ROWS // probes, 5))).ravel()
        cells = {
            "probe": [point_words(self.rotor, self.position_m[i], self.shaft[i], self.angle_rad[i]) for i in shown],
            "frequency (Hz)": fixed(self.frequency_hz[shown], 6),
            "amplitude (m/N)": figures(self.amplitude_m_per_n[shown], ".4e"),
            "phase (deg)": figures(np.degrees(self.phase_rad[shown]).round(1), ".1f"),
        }
        return [Table("At some of the frequencies" * (len(shown) < probes * count), cells), method_words(self)]

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        sizes = abs(self.receptance_m_per_n)
        first = slice(None, None, sizes.shape[1])
        rows = zip(self.position_m[first], self.shaft[first], self.angle_rad[first], strict=True)
        probes, along = [point_words(self.rotor, *row) for row in rows], self.frequency_hz[: sizes.shape[1]]
        yield Output("amplitude_m_per_n", sizes, "m/N", probes, "frequency_hz", along)
        yield Output("largest_amplitude_m_per_n", np.fmax.reduce(sizes, axis=1), "m/N", probes)

    def _content(self) -> dict[str, Any]:
        return super()._content() | {"speed_rad_s": self.speed_rad_s, "response": rows_of(self, _ROWS)}


@single_threaded
def frequency_response(
    rotor: Rotor,
    frequencies: Iterable[float | str] | float | str,
    *,
    force_at: Any,
    at: Any = None,
    speed: float | str = 0.0,
    elements: int | None = None,
    degree: int | None = None,
    tolerance: float | None = None,
    method: str = "fem",
) -> FrequencyResponseResult:
    """The motion `at` some points for a unit harmonic force at another, while the rotor spins at `speed`.

    Each point is a position or a Probe. The force acts along x unless it has an angle, and a probe without an angle
    reads along the force. By default the force's own point is read.
    """
    check_method(method, FORCED_METHODS)
    request, spin = request_for(rotor, method, elements, degree, tolerance), speed_of("speed", speed)
    given = speeds_of("frequencies", frequencies)
    force, *others = probes_of(rotor, [None] if force_at is None else force_at, "force_at")
    if others:
        raise InputError("force_at: give one point")
    angle = force.angle or 0.0
    probes = [
        replace(p, angle=angle if p.angle is None else p.angle) for p in probes_of(rotor, force if at is None else at)
    ]
    marked, places = with_nodes_at(request, [force, *probes]).at(spin), probe_places(rotor, [*probes, force])
    columns = probe_columns(rotor, probes)
    checked = within_tolerance(marked, partial(_shaken, given, spin, np.append(columns["angle_rad"], angle), places))
    motions, cautions = checked.outcome
    bounded = np.isfinite(motions).all(axis=(1, 2))
    warnings = ["the rotor is free to move, so a steady force, at 0 Hz, has no response"] * (not bounded.all())
    readings = without_round_off(along(columns["angle_rad"], motions[:, :-1]), abs(motions).max(axis=(1, 2))[:, None])
    receptance = np.ascontiguousarray(readings.T)

    settings = {
        f"force_{name}": values[0].item()
        for name, values in probe_columns(rotor, [replace(force, angle=angle)]).items()
    }
    made = checked.provenance(request, {"speed_rad_s": spin, **settings}, warnings + cautions(spin, spin, given.max()))
    flat: dict[str, Any] = {name: np.repeat(values, len(given)) for name, values in columns.items()}
    return announced(
        FrequencyResponseResult(
            **made,
            **flat,
            frequency_rad_s=np.tile(given, len(probes)),
            frequency_hz=np.tile(given / (2 * np.pi), len(probes)),
            amplitude_m_per_n=abs(receptance).ravel(),
            phase_rad=phase(receptance).ravel(),
            receptance_m_per_n=receptance,
            speed_rad_s=spin,
        )
    )


def _shaken(
    frequencies: np.ndarray, spin: float, angles: np.ndarray, places: np.ndarray, request: Request
) -> Checked[tuple[np.ndarray, Callable[[float, float, float], list[str]]]]:
    """(frequencies, places, 2) the motions for a force at the last place and angle, and what gives the cautions."""
    extent, motions = Extent(1.5 * frequencies.max(), spin), np.full((len(frequencies), len(places), 2), np.nan + 0j)
    if request.method == "exact":
        request.modes_within(frequencies.max())
        exact = NetworkMethod(request.rotor, "lateral", spin)
        solved: Solved[Any] = Solved(request, exact, None)
        receptances, cautions = partial(exact_receptances, exact), partial(steady_cautions, exact)
    else:
        forced, solved = forced_for(request, frequencies.max(), spin, extent)
        receptances, cautions = partial(forced.receptances), partial(forced.cautions)
    rows = np.flatnonzero((frequencies > 0) | (not solved.method.rigid_motions))
    if len(rows):
        motions[rows] = receptances(frequencies[rows], spin, places[-1], angles[-1], places)
    if not (request.tolerance and len(rows)):
        return Checked(solved, (motions, cautions))
    fine = finer_than(forced, request, extent).receptances(frequencies[rows], spin, places[-1], angles[-1], places)
    coarse, largest = as_read(angles, motions[rows]), major(fine).max(axis=1)
    change = relative_change(coarse[:, :-1], as_read(angles, fine)[:, :-1], largest)
    return Checked(solved, (motions, cautions), change)
