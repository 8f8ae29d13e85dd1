"""The figure of a comparison: of the methods, and of any meshes, shapes and theories that were given."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import MaxNLocator

from femrotor.analyses.compare import SOURCES, ComparisonResult
from femrotor.plots.convergence import draw_errors, errors_height
from femrotor.plots.style import NewFigure, curve_look, titled_figure
from femrotor.results.columns import method_words
from femrotor.results.result import heading_of
from femrotor.tables import printable, spread

_SMALLEST_ERROR = 1e-16
_MOST_WRITTEN, _MOST_NAMES = 20, 30  # modes whose criteria are written into the matrix, and shapes that are named
_NUMBER_LABEL = "number in the table"
_SOURCES: dict[str, dict[str, Any]] = {
    "exact": {"marker": "_", "color": "0.1", "ms": 16},
    "fem": {"marker": "o", "color": "#0072B2", "mfc": "none"},
    "myklestad": {"marker": "s", "color": "#E69F00", "mfc": "none", "ms": 8},
    "measured": {"marker": "x", "color": "#D55E00"},
}


def draw_comparison(new: NewFigure, result: ComparisonResult) -> Figure:
    """What the user gave or asked for comes first."""
    panels: list[tuple[float, Any, Any]] = []
    if result.series is not None:
        panels.append((errors_height(result.series), draw_errors, result.series))
    if result.shape_mac is not None and result.shape_mac.size:
        panels.append((min(1.4 + 0.35 * len(result.shape_mac), 7), _draw_criteria, result))
    if result.theory is not None and len(result.whirl):
        panels.append((3.2, _draw_theories, result))
    panels.append((4.0 if panels else 6.0, _draw_methods, result))
    heights = [height for height, _, _ in panels]
    figure = titled_figure(new, (9.0, sum(heights) + 0.4), heading_of(result))
    parts = figure.subfigures(len(panels), squeeze=False, height_ratios=heights)[:, 0]
    for part, (_, draw, content) in zip(parts, panels, strict=True):
        draw(part, content)
    return figure


def _draw_methods(figure: FigureBase, result: ComparisonResult) -> None:
    above, below = figure.subplots(2, sharex=True)
    numbers = np.arange(1, len(result.whirl) + 1)
    for source, label in SOURCES.items():
        values = getattr(result, f"{source}_rad_s")
        if np.isfinite(values).any():
            above.plot(numbers, values, ls="none", label=label, **_SOURCES[source])
            if source != result.reference:
                errors = np.maximum(abs(getattr(result, f"{source}_error")), _SMALLEST_ERROR)
                below.semilogy(numbers, errors, ls="none", **_SOURCES[source])
    above.set_ylabel(f"{'critical speed' if 'order' in result.settings else 'frequency'} (rad/s)")
    below.set(xlabel=_NUMBER_LABEL, ylabel=f"relative difference\nfrom {SOURCES[result.reference]}")
    below.xaxis.set_major_locator(MaxNLocator(integer=True))
    for axes in (above, below):
        axes.grid(True)
    if len(numbers):
        figure.legend(loc="outside lower center", ncols=4, title=method_words(result), title_fontsize=8)


def _draw_criteria(figure: FigureBase, result: ComparisonResult) -> None:
    assert result.shape_mac is not None and result.shape_name is not None
    axes, (shapes, modes) = figure.subplots(), result.shape_mac.shape
    extent = (0.5, modes + 0.5, shapes - 0.5, -0.5)
    image = axes.imshow(result.shape_mac, cmap="Blues", vmin=0, vmax=1, aspect="auto", extent=extent)
    if max(shapes, modes) <= _MOST_WRITTEN:
        for (row, mode), value in np.ndenumerate(result.shape_mac):
            colour = "white" if value > 0.6 else "0.15"
            axes.text(mode + 1, row, f"{value:.2f}", ha="center", va="center", size=7, color=colour)
    named = spread(shapes, _MOST_NAMES)
    axes.set_yticks(named, [printable(str(result.shape_name[row]))[:30] for row in named], parse_math=False)
    axes.set_xticks(np.add(spread(modes, _MOST_NAMES), 1))
    axes.set(xlabel=_NUMBER_LABEL, ylabel="given shape", title="Modal assurance criterion")
    figure.colorbar(image, ax=axes)


def _draw_theories(figure: FigureBase, result: ComparisonResult) -> None:
    assert result.theory is not None and result.theory_difference is not None
    axes, numbers = figure.subplots(), np.arange(1, len(result.whirl) + 1)
    for k, theory in enumerate(result.theory):
        look = {"color": curve_look(k)["color"], "marker": "os^D"[k % 4], "mfc": "none", "ls": "none"}
        axes.plot(numbers, 100 * result.theory_difference[:, k], label=theory, **look)
    axes.set(xlabel=_NUMBER_LABEL, ylabel="difference from the model as it is (%)", title="Beam theories")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(True)
    axes.legend(loc="center left", bbox_to_anchor=(1.01, 0.5))
