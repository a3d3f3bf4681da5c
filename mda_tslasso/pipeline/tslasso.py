"""The paper's algorithm, a line per stage: from whole frames to the functions that the lasso chooses."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from MDAnalysis.lib.log import ProgressBar

from .._arrays import FloatArray, IntArray
from ..coordinates.features import FEATURES
from ..coordinates.pullback import PullBack
from ..coordinates.shape_space import ShapeSpace, bead_centers, fit_shape_space
from ..errors import Cure, InputError
from ..manifold.kernels import Kernel, choose_kernel, validated_kernel
from ..manifold.lasso import TOLERANCE
from ..manifold.problem import TangentProblem, tangent_problem
from ..manifold.replicates import Replicates, run_replicates
from ..manifold.sampling import draw_replicates, spread
from ..manifold.validation import Functions
from ..thresholds import MAX_LASSO_DIMENSION, WORTH_A_PAIR
from .descriptions import ShapeDescription
from .inputs import Settings

#: The pool has this many times the frames of one replicate. Where samples are small, it has one usual sample's frames.
_POOL_SIZE = 4
#: Each bandwidth is tried on so many of the replicates.
_N_PILOTS = 2
#: A distance between two atoms is penalised this many times as much as a coordinate that names the parts.
_PREFERENCE = 1.1
#: A replicate that only casts a vote is solved to this tolerance, which gives the same support in half the time.
_TOLERANCE_OF_A_VOTE = 1e-3
#: Gradients are kept between bandwidths for as long as they are at most this many numbers.
_MAX_REMEMBERED = 2**24


@dataclass(frozen=True)
class Shapes:
    """Frames as a description sees them."""

    description: ShapeDescription
    space: ShapeSpace
    positions: FloatArray
    weights: FloatArray
    points: FloatArray  #: in ``space``, centred

    def at(self, rows: IntArray) -> "Shapes":
        return Shapes(self.description, self.space, self.positions[rows], self.weights[rows], self.points[rows])


def shape_space(
    description: ShapeDescription,
    positions: FloatArray,
    weights: FloatArray,
    n_components: int,
    n_basis_frames: int,
    rng: np.random.Generator,
) -> ShapeSpace:
    middle = bead_centers(positions[[len(positions) // 2]], description.beads)[0]
    features = FEATURES[description.features](middle, rng)
    rows, row_weights = spread(weights, n_basis_frames)
    sample = bead_centers(positions[rows], description.beads)
    return fit_shape_space(
        features,
        sample,
        row_weights,
        n_components=n_components,
        seed=int(rng.integers(2**31)),
        still=1e-4 if description.beads is None else 1e-6,
    )


def take_shapes(description: ShapeDescription, space: ShapeSpace, positions: FloatArray, weights: FloatArray) -> Shapes:
    points = space.project(bead_centers(positions, description.beads))
    return Shapes(description, space, positions, weights, points - np.average(points, axis=0, weights=weights))


class Validation(NamedTuple):
    """What held-out frames say of a choice of functions. It chooses the bandwidth."""

    score: Callable[[Functions], float]  #: the share of the variance that some functions predict
    attainable: float  #: the best score that is known


def tslasso(
    shapes: Shapes,
    settings: Settings,
    rng: np.random.Generator,
    dimensions: Sequence[int],
    *,
    validation: Validation | None = None,
    verbose: bool,
) -> tuple[TangentProblem, list[Replicates]]:
    """Run Algorithm 1 of the paper on each subsample, at each of ``dimensions`` that the neighbourhoods can support.

    With a ``validation``, an automatic bandwidth is tuned by it, and plainer functions are penalised a little less.
    """
    points, weights, description = shapes.points, shapes.weights, shapes.description
    largest = _largest_dimension(shapes, settings)
    gradients, preference = _gradients(shapes), None
    if validation:
        largest = min(max(largest, *dimensions), points.shape[1])
        gradients = _remembered(gradients)
        preference = _PREFERENCE ** (-description.margins / WORTH_A_PAIR)

    def problem_at(kernel: Kernel, samples: IntArray, dimension: int) -> TangentProblem:
        return tangent_problem(
            points, weights, gradients, samples, kernel=kernel, dimension=dimension, preference=preference
        )

    def supported(problem: TangentProblem, dimension: int) -> int:
        most = settings.fixed_dimension or int(np.clip(np.ceil(np.median(problem.neighbors)) - 1, 1, largest))
        return min(dimension, most)

    kernel = choose_kernel(
        points,
        weights,
        name=settings.kernel,
        bandwidth=settings.bandwidth,
        radius=settings.radius,
        dimension=settings.fixed_dimension or 1,
    )
    samples = _draw_samples(shapes, settings, rng)
    if validation and settings.bandwidth == "auto" and settings.radius is None:

        def score(candidate: Kernel) -> float:
            problem = problem_at(candidate, samples[:_N_PILOTS], min(dimensions[0], largest))
            dimension = supported(problem, dimensions[0])
            if (problem.neighbors[problem.replicates] <= dimension).all(axis=1).any():
                return -np.inf
            supports = run_replicates(problem, dimension, description.groups, tol=_TOLERANCE_OF_A_VOTE).supports
            return float(np.mean([validation.score(support) for support in supports]))

        kernel = validated_kernel(kernel, score, validation.attainable, len(points))

    problem = problem_at(kernel, samples, largest)
    dimensions = sorted({supported(problem, dimension) for dimension in dimensions})
    groups, penalty = description.groups, settings.regularization
    tol = _TOLERANCE_OF_A_VOTE if validation else TOLERANCE
    with ProgressBar(total=len(dimensions) * settings.n_replicates, desc="Subsamples", verbose=verbose) as bar:
        return problem, [
            run_replicates(problem, d, groups, penalty=penalty, tol=tol, tick=bar.update) for d in dimensions
        ]


def _gradients(shapes: Shapes) -> Callable[[IntArray], FloatArray]:
    """Return the function that gives the dictionary's gradients in the SVD coordinates, at some rows."""
    pull_back, description = PullBack(shapes.space.features, shapes.space.basis), shapes.description
    return lambda rows: pull_back.gradients(description.dictionary, shapes.positions[rows], description.beads)


