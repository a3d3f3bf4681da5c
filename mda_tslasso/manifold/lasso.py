"""The group lasso, solved for its group norms alone. The method page derives it."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from .._arrays import BoolArray, FloatArray

_MAX_ENTERING = 8
_WORKING_SET = 64
#: How closely a solution meets the KKT conditions by default.
TOLERANCE = 1e-7


@dataclass(frozen=True)
class Solution:
    """The optimum at one λ."""

    penalty: float
    norms: FloatArray  #: ‖B_j‖ for each function; exactly zero outside the support
    scores: FloatArray  #: 1 on the support and at most 1 outside: how near a function is to entering
    converged: bool


class _State(NamedTuple):
    """What the norms give. It depends only on the functions of their support."""

    objective: float
    inverse: FloatArray  #: the M_i⁻¹
    residual: FloatArray  #: the M_i⁻¹ Y_i


class GroupLasso:
    """Minimise ``½ Σ_i ‖Y_i − X_i B_i‖² + λ / √(m n) Σ_j ‖B_j‖`` over B.

    Parameters
    ----------
    design
        The X_i, shape ``(n, d, p)``.
    targets
        The Y_i, shape ``(n, d, m)``. The default is the identity, which is TSLasso.
    """

    def __init__(self, design: FloatArray, targets: FloatArray | None = None) -> None:
        self.design = np.ascontiguousarray(design, dtype=float)
        n, d, _ = self.design.shape
        self.targets = np.broadcast_to(np.eye(d), (n, d, d)) if targets is None else targets
        self._group_size = np.sqrt(n * self.targets.shape[2])
        self._repeats = _repeated_columns(self.design)
        largest = _column_squares(self.design if targets is None else targets.transpose(0, 2, 1) @ self.design).max()
        #: The smallest λ at which the support is empty.
        self.max_penalty = float(np.sqrt(largest) * self._group_size)

    def solve(
        self, penalty: float, start: FloatArray | None = None, *, tol: float = TOLERANCE, max_iter: int = 200
    ) -> Solution:
        """From the norms ``start``, until the KKT conditions hold within ``tol``.

        Newton steps look only at a working set. A pass over the whole dictionary then confirms the optimum,
        or brings in the functions that violate it most.
        """
        alpha, size = penalty / self._group_size, self.design.shape[2]
        norms = np.zeros(size) if start is None else start.copy()
        state = _state(self.design, self.targets, alpha, norms)
        newton = partial(_newton, targets=self.targets, alpha=alpha, max_iter=max_iter)
        if size <= 2 * _WORKING_SET:
            norms, scores, _ = newton(self.design, self._repeats, norms, state, tol=tol)
        else:
            working = np.flatnonzero(norms)
            for attempt in range(max_iter + 1):
                scores = _column_squares(state.residual.transpose(0, 2, 1) @ self.design) * ~self._repeats
                violation = _violation(norms, scores)
                stalled = attempt > 0 and violation[working].max() > tol
                if violation.max() <= tol or stalled or attempt == max_iter:
                    break
                working = np.union1d(np.flatnonzero(norms), np.argsort(-scores, kind="stable")[:_WORKING_SET])
                part = np.ascontiguousarray(self.design[:, :, working])
                norms[working], _, state = newton(part, self._repeats[working], norms[working], state, tol=tol / 2)
        return Solution(penalty, norms, scores, bool(_violation(norms, scores).max() <= tol))

    def coefficients(self, solution: Solution) -> FloatArray:
        """The B_i, shape ``(n, p, m)``."""
        residual = _state(self.design, self.targets, solution.penalty / self._group_size, solution.norms).residual
        return solution.norms[:, None] * (self.design.transpose(0, 2, 1) @ residual)


def _newton(
    design: FloatArray,
    barred: BoolArray,
    norms: FloatArray,
    state: _State,
    *,
    targets: FloatArray,
    alpha: float,
    tol: float,
    max_iter: int,
) -> tuple[FloatArray, FloatArray, _State]:
    """Take active-set Newton steps from ``norms`` and their ``state``. Return the last norms, scores and state."""
    for iteration in range(max_iter + 1):
        correlations = state.residual.transpose(0, 2, 1) @ design
        scores = _column_squares(correlations) * ~barred
        violation = _violation(norms, scores)
        if violation.max() <= tol or iteration == max_iter:
            break

        entering = np.flatnonzero((norms == 0) & (violation > tol))
        entering = entering[np.argsort(-scores[entering], kind="stable")[:_MAX_ENTERING]]
        free = np.concatenate([np.flatnonzero(norms), entering])
        gradient = 1 - scores[free]
        hessian = _hessian(design[:, :, free], state.inverse, correlations[:, :, free])
        step = np.zeros_like(norms)
        step[free] = _newton_point(hessian, gradient, norms[free]) - norms[free]
        for length in 0.5 ** np.arange(40):
            tried = _state(design, targets, alpha, norms + length * step)
            # The slack admits the last steps, whose gain is below the objective's rounding.
            if tried.objective <= state.objective * (1 + 1e-12) + 1e-4 * length * (gradient @ step[free]):
                norms, state = norms + length * step, tried
                break
        else:
            break
    return norms, scores, state


def _state(design: FloatArray, targets: FloatArray, alpha: float, norms: FloatArray) -> _State:
    support = np.flatnonzero(norms)
    x = design[:, :, support]
    inverse = np.linalg.inv((x * norms[support]) @ x.transpose(0, 2, 1) + alpha * np.eye(x.shape[1]))
    residual = inverse @ targets
    return _State(float(np.einsum("ijk,ijk->", residual, targets) + norms.sum()), inverse, residual)


def _hessian(x: FloatArray, inverse: FloatArray, correlations: FloatArray) -> FloatArray:
    first = x.transpose(0, 2, 1) @ (inverse @ x)
    return 2 * np.einsum("ijk,ijk->jk", first, correlations.transpose(0, 2, 1).copy() @ correlations)


def _violation(norms: FloatArray, scores: FloatArray) -> FloatArray:
    """How far each function is from its KKT condition."""
    return np.where(norms > 0, np.abs(scores - 1), scores - 1)


def _column_squares(stack: FloatArray) -> FloatArray:
    return np.einsum("ikj,ikj->j", stack, stack)


def _newton_point(hessian: FloatArray, gradient: FloatArray, point: FloatArray) -> FloatArray:
    """The minimum of the quadratic model over non-negative norms."""
    # Collinear functions make the Hessian singular; the ridge damps the step, not the solution.
    hessian = hessian + 1e-10 * np.trace(hessian) * np.eye(len(point))
    factor = np.linalg.cholesky(hessian)
    scale = factor.max()
    target = np.linalg.solve(factor, hessian @ point - gradient)
    return nnls(factor.T / scale, target / scale, maxiter=100 * len(point))[0]


def _repeated_columns(design: FloatArray) -> BoolArray:
    """Functions that repeat an earlier one at every point, up to sign.

    The optimum could share their weight in any way. Keeping them at zero makes it unique.
    """
    n, d, p = design.shape
    mix = np.random.default_rng(0).normal(size=(n, 1, d))
    fingerprint = _column_squares(mix @ design)
    order = np.argsort(fingerprint, kind="stable")
    twins = np.flatnonzero(np.diff(fingerprint[order]) <= 1e-10 * fingerprint[order[1:]])
    first = np.arange(p)
    for j, k in zip(order[twins], order[twins + 1], strict=True):
        a, b = design[:, :, j], design[:, :, k]
        sign = np.sign(np.sum(a * b, axis=1, keepdims=True))
        if np.abs(a - sign * b).max() <= 1e-10 * np.abs(a).max():
            first[(first == first[j]) | (first == first[k])] = min(first[j], first[k])
    return first != np.arange(p)
