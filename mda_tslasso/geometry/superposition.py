"""Least-squares fits of one set of points on another, for many frames at once."""

from typing import TypeAlias

import numpy as np
from scipy.spatial.distance import squareform

from .._arrays import FloatArray, IntArray
from .rotations import best_overlaps, fitting_rotations

Points: TypeAlias = IntArray | slice
_ALL = slice(None)


def best_rotations(x: FloatArray, reference: FloatArray) -> FloatArray:
    """Return matrices R, shape ``(..., 3, 3)``, such that ``x @ R`` is nearest to ``reference``.

    One must be centred.
    """
    return fitting_rotations(x.swapaxes(-1, -2) @ reference)


def superposed(x: FloatArray, reference: FloatArray, fitted: Points = _ALL, wanted: Points = _ALL) -> FloatArray:
    """Return the points ``wanted`` of each frame, moved and turned so that those ``fitted`` lie on the reference's."""
    target = reference[fitted].mean(axis=0)
    fit_points = x[..., fitted, :]
    rotations = best_rotations(fit_points, reference[fitted] - target)
    shifts = target - centroid(fit_points) @ rotations
    # Loops along the points are several times faster than those along x, y and z.
    turned = rotations.swapaxes(-1, -2) @ x[..., wanted, :].swapaxes(-1, -2)
    turned += shifts.swapaxes(-1, -2)
    return turned.swapaxes(-1, -2)


def centroid(x: FloatArray) -> FloatArray:
    """Return the mean of points ``(..., n, 3)``, in shape ``(..., 1, 3)``. A product is faster than NumPy's mean."""
    return np.full((1, x.shape[-2]), 1 / x.shape[-2], x.dtype) @ x


def rms_length(vectors: FloatArray) -> FloatArray:
    """Return the root-mean-square length of vectors ``(..., n, 3)``; of differences, their RMSD."""
    return np.sqrt(np.einsum("...ij,...ij->...", vectors, vectors) / vectors.shape[-2])


def pairwise_rmsd(x: FloatArray) -> FloatArray:
    """Return the RMSD of every frame from every other after the best fit, shape ``(n_frames, n_frames)``."""
    x = x - x.mean(axis=1, keepdims=True, dtype=float)
    first, second = np.triu_indices(len(x), 1)
    products = np.tensordot(x, x, axes=(1, 1))[first, :, second]
    squares = np.sum(x**2, axis=(1, 2))
    misses = squares[first] + squares[second] - 2 * best_overlaps(products)
    return squareform(np.sqrt(np.maximum(misses, 0) / x.shape[1]))


def far_apart(points: FloatArray, number: int) -> IntArray:
    """Choose up to ``number`` points, each as far as can be from those before it, and return them in rising order."""
    chosen = [int(np.argmax(np.linalg.norm(points - points.mean(axis=0), axis=1)))]
    gaps = np.full(len(points), np.inf)
    while len(chosen) < min(number, len(points)):
        gaps = np.minimum(gaps, np.linalg.norm(points - points[chosen[-1]], axis=1))
        chosen.append(int(np.argmax(gaps)))
    return np.unique(chosen)
