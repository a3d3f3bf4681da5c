"""Tangent spaces by weighted local PCA, and gradients in them by weighted local regression."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.linalg import get_lapack_funcs
from scipy.spatial import cKDTree

from .._arrays import FloatArray, IntArray, blocks, for_each
from .kernels import Kernel, squared_distances
from .sampling import effective_size

_MAX_MOMENT_COLUMNS = 100
_CENTERS_PER_BLOCK = 288
_POINTS_PER_BLOCK = 2500


def tangent_bases(
    points: FloatArray, weights: FloatArray, centers: IntArray, *, kernel: Kernel, dimension: int
) -> tuple[FloatArray, FloatArray]:
    """Orthonormal bases ``(n_centers, n_components, dimension)``, and effective neighbour counts.

    Columns come in order of falling variance, so the first d serve every smaller dimension d.
    ``points`` must be centred.
    """
    # Moments about the origin lose the digits of a neighbourhood that is tiny beside the data.
    wide = min(kernel.bandwidth, kernel.radius) ** 2 > 2e-3 * np.mean(np.sum(points**2, axis=1))
    method = _by_moments if wide and points.shape[1] <= _MAX_MOMENT_COLUMNS else _by_neighbors
    return method(points, weights, centers, kernel, dimension)


def local_gradients(
    points: FloatArray,
    weights: FloatArray,
    centers: IntArray,
    bases: FloatArray,
    values: FloatArray,
    *,
    kernel: Kernel,
) -> tuple[FloatArray, FloatArray]:
    """Gradients of the columns of ``values`` in the tangent bases, ``(n_centers, d, m)``.

    Also returns, for each column, the share of its local variance that the linear fits explain.
    """
    gradients = np.zeros((len(centers), bases.shape[2], values.shape[1]))
    fitted, total = np.zeros((2, values.shape[1]))
    for i, near, share in _neighborhoods(points, weights, centers, kernel):
        x, y = (points @ bases[i])[near], values[near]
        x, y = x - share @ x, y - share @ y
        cross = (x.T * share) @ y
        gradients[i] = np.linalg.lstsq((x.T * share) @ x, cross, rcond=1e-8)[0]
        fitted += np.sum(cross * gradients[i], axis=0)
        total += share @ y**2
    return gradients, fitted / np.maximum(total, 1e-300)


def _neighborhoods(
    points: FloatArray, weights: FloatArray, centers: IntArray, kernel: Kernel
) -> Iterator[tuple[int, IntArray, FloatArray]]:
    """For each centre: its number, its neighbours, and their weights, which sum to one."""
    for block in blocks(len(centers), len(points)):
        squared = squared_distances(points[centers[block]], points)
        squared[np.arange(len(squared)), centers[block]] = 0
        for i, row in enumerate(kernel(squared) * weights, start=block.start):
            near = np.flatnonzero(row)
            yield i, near, row[near] / row.sum()


def _by_neighbors(
    points: FloatArray, weights: FloatArray, centers: IntArray, kernel: Kernel, dimension: int
) -> tuple[FloatArray, FloatArray]:
    bases, counts = np.zeros((len(centers), points.shape[1], dimension)), np.empty(len(centers))
    for i, near, share in _neighborhoods(points, weights, centers, kernel):
        local = np.sqrt(share)[:, None] * (points[near] - share @ points[near])
        counts[i] = effective_size(share)
        if len(near) >= points.shape[1]:
            bases[i] = _leading_eigenvectors(local.T @ local, dimension)
        else:
            bases[i, :, : len(near)] = np.linalg.svd(local, full_matrices=False)[2][:dimension].T
    return bases, counts


def _by_moments(
    points: FloatArray, weights: FloatArray, centers: IntArray, kernel: Kernel, dimension: int
) -> tuple[FloatArray, FloatArray]:
    """All local covariances as one matrix product, weights × (y ⊗ y), in single precision."""
    unit = float(np.abs(points).max())
    points = (points / unit).astype(np.float32)
    kernel = Kernel(kernel.name, kernel.bandwidth / unit, kernel.radius / unit)
    weights = np.where(weights > 0, np.maximum(weights / weights.max(), 1e-12), 0).astype(np.float32)
    size = points.shape[1]
    upper = np.triu_indices(size)
    sums, squares = np.zeros((len(centers), 1 + size + len(upper[0]))), np.zeros(len(centers))
    bases = np.empty((len(centers), size, dimension))
    # Centres that lie close together share their neighbours, so a block of them can skip the other points.
    order = cKDTree(points[centers]).indices
    # An even number of equal blocks keeps two threads busy to the end.
    n_blocks = 2 * -(-len(centers) // (2 * _CENTERS_PER_BLOCK))
    center_blocks = np.array_split(order, min(n_blocks, len(centers)))

    def fill(y: FloatArray, moments: FloatArray, rows: slice) -> None:
        y = np.ascontiguousarray(y[rows].T)
        moments[rows] = np.vstack([np.ones_like(y[:1]), y, *(y[k] * y[k:] for k in range(size))]).T

    def accumulate(chunk: slice, moments: FloatArray, block: IntArray) -> None:
        for rows in blocks(len(moments), 1, _POINTS_PER_BLOCK):
            squared = squared_distances(points[chunk][rows], points[centers[block]])
            near = np.flatnonzero(squared.min(axis=1) <= kernel.radius**2)
            local = kernel(squared[near])
            local *= weights[chunk][rows][near, None]
            sums[block] += local.T @ (moments[rows][near] if len(near) < len(squared) else moments[rows])
            squares[block] += np.einsum("ij,ij->j", local, local)
        # In the same task, because LAPACK holds the interpreter's lock and another block's product does not.
        if chunk.stop == len(points):
            means = sums[block] / np.maximum(sums[block, :1], 1e-300)
            covariances = -means[:, 1 : 1 + size, None] * means[:, None, 1 : 1 + size]
            covariances[:, upper[0], upper[1]] += means[:, 1 + size :]
            bases[block] = [_leading_eigenvectors(matrix, dimension) for matrix in covariances.astype(np.float32)]

    for chunk in blocks(len(points), sums.shape[1], 2**24):
        moments = np.empty((chunk.stop - chunk.start, sums.shape[1]), np.float32)
        for_each(partial(fill, points[chunk], moments), blocks(len(moments), 1, 256))
        for_each(partial(accumulate, chunk, moments), center_blocks)
    return bases, sums[:, 0] ** 2 / np.maximum(squares, 1e-300)


def _leading_eigenvectors(matrix: FloatArray, count: int) -> FloatArray:
    """Of a symmetric matrix given by its upper triangle. LAPACK is called bare: this is a hot loop."""
    size = len(matrix)
    solve = get_lapack_funcs("syevx", (matrix,))
    _, vectors, found, _, failed = solve(matrix.T, lower=True, range="I", il=size - count + 1, iu=size)
    if failed or found != count:
        vectors = np.linalg.eigh(matrix, UPLO="U")[1][:, -count:]
    return vectors[:, :count][:, ::-1]
