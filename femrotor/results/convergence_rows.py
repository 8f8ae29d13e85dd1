"""One quantity on each mesh of a series, as the rows of a convergence study hold it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

FREQUENCY, LOG_DECREMENT, CRITICAL_SPEED = "frequency_rad_s", "log_decrement", "critical_speed_rad_s"
# The title and the unit of each quantity that can be followed, in the order of the tables and panels.
QUANTITIES = {
    FREQUENCY: ("frequency", "rad/s"),
    CRITICAL_SPEED: ("critical speed", "rad/s"),
    LOG_DECREMENT: ("log decrement", "1"),
    "onset_speed_rad_s": ("onset of instability", "rad/s"),
    "recovery_speed_rad_s": ("end of instability", "rad/s"),
    "peak_amplitude_m": ("peak amplitude", "m"),
    "peak_speed_rad_s": ("peak speed", "rad/s"),
    "amplification_factor": ("amplification factor", "1"),
    "response_m": ("response", "m"),
    "largest_deflection_m": ("largest deflection", "m"),
    "deflection_y_m": ("deflection along y", "m"),
    "deflection_x_m": ("deflection along x", "m"),
    "force_y_n": ("force along y", "N"),
    "force_x_n": ("force along x", "N"),
}
STEADY, UNSTEADY, UNKNOWN = "steady", "not steady", "unknown"
AT_ROUND_OFF, SAME_ON_ALL, OTHER_LIMIT = "at round-off", "same on every mesh", "other limit"


class Row(NamedTuple):
    """`value`, `true_error` and `rounding` run over the meshes. Errors and rounding are relative."""

    quantity: str
    label: str
    number: int  # of its mode, critical speed, part or point, from 1; otherwise 0
    whirl: str
    value: np.ndarray
    rounding: np.ndarray
    exact: float
    true_error: np.ndarray
    observed_order: float
    extrapolated: float
    estimated_error: float
    state: str


# The result's field for each of a row's. Frequencies have fields of their own, and all other quantities share theirs.
_MODE_FIELDS = {name: name for name in Row._fields[1:]} | {
    "label": "mode_label",
    "number": "mode_number",
    "value": "frequency_rad_s",
    "exact": "exact_rad_s",
    "extrapolated": "extrapolated_rad_s",
}
_QUANTITY_FIELDS = {name: f"quantity_{name}" for name in Row._fields} | {"quantity": "quantity"}


def fields_of(rows: Sequence[Row], meshes: int) -> dict[str, Any]:
    """The fields of a result that hold these rows."""
    found = {}
    for names, are_modes in ((_MODE_FIELDS, True), (_QUANTITY_FIELDS, False)):
        own = [row for row in rows if (row.quantity == FREQUENCY) == are_modes]
        for name, field in names.items():
            kind, values = Row.__annotations__[name], [getattr(row, name) for row in own]
            found[field] = np.reshape(values, (-1, meshes)) if kind is np.ndarray else np.array(values, dtype=kind)
    return found


def mode_rows(result: Any) -> list[Row]:
    """What a result that was stored by an earlier release lacks is filled in."""
    count = len(result.whirl)
    columns = {
        "quantity": [FREQUENCY] * count,
        "label": [f"mode {k + 1}, {whirl}".removesuffix(", none") for k, whirl in enumerate(result.whirl)],
        "number": range(1, count + 1),
        "rounding": np.zeros_like(result.frequency_rad_s),
        "state": [UNKNOWN] * count,
    }
    columns |= {name: values for name, field in _MODE_FIELDS.items() if (values := getattr(result, field)) is not None}
    return list(map(Row, *(columns[name] for name in Row._fields)))


def quantity_rows(result: Any) -> list[Row]:
    if result.quantity is None:
        return []
    return list(map(Row, *(getattr(result, _QUANTITY_FIELDS[name]) for name in Row._fields)))


def by_quantity(result: Any) -> dict[str, list[Row]]:
    rows = [*mode_rows(result), *quantity_rows(result)]
    return {name: own for name in QUANTITIES if (own := [row for row in rows if row.quantity == name])}


def name_of(row: Row) -> str:
    """As a warning names it."""
    title = QUANTITIES[row.quantity][0]
    return row.label if row.quantity in (FREQUENCY, CRITICAL_SPEED) else f"the {title} ({row.label})"


def names_of(rows: Sequence[Row]) -> str:
    return "; ".join(map(name_of, rows[:4])) + f" and {len(rows) - 4} more" * (len(rows) > 4)
