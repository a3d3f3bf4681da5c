"""The lasso on each subsample, what the subsamples agree on, and the options that set them."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from .._arrays import FloatArray, IntArray
from ..errors import InputError, check_choice, check_integer, check_positive
from .kernels import KERNELS
from .lasso import TOLERANCE
from .path import Support, support_at, support_of_size
from .problem import TangentProblem


@dataclass(frozen=True)
class Replicates:
    """The outcome of every replicate at one tangent dimension."""

    dimension: int
    runs: list[Support]
    consensus: tuple[int, ...]

    @property
    def supports(self) -> list[tuple[int, ...]]:
        return [run.functions for run in self.runs]

    def require_choice(self) -> None:
        """For a caller who asked for a given number of functions."""
        if not self.consensus:
            raise InputError("No function of the dictionary varies along the data. Use another dictionary.")

    def cautions(self) -> list[str]:
        """A warning if the solver stopped short of the optimum."""
        failed = sum(not run.converged for run in self.runs)
        if not failed:
            return []
        return [
            f"The lasso did not converge in {failed} of {len(self.runs)} subsamples, so their choices may "
            "be wrong. Remove near-duplicates from the dictionary, or raise a fixed regularization."
        ]


def run_replicates(
    problem: TangentProblem,
    dimension: int,
    groups: IntArray,
    *,
    penalty: float | None = None,
    targets: FloatArray | None = None,
    size: int | None = None,
    tol: float = TOLERANCE,
    tick: Callable[[], object] = lambda: None,
) -> Replicates:
    """Select ``size`` groups (by default ``dimension``), or those active at ``penalty``, in each replicate."""
    runs: list[Support] = []
    for samples in problem.replicates:
        lasso = problem.lasso(samples, dimension, targets)
        if penalty is None:
            hint = runs[0].solution if runs else None
            runs.append(support_of_size(lasso, size or dimension, groups, hint, tol=tol))
        else:
            runs.append(support_at(lasso, penalty, groups))
        tick()
    return Replicates(dimension, runs, consensus([run.functions for run in runs], groups))


def consensus(supports: Sequence[tuple[int, ...]], groups: IntArray) -> tuple[int, ...]:
    """The commonest set of groups, each stood for by its commonest function."""
    sets = Counter(frozenset(groups[list(support)].tolist()) for support in supports)
    votes = Counter(j for support in supports for j in support)
    group_votes = Counter(int(groups[j]) for j in votes.elements())
    winner = max(sets, key=lambda members: (sets[members], sum(group_votes[g] for g in members)))
    ranked = [j for j, _ in votes.most_common()]
    return tuple(sorted(next(j for j in ranked if groups[j] == group) for group in winner))


def check_lasso_options(options: Any) -> None:
    """``options`` has the attributes named here."""
    check_positive("bandwidth", options.bandwidth, also=["auto", "geometric"])
    check_positive("radius", options.radius, also=[None])
    check_positive("regularization", options.regularization, also=[None])
    check_choice("kernel", options.kernel, KERNELS)
    check_integer("n_samples", options.n_samples, 1)
    check_integer("n_replicates", options.n_replicates, 1)
