"""The look that all figures share."""

import textwrap
from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from femrotor.methods.free_motion.heavy_damping import HEAVY_DAMPING
from femrotor.model import Rotor
from femrotor.tables import printable
from femrotor.units import RPM

NewFigure = Callable[..., Figure]

STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.linewidth": 0.6,
    "grid.color": "0.9",
    "legend.frameon": False,
    "axes.formatter.useoffset": False,
    "text.usetex": False,
}
# Okabe and Ito's colours, with line styles that still differ in black and white.
WHIRL: dict[str, dict[str, Any]] = {
    "forward": {"color": "#0072B2", "linestyle": "-"},
    "backward": {"color": "#D55E00", "linestyle": "--"},
    "mixed": {"color": "#CC79A7", "linestyle": "-."},
    "planar": {"color": "#009E73", "linestyle": (0, (3, 1, 1, 1, 1, 1))},
}
HEAVY_LABEL = f"heavily damped (damping ratio above {HEAVY_DAMPING})"
_LEGEND_LETTERS = 140  # that fit across a figure
_CURVE_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "0.2")
AXIAL_LABEL = "axial position (m)"


def titled_figure(new: NewFigure, size: tuple[float, float], title: str) -> Figure:
    """A new figure. Its title holds the user's words, so it is never read as mathematics."""
    figure = new(figsize=size, layout="constrained")
    lines = textwrap.wrap(printable(title), int(11 * size[0]), max_lines=3)
    figure.suptitle("\n".join(lines), fontsize=11, parse_math=False)
    return figure


def add_speed_axes(top: Axes, bottom: Axes) -> None:
    """Label an axis of rpm below, and the same in rad/s above."""
    top.secondary_xaxis("top", functions=scaled_by(RPM)).set_xlabel("spin speed (rad/s)")
    bottom.set_xlabel("spin speed (rpm)")


def scaled_by(factor: float) -> tuple[Any, Any]:
    """The functions to and from a second axis that differs by this factor."""
    return lambda value: value * factor, lambda value: value / factor


def add_legend(figure: Figure, key: dict[str, Any], title: str | None = None) -> None:
    """Add the legend. Its labels may hold the user's words, so they are never read as mathematics."""
    columns = min(4, max(_LEGEND_LETTERS // (max(map(len, key), default=0) + 6), 1))
    legend = figure.legend(
        key.values(), [""] * len(key), loc="outside lower center", ncols=columns, title=title, title_fontsize=8
    )
    for text, label in zip(legend.get_texts(), key, strict=True):
        text.set(text=label, parse_math=False)


def curve_look(number: int) -> dict[str, Any]:
    return {"color": _CURVE_COLOURS[number % 7], "linestyle": ("-", "--", "-.", ":")[number % 4], "linewidth": 1.3}


def shaft_look(rotor: Rotor, number: int) -> tuple[str, str]:
    """What a shaft's labels start with, and its colour."""
    name = f"{printable(rotor.shafts[number].name)[:20]}, " if len(rotor.shafts) > 1 else ""
    return name, ("0.1", "#0072B2", "#D55E00", "#009E73")[number % 4]
