"""Moving along λ: the search for a support of a given size, and the regularization path."""

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import FloatArray, IntArray
from .lasso import TOLERANCE, GroupLasso, Solution

_DESCENT = 0.75
_FLOOR = 1e-4  # of λ_max
_RESOLUTION = 1e-4
_REHEARSAL = 500


@dataclass(frozen=True)
class Support:
    """What one replicate chose."""

    functions: tuple[int, ...]
    solution: Solution
    converged: bool


def support_of_size(
    lasso: GroupLasso, size: int, groups: IntArray, hint: Solution | None = None, *, tol: float = TOLERANCE
) -> Support:
    """Lower λ until ``size`` distinct groups are active, and keep the heaviest function of each.

    With every function in a group of its own this is the paper's rule. Where the path jumps over
    ``size``, the heaviest groups after the jump are kept; where it never gets there, those nearest
    to entering make up the number, unless no function varies at all.
    The search starts from ``hint``, the outcome of a like problem.
    """
    if lasso.max_penalty == 0:
        return support_at(lasso, 1.0, groups)
    if hint is not None and len(groups) > 2 * _REHEARSAL:
        hint = _rehearsed(lasso, size, groups, hint, tol)
    high, overshoot, solution, converged = lasso.max_penalty, None, hint, True
    penalty = high * _DESCENT if hint is None else min(hint.penalty, high * (1 - _RESOLUTION))
    while True:
        solution = lasso.solve(penalty, None if solution is None else solution.norms, tol=tol)
        converged &= solution.converged
        found = len(np.unique(groups[solution.norms > 0]))
        if found == size:
            break
        if found > size:
            overshoot = solution
        else:
            high = penalty
        if overshoot is not None and high < overshoot.penalty * (1 + _RESOLUTION):
            solution = overshoot
            break
        if high < _FLOOR * lasso.max_penalty:
            break
        penalty = high * _DESCENT if overshoot is None else float(np.sqrt(high * overshoot.penalty))
    return Support(_heaviest(solution, groups, size), solution, converged)


def support_at(lasso: GroupLasso, penalty: float, groups: IntArray) -> Support:
    """The heaviest function of each group that is active at a fixed λ."""
    solution = lasso.solve(penalty)
    size = len(np.unique(groups[solution.norms > 0]))
    return Support(_heaviest(solution, groups, size), solution, solution.converged)


def regularization_path(
    lasso: GroupLasso, lowest: float, n_steps: int = 40, *, tol: float = TOLERANCE
) -> tuple[FloatArray, FloatArray]:
    """Values of λ from λ_max down to ``lowest``, and the group norms there, ``(n_steps, p)``."""
    # If no function varies, the path is empty at every λ.
    penalties = np.linspace(lasso.max_penalty, lowest, n_steps) if lasso.max_penalty else np.linspace(1, 0.5, n_steps)
    norms = np.zeros((n_steps, lasso.design.shape[2]))
    for step in range(1, n_steps):
        norms[step] = lasso.solve(penalties[step], norms[step - 1], tol=tol).norms
    return penalties, norms


def group_leaders(ranked: IntArray, groups: IntArray) -> list[int]:
    """The first function of each group among ``ranked``, in that order."""
    return ranked[np.sort(np.unique(groups[ranked], return_index=True)[1])].tolist()


def _rehearsed(lasso: GroupLasso, size: int, groups: IntArray, hint: Solution, tol: float) -> Solution:
    """A better hint: the outcome of the same search among the few functions that ``hint`` has nearest to entering."""
    few = np.sort(np.argsort(-hint.scores, kind="stable")[:_REHEARSAL])
    small = GroupLasso(lasso.design[:, :, few], lasso.targets)
    found = support_of_size(small, size, groups[few], replace(hint, norms=hint.norms[few]), tol=tol).solution
    norms = np.zeros(len(groups))
    norms[few] = found.norms
    return replace(hint, penalty=found.penalty, norms=norms)


def _heaviest(solution: Solution, groups: IntArray, size: int) -> tuple[int, ...]:
    ranked = np.lexsort((-solution.scores, -solution.norms))
    return tuple(sorted(group_leaders(ranked, groups)[:size]))
