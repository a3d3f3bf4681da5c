"""Which rows of the data a stage looks at."""

import numpy as np

from .._arrays import FloatArray, IntArray

_GOLDEN = (5**0.5 - 1) / 2


def spread(weights: FloatArray, limit: int | None) -> tuple[IntArray, FloatArray]:
    """At most ``limit`` rows that stand for all, in order, and the weight that each then carries.

    One row is taken from each of ``limit`` stretches of equal weight. Its place in the stretch varies,
    so that a period in the data (interleaved walkers, a grid) cannot fall in step with the stride.
    """
    rows = np.flatnonzero(weights > 0)
    if limit is None or len(rows) <= limit:
        return rows, weights[rows]
    if np.ptp(weights[rows]) == 0:
        edges = np.arange(limit + 1) * len(rows) // limit
        offsets = (np.arange(limit) * _GOLDEN % 1 * np.diff(edges)).astype(int)
        return rows[edges[:-1] + offsets], np.ones(limit)
    total = np.cumsum(weights[rows])
    marks = (np.arange(limit) + np.arange(limit) * _GOLDEN % 1) * total[-1] / limit
    hits, counts = np.unique(np.searchsorted(total, marks, side="right"), return_counts=True)
    return rows[hits], counts.astype(float)


def spread_rows(n_rows: int, limit: int) -> IntArray:
    """The rows that :func:`spread` takes when all weigh the same."""
    return spread(np.ones(n_rows), limit)[0]


def effective_size(weights: FloatArray) -> FloatArray:
    """Kish's effective number of points, along the last axis."""
    squares = np.einsum("...i,...i->...", weights, weights)
    return weights.sum(axis=-1) ** 2 / np.maximum(squares, np.finfo(weights.dtype).tiny)


def draw_replicates(weights: FloatArray, n_samples: int, n_replicates: int, rng: np.random.Generator) -> IntArray:
    """The rows of each replicate, shape ``(n_replicates, n_samples)``.

    Small data are drawn with replacement: subsets would be nearly the same, and agree for that reason.
    """
    n_rows = len(weights)
    if np.ptp(weights) > 0:
        return rng.choice(n_rows, (n_replicates, n_samples), p=weights / weights.sum())
    replace = n_rows < 4 * n_samples
    return np.array([rng.choice(n_rows, n_samples, replace=replace) for _ in range(n_replicates)])


def even_places(n_places: int, limit: int = 400) -> IntArray:
    """Up to ``limit`` places from the first to the last, which are the same when counted from the end."""
    half = np.rint(np.linspace(0, n_places - 1, min(n_places, limit))[: (limit + 1) // 2]).astype(int)
    return np.union1d(half, n_places - 1 - half)
