"""Steady responses: Bode and polar plots, orbits, deflected shapes and bearing forces."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from femrotor.analyses.frequency_response import FrequencyResponseResult
from femrotor.analyses.unbalance import UnbalanceResult, force_curves, probe_labels, probe_rows
from femrotor.methods.forced_motion.probes import along, point_words
from femrotor.methods.orbits import major
from femrotor.plots.style import (
    AXIAL_LABEL,
    NewFigure,
    add_legend,
    add_speed_axes,
    curve_look,
    shaft_look,
    titled_figure,
)
from femrotor.results.columns import method_words
from femrotor.results.result import heading_of
from femrotor.units import RPM

MOST_CURVES, _MOST_PANELS = 12, 6
_TURN = np.exp(2j * np.pi * np.linspace(0, 1, 73))
Key = dict[str, Any]
Curve = tuple[str, np.ndarray, np.ndarray]  # a label, the amplitude that peaks are found on, and the complex reading


def draw_response(new: NewFigure, result: UnbalanceResult, view: str) -> Figure:
    figure = titled_figure(new, (9.0, 5.0 if view == "forces" else 6.4), heading_of(result))
    drawers = {"bode": _bode, "polar": _polar, "orbits": _orbits, "shapes": _shapes, "forces": _forces}
    add_legend(figure, drawers[view](figure, result), method_words(result))
    return figure


def curves_of(result: UnbalanceResult) -> list[Curve]:
    """The response curves in micrometres, by order and then by probe."""
    angles, motions = result.angle_rad[probe_rows(result)], 1e6 * result.scan_motion_m
    readings = along(angles, motions)
    sizes = np.where(np.isnan(angles), major(motions), abs(readings))
    return [
        (label + _order_words(result, n), sizes[:, n, k], readings[:, n, k])
        for n in range(len(result.orders))
        for k, label in enumerate(probe_labels(result))
    ]


def limit_unbounded(axes: Axes, speeds: np.ndarray, sizes: np.ndarray, poles: np.ndarray) -> None:
    """Limit the axis, since an undamped peak would flatten all the rest. `sizes` are (curves, speeds)."""
    away = (abs(speeds[:, None] / poles - 1) > 0.01).all(axis=1)
    axes.set_ylim(0, 1.15 * sizes[:, away].max(initial=0) or None)


def undamped_speeds(result: UnbalanceResult) -> np.ndarray:
    return result.peak_speed_rad_s[np.isinf(result.amplification_factor)]


def _order_words(result: UnbalanceResult, number: int) -> str:
    return f", {result.orders[number]:g}X" * (list(result.orders) != [1])


def _bode(figure: Figure, result: UnbalanceResult) -> Key:
    above, below = figure.subplots(2, sharex=True, height_ratios=[2, 1])
    curves, speeds, key = curves_of(result)[:MOST_CURVES], result.scan_speed_rad_s, {}
    for number, (label, sizes, readings) in enumerate(curves):
        key[label] = above.plot(speeds / RPM, sizes, marker="o" * (len(speeds) == 1), **curve_look(number))[0]
        _draw_phase(below, speeds / RPM, readings, number)
    limit_unbounded(above, speeds, np.array([sizes for _, sizes, _ in curves]), undamped_speeds(result))
    for k in _main_peaks(result):
        top = min(1e6 * result.peak_amplitude_m[k], 0.9 * above.get_ylim()[1])
        factor = result.amplification_factor[k]
        words = f"{result.peak_speed_rpm[k]:.5g} rpm" + f", AF {factor:.3g}" * bool(np.isfinite(factor))
        if np.isfinite(result.peak_amplitude_m[k]):
            key["peak"] = above.plot(result.peak_speed_rpm[k], top, "o", mfc="white", mec="0.1", ms=4.5)[0]
        above.annotate(
            words, (result.peak_speed_rpm[k], top), (0, 6), textcoords="offset points", ha="center", size=7.5
        )
    above.set_ylabel("major axis, or along the probe (µm, 0 to peak)")
    below.set_ylabel("phase of x or probe (deg)")
    add_speed_axes(above, below)
    for axes in (above, below):
        axes.grid(True)
        axes.margins(x=0)
    return key


def _draw_phase(axes: Axes, x: np.ndarray, readings: np.ndarray, number: int) -> None:
    """Draw a phase curve, broken where it wraps."""
    degrees = np.where(readings == 0, np.nan, (np.degrees(np.angle(readings)) + 180.5) % 360 - 180.5)
    wraps = np.flatnonzero(abs(np.diff(degrees)) > 200) + 1
    axes.plot(np.insert(x, wraps, np.nan), np.insert(degrees, wraps, np.nan), **curve_look(number))
    axes.set(ylim=(-195, 195), yticks=range(-180, 181, 90))


def _main_peaks(result: UnbalanceResult) -> list[int]:
    """The highest of each group of peaks that would share a label, by rising speed."""
    kept: list[int] = []
    width = 0.1 * np.ptp(result.scan_speed_rad_s)
    for k in np.argsort(-result.peak_amplitude_m, kind="stable").tolist():
        if all(abs(result.peak_speed_rad_s[k] - result.peak_speed_rad_s[other]) > width for other in kept):
            kept.append(k)
    return sorted(kept[:_MOST_PANELS], key=lambda k: result.peak_speed_rad_s[k])


def _shown_speeds(result: UnbalanceResult) -> list[tuple[int, int]]:
    """Indices into the scan and the orders: at the main peaks, and at the top speed."""
    scan, orders = result.scan_speed_rad_s, result.orders
    peaks = [
        (int(np.searchsorted(scan, result.peak_speed_rad_s[k])), int(np.searchsorted(orders, result.peak_order[k])))
        for k in _main_peaks(result)
        if np.isfinite(result.peak_amplitude_m[k])
    ]
    return [*peaks, *((len(scan) - 1, n) for n in range(len(orders)))][:_MOST_PANELS]


def _panels(figure: Figure, count: int, columns: int, **options: Any) -> list[Any]:
    columns = min(columns, count)
    return [figure.add_subplot(math.ceil(count / columns), columns, k + 1, **options) for k in range(count)]


def _polar(figure: Figure, result: UnbalanceResult) -> Key:
    curves, scan = curves_of(result)[:_MOST_PANELS], result.scan_speed_rad_s
    key = {}
    for axes, (label, _, readings) in zip(_panels(figure, len(curves), 3, projection="polar"), curves, strict=True):
        key["amplitude (µm) and phase of x or probe"] = axes.plot(np.angle(readings), abs(readings), **curve_look(0))[0]
        for row, _ in _shown_speeds(result):
            point = np.angle(readings[row]), abs(readings[row])
            key["speed (rpm)"] = axes.plot(*point, "o", mfc="white", mec="0.1", ms=4)[0]
            axes.annotate(f"{scan[row] / RPM:.5g}", point, (4, 4), textcoords="offset points", size=7.5)
        limit_unbounded(axes, scan, abs(readings)[None], undamped_speeds(result))
        axes.set_title(label, parse_math=False)
        axes.set_rlabel_position(70)
        axes.yaxis.set_major_locator(MaxNLocator(4))
        axes.tick_params(labelsize=7)
    return key


def _orbits(figure: Figure, result: UnbalanceResult) -> Key:
    shown, key = _shown_speeds(result), {}
    for axes, (row, order) in zip(_panels(figure, len(shown), 3), shown, strict=True):
        for number, label in enumerate(probe_labels(result)[:MOST_CURVES]):
            x, y = 1e6 * (result.scan_motion_m[row, order, number, :, None] * _TURN).real
            key[label] = axes.plot(x[:-4], y[:-4], **curve_look(number))[0]
            key["at time 0; the gap is behind it"] = axes.plot(x[0], y[0], "o", color="0.1", ms=3)[0]
        axes.set_aspect("equal", adjustable="datalim")
        axes.set(xlabel="x (µm)", ylabel="y (µm)")
        axes.set_title(f"{result.scan_speed_rad_s[row] / RPM:.5g} rpm{_order_words(result, order)}")
        axes.grid(True)
    return key


def _shapes(figure: Figure, result: UnbalanceResult) -> Key:
    """Draw the deflected shapes, each plane at the instant of its own largest deflection."""
    shown, key = _shown_speeds(result), {}
    for axes, (row, order) in zip(_panels(figure, len(shown), 1 + (len(shown) > 3)), shown, strict=True):
        shape = 1e6 * result.scan_shape_m[row, order]
        planes = (shape * np.exp(-1j * np.angle(shape[abs(shape).argmax(axis=0), [0, 1]]))).real
        for shaft in np.unique(result.along_shaft):
            own, (name, colour) = result.along_shaft == shaft, shaft_look(result.rotor, shaft)
            z, size = result.along_m[own], major(shape[own])
            key["major axis"] = axes.fill_between(z, -size, size, color="#56B4E9", alpha=0.18, linewidth=0)
            for plane, values, style in zip("xy", planes[own].T, ("-", "--"), strict=True):
                key[f"{name}{plane} plane"] = axes.plot(z, values, style, color=colour, linewidth=1.2)[0]
        key["bearing"] = axes.plot(result.bearing_position_m, 0 * result.bearing_position_m, "^", color="#E69F00")[0]
        axes.set(xlabel=AXIAL_LABEL, ylabel="deflection (µm)")
        axes.set_title(f"{result.scan_speed_rad_s[row] / RPM:.5g} rpm{_order_words(result, order)}")
        axes.grid(True)
    return key


def _forces(figure: Figure, result: UnbalanceResult) -> Key:
    axes, key, curves = figure.subplots(), {}, force_curves(result)
    forces = np.nan_to_num(major(curves.scan))
    strongest = np.argsort(-forces.max(axis=0, initial=0), axis=None, kind="stable")[:MOST_CURVES]
    for number, (order, holder) in enumerate(zip(*np.unravel_index(np.sort(strongest), forces.shape[1:]), strict=True)):
        label = curves.labels[holder] + _order_words(result, int(order))
        key[label] = axes.plot(result.scan_speed_rad_s / RPM, forces[:, order, holder], **curve_look(number))[0]
    limit_unbounded(axes, result.scan_speed_rad_s, forces.reshape(len(forces), -1).T, undamped_speeds(result))
    axes.set_ylabel("force of each part, major axis (N, 0 to peak)")
    axes.grid(True)
    axes.margins(x=0)
    add_speed_axes(axes, axes)
    return key


def draw_receptance(new: NewFigure, result: FrequencyResponseResult) -> Figure:
    figure = titled_figure(new, (9.0, 6.4), heading_of(result))
    (above, below), key = figure.subplots(2, sharex=True, height_ratios=[2, 1]), {}
    count = result.receptance_m_per_n.shape[1]
    rising = np.argsort(result.frequency_hz[:count])
    for number, values in enumerate(result.receptance_m_per_n[:MOST_CURVES, rising]):
        label = point_words(
            result.rotor, *(c[number * count] for c in (result.position_m, result.shaft, result.angle_rad))
        )
        sizes = np.where(abs(values) > 0, abs(values), np.nan)  # a logarithmic axis has no place for zero
        label += ": no motion" * bool(np.isnan(sizes).all())
        key[label] = above.plot(result.frequency_hz[rising], sizes, marker="o" * (count < 20), **curve_look(number))[0]
        _draw_phase(below, result.frequency_hz[rising], values, number)
    above.set(ylabel="amplitude (m/N)", yscale="log" if (result.amplitude_m_per_n > 0).any() else "linear")
    below.set(xlabel="frequency of the force (Hz)", ylabel="phase (deg)")
    for axes in (above, below):
        axes.grid(True)
        axes.margins(x=0)
    add_legend(figure, key, method_words(result))
    return figure
