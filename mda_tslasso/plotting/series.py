"""Coordinates over the trajectory: time series, motions and embeddings."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy.ndimage import gaussian_filter1d

from .._arrays import FloatArray, IntArray
from .._text import error_percent
from ..coordinates.coordinate import DEGREES, Coordinate, folded_period, short_label, value_range
from ..kinetics.histogram import emptiest_angle
from ..manifold.connectivity import wrapped
from ..manifold.sampling import spread_rows
from ..records.facts import Measure
from ..records.findings import Finding, Stage, axis_of
from ..records.lookup import values_of
from ..records.motions import Motion, State
from ..records.record import Record
from .style import (
    MAX_VECTOR_DOTS,
    color_of,
    escaped,
    label_axis,
    legend_below,
    open_frame,
    put_ticks,
    styled,
    time_scale,
    write_message,
)

_MAX_DOTS = 20_000
_LANE = 0.68  # of the distance from one lane to the next; the rest holds its title
#: Where the time series ends, where the distribution does, and where the states' names begin, across the Axes.
_SERIES_END, _DENSITY_END, _NAMES_START = 0.6, 0.72, 0.735
_MAX_JOINS, _LABEL_WIDTH, _SHORT_LABEL_WIDTH = 30, 28, 19
_QUANTITIES = {
    Measure.SIZE.name: "radius of gyration",
    Measure.RMSD.name: "RMSD",
    Measure.GAP.name: "distance",
    Measure.SITE.name: "contacts kept",
}


class _Lane(NamedTuple):
    coordinate: Coordinate
    motion: Motion | None
    remark: str
    events: list[int]  #: rows
    stages: Sequence[Stage] = ()


def embedding(
    record: Record, ax: Axes, places: FloatArray, name: str, coordinate: Coordinate | None, **style: Any
) -> None:
    """Draw the fitted frames in two dimensions, coloured by a coordinate.

    ``places`` has a row for each fitted frame.
    """
    x, y = places[:, 0], places[:, 1] if places.shape[1] > 1 else np.zeros(len(places))
    options = {"s": float(np.clip(20_000 / len(places), 3, 25)), "linewidths": 0, "rasterized": True}
    if coordinate is None or {"c", "color"} & set(style):
        ax.scatter(x, y, **styled(style, color="0.4", **options))
    else:
        values = values_of(record, coordinate)[record.fit_rows]
        low, high = value_range(coordinate, values)
        colors = "twilight_shifted" if coordinate.period else "viridis"
        dots = ax.scatter(x, y, c=values, **styled(style, cmap=colors, vmin=low, vmax=high, **options))
        label_axis(ax.figure.colorbar(dots, ax=ax).ax.yaxis, coordinate, (low, high))
    ax.set(xlabel=f"{name} 1", ylabel=f"{name} 2")
    open_frame(ax)


def timeseries(record: Record, ax: Axes, coordinates: list[Coordinate], **style: Any) -> None:
    rows, x = time_axis(record, ax)
    ticks: dict[float, str] = {}
    for lane, coordinate in enumerate(coordinates):
        values, color = values_of(record, coordinate)[rows], color_of(record, coordinate)
        limits = value_range(coordinate, values)
        if len(coordinates) == 1:
            label_axis(ax.yaxis, coordinate, limits)
        else:
            ticks |= _open_lane(ax, lane, _title(coordinate), color, limits)
            values = _in_lane(values, lane, limits)
        ax.plot(x, values, **_dots(style, color, len(rows)))
    if ticks:
        _close_lanes(ax, ticks, len(coordinates))
    ax.margins(x=0)
    open_frame(ax)


def lanes_size(n_lanes: int) -> tuple[float, float]:
    return 7.2, 0.7 + 1.15 * max(n_lanes, 1)


def motions(record: Record, ax: Axes, shown: list[Motion], **style: Any) -> None:
    if not shown:
        return write_message(ax, "No coordinate changes state.")
    return _lanes(
        record,
        ax,
        [_Lane(motion.coordinate, motion, "" if motion.sampled else "not sampled", []) for motion in shown],
        style,
    )


def findings(record: Record, ax: Axes, shown: list[Finding], *, is_titled: bool = False, **style: Any) -> None:
    """Draw a lane for each finding. If a title above already names a single series, its axis has a short label."""
    lanes = [_Lane(axis_of(one), one._evidence.motion, "", one._evidence.events, one.stages) for one in shown]
    if not lanes:
        return write_message(ax, "No finding has a series.")
    _lanes(record, ax, lanes, style)
    if is_titled:
        ax.set_ylabel(textwrap.fill(escaped(_short_axis_label(shown[0])), _SHORT_LABEL_WIDTH))
    rows, x = time_axis(record, ax, labelled=False)
    if record.n_copies == 1 and record.timeline.ordered:
        order = record.timeline.order
        joins = np.interp(order[1:][record.timeline.starts[1:]], rows, x)
        if 0 < len(joins) < _MAX_JOINS:
            ax.vlines(joins, *ax.get_ylim(), color="0.75", linewidth=0.7, zorder=0)
        if (record.equilibrated_from or 0) > record.frames[order[0]]:
            end = float(np.interp(np.argmax(record.frames == record.equilibrated_from), rows, x))
            ax.axvspan(x.min(), end, color="#fbe9d0", zorder=0, linewidth=0, label="Not settled")
    return legend_below(ax, n_columns=2)


def _short_axis_label(finding: Finding) -> str:
    """Name only the quantity of a finding's series and its unit, for a plot whose title names the subject."""
    quantity = _QUANTITIES.get(finding._evidence.measure) or axis_of(finding).kind
    if len(finding.label) < _SHORT_LABEL_WIDTH:
        quantity = finding.label
    elif not (finding.coordinate and finding.coordinate.atoms) and finding._evidence.measure not in _QUANTITIES:
        quantity = finding._evidence.caption if finding.unit != DEGREES else "angle"
    return f"{quantity} ({finding.unit})" if finding.unit else quantity


