"""Distances between points, and the weights that make a neighbourhood of them."""

from dataclasses import dataclass

import numpy as np

from .._blocks import blocks
from .._types import FloatArray, IntArray

KERNELS = ("gaussian", "epanechnikov", "constant")


@dataclass(frozen=True)
class Kernel:
    """The weight K(r / bandwidth) of a neighbour at distance r, zero beyond ``radius``."""

    name: str
    bandwidth: float
    radius: float

    @classmethod
    def create(cls, name: str, bandwidth: float, radius: float | None = None) -> "Kernel":
        """With no radius, cut the kernel where it has died away."""
        if radius is None:
            radius = bandwidth * (3 if name == "gaussian" else 1)
        return cls(name, float(bandwidth), float(radius))

    def __call__(self, squared: FloatArray) -> FloatArray:
        """Weights at the given squared distances."""
        inside = squared <= self.radius**2
        if self.name == "constant":
            return inside.astype(squared.dtype)
        weights = squared * (-1 / self.bandwidth**2)
        if self.name == "gaussian":
            # Subnormal numbers, which exp gives beyond this, slow a matrix product many times over.
            np.exp(np.maximum(weights, -40, out=weights), out=weights)
        else:
            np.maximum(weights + 1, 0, out=weights)
        weights *= inside
        return weights


def squared_distances(a: FloatArray, b: FloatArray) -> FloatArray:
    """Between the rows of ``a`` and ``b``, shape ``(len(a), len(b))``. Centre the data first."""
    squared = (-2 * a) @ b.T
    squared += np.einsum("ij,ij->i", a, a)[:, None]
    squared += np.einsum("ij,ij->i", b, b)
    return np.maximum(squared, 0, out=squared)


def nearest_neighbors(points: FloatArray, rows: IntArray, count: int) -> tuple[FloatArray, IntArray]:
    """Distances to and indices of the ``count`` points nearest each of ``rows``, itself left out."""
    distances, indices = np.empty((len(rows), count)), np.empty((len(rows), count), dtype=int)
    for block in blocks(len(rows), len(points)):
        squared = squared_distances(points[rows[block]], points)
        squared[np.arange(len(squared)), rows[block]] = np.inf
        nearest = np.argpartition(squared, count - 1, axis=1)[:, :count]
        squared = np.take_along_axis(squared, nearest, axis=1)
        order = np.argsort(squared, axis=1)
        distances[block] = np.sqrt(np.take_along_axis(squared, order, axis=1))
        indices[block] = np.take_along_axis(nearest, order, axis=1)
    return distances, indices
