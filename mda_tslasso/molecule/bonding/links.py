"""The spanning tree along which a molecule is made whole."""

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import pdist, squareform

from ..._arrays import FloatArray, IntArray
from ...trajectory.boxes import Frames, is_real, least_width, link_lengths, minimum_image
from .. import graph

_MAX_STAND_INS = 600
#: Pieces touch if they come within 3 times the distance between neighbouring atoms, or within 6 Å.
_TOUCHING_SPACINGS, _TOUCHING_DISTANCE = 3, 6.0


def spanning_tree(frames: Frames, bonds: IntArray) -> IntArray:
    """Return pairs (parent, child) that reach every atom. Loose pieces are joined where they are closest."""
    n_atoms = frames.positions.shape[1]
    piece = graph.pieces(bonds, n_atoms)
    jumps = _jumps(frames, piece) if piece.max() > 0 else np.empty((0, 2), dtype=int)
    return graph.breadth_first_tree(np.vstack([bonds, jumps]), n_atoms)


def _jumps(frames: Frames, piece: IntArray) -> IntArray:
    """Return the pairs of atoms of a minimum spanning tree over the pieces.

    A pair is judged by its longest distance in the frames. A contact across the box counts only for pieces that do
    not touch as they stand, or a complex in a tight box would be hung on its own image.
    """
    atoms = _stand_ins(piece)
    first, second = np.triu_indices(len(atoms), 1)
    plain, folded = np.zeros((2, len(first)))
    for x, box, real in zip(frames.positions[:, atoms], frames.boxes, is_real(frames.boxes), strict=True):
        gaps = pdist(x)
        plain = np.maximum(plain, gaps)
        if real:
            far = np.flatnonzero(gaps > least_width(box) / 2)  # no other image of a nearer pair is nearer still
            vectors = minimum_image((x.take(first[far], axis=0) - x.take(second[far], axis=0))[None], box[None])[0]
            gaps[far] = np.minimum(gaps[far], np.sqrt(np.einsum("ij,ij->i", vectors, vectors)))
        folded = np.maximum(folded, gaps)
    plain, folded = squareform(plain), squareform(folded)
    reach = max(_TOUCHING_DISTANCE, _TOUCHING_SPACINGS * np.median(np.partition(folded, 1, axis=1)[:, 1]))
    cost = np.where(plain <= reach, plain, reach + folded) + 1
    edges = np.append(np.flatnonzero(np.diff(piece[atoms], prepend=-1)), len(atoms))
    between_pieces = np.minimum.reduceat(np.minimum.reduceat(cost, edges[:-1]), edges[:-1], axis=1)
    pairs = []
    for one, other in np.transpose(minimum_spanning_tree(np.triu(between_pieces, 1)).nonzero()):
        block = cost[edges[one] : edges[one + 1], edges[other] : edges[other + 1]]
        pairs.append(edges[[one, other]] + np.unravel_index(np.argmin(block), block.shape))
    return atoms[np.array(pairs, dtype=int).reshape(-1, 2)]


def _stand_ins(piece: IntArray) -> IntArray:
    """Return some atoms of each piece in turn, few enough for a matrix of their distances."""
    stride = -(-len(piece) // _MAX_STAND_INS)
    return np.concatenate([atoms[::stride] for atoms in graph.members(piece)])


def usual_lengths(frames: Frames, pairs: IntArray) -> FloatArray:
    """Return the length of each pair while it is intact, even if it is broken in most of the frames."""
    if not len(pairs):
        return np.empty(0)
    lengths = link_lengths(frames, pairs)
    # A frame with overlapping atoms is reported later, and must not set the standard.
    lengths = np.where(lengths > 0.4 * np.median(lengths), lengths, lengths.max(axis=0))
    return np.nanmedian(np.where(lengths <= 1.5 * lengths.min(axis=0), lengths, np.nan), axis=0)
