"""Distances, angles and torsions with their Cartesian gradients, in Å and radians.

Each function takes positions of shape ``(..., n_atoms, 3)``. A value has shape ``(...)``, and a
gradient has the shape of the positions. Where a gradient is undefined it is zero, never NaN.
"""

from typing import Any

import numpy as np

from ..._arrays import FloatArray, IntArray


def dot(a: FloatArray, b: FloatArray) -> FloatArray:
    """Return the dot product along the last axis, which is kept with length one."""
    return np.einsum("...i,...i->...", a, b)[..., None]


def divide(top: FloatArray, bottom: FloatArray) -> FloatArray:
    """Return ``top / bottom`` for a bottom that is not negative; zero where it vanishes."""
    return top / np.where(bottom > 1e-12, bottom, np.inf)


def distance(x: FloatArray) -> FloatArray:
    return np.linalg.norm(x[..., 1, :] - x[..., 0, :], axis=-1)


def distance_gradient(x: FloatArray) -> FloatArray:
    direction = divide(x[..., 1, :] - x[..., 0, :], distance(x)[..., None])
    return np.stack([-direction, direction], axis=-2)


def angle(x: FloatArray) -> FloatArray:
    """Return the angle at the middle atom, in [0, π]."""
    u, v = x[..., 0, :] - x[..., 1, :], x[..., 2, :] - x[..., 1, :]
    return np.arctan2(np.linalg.norm(np.cross(u, v), axis=-1), dot(u, v)[..., 0])


def angle_gradient(x: FloatArray) -> FloatArray:
    u, v = x[..., 0, :] - x[..., 1, :], x[..., 2, :] - x[..., 1, :]
    normal = np.cross(u, v)
    normal = divide(normal, np.sqrt(dot(normal, normal)))
    first, last = divide(np.cross(u, normal), dot(u, u)), divide(np.cross(normal, v), dot(v, v))
    return np.stack([first, -first - last, last], axis=-2)


def torsion(x: FloatArray) -> FloatArray:
    """Return the torsion in (−π, π], with the IUPAC sign, which is also that of MDAnalysis."""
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


def torsion_table(x: FloatArray, atoms: IntArray) -> FloatArray:
    """Return many torsions at once, shape ``(p, n_frames)``, from positions ``(3, n_atoms, n_frames)``."""
    a, b, c, d = (x[:, column] for column in atoms.T)
    u, axis, v = b - a, c - b, d - c
    far = _cross_first(axis, v)
    sine = np.sqrt(_dot_first(axis, axis)) * _dot_first(u, far)
    return np.arctan2(sine, _dot_first(_cross_first(u, axis), far))


def distance_table(x: FloatArray, atoms: IntArray) -> FloatArray:
    """Return many distances at once, with the arguments and the layout of :func:`torsion_table`."""
    vectors = x[:, atoms[:, 1]] - x[:, atoms[:, 0]]
    return np.sqrt(_dot_first(vectors, vectors))


def volume_table(x: FloatArray, atoms: IntArray) -> FloatArray:
    """Return the triple product of the three unit edges of each chain of four atoms, which a mirror negates."""
    a, b, c, d = (x[:, column] for column in atoms.T)
    u, v, w = b - a, c - b, d - c
    return _dot_first(u, _cross_first(v, w)) / np.sqrt(_dot_first(u, u) * _dot_first(v, v) * _dot_first(w, w))


def frames_last(positions: FloatArray) -> FloatArray:
    """Turn positions ``(n_frames, n_atoms, 3)`` into the layout that the tables take."""
    return np.ascontiguousarray(positions.T)


def _dot_first(a: Any, b: Any) -> FloatArray:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _cross_first(a: FloatArray, b: FloatArray) -> list[FloatArray]:
    return [a[k - 2] * b[k - 1] - a[k - 1] * b[k - 2] for k in range(3)]
