"""Periodic boxes, and whether a box is to be believed."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray, blocks


@dataclass(frozen=True)
class Frames:
    """Positions of some atoms in some frames."""

    numbers: IntArray  #: (n,) frame numbers in the trajectory
    positions: FloatArray  #: (n, n_atoms, 3)
    boxes: FloatArray  #: (n, 6) lengths and angles; zero where there is no box

    def of_atoms(self, atoms: IntArray) -> "Frames":
        """Return a copy of these frames with only these atoms."""
        return Frames(self.numbers, self.positions.take(atoms, axis=1), self.boxes)

    def of_copies(self, copies: IntArray) -> "Frames":
        """Return the frames copy by copy. ``copies`` has a row for the atoms of each copy."""
        return copy_by_copy(self.numbers, self.positions.take(copies, axis=1).swapaxes(0, 1), self.boxes)

    def at(self, rows: IntArray | slice) -> "Frames":
        return Frames(self.numbers[rows], self.positions[rows], self.boxes[rows])


def copy_by_copy(numbers: IntArray, positions: FloatArray, boxes: FloatArray) -> Frames:
    """Lay out ``positions`` ``(n_copies, n_frames, n_atoms, 3)`` as all frames of one copy, then of the next."""
    n_copies = len(positions)
    return Frames(
        np.tile(numbers, n_copies), positions.reshape(-1, *positions.shape[2:]), np.tile(boxes, (n_copies, 1))
    )


def is_real(boxes: FloatArray) -> BoolArray:
    """Return False for a missing box, an impossible one, and the 1 Å cube that PDB files use as a placeholder."""
    if len(boxes) > 1 and (boxes == boxes[0]).all():
        return is_real(boxes[:1]).repeat(len(boxes))
    boxes = np.nan_to_num(boxes, posinf=0, neginf=0).astype(float)
    cosines = np.cos(np.radians(boxes[:, 3:]))
    volume = 1 - np.sum(cosines**2, axis=1) + 2 * cosines.prod(axis=1)
    return (boxes[:, :3].min(axis=1) > 0) & (boxes[:, :3].max(axis=1) > 1.001) & (volume > 1e-6)


def minimum_image(vectors: FloatArray, boxes: FloatArray) -> FloatArray:
    """Return the shortest periodic image of ``vectors`` ``(n, k, 3)``, in each frame that has a real box.

    It is exact if that image is under half the box's least width, as a bond is.
    """
    real = is_real(boxes)
    result = vectors.astype(float)
    if real.all() and (boxes[:, 3:] == 90).all():
        edges = boxes[:, None, :3]
        return result - np.round(result / edges) * edges
    cells = _cells(boxes[real].astype(float))
    result[real] -= np.round(result[real] @ np.linalg.inv(cells)) @ cells
    return result


def least_width(box: FloatArray) -> float:
    """Return the shortest distance between opposite faces of a real box."""
    return float(1 / np.linalg.norm(np.linalg.inv(_cells(box[None].astype(float))[0]), axis=0).max())


def link_lengths(frames: Frames, pairs: IntArray) -> FloatArray:
    """Return the lengths ``(n, n_pairs)`` of pairs that hold their distance, read with the box unless it is wrong.

    A box that is too small for the molecule shows itself by making a steady length unsteady.
    """
    vectors = frames.positions[:, pairs[:, 1]] - frames.positions[:, pairs[:, 0]]
    plain = np.linalg.norm(vectors, axis=2)
    folded = np.minimum(plain, np.linalg.norm(minimum_image(vectors, frames.boxes), axis=2))
    already_a_bond = (plain.max(axis=0) < 2.3) & (plain.std(axis=0) < 0.15)
    unsettled = folded.std(axis=0) > np.maximum(2 * plain.std(axis=0), 0.1 * folded.mean(axis=0))
    return np.where(already_a_bond | unsettled, plain, folded)


def _cells(boxes: FloatArray) -> FloatArray:
    """Return the box vectors as rows, in MDAnalysis's orientation. Its own function takes one box at a time."""
    alpha, beta, gamma = np.where(boxes[:, 3:] == 90, 0, np.cos(np.radians(boxes[:, 3:]))).T
    cells = np.zeros((len(boxes), 3, 3))
    cells[:, 0, 0] = 1
    cells[:, 1, 0], cells[:, 1, 1] = gamma, np.sqrt(1 - gamma**2)
    cells[:, 2, 0], cells[:, 2, 1] = beta, (alpha - beta * gamma) / cells[:, 1, 1]
    cells[:, 2, 2] = np.sqrt(1 - np.sum(cells[:, 2] ** 2, axis=1))
    return cells * boxes[:, :3, None]


def pair_lengths(positions: FloatArray, pairs: IntArray) -> FloatArray:
    """Return the distances of pairs with no regard to any box, shape ``(n_pairs, n_frames)``."""
    x = np.ascontiguousarray(positions.transpose(1, 2, 0))
    vectors = x[pairs[:, 0]] - x[pairs[:, 1]]
    return np.sqrt(np.einsum("ikn,ikn->in", vectors, vectors))


def shortest_image(vectors: FloatArray, boxes: FloatArray) -> FloatArray:
    """Return what :func:`minimum_image` does for one vector ``(n, 3)`` in each frame, but exact at any length."""
    result = minimum_image(vectors[:, None], boxes)[:, 0]
    skewed = np.flatnonzero(is_real(boxes) & (boxes[:, 3:] != 90).any(axis=1))
    for block in blocks(len(skewed), 81):
        rows = skewed[block]
        options = result[rows, None] + np.array(list(product((0, -1, 1), repeat=3))) @ _cells(boxes[rows].astype(float))
        result[rows] = options[np.arange(len(rows)), np.argmin(np.sum(options**2, axis=2), axis=1)]
    return result
