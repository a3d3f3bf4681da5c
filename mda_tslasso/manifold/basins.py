"""Data in unconnected pieces. Tangent spaces are local, so the lasso cannot see the jump between them."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._types import FloatArray, IntArray
from .kernels import nearest_neighbors
from .path import group_leaders
from .sampling import spread

_MAX_POINTS = 2500
_N_NEIGHBORS = 20
_MIN_SHARE = 0.02
_MAX_PIECES = 12
_CLEAR_MARGIN = 0.25


@dataclass(frozen=True)
class Basins:
    """The pieces of the data, and how clearly each function tells each two apart."""

    shares: FloatArray  #: of each piece, largest first
    crossings: int  #: how often consecutive rows jump the divide that is jumped least
    margins: FloatArray  #: (n_pairs, p) the gap between two pieces' values over their spread; 0 if they overlap

    def separators(self, groups: IntArray) -> list[int]:
        """The clearest function of each group that tells some pieces apart, clearest first."""
        best = self.margins.max(axis=0, initial=0)
        ranked = np.argsort(-best, kind="stable")[: np.count_nonzero(best)]
        return group_leaders(ranked, groups)

    def completed(self, functions: tuple[int, ...], groups: IntArray) -> tuple[int, ...]:
        """``functions``, and for any two pieces that they do not clearly tell apart, the one that does best."""
        chosen = list(functions)
        for margins in self.margins:
            if margins[np.isin(groups, groups[chosen])].max(initial=0) < min(_CLEAR_MARGIN, margins.max() / 2):
                chosen.append(int(np.argmax(margins)))
        return tuple(sorted(chosen))


def find_basins(
    points: FloatArray, weights: FloatArray, values: Callable[[IntArray], FloatArray], periods: FloatArray
) -> Basins:
    """Pieces of the mutual nearest-neighbour graph. ``values(rows)`` gives the dictionary's, ``(len(rows), p)``."""
    rows, weights = spread(weights, _MAX_POINTS)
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
        return Basins(np.ones(1), 0, np.empty((0, len(periods))))

    table = values(rows)
    spans = [_span(table[piece == k], periods) for k in large]
    margins = np.array([_margin(a, b, periods) for a, b in combinations(spans, 2)])
    visits = np.argmax(piece[np.isin(piece, large), None] == large, axis=1)
    # The bits of a number say on which side of a divide each piece lies.
    crossings = min(np.count_nonzero(np.diff(sides >> visits & 1)) for sides in range(1, 2 ** (len(large) - 1)))
    return Basins(shares[large] / shares[large].sum(), int(crossings), margins)


def centered(values: FloatArray, periods: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The mean of each column, circular where ``periods`` is not zero, and the deviations from it."""
    turn = 2 * np.pi / np.where(periods > 0, periods, 1)
    mean = np.where(periods > 0, np.angle(np.exp(1j * turn * values).sum(axis=0)) / turn, values.mean(axis=0))
    return mean, _wrapped(values - mean, periods)


def _wrapped(differences: FloatArray, periods: FloatArray) -> FloatArray:
    return differences - periods * np.round(differences / np.where(periods > 0, periods, 1))


def _span(values: FloatArray, periods: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Middle and half-width of the range that holds nearly all of each column."""
    mean, deviations = centered(values, periods)
    low, high = np.quantile(deviations, [0.005, 0.995], axis=0)
    return mean + (low + high) / 2, (high - low) / 2


def _margin(a: tuple[FloatArray, FloatArray], b: tuple[FloatArray, FloatArray], periods: FloatArray) -> FloatArray:
    widths = a[1] + b[1]
    gap = np.abs(_wrapped(a[0] - b[0], periods)) - widths
    # The floor keeps rounding noise in a constant function from passing for a gap.
    return np.maximum(gap / (widths + 1e-3 * (periods + np.abs(a[0]) + np.abs(b[0])) + 1e-300), 0)
