"""The paper's measures of a fit, and of the data. They are reported, and decide nothing."""

from dataclasses import dataclass

import numpy as np

from .._arrays import FloatArray, IntArray
from .kernels import nearest_neighbors
from .path import regularization_path, support_of_size
from .problem import TangentProblem
from .replicates import Replicates
from .sampling import spread, spread_rows

#: The regularization path is only drawn, so it needs fewer digits than a solution that is reported.
_PATH_TOLERANCE = 1e-4
MAX_COSINE_FUNCTIONS = 1000


@dataclass(frozen=True)
class Recovery:
    """The sample quantities of the paper's recovery guarantee, on the first replicate.

    Attributes
    ----------
    mu, nu, phi, b : float
        μ_S (incoherence), ν_S (internal collinearity), φ_S (longest gradient) and b_S (signal).
    incoherence : float
        (1 + ν_S/δ²)² μ_S φ_S Γ d. The guarantee needs it below 1.
    shrinkage : float
        2 λ (1 + ν_S/δ²)² / (b_S √n). The guarantee needs it below 1.
    """

    mu: float
    nu: float
    phi: float
    b: float
    incoherence: float
    shrinkage: float

    @property
    def holds(self) -> bool:
        """Whether both conditions are met. They are sufficient, not necessary."""
        return self.incoherence < 1 and self.shrinkage < 1


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """Measures of the dictionary and the data, taken on the first replicate.

    Attributes
    ----------
    recovery : Recovery
        For the chosen functions.
    cosines : ndarray
        Mean absolute cosine between the tangent gradients of each two of ``cosine_functions``.
    cosine_functions : ndarray
        Dictionary indices: all of them, or 1,000 that include the chosen ones.
    path_penalties : ndarray
        Values of λ, from λ_max down.
    path_norms : ndarray
        ‖B_j‖ at each of those (rows), for each of ``path_functions`` (columns).
    path_functions : ndarray
        Dictionary indices of the functions that are active somewhere on the path.
    penalty : float
        The λ at which the replicate chose.
    scales, intrinsic_dimension : ndarray
        Neighbourhood radii, and the Levina–Bickel estimate of the dimension at each.
    """

    recovery: Recovery
    cosines: FloatArray
    cosine_functions: IntArray
    path_penalties: FloatArray
    path_norms: FloatArray
    path_functions: IntArray
    penalty: float
    scales: FloatArray
    intrinsic_dimension: FloatArray


def diagnose(
    problem: TangentProblem, replicates: Replicates, functions: tuple[int, ...], groups: IntArray
) -> Diagnostics:
    """``functions`` were chosen from ``replicates``, perhaps with pruning."""
    samples, dimension = problem.replicates[0], replicates.dimension
    penalty = replicates.runs[0].solution.penalty
    lasso = problem.lasso(samples, dimension)
    # The path is only drawn, and each step of it costs more with the dimension.
    n_steps = 40 if dimension < 4 else 14
    penalties, norms = regularization_path(lasso, min(penalty, lasso.max_penalty) / 2, n_steps, tol=_PATH_TOLERANCE)
    active = np.flatnonzero(norms.any(axis=0))

    shown = np.arange(len(groups))
    if len(shown) > MAX_COSINE_FUNCTIONS:
        shown = np.union1d(spread_rows(len(shown), MAX_COSINE_FUNCTIONS - len(functions)), functions).astype(int)
    # Along a single direction every two gradients are parallel, which says nothing.
    cosines = cosine_matrix(problem.design[samples[:100], : max(dimension, 2)][:, :, shown])

    size = len(functions)
    found = Recovery(*[np.nan] * 6)
    if 0 < size <= problem.design.shape[1]:
        lam = (
            penalty
            if size == dimension
            else support_of_size(problem.lasso(samples, size), size, groups).solution.penalty
        )
        found = recovery(problem.design[samples, :size], problem.lengths[samples], list(functions), lam)
    scales, estimates = levina_bickel(problem.points, problem.weights)
    return Diagnostics(found, cosines, shown, penalties, norms[:, active], active, float(penalty), scales, estimates)


def cosine_matrix(design: FloatArray) -> FloatArray:
    """The mean over points of |cos| between the columns of ``design`` ``(n, d, p)``, shape ``(p, p)``."""
    lengths = np.linalg.norm(design, axis=1, keepdims=True)
    total = np.zeros((design.shape[2],) * 2, dtype=np.float32)
    for directions in (design / np.where(lengths > 0, lengths, 1)).astype(np.float32):
        total += np.abs(directions.T.copy() @ directions)
    return np.minimum(total / len(design), 1)


def recovery(design: FloatArray, lengths: FloatArray, support: list[int], penalty: float) -> Recovery:
    """From tangent gradients ``(n, d, p)`` and the lengths ``(n, p)`` that they had before projection."""
    design, lengths = design.astype(float), lengths.astype(float)
    n, d, _ = design.shape
    unit = design / np.where(lengths > 0, lengths, 1)[:, None]
    inside = unit[:, :, support]
    mu = np.abs(inside.transpose(0, 2, 1) @ np.delete(unit, support, axis=2)).max(initial=0)
    phi, delta = lengths[:, support].max(), lengths.min()
    gram = inside.transpose(0, 2, 1) @ inside
    if np.linalg.eigvalsh(gram).min() < 1e-14:
        return Recovery(float(mu), np.inf, float(phi), 0.0, np.inf, np.inf)
    nu = np.abs(np.linalg.eigvalsh(np.linalg.inv(gram) - lengths[:, support, None] ** 2 * np.eye(d))).max()
    b = np.linalg.norm(np.linalg.inv(design[:, :, support]), axis=2).min()
    if delta == 0:
        return Recovery(float(mu), float(nu), float(phi), float(b), np.inf, np.inf)
    factor = (1 + nu / delta**2) ** 2
    return Recovery(
        *map(float, (mu, nu, phi, b, factor * mu * phi * lengths.max() * d, 2 * penalty * factor / b / n**0.5))
    )


def levina_bickel(points: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Radii, and the maximum-likelihood dimension within each, for 5, 10, 20, ... neighbours.

    Levina and Bickel (NeurIPS 2004), pooled over points as MacKay and Ghahramani advise.
    """
    points = points[spread(weights, 10_000)[0]]
    counts = 5 * 2 ** np.arange(9)
    counts = counts[counts < len(points) / 2]
    if not len(counts):
        return np.empty(0), np.empty(0)
    distances = nearest_neighbors(points, spread_rows(len(points), 200), counts[-1])[0]
    logs = np.log(np.maximum(distances, 1e-12 * distances.max() + 1e-300))
    inverse = np.array([np.mean(logs[:, k - 1 : k] - logs[:, : k - 1]) for k in counts])
    return np.median(distances[:, counts - 1], axis=0), 1 / np.maximum(inverse, 1e-12)
