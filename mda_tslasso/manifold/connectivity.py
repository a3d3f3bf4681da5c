"""Data that are no manifold: unconnected basins, whose jumps local tangents cannot see, and thin curves."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._arrays import BoolArray, FloatArray, IntArray
from .kernels import nearest_neighbors
from .path import group_leaders
from .sampling import spread, spread_rows

MAX_BASIN_POINTS = 2500
_N_NEIGHBORS = 20
_MIN_SHARE = 0.02
_MAX_PIECES = 12
_CLEAR_MARGIN = 0.25


@dataclass(frozen=True)
class Basins:
    """The pieces of the data, and how clearly each function tells each two apart."""

    shares: FloatArray  #: of each piece, largest first
    rows: IntArray  #: the rows that were looked at and are in a piece, in order
    visits: IntArray  #: the piece of each of those
    margins: FloatArray  #: (n_pairs, p) the gap between two pieces' values over their spread; 0 if they overlap

    def crossings(self, runs: IntArray) -> int:
        """How often the divide that is jumped least is jumped within a run, given the run of every row."""
        n_pieces, within = len(self.shares), np.diff(runs[self.rows]) == 0
        steps = np.bincount((self.visits[:-1] * n_pieces + self.visits[1:])[within], minlength=n_pieces**2)
        steps = steps.reshape(n_pieces, n_pieces)
        sides = np.array(list(product((0, 1), repeat=n_pieces)))[1:-1]
        return int(np.sum((sides @ (steps + steps.T)) * (1 - sides), axis=1).min())

    def separators(self, groups: IntArray) -> list[int]:
        """The clearest function of each group that tells some pieces apart, clearest first."""
        best = self.margins.max(axis=0, initial=0)
        ranked = np.argsort(-best, kind="stable")[: np.count_nonzero(best)]
        return group_leaders(ranked, groups)

    def completed(self, functions: tuple[int, ...], groups: IntArray) -> tuple[int, ...]:
        """``functions``, and for any two pieces that they do not clearly tell apart, the one that does best."""
        chosen = list(functions)
        taken = np.isin(groups, groups[chosen])
        for margins in self.margins:
            if margins[taken].max(initial=0) < min(_CLEAR_MARGIN, margins.max() / 2):
                chosen.append(int(np.argmax(margins)))
                taken |= groups == groups[chosen[-1]]
        return tuple(sorted(chosen))


def find_basins(
    points: FloatArray,
    weights: FloatArray,
    values: Callable[[IntArray], FloatArray],
    periods: FloatArray,
    max_points: int = MAX_BASIN_POINTS,
) -> Basins:
    """Pieces of the mutual nearest-neighbour graph. ``values(rows)`` gives the dictionary's, ``(len(rows), p)``."""
    rows, weights = spread(weights, max_points)
    n_rows = len(rows)
    nearest = nearest_neighbors(points[rows], np.arange(n_rows), min(_N_NEIGHBORS, n_rows - 1))[1]
    links = sparse.csr_matrix(
        (np.ones(nearest.size), nearest.ravel(), np.arange(n_rows + 1) * nearest.shape[1]), shape=(n_rows, n_rows)
    )
    # Mutual, so that a stray point between two pieces does not join them.
    piece = connected_components(links.multiply(links.T), directed=False)[1]
    shares, sizes = np.bincount(piece, weights) / weights.sum(), np.bincount(piece)
    large = [k for k in np.argsort(-shares)[:_MAX_PIECES] if shares[k] >= _MIN_SHARE and sizes[k] > _N_NEIGHBORS / 2]
    if len(large) < 2:
        return Basins(np.ones(1), rows[:0], rows[:0], np.empty((0, len(periods))))

    table = values(rows)
    spans = [_span(table[piece == k], periods) for k in large]
    margins = np.array([_margin(a, b, periods) for a, b in combinations(spans, 2)])
    visits = np.argmax(piece[np.isin(piece, large), None] == large, axis=1)
    return Basins(shares[large] / shares[large].sum(), rows[np.isin(piece, large)], visits, margins)


def centered(values: FloatArray, periods: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The mean of each column, circular where ``periods`` is not zero, and the deviations from it."""
    mean, periodic = values.mean(axis=0, dtype=float), periods > 0
    turn = 2 * np.pi / periods[periodic]
    mean[periodic] = np.angle(np.exp(1j * turn * values[:, periodic]).sum(axis=0)) / turn
    return mean, wrapped(values - mean, periods)


def wrapped(differences: FloatArray, periods: FloatArray) -> FloatArray:
    return differences - periods * np.rint(differences / np.where(periods > 0, periods, 1))


def _span(values: FloatArray, periods: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Middle and half-width of the range that holds nearly all of each column."""
    mean, deviations = centered(values, periods)
    low, high = np.quantile(deviations, [0.005, 0.995], axis=0)
    return mean + (low + high) / 2, (high - low) / 2


def _margin(a: tuple[FloatArray, FloatArray], b: tuple[FloatArray, FloatArray], periods: FloatArray) -> FloatArray:
    widths = a[1] + b[1]
    gap = np.abs(wrapped(a[0] - b[0], periods)) - widths
    # The floor keeps rounding noise in a constant function from passing for a gap.
    return np.maximum(gap / (widths + 1e-3 * (periods + np.abs(a[0]) + np.abs(b[0])) + 1e-300), 0)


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
