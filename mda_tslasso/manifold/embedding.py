"""ManifoldLasso: the same lasso, with the gradients of somebody's embedding as its targets."""

import numpy as np

from .._arrays import FloatArray
from .problem import TangentProblem
from .tangents import local_gradients


def embedding_gradients(problem: TangentProblem, embedding: FloatArray, dimension: int) -> FloatArray:
    """The targets Y_i, shape ``(k, dimension, m)``, with every column at the same mean squared length.

    Points that stand for two mirror images carry both signs of an odd column, such as the sine of a
    torsion, and its local slope averages away. Its square has the same level sets and no such fault, so
    whichever of the two is locally more linear is used.
    """
    standard = (embedding - embedding.mean(axis=0)) / embedding.std(axis=0)
    gradients, linearity = local_gradients(
        problem.points, problem.weights, problem.centers, problem.bases[:, :, :dimension],
        np.hstack([standard, standard**2]), kernel=problem.kernel,
    )  # fmt: skip
    m = embedding.shape[1]
    gradients = np.where(linearity[m:] > 2 * linearity[:m], gradients[:, :, m:], gradients[:, :, :m])
    gradients[problem.neighbors <= dimension] = 0
    size = np.sqrt(np.mean(np.sum(gradients**2, axis=1), axis=0))
    return gradients / np.where(size > 0, size, 1)


def contributions(design: FloatArray, targets: FloatArray) -> FloatArray:
    """The share of each column's gradient that each function supplies, shape ``(s, m)``.

    ``design`` is ``(k, d, s)``, the chosen functions only.
    """
    x = design.astype(float)
    # The ridge stops points where two gradients happen to be parallel from deciding the shares.
    gram = x.transpose(0, 2, 1) @ x + 0.05 * np.mean(np.sum(x**2, axis=1)) * np.eye(x.shape[2])
    coefficients = np.linalg.solve(gram, x.transpose(0, 2, 1) @ targets)
    supplied = np.einsum("is,ism->sm", np.sum(x**2, axis=1), coefficients**2)
    return supplied / np.maximum(supplied.sum(axis=0), 1e-300)
