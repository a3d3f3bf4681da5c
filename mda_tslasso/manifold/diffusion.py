"""A diffusion map, the embedding that the paper compares its coordinates with."""

import numpy as np
from scipy.linalg import eigh

from .._arrays import FloatArray, blocks
from .kernels import squared_distances
from .sampling import spread_rows

MAX_LANDMARKS = 2000


def diffusion_map(points: FloatArray, n_components: int, bandwidth: float) -> FloatArray:
    """The leading non-trivial eigenvectors of the diffusion operator, ``(n, n_components)``, at unit variance.

    Notes
    -----
    Coifman and Lafon's normalisation with α = 1, which removes the effect of the sampling density. The
    eigenproblem is solved on at most 2,000 landmarks and extended to the other points by Nyström's
    formula, so that memory does not grow as n².
    """
    points = points.astype(float)
    landmarks = points[spread_rows(len(points), MAX_LANDMARKS)]
    kernel = np.exp(-squared_distances(landmarks, landmarks) / bandwidth**2)
    # Without the floor, a lone outlier gets so much weight that it takes an eigenvector for itself.
    density = np.maximum(kernel.sum(axis=1), np.quantile(kernel.sum(axis=1), 0.25))
    kernel /= np.outer(density, density)
    root = np.sqrt(kernel.sum(axis=1))
    size = len(landmarks)
    vectors = eigh(kernel / np.outer(root, root), subset_by_index=[size - n_components - 1, size - 2])[1]
    vectors = vectors[:, ::-1] / root[:, None]

    embedding = np.empty((len(points), n_components))
    for block in blocks(len(points), size):
        squared = squared_distances(points[block], landmarks)
        steps = np.exp((squared.min(axis=1, keepdims=True) - squared) / bandwidth**2) / density
        embedding[block] = steps @ vectors / steps.sum(axis=1, keepdims=True)
    peaks = embedding[np.abs(embedding).argmax(axis=0), np.arange(n_components)]
    return embedding * np.sign(peaks) / embedding.std(axis=0)
