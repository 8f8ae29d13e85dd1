"""How do frequencies, log decrements and critical speeds change with the model's values?"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.errors import InputError
from femrotor.methods.request import list_of, request_for
from femrotor.methods.sensitivities.derivatives import Derivatives
from femrotor.methods.sensitivities.perturbations import perturbation_of
from femrotor.model import Rotor
from femrotor.model.changes import unit_of
from femrotor.model.paths import Parameter, main_paths, separate_parameters, skip_warnings
from femrotor.results.chosen_modes import CHOSEN_FIELDS, ChosenModes, chosen
from femrotor.results.columns import method_words
from femrotor.results.output import Output, field_unit
from femrotor.results.result import announced, long_table, measured, rows_of
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, figures, printable

MOST_PATHS, _MOST_ROWS, _MOST_COLUMNS = 2000, 20, 10
_PATHS = ("path", "parts", "value", "unit", "one_percent", "found_by")
_DERIVATIVES = ("frequency_derivative", "log_decrement_derivative", "speed_derivative")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SensitivityResult(ChosenModes):
    """Derivatives as (paths, modes), for one `unit` of each value. Critical speeds stay on their order line."""

    kind = "sensitivity"
    path: np.ndarray = measured("")
    parts: np.ndarray = measured("")
    value: np.ndarray = measured("as in unit")
    unit: np.ndarray = measured("")
    one_percent: np.ndarray = measured("as in unit")  # of the value; for a position or a zero, of a typical size
    found_by: np.ndarray = measured("")  # "eigenvectors" or "differences"
    frequency_derivative: np.ndarray = measured("rad/s per unit")
    log_decrement_derivative: np.ndarray = measured("1 per unit")
    speed_derivative: np.ndarray = measured("rad/s per unit")  # zero at a given speed

    def _title(self) -> str:
        return f"sensitivity of {self._where()}"

    def _body(self) -> list[Table | str]:
        if not len(self.whirl):
            return ["There is no mode to list.", method_words(self)]
        tables: list[Table | str] = [Table("", self._mode_cells())]
        for title, changes in changes_of(self).items():
            rows, decimals = strongest(changes, _MOST_ROWS), 3 if "%" in title else 5
            cells = {"value": [printable(self.path[k]) for k in rows], "raised by": [rise_words(self, k) for k in rows]}
            for mode, column in enumerate(changes[rows].T[:_MOST_COLUMNS], 1):
                cells[str(mode)] = figures(column.round(decimals), f"+.{decimals}f")
            some = f", for the strongest {len(rows)} of {len(changes)} values" * (len(rows) < len(changes))
            tables.append(
                Table(title + some + f", in the first {_MOST_COLUMNS} modes" * (len(self.whirl) > _MOST_COLUMNS), cells)
            )
        return [*tables, method_words(self)]

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        for name in ("frequency_derivative", "log_decrement_derivative", "speed_derivative"):
            rows = [f"mode {k + 1} by {path}" for k in range(len(self.whirl)) for path in self.path]
            yield Output(name, getattr(self, name).T.ravel(), field_unit(self, name), rows)

    def _content(self) -> dict[str, Any]:
        return super()._content() | {
            "modes": rows_of(self, CHOSEN_FIELDS),
            "paths": rows_of(self, _PATHS + _DERIVATIVES),
        }

    def _table(self) -> dict[str, Any]:
        paths = {name: getattr(self, name)[:, None] for name in _PATHS} | {"mode": np.arange(len(self.whirl))}
        return long_table(paths | {name: getattr(self, name) for name in CHOSEN_FIELDS + _DERIVATIVES})


def changes_of(result: SensitivityResult) -> dict[str, np.ndarray]:
    """What each value does when it is raised by its `one_percent`, by the title of each quantity."""
    rise, what = result.one_percent[:, None], "critical speed" if result._critical else "frequency"
    found = {f"Change in {what} (%)": 100 * rise * result.frequency_derivative / result.frequency_rad_s}
    if abs(damping := rise * result.log_decrement_derivative).max() > 1e-8:
        found["Change in log decrement"] = damping
    return found


def strongest(changes: np.ndarray, most: int) -> np.ndarray:
    """The rows with the largest changes, in their own order."""
    return np.sort(np.argsort(-abs(changes).max(axis=1), kind="stable")[:most])


def rise_words(result: SensitivityResult, row: int) -> str:
    rise, value, unit = result.one_percent[row], result.value[row], result.unit[row].removesuffix("added").strip()
    is_share = rise == abs(value) / 100 and not result.path[row].endswith(("position", "start"))
    return "1 %" + " of its size" * bool(value < 0) if is_share else f"{rise:.3g} {unit}".strip()


@single_threaded
def sensitivity(
    rotor: Rotor,
    speed: float | str | None = None,
    *,
    to: Iterable[str] | str | None = None,
    modes: int | None = None,
    motion: str = "lateral",
    max_speed: float | str | None = None,
    min_speed: float | str | None = None,
    order: float | list[float] | None = None,
    shaft: str | None = None,
    elements: int | None = None,
    degree: int | None = None,
    tolerance: float | None = None,
) -> SensitivityResult:
    """The derivatives of the lowest modes at `speed`, or of the critical speeds up to `max_speed`, by model values.

    `to` lists their paths, such as "bearing.1.kxx" or "disk.*.mass". By default they are the bearings' stiffness and
    damping, the disks' masses and the sections' diameters.
    """
    request = request_for(rotor, "fem", elements, degree, tolerance, motion)
    parameters = _parameters(rotor, to, motion)
    perturbations = [perturbation_of(rotor, parameter) for parameter in parameters]
    choice = chosen(request, speed, modes, max_speed, min_speed, order, shaft)
    derivatives, fields = Derivatives(rotor, choice, shaft), choice.fields
    rates, methods = zip(*derivatives.by(perturbations), strict=True)
    (ds, speeds), s = np.swapaxes(rates, 0, 1), fields["eigenvalue"]
    notes = list(dict.fromkeys(derivatives.warnings))
    notes = [
        *skip_warnings(parameters if to is not None else []),
        *notes[:3],
        *["other values do likewise"] * bool(notes[3:]),
    ]
    fields["warnings"] += tuple(notes)
    return announced(
        SensitivityResult(
            **fields,
            path=np.array([each.path for each in parameters]),
            parts=np.array([", ".join(each.labels) for each in parameters]),
            value=np.array([each.start for each in perturbations]),
            unit=np.array([unit_of(each.parameter, each.how) for each in perturbations]),
            one_percent=np.array([each.size / 100 for each in perturbations]),
            found_by=np.array(methods),
            frequency_derivative=ds.imag.copy(),
            log_decrement_derivative=2 * np.pi * (s.real * ds.imag - ds.real * s.imag) / s.imag**2 + 0.0,
            speed_derivative=speeds.real.copy(),
        )
    )


def _parameters(rotor: Rotor, paths: object, motion: str) -> list[Parameter]:
    found = []
    for path in main_paths(motion) if paths is None else list_of("to", paths, MOST_PATHS):
        with suppress(*[InputError] * (paths is None)):
            found += separate_parameters(rotor, path)
    if not 0 < len(found) <= MOST_PATHS:
        raise InputError(f"to: name from 1 to {MOST_PATHS:,} values, such as bearing.1.k")
    return found
