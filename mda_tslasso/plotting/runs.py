"""Many runs in one plot: a series with the runs laid over one another, and a heat map of residues by runs."""

import textwrap
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from .._text import capitalized
from ..manifold.sampling import even_places
from ..records.runs import RunTable
from ..records.structures import COLORS
from .style import (
    MAX_VECTOR_DOTS,
    escaped,
    legend_below,
    new_figure,
    open_frame,
    put_ticks,
    styled,
    time_scale,
    write_message,
)

#: Up to 6 runs or groups get the package's colours, and more get a colour map. Over 20 names get no legend.
_MAX_OWN_COLORS, _MAX_IN_LEGEND = 6, 20
#: A single plot has room for a legend of 9 names. More get a colour bar, on which 5 are named.
_MAX_UNDER_ONE_PLOT, _N_NAMED_ON_BAR = 9, 5


def overlay_figure(table: RunTable, style: dict[str, Any]) -> Figure:
    """Draw a figure with a panel for each series."""
    n_rows = -(-len(table.traces) // 2)
    with new_figure((9, 0.9 + 2.3 * max(n_rows, 1))) as figure:
        for number, label in enumerate(table.traces, start=1):
            ax = figure.add_subplot(n_rows, 2 if len(table.traces) > 1 else 1, number)
            overlay(table, label, ax, has_legend=False, **style)
            ax.set_title(textwrap.fill(escaped(capitalized(label)), 48), fontsize="medium")
        if not table.traces:
            write_message(figure.subplots(), "These runs have no series.")
        entries = {name: line for ax in figure.axes for line, name in zip(*ax.get_legend_handles_labels(), strict=True)}
        if 0 < len(entries) <= _MAX_IN_LEGEND:
            figure.legend(entries.values(), entries, loc="outside lower center", ncols=6, frameon=False)
    return figure


def overlay(table: RunTable, label: str, ax: Axes, *, has_legend: bool = True, **style: Any) -> None:
    """Draw one series against the time since the start of each run."""
    runs, traces = table.runs, table.traces[label]
    n_groups = len({run.group for run in runs})
    is_by_group = 1 < n_groups < len(runs) or (n_groups == 1 and len(runs) > _MAX_IN_LEGEND)
    names = [run.group if is_by_group else run.name for run in runs]
    distinct = list(dict.fromkeys(names))
    colors = COLORS if len(distinct) <= _MAX_OWN_COLORS else colormaps["turbo"](np.linspace(0.05, 0.95, len(distinct)))

    units = {run.time_unit for run in runs}
    unit, scale = time_scale(max(run.length for run in runs)) if units == {"ps"} else (" or ".join(sorted(units)), 1.0)
    is_dense = sum(len(trace.values) for trace in traces if trace) > MAX_VECTOR_DOTS
    dots = {"marker": ".", "markersize": 4.5, "markeredgewidth": 0, "linestyle": "none", "rasterized": is_dense}
    labelled = set()
    for name, trace in zip(names, traces, strict=True):
        if trace:
            look = dots.copy() if trace.period else {"linewidth": 0.9}
            look |= {"color": colors[distinct.index(name)], "label": None if name in labelled else escaped(name)}
            ax.plot(trace.times / scale, trace.values, **styled(style, alpha=0.85, **look))
            ax.set_ylabel(escaped(trace.unit))
            labelled.add(name)
    ax.set_xlabel(f"Time since the start ({unit})")
    ax.margins(x=0)
    open_frame(ax)
    if has_legend and len(distinct) <= _MAX_UNDER_ONE_PLOT:
        legend_below(ax, n_columns=3)
    elif has_legend:
        _color_bar(ax, distinct, colors)


def _color_bar(ax: Axes, names: list[str], colors: Any) -> None:
    """Show the colours of many runs in their order, and name a few of them."""
    scale = ScalarMappable(Normalize(-0.5, len(names) - 0.5), ListedColormap(colors))
    named = even_places(len(names), _N_NAMED_ON_BAR)
    put_ticks(ax.figure.colorbar(scale, ax=ax).ax.yaxis, named, [escaped(names[k]) for k in named])


def heat_map_size(table: RunTable) -> tuple[float, float]:
    return min(2.8 + 0.35 * len(table.runs), 12.0), 1.6 + 0.17 * len(table.shares)


def heat_map(table: RunTable, ax: Axes, **style: Any) -> None:
    """Draw how often the ligand touches each residue in each run. A residue that a run lacks is grey."""
    if not table.shares:
        return write_message(ax, "No ligand touches any residue.")
    sites, residues = zip(*(column.contact for column in table.shares), strict=True)
    labels = residues if len(set(sites)) == 1 else map(", ".join, zip(sites, residues, strict=True))
    colors = colormaps["Blues"].with_extremes(bad="0.85")
    values = np.array([column.values for column in table.shares])
    image = ax.imshow(values, **styled(style, cmap=colors, vmin=0, vmax=1, aspect="auto", interpolation="none"))
    put_ticks(ax.yaxis, range(len(values)), map(escaped, labels))
    put_ticks(ax.xaxis, range(len(table.runs)), [escaped(run.name) for run in table.runs])
    ax.tick_params(axis="x", labelrotation=90)
    ax.xaxis.tick_top()
    ax.figure.colorbar(image, ax=ax, label="Fraction of\nthe frames", shrink=min(1, 14 / len(values)))
    return None
