"""The motions of many selections, side by side."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ..records.record import Record
from ..records.structures import COLORS
from .polymer import label_places, motion_dots
from .style import open_frame, styled


def plot_scan(names: list[str], analyses: dict[str, Record], ax: Axes, **style: Any) -> None:
    spots = [(names.index(name), motion) for name, found in analyses.items() for motion in found.motions]
    if spots:
        motion_dots(ax, spots, next(iter(analyses.values())).time_unit, **style)
    else:
        places = [names.index(name) for name in analyses]
        ax.scatter(places, [found.explained for found in analyses.values()], **styled(style, color=COLORS[0]))
        ax.set(ylabel="Shape variance explained", ylim=(0, 1), title="No coordinate changes state")
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        open_frame(ax)
    label_places(ax.xaxis, names, 14)
    ax.set_xlim(-1, len(names))
