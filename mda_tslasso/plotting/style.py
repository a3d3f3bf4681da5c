"""What the plots share: colours, labels, and reading their arguments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from numbers import Integral
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes

from ..coordinates.coordinate import Coordinate
from ..errors import InputError

if TYPE_CHECKING:
    from ..results.results import TSLassoResults

# Okabe and Ito's colours, which stay distinct under colour blindness.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
GREY = "#9a9a9a"


@contextmanager
def drawing_on(ax: Axes | None) -> Iterator[Axes]:
    """``ax``, or the Axes of a new figure, which is closed again if the plot fails."""
    if ax is not None:
        if not isinstance(ax, Axes):
            raise InputError(f"The first argument of a plot is a matplotlib Axes, not {ax!r}. Name the others.")
        yield ax
        return
    from matplotlib import pyplot

    figure, new = pyplot.subplots(layout="constrained")
    try:
        yield new
    except BaseException:
        pyplot.close(figure)
        raise


def literal(text: str) -> str:
    """So that a dollar sign in an atom's name does not start mathematics."""
    return text.replace("$", r"\$")


def short_label(coordinate: Coordinate) -> str:
    return literal(coordinate.label.removeprefix("distance ").removesuffix(f" ({coordinate.group})"))


def color_of(results: TSLassoResults, coordinate: Coordinate) -> str:
    """The colour of the chosen coordinate that this is, or shares a bond with; otherwise grey."""
    if coordinate in results.selected:
        return COLORS[results.selected.index(coordinate) % len(COLORS)]
    for chosen in results.selected:
        if coordinate.bond and coordinate.bond == chosen.bond:
            return color_of(results, chosen)
    return GREY


def columns(results: TSLassoResults, which: Any) -> list[int]:
    """Positions in ``selected``, given one or several of: a position, a Coordinate, a label."""
    known = {key: k for k, c in enumerate(results.selected) for key in (k, c, c.label)}
    items = which if isinstance(which, Sequence) and not isinstance(which, str) else [which]
    if not items or not all(isinstance(item, Integral | str | Coordinate) and item in known for item in items):
        options = ", ".join(f"{k} or {c.label!r}" for k, c in enumerate(results.selected))
        raise InputError(f"{which!r} does not name chosen coordinates. Use {options}.")
    return [known[item] for item in items]


def open_frame(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
