"""The paper's algorithm, a line per stage: from whole frames to the functions that the lasso chooses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from MDAnalysis.lib.log import ProgressBar

from .._arrays import FloatArray, IntArray
from ..coordinates.features import FEATURES
from ..coordinates.pullback import PullBack
from ..coordinates.shape_space import ShapeSpace, bead_centers, fit_shape_space
from ..errors import Cure, InputError
from ..manifold.kernels import choose_kernel
from ..manifold.problem import TangentProblem, tangent_problem
from ..manifold.replicates import Replicates, run_replicates
from ..manifold.sampling import draw_replicates, spread
from ..thresholds import MAX_LASSO_DIMENSION
from .descriptions import Description
from .inputs import Settings

_MANY_FUNCTIONS, _MANY_ATOMS = 1000, 60
_POOL = 6  # times the frames of one replicate


@dataclass(frozen=True)
class Shapes:
    """Frames as a description sees them."""

    description: Description
    space: ShapeSpace
    positions: FloatArray
    weights: FloatArray
    points: FloatArray  #: in ``space``, centred

    def at(self, rows: IntArray) -> "Shapes":
        return Shapes(self.description, self.space, self.positions[rows], self.weights[rows], self.points[rows])


def shape_space(
    description: Description,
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


def take_shapes(description: Description, space: ShapeSpace, positions: FloatArray, weights: FloatArray) -> Shapes:
    points = space.project(bead_centers(positions, description.beads))
    return Shapes(description, space, positions, weights, points - np.average(points, axis=0, weights=weights))


def tslasso(
    shapes: Shapes, settings: Settings, rng: np.random.Generator, dimensions: Sequence[int], *, verbose: bool
) -> tuple[TangentProblem, list[Replicates]]:
    """Algorithm 1 of the paper, replicated, at each of ``dimensions`` that the neighbourhoods can support."""
    points, weights, dictionary = shapes.points, shapes.weights, shapes.description.dictionary
    largest = _largest_dimension(shapes, settings)
    pull_back = PullBack(shapes.space.features, shapes.space.basis)

    def gradients(rows: IntArray) -> FloatArray:
        return pull_back.gradients(dictionary, shapes.positions[rows], shapes.description.beads)

    kernel = choose_kernel(
        points,
        weights,
        name=settings.kernel,
        bandwidth=settings.bandwidth,
        radius=settings.radius,
        dimension=settings.fixed_dimension or 1,
    )
    samples = _draw_samples(shapes, settings, rng)
    problem = tangent_problem(points, weights, gradients, samples, kernel=kernel, dimension=largest)
    supported = settings.fixed_dimension or int(np.clip(np.ceil(np.median(problem.neighbors)) - 1, 1, largest))
    dimensions = sorted({min(dimension, supported) for dimension in dimensions})

    groups, penalty = shapes.description.groups, settings.regularization
    with ProgressBar(total=len(dimensions) * settings.n_replicates, desc="Replicates", verbose=verbose) as bar:
        return problem, [run_replicates(problem, d, groups, penalty=penalty, tick=bar.update) for d in dimensions]


def _draw_samples(shapes: Shapes, settings: Settings, rng: np.random.Generator) -> IntArray:
    """Where gradients are dear and the search checks the lasso anyway, the replicates draw on one pool of frames."""
    dear = len(shapes.description.dictionary) > _MANY_FUNCTIONS or shapes.positions.shape[1] > _MANY_ATOMS
    size = _POOL // shapes.description.sample_divisor if dear or shapes.description.sample_divisor > 1 else 0
    pool, weights = spread(shapes.weights, size * settings.n_samples if size and not settings.lasso_alone else None)
    return pool[draw_replicates(weights, settings.n_samples, settings.n_replicates, rng)]


def _largest_dimension(shapes: Shapes, settings: Settings) -> int:
    n_components = shapes.points.shape[1]
    if settings.fixed_dimension is None:
        return int(min(MAX_LASSO_DIMENSION, shapes.description.groups.max() + 1, n_components))
    if settings.fixed_dimension > n_components:
        raise InputError(f"The shapes span only {n_components} dimensions.", Cure("lower {}", dimension=...))
    return settings.fixed_dimension
