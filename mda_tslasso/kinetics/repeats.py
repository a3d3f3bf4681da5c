"""Frames that are no new evidence: a run that was given twice, and runs that were joined end to end."""

import numpy as np
from scipy import ndimage, special
from scipy.spatial import cKDTree

from .._arrays import BoolArray, FloatArray, IntArray
from ..manifold.sampling import spread_rows
from .timeline import Timeline

#: Å; files round positions to 0.01 Å at worst.
_SAME_LENGTH = 0.03
_N_PROBES = 24
_LEAST_STRETCH = 5


def repeated_rows(lengths: FloatArray) -> BoolArray:
    """Mark the frames that replay earlier ones in order, given some distances ``(n_frames, k)`` in the molecule.

    Distances do not change with a fit, so a fitted copy of a run is found too.
    """
    repeated = np.zeros(len(lengths), dtype=bool)
    usual_step = np.median(np.abs(np.diff(lengths[:2000], axis=0)).max(axis=1)) if len(lengths) > 1 else 0
    tolerance = min(_SAME_LENGTH, usual_step / 3)
    if not any(_has_twin(lengths, row, tolerance) for row in spread_rows(len(lengths), _N_PROBES)):
        return repeated
    gaps, near = cKDTree(lengths).query(lengths, 12, p=np.inf, distance_upper_bound=tolerance)
    rows = np.arange(len(lengths))
    gaps[near >= rows[:, None] - 2] = np.inf
    # The original is the first of the nearest; a small molecule has other frames within the tolerance by chance.
    is_nearest = gaps <= 3 * gaps.min(axis=1, keepdims=True) + 1e-4
    originals = np.where(is_nearest & np.isfinite(gaps), near, rows[:, None]).min(axis=1)
    advances, replays = np.diff(originals), originals < rows
    in_step = replays[:-2] & replays[1:-1] & replays[2:] & (advances[:-1] > 0) & (advances[:-1] == advances[1:])
    lasting = ndimage.binary_opening(in_step, np.ones(_LEAST_STRETCH - 2))
    repeated[1:-1] = lasting
    return ndimage.binary_dilation(repeated) & replays


def _has_twin(lengths: FloatArray, row: int, tolerance: float) -> bool:
    alike = np.flatnonzero(np.abs(lengths[: max(row - 2, 0), 0] - lengths[row, 0]) < tolerance)
    return bool((np.abs(lengths[alike] - lengths[row]).max(axis=1) < tolerance).any())


def join_period(labels: IntArray, timeline: Timeline) -> int:
    """Return the length of the runs, if a series changes state only at the joins of equal runs; otherwise zero."""
    changes = np.flatnonzero((labels[1:] != labels[:-1]) & ~timeline.starts[1:]) + 1
    if timeline.runs[-1] or not 3 <= len(changes) <= 1000:
        return 0
    periods = np.unique(np.diff(changes, prepend=0))[::-1]
    for period in periods[(periods >= 20) & (len(labels) % periods <= 1)].tolist():
        on_time = np.sum(changes % period == 0)
        # One of them set the period, and is no evidence for it.
        chance = special.bdtrc(on_time - 2, len(changes) - 1, 1 / period) if on_time > 2 else 1
        if on_time >= 0.7 * len(changes) and chance < 1e-3:
            return period
    return 0
