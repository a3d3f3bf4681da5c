"""From whole frames to the points that TSLasso works on: features, their SVD coordinates, and a dictionary."""

from dataclasses import dataclass

import numpy as np

from .._arrays import BoolArray, FloatArray
from ..manifold.prediction import split_rows
from ..thresholds import MIN_FRAMES
from .descriptions import as_asked
from .ensemble import Ensemble
from .inputs import Inputs
from .system import System
from .trials import Trial, best_trial, predicted_points
from .tslasso import Shapes, shape_space, take_shapes

_MAX_BASIS_FRAMES = 3000


@dataclass(frozen=True)
class ShapeData:
    """All that the choice of coordinates starts from."""

    ensemble: Ensemble
    shapes: Shapes  #: the frames in SVD coordinates, with the description that holds the dictionary
    #: What the chosen coordinates should predict: the shapes' points, and their signed features if they have any.
    targets: FloatArray
    reserved: BoolArray  #: the frames that neither the lasso nor the search sees
    trial: Trial | None  #: how the search fared on this description; None if the lasso works alone
    rng: np.random.Generator  #: seeded by the user; the replicates go on drawing from it


def build_features(inputs: Inputs, system: System, ensemble: Ensemble, *, verbose: bool) -> ShapeData:
    """Describe each frame by planar angles or distances, and reduce those by SVD.

    The paper takes the features as given, and so does the lasso when it works alone. Otherwise the search tries
    a few descriptions, and the simplest that works is used.
    """
    settings, positions, weights = inputs.settings, ensemble.positions, ensemble.weights
    rng = np.random.default_rng(settings.random_state)
    if settings.lasso_alone or len(positions) < MIN_FRAMES:
        description = as_asked(system.model, system.candidates, settings, positions)
        space = shape_space(description, positions, weights, settings.n_components, _MAX_BASIS_FRAMES, rng)
        shapes = take_shapes(description, space, positions, weights)
        return ShapeData(ensemble, shapes, shapes.points, np.zeros(len(positions), dtype=bool), None, rng)

    stretches, reserved = split_rows(ensemble.copies)
    open_rows = np.flatnonzero(~reserved)
    trial = best_trial(system.model, system.candidates, inputs, ensemble, stretches, open_rows, verbose=verbose)
    shapes = take_shapes(trial.description, trial.space, trial.positions, weights)
    targets = predicted_points(shapes, trial.signed_space, settings.n_components)
    return ShapeData(ensemble, shapes, targets, reserved, trial, rng)
