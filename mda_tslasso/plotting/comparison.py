"""The distributions of two runs, one over the other."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ..manifold.sampling import spread_rows
from ..records.difference import Difference
from ..records.findings import Finding
from ..records.structures import COLORS
from .style import escaped, legend_below, name_of, open_frame, styled, write_message

_MAX_DOTS = 1000


def plot_differences(shown: list[Difference], names: list[str], figure: Figure, **style: Any) -> None:
    if not shown:
        return write_message(figure.subplots(), "No coordinate has more than one state.")
    n_columns = min(len(shown), 2)
    n_rows = -(-len(shown) // n_columns)
    figure.set_size_inches(7.2 if n_columns > 1 else 5.0, 0.6 + 2.0 * n_rows)
    for k, difference in enumerate(shown):
        ax = figure.add_subplot(n_rows, n_columns, k + 1)
        for run, density, color in zip(map(escaped, names), difference.densities, COLORS, strict=False):
            ax.stairs(density, difference.edges, **styled(style, fill=True, alpha=0.5, color=color, label=run))
        ax.set_title(f"{escaped(difference.state)} {difference.change:+.0%}, {difference.verdict}", fontsize="medium")
        unit = f" ({escaped(difference.coordinate.unit)})" if difference.coordinate.unit else ""
        ax.set(xlabel=name_of(difference.coordinate) + unit, yticks=[], xlim=difference.edges[[0, -1]])
        ax.spines[["top", "right", "left"]].set_visible(False)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False)
    return None


def both_series(finding: Finding, names: list[str], n_first: int, ax: Axes) -> None:
    """Draw the series of a finding in each of two runs, the first of which has ``n_first`` of its values."""
    assert finding.values is not None
    for name, values, color in zip(names, np.split(finding.values, [n_first]), COLORS, strict=False):
        drawn = spread_rows(len(values), _MAX_DOTS)
        ax.plot(drawn / max(len(values) - 1, 1), values[drawn], ".", ms=3, color=color, label=escaped(name))
    ax.set(xlabel="Fraction of the run", ylabel=escaped(finding.unit))
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    open_frame(ax)
    legend_below(ax)
