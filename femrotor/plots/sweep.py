"""A sweep: bands of percentiles against speed, against the value that varies, or for each entry of a list."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from femrotor.analyses.result import heading_of
from femrotor.analyses.sweep_result import SweepResult, axis_of, headline, output_words, percentiles_of, shown_factor
from femrotor.errors import one_of
from femrotor.plots.style import NewFigure, add_legend, curve_look, titled_figure
from femrotor.tables import printable
from femrotor.units import RPM

_MOST_ROWS = 14
_BANDS = {"5 to 95 % of the cases": (1, 5, 0.18), "25 to 75 %": (2, 4, 0.3)}
_AXES = {
    "speed_rad_s": ("spin speed (rpm)", 1 / RPM, "linear"),
    "frequency_hz": ("frequency (Hz)", 1.0, "linear"),
    "stiffness_n_per_m": ("stiffness of each support (N/m)", 1.0, "log"),
}
_MODEL: dict[str, Any] = {"marker": "D", "color": "0.1", "markersize": 4, "linestyle": "none", "zorder": 5}
Key = dict[str, Any]


def draw_sweep(new: NewFigure, result: SweepResult, view: str | None) -> Figure:
    if view is not None:
        one_of("view", view, result.nominal)
    names = [view] if view else headline(result)
    figure = titled_figure(new, (9.0, 1.6 + 3.2 * len(names)), heading_of(result))
    key: Key = {}
    for axes, name in zip(figure.subplots(len(names), squeeze=False)[:, 0], names, strict=True):
        draw = _curves if axis_of(result, name) else _intervals if result.source[0] == "random" else _against_value
        key |= draw(axes, result, name)
        axes.grid(True)
        axes.set_axisbelow(True)
        if not result.counts[name].any():
            axes.text(0.5, 0.5, "No case has any.", ha="center", transform=axes.transAxes)
    rows = max(len(result.labels[name]) for name in names)
    add_legend(figure, key, f"The first {_MOST_ROWS} of {rows} are drawn." if rows > _MOST_ROWS else None)
    return figure


def _rows(result: SweepResult, name: str, array: np.ndarray) -> list[tuple[str, np.ndarray]]:
    """Each entry's label and its slice of the second axis. What is unbounded is left out."""
    array, labels = np.where(np.isinf(array), np.nan, array * shown_factor(result, name)), result.labels[name].tolist()
    rows = [(printable(label)[:36], array[:, k]) for k, label in enumerate(labels[:_MOST_ROWS])]
    return rows if array.ndim > 1 else [(output_words(result, name), array)]


def _banded(axes: Axes, x: np.ndarray, levels: np.ndarray, number: int, **look: Any) -> Any:
    look = curve_look(number) | {"linestyle": "-" if number < 7 else "--"} | look
    for low, high, alpha in _BANDS.values():
        axes.fill_between(x, levels[low], levels[high], color=look["color"], alpha=alpha, linewidth=0)
    return axes.plot(x, levels[3], **look)[0]


def _band_key() -> Key:
    key: Key = {words: Patch(color="0.3", alpha=1.5 * alpha, linewidth=0) for words, (_, _, alpha) in _BANDS.items()}
    return key | {"median": Line2D([], [], color="0.3")}


def _curves(axes: Axes, result: SweepResult, name: str) -> Key:
    (words, factor, scale), along = _AXES[axis_of(result, name)], result.axes[axis_of(result, name)]
    rising, key = np.argsort(along), {}
    x, nominal = factor * along[rising], _rows(result, name, result.nominal[name][None])
    for number, (label, levels) in enumerate(_rows(result, name, result.percentiles[name])):
        key[label] = _banded(axes, x, levels[:, rising], number, marker="o" * (len(x) == 1))
        model = axes.plot(x, nominal[number][1][0, rising], color="0.1", linewidth=0.7, linestyle=":")[0]
    key |= _band_key() | ({"the model's curves": model} if key else {})
    if name == "frequency_hz":
        axes.set_ylim(0, axes.get_ylim()[1])
        key["1X"] = axes.plot(x, x / 60, color="0.3", linewidth=0.8, linestyle="-.")[0]
    axes.set(xlabel=words, ylabel=output_words(result, name), xscale=scale)
    axes.set_yscale("log" if scale == "log" or name == "amplitude_m_per_n" else "linear")
    axes.margins(x=0)
    return key


def _against_value(axes: Axes, result: SweepResult, name: str) -> Key:
    """Along the first value of the grid or the table. Where cases share it, their spread makes the bands."""
    x, back = np.unique(result.values[:, 0], return_inverse=True)
    is_line = "0" not in result.words and (result.source[0] == "grid" or (result.source == "table").sum() == 1)
    key: Key = {}
    for number, (label, values) in enumerate(_rows(result, name, result.outputs[name])):
        if is_line:
            groups = np.split(values[np.argsort(back, kind="stable")], np.cumsum(np.bincount(back))[:-1])
            levels = (
                np.stack([percentiles_of(group)[0] for group in groups], axis=1)
                if len(x) < len(back)
                else np.tile(np.concatenate(groups), (7, 1))
            )
            key[label] = _banded(axes, x, levels, number, marker="." if len(x) <= 50 else "")
        else:
            key[label] = axes.plot(x[back], values, "o", color=curve_look(number)["color"], markersize=3.5)[0]
    unit = f" ({result.unit[0]})" if result.unit[0] else ""
    axes.set_xlabel(printable(result.path[0]) + unit, parse_math=False)
    axes.set_ylabel(output_words(result, name))
    if "0" in result.words:
        axes.set_xticks(x, map(printable, result.words["0"].tolist()), parse_math=False)
        axes.margins(x=0.2)
    elif len(x) > 2 and x[0] > 0 and x[-1] > 30 * x[0] and np.ptp(np.diff(x)) > np.diff(x).mean():
        axes.set_xscale("log")
    if x[0] <= result.nominal_value[0] <= x[-1]:
        key["the model's value"] = axes.axvline(result.nominal_value[0], color="0.1", linewidth=0.7, linestyle=":")
    return key | (_band_key() if is_line and len(x) < len(back) else {})


def _intervals(axes: Axes, result: SweepResult, name: str) -> Key:
    rows, colour = _rows(result, name, result.percentiles[name]), curve_look(0)["color"]
    for number, ((_, levels), (_, nominal)) in enumerate(
        zip(rows, _rows(result, name, result.nominal[name][None]), strict=True)
    ):
        axes.plot(levels[[0, 6]], [number] * 2, color="0.4", linewidth=0.8, marker="|")
        for low, high, alpha in _BANDS.values():
            axes.barh(number, levels[high] - levels[low], 0.6, levels[low], color=colour, alpha=1.5 * alpha)
        axes.plot([levels[3]] * 2, [number - 0.3, number + 0.3], color="0.3")
        axes.plot(nominal, number, **_MODEL)
    counts, total = np.atleast_1d(result.counts[name]), (result.failure == "").sum()
    labels = [
        label + f"\n(in {n} of {total} cases)" * bool(n < total) for (label, _), n in zip(rows, counts, strict=False)
    ]
    axes.set_yticks(range(len(rows)), labels, parse_math=False)
    axes.set(xlabel=output_words(result, name), ylim=(max(len(rows), 1) - 0.4, -0.6))
    axes.use_sticky_edges = False
    key = _band_key() | {words: Patch(color=colour, alpha=1.5 * a, linewidth=0) for words, (_, _, a) in _BANDS.items()}
    return key | {
        "least to most": Line2D([], [], color="0.4", linewidth=0.8, marker="|"),
        "the model as it is": Line2D([], [], **_MODEL),
    }
