"""Undoing periodic wrapping, by walking a spanning tree over whole blocks of frames."""

from functools import cache, partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import depth_first_order

from .._arrays import FloatArray, IntArray, blocks, for_each
from .boxes import Frames, minimum_image, pair_lengths


def make_whole(frames: Frames, links: IntArray, lengths: FloatArray) -> None:
    """Shift atoms by box vectors, in place, wherever that brings a link nearer to its usual length.

    A link that is right as it stands is never touched, so a box that does not belong does no harm.
    """
    if not len(links) or not frames.boxes.any():
        return
    parents, children = links.T
    lengths = lengths.astype(frames.positions.dtype)
    subtrees = cache(partial(_subtrees, links, frames.positions.shape[1]))  # most frames need none

    def mend(block: slice) -> None:
        x, boxes = frames.positions[block], frames.boxes[block]
        error = np.abs(pair_lengths(x, links).T - lengths)
        row, link = np.nonzero(error > 0.3 * lengths)
        if not len(row):
            return
        vectors = x[row, children[link]] - x[row, parents[link]]
        folded = minimum_image(vectors[:, None], boxes[row])[:, 0]
        remaining = np.abs(np.linalg.norm(folded, axis=1) - lengths[link])
        jumps = folded - vectors
        better = (remaining < error[row, link]) & jumps.any(axis=1)
        if not better.any():
            return
        row, link, jumps = row[better], link[better], jumps[better]

        # A jump moves a whole subtree, which is one stretch of the depth-first order.
        place, past = subtrees()
        rows, row = np.unique(row, return_inverse=True)
        changes = np.zeros((len(rows), x.shape[1] + 1, 3))
        changes[row, place[children[link]]] = jumps
        np.subtract.at(changes, (row, past[children[link]]), jumps)
        x[rows] += np.cumsum(changes, axis=1).take(place, axis=1)

    for_each(mend, blocks(len(frames.positions), 3 * len(links), 2**18))


def _subtrees(links: IntArray, n_atoms: int) -> tuple[IntArray, IntArray]:
    """Return each atom's place in depth-first order, and the place just past its last descendant."""
    tree = sparse.csr_matrix((np.ones(len(links)), tuple(links.T)), shape=(n_atoms, n_atoms))
    place = np.argsort(depth_first_order(tree, links[0, 0], return_predecessors=False))
    size = [1] * n_atoms
    for parent, child in links[::-1].tolist():
        size[parent] += size[child]
    return place, place + size
