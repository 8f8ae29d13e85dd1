"""Do the finite elements, the exact solution, Myklestad's method and a user's own figures agree?"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femrotor.errors import InputError
from femrotor.mesh import mesh_of
from femrotor.messages import without_advice
from femrotor.methods.free_motion.critical_search import Search
from femrotor.methods.free_motion.lowest import shortfall, solved_modes
from femrotor.methods.meshing.matching import UNMATCHED, assurance, partners, picked
from femrotor.methods.meshing.refinement import Method, Solved, method_on
from femrotor.methods.modes import ModeSet
from femrotor.methods.request import MOST_MODES, Request, count_within, number_within, range_of, request_for, speed_of
from femrotor.methods.senses import leading_shaft, sense_of
from femrotor.model import Rotor
from femrotor.model.measurement import Measurement
from femrotor.results.columns import SolvedResult, method_words, range_words, speed_words
from femrotor.results.measurement import measurements_of, modes_measured
from femrotor.results.output import Output, field_outputs
from femrotor.results.result import announced, measured, rows_of
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, figures, fixed, numbered, printable

SOURCES = {"exact": "exact", "fem": "finite elements", "myklestad": "Myklestad", "measured": "measured"}
_SPARE_MODES = 4
_ROWS = (
    "whirl",
    "exact_rad_s",
    "fem_rad_s",
    "fem_error",
    "fem_mac",
    "myklestad_rad_s",
    "myklestad_error",
    "myklestad_mac",
    "measured_name",
    "measured_rad_s",
    "measured_error",
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ComparisonResult(SolvedResult):
    """Whirl frequencies or critical speeds. Errors and assurance criteria are against `reference`; NaN means none."""

    kind = "compare"
    listed = _ROWS
    reference: str = measured("")  # "exact" where that applies, and otherwise "fem"
    whirl: np.ndarray = measured("")
    exact_rad_s: np.ndarray = measured("rad/s")
    fem_rad_s: np.ndarray = measured("rad/s")
    fem_error: np.ndarray = measured("1")
    fem_mac: np.ndarray = measured("1")
    myklestad_rad_s: np.ndarray = measured("rad/s")
    myklestad_error: np.ndarray = measured("1")
    myklestad_mac: np.ndarray = measured("1")
    myklestad_segments: int | None = measured("1")
    measured_name: np.ndarray = measured("")
    measured_rad_s: np.ndarray = measured("rad/s")
    measured_error: np.ndarray = measured("1")

    def _title(self) -> str:
        if "order" in self.settings:
            return f"critical speeds of order {self.settings['order']:g} {range_words(self.settings)}, compared"
        speed = self.settings["speed_rad_s"]
        return f"frequencies at {speed_words(speed) if speed else 'rest'}, compared"

    def _body(self) -> list[Table | str]:
        columns = {"no.": numbered(len(self.whirl)), "whirl": self.whirl.tolist()}
        for source in SOURCES:
            values = getattr(self, f"{source}_rad_s")
            if np.isfinite(values).any():
                columns[f"{source} (rad/s)"] = fixed(values)
                if source == "measured":
                    columns["off by (%)"] = figures(100 * self.measured_error, "+.3g")
                elif source != self.reference:
                    columns[f"{source} mesh error"] = figures(getattr(self, f"{source}_error"), "+.1e")
                    columns[f"{source} MAC"] = figures(getattr(self, f"{source}_mac"), ".6f")
        if any(self.measured_name):
            columns["measured as"] = [printable(name) for name in self.measured_name.tolist()]
        notes = [
            f"Mesh errors and modal assurance criteria (MAC) are against the {self.reference} column.",
            method_words(self),
        ]
        if self.myklestad_segments:
            notes.append(f"{self.myklestad_segments} segments of Myklestad's method.")
        return [Table("", columns), "\n".join(notes)]

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        return field_outputs(self, "mode", "fem_rad_s", "fem_error", "exact_rad_s")

    def _content(self) -> dict[str, Any]:
        how = {"reference": self.reference, "myklestad_segments": self.myklestad_segments}
        return super()._content() | how | {"modes": rows_of(self, _ROWS)}


@dataclass(frozen=True)
class _Question:
    """Modes at a speed, or critical speeds: the finite elements' answer, and how to ask another method."""

    settings: dict[str, Any]
    solved: Solved[Any]
    ask: Callable[[Method], ModeSet]  # with a few modes to spare, since their order may differ
    listed: Callable[[ModeSet], ModeSet]  # without those
    scale: float  # from a frequency to the figure compared


