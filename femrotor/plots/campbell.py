"""The Campbell diagram, with the log decrements under it when there is damping."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from femrotor.analyses.campbell import CampbellResult, of_all_curves
from femrotor.analyses.critical import CriticalSpeedResult
from femrotor.plots.curves import HEAVY, Curve, curves_of
from femrotor.plots.style import HEAVY_LABEL, WHIRL, NewFigure, add_legend, add_speed_axes, scaled_by, titled_figure
from femrotor.results.columns import method_words
from femrotor.results.result import heading_of
from femrotor.units import RPM

_MOST_LABELS = 24
_HEAVY_LOOK: dict[str, Any] = {"color": "0.35", "linestyle": (0, (0.1, 2)), "dash_capstyle": "round"}
_NUMBER_LOOK: dict[str, Any] = {"textcoords": "offset points", "ha": "right", "size": 6.5, "color": "0.3"}


def draw_campbell(new: NewFigure, result: CampbellResult) -> Figure:
    ascending, critical = np.argsort(result.speeds_rad_s), result.critical_speeds
    rpm = result.speeds_rad_s[ascending] / RPM
    # Further curves may rise far above the order lines, so they do not set the scale.
    top = (
        1.06 * np.nanmax([*result.frequency_hz.ravel(), *(critical.frequency_hz if critical else []), 0])
        or rpm[-1] / 60
    )
    curves = curves_of(result, top)
    damped = any(np.nan_to_num(curve.log_decrement[curve.frequency_hz > 0]).any() for curve in curves)
    figure = titled_figure(new, (9.0, 8.0 if damped else 6.2), heading_of(result))
    panels = figure.subplots(1 + damped, sharex=True, squeeze=False, height_ratios=[2.6, 1][: 1 + damped])[:, 0]
    axes = panels[0]

    key = _draw_curves(axes, curves, "frequency_hz")
    on_curve = (of_all_curves(result, "frequency_rad_s")[len(result.whirl) :] == result.next_mode_rad_s).any(axis=0)
    others = np.where(on_curve, np.nan, result.next_mode_rad_s)[ascending] / (2 * np.pi)
    if (others < top).any():
        key["lowest mode not followed"] = axes.plot(rpm, others, "+", color="0.6", ms=3.5, mew=0.7)[0]
    for order in result.settings["order"] if critical else []:
        key["order line"] = axes.plot(rpm, order * rpm / 60, color="0.25", linewidth=0.9)[0]
        end = min(rpm[0] + 0.95 * (rpm[-1] - rpm[0]), 0.97 * top * 60 / order)
        axes.annotate(
            f"{order:g}X", (end, order * end / 60), (-4, 1), textcoords="offset points", ha="right", weight="bold"
        )
    if critical:
        key |= _mark_crossings(axes, critical)
        first = np.argsort(critical.heavily_damped, kind="stable")  # the others get the best places
        _label_crossings(axes, critical.speed_rpm[first], critical.frequency_hz[first], rpm, top)
    axes.set(xlim=(rpm[0], rpm[-1]), ylim=(0, top), ylabel="whirl frequency (Hz)")
    add_speed_axes(axes, panels[-1])
    axes.secondary_yaxis("right", functions=scaled_by(2 * np.pi)).set_ylabel("whirl frequency (rad/s)")
    if damped:
        _draw_damping(panels[1], curves)
    for panel, name, gap in zip(panels, ("frequency_hz", "log_decrement"), (0.025, 0.065), strict=False):
        _number_at_edge(panel, rpm[-1], np.array([getattr(curve, name)[-1] for curve in curves]), gap)
        panel.grid(True)
    _number_inside(axes, curves, top)
    add_legend(figure, key, method_words(result))
    return figure


def _draw_curves(axes: Axes, curves: list[Curve], name: str) -> dict[str, Any]:
    """Each step takes the look of its faster end."""
    key = {}
    for word, look in (WHIRL | {HEAVY: _HEAVY_LOOK}).items():
        for curve in curves:
            edges = np.flatnonzero(np.diff((curve.look[1:] == word), prepend=False, append=False))
            for start, stop in edges.reshape(-1, 2):
                run, label = slice(start, stop + 1), HEAVY_LABEL if word == HEAVY else f"{word} whirl"
                if np.isfinite(values := getattr(curve, name)[run]).sum() > 1:
                    key[label] = axes.plot(curve.rpm[run], values, lw=1.5, **look)[0]
    return key


def _mark_crossings(axes: Axes, critical: CriticalSpeedResult) -> dict[str, Any]:
    key, heavy = {}, critical.heavily_damped
    for label, own, face in (
        ("critical speed (rpm)", ~heavy, "0.1"),
        ("heavily damped critical speed", heavy, "white"),
    ):
        if own.any():
            look: dict[str, Any] = {"mfc": face, "mec": "0.1", "ms": 5, "zorder": 4}
            key[label] = axes.plot(critical.speed_rpm[own], critical.frequency_hz[own], "o", **look)[0]
    return key


def _number_at_edge(axes: Axes, speed: float, values: np.ndarray, gap: float) -> None:
    """At the right edge, as in the table. Curves that end together share a label."""
    low, high = axes.get_ylim()
    left = [curve for curve in np.argsort(values).tolist() if low <= values[curve] <= high]
    while left:
        group = [curve for curve in left if values[curve] - values[left[0]] <= gap * (high - low)]
        axes.annotate(_runs(np.sort(group) + 1), (speed, values[group[-1]]), (-2, 1.5), **_NUMBER_LOOK)
        left = left[len(group) :]


def _runs(numbers: np.ndarray) -> str:
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)


def _number_inside(axes: Axes, curves: list[Curve], top: float) -> None:
    """A curve that does not reach the right edge is numbered at its last point in sight."""
    for number, curve in enumerate(curves, 1):
        seen = np.flatnonzero(curve.frequency_hz <= top)
        if len(seen) and seen[-1] < len(curve.rpm) - 1:
            axes.annotate(str(number), (curve.rpm[seen[-1]], curve.frequency_hz[seen[-1]]), (-3, 3), **_NUMBER_LOOK)


def _draw_damping(axes: Axes, curves: list[Curve]) -> None:
    """The lightly damped modes are the ones that matter, so they set the scale, unless there is none."""
    _draw_curves(axes, curves, "log_decrement")
    axes.axhline(0, color="0.1", linewidth=0.8)
    light = np.concatenate([curve.log_decrement[curve.look != HEAVY] for curve in curves])
    light = light[np.isfinite(light)]
    if light.any() and any((curve.log_decrement > 3).any() for curve in curves):
        high = min(1.1 * max(light.max(), -light.min()), 3)
        axes.set_ylim(max(1.1 * min(light.min(), -high / 30), -3), high)
    axes.set_ylabel("log decrement")


def _label_crossings(axes: Axes, speeds: np.ndarray, frequencies: np.ndarray, rpm: np.ndarray, top: float) -> None:
    """Each label takes the first free place around its marker."""
    width, height = 0.062, 0.032  # of a label, as shares of the axes
    points = np.stack([(speeds - rpm[0]) / (rpm[-1] - rpm[0]), frequencies / top], axis=1)
    taken = [(point, 0.62) for point in points]
    places = [np.array([side * 0.75 * width, -side * step * height]) for step in (0.8, 1.9, 3, 4.1) for side in (1, -1)]
    places += [np.array([side * 0.3 * width, step * height]) for step in (1.3, 2.4, 3.5) for side in (1, -1)]
    for speed, point in zip(speeds[:_MOST_LABELS], points, strict=False):
        for centre in (point + place for place in places):
            inside = width / 2 < centre[0] < 1 - width / 2 and height / 2 < centre[1] < 1 - height / 2
            if inside and all((abs(centre - other) > (size * width, size * height)).any() for other, size in taken):
                taken.append((centre, 1.0))
                axes.annotate(
                    f"{speed:.0f}" if speed >= 1000 else f"{speed:.4g}",
                    tuple(point),
                    tuple(centre),
                    xycoords="axes fraction",
                    size=7.5,
                    ha="center",
                    va="center",
                    bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85},
                    arrowprops={"arrowstyle": "-", "linewidth": 0.5, "color": "0.3", "shrinkA": 0, "shrinkB": 3},
                )
                break
