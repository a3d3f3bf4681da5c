"""Whether the features can see a dictionary's functions."""

import numpy as np

from .._types import FloatArray
from ..errors import InputError
from .dictionary import Dictionary


def choose_features(dictionary: Dictionary, positions: FloatArray, requested: str) -> str:
    """The name of the features to use. ``"auto"`` means angles, unless a function needs a length scale."""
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
            f"{sized[0]!r} depends on the molecule's size, which angle features cannot see. Pass "
            "features='distances', or take it out of the dictionary."
        )
    if requested == "auto":
        return "distances" if sized else "angles"
    return requested
