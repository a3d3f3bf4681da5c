"""The features' leading principal components: the space in which the data are a manifold."""

import numpy as np
from sklearn.utils.extmath import randomized_svd

from .._blocks import blocks, for_each
from .._types import FloatArray, IntArray
from ..errors import InputError
from .features import Features

_BLOCK = 2**17  # numbers; small enough for the temporaries to stay in cache


def reduce_features(
    features: Features, positions: FloatArray, rows: IntArray, row_weights: FloatArray, *, n_components: int, seed: int
) -> tuple[FloatArray, FloatArray]:
    """Points ``(n_frames, D)`` and the orthonormal basis ``(features.size, D)``.

    D is less than ``n_components`` if the features span less. The basis is taken from the frames
    ``rows``, and only those are ever held with all their features.
    """
    sample = np.empty((len(rows), features.size), dtype=positions.dtype)

    def collect(block: slice) -> None:
        sample[block] = features.values(positions[rows[block]])

    for_each(collect, blocks(len(rows), features.size, _BLOCK))
    share = row_weights / row_weights.sum()
    mean = np.einsum("i,ij->j", share, sample).astype(sample.dtype)
    magnitude = np.sqrt(np.mean(sample[0] ** 2) * features.size)
    sample -= mean
    sample *= np.sqrt(share).astype(sample.dtype)[:, None]

    count = min(n_components, *sample.shape)
    _, spreads, basis = randomized_svd(sample, count, n_oversamples=20, n_iter=3, random_state=seed)
    if spreads[0] < 1e-4 * magnitude:
        raise InputError(
            "The molecule has the same shape in every frame; at most it moves as a rigid body. Check "
            "that the trajectory was loaded, and that the selected atoms were not frozen."
        )
    basis = np.ascontiguousarray(basis[spreads > 1e-5 * spreads[0]].T)

    points = np.empty((len(positions), basis.shape[1]))

    def project(block: slice) -> None:
        points[block] = (features.values(positions[block]) - mean) @ basis

    for_each(project, blocks(len(positions), features.size, _BLOCK))
    return points, basis
