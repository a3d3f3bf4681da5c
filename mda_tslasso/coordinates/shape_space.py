"""Shape space: features that can see the dictionary, reduced to their leading principal components."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.utils.extmath import randomized_svd

from .._arrays import FloatArray, IntArray, blocks, for_each
from ..errors import Cure, InputError
from .coordinate import ANGSTROM
from .dictionary import Dictionary, mixed
from .features import Features, SignedVolumes
from .kinds import kind_of


def choose_features(dictionary: Dictionary, positions: FloatArray, requested: str) -> str:
    """Return the name of the features to use. ``"auto"`` means angles, unless a function needs a length scale."""
    if all(kind_of(c).is_builtin for c in dictionary.coordinates) and requested != "angles":
        has_length = any(c.unit == ANGSTROM for c in dictionary.coordinates)
        return "distances" if has_length or requested == "distances" else "angles"
    x = positions.astype(float)
    x -= x.mean(axis=1, keepdims=True)
    gradients = dictionary.gradients(x)
    lengths = np.sqrt(np.asarray(gradients.multiply(gradients).sum(axis=1))).ravel()

    def changed_by(motion: FloatArray) -> list[str]:
        unit = motion / np.maximum(np.linalg.norm(motion, axis=(1, 2), keepdims=True), 1e-12)
        along = np.abs(gradients @ unit.ravel()) / np.maximum(lengths, 1e-300)
        moved = np.median(along.reshape(len(x), -1), axis=0) > 1e-5
        return [dictionary.coordinates[j].label for j in np.flatnonzero(moved)]

    for axis in np.eye(3):
        for label in changed_by(np.broadcast_to(axis, x.shape)) + changed_by(np.cross(axis, x)):
            raise InputError(
                f"{label!r} changes when the whole molecule is moved or turned, which the features cannot see. "
                "Write it in terms of distances and angles between atoms."
            )
    sized = changed_by(x)
    if sized and requested == "angles":
        raise InputError(
            f"{sized[0]!r} depends on the molecule's size, which angle features cannot see.",
            Cure("pass {}", features="distances"),
            "take it out of the dictionary",
        )
    if requested == "auto":
        return "distances" if sized else "angles"
    return requested


_BLOCK = 2**17  # numbers; small enough for the temporaries to stay in cache


@dataclass(frozen=True)
class ShapeSpace:
    """Features, and the orthonormal basis ``(features.size, D)`` of their leading principal components."""

    features: Any
    mean: FloatArray
    basis: FloatArray

    def project(self, positions: FloatArray) -> FloatArray:
        """Return the SVD coordinates of these frames, shape ``(n_frames, D)``."""
        points = np.empty((len(positions), self.basis.shape[1]))

        def fill(block: slice) -> None:
            points[block] = (self.features.values(positions[block]) - self.mean) @ self.basis

        for_each(fill, blocks(len(positions), self.features.size, _BLOCK))
        return points


def fit_shape_space(
    features: Features | SignedVolumes,
    positions: FloatArray,
    weights: FloatArray,
    *,
    n_components: int,
    seed: int,
    still: float = 1e-4,
) -> ShapeSpace:
    """Find the features' principal components from a sample of frames, so that all need never be in memory.

    There are fewer than D if the frames span fewer dimensions. A shape that changes by less than the share ``still`` of
    its size is refused.
    """
    sample = np.empty((len(positions), features.size), dtype=positions.dtype)

    def collect(block: slice) -> None:
        sample[block] = features.values(positions[block])

    for_each(collect, blocks(len(positions), features.size, _BLOCK))
    share = weights / weights.sum()
    mean = np.einsum("i,ij->j", share, sample).astype(sample.dtype)
    magnitude = np.sqrt(np.mean(sample[0] ** 2) * features.size)
    sample -= mean
    sample *= np.sqrt(share).astype(sample.dtype)[:, None]

    count = min(n_components, *sample.shape)
    _, spreads, basis = randomized_svd(sample, count, n_oversamples=20, n_iter=3, random_state=seed)
    if spreads[0] < still * magnitude and isinstance(features, Features):
        raise InputError(
            "The molecule has the same shape in every frame; at most it moves as a rigid body. Check "
            "that the trajectory was loaded, and that the selected atoms were not frozen."
        )
    return ShapeSpace(features, mean, np.ascontiguousarray(basis[spreads > 1e-5 * spreads[0]].T))


def bead_centers(positions: FloatArray, beads: IntArray | None) -> FloatArray:
    """Return the centre of each group of atoms, given each atom's group; with no groups, the atoms themselves.

    An atom whose entry is ``~group`` moves with that group, and has no part in its centre.
    """
    if beads is None:
        return positions
    atoms = np.flatnonzero(beads >= 0)
    sizes = np.bincount(beads[atoms])
    matrix = sparse.csr_matrix((1 / sizes[beads[atoms]], (beads[atoms], atoms)), shape=(len(sizes), len(beads)))
    return mixed(matrix, positions)