def _lanes(record: Record, ax: Axes, lanes: list[_Lane], style: dict[str, Any]) -> None:
    """Draw each lane's series, and beside it its distribution with the states and their shares."""
    rows, x = time_axis(record, ax)
    # With no states to name, the series and its distribution take the whole width.
    room = 1.0 if any(lane.motion for lane in lanes) else _DENSITY_END
    series_end, density_end = _SERIES_END / room, _DENSITY_END / room
    start, span = x.min(), max(np.ptp(x), 1e-9) / series_end
    across = ax.get_yaxis_transform()
    ticks: dict[float, str] = {}
    for lane, (coordinate, motion, remark, events, stages) in enumerate(lanes):
        color, states = color_of(record, coordinate), motion.states if motion else []
        values, centers, limits = _unbroken(coordinate, states, values_of(record, coordinate))
        title = ", ".join(filter(None, [_title(coordinate), remark]))
        for stage in stages if events else ():
            ends = np.interp([np.argmax(record.frames == frame) for frame in stage[:2]], rows, x)
            level = (stage.level - limits[0]) % (folded_period(coordinate) or np.inf) + limits[0]
            ax.plot(ends, _in_lane(np.full(2, level), lane, limits), color="black", linewidth=1, zorder=3)
        if len(lanes) == 1:
            ax.set_ylabel(textwrap.fill(title, _LABEL_WIDTH), fontsize="small")
        ticks |= _open_lane(ax, lane, title * (len(lanes) > 1), color, limits, folded_period(coordinate))
        # A series that was measured in only some frames is drawn in all of those.
        drawn = rows if np.isfinite(values[rows]).all() else np.flatnonzero(np.isfinite(values))
        ax.plot(np.interp(drawn, rows, x), _in_lane(values[drawn], lane, limits), **_dots(style, color, len(drawn)))

        counts, edges = np.histogram(np.nan_to_num(values, nan=np.inf), 72, limits, weights=record.weights)
        density = gaussian_filter1d(counts.astype(float), 1)
        left = series_end + 0.01
        reach = left + (density_end - left) * density / density.max()
        heights = _in_lane((edges[1:] + edges[:-1]) / 2, lane, limits)
        ax.fill_betweenx(heights, left, reach, color=color, alpha=0.55, linewidth=0, transform=across)
        for state, height in zip(states, _apart(_in_lane(centers, lane, limits), lane), strict=True):
            error = f" ± {error_percent(state.error)}" if motion and motion.sampled else ""
            text = f"{escaped(state.name)}: {100 * state.share:.0f}{error}%"
            ax.text(_NAMES_START, height, text, va="center", fontsize="small", transform=across)
    _close_lanes(ax, ticks, len(lanes))
    put_ticks(ax.xaxis, [tick for tick in MaxNLocator(5).tick_values(start, x.max()) if start <= tick <= x.max()])
    ax.set_xlim(start, start + span)
    ax.spines["bottom"].set_bounds(start, x.max())
    ax.set_xlabel(ax.get_xlabel(), x=series_end / 2)
    open_frame(ax)


