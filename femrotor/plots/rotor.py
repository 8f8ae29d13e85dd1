"""The rotor in section, to scale."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon, Rectangle

from femrotor.model import Bearing, Coupling, Point, Rotor
from femrotor.model.outline import outer_radius, tubes_of
from femrotor.model.parts import Part, parts_of
from femrotor.model.rotor import layout_of
from femrotor.model.slices import diameters_at
from femrotor.plots.style import AXIAL_LABEL, NewFigure, add_legend, titled_figure
from femrotor.results.result import Result
from femrotor.tables import printable

_SHAFT_COLOURS = ("#b8c4cf", "#e0c9a6", "#b5d3b0", "#d5b8d8", "#e6b3a8", "#f0e6a0")
_EDGE: dict[str, Any] = {"edgecolor": "0.15", "linewidth": 0.6}
_MARKERS = {
    "bearing": ("^", "#E69F00"),
    "journal bearing": ("^", "#D55E00"),
    "pinned support": ("^", "0.15"),
    "clamped support": ("s", "0.15"),
    "guided support": ("o", "white"),
    "custom part": ("D", "#009E73"),
    "force": ("v", "#0072B2"),
    "unbalance": ("o", "#CC3311"),
    "middle of a bow": ("d", "#CC3311"),
}
_OUTLINE_LOOKS: dict[str, dict[str, Any]] = {
    "disk": {"facecolor": "#56B4E9"},
    "disk, sized from its inertias": {"facecolor": "#56B4E9", "hatch": "////"},
    "flexible disk": {"facecolor": "#CC79A7"},
    "custom part": {"facecolor": "#009E73"},
}
_ABOVE = ("force", "unbalance", "middle of a bow")
Key = dict[str, Any]


def draw_info(new: NewFigure, result: Result) -> Figure:
    return draw_rotor(new, result.rotor)


def draw_rotor(new: NewFigure, rotor: Rotor) -> Figure:
    left, right, bottom, top = _bounds(rotor)
    figure = titled_figure(new, (9.0, min(1.7 + 7.5 * (top - bottom) / (right - left), 9.0)), rotor.name or "Rotor")
    axes = figure.subplots()
    add_legend(figure, draw_section(axes, rotor))
    axes.set(xlabel=AXIAL_LABEL, ylabel="radius (m)", aspect="equal")
    return figure


def draw_section(axes: Axes, rotor: Rotor) -> Key:
    """Draw the rotor on these axes, and return the entries for a legend."""
    left, right, bottom, top = _bounds(rotor)
    extent = right - left
    key = _draw_tubes(axes, rotor) | _draw_outlines(axes, _outlines(rotor)) | _draw_marks(axes, rotor, extent)
    key |= _draw_links(axes, rotor, extent, bottom + 0.03 * extent)
    axes.axhline(0, color="0.2", linewidth=0.5, linestyle="-.")
    axes.set(xlim=(left - 0.06 * extent, right + 0.06 * extent), ylim=(bottom, top))
    return key


def _outlines(rotor: Rotor) -> list[tuple[Part, np.ndarray]]:
    return [(part, part.outline()) for part in parts_of(rotor) if part.outline_kind]


def _bounds(rotor: Rotor) -> tuple[float, float, float, float]:
    """The ends of the shafts, and the bottom and the top of the drawing."""
    layout = layout_of(rotor)
    left, right = layout.positions(layout.starts).min(), layout.positions(layout.stops).max()
    tubes = [diameters_at(part, np.arange(2))[0].max() / 2 for part in (*rotor.sections, *rotor.sleeves)]
    top = max(tubes + [corners[:, 1].max() for _, corners in _outlines(rotor)]) + 0.07 * (right - left)
    return left, right, -top - 0.05 * (right - left) * bool(rotor.pedestals), top


def marks_of(rotor: Rotor) -> list[tuple[float, str, Any]]:
    """The position, symbol and model object of everything that is drawn as a marker. Links are drawn as lines."""
    marks = [(mark.position, mark.symbol, part.given) for part in parts_of(rotor) for mark in part.marks()]
    return [mark for mark in marks if mark[1] in _MARKERS]


def marker_style(kind: str, size: float) -> dict[str, Any]:
    shape, colour = _MARKERS[kind]
    return {"marker": shape, "mfc": colour, "mec": "0.15", "mew": 0.6, "ms": size, "ls": "none"}


def _radius(rotor: Rotor, position: float, shaft: str | None) -> float:
    return outer_radius(rotor, layout_of(rotor).place(position, shaft))


def _draw_tubes(axes: Axes, rotor: Rotor) -> Key:
    layout = layout_of(rotor)
    colours: dict[tuple, str] = {}
    groups: dict[tuple, list[Polygon]] = {}
    for start, tube in tubes_of(rotor):
        shaft = layout.shafts[layout.number_of(tube.shaft)]
        kind = "sleeve" if tube in rotor.sleeves else printable(shaft.name)[:20] or "shaft"
        notes = [kind, printable(tube.material.name)[:30], "not a circle, at its widest" * (tube.shape != "circle")]
        label = ", ".join(filter(None, [*notes, "mass only" * getattr(tube, "mass_only", False)]))
        colour = colours.setdefault((kind, tube.material), _SHAFT_COLOURS[len(colours) % len(_SHAFT_COLOURS)])
        z, (outer, inner) = layout.positions(start) + np.array([0, tube.length]), diameters_at(tube, np.arange(2))
        walls = [(outer, inner), (-outer, -inner)] if inner.any() else [(outer, -outer)]
        hatch = "..." if tube.shape != "circle" or getattr(tube, "mass_only", False) else None
        groups.setdefault((label, colour, hatch), []).extend(
            Polygon(np.c_[np.append(z, z[::-1]), np.append(one, other[::-1]) / 2]) for one, other in walls
        )
    for (_, colour, hatch), polygons in groups.items():
        axes.add_collection(PatchCollection(polygons, zorder=2, facecolor=colour, hatch=hatch, **_EDGE))
    return {label: Patch(facecolor=colour, hatch=hatch, **_EDGE) for label, colour, hatch in list(groups)[:8]}


def _draw_outlines(axes: Axes, outlines: list[tuple[Part, np.ndarray]]) -> Key:
    key = {}
    for part, corners in outlines:
        look = _EDGE | _OUTLINE_LOOKS[part.outline_kind]
        axes.add_collection(PatchCollection([Polygon(corners * [1, side]) for side in (1, -1)], zorder=1, **look))
        key[part.outline_kind] = Patch(**look)
        _name(axes, part.name, (float(np.mean(part.positions())), corners[:, 1].max()), 4)
    return key


def _draw_marks(axes: Axes, rotor: Rotor, extent: float) -> Key:
    key = {}
    loads = [(part.position, kind, part) for kind in _ABOVE[:2] for part in getattr(rotor, f"{kind}s")]
    loads += [(bow.position + bow.length / 2, _ABOVE[2], bow) for bow in rotor.bows]
    for position, kind, part in marks_of(rotor) + loads:
        if isinstance(getattr(part, "to", None), Point):
            continue
        side = 1 if kind in _ABOVE else -1
        height = side * (_radius(rotor, position, getattr(part, "shaft", None)) + 0.0095 * extent)
        axes.plot(position, height, zorder=4, **marker_style(kind, 6 if kind == "unbalance" else 10))
        key[kind] = Line2D([], [], **marker_style(kind, 8))
        if not getattr(part, "to", None):
            _name(axes, str(getattr(part, "name", "")), (position, height), 8 * side)
    return key


def _draw_links(axes: Axes, rotor: Rotor, extent: float, floor: float) -> Key:
    key: Key = {}
    links: list[Bearing | Coupling] = [*rotor.bearings, *rotor.couplings]
    for part in links:
        if isinstance(part.to, Point):
            label, colour = (
                ("coupling", "#009E73") if part in rotor.couplings else ("bearing between shafts", "#E69F00")
            )
            z, r = np.array([(end.position, _radius(rotor, end.position, end.shaft)) for end in (part, part.to)]).T
            for side in (1, -1):
                key[label] = axes.plot(z, side * r, "s-", color=colour, mec="0.15", mew=0.6, ms=4, lw=2.5, zorder=4)[0]
            _name(axes, part.name, (z.mean(), -r.max()), -6)
    spans: dict[Any, list[float]] = {}
    for bearing in (bearing for bearing in rotor.bearings if isinstance(bearing.to, str)):
        top = -_radius(rotor, bearing.position, bearing.shaft) - 0.012 * extent
        axes.plot([bearing.position] * 2, [top, floor + 0.02 * extent], color="0.45", linewidth=2, zorder=0)
        spans.setdefault(bearing.to, []).append(bearing.position)
    below = {pedestal.name: pedestal.to for pedestal in rotor.pedestals}
    for name, positions in spans.items():
        corner, width = (min(positions) - 0.04 * extent, floor), np.ptp(positions) + 0.08 * extent
        key["pedestal"] = axes.add_patch(Rectangle(corner, width, 0.025 * extent, facecolor="0.7", **_EDGE))
        _name(axes, name + (f" on {below[name]}" if below[name] else ""), (corner[0] + width / 2, floor), -2)
    return key


def _name(axes: Axes, name: str, place: tuple[float, float], lift: float) -> None:
    if name:
        look: dict[str, Any] = {"ha": "center", "va": "bottom" if lift > 0 else "top", "size": 8, "parse_math": False}
        look["bbox"] = {"facecolor": "white", "edgecolor": "none", "pad": 0.5, "alpha": 0.8}
        axes.annotate(printable(name)[:30], place, (0, lift), textcoords="offset points", zorder=5, **look)
