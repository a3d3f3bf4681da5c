"""Our group lasso against skglm's, on replicates of the bundled ethanol."""

from collections.abc import Callable
from functools import partial
from timeit import repeat

import numpy as np
from scipy import sparse
from skglm import GroupLasso as Skglm

from mda_tslasso import TSLassoAnalysis, datasets
from mda_tslasso.manifold.lasso import GroupLasso

from .common import report

#: Each solver gets the loosest tolerance at which its objective is this close, relatively, to the optimum.
ACCURACY = 1e-6
N_PROBLEMS = 3


def compare_solvers() -> None:
    rows = []
    for dictionary in ("torsions", "all_torsions"):
        fit = TSLassoAnalysis(datasets.ethanol(), dimension=2, dictionary=dictionary, refine=False).run()._outcome.fit
        problems = zip(fit.problem.replicates[:N_PROBLEMS], fit.replicates.runs, strict=False)
        times = [_race(fit.problem.lasso(samples, 2).design, run.solution.penalty) for samples, run in problems]
        ours, theirs = 1000 * np.mean(times, axis=0)
        rows.append([len(fit.description.dictionary), f"{ours:.2f}", f"{theirs:.1f}", f"{theirs / ours:.0f}"])
    report("One solve from a cold start, at the chosen λ", ["p", "ours (ms)", "skglm (ms)", "ratio"], rows)


def _race(design: np.ndarray, penalty: float) -> tuple[float, float]:
    """Seconds for each. skglm's compilation and the building of its matrix are not counted."""
    n, d, p = design.shape
    alpha, target = penalty / np.sqrt(n * d), np.tile(np.eye(d).ravel(), n)
    function, point, column, axis = np.indices((p, n, d, d)).reshape(4, -1)
    places = (point * d + column) * d + axis, (function * n + point) * d + column
    matrix = sparse.csc_matrix((design[point, axis, function], places))

    def ours(tol: float) -> np.ndarray:
        lasso = GroupLasso(design)
        return lasso.coefficients(lasso.solve(penalty, tol=tol)).transpose(1, 0, 2).ravel()

    def theirs(data: object, tol: float) -> np.ndarray:
        model = Skglm(n * d, alpha / len(target), fit_intercept=False, tol=tol, max_iter=10_000)
        return model.fit(data, target).coef_

    def objective(b: np.ndarray) -> float:
        return np.sum((target - matrix @ b) ** 2) / 2 + alpha * np.linalg.norm(b.reshape(p, -1), axis=1).sum()

    def seconds(solve: Callable[[float], np.ndarray]) -> float:
        tol = next(tol for tol in 10.0 ** -np.arange(1, 13) if objective(solve(tol)) <= best * (1 + ACCURACY))
        return min(repeat(partial(solve, tol), number=1, repeat=3))

    best = objective(ours(1e-10))
    layouts = [matrix, matrix.toarray(order="F")] if p < 100 else [matrix]
    return seconds(ours), min(seconds(partial(theirs, data)) for data in layouts)
