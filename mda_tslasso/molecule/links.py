"""The spanning tree along which a molecule is made whole."""

import numpy as np
from MDAnalysis.lib.distances import distance_array
from scipy.sparse.csgraph import breadth_first_order

from .._arrays import FloatArray, IntArray
from ..trajectory.boxes import Frames, is_real, link_lengths
from . import graph


def spanning_tree(frames: Frames, bonds: IntArray) -> IntArray:
    """Pairs (parent, child) that reach every atom. Each loose piece hangs on the nearest earlier atom."""
    x, box = frames.positions[0], frames.boxes[0] if is_real(frames.boxes[:1])[0] else None
    piece, jumps = graph.pieces(bonds, len(x)), []
    for number in range(1, piece.max() + 1):
        earlier, here = np.flatnonzero(piece < number), np.flatnonzero(piece == number)
        gaps = distance_array(x[earlier], x[here], box=box)
        a, b = np.unravel_index(np.argmin(gaps), gaps.shape)
        jumps.append([earlier[a], here[b]])
    edges = graph.adjacency(np.vstack([bonds, *jumps]), len(x))
    order, parents = breadth_first_order(edges, 0, directed=False)
    return np.column_stack([parents[order[1:]], order[1:]]).astype(int)


def usual_lengths(frames: Frames, pairs: IntArray) -> FloatArray:
    """The length of each pair while it is intact, even if it is broken in most of the frames."""
    if not len(pairs):
        return np.empty(0)
    lengths = link_lengths(frames, pairs)
    # A frame with overlapping atoms is reported later, and must not set the standard.
    lengths = np.where(lengths > 0.4 * np.median(lengths), lengths, lengths.max(axis=0))
    return np.nanmedian(np.where(lengths <= 1.5 * lengths.min(axis=0), lengths, np.nan), axis=0)
