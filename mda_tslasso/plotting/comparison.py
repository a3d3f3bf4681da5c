"""The distributions of two runs, one over the other."""

from typing import Any

from matplotlib.figure import Figure

from ..records.difference import Difference
from ..records.structures import COLORS
from .style import literal, name_of, say, styled


def plot_differences(shown: list[Difference], figure: Figure, **style: Any) -> None:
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