def time_axis(record: Record, ax: Axes, *, labelled: bool = True) -> tuple[IntArray, FloatArray]:
    """Return the rows to draw and their places on the x axis, which is time if that is real and rises."""
    rows, set_label = spread_rows(len(record.frames), _MAX_DOTS), ax.set_xlabel if labelled else str
    if record.n_copies > 1:
        set_label("Copy, each with its frames in turn")
        return rows, rows * record.n_copies / len(record.frames)
    if record.time_unit != "ps" or not record.timeline.ordered or np.any(np.diff(record.times) <= 0):
        set_label("Frame")
        return rows, record.frames[rows]
    unit, scale = time_scale(record.times[-1])
    set_label(f"Time ({unit})")
    return rows, record.times[rows] / scale


def _unbroken(
    coordinate: Coordinate, states: list[State], values: FloatArray
) -> tuple[FloatArray, FloatArray, tuple[float, float]]:
    """Return the values, the states' centres and their range, with an angle cut where the fewest frames are."""
    centers, period = np.array([state.center for state in states]), folded_period(coordinate)
    if not period:
        return values, centers, value_range(coordinate, values)
    low = emptiest_angle(values, period)
    low -= period * (low > 0)
    return (values - low) % period + low, (centers - low) % period + low, (low, low + period)


def _title(coordinate: Coordinate) -> str:
    name = short_label(coordinate)
    return escaped(f"{name} ({coordinate.unit})" if coordinate.unit else name)


def _in_lane(values: FloatArray, lane: int, limits: tuple[float, float]) -> FloatArray:
    return _LANE * (values - limits[0]) / (limits[1] - limits[0]) - lane


def _open_lane(
    ax: Axes, lane: int, title: str, color: str, limits: tuple[float, float], period: float = 0
) -> dict[float, str]:
    """Write the lane's title, and give its ticks, which show the real values."""
    ax.text(
        0.01, _LANE + 0.03 - lane, title, color=color, fontsize="small", va="bottom", transform=ax.get_yaxis_transform()
    )
    marks = np.linspace(*limits, 3)
    if not period and limits != (-180, 180):
        marks = np.array([mark for mark in MaxNLocator(3).tick_values(*limits) if limits[0] <= mark <= limits[1]])
    shown = np.where(np.abs(marks) > period / 2, wrapped(marks, np.array(period)), marks)
    return {
        height: f"{mark:.3g}".replace("-", "−")
        for height, mark in zip(_in_lane(marks, lane, limits), shown, strict=True)
    }


def _close_lanes(ax: Axes, ticks: dict[float, str], n_lanes: int) -> None:
    put_ticks(ax.yaxis, ticks, ticks.values())
    ax.set_ylim(0.92 - n_lanes, 0.92 if n_lanes > 1 else _LANE + 0.04)


def _apart(heights: FloatArray, lane: int) -> FloatArray:
    """Return places for lines of text within a lane, as near to ``heights`` as they can stand without overlapping."""
    if not len(heights):
        return heights
    order, gap = np.argsort(heights), min(0.15, _LANE / (len(heights) - 1))
    steps = gap * np.arange(len(heights))
    spaced = np.minimum(np.maximum.accumulate(heights[order] - steps), _LANE - lane - steps[-1]) + steps
    return spaced[np.argsort(order)]


def _dots(style: dict[str, Any], color: str, n_dots: int) -> dict[str, Any]:
    size = float(np.clip(150 / np.sqrt(n_dots), 1.8, 6))
    look = {"marker": ".", "linestyle": "none", "markersize": size, "markeredgewidth": 0, "color": color}
    return styled(style, **look, rasterized=n_dots > MAX_VECTOR_DOTS)
