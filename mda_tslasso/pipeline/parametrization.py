"""The few functions that predict the shape; and finding them by the lasso alone, as the paper does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from .._arrays import FloatArray, IntArray
from ..manifold.connectivity import MAX_BASIN_POINTS, Basins, find_basins
from ..manifold.problem import TangentProblem
from ..manifold.replicates import Replicates
from ..manifold.validation import Functions, choose_functions, explained_variance
from ..thresholds import MAX_LASSO_DIMENSION
from .descriptions import ShapeDescription
from .features import ShapeData
from .inputs import Settings
from .tslasso import Shapes, tslasso
from .votes import VoteCounter


@dataclass(frozen=True)
class Parametrization:
    """The best set of functions, good or not, with all that went into finding it."""

    shapes: Shapes  #: of every frame of the ensemble
    points: FloatArray  #: what is predicted: the shapes' points, and their signed features if they have any
    ensemble_rows: IntArray  #: the row of the time series that each of those is
    lasso_rows: IntArray  #: the frames of the ensemble that ``problem`` is about
    problem: TangentProblem
    replicates: Replicates  #: the lasso's
    basins: Basins
    functions: Functions  #: in the description's dictionary
    gains: FloatArray  #: what each adds to ``explained``
    explained: float
    scan: dict[int, float]  #: what the best set of each size explains
    #: What each replicate of the lasso chose. Where the search replaced a member, its choice on resampled frames.
    supports: list[Functions]
    agreement: FloatArray  #: for each function, the share of ``supports`` that hold it or a twin
    chosen_by: list[str]  #: for each function, "lasso" or "search"
    #: Whether the one function is kept for what it predicts alone, though no set predicts enough of the shape.
    is_dominant: bool = False
    explained_by_search: float = 0.0  #: by the choice that the search would have made alone
    refined: bool = False  #: whether the search was let to replace members, and did

    @property
    def procedure(self) -> dict[str, Any]:
        """The sizes that the lasso really worked with, for the paragraph on methods."""
        return {
            "features": self.description.features,
            "n_components": self.shapes.points.shape[1],
            "n_candidates": len(self.description.dictionary),
            "n_frames": len(self.lasso_rows),
            "n_samples": self.problem.replicates.shape[1],
            "n_pooled": len(self.problem.design),
            "tangent_dimension": self.replicates.dimension,
        }

    @property
    def description(self) -> ShapeDescription:
        return self.shapes.description


def by_lasso_alone(data: ShapeData, settings: Settings, *, verbose: bool) -> Parametrization:
    """Run the paper's algorithm, at the dimension that was asked for or at each up to ``MAX_LASSO_DIMENSION``."""
    shapes, description = data.shapes, data.shapes.description
    positions, weights, dictionary = shapes.positions, shapes.weights, description.dictionary
    dimensions = [settings.fixed_dimension] if settings.fixed_dimension else range(1, MAX_LASSO_DIMENSION + 1)
    problem, runs = tslasso(shapes, settings, data.rng, dimensions, verbose=verbose)
    if settings.fixed_dimension and settings.regularization is None:
        runs[0].require_choice()
    basins = basins_of(shapes, shapes.points)

    @cache
    def column(function: int) -> FloatArray:
        return dictionary.subset([function]).values(positions)[:, 0]

    @cache
    def score(functions: Functions) -> float:
        values = np.array([column(j) for j in functions]).reshape(-1, len(positions)).T
        return explained_variance(shapes.points, weights, values, dictionary.periods[list(functions)])

    def completed(chosen: Functions) -> Functions:
        return description.as_reported(basins.completed(chosen, dictionary.groups(distinct_bonds=True)))

    attempts = [description.as_reported(run.consensus) for run in runs]
    functions = attempts[0] if settings.fixed_dimension else choose_functions(attempts, score, completed)
    source = _closest_run(runs, functions, description.groups)
    voted_for = {description.groups[j] for run in runs for j in run.consensus}
    return Parametrization(
        shapes=shapes,
        points=shapes.points,
        ensemble_rows=data.ensemble.rows,
        lasso_rows=np.arange(len(positions)),
        problem=problem,
        replicates=source,
        basins=basins,
        functions=functions,
        gains=gains_of(
            functions, sorted(functions, key=lambda j: -score((j,))), lambda some: score(tuple(sorted(some)))
        ),
        explained=score(functions),
        scan={run.dimension: score(attempt) for run, attempt in zip(runs, attempts, strict=True)},
        supports=source.supports,
        agreement=VoteCounter(shapes).agreement(functions, source.supports),
        chosen_by=["lasso" if description.groups[j] in voted_for else "search" for j in functions],
    )


def basins_of(shapes: Shapes, points: FloatArray) -> Basins:
    dictionary = shapes.description.dictionary
    return find_basins(
        points,
        shapes.weights,
        lambda rows: dictionary.table(shapes.positions[rows]).T,
        dictionary.periods,
        MAX_BASIN_POINTS // shapes.description.sample_divisor,
    )


def gains_of(functions: Functions, order: Sequence[int], score: Callable[[Sequence[int]], float]) -> FloatArray:
    """Return what each of ``functions`` adds to those before it in ``order``."""
    totals = [max(score(order[:count]), 0) for count in range(len(order) + 1)]
    return np.diff(totals)[[order.index(j) for j in functions]]


def _closest_run(runs: list[Replicates], functions: Functions, groups: IntArray) -> Replicates:
    """Return the replicates of the lowest dimension that chose all of ``functions``, or most of them."""
    wanted = set(groups[list(functions)])
    overlaps = [len(wanted.intersection(groups[list(run.consensus)])) for run in runs]
    return runs[int(np.argmax(overlaps))]
