"""A few distances between atoms, to stand beside the collective coordinates."""

import numpy as np

from .._arrays import FloatArray, IntArray
from ..parts.rigid import mobility_against
from ..trajectory.boxes import pair_lengths

_MAX_POINTS = 90
_N_ROUNDS, _PER_ROUND = 12, 6


def informative_pairs(x: FloatArray, points: IntArray) -> IntArray:
    """Choose the pairs ``(k, 2)`` of ``points`` whose distances best predict the others; or all, if they are few."""
    if len(points) > _MAX_POINTS:
        moves = mobility_against(x[:, points], np.arange(len(points)))
        points = np.array([run[np.argmax(moves[np.isin(points, run)])] for run in np.array_split(points, _MAX_POINTS)])
    pairs = points[np.transpose(np.triu_indices(len(points), 1))]
    if len(pairs) <= _N_ROUNDS * _PER_ROUND:
        return pairs
    table = pair_lengths(x, pairs)
    table -= table.mean(axis=1, keepdims=True)
    variances, axes = np.linalg.eigh(table.T @ table)
    # Each distance in the leading components of them all, which is where it has anything to say about the others.
    loadings, variances = table @ axes[:, -20:], np.maximum(variances[-20:], 0)
    squares, shape = np.sum(table**2, axis=1), np.diag(np.sqrt(variances))
    chosen: list[int] = []
    for _ in range(_N_ROUNDS):
        scores = np.sum((loadings @ shape) ** 2, axis=1) / np.maximum(squares, 1e-3 * squares.mean() + 1e-12)
        scores[chosen] = 0
        best = np.argsort(-scores)[:_PER_ROUND]
        chosen += best.tolist()
        direction = loadings[best[0]] / max(np.linalg.norm(loadings[best[0]]), 1e-12)
        shape -= np.outer(direction, direction @ shape)
    return pairs[np.unique(chosen)]
