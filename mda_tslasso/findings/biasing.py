"""The coordinate to bias for a motion. Prediction makes a short list, and TSLasso chooses from it.

Many coordinates predict a motion equally well. A bias pushes along the gradient, so it moves the molecule the way that
the run did only if the gradient lies along the tangent of the motion, and that is what the lasso sees.
"""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from .._arrays import FloatArray, IntArray
from ..anatomy.anatomy import Anatomy
from ..coordinates.coordinate import Coordinate
from ..coordinates.dictionary import Dictionary
from ..coordinates.kinds import kind_of
from ..geometry.superposition import superposed
from ..kinetics.correlation import deviations, predicted_shares
from ..manifold.lasso import GroupLasso
from ..manifold.path import support_of_size
from ..manifold.sampling import even_places
from ..records.facts import MovingPart
from ..thresholds import WORTH_TELLING_SHARE

#: Coordinates are on the short list if they predict at least this share of what the best does.
_SHORT_LIST_RATIO = 0.9
#: The tangent at a frame is fitted to the frames within about this share of the motion's range.
_BANDWIDTH = 0.3
#: Parts move together if the series that show them share this much of their variance.
_LEAST_COMMON_VARIANCE = 0.5
_N_FRAMES, _N_LARGEST = 30, 6


def _series(coordinates: Sequence[Coordinate], indices: IntArray, x: FloatArray) -> FloatArray:
    """Return the deviations of each coordinate from its mean, a row for each."""
    table = Dictionary(coordinates, indices).table(x)
    return np.array([deviations(values, c.period or 0) for values, c in zip(table, coordinates, strict=True)])


def predictions(candidates: Sequence[Coordinate], indices: IntArray, x: FloatArray, moving: FloatArray) -> FloatArray:
    """Return, for each coordinate, the R² of a linear fit of the displacements ``moving`` on it."""
    return predicted_shares(_series(candidates, indices, x), moving)


def along_the_motion(
    candidates: Sequence[Coordinate], indices: IntArray, x: FloatArray, moving: FloatArray, points: IntArray
) -> Coordinate:
    """Choose the coordinate whose gradient lies along a motion.

    ``x`` has frames of the atoms ``indices``, and ``moving`` the displacements of the subject in those.

    The tangent is that of all ``points``, so a coordinate loses by whatever it pushes that does not move.
    """
    # A coordinate that goes flat has no gradient left to push with.
    candidates = [c for c in dict.fromkeys(candidates) if not kind_of(c).saturates] or candidates[:1]
    scores = predictions(candidates, indices, x, moving)
    short_list = [
        candidates[j] for j in np.argsort(-scores, kind="stable") if scores[j] >= _SHORT_LIST_RATIO * scores.max()
    ]
    if len(short_list) == 1:
        return short_list[0]
    design = tangent_design(short_list, indices, x, points)
    return short_list[support_of_size(GroupLasso(design), 1, np.arange(len(short_list))).functions[0]]


def tangent_design(candidates: Sequence[Coordinate], indices: IntArray, x: FloatArray, points: IntArray) -> FloatArray:
    """Return the lasso's design ``(n_frames, 1, p)``: each normalised gradient's component along the tangent.

    The first of the candidates says how far along the motion a frame is.
    """
    atoms = np.union1d(points, np.searchsorted(indices, [atom for c in candidates for atom in c.atoms]))
    dictionary = Dictionary(candidates, indices[atoms])
    x = superposed(x[:, atoms], x[0, atoms], np.searchsorted(atoms, points)).astype(float)
    progress = deviations(dictionary.subset([0]).table(x)[0], candidates[0].period or 0)
    rows = np.argsort(progress)[even_places(len(x), _N_FRAMES)]
    # The slope of a local straight line, which is the leading direction of the paper's weighted PCA along the motion.
    weights = np.exp(-(((progress - progress[rows, None]) / (_BANDWIDTH * np.ptp(progress) + 1e-30)) ** 2))
    offsets = progress - np.average(np.broadcast_to(progress, weights.shape), axis=1, weights=weights)[:, None]
    tangents = (weights * offsets) @ x.reshape(len(x), -1)
    tangents /= np.maximum(np.linalg.norm(tangents, axis=1, keepdims=True), 1e-30)
    gradients = dictionary.gradients(x[rows])
    along = (gradients @ tangents.ravel()).reshape(len(rows), -1)
    lengths = np.sqrt(np.asarray(gradients.multiply(gradients).sum(axis=1))).reshape(len(rows), -1)
    return (along / np.maximum(lengths.mean(axis=0), 1e-30))[:, None]


def bias_for(
    movers: Sequence[MovingPart], indices: IntArray, x: FloatArray, *, with_paths: bool = True
) -> Coordinate | None:
    """Choose the coordinate to bias for parts that move together. ``x`` has frames of the atoms ``indices``."""
    candidates = plain_coordinates(movers) + [c for mover in movers for c in mover.paths if with_paths]
    moving = np.concatenate([mover.region.placed(x) for mover in movers], axis=1)
    points = np.unique(np.concatenate([mover.points for mover in movers]))
    return along_the_motion(candidates, indices, x, moving, points) if candidates else None


def plain_coordinates(movers: Sequence[MovingPart]) -> list[Coordinate]:
    """Return the coordinates of these parts, without RMSDs that are fitted on other atoms.

    Few engines have those, and they pull well only one way.
    """
    return [c for mover in movers for c in mover.scores if not c.n_fitted]


def leading_coordinates(anatomy: Anatomy, indices: IntArray, x: FloatArray) -> list[Coordinate]:
    """Return the coordinates of the part that moves most, with the lasso's choice first. ``x`` has some frames."""
    movers = sorted(anatomy.movers, key=lambda mover: -mover.share)[:_N_LARGEST]
    movers = [mover for mover in movers if mover.share >= WORTH_TELLING_SHARE]
    if not movers:
        return []
    # Like parts that move together are one subject, as two lids or two flaps are.
    x = x[even_places(len(x))]
    series = _series([next(iter(mover.scores)) for mover in movers], indices, x)
    kinds = np.array([mover.region.kind for mover in movers])
    together = (np.atleast_2d(np.corrcoef(series)) ** 2 > _LEAST_COMMON_VARIANCE) & (kinds == kinds[:, None])
    group = list(compress(movers, together[np.argmax(together @ [mover.share for mover in movers])]))
    first = bias_for(group, indices, x, with_paths=False)
    return list(dict.fromkeys([first, *plain_coordinates(group)])) if first else []
