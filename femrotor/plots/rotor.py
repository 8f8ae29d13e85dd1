"""The rotor in section, to scale."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon, Rectangle

from femrotor.model import Disk, Rotor
from femrotor.model.custom import positions_of
from femrotor.model.disk import thickness_profile
from femrotor.model.rotor import section_ends
from femrotor.model.section import outer_size
from femrotor.plots.style import AXIAL_LABEL, NewFigure, titled_figure
from femrotor.tables import printable

_SHAFT_COLOURS = ("#b8c4cf", "#e0c9a6", "#b5d3b0", "#d5b8d8", "#e6b3a8", "#f0e6a0")
_DISK: dict[str, Any] = {"facecolor": "#56B4E9", "edgecolor": "0.15", "linewidth": 0.6}
_MARKERS = {
    "bearing": ("^", "#E69F00"),
    "pinned support": ("^", "0.15"),
    "clamped support": ("s", "0.15"),
    "guided support": ("o", "white"),
    "custom part": ("D", "#009E73"),
}


def draw_rotor(new: NewFigure, rotor: Rotor) -> Figure:
    length = rotor.length
    outlines = [_outline(rotor, disk) for disk in rotor.disks]
    radius = max([outer_size(s) / 2 for s in rotor.sections] + [radii[-1] for radii, _ in outlines])
    top = radius + 0.07 * length
    figure = titled_figure(new, (9.0, min(1.6 + 15 * top / length, 9.0)), rotor.name or "Rotor")
    axes = figure.subplots()
    key = _draw_shaft(axes, rotor) + _draw_disks(axes, rotor, outlines) + _draw_marks(axes, rotor)
    axes.axhline(0, color="0.2", linewidth=0.5, linestyle="-.")
    axes.set(xlim=(-0.05 * length, 1.05 * length), ylim=(-top, top), aspect="equal")
    axes.set(xlabel=AXIAL_LABEL, ylabel="radius (m)")
    legend = figure.legend(key, [str(h.get_label()) for h in key], loc="outside lower center", ncols=min(len(key), 4))
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure


def marks_of(rotor: Rotor) -> list[tuple[float, str, Any]]:
    """The position, kind and part of everything that is drawn as a symbol."""
    marks: list[tuple[float, str, Any]] = [(bearing.position, "bearing", bearing) for bearing in rotor.bearings]
    marks += [(support.position, f"{support.type} support", support) for support in rotor.supports]
    return marks + [(z, "custom part", part) for part in rotor.custom_parts for z in positions_of(part)]


def marker_style(kind: str, size: float) -> dict[str, Any]:
    shape, colour = _MARKERS[kind]
    return {"marker": shape, "mfc": colour, "mec": "0.15", "mew": 0.6, "ms": size, "ls": "none"}


def _shaft_radius(rotor: Rotor, position: float) -> float:
    ends, slack = section_ends(rotor), 1e-8 * rotor.length
    touching = np.flatnonzero((ends[:-1] - slack <= position) & (position <= ends[1:] + slack))
    return max(outer_size(rotor.sections[i]) for i in touching.tolist()) / 2


def _outline(rotor: Rotor, disk: Disk) -> tuple[np.ndarray, np.ndarray]:
    """Radii and thicknesses. Without dimensions, they are those of a ring with the same radius of gyration."""
    if disk.thickness:
        return thickness_profile(disk)
    bore, (mass, polar, _) = _shaft_radius(rotor, disk.position), disk.inertia
    rim = math.sqrt(max(2 * polar / mass - bore**2, 0)) if mass else 0.0
    return np.array([bore, np.clip(rim, bore + 0.015 * rotor.length, bore + rotor.length)]), np.full(
        2, 0.012 * rotor.length
    )


def _both_halves(left: float, length: float, inner: float, outer: float) -> list[Rectangle]:
    spans = [(inner, outer), (-outer, -inner)] if inner else [(-outer, outer)]
    return [Rectangle((left, low), length, high - low) for low, high in spans]


def _draw_shaft(axes: Axes, rotor: Rotor) -> list[Any]:
    key, starts = [], section_ends(rotor)
    for number, material in enumerate(dict.fromkeys(section.material for section in rotor.sections)):
        look: dict[str, Any] = {"facecolor": _SHAFT_COLOURS[number % len(_SHAFT_COLOURS)], "edgecolor": "0.15"}
        walls = [
            wall
            for start, section in zip(starts, rotor.sections, strict=False)
            if section.material == material
            for wall in _both_halves(start, section.length, section.inner_diameter / 2, outer_size(section) / 2)
        ]
        axes.add_collection(PatchCollection(walls, linewidth=0.6, zorder=2, **look))
        key.append(Patch(label=f"shaft, {printable(material.name)[:30]}" if material.name else "shaft", **look))
    key = key[: len(_SHAFT_COLOURS)]
    dotted: dict[str, Any] = {"facecolor": "none", "edgecolor": "0.35", "hatch": "...", "linewidth": 0}
    others = [(start, s) for start, s in zip(starts, rotor.sections, strict=False) if s.shape != "circle"]
    if others:
        marked = [wall for start, s in others for wall in _both_halves(start, s.length, 0, outer_size(s) / 2)]
        axes.add_collection(PatchCollection(marked, zorder=2, **dotted))
        key.append(Patch(label="not a circle, at its widest", **dotted))
    return key


def _draw_disks(axes: Axes, rotor: Rotor, outlines: list[tuple[np.ndarray, np.ndarray]]) -> list[Any]:
    key = {}
    for disk, (radii, thickness) in zip(rotor.disks, outlines, strict=True):
        label, look = "disk", _DISK
        if not disk.thickness:
            label, look = "disk, sized from its inertias", _DISK | {"hatch": "////"}
        elif disk.flexibility != "rigid":
            label, look = "flexible disk", _DISK | {"facecolor": "#CC79A7"}
        z, r = disk.position + np.append(thickness, -thickness[::-1]) / 2, np.append(radii, radii[::-1])
        axes.add_collection(PatchCollection([Polygon(np.c_[z, side * r]) for side in (1, -1)], zorder=1, **look))
        key[label] = Patch(label=label, **look)
        _name(axes, disk.name, (disk.position, radii[-1]), 4)
    return list(key.values())


def _draw_marks(axes: Axes, rotor: Rotor) -> list[Any]:
    key = {}
    for position, kind, part in marks_of(rotor):
        below = -_shaft_radius(rotor, position) - 0.0095 * rotor.length
        axes.plot(position, below, zorder=3, **marker_style(kind, 10))
        key[kind] = Line2D([], [], label=kind, **marker_style(kind, 8))
        _name(axes, str(getattr(part, "name", "")), (position, below), -8)
    return list(key.values())


def _name(axes: Axes, name: str, place: tuple[float, float], lift: float) -> None:
    if name:
        look: dict[str, Any] = {"ha": "center", "va": "bottom" if lift > 0 else "top", "size": 8, "parse_math": False}
        axes.annotate(printable(name)[:30], place, (0, lift), textcoords="offset points", **look)
