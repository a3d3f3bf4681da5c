"""Bonds for a bead model that comes with none."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree

from ..._arrays import IntArray
from ...trajectory.boxes import Frames
from .. import graph
from .close_pairs import contacts

#: A bond's length varies by less than this share of itself; that of a mere contact varies by more.
_MAX_LENGTH_VARIATION = 0.2


def steady_neighbors(frames: Frames, spacing: float) -> IntArray:
    """Return the pairs that are nearest and stay so. None at all if those do not hold the beads together."""
    n_beads = frames.positions.shape[1]
    pairs, distances = contacts(frames, np.full(n_beads, 1.1 * spacing))
    lasting = np.isfinite(distances).all(axis=0)
    pairs, distances = pairs[lasting], distances[:, lasting]
    steady = distances.std(axis=0) < _MAX_LENGTH_VARIATION * distances.mean(axis=0)
    pairs, distances = pairs[steady], distances[:, steady]

    reach = distances.mean(axis=0) + 2 * distances.std(axis=0)
    tree = minimum_spanning_tree(sparse.csr_matrix((reach, tuple(pairs.T)), shape=(n_beads, n_beads))).tocoo()
    bonds = np.column_stack([tree.row, tree.col])
    # A pair that is as tight as the bonds beside it closes a ring.
    loosest = np.zeros(n_beads)
    for end in bonds.T:
        np.maximum.at(loosest, end, tree.data)
    bonds = graph.canonical(np.vstack([bonds, pairs[reach <= 1.05 * loosest[pairs].min(axis=1)]]))

    degrees = graph.degrees(bonds, n_beads)
    has_torsion = (degrees[bonds] > 1).all(axis=1).any()
    in_a_cluster = np.mean(degrees > 4) > 0.1
    return bonds if has_torsion and not in_a_cluster else bonds[:0]