def _remembered(gradients: Callable[[IntArray], FloatArray]) -> Callable[[IntArray], FloatArray]:
    """Cache the gradients for as long as there is room, since every bandwidth that is tried needs the same ones."""
    known: dict[int, FloatArray] = {}

    def remembered(rows: IntArray) -> FloatArray:
        missing = np.setdiff1d(rows, list(known))
        fresh = dict(zip(missing.tolist(), gradients(missing), strict=True)) if len(missing) else {}
        table = np.array([fresh[row] if row in fresh else known[row] for row in rows.tolist()])
        if (len(known) + len(fresh)) * table[0].size <= _MAX_REMEMBERED:
            known.update(fresh)
        return table

    return remembered


def _draw_samples(shapes: Shapes, settings: Settings, rng: np.random.Generator) -> IntArray:
    """Return the rows of each replicate. Where the search checks the lasso, they are drawn from one pool of frames."""
    if settings.lasso_alone:
        pool, weights = spread(shapes.weights, None)
        return pool[draw_replicates(weights, settings.n_samples, settings.n_replicates, rng)]
    divisor = shapes.description.sample_divisor
    n_samples = -(-settings.n_samples // divisor)
    pool, weights = spread(shapes.weights, (_POOL_SIZE if divisor == 1 else divisor) * n_samples)
    return pool[draw_replicates(weights, n_samples, settings.n_replicates, rng)]


def _largest_dimension(shapes: Shapes, settings: Settings) -> int:
    n_components = shapes.points.shape[1]
    if settings.fixed_dimension is None:
        return int(min(MAX_LASSO_DIMENSION, shapes.description.groups.max() + 1, n_components))
    if settings.fixed_dimension > n_components:
        raise InputError(f"The shapes span only {n_components} dimensions.", Cure("lower {}", dimension=...))
    return settings.fixed_dimension
