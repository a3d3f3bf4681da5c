"""Which molecules of a complex stay together through a run."""

import numpy as np
from scipy.spatial import cKDTree

from .._arrays import BoolArray, FloatArray, IntArray
from ..molecule import graph

#: Å. Chains whose residues are all further than this from each other have water between them.
_SEPARATED_DISTANCE = 12.0
_N_FRAMES = 8


def staying_together(x: FloatArray, molecules: IntArray) -> BoolArray:
    """Mark the points of the largest molecule, and of those that never come off it.

    An RMSD of molecules that part would only say how far they diffused.
    """
    together = np.ones(len(molecules), dtype=bool)
    if not np.ptp(molecules):
        return together
    largest = np.bincount(molecules).argmax()
    for frame in x[np.linspace(0, len(x) - 1, _N_FRAMES, dtype=int)]:
        pairs = molecules[cKDTree(frame).query_pairs(_SEPARATED_DISTANCE, output_type="ndarray")]
        clusters = graph.pieces(pairs[pairs[:, 0] != pairs[:, 1]], molecules.max() + 1)
        together &= clusters[molecules] == clusters[largest]
    return together
