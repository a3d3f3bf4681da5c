"""The paper's algorithm, a line per stage: from whole frames to the chosen functions."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from MDAnalysis.lib.log import ProgressBar

from .._arrays import FloatArray, IntArray
from ..coordinates.features import FEATURES
from ..coordinates.pullback import PullBack
from ..coordinates.shape_space import reduce_features
from ..errors import Cure, InputError
from ..manifold.connectivity import Basins, find_basins
from ..manifold.kernels import choose_kernel
from ..manifold.problem import TangentProblem, tangent_problem
from ..manifold.replicates import Replicates, run_replicates
from ..manifold.sampling import draw_replicates, spread
from ..manifold.validation import Functions, choose_functions, explained_variance
from ..thresholds import MAX_LASSO_DIMENSION
from .ensemble import Ensemble
from .inputs import Settings
from .system import System

MAX_BASIS_FRAMES = 3000


@dataclass(frozen=True)
class Parametrization:
    """The best set of functions, good or not, with all that went into finding it."""

    system: System
    ensemble: Ensemble
    problem: TangentProblem
    basins: Basins
    scan: dict[int, float]  #: what the consensus at each dimension explains
    replicates: Replicates  #: those that ``functions`` came from
    functions: Functions
    explained: float

    def values(self, functions: Functions) -> FloatArray:
        """At the fitted frames."""
        return self.system.dictionary.subset(functions).values(self.ensemble.positions)


def parametrize(system: System, ensemble: Ensemble, settings: Settings, *, verbose: bool) -> Parametrization:
    positions, weights, dictionary = ensemble.positions, ensemble.weights, system.dictionary
    rng = np.random.default_rng(settings.random_state)

    features = FEATURES[system.features](positions[len(positions) // 2], rng)
    points, basis = reduce_features(
        features,
        positions,
        *spread(weights, MAX_BASIS_FRAMES),
        n_components=settings.n_components,
        seed=int(rng.integers(2**31)),
    )
    points -= np.average(points, axis=0, weights=weights)
    kernel = choose_kernel(
        points, weights, name=settings.kernel, bandwidth=settings.bandwidth, radius=settings.radius,
        dimension=settings.fixed_dimension or 1,
    )  # fmt: skip
    samples = draw_replicates(weights, settings.n_samples, settings.n_replicates, rng)
    pull_back = PullBack(features, basis)
    problem = tangent_problem(
        points, weights, lambda rows: pull_back.gradients(dictionary, positions[rows]), samples,
        kernel=kernel, dimension=_largest_dimension(system, settings, points.shape[1]),
    )  # fmt: skip
    runs = _run_dimensions(problem, system, settings, verbose)
    if settings.fixed_dimension and settings.regularization is None:
        runs[0].require_choice()
    basins = find_basins(points, weights, lambda rows: dictionary.values(positions[rows]), dictionary.periods)

    @cache
    def column(function: int) -> FloatArray:
        return dictionary.subset([function]).values(positions)[:, 0]

    @cache
    def score(functions: Functions) -> float:
        values = np.array([column(j) for j in functions]).reshape(-1, len(points)).T
        return explained_variance(points, weights, values, dictionary.periods[list(functions)])

    attempts = [system.as_reported(run.consensus) for run in runs]
    functions = attempts[0]
    if settings.fixed_dimension is None:
        bonds = dictionary.groups(distinct_bonds=True)
        functions = choose_functions(
            attempts, score, lambda chosen: system.as_reported(basins.completed(chosen, bonds))
        )
    source = _closest_run(runs, functions, system.groups)
    scan = {run.dimension: score(attempt) for run, attempt in zip(runs, attempts, strict=True)}
    return Parametrization(system, ensemble, problem, basins, scan, source, functions, score(functions))


def _largest_dimension(system: System, settings: Settings, n_components: int) -> int:
    if settings.fixed_dimension is None:
        return int(min(MAX_LASSO_DIMENSION, system.groups.max() + 1, n_components))
    if settings.fixed_dimension > n_components:
        raise InputError(f"The shapes span only {n_components} dimensions.", Cure("lower {}", dimension=...))
    return settings.fixed_dimension


def _run_dimensions(problem: TangentProblem, system: System, settings: Settings, verbose: bool) -> list[Replicates]:
    """The replicates at the given dimension, or at each one that the neighbourhoods can support."""
    largest = problem.design.shape[1]
    supported = int(np.clip(np.ceil(np.median(problem.neighbors)) - 1, 1, largest))
    dimensions = [largest] if settings.fixed_dimension else range(1, supported + 1)
    with ProgressBar(total=len(dimensions) * settings.n_replicates, desc="Replicates", verbose=verbose) as bar:
        return [
            run_replicates(problem, d, system.groups, penalty=settings.regularization, tick=bar.update)
            for d in dimensions
        ]


def _closest_run(runs: list[Replicates], functions: Functions, groups: IntArray) -> Replicates:
    """The replicates of the lowest dimension that chose all of ``functions``, or most of them."""
    wanted = set(groups[list(functions)])
    overlaps = [len(wanted.intersection(groups[list(run.consensus)])) for run in runs]
    return runs[int(np.argmax(overlaps))]
