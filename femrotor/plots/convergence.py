"""The figure of a convergence study: errors against the mesh, and where along the shaft they come from."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from femrotor.model.rotor import layout_of
from femrotor.plots.rotor import draw_section
from femrotor.plots.style import AXIAL_LABEL, WHIRL, NewFigure, curve_look, titled_figure
from femrotor.results.convergence_result import ConvergenceResult
from femrotor.results.convergence_rows import FREQUENCY, QUANTITIES, SAME_ON_ALL, STEADY, Row, by_quantity
from femrotor.results.convergence_tables import mapped_rows
from femrotor.results.result import heading_of
from femrotor.tables import printable

_MOST_CURVES = 16
_SMALLEST_ERROR = 1e-16
_MAP_HEIGHT = 3.2
_MESH_AXES = {
    "elements": "number of elements",
    "unknowns": "number of unknowns",
    "length": "length of an element",
    "degree": "degree",
    "label": "mesh",
}


def draw_convergence(new: NewFigure, result: ConvergenceResult) -> Figure:
    heights = [errors_height(result), *[_MAP_HEIGHT] * bool(mapped_rows(result))]
    figure = titled_figure(new, (9.0, sum(heights) + 0.4), heading_of(result))
    parts = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    draw_errors(parts[0], result)
    if len(parts) > 1:
        _draw_sources(parts[1], result)
    return figure


def errors_height(result: ConvergenceResult) -> float:
    count = len(by_quantity(result))
    return 4.4 if count < 2 else 3.2 * count


def draw_errors(figure: FigureBase, result: ConvergenceResult) -> None:
    """A log-log plot for each quantity."""
    groups = by_quantity(result)
    panels = figure.subplots(max(len(groups), 1), squeeze=False)[:, 0]
    if not groups:
        panels[0].text(0.5, 0.5, "There is nothing to follow.", ha="center")
        panels[0].set_axis_off()
    for axes, rows in zip(panels, groups.values(), strict=False):
        _draw_quantity(axes, result, rows)


def _mesh_axis(result: ConvergenceResult) -> tuple[np.ndarray, str]:
    if result.mesh_size is not None:
        return result.mesh_size, _MESH_AXES[result.settings["mesh_measure"]]
    if len(set(result.degree)) > 1:
        return result.degree, f"degree, on {result.element_count[0]} elements"
    return result.element_count, _MESH_AXES["elements"]


def _look(number: int, row: Row) -> dict[str, Any]:
    """A mode looks the same in every panel."""
    number = row.number - 1 if row.number else number
    style = WHIRL.get(row.whirl, WHIRL["forward"])["linestyle"]
    return {"color": curve_look(number)["color"], "linestyle": style, "marker": "osD^v"[number % 5], "linewidth": 1.2}


def _draw_quantity(axes: Axes, result: ConvergenceResult, rows: list[Row]) -> None:
    (x, words), title, shown = _mesh_axis(result), QUANTITIES[rows[0].quantity][0], rows[:_MOST_CURVES]
    drawn: list[float] = []
    has_hollow = False
    for number, row in enumerate(shown):
        errors = abs(row.value / row.extrapolated - 1 if result.why_not_exact else row.true_error)
        is_lost, look = errors < 2 * row.rounding, _look(number, row)
        errors = np.where(is_lost, np.maximum(errors, row.rounding / 10), np.where(errors == 0, np.nan, errors))
        label = printable(row.label)[:50] + f", {row.value[-1]:.6g} rad/s" * bool(
            row.quantity == FREQUENCY and np.isfinite(row.value[-1])
        )
        if row.state == SAME_ON_ALL or not np.isfinite(row.observed_order):
            label += f": {row.state}"
        else:
            label += f": order {row.observed_order:.2f}" + f", {row.state}" * (row.state not in (STEADY, "unknown"))
        known = np.isfinite(errors)
        axes.plot(x[known], errors[known], ms=4, label=label, **look)
        axes.plot(x[is_lost], errors[is_lost], ms=4, mfc="white", ls="none", marker=look["marker"], color=look["color"])
        drawn += errors[known].tolist()
        has_hollow = has_hollow or bool(is_lost.any())
    axes.set_ylim((min(drawn) / 3, max(drawn) * 3) if drawn else (_SMALLEST_ERROR, 1))
    axes.set_xlim(x.min() / 1.1, x.max() * 1.1)
    axes.set(xscale="log" if x.min() > 0 else "linear", yscale="log", xlabel=words)
    axes.set_xticks(x, [f"{value:.6g}" for value in x])
    axes.set_xticks([], minor=True)
    axes.set_ylabel(f"relative error against the {'extrapolated' if result.why_not_exact else 'exact'} value")
    notes = [f"{len(shown)} of {len(rows)}"] * (len(shown) < len(rows)) + ["hollow marks are at round-off"] * int(
        has_hollow
    )
    axes.set_title(title.capitalize() + f" ({'; '.join(notes)})" * bool(notes))
    axes.grid(True)
    for text in axes.legend(loc="center left", bbox_to_anchor=(1.01, 0.5), fontsize=8).get_texts():
        text.set_parse_math(False)


def _draw_sources(figure: FigureBase, result: ConvergenceResult) -> None:
    """Each element's share over its length, so that a short element does not look harmless for being short."""
    assert result.element_m is not None and result.element_error is not None and result.element_shaft is not None
    above, below = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    lengths, rows = np.diff(result.element_m)[:, 0], mapped_rows(result)[:_MOST_CURVES]
    for number, (row, errors) in enumerate(zip(rows, result.element_error, strict=False)):
        density = 100 * errors / (abs(errors).sum() or math.nan) / lengths
        for shaft in range(len(layout_of(result.rotor).shafts)):
            own = result.element_shaft == shaft
            above.plot(result.element_m[own].ravel(), density[own].repeat(2), **_look(number, row) | {"marker": ""})
    above.set(title="Where the error of the finest mesh comes from", ylabel="share (% a metre)")
    above.grid(True)
    draw_section(below, result.rotor)
    below.set(xlabel=AXIAL_LABEL, yticks=[])
