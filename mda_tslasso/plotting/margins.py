"""Fitting one Axes and its labels into a figure.

Matplotlib's constrained layout measures every label several times, which takes a third of a report's time. A figure
with one Axes needs each label measured only once.
"""

from functools import cache

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.transforms import Bbox

#: The space at the figure's edge, and between the tick labels and the axis label, in points.
_EDGE, _LABEL_GAP = 4.0, 4.0
#: The width of a colour bar, and the space before it, in points.
_BAR_WIDTH, _BAR_GAP = 10.0, 8.0


def fit_margins(figure: Figure) -> None:
    """Make the Axes of a figure as large as they can be, with their labels, texts and legends in view."""
    ax, *others = figure.axes
    if figure.legends or any(other.get_label() != "<colorbar>" for other in others):
        ConstrainedLayoutEngine().execute(figure)
        return
    renderer, point = _ruler(figure.dpi), figure.dpi / 72
    bar_room = 0.0
    if others:
        bar = others[0]
        bar.set_box_aspect(None)
        bar.set_position((0.8, 0.2, _BAR_WIDTH * point / figure.bbox.width, 0.6))
        bar_room = (bar.get_tightbbox(renderer) or bar.bbox).x1 - bar.bbox.x0 + _BAR_GAP * point
    _fit(ax, Bbox.from_bounds(0, 0, figure.bbox.width - bar_room, figure.bbox.height), renderer)
    if others:
        left = (figure.bbox.width - bar_room + (_BAR_GAP - _EDGE) * point) / figure.bbox.width
        bar.set_position((left, ax.get_position().y0, bar.get_position().width, ax.get_position().height))


@cache
def _ruler(dpi: float) -> RendererBase:
    """Return a renderer that only measures text. Matplotlib keeps the sizes for each renderer, so one serves all."""
    return RendererAgg(1, 1, dpi)


def _fit(ax: Axes, room: Bbox, renderer: RendererBase) -> None:
    point = ax.figure.dpi / 72
    ax.set_position((0.12, 0.15, 0.86, 0.8))  # near its final size, so that it gets about its final ticks
    ax.apply_aspect()
    inner = ax.bbox.frozen()
    with_ticks = Bbox.union([inner, *_tick_boxes(ax.xaxis, renderer), *_tick_boxes(ax.yaxis, renderer)])
    texts = [text.get_window_extent(renderer) for text in (*ax.texts, ax.title) if text.get_in_layout()]
    outer = Bbox.union([with_ticks, *texts])
    if legend := ax.get_legend():
        # A legend is centred on the Axes, so narrower Axes would not bring a wide one into view.
        box = legend.get_window_extent(renderer)
        outer = Bbox.union([outer, Bbox.from_extents(inner.x0, box.y0, inner.x1, box.y1)])

    below_ticks = inner.y0 - with_ticks.y0 + _LABEL_GAP * point
    beside_ticks = inner.x0 - with_ticks.x0 + _LABEL_GAP * point
    left, bottom = inner.x0 - outer.x0, inner.y0 - outer.y0
    if ax.axison and ax.get_xlabel():
        bottom = max(bottom, below_ticks + ax.xaxis.label.get_window_extent(renderer).height)
    if ax.axison and ax.get_ylabel():
        left = max(left, beside_ticks + ax.yaxis.label.get_window_extent(renderer).width)

    edge = _EDGE * point
    width = max(room.width - left - (outer.x1 - inner.x1) - 2 * edge, room.width / 5)
    height = max(room.height - bottom - (outer.y1 - inner.y1) - 2 * edge, room.height / 5)
    place = Bbox.from_bounds(left + edge, bottom + edge, width, height)
    ax.set_position(place.transformed(ax.figure.transFigure.inverted()))
    ax.apply_aspect()
    if legend and box.y1 < inner.y0:
        legend.set_bbox_to_anchor(((room.width / 2 - ax.bbox.x0) / ax.bbox.width, 0))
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
