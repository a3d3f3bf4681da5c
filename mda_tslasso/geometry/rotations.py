"""The rotation that best fits one set of points on another, from the sum of their outer products.

NumPy's SVD takes a call of LAPACK for each 3 × 3 matrix. For hundreds at once, the closed form of Markley
(J. Astronaut. Sci. 41, 261) is faster; ``python -m benchmarks.speed rotations`` measures it.
"""

import numpy as np

from .._arrays import FloatArray

#: For fewer matrices than this, the SVD is faster.
_LEAST_FOR_CLOSED_FORM = 70
#: The closed form loses digits as the points come to lie in a line, or as a mirror image fits as well.
_DEGENERATE = 1e-4
_MAX_STEPS, _CONVERGED = 50, 1e-9
_NEXT, _LAST = [1, 2, 0], [2, 0, 1]


def fitting_rotations(products: FloatArray) -> FloatArray:
    """Return, for each M in ``products``, ``(..., 3, 3)``, the proper rotation R with the largest sum of R × M."""
    if products.size < 9 * _LEAST_FOR_CLOSED_FORM:
        return rotations_by_svd(products)
    flat = products.reshape(-1, 3, 3)
    m, _ = _scaled(flat)
    cofactors, determinant = _cofactors(m)
    overlap = _largest_root(cofactors, determinant)
    kappa = (overlap**2 - 1) / 2
    zeta = kappa * overlap - determinant
    cubed = np.einsum("ikn,kjn->ijn", np.einsum("iln,kln->ikn", m, m), m)
    closed_form = ((kappa + 1) * m + overlap * cofactors - cubed) / np.maximum(zeta, _DEGENERATE)
    rotations = closed_form.transpose(2, 0, 1).astype(products.dtype, order="C")
    is_degenerate = ~(zeta > _DEGENERATE)
    if is_degenerate.any():
        rotations[is_degenerate] = rotations_by_svd(flat[is_degenerate])
    return rotations.reshape(products.shape)


def best_overlaps(products: FloatArray) -> FloatArray:
    """Return the largest sum of R × M over proper rotations R, for each M in ``products``, ``(n, 3, 3)``."""
    m, norms = _scaled(products)
    return norms * _largest_root(*_cofactors(m))


def rotations_by_svd(products: FloatArray) -> FloatArray:
    left, _, right = np.linalg.svd(products)
    left[..., 2] *= np.where(np.linalg.det(left @ right) < 0, -1, 1)[..., None]
    return left @ right


def _scaled(products: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the matrices with a norm of one, in shape ``(3, 3, n)``; and the norms that they had."""
    m = products.transpose(1, 2, 0).astype(float, order="C")
    norms = np.sqrt(np.einsum("ijn,ijn->n", m, m))
    return m / np.maximum(norms, 1e-300), norms


def _cofactors(m: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the cofactor matrices and the determinants."""
    second, third = m[_NEXT], m[_LAST]
    cofactors = second[:, _NEXT] * third[:, _LAST] - second[:, _LAST] * third[:, _NEXT]
    return cofactors, np.einsum("jn,jn->n", m[0], cofactors[0])


def _largest_root(cofactors: FloatArray, determinant: FloatArray) -> FloatArray:
    """Return the largest root of (λ² − 1)² − 8 λ det M − 4 |cof M|², by Newton's steps down from an upper bound."""
    squares = np.einsum("ijn,ijn->n", cofactors, cofactors)
    root = np.sqrt(1 + 2 * np.sqrt(3 * squares))
    for _ in range(_MAX_STEPS):
        excess = root**2 - 1
        value, slope = excess**2 - 8 * root * determinant - 4 * squares, 4 * root * excess - 8 * determinant
        step = np.maximum(value, 0) / np.maximum(slope, 1e-7)
        root -= step
        if step.max(initial=0) < _CONVERGED:
            break
    return root