@single_threaded
def compare(
    rotor: Rotor,
    speed: float | str | None = None,
    *,
    modes: int | None = None,
    max_speed: float | str | None = None,
    order: float | None = None,
    measured: Iterable[Measurement | float | str] | None = None,
    elements: int | None = None,
    degree: int | None = None,
    tolerance: float | None = None,
) -> ComparisonResult:
    """The frequencies at `speed` (default 0) by every method that applies, or the critical speeds up to `max_speed`.

    Modes are paired by shape. A `measured` value goes to the nearest computed one, and any doubt is a warning.
    """
    request, given = request_for(rotor, "fem", elements, degree, tolerance), measurements_of(measured)
    if max_speed is None and order is None:
        count = count_within(
            "modes", max(10, 2 * len(given) + 2) if modes is None else modes, MOST_MODES["fem"] - _SPARE_MODES
        )
        question = _about_modes(request, speed_of("speed", speed or 0.0), count)
    elif max_speed is None or speed is not None or modes is not None:
        raise InputError("compare modes, with speed and modes, or critical speeds, with max_speed and order; not both")
    else:
        question = _about_critical_speeds(request, max_speed, 1.0 if order is None else order)

    solved, found, warnings = question.solved, {"fem": question.ask(question.solved.method)}, []
    # Where the mesh was chosen for elements of high degree, it would be far too coarse for lumped masses.
    segments = mesh_of(rotor, request.elements or max(100, 10 * question.settings.get("modes", 0)))
    for name, mesh in (("exact", None), ("myklestad", segments)):
        try:
            found[name] = question.ask(method_on(replace(solved.request, method=name), mesh))
        except InputError as refusal:
            warnings.append(f"{name} is left out: {without_advice(refusal)}")
    leader = "exact" if "exact" in found else "fem"
    reference = question.listed(found[leader])
    values, whirl = abs(reference.values.imag) * question.scale, reference.whirl()[0]
    warnings += shortfall(len(values), question.settings.get("modes", 0), solved.method)

    columns: dict[str, Any] = {
        name: np.full(len(values), np.nan) for name in _ROWS if name.endswith(("_s", "error", "mac"))
    }
    columns[f"{leader}_rad_s"] = values
    for name in found.keys() - {leader}:
        which = partners(reference, found[name], rotor)
        own = columns[f"{name}_rad_s"] = picked(abs(found[name].values.imag) * question.scale, which)
        columns |= {f"{name}_error": own / values - 1, f"{name}_mac": assurance(reference, found[name], which)}

    names = [""] * len(values)
    with_spares = abs(found[leader].values.imag) * question.scale
    sense = sense_of(rotor, leading_shaft(rotor))
    paired, doubts = modes_measured(given, with_spares, found[leader].whirl()[0], len(values), sense)
    warnings += doubts
    for measurement, mode in zip(given, paired, strict=True):
        if mode != UNMATCHED:
            names[mode], columns["measured_rad_s"][mode] = measurement.name, measurement.frequency
    columns["measured_error"] = columns["measured_rad_s"] / values - 1
    return announced(
        ComparisonResult(
            **solved.provenance(question.settings, warnings),
            **columns,
            reference=leader,
            whirl=whirl,
            measured_name=np.array(names, dtype=str),
            myklestad_segments=len(segments.elements) if "myklestad" in found else None,
        )
    )


def _about_modes(request: Request, speed: float, count: int) -> _Question:
    return _Question(
        settings={"speed_rad_s": speed, "modes": count},
        solved=solved_modes(request, speed, count),
        ask=lambda method: method.lowest(speed, count + _SPARE_MODES).first(count + _SPARE_MODES),
        listed=lambda found: found.first(count),
        scale=1.0,
    )


def _about_critical_speeds(request: Request, max_speed: object, order: object) -> _Question:
    search = Search.of(request.rotor, number_within("order", order, 1e-3, 1e3), None, *range_of(0.0, max_speed))
    ratio, low, high = search.orders[0], search.low, search.high
    return _Question(
        settings={"min_speed_rad_s": low, "max_speed_rad_s": high, "order": ratio},
        solved=search.solved(request),
        ask=lambda method: method.critical(ratio, low, 1.3 * high),
        listed=lambda found: found.take(np.flatnonzero(found.speeds <= high)),
        scale=1 / ratio,
    )
