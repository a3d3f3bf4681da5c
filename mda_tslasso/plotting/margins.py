"""Fitting one Axes and its labels into a figure.

Matplotlib's constrained layout measures every label several times, which takes a third of a report's time. A figure
with one Axes needs each label measured only once.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.transforms import Bbox, BboxBase

from .._arrays import FloatArray
from .ticks import StampedTicks

#: The space at the figure's edge, and between the tick labels and the axis label, in points.
_EDGE, _LABEL_GAP = 4.0, 4.0
#: The width of a colour bar, and the space before it, in points.
_BAR_WIDTH, _BAR_GAP = 10.0, 8.0
_MAX_PASSES = 3


def fit_margins(figure: Figure, renderer: RendererBase) -> None:
    """Make the Axes of a figure as large as they can be, with their labels, texts and legends in view."""
    ax, *others = figure.axes
    if figure.legends or [other.get_label() for other in others] not in ([], ["<colorbar>"]):
        ConstrainedLayoutEngine().execute(figure)
        return
    # The Axes start near their final size, so that they get about their final ticks.
    ax.set_position((0.12, 0.15, 0.86, 0.8))
    for bar in others:
        bar.set_box_aspect(None)
        bar.set_position((0.8, 0.15, _BAR_WIDTH * figure.dpi / 72 / figure.bbox.width, 0.8))
    upright = [StampedTicks(axes.yaxis) for axes in figure.axes]
    # At another height an axis may get other ticks, with longer labels, which must then be measured again.
    for _ in range(_MAX_PASSES):
        measured = [ticks.in_view() for ticks in upright]
        if others:
            _fit_with_bar(ax, others[0], renderer)
        else:
            _fit(ax, figure.bbox, renderer)
        if measured == [ticks.in_view() for ticks in upright]:
            break
    for ticks in (StampedTicks(ax.xaxis), *upright):
        ticks.take_over()


def _fit_with_bar(ax: Axes, bar: Axes, renderer: RendererBase) -> None:
    """Put a colour bar at the right edge, as tall as the Axes, and give those the rest."""
    whole, point = ax.figure.bbox, ax.figure.dpi / 72
    with_ticks = Bbox.union([bar.bbox, *StampedTicks(bar.yaxis).label_boxes(renderer)])
    beside_ticks = with_ticks.x1 - bar.bbox.x0 + _LABEL_GAP * point
    label = bar.yaxis.label.get_window_extent(renderer)
    bar_room = beside_ticks + label.width + _BAR_GAP * point
    _fit(ax, Bbox.from_bounds(0, 0, whole.width - bar_room, whole.height), renderer)

    left = (whole.width - bar_room + (_BAR_GAP - _EDGE) * point) / whole.width
    bar.set_position((left, ax.get_position().y0, bar.get_position().width, ax.get_position().height))
    along = _kept_within(0.5, label.height, bar.bbox.intervaly, whole.height)
    bar.yaxis.set_label_coords(beside_ticks / bar.bbox.width, along)


def _fit(ax: Axes, room: BboxBase, renderer: RendererBase) -> None:
    point = ax.figure.dpi / 72
    ax.apply_aspect()
    inner = ax.bbox.frozen()
    x_ticks, y_ticks = StampedTicks(ax.xaxis), StampedTicks(ax.yaxis)
    with_ticks = Bbox.union([inner, *x_ticks.label_boxes(renderer), *y_ticks.label_boxes(renderer)])
    texts = [text.get_window_extent(renderer) for text in (*ax.texts, ax.title) if text.get_in_layout()]
    outer = Bbox.union([with_ticks, *texts])
    if legend := ax.get_legend():
        # A legend is centred on the Axes, so narrower Axes would not bring a wide one into view.
        box = legend.get_window_extent(renderer)
        outer = Bbox.union([outer, Bbox.from_extents(inner.x0, box.y0, inner.x1, box.y1)])

    below_ticks = inner.y0 - with_ticks.y0 + _LABEL_GAP * point
    beside_ticks = inner.x0 - with_ticks.x0 + _LABEL_GAP * point
    left, bottom = inner.x0 - outer.x0, inner.y0 - outer.y0
    x_label, y_label = (axis.label.get_window_extent(renderer) for axis in (ax.xaxis, ax.yaxis))
    if ax.axison and ax.get_xlabel():
        bottom = max(bottom, below_ticks + x_label.height)
    if ax.axison and ax.get_ylabel():
        left = max(left, beside_ticks + y_label.width)

    edge = _EDGE * point
    width = max(room.width - left - (outer.x1 - inner.x1) - 2 * edge, room.width / 5)
    height = max(room.height - bottom - (outer.y1 - inner.y1) - 2 * edge, room.height / 5)
    place = Bbox.from_bounds(left + edge, bottom + edge, width, height)
    ax.set_position(place.transformed(ax.figure.transFigure.inverted()))
    ax.apply_aspect()
    if legend and box.y1 < inner.y0:
        legend.set_bbox_to_anchor(((room.width / 2 - ax.bbox.x0) / ax.bbox.width, 0))
    # With the labels in place, drawing need not measure the ticks again.
    along_x = _kept_within(ax.xaxis.label.get_position()[0], x_label.width, ax.bbox.intervalx, room.width)
    along_y = _kept_within(ax.yaxis.label.get_position()[1], y_label.height, ax.bbox.intervaly, room.height)
    ax.xaxis.set_label_coords(along_x, -below_ticks / ax.bbox.height)
    ax.yaxis.set_label_coords(-beside_ticks / ax.bbox.width, along_y)


def _kept_within(middle: float, length: float, ends: FloatArray, room: float) -> float:
    """Move the middle of a label, given as a fraction of its axis, as far as it takes to keep all of it in view."""
    start, span = ends[0], ends[1] - ends[0]
    half = min(length, room) / 2
    return float((np.clip(start + middle * span, half, room - half) - start) / span)
