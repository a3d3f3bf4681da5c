"""Recognising data that are one thin curve."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._types import BoolArray, FloatArray, IntArray
from .kernels import nearest_neighbors
from .sampling import spread_rows


def is_thin_curve(points: FloatArray) -> bool:
    """Whether the rows trace one path that never comes back, so that they sample no manifold.

    Then a point's nearest neighbour is next to it in order, or, if the rows are shuffled, its two nearest
    neighbours lie on either side of it.
    """
    probes = spread_rows(len(points), 200)
    nearest, between = _two_nearest(points, probes)
    if np.mean(np.abs(nearest[:, 0] - probes) <= 2) > 0.75:
        return True
    if between.mean() <= 0.75:
        return False
    # The points of a regular grid lie between their neighbours too, but on many short lines.
    rows = np.arange(min(len(points), 10_000))
    nearest, between = _two_nearest(points[spread_rows(len(points), len(rows))], rows)
    ends = rows[between].repeat(2), nearest[between].ravel()
    links = sparse.csr_matrix((np.ones(len(ends[0])), ends), shape=(len(rows), len(rows)))
    return bool(np.bincount(connected_components(links, directed=False)[1]).max() > 0.1 * len(rows))


def _two_nearest(points: FloatArray, rows: IntArray) -> tuple[IntArray, BoolArray]:
    """The two nearest neighbours of each of ``rows``, and whether it lies between them."""
    distances, nearest = nearest_neighbors(points, rows, 2)
    steps = points[nearest] - points[rows, None]
    return nearest, np.sum(steps[:, 0] * steps[:, 1], axis=1) < -0.5 * distances.prod(axis=1)
