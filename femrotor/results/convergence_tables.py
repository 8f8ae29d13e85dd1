"""A convergence study as printed tables."""

from typing import Any

import numpy as np

from femrotor.methods.forced_motion.probes import point_words
from femrotor.results.columns import FRAME_WORDS
from femrotor.results.convergence_rows import (
    AT_ROUND_OFF,
    FREQUENCY,
    OTHER_LIMIT,
    QUANTITIES,
    SAME_ON_ALL,
    UNSTEADY,
    Row,
    by_quantity,
)
from femrotor.tables import Table, figures, printable

_STRETCHES = 10
_STATES = {
    SAME_ON_ALL: "the meshes differ by less than the solver is trusted to, which is given as the mesh error.",
    AT_ROUND_OFF: "the finest meshes agree to all the digits that can be trusted. An order is that of coarser ones.",
    UNSTEADY: "its order, extrapolated value and mesh error are not to be relied on.",
    OTHER_LIMIT: "on these meshes it settles, but not at the exact value.",
}


def mesh_names(result: Any) -> list[str]:
    if result.mesh_label is not None:
        return [printable(label) for label in result.mesh_label.tolist()]
    if len(set(result.degree)) > 1:
        return [f"degree {degree}" for degree in result.degree]
    return [f"{count} elements" for count in result.element_count]


def mapped_rows(result: Any) -> list[Row]:
    """The rows whose error is known by element: the frequencies, or else the critical speeds."""
    return [] if result.element_error is None else next(iter(by_quantity(result).values()), [])


def study_body(result: Any) -> list[Table | str]:
    groups = by_quantity(result)
    body: list[Table | str] = [table for rows in groups.values() for table in _tables(result, rows)]
    if not groups:
        return ["There is nothing to follow on the finest mesh."]
    states = {row.state for rows in groups.values() for row in rows}
    notes = ["The mesh error is a relative estimate for the finest mesh. It leaves out the error of the model itself."]
    if result.mesh_label is not None and not result.why_not_exact:
        notes.append("The order is the slope of the true error on the two finest meshes that are clear of rounding.")
    if any(abs(row.true_error[k]) < 2 * row.rounding[k] for row, k in _given_cells(result)):
        notes.append("An error after < is lost in the rounding of the given figure.")
    notes += [f"{state.capitalize()}: {words}" for state, words in _STATES.items() if state in states]
    notes += [FRAME_WORDS] * (result.frame == "rotating")
    notes += [f"There is no exact solution: {result.why_not_exact}."] * bool(result.why_not_exact)
    return [*body, *_sources(result), "\n".join(notes)]


def _given_cells(result: Any) -> list[tuple[Row, int]]:
    meshes = range(0 if result.mesh_label is None else len(result.mesh_label))
    return [(row, k) for rows in by_quantity(result).values() for row in rows for k in meshes]


def _leading(rows: list[Row]) -> dict[str, list[str]]:
    return {"mode" if rows[0].quantity == FREQUENCY else "of": [printable(row.label) for row in rows]}


def _tables(result: Any, rows: list[Row]) -> list[Table]:
    title, unit = QUANTITIES[rows[0].quantity]
    unit, names, leading = f" ({unit})" * (unit != "1"), mesh_names(result), _leading(rows)
    steps = {name: figures((row.value[k] for row in rows), "#.10g") for k, name in enumerate(names)}
    tables = [Table(("Frequencies" if rows[0].quantity == FREQUENCY else title.capitalize()) + unit, leading | steps)]
    limits = {
        "observed order": figures((row.observed_order for row in rows), ".2f"),
        f"extrapolated{unit}": figures((row.extrapolated for row in rows), "#.10g"),
        "mesh error": figures((row.estimated_error for row in rows), ".1e"),
    }
    if not result.why_not_exact:
        limits[f"exact{unit}"] = figures((row.exact for row in rows), "#.10g")
        if result.mesh_label is None:
            limits["true error"] = figures((row.true_error[-1] for row in rows), ".1e")
        else:
            errors = {name: [_given_error(row, k) for row in rows] for k, name in enumerate(names)}
            tables.append(Table("True error", leading | errors))
    if result.state is not None:
        limits["state"] = [str(row.state) for row in rows]
    return [*tables, Table("", leading | limits)]


def _given_error(row: Row, mesh: int) -> str:
    error, rounding = row.true_error[mesh], row.rounding[mesh]
    return f"< {abs(error) + rounding:.1e}" if abs(error) < 2 * rounding else figures([error], "+.2e")[0]


def _sources(result: Any) -> list[Table]:
    """For each mode, the stretch of a tenth of the rotor's length that causes the most error."""
    rows = mapped_rows(result)
    if not rows:
        return []
    (start, end), shaft = result.element_m.T, result.element_shaft
    # From each element, the last one of its shaft that ends within reach; or itself, if it is longer than that.
    reach, last = result.rotor.length / _STRETCHES * (1 + 1e-9), np.arange(len(start))
    for number in np.unique(shaft):
        own = np.flatnonzero(shaft == number)
        last[own] = np.maximum(own, own[0] + np.searchsorted(end[own], start[own] + reach, side="right") - 1)
    places, shares = [], []
    for errors in abs(result.element_error):
        running = np.append(0, np.cumsum(errors))
        sums = running[last + 1] - running[:-1]
        k, is_known = int(sums.argmax()), running[-1] > 0
        words = f"{point_words(result.rotor, start[k].round(9), shaft[k])} to {end[last[k]]:.4g} m"
        places.append(words if is_known else "-")
        shares.append(100 * sums[k] / running[-1] if is_known else np.nan)
    cells = {"worst stretch": places, "its share (%)": figures(shares, ".0f")}
    return [Table("Where the error of the finest mesh comes from", _leading(rows) | cells)]
