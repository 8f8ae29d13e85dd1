"""The look that all figures share."""

import textwrap
from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure

from femrotor.tables import printable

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
    "planar": {"color": "#009E73", "linestyle": ":"},
}
AXIAL_LABEL = "axial position (m)"


def titled_figure(new: NewFigure, size: tuple[float, float], title: str, note: str = "") -> Figure:
    """The title holds the user's words, so it is never read as mathematics."""
    figure = new(figsize=size, layout="constrained")
    lines = textwrap.wrap(printable(title), int(11 * size[0]), max_lines=3)
    figure.suptitle("\n".join(lines), fontsize=11, parse_math=False)
    if note:
        figure.supxlabel(note, fontsize=8, color="0.35")
    return figure
