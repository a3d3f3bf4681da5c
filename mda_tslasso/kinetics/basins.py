"""The basins of two coordinates together, which neither may show alone."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import gaussian_filter

from .._arrays import FloatArray, IntArray
from ..manifold.connectivity import wrapped
from ..thresholds import CORE_HEIGHT, MIN_STATE_SHARE
from .correlation import inefficiency
from .states import NO_CORE, Partition, cells_of
from .timeline import Timeline

_N_BINS = 48
#: Two peaks on a surface are two basins if the pass between them is this share of the lower one.
_PASS = 0.75
_SIGMAS = 4.0
#: A known well is told from this share on. A bias is run to find such rare ones.
_KNOWN_WELL = 0.005
_NEIGHBORS = [(a, b) for a in (-1, 0, 1) for b in (-1, 0, 1) if a or b]
Namer = Callable[[float, float], str]


def surface_basins(
    values: FloatArray, weights: FloatArray | None, period: float, timeline: Timeline, name_of: Namer | None = None
) -> Partition | None:
    """For two angles ``(2, n)`` in the timeline's order. None if there is only one basin.

    Peaks that ``name_of`` gives different names are wells that are known to exist, and need not stand out of the noise.
    """
    middles = period * ((np.arange(_N_BINS) + 0.5) / _N_BINS - 0.5)
    names = [name_of(a, b) if name_of else "" for a in middles for b in middles]
    cells = cells_of(values, period, _N_BINS)
    weights = np.ones(len(cells)) if weights is None else weights
    width = float(np.clip(5 * len(cells) ** (-1 / 6), 1.0, 2.0))
    counts, squares = (
        np.bincount(cells, amounts, _N_BINS**2).reshape(_N_BINS, -1) for amounts in (weights, weights**2)
    )
    density = gaussian_filter(counts, width, mode="wrap").ravel()
    variance = gaussian_filter(squares, width / np.sqrt(2), mode="wrap").ravel() / (4 * np.pi * width**2)

    peaks = _flood(density, variance, counts.ravel() / counts.sum(), names)
    if timeline.ordered and len(np.unique(peaks)) > 1:
        # As for one coordinate, frames that are correlated within a basin count for less than one each.
        offsets = [
            wrapped(axis_bins - peak[cells], np.array(_N_BINS))
            for axis_bins, peak in zip(np.divmod(cells, _N_BINS), np.divmod(peaks, _N_BINS), strict=True)
        ]
        steps = max(inefficiency(offset - offset.mean()) for offset in offsets)
        peaks = _flood(density, steps * variance, counts.ravel() / counts.sum(), names)
    tops, basins = np.unique(peaks, return_inverse=True)
    if len(tops) < 2:
        return None
    centers = period * ((np.transpose(np.divmod(tops, _N_BINS)) + 0.5) / _N_BINS - 0.5)
    cores = np.where(density > CORE_HEIGHT * density[peaks], basins, NO_CORE)
    return Partition(-period / 2, period / _N_BINS, period, centers, basins.astype(np.int8), cores.astype(np.int8))


def _flood(density: FloatArray, variance: FloatArray, shares: FloatArray, names: list[str]) -> IntArray:
    """The peak of each cell. Cells are taken from the top down, and a peak that is not distinct joins its neighbour."""
    peak_of, merged_into, held = dict[int, int](), dict[int, int](), np.zeros(len(density))

    def top(peak: int) -> int:
        while peak in merged_into:
            peak = merged_into[peak]
        return peak

    passes = []
    for cell in np.argsort(-density, kind="stable").tolist():
        row, column = divmod(cell, _N_BINS)
        near = [(row + a) % _N_BINS * _N_BINS + (column + b) % _N_BINS for a, b in _NEIGHBORS]
        near = sorted((other for other in near if other in peak_of), key=lambda other: -density[other])
        peak_of[cell] = peak_of[near[0]] if near else cell
        held[peak_of[cell]] += shares[cell]
        passes += [(cell, peak_of[cell], peak_of[other]) for other in near if peak_of[other] != peak_of[cell]]
    for cell, first, second in passes:
        lower, higher = sorted((top(first), top(second)), key=density.__getitem__)
        is_known = names[lower] != names[higher]
        noise = 0 if is_known else np.sqrt(variance[lower] + variance[cell])
        is_shallow = density[cell] > _PASS * density[lower] or density[lower] - density[cell] < _SIGMAS * noise
        if lower != higher and (is_shallow or held[lower] < (_KNOWN_WELL if is_known else MIN_STATE_SHARE)):
            merged_into[lower] = higher
            held[higher] += held[lower]
    return np.array([top(peak_of[cell]) for cell in range(len(density))])
