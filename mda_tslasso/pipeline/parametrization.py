"""The few functions that predict the shape; and finding them by the lasso alone, as the paper does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from .._arrays import FloatArray, IntArray
from ..manifold.connectivity import MAX_BASIN_POINTS, Basins, find_basins
from ..manifold.problem import TangentProblem
from ..manifold.replicates import Replicates
from ..manifold.sampling import spread_rows
from ..manifold.validation import Functions, choose_functions, explained_variance
from ..thresholds import MAX_LASSO_DIMENSION, SAME_CHOICE
from .descriptions import Description
from .ensemble import Ensemble
from .inputs import Settings
from .tslasso import Shapes, shape_space, take_shapes, tslasso

_MAX_BASIS_FRAMES = 3000
#: So many frames give a correlation near one to within 0.01.
_N_CORRELATED = 500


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
    supports: list[Functions]  #: what each replicate of the lasso chose, or of the search if that decided
    refined: bool

    @property
    def description(self) -> Description:
        return self.shapes.description


def by_lasso_alone(
    description: Description, ensemble: Ensemble, settings: Settings, *, verbose: bool
) -> Parametrization:
    positions, weights, dictionary = ensemble.positions, ensemble.weights, description.dictionary
    rng = np.random.default_rng(settings.random_state)
    space = shape_space(description, positions, weights, settings.n_components, _MAX_BASIS_FRAMES, rng)
    shapes = take_shapes(description, space, positions, weights)
    dimensions = [settings.fixed_dimension] if settings.fixed_dimension else range(1, MAX_LASSO_DIMENSION + 1)
    problem, runs = tslasso(shapes, settings, rng, dimensions, verbose=verbose)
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
    return Parametrization(
        shapes=shapes,
        points=shapes.points,
        ensemble_rows=ensemble.rows,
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
        refined=False,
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
    """What each of ``functions`` adds to those before it in ``order``."""
    totals = [max(score(order[:count]), 0) for count in range(len(order) + 1)]
    return np.diff(totals)[[order.index(j) for j in functions]]


def agreement(shapes: Shapes, functions: Functions, supports: list[Functions]) -> FloatArray:
    """For each function, the share of ``supports`` that hold it, a torsion about its bond, or a near twin."""
    if not functions:
        return np.empty(0)
    dictionary = shapes.description.dictionary
    involved = tuple(sorted({*functions}.union(*supports)))
    groups = shapes.description.groups[list(involved)]
    same = groups[:, None] == groups
    straight = np.flatnonzero(dictionary.periods[list(involved)] == 0)
    if len(straight) > 1:
        positions = shapes.positions[spread_rows(len(shapes.positions), _N_CORRELATED)]
        with np.errstate(invalid="ignore", divide="ignore"):
            correlation = np.corrcoef(dictionary.subset([involved[k] for k in straight]).table(positions))
        same[np.ix_(straight, straight)] |= np.abs(correlation) >= SAME_CHOICE
    rows = same[np.searchsorted(involved, functions)]
    return np.mean([rows[:, np.isin(involved, support)].any(axis=1) for support in supports], axis=0)


def _closest_run(runs: list[Replicates], functions: Functions, groups: IntArray) -> Replicates:
    """The replicates of the lowest dimension that chose all of ``functions``, or most of them."""
    wanted = set(groups[list(functions)])
    overlaps = [len(wanted.intersection(groups[list(run.consensus)])) for run in runs]
    return runs[int(np.argmax(overlaps))]
