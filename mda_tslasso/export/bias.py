"""The bias that every engine is given: its hills, its grid and its walls."""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .._arrays import FloatArray
from ..coordinates.coordinate import ANGSTROM, Coordinate
from ..coordinates.kinds import kind_of
from ..coordinates.kinds.primitives import DeviationDifference
from ..geometry.superposition import rms_length, superposed
from ..records.free_energy import KJ_PER_MOL_KELVIN
from ..records.lookup import values_of
from ..records.record import Record
from .periodic import ways_out

#: Starting values for well-tempered metadynamics: a hill of half kT every 500 steps.
HILL_HEIGHT_KT, PACE, BIAS_FACTOR = 0.5, 500, 10
WALL_STIFFNESS = 20.0  # kJ/mol/Å²
#: A ligand may go this many Å beyond where it sits, which is enough to lose touch with most pockets.
_UNBINDING_RANGE = 20.0
_BEYOND_WALL = 5.0  # Å; at WALL_STIFFNESS, a hundred kT
_BINS_PER_WIDTH, _MAX_GRID_POINTS = 3, 4_000_000


class Extent(NamedTuple):
    """Where a biased coordinate may go, in its own unit."""

    width: float  #: of a hill
    low: float
    high: float
    walls: tuple[float | None, float | None]  #: what keeps a length between those, at either end


def extent_of(record: Record, coordinate: Coordinate) -> Extent:
    values = values_of(record, coordinate)
    is_measured = np.isfinite(values)
    values, weights = values[is_measured], None if record.weights is None else record.weights[is_measured]
    width = hill_width(values, weights, coordinate.period)
    lowest, highest = kind_of(coordinate).limits
    if coordinate.unit != ANGSTROM:
        return Extent(width if coordinate.unit else max(width, 0.01), lowest, highest, (None, None))
    if isinstance(primitive := kind_of(coordinate).primitive(coordinate), DeviationDifference):
        # It can never pass the RMSD between its two references, so it needs no wall.
        first, second = (term.reference for term in primitive)
        reach = float(rms_length(superposed(first, second) - second)) + width
        return Extent(width, -reach, reach, (None, None))
    # A bias pushes a length beyond what was seen, so that range is widened by itself on either side.
    margin = float(np.ptp(values)) + 5 * width
    lower, upper = float(values.min()) - margin, float(values.max()) + margin
    if ways_out(record, coordinate) and not np.isinf(lowest):
        near = values[values < values.min() + 4]
        width, upper = max(float(near.std()), 0.35), float(np.median(near)) + _UNBINDING_RANGE
        # Past half the box, the ligand would be nearer to another image of its pocket.
        upper = min(upper, max(0.45 * record.box_width, float(near.max())) if record.box_width else np.inf)
    upper = max(upper, float(values.max()) + width)  # a wall inside what the run visited would undo that motion
    walls = (lower if np.isinf(lowest) else None, upper)
    high = upper + _BEYOND_WALL
    return Extent(width, lower - _BEYOND_WALL if np.isinf(lowest) else lowest, high, walls)


def grid_bins(extents: list[Extent]) -> list[int]:
    """Return the bins of a grid for the bias along each coordinate; none if it would be too large."""
    bins = [math.ceil((extent.high - extent.low) * _BINS_PER_WIDTH / extent.width) for extent in extents]
    return bins if math.prod(bins) <= _MAX_GRID_POINTS else []


def hill_height(temperature: float) -> float:
    """Return the height of a hill, in kJ/mol."""
    return HILL_HEIGHT_KT * KJ_PER_MOL_KELVIN * temperature


def hill_width(values: FloatArray, weights: FloatArray | None, period: float | None) -> float:
    """Return a hill's width: the standard deviation of the tallest peak if periodic, and otherwise half of that."""
    n_bins = int(np.clip(2 * np.sqrt(len(values)), 20, 180))
    counts, edges = np.histogram(values, n_bins, (-period / 2, period / 2) if period else None, weights=weights)
    density = gaussian_filter1d(counts.astype(float), 1, mode="wrap" if period else "constant")
    high = np.roll(np.append(density, [] if period else [0]), -np.argmax(density)) > density.max() / 2
    breadth = len(high) if high.all() else np.argmin(high) + np.argmin(high[::-1])
    deviation = breadth * (edges[1] - edges[0]) / 2.355
    # A free rotor has no peak, and hills as wide as its distribution would resolve nothing.
    return float(min(deviation, period / 18) if period else deviation / 2)
