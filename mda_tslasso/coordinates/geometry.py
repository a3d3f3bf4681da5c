"""Distances, angles and torsions with their Cartesian gradients, in Å and radians.

Each function takes positions of shape ``(..., n_atoms, 3)``. A value has shape ``(...)``, and a
gradient has the shape of the positions. Where a gradient is undefined it is zero, never NaN.
"""

import numpy as np

from .._arrays import FloatArray


def dot(a: FloatArray, b: FloatArray) -> FloatArray:
    """Along the last axis, which is kept with length one."""
    return np.einsum("...i,...i->...", a, b)[..., None]


def divide(top: FloatArray, bottom: FloatArray) -> FloatArray:
    """``top / bottom`` for a bottom that is not negative; zero where it vanishes."""
    return top / np.where(bottom > 1e-12, bottom, np.inf)


def distance(x: FloatArray) -> FloatArray:
    return np.linalg.norm(x[..., 1, :] - x[..., 0, :], axis=-1)


def distance_gradient(x: FloatArray) -> FloatArray:
    direction = divide(x[..., 1, :] - x[..., 0, :], distance(x)[..., None])
    return np.stack([-direction, direction], axis=-2)


def angle(x: FloatArray) -> FloatArray:
    """At the middle atom, in [0, π]."""
    u, v = x[..., 0, :] - x[..., 1, :], x[..., 2, :] - x[..., 1, :]
    return np.arctan2(np.linalg.norm(np.cross(u, v), axis=-1), dot(u, v)[..., 0])


def angle_gradient(x: FloatArray) -> FloatArray:
    u, v = x[..., 0, :] - x[..., 1, :], x[..., 2, :] - x[..., 1, :]
    normal = np.cross(u, v)
    normal = divide(normal, np.sqrt(dot(normal, normal)))
    first, last = divide(np.cross(u, normal), dot(u, u)), divide(np.cross(normal, v), dot(v, v))
    return np.stack([first, -first - last, last], axis=-2)


def torsion(x: FloatArray) -> FloatArray:
    """In (−π, π], with the IUPAC sign, which is also that of MDAnalysis."""
    u, axis, v = np.moveaxis(np.diff(x, axis=-2), -2, 0)
    far = np.cross(axis, v)
    return np.arctan2(np.sqrt(dot(axis, axis)) * dot(u, far), dot(np.cross(u, axis), far))[..., 0]


def torsion_gradient(x: FloatArray) -> FloatArray:
    u, axis, v = np.moveaxis(np.diff(x, axis=-2), -2, 0)
    near, far, squared = np.cross(u, axis), np.cross(axis, v), dot(axis, axis)
    first = -np.sqrt(squared) * divide(near, dot(near, near))
    last = np.sqrt(squared) * divide(far, dot(far, far))
    # The middle atoms take up the force and the torque of the outer ones.
    lever = divide(dot(u, axis) * first - dot(v, axis) * last, squared)
    return np.stack([first, -first - lever, lever - last, last], axis=-2)
