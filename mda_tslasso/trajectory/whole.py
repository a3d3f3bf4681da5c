"""Undoing periodic wrapping, by walking a spanning tree over whole blocks of frames."""

import numpy as np

from .._arrays import FloatArray, IntArray, blocks
from .boxes import Frames, minimum_image


def make_whole(frames: Frames, links: IntArray, lengths: FloatArray) -> None:
    """Shift atoms by box vectors, in place, wherever that brings a link nearer to its usual length.

    A link that is right as it stands is never touched, so a box that does not belong does no harm.
    """
    parents, children = links.T
    for block in blocks(len(frames.positions), 3 * len(links), 2**19):
        x, boxes = frames.positions[block], frames.boxes[block]
        vectors = x[:, children] - x[:, parents]
        error = np.abs(np.sqrt(np.einsum("ijk,ijk->ij", vectors, vectors)) - lengths)
        doubtful = error > 0.3 * lengths
        rows = np.flatnonzero(doubtful.any(axis=1))
        if not len(rows):
            continue
        folded = minimum_image(vectors[rows], boxes[rows])
        better = doubtful[rows] & (np.abs(np.linalg.norm(folded, axis=2) - lengths) < error[rows])
        jumps = (folded - vectors[rows]) * better[:, :, None]
        shifts = np.zeros((len(rows), *x.shape[1:]))
        for k, (parent, child) in enumerate(links):
            shifts[:, child] = shifts[:, parent] + jumps[:, k]
        x[rows] += shifts
