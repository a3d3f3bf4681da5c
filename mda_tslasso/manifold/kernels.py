"""Neighbourhoods: distances between points, the kernel that weighs them, and its bandwidth."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._arrays import FloatArray, IntArray, blocks, for_each
from ..errors import InputError
from ..thresholds import NEAR_TIE
from .sampling import spread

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

    def search(block: slice) -> None:
        squared = squared_distances(points[rows[block]], points)
        squared[np.arange(len(squared)), rows[block]] = np.inf
        indices[block] = smallest_in_rows(squared, count)
        distances[block] = np.sqrt(np.take_along_axis(squared, indices[block], axis=1))

    for_each(search, blocks(len(rows), len(points), 2**18))
    return distances, indices


def smallest_in_rows(table: FloatArray, count: int) -> IntArray:
    """Return the columns of the ``count`` smallest entries of each row, the smallest first."""
    n_rows, n_columns = table.shape
    # The minima of disjoint sets of columns bound the answer, and take far less time than a partition of whole rows.
    n_sets = min(n_columns, 12 * count)
    minima = table[:, : n_columns - n_columns % n_sets].reshape(n_rows, -1, n_sets).min(axis=1)
    bounds = np.partition(minima, count - 1, axis=1)[:, count - 1 : count]
    rows, columns = np.divmod(np.flatnonzero(table <= bounds), n_columns)
    firsts = np.searchsorted(rows, np.arange(n_rows))
    places = np.arange(len(rows)) - firsts[rows]
    few = np.full((n_rows, places.max() + 1), np.inf, table.dtype)
    few[rows, places] = table[rows, columns]
    return columns[firsts[:, None] + np.argsort(few, axis=1, kind="stable")[:, :count]]


NEIGHBOR_SHARE = 1 / 20
MIN_NEIGHBORS = 10
#: Validation also tries these multiples of the automatic bandwidth.
WIDENINGS = (1.5, 2.0, 4.0)
# Bandwidth per unit of ball radius at which each kernel has the ball's variance on a surface.
_BALL_EQUIVALENT = {"gaussian": 2**-0.5, "epanechnikov": 1.5**0.5, "constant": 1.0}


def choose_kernel(
    points: FloatArray,
    weights: FloatArray,
    *,
    name: str,
    bandwidth: float | str,
    radius: float | None,
    dimension: int,
) -> Kernel:
    """The kernel, with ``"auto"`` or ``"geometric"`` turned into a number."""
    if isinstance(bandwidth, str):
        if bandwidth == "auto":
            gaussian = neighbor_bandwidth(points, weights)
        else:
            gaussian = geometric_bandwidth(points, weights, dimension)
        bandwidth = gaussian * _BALL_EQUIVALENT[name] / _BALL_EQUIVALENT["gaussian"]
    return Kernel.create(name, bandwidth, radius)


def validated_kernel(kernel: Kernel, score: Callable[[Kernel], float], attainable: float, n_points: int) -> Kernel:
    """``kernel`` if its score is the ``attainable`` one; otherwise the best of a few times its bandwidth.

    No one bandwidth serves all data: wide neighbourhoods see across barriers, and narrow ones follow curves.
    Of those that score alike, the middle one is furthest from failing, and least likely to change with the frames.
    """
    scores = {kernel: score(kernel)}
    if scores[kernel] >= attainable - 1e-9:
        return kernel
    wider = [Kernel.create(kernel.name, factor * kernel.bandwidth) for factor in WIDENINGS]
    scores.update(zip(wider, for_each(score, wider, length=n_points), strict=True))
    alike = [candidate for candidate in scores if scores[candidate] >= max(scores.values()) - NEAR_TIE]
    return alike[len(alike) // 2]


def neighbor_bandwidth(points: FloatArray, weights: FloatArray) -> float:
    """The Gaussian bandwidth r / √2, where a ball of radius r typically holds 1/20 of the data.

    Thermal noise is thick: much smaller neighbourhoods see the noise and not the manifold.
    """
    probes, probe_weights = spread(weights, 200)
    rows, row_weights = spread(weights, 3000)
    squared = squared_distances(points[probes], points[rows])
    order = np.argsort(squared, axis=1)
    held = np.cumsum(row_weights[order], axis=1)
    rank = (held <= NEIGHBOR_SHARE * held[:, -1:]).sum(axis=1).clip(MIN_NEIGHBORS).clip(0, len(rows) - 1)
    each = np.arange(len(probes))
    radii = np.sqrt(squared[each, order[each, rank]])
    by_size = np.argsort(radii)
    radius = radii[by_size[np.searchsorted(np.cumsum(probe_weights[by_size]), probe_weights.sum() / 2)]]
    if radius <= 1e-6 * np.sqrt(squared.max()):
        raise InputError("Most points coincide, so they have no neighbourhoods. Remove the duplicates.")
    return float(radius * _BALL_EQUIVALENT["gaussian"])


def geometric_bandwidth(points: FloatArray, weights: FloatArray, dimension: int) -> float:
    """The Gaussian bandwidth at which the graph Laplacian best preserves the geometry.

    Notes
    -----
    The method of Joncas, Meilă and McQueen (NeurIPS 2017). In each local tangent plane the
    Laplacian's dual metric should be the identity; the mean spectral norm of the difference is
    minimised over a grid of bandwidths.
    """
    rows, weights = spread(weights, 10_000)
    points = points[rows]
    probes = spread(weights, 100)[0]
    landmarks, landmark_weights = spread(weights, 1000)
    to_probes = squared_distances(points[probes], points)
    to_landmarks = squared_distances(points, points[landmarks]).astype(np.float32)
    to_landmarks[landmarks, np.arange(len(landmarks))] = np.inf
    landmark_weights = (landmark_weights * weights.sum() / landmark_weights.sum()).astype(np.float32)

    def distortion(bandwidth: float) -> float:
        kernel = Kernel.create("gaussian", bandwidth)
        density = weights + kernel(to_landmarks) @ landmark_weights
        errors = []
        for probe, row in zip(probes, kernel(to_probes) * (weights / density), strict=True):
            near = np.flatnonzero(row)
            steps, share = points[near] - points[probe], row[near] / row.sum()
            moments, drift = (steps.T * share) @ steps, share @ steps
            basis = np.linalg.eigh(moments - np.outer(drift, drift))[1][:, -dimension:]
            metric = 2 / bandwidth**2 * basis.T @ moments @ basis
            errors.append(np.abs(np.linalg.eigvalsh(metric) - 1).max())
        return float(np.average(errors, weights=weights[probes]))

    largest = np.sqrt(np.median(to_probes))
    smallest = max(np.median(nearest_neighbors(points, probes, 1)[0]) / 2, largest / 1000)
    coarse = np.geomspace(smallest, largest, 12)
    best = int(np.argmin([distortion(bandwidth) for bandwidth in coarse]))
    fine = np.geomspace(coarse[max(best - 1, 0)], coarse[min(best + 1, len(coarse) - 1)], 7)
    return float(min(fine, key=distortion))
