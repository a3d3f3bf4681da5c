"""What the plots share: new figures, colours and labels."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedFormatter, FixedLocator

from ..coordinates.coordinate import Coordinate, axis_label, choice_key, short_label
from ..errors import InputError
from ..records.findings import axis_of
from ..records.ranking import marked
from ..records.record import Record
from ..records.structures import COLORS, part_colors

GREY, _WATCHED = "#9a9a9a", "#333333"
#: The most characters in one line of a label, and in an inch of a legend.
_LONGEST_LINE, _CHARACTERS_PER_INCH = 44, 16
#: More dots than this are one picture within an SVG, which keeps the file small.
MAX_VECTOR_DOTS = 600


@contextmanager
def new_figure(size: tuple[float, float] | None = None) -> Iterator[Figure]:
    """Open a pyplot figure, which is closed again if the plot fails."""
    from matplotlib import pyplot

    figure = pyplot.figure(figsize=size, layout="constrained")
    try:
        yield figure
    except BaseException:
        pyplot.close(figure)
        raise


@contextmanager
def drawing_on(ax: Axes | None, size: tuple[float, float] | None = None) -> Iterator[Axes]:
    """Yield ``ax``, or the Axes of a new figure."""
    if ax is None:
        with new_figure(size) as figure:
            yield figure.subplots()
    elif isinstance(ax, Axes):
        yield ax
    else:
        raise InputError(f"The first argument of a plot is a matplotlib Axes, not {ax!r}. Name the others.")


def escaped(text: str) -> str:
    """Escape a label, since matplotlib reads ``$`` as mathematics, and hides an entry that starts with ``_``."""
    return ("\N{ZERO WIDTH SPACE}" if text.startswith("_") else "") + text.replace("$", r"\$")


def name_of(coordinate: Coordinate) -> str:
    """Return a coordinate's label for a legend or a tick, on at most two lines."""
    return escaped(
        textwrap.fill(short_label(coordinate), _LONGEST_LINE, break_on_hyphens=False, max_lines=2, placeholder=" …")
    )


def color_of(record: Record, coordinate: Coordinate) -> str:
    """Return the colour of the marked coordinate that this is, or shares a bond with; otherwise a grey."""
    if coordinate in map(axis_of, record.watched.values()):
        return _WATCHED
    for finding in record.findings:
        if finding.coordinate == coordinate and finding.parts and record.scheme.leads_with_parts:
            color = part_colors(record)[finding.parts[0].label]
            return color if color in COLORS else "#707070"
    keys = [choice_key(c) for c in marked(record)]
    key = choice_key(coordinate)
    return COLORS[keys.index(key) % len(COLORS)] if key in keys else GREY


def styled(style: dict[str, Any], **defaults: Any) -> dict[str, Any]:
    """Merge the user's style keywords over ours, also where they are matplotlib's other names for them."""
    aliases = {"c": "color", "lw": "linewidth", "ls": "linestyle", "ms": "markersize"}
    overridden = {aliases.get(name) for name in style}
    return {name: value for name, value in defaults.items() if name not in overridden} | style


def label_axis(axis: Axis, coordinate: Coordinate, limits: tuple[float, float]) -> None:
    axis.set_label_text(escaped(textwrap.fill(axis_label(coordinate), _LONGEST_LINE, break_on_hyphens=False)))
    if limits == (-180, 180):
        put_ticks(axis, [-180, -90, 0, 90, 180])


def put_ticks(axis: Axis, places: Iterable[float], labels: Iterable[str] | None = None) -> None:
    """Put ticks at these places, with small labels if any are given.

    Unlike ``set_ticks``, this leaves making the ticks until they are drawn, which a report does without them.
    """
    places = list(places)
    axis.set_major_locator(FixedLocator(places))
    if places:
        axis.set_view_interval(min(places), max(places))
    if labels is not None:
        axis.set_major_formatter(FixedFormatter(list(labels)))
        axis.set_tick_params(labelsize="small")


def legend_below(ax: Axes, handles: Sequence[Any] | None = None, *, n_columns: int = 2, gap: float = 3.2) -> None:
    """Put the legend under the Axes, where it covers nothing. ``gap`` leaves room for the axis, in lines of text."""
    handles = ax.get_legend_handles_labels()[0] if handles is None else handles
    if handles:
        longest = max(len(line) for handle in handles for line in str(handle.get_label()).split("\n"))
        room = int(_CHARACTERS_PER_INCH * ax.figure.bbox.width / ax.figure.dpi)
        n_columns = max(1, min(n_columns, room // (longest + 6)))
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": gap * 1.35}
        ax.legend(handles=handles, ncols=n_columns, fontsize="small", frameon=False, **place)


def write_message(ax: Axes, message: str) -> None:
    """Write a message in place of a plot that there is nothing, or nothing sound, to draw for."""
    ax.text(0.5, 0.5, message, ha="center", va="center", color="0.3", transform=ax.transAxes)
    ax.set_axis_off()


def open_frame(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)


def time_scale(longest: float) -> tuple[str, float]:
    """Return the unit for an axis of times up to ``longest`` ps, and its size in ps."""
    return next(((unit, size) for unit, size in (("µs", 1e6), ("ns", 1e3)) if longest >= 2 * size), ("ps", 1.0))
