"""The coordinate to bias for a motion. Prediction makes a short list, and TSLasso chooses from it.

Many coordinates predict a motion equally well. A bias pushes along the gradient, so it moves the molecule the way that
the run did only if the gradient lies along the tangent of the motion, and that is what the lasso sees.
"""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from ..anatomy.account import by_itself
from ..anatomy.anatomy import Anatomy
from ..coordinates.coordinate import Coordinate
from ..coordinates.dictionary import Dictionary
from ..coordinates.kinds import kind_of
from ..kinetics.changes import even_places
from ..kinetics.correlation import deviations
from ..manifold.lasso import GroupLasso
from ..manifold.path import support_of_size
from ..parts.bodies import Region
from ..parts.superposition import superposed
from ..thresholds import WORTH_TELLING_SHARE
from .parts import TOGETHER

#: Coordinates are on the short list if they predict at least this share of what the best does.
_AS_WELL = 0.9
#: The tangent at a frame is fitted to the frames within about this share of the motion's range.
_BANDWIDTH = 0.3
_N_FRAMES, _N_LARGEST = 30, 6


def predictions(candidates: Sequence[Coordinate], indices: IntArray, x: FloatArray, moving: FloatArray) -> FloatArray:
    """The share of the displacements ``moving`` that each predicts, by a straight line."""
    table = Dictionary(candidates, indices).table(x)
    values = np.array([deviations(values, c.period or 0) for values, c in zip(table, candidates, strict=True)])
    moving = (moving - moving.mean(axis=0)).reshape(len(x), -1)
    return np.sum((values @ moving) ** 2, axis=1) / np.maximum(np.sum(values**2, axis=1) * np.sum(moving**2), 1e-30)


def along_the_motion(
    candidates: Sequence[Coordinate], indices: IntArray, x: FloatArray, moving: FloatArray, points: IntArray
) -> Coordinate:
    """``x`` has frames of the atoms ``indices``, and ``moving`` the displacements of the subject in those.

    The tangent is that of all ``points``, so a coordinate loses by whatever it pushes that does not move.
    """
    # A coordinate that goes flat has no gradient left to push with.
    candidates = [c for c in dict.fromkeys(candidates) if not kind_of(c).saturates] or candidates[:1]
    if len(candidates) == 1:
        return candidates[0]
    merits = predictions(candidates, indices, x, moving)
    short_list = [candidates[j] for j in np.argsort(-merits, kind="stable") if merits[j] >= _AS_WELL * merits.max()]
    if len(short_list) == 1:
        return short_list[0]
    design = tangent_design(short_list, indices, x, points)
    return short_list[support_of_size(GroupLasso(design), 1, np.arange(len(short_list))).functions[0]]


def tangent_design(candidates: Sequence[Coordinate], indices: IntArray, x: FloatArray, points: IntArray) -> FloatArray:
    """Each gradient's part along the tangent, over its mean length: ``(n_frames, 1, p)``, as the lasso takes it.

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


class _Mover(NamedTuple):
    share: float
    region: Region
    merits: dict[Coordinate, float]
    points: IntArray  #: its own, and those of what it moves against


def leading_coordinates(anatomy: Anatomy, indices: IntArray, x: FloatArray) -> list[Coordinate]:
    """Those of what the account says moves most, with the lasso's choice first. ``x`` has some frames."""
    movers = sorted(_movers(anatomy), key=lambda mover: -mover.share)[:_N_LARGEST]
    movers = [mover for mover in movers if mover.share >= WORTH_TELLING_SHARE]
    if not movers:
        return []
    # Like parts that move together are one subject, as two lids or two flaps are.
    x = x[even_places(len(x))]
    best = [next(iter(mover.merits)) for mover in movers]
    series = [
        deviations(values, c.period or 0) for values, c in zip(Dictionary(best, indices).table(x), best, strict=True)
    ]
    kinds = np.array([mover.region.kind for mover in movers])
    together = (np.atleast_2d(np.corrcoef(series)) ** 2 > TOGETHER) & (kinds == kinds[:, None])
    group = list(compress(movers, together[np.argmax(together @ [mover.share for mover in movers])]))
    candidates = list(dict.fromkeys(c for mover in group for c in mover.merits if not c.n_fitted))
    if not candidates:
        return []
    moving = np.concatenate([mover.region.placed(x) for mover in group], axis=1)
    points = np.unique(np.concatenate([mover.points for mover in group]))
    return list(dict.fromkeys([along_the_motion(candidates, indices, x, moving, points), *candidates]))


def _movers(anatomy: Anatomy) -> Iterator[_Mover]:
    account = anatomy.account
    for body in anatomy.bodies:
        label, points = body.whole.label, body.whole.points
        for region in body.moving:
            yield _Mover(account.against[region.label], region, anatomy.following[region.label], points)
        if body.binding:
            both = np.union1d(points, body.binding.host)
            yield _Mover(account.against[label], body.whole, anatomy.following[label], both)
        if label in anatomy.shaping:
            yield _Mover(account.within[label], by_itself(body.whole), anatomy.shaping[label], points)
