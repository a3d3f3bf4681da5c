"""The chosen coordinates over the trajectory: embedding, free energy and time series."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from scipy.ndimage import gaussian_filter

from .._arrays import FloatArray
from ..coordinates.coordinate import Coordinate, axis_label
from ..errors import InputError
from ..export.engines import require_selected
from ..manifold.sampling import effective_size, spread_rows
from .style import color_of, columns, literal, open_frame, short_label

if TYPE_CHECKING:
    from ..results.results import TSLassoResults

_MAX_DOTS = 20_000
_FREE_ENERGY = "Free energy (kT)"


def embedding(results: TSLassoResults, ax: Axes, places: FloatArray, name: str, coordinate: Any) -> None:
    """``places`` has a row for each fitted frame."""
    size = float(np.clip(20_000 / len(places), 3, 25))
    x, y = places[:, 0], places[:, 1] if places.shape[1] > 1 else np.zeros(len(places))
    if results.selected:
        column = columns(results, [coordinate])[0]
        chosen, values = results.selected[column], results.timeseries[results.fit_rows, column]
        low, high = _limits(chosen, values)
        colors = "twilight_shifted" if chosen.period else "viridis"
        dots = ax.scatter(x, y, size, values, cmap=colors, vmin=low, vmax=high, linewidths=0, rasterized=True)
        _label(ax.figure.colorbar(dots, ax=ax).ax.yaxis, chosen, values)
    else:
        ax.scatter(x, y, size, "0.4", linewidths=0, rasterized=True)
    ax.set(xlabel=f"{name} 1", ylabel=f"{name} 2")
    open_frame(ax)


def free_energy(results: TSLassoResults, ax: Axes, coordinates: Any) -> None:
    require_selected(results, "plot")
    shown = list(range(min(results.dimension, 2))) if coordinates is None else columns(results, coordinates)
    if len(shown) > 2:
        raise InputError("A free-energy plot shows one or two coordinates. Name at most two.")
    chosen, values = [results.selected[k] for k in shown], results.timeseries[:, shown]
    weights = np.ones(len(values)) if results.weights is None else results.weights
    n_bins = int(np.clip(effective_size(weights) ** (0.45 if len(shown) == 2 else 0.5), 16, 90))
    limits = [_limits(c, column) for c, column in zip(chosen, values.T, strict=True)]
    counts, edges = np.histogramdd(values, n_bins, limits, weights=weights)
    modes = ["wrap" if c.period else "nearest" for c in chosen]
    density = gaussian_filter(counts, 0.7, mode=modes)
    # Where smoothing has spread less than a fifth of a frame, nothing is known.
    visited = gaussian_filter(np.histogramdd(values[weights > 0], edges)[0], 0.7, mode=modes) > 0.2
    energy = np.where(visited, np.log(density.max() / np.maximum(density, 1e-300)), np.nan)

    if len(shown) == 1:
        ax.plot((edges[0][1:] + edges[0][:-1]) / 2, energy, color=color_of(results, chosen[0]))
        ax.set(ylabel=_FREE_ENERGY, ylim=(0, max(1.05 * np.nanmax(energy), 2)))
        open_frame(ax)
    else:
        mesh = ax.pcolormesh(edges[0], edges[1], energy.T, cmap="viridis", vmin=0, rasterized=True)
        ax.figure.colorbar(mesh, ax=ax, label=_FREE_ENERGY)
        ax.set_box_aspect(1)
        _label(ax.yaxis, chosen[1], values[:, 1])
    _label(ax.xaxis, chosen[0], values[:, 0])
    ax.set_xlim(limits[0])


def timeseries(results: TSLassoResults, ax: Axes, coordinates: Any) -> None:
    require_selected(results, "plot")
    shown = list(range(results.dimension)) if coordinates is None else columns(results, coordinates)
    timed = bool(np.all(np.diff(results.times) > 0))
    rows = spread_rows(len(results.frames), _MAX_DOTS)
    x = (results.times if timed else results.frames)[rows]
    size = float(np.clip(150 / np.sqrt(len(rows)), 1.5, 6))
    ticks: dict[float, str] = {}
    for lane, column in enumerate(shown):
        chosen, values = results.selected[column], results.timeseries[rows, column]
        color = color_of(results, chosen)
        if len(shown) == 1:
            _label(ax.yaxis, chosen, values)
        else:
            # Each coordinate gets a lane of its own, with the real values on its ticks.
            low, high = _limits(chosen, values)
            ticks.update({0.65 * share - lane: f"{low + share * (high - low):.3g}" for share in (0, 0.5, 1)})
            values = 0.65 * (values - low) / (high - low) - lane
            title = f"{short_label(chosen)} ({literal(chosen.unit)})" if chosen.unit else short_label(chosen)
            ax.text(0.01, 0.68 - lane, title, color=color, fontsize="small", transform=ax.get_yaxis_transform())
        ax.plot(x, values, ".", markersize=size, markeredgewidth=0, color=color, rasterized=True)
    if ticks:
        ax.set_yticks(list(ticks), [label.replace("-", "−") for label in ticks.values()], fontsize="x-small")
        ax.set_ylim(0.95 - len(shown), 0.85)
    ax.set_xlabel("Time (ps)" if timed else "Frame")
    ax.margins(x=0)
    open_frame(ax)


def _limits(coordinate: Coordinate, values: FloatArray) -> tuple[float, float]:
    low, high, period = float(values.min()), float(values.max()), coordinate.period
    if period:
        # A custom function may use any stretch of one period.
        start = -period / 2 if -period / 2 <= low <= high <= period / 2 else low
        return start, max(start + period, high)
    margin = 0.03 * (high - low) or 1.0
    return low - margin, high + margin


def _label(axis: Axis, coordinate: Coordinate, values: FloatArray) -> None:
    axis.set_label_text(literal(axis_label(coordinate)))
    if _limits(coordinate, values) == (-180, 180):
        axis.set_ticks([-180, -90, 0, 90, 180])
