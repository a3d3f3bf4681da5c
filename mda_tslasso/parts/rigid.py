"""Sets of residues that keep their shape, grown from small seeds. ``x`` has a point for each residue."""

import numpy as np
from scipy.spatial.distance import cdist

from .._arrays import FloatArray, IntArray
from ..geometry.superposition import superposed

_SEED_SIZE = 10
_MAX_SEEDS = 60
_MAX_ROUNDS = 8
#: A residue belongs to a rigid set if its mobility is under three times the noise, kept within these limits in Å.
_LIMITS = (1.0, 2.0)


def mobility(fitted: FloatArray) -> FloatArray:
    """Return how far each residue moves in superposed frames, in Å.

    It is the RMSF, or half of the distance that 2% of the frames exceed, since RMSF alone hides a brief motion.
    """
    deviations = fitted - fitted.mean(axis=0)
    squares = np.einsum("fij,fij->fi", deviations, deviations)
    rank = len(squares) - 1 - max(1, round(0.02 * len(squares)))
    return np.sqrt(np.maximum(squares.mean(axis=0), np.partition(squares, rank, axis=0)[rank] / 4))


def mobility_against(x: FloatArray, anchor: IntArray) -> FloatArray:
    """Return the mobility of every residue, once the frames are fitted on the residues ``anchor``."""
    return mobility(superposed(x, x[len(x) // 2], anchor))


def rigidity_limit(x: FloatArray) -> float:
    """Return the mobility under which a residue is rigid. The noise is the lower quartile of the seeds' mobility."""
    shakes = [mobility_against(x[:, seed], np.arange(len(seed))).mean() for seed in _seeds(x[len(x) // 2], 20)]
    return float(np.clip(3 * np.quantile(shakes, 0.25), *_LIMITS))


def largest_rigid_set(x: FloatArray, limit: float) -> IntArray:
    """Return the most residues that all stay within ``limit`` when the frames are fitted on them."""
    best, reached = np.empty(0, dtype=int), np.zeros(x.shape[1], dtype=bool)
    for seed in _seeds(x[len(x) // 2], _MAX_SEEDS):
        if np.sum(~reached) < len(best) / 2:
            break
        # A seed within a set that was found would only lead to it again.
        if reached[seed].mean() < 0.5:
            found = _grown(x, seed, limit)
            reached[found] = True
            best = max(best, found, key=len)
    return best


def _seeds(frame: FloatArray, number: int) -> IntArray:
    """Return the seeds that rigid sets grow from: residues along the chain, each with its nearest neighbours."""
    centers = np.unique(np.linspace(0, len(frame) - 1, min(number, len(frame) // 2 + 1)).astype(int))
    return np.argsort(cdist(frame[centers], frame), axis=1)[:, : min(_SEED_SIZE, len(frame) // 2 + 2)]


def _grown(x: FloatArray, members: IntArray, limit: float) -> IntArray:
    for _ in range(_MAX_ROUNDS):
        previous, members = members, np.flatnonzero(mobility_against(x, members) < limit)
        if len(members) < 4:
            return members[:0]
        if len(np.setxor1d(previous, members)) <= 0.01 * len(members):
            break
    return members
