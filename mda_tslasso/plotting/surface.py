"""A free energy, smoothed: a curve with its errors, or a contour map."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy.ndimage import gaussian_filter

from .._arrays import FloatArray
from ..records.free_energy import FreeEnergy
from ..records.record import Record
from .style import color_of, label_axis, name_of, open_frame, styled, write_message

_FINER = 4  # drawn points to a bin
_SMOOTHING = 0.75  # bins


def plot_surface(record: Record, ax: Axes, surface: FreeEnergy, **style: Any) -> None:
    if not record.timeline.ordered:
        ax.set_title("The frames have no time order, so sampling is not checked", fontsize="small")
    elif not surface.sampled:
        names = " and ".join(map(name_of, surface.coordinates))
        return write_message(ax, f"No free energy along {names}:\nthe run did not go back and forth often enough.")
    energy, places = _smoothed(surface)
    limits = [
        (round(centers[0] - (centers[1] - centers[0]) / 2, 6), round(centers[-1] + (centers[1] - centers[0]) / 2, 6))
        for centers in surface.centers
    ]
    label = f"Free energy ({surface.unit})"
    if energy.ndim == 1:
        line = ax.plot(places[0], energy, **styled(style, color=color_of(record, surface.coordinates[0])))[0]
        errors = np.interp(places[0], surface.centers[0], np.nan_to_num(surface.errors, nan=np.nanmax(surface.errors)))
        ax.fill_between(places[0], energy - errors, energy + errors, color=line.get_color(), alpha=0.2, linewidth=0)
        ax.set(ylabel=label, ylim=(0, max(1.1 * np.nanmax(energy), 2 * surface.kt)))
        open_frame(ax)
    else:
        levels = MaxNLocator(9).tick_values(0, max(np.nanmax(energy), surface.kt))
        filled = ax.contourf(*places, energy.T, **styled(style, levels=levels, cmap="viridis"))
        ax.contour(*places, energy.T, filled.levels, colors="black", linewidths=0.3)
        ax.figure.colorbar(filled, ax=ax, label=label)
        ax.set_box_aspect(1)
        ax.set_ylim(limits[1])
        label_axis(ax.yaxis, surface.coordinates[1], limits[1])
    ax.set_xlim(limits[0])
    label_axis(ax.xaxis, surface.coordinates[0], limits[0])
    return None


def _smoothed(surface: FreeEnergy) -> tuple[FloatArray, list[FloatArray]]:
    """Return the free energy on a finer grid, with NaN where few of the bins nearby were visited."""
    modes = ["wrap" if c.period else "nearest" for c in surface.coordinates]

    def blurred(table: FloatArray) -> FloatArray:
        return gaussian_filter(np.kron(table, np.ones((_FINER,) * table.ndim)), _SMOOTHING * _FINER, mode=modes)

    density = blurred(np.exp(-surface.values / surface.kt))
    visited = blurred(np.isfinite(surface.values)) > 0.35
    energy = np.where(visited, surface.kt * np.log(density.max() / np.maximum(density, 1e-300)), np.nan)
    offsets = (np.arange(_FINER) + 0.5) / _FINER - 0.5
    return energy, [(centers[:, None] + (centers[1] - centers[0]) * offsets).ravel() for centers in surface.centers]
