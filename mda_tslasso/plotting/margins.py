"""Fitting one Axes and its labels into a figure.

Matplotlib's constrained layout measures every label several times, which takes a third of a report's time. A figure
with one Axes needs each label measured only once.
"""

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.transforms import Bbox

#: The space at the figure's edge, and between the tick labels and the axis label, in points.
_EDGE, _LABEL_GAP = 4.0, 4.0


def fit_margins(ax: Axes, renderer: RendererBase) -> None:
    """Make the Axes as large as its figure allows, with its labels, texts and legend in view."""
    figure, point = ax.figure.bbox, ax.figure.dpi / 72
    ax.set_position((0.12, 0.15, 0.86, 0.8))  # near its final size, so that it gets about its final ticks
    ax.apply_aspect()
    inner = ax.bbox.frozen()
    with_ticks = Bbox.union([inner, *_tick_boxes(ax.xaxis, renderer), *_tick_boxes(ax.yaxis, renderer)])
    others = [artist for artist in (*ax.texts, ax.title, ax.get_legend()) if artist and artist.get_in_layout()]
    outer = Bbox.union([with_ticks, *(artist.get_window_extent(renderer) for artist in others)])

    below_ticks = inner.y0 - with_ticks.y0 + _LABEL_GAP * point
    beside_ticks = inner.x0 - with_ticks.x0 + _LABEL_GAP * point
    left, bottom = inner.x0 - outer.x0, inner.y0 - outer.y0
    if ax.axison and ax.get_xlabel():
        bottom = max(bottom, below_ticks + ax.xaxis.label.get_window_extent(renderer).height)
    if ax.axison and ax.get_ylabel():
        left = max(left, beside_ticks + ax.yaxis.label.get_window_extent(renderer).width)

    edge = _EDGE * point
    width = max(figure.width - left - (outer.x1 - inner.x1) - 2 * edge, figure.width / 5)
    height = max(figure.height - bottom - (outer.y1 - inner.y1) - 2 * edge, figure.height / 5)
    place = Bbox.from_bounds(left + edge, bottom + edge, width, height)
    ax.set_position(place.transformed(ax.figure.transFigure.inverted()))
    ax.apply_aspect()
    # With the labels in place, drawing need not measure the ticks again.
    ax.xaxis.set_label_coords(ax.xaxis.label.get_position()[0], -below_ticks / ax.bbox.height)
    ax.yaxis.set_label_coords(-beside_ticks / ax.bbox.width, ax.yaxis.label.get_position()[1])


def _tick_boxes(axis: Axis, renderer: RendererBase) -> list[Bbox]:
    """Return the extent of each tick label that is within the limits of the axis."""
    if not axis.axes.axison:
        return []
    low, high = sorted(axis.get_view_interval())
    labels = axis.get_majorticklabels()
    along = 0 if axis is axis.axes.xaxis else 1
    return [label.get_window_extent(renderer) for label in labels if low <= label.get_position()[along] <= high]
