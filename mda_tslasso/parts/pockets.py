"""Where a ligand or a further chain touches its host. ``x`` has all the kept atoms in a sample of frames."""

import numpy as np
from scipy.spatial.distance import cdist

from .._arrays import BoolArray, FloatArray, IntArray, blocks, for_each
from ..geometry.superposition import rms_length, superposed

_MAX_PAIRS = 60


def within_bounds(points: FloatArray, others: FloatArray, reach: float) -> BoolArray:
    """Mark the points ``(..., n, 3)`` that are in the box around the others, with ``reach`` to spare."""
    inside = np.ones(points.shape[:-1], dtype=bool)
    for axis in range(3):
        ours, theirs = points[..., axis], others[..., axis]
        inside &= ours > theirs.min(axis=-1, keepdims=True) - reach
        inside &= ours < theirs.max(axis=-1, keepdims=True) + reach
    return inside


def surround(points: FloatArray, center: FloatArray) -> bool:
    """Return whether the points lie further round ``center`` than a flat wall that touches it would.

    Over the half of all directions that such a wall fills, the mean unit vector has a length of one half.
    """
    offsets = points - center
    directions = offsets / np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True), 1e-9)
    return bool(np.linalg.norm(directions.mean(axis=0)) < 0.5)


def count_contacts(x: FloatArray, guest: IntArray, host: IntArray, reach: float) -> tuple[IntArray, IntArray]:
    """Count the host's points near the guest in each frame, and the frames in which each point is near."""
    guests, hosts = x.take(guest, axis=1), x.take(host, axis=1)
    near = within_bounds(hosts, guests, reach)

    def narrow_down(frames: slice) -> None:
        for ours, theirs, row in zip(guests[frames], hosts[frames], near[frames], strict=True):
            row[row] = cdist(ours, theirs[row], "sqeuclidean").min(axis=0) < reach**2

    for_each(narrow_down, blocks(len(x), len(guest) * len(host)))
    return near.sum(axis=1), near.sum(axis=0)


def lasting_pairs(x: FloatArray, guest: IntArray, host: IntArray, reach: float) -> tuple[IntArray, FloatArray]:
    """Return the pairs that touch on average in these frames, with their mean lengths.

    Each point of the host keeps only its nearest partner, and the guest likewise, since engines pay for every pair.
    """
    host = host[count_contacts(x, guest, host, reach)[1] > 0]
    if not len(host):
        return np.empty((0, 2), dtype=int), np.empty(0)
    lengths = np.mean([cdist(frame[guest], frame[host]) for frame in x], axis=0)
    nearest = (lengths == lengths.min(axis=0)) | (lengths == lengths.min(axis=1, keepdims=True))
    rows, columns = np.nonzero(nearest & (lengths < reach))
    kept = np.sort(np.argsort(lengths[rows, columns], kind="stable")[:_MAX_PAIRS])
    return np.column_stack([guest[rows], host[columns]])[kept], lengths[rows, columns][kept]


def image_leaps(x: FloatArray, guest: IntArray, anchor: IntArray, touching: BoolArray) -> BoolArray:
    """Mark the frames in which a guest is a periodic image of itself: far from its place, but not turned.

    ``anchor`` is what the frames are fitted on. A guest that really leaves either turns, or is seen on its way.
    """
    none = np.zeros(len(x), dtype=bool)
    if touching.all():
        return none
    if not touching.any():
        # With no site to go by, its place is where it is most of the time.
        spans = np.linalg.norm(x[:, guest].mean(axis=1) - x[:, anchor].mean(axis=1), axis=1)
        touching = np.abs(spans - np.sort(spans)[len(spans) // 2]) < 4
    both = np.concatenate([guest, anchor])
    fitted = superposed(x[:, both], x[np.argmax(touching), both], slice(len(guest), None))[:, : len(guest)]
    offsets = fitted - np.median(fitted[touching], axis=0)
    shifts = np.linalg.norm(offsets.mean(axis=1), axis=1)
    away = shifts > 8
    size = rms_length(fitted[0] - fitted[0].mean(axis=0))
    unturned = rms_length(offsets - offsets.mean(axis=1, keepdims=True)) < 0.35 * size
    changes = np.abs(np.diff(shifts))[np.diff(away)]
    is_leap = len(changes) and np.median(changes) > 15 and np.mean(unturned[away]) > 0.9
    return away if is_leap else none
