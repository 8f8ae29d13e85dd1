"""Do the finite elements, the exact solution, Myklestad's method and a user's own figures agree?"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femrotor.convergence.by_shape import whirl_words
from femrotor.convergence.given_meshes import study_of_given_meshes
from femrotor.convergence.given_modes import is_series
from femrotor.convergence.question import MOST_FOLLOWED, question_of
from femrotor.convergence.slips import slips_in
from femrotor.convergence.theories import theories_of, theory_fields
from femrotor.errors import InputError, SolverError
from femrotor.mesh import mesh_of
from femrotor.messages import without_advice
from femrotor.methods.free_motion.lowest import shortfall
from femrotor.methods.meshing.matching import assurance, partners, picked
from femrotor.methods.meshing.refinement import method_on
from femrotor.methods.request import request_for
from femrotor.methods.senses import leading_shaft, sense_of
from femrotor.model import Rotor
from femrotor.model.measurement import Measurement, MeshFrequency, ModeShape
from femrotor.results.columns import SolvedResult, method_words, range_words, speed_words
from femrotor.results.comparison_tables import shape_tables, theory_tables
from femrotor.results.convergence_result import ConvergenceResult
from femrotor.results.convergence_rows import mode_rows, quantity_rows
from femrotor.results.given_shapes import shape_fields, shapes_of
from femrotor.results.measurement import measurements_of, modes_measured
from femrotor.results.output import Output, field_outputs
from femrotor.results.result import announced, measured, rows_of
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, figures, fixed, numbered, printable

SOURCES = {"exact": "exact", "fem": "finite elements", "myklestad": "Myklestad", "measured": "measured"}
_BY_THEORY = ("rad_s", "difference", "mac", "log_decrement")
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
    # The rest is None unless it was asked for.
    series: ConvergenceResult | None  # of the measured values, if they are on several meshes
    shape_name: np.ndarray | None = measured("")
    shape_mode: np.ndarray | None = measured("1")  # the index of the mode that each is most like, or -1
    shape_mac: np.ndarray | None = measured("1")  # (shapes, modes)
    theory: np.ndarray | None = measured("")
    theory_method: np.ndarray | None = measured("")
    theory_rad_s: np.ndarray | None = measured("rad/s")  # (modes, theories), as are the next three
    theory_difference: np.ndarray | None = measured("1")
    theory_mac: np.ndarray | None = measured("1")
    theory_log_decrement: np.ndarray | None = measured("1")

    def _title(self) -> str:
        if "order" in self.settings:
            return f"critical speeds of order {self.settings['order']:g} {range_words(self.settings)}, compared"
        speed = self.settings["speed_rad_s"]
        kind = f"{self.settings.get('motion', '')} frequencies".strip()
        return f"{kind} at {speed_words(speed) if speed else 'rest'}, compared"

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
        study = [self.series._title().capitalize(), *self.series._body()] if self.series else []
        return [Table("", columns), "\n".join(notes), *study, *shape_tables(self), *theory_tables(self)]

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        yield from field_outputs(self, "mode", "fem_rad_s", "fem_error", "exact_rad_s")
        if np.isfinite(self.measured_error).any():
            yield from field_outputs(self, "mode", "measured_error")
        if self.shape_mac is not None:
            yield Output("largest_mac", self.shape_mac.max(axis=1, initial=0), "1", "shape")
        for name, values in self._theory_columns("difference").items():
            yield Output(name, values, "1", "mode")

    def _theory_columns(self, *figures: str) -> dict[str, np.ndarray]:
        theories = [] if self.theory is None else self.theory.tolist()
        return {
            f"{theory.replace('-', '_')}_{name}": getattr(self, f"theory_{name}")[:, k]
            for k, theory in enumerate(theories)
            for name in figures
        }

    def _table(self) -> dict[str, Any]:
        """The study of a user's meshes has many rows for each mode, and takes the table's place."""
        if self.series:
            return self.series._table()
        criteria: Any = [] if self.shape_mac is None else self.shape_mac
        by_shape = {f"shape_{number}_mac": row for number, row in enumerate(criteria, 1)}
        return super()._table() | by_shape | self._theory_columns(*_BY_THEORY)

    def _content(self) -> dict[str, Any]:
        how = {"reference": self.reference, "myklestad_segments": self.myklestad_segments}
        shapes = [] if self.shape_mac is None else rows_of(self, ("name", "mode", "mac"), "shape_")
        theories = [
            {"theory": theory, "method": self.theory_method[k]}
            | {name: getattr(self, f"theory_{name}")[:, k] for name in _BY_THEORY}
            for k, theory in enumerate([] if self.theory is None else self.theory)
            if self.theory_method is not None
        ]
        lists = {
            "modes": rows_of(self, _ROWS),
            "series": self.series and self.series.to_dict(),
            "shapes": [row | {"mode": row["mode"] if row["mode"] >= 0 else None} for row in shapes],
            "theories": theories,
        }
        return super()._content() | how | lists


@single_threaded
def compare(
    rotor: Rotor,
    speed: float | str | None = None,
    *,
    modes: int | None = None,
    max_speed: float | str | None = None,
    order: float | None = None,
    motion: str = "lateral",
    measured: Iterable[Measurement | float | str] | Mapping[int, Iterable[Any]] | None = None,
    shapes: Iterable[ModeShape] | ModeShape | None = None,
    theories: Iterable[str] | str | None = None,
    elements: int | None = None,
    degree: int | None = None,
    tolerance: float | None = None,
) -> ComparisonResult:
    """The frequencies at `speed` (default 0) by every method that applies, or the critical speeds up to `max_speed`.

    Modes are paired by shape. A `measured` value goes to the nearest computed one, and any doubt is a warning. Values
    on several meshes, as `converge` takes them, also get a convergence study. `shapes` are compared by the modal
    assurance criterion. `theories` lists beam theories to set side by side, or is "all".
    """
    request, given = request_for(rotor, "fem", elements, degree, tolerance, motion), measurements_of(measured)
    placed, others = shapes_of(rotor, shapes), theories_of(theories)
    is_critical = max_speed is not None or order is not None
    if is_critical and (max_speed is None or speed is not None or modes is not None or motion != "lateral"):
        raise InputError("compare modes, with speed and modes, or critical speeds, with max_speed and order; not both")
    question = question_of(request.rotor, None, speed=speed, modes=modes, max_speed=max_speed, order=order)
    series = study_of_given_meshes(question, request, given) if is_series(given) else None
    if not is_critical and modes is None:
        highest = series.settings["modes"] if series else 2 * len(given) + 2
        question = replace(question, modes=min(max(10, highest, 2 * len(placed) + 2), MOST_FOLLOWED))

    solved = question.solved(request)
    found, warnings = {"fem": question.modes_on(solved.method)}, list(question.warnings)
    # Where the mesh was chosen for elements of high degree, it would be far too coarse for lumped masses.
    segments = mesh_of(rotor, request.elements or max(100, 10 * (question.modes or 0)))
    for name, mesh in [("exact", None), *[("myklestad", segments)] * (request.motion == "lateral")]:
        try:
            found[name] = question.modes_on(method_on(replace(solved.request, method=name), mesh))
        except (InputError, SolverError) as refusal:
            warnings.append(f"{name} is left out: {without_advice(refusal)}")
    leader = "exact" if "exact" in found else "fem"
    reference = question.listed(found[leader])
    values, whirl = question.figures(reference), whirl_words(found[leader], request.motion)
    warnings += shortfall(len(values), question.modes or 0, solved.method)

    columns: dict[str, Any] = {
        name: np.full(len(values), np.nan) for name in _ROWS if name.endswith(("_s", "error", "mac"))
    }
    columns[f"{leader}_rad_s"] = values
    for name in found.keys() - {leader}:
        which = partners(reference, found[name], rotor)
        own = columns[f"{name}_rad_s"] = picked(question.figures(found[name]), which)
        columns |= {f"{name}_error": own / values - 1, f"{name}_mac": assurance(reference, found[name], which)}

    if series:
        readings, doubts = _finest_of(series, given), list(series.warnings)
    else:
        sense = sense_of(rotor, leading_shaft(rotor))
        paired, doubts = modes_measured(given, question.figures(found[leader]), whirl, len(values), sense)
        doubts = slips_in(given, 0.0, question, found[leader]) + doubts
        readings = dict(zip(paired.tolist(), given, strict=True))
    names = [""] * len(values)
    for mode in readings.keys() & range(len(values)):
        names[mode], columns["measured_rad_s"][mode] = readings[mode].name, readings[mode].frequency
    columns["measured_error"] = columns["measured_rad_s"] / values - 1
    by_shape, shape_doubts = shape_fields(rotor, placed, found[leader], len(values))
    by_theory, theory_doubts = theory_fields(question, rotor, request, others, reference, (leader, found[leader]))

    settings = {name: value for name, value in question.settings.items() if name != "follow"}
    fields = solved.provenance(settings | ({} if motion == "lateral" else {"motion": request.motion}), warnings)
    fields["warnings"] = tuple(dict.fromkeys([*fields["warnings"], *doubts, *shape_doubts, *theory_doubts]))
    return announced(
        ComparisonResult(
            **fields,
            **columns,
            **by_shape,
            **by_theory,
            reference=leader,
            whirl=whirl[: len(values)],
            measured_name=np.array(names, dtype=str),
            myklestad_segments=len(segments.elements) if "myklestad" in found else None,
            series=series,
        )
    )


def _finest_of(series: ConvergenceResult, given: list[Measurement]) -> dict[int, Measurement]:
    """By the index of each mode, its figure on the finest mesh that has it."""
    found, unused = {}, list(given)
    for row in (*mode_rows(series), *quantity_rows(series)):
        value = row.value[np.isfinite(row.value)][-1]
        # The two modes of a double root have one figure, and a name each.
        found[row.number - 1] = own = min(
            (each for each in unused if isinstance(each, MeshFrequency) and each.frequency == value),
            key=lambda each: (each.mesh.size, each.whirl not in (None, row.whirl)),
        )
        unused.remove(own)
    return dict(found)
