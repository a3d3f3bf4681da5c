"""Pictures of what is not one run's results: a scan, an explanation, a comparison."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from .polymer import label_places, motion_dots
from .style import COLORS, legend_below, literal, name_of, open_frame, say, styled

if TYPE_CHECKING:
    from ..results.comparison import Difference
    from ..results.explanation import Explanation
    from ..results.scan import ScanResults


def scan(results: ScanResults, ax: Axes, **style: Any) -> None:
    spots = [
        (results.names.index(name), motion) for name, found in results.analyses.items() for motion in found.motions
    ]
    if spots:
        motion_dots(ax, spots, next(iter(results.analyses.values())).time_unit, **style)
    else:
        places = [results.names.index(name) for name in results.analyses]
        ax.scatter(places, [found.explained for found in results.analyses.values()], **styled(style, color=COLORS[0]))
        ax.set(ylabel="Shape variance explained", ylim=(0, 1), title="No coordinate changes state")
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        open_frame(ax)
    label_places(ax.xaxis, results.names, 14)
    ax.set_xlim(-1, len(results.names))


def explanation(found: Explanation, ax: Axes, **style: Any) -> None:
    columns, left = np.arange(len(found.explained)), np.zeros(len(found.explained))
    for k, (coordinate, loadings) in enumerate(zip(found.selected, found.loadings, strict=True)):
        widths = loadings * found.explained
        ax.barh(columns, widths, left=left, **styled(style, color=COLORS[k % len(COLORS)], label=name_of(coordinate)))
        left += widths
    ax.set_yticks(columns, [f"Column {column}" for column in columns])
    ax.set(xlim=(0, 1), ylim=(len(columns) - 0.4, -0.6), xlabel="Variance explained, held out")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    legend_below(ax, n_columns=3)
    open_frame(ax)


def differences(shown: list[Difference], figure: Figure, **style: Any) -> None:
    if not shown:
        return say(figure.subplots(), "No coordinate has more than one state.")
    n_columns = min(len(shown), 2)
    n_rows = -(-len(shown) // n_columns)
    figure.set_size_inches(7.2 if n_columns > 1 else 5.0, 0.6 + 2.0 * n_rows)
    for k, difference in enumerate(shown):
        ax = figure.add_subplot(n_rows, n_columns, k + 1)
        for run, density, color in zip("AB", difference.densities, COLORS, strict=False):
            ax.stairs(density, difference.edges, **styled(style, fill=True, alpha=0.5, color=color, label=run))
        ax.set_title(f"{literal(difference.state)} {difference.change:+.0%}, {difference.verdict}", fontsize="medium")
        unit = f" ({literal(difference.coordinate.unit)})" if difference.coordinate.unit else ""
        ax.set(xlabel=name_of(difference.coordinate) + unit, yticks=[], xlim=difference.edges[[0, -1]])
        ax.spines[["top", "right", "left"]].set_visible(False)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False)
    return None
