"""What each column of an embedding depends on."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from .._arrays import FloatArray
from ..coordinates.coordinate import Coordinate
from ..records.structures import COLORS
from .style import legend_below, name_of, open_frame, styled


def plot_loadings(
    selected: list[Coordinate], loadings: FloatArray, explained: FloatArray, ax: Axes, **style: Any
) -> None:
    columns, left = np.arange(len(explained)), np.zeros(len(explained))
    for k, (coordinate, shares) in enumerate(zip(selected, loadings, strict=True)):
        widths = shares * explained
        ax.barh(columns, widths, left=left, **styled(style, color=COLORS[k % len(COLORS)], label=name_of(coordinate)))
        left += widths
    ax.set_yticks(columns, [f"Column {column}" for column in columns])
    ax.set(xlim=(0, 1), ylim=(len(columns) - 0.4, -0.6), xlabel="Variance explained, held out")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    legend_below(ax, n_columns=3)
    open_frame(ax)
