"""The result of a convergence study, of our own meshes or of a user's."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.results.columns import range_words, speed_words
from femrotor.results.convergence_rows import LOG_DECREMENT, QUANTITIES, by_quantity, mode_rows, quantity_rows
from femrotor.results.convergence_tables import study_body
from femrotor.results.output import Output, field_outputs
from femrotor.results.result import Result, long_table, measured, rows_of
from femrotor.tables import Table

_MODES = (
    *("whirl", "frequency_rad_s", "observed_order", "extrapolated_rad_s", "estimated_error"),
    *("exact_rad_s", "true_error"),
)
_NEWER_MODES = ("state", "mode_number", "mode_label", "rounding")
_MESHES = ("elements", "degree", "element_count", "mesh_label", "mesh_size")
_FIGURES = ("value", "observed_order", "extrapolated", "estimated_error", "exact", "true_error", "state")
_ENTRIES = {"log": "no.", "force": "part", "deflection": "point", "peak": "peak", "amplification": "peak"}
_AS_QUANTITY = "that in the quantity's name"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConvergenceResult(Result):
    """`frequency_rad_s` and `true_error` are (modes, meshes). `estimated_error` is that of the finest mesh.

    All that is followed besides frequencies has a row in the fields that start with `quantity`.
    """

    kind = "converge"
    speed_rad_s: float = measured("rad/s")
    frame: str = measured("")
    elements: np.ndarray = measured("1")
    degree: np.ndarray = measured("1")
    element_count: np.ndarray = measured("1")
    whirl: np.ndarray = measured("")
    frequency_rad_s: np.ndarray = measured("rad/s")
    observed_order: np.ndarray = measured("1")
    extrapolated_rad_s: np.ndarray = measured("rad/s")
    estimated_error: np.ndarray = measured("1")
    exact_rad_s: np.ndarray = measured("rad/s")
    true_error: np.ndarray = measured("1")
    why_not_exact: str = measured("")
    # The rest is None in a result that was stored without it.
    state: np.ndarray | None = measured("")
    mode_number: np.ndarray | None = measured("1")
    mode_label: np.ndarray | None = measured("")
    rounding: np.ndarray | None = measured("1")
    quantity: np.ndarray | None = measured("")
    quantity_label: np.ndarray | None = measured("")
    quantity_number: np.ndarray | None = measured("1")
    quantity_whirl: np.ndarray | None = measured("")
    quantity_value: np.ndarray | None = measured(_AS_QUANTITY)
    quantity_rounding: np.ndarray | None = measured("1")
    quantity_exact: np.ndarray | None = measured(_AS_QUANTITY)
    quantity_true_error: np.ndarray | None = measured("1")
    quantity_observed_order: np.ndarray | None = measured("1")
    quantity_extrapolated: np.ndarray | None = measured(_AS_QUANTITY)
    quantity_estimated_error: np.ndarray | None = measured("1")
    quantity_state: np.ndarray | None = measured("")
    # Only for a user's meshes.
    mesh_label: np.ndarray | None = measured("")
    mesh_size: np.ndarray | None = measured("as the setting mesh_measure says")
    # Only for modes and critical speeds by finite elements: the finest mesh's error, as (modes, elements).
    element_error: np.ndarray | None = measured("1")
    element_m: np.ndarray | None = measured("m")
    element_shaft: np.ndarray | None = measured("1")

    def _title(self) -> str:
        whose = " of the given meshes" * (self.mesh_label is not None)
        follow = self.settings.get("follow", "modal")
        at = f"at {speed_words(self.speed_rad_s)}" if self.speed_rad_s else "at rest"
        if follow == "modal":
            return f"convergence{whose} {at}"
        if follow == "static":
            return "convergence of the static sag and reactions"
        what = {"critical": "critical speeds", "stability": "unstable ranges", "unbalance": "unbalance response"}
        return f"convergence of the {what[follow]}{whose} {range_words(self.settings)}"

    def _body(self) -> list[Table | str]:
        return study_body(self)

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        if self.settings.get("follow", "modal") == "modal":
            yield from field_outputs(self, "mode", "extrapolated_rad_s", "observed_order", "estimated_error")
            yield Output("true_error", self.true_error[:, -1], "1", "mode")
        for quantity, rows in by_quantity(self).items():
            if quantity in self.__dataclass_fields__:
                continue
            # A label may hold a figure that changes from case to case, so the entries are numbered.
            entry = _ENTRIES.get(quantity.split("_")[0], QUANTITIES[quantity][0])
            places = [row.number - 1 if row.number else k for k, row in enumerate(rows)]
            table = np.full((4, max(places) + 1), np.nan)
            table.T[places] = [(r.extrapolated, r.observed_order, r.estimated_error, r.true_error[-1]) for r in rows]
            yield Output(f"extrapolated_{quantity}", table[0], QUANTITIES[quantity][1], entry)
            for name, values in zip(("observed_order", "estimated_error", "true_error"), table[1:], strict=True):
                yield Output(f"{name}_of_{quantity}", values, "1", entry)

    def _present(self, names: tuple[str, ...]) -> list[str]:
        return [name for name in names if getattr(self, name) is not None]

    def _content(self) -> dict[str, Any]:
        by_element = None
        if self.element_error is not None and self.element_m is not None:
            ends = {"start_m": self.element_m[:, 0], "end_m": self.element_m[:, 1]}
            by_element = ends | {"shaft": self.element_shaft, "error": self.element_error}
        return {
            "speed_rad_s": self.speed_rad_s,
            "frame": self.frame,
            "meshes": rows_of(self, self._present(_MESHES)),
            "modes": rows_of(self, self._present(_MODES + _NEWER_MODES)),
            "quantities": [row._asdict() for row in quantity_rows(self)],
            "error_by_element": by_element,
            "why_not_exact": self.why_not_exact or None,
        }

    def _table(self) -> dict[str, Any]:
        def column(values: Any) -> np.ndarray:
            return np.asarray(values)[:, None] if np.ndim(values) == 1 else np.asarray(values)

        meshes, others = {name: getattr(self, name) for name in self._present(_MESHES)}, quantity_rows(self)
        if self.settings.get("follow", "modal") != "modal":
            rows = {name: column([getattr(row, name) for row in others]) for name in ("quantity", "label", *_FIGURES)}
            return long_table({name: rows[name] for name in ("quantity", "label")} | meshes | rows)
        numbers = [row.number for row in mode_rows(self)]
        modes = {name: column(getattr(self, name)) for name in self._present((*_MODES, "state"))}
        damped = {row.number: row for row in others}
        for name in _FIGURES if others else ():
            blank = np.full(np.shape(getattr(others[0], name)), "" if name == "state" else np.nan)
            cells = [getattr(damped[number], name) if number in damped else blank for number in numbers]
            modes[f"{LOG_DECREMENT}_{name}".removesuffix("_value")] = column(cells)
        return long_table({"mode": column(numbers) - 1} | meshes | modes)
