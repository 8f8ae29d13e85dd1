"""The rotor in section, to scale."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from femrotor.model import Disk, Rotor
from femrotor.model.custom import positions_of
from femrotor.model.rotor import section_ends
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
    radius = max([s.outer_diameter / 2 for s in rotor.sections] + [outline[1] for outline in outlines])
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
    return max(rotor.sections[i].outer_diameter for i in touching) / 2


def _outline(rotor: Rotor, disk: Disk) -> tuple[float, float, float]:
    """Bore radius, rim radius and thickness. Without dimensions, it is the ring with the same radius of gyration."""
    if disk.outer_diameter and disk.thickness:
        return (disk.inner_diameter or 0.0) / 2, disk.outer_diameter / 2, disk.thickness
    bore, (mass, polar, _) = _shaft_radius(rotor, disk.position), disk.inertia
    rim = math.sqrt(max(2 * polar / mass - bore**2, 0)) if mass else 0.0
    return bore, min(max(rim, bore + 0.015 * rotor.length), bore + rotor.length), 0.012 * rotor.length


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
            for wall in _both_halves(start, section.length, section.inner_diameter / 2, section.outer_diameter / 2)
        ]
        axes.add_collection(PatchCollection(walls, linewidth=0.6, zorder=2, **look))
        key.append(Patch(label=f"shaft, {printable(material.name)[:30]}" if material.name else "shaft", **look))
    return key[: len(_SHAFT_COLOURS)]


def _draw_disks(axes: Axes, rotor: Rotor, outlines: list[tuple[float, float, float]]) -> list[Any]:
    key = {}
    for disk, (bore, rim, thickness) in zip(rotor.disks, outlines, strict=True):
        label, hatch = ("disk", None) if disk.thickness else ("disk, sized from its inertias", "////")
        halves = _both_halves(disk.position - thickness / 2, thickness, bore, rim)
        axes.add_collection(PatchCollection(halves, hatch=hatch, zorder=1, **_DISK))
        key[label] = Patch(label=label, hatch=hatch, **_DISK)
        _name(axes, disk.name, (disk.position, rim), 4)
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
