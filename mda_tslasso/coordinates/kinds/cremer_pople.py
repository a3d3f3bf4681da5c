"""Ring-puckering coordinates of Cremer and Pople, J. Am. Chem. Soc. 97, 1354 (1975).

Positions have shape ``(..., ring size, 3)``, in order around the ring. Each function returns the value
(radians or Å) and its gradient.
"""

import numpy as np

from ..._arrays import FloatArray
from .geometry import divide, dot

Differentiated = tuple[FloatArray, FloatArray]


def phase(x: FloatArray, order: int) -> Differentiated:
    """Return φ_m, the angle of pseudorotation, in (−π, π]."""
    cosine, sine = _mode_pair(x, order)
    return _arctan2(sine, cosine)


def polar_angle(x: FloatArray) -> Differentiated:
    """Return θ of a six-membered ring, which is 0 or π in a chair and π/2 in a boat."""
    return _arctan2(_norm(_mode_pair(x, 2)), _alternating_mode(x))


def amplitude(x: FloatArray) -> Differentiated:
    """Return Q, the root of the summed squares of the heights above the mean plane."""
    size = x.shape[-2]
    modes = [mode for order in range(2, (size + 1) // 2) for mode in _mode_pair(x, order)]
    return _norm(modes if size % 2 else [*modes, _alternating_mode(x)])


def angle_values(x: FloatArray, order: int) -> FloatArray:
    """Return φ_m, or θ if ``order`` is zero, without the gradient, which costs most of the time."""
    size = x.shape[-2]
    turn = 2 * np.pi * np.arange(size) / size
    m = order or 2
    waves = [np.sin(turn), np.cos(turn), np.cos(m * turn), -np.sin(m * turn), (-1.0) ** np.arange(size) / np.sqrt(2)]
    first, second, *mixed = np.moveaxis(np.array(waves) @ x, -2, 0)
    normal = np.cross(first, second)
    cosine, sine, alternating = (dot(vector, normal)[..., 0] for vector in mixed)
    return np.arctan2(sine, cosine) if order else np.arctan2(np.hypot(sine, cosine), alternating)


def _mode_pair(x: FloatArray, order: int) -> list[Differentiated]:
    size = x.shape[-2]
    turn = 2 * np.pi * order * np.arange(size) / size
    return [_mode(x, np.sqrt(2 / size) * wave) for wave in (np.cos(turn), -np.sin(turn))]


def _alternating_mode(x: FloatArray) -> Differentiated:
    size = x.shape[-2]
    return _mode(x, (-1.0) ** np.arange(size) / np.sqrt(size))


def _mode(x: FloatArray, wave: FloatArray) -> Differentiated:
    """Return Σ_j wave_j z_j, where z is the height above the mean plane. ``wave`` sums to zero."""
    turn = 2 * np.pi * np.arange(len(wave)) / len(wave)
    first, second, mixed = np.sin(turn) @ x, np.cos(turn) @ x, wave @ x
    normal = np.cross(first, second)
    area = np.sqrt(dot(normal, normal))
    normal = divide(normal, area)
    value = dot(mixed, normal)
    tilt = divide(mixed - value * normal, area)
    parts = ((wave, normal), (np.sin(turn), np.cross(second, tilt)), (np.cos(turn), np.cross(tilt, first)))
    return value[..., 0], np.sum([weight[:, None] * vector[..., None, :] for weight, vector in parts], axis=0)


def _arctan2(top: Differentiated, bottom: Differentiated) -> Differentiated:
    y, x = top[0][..., None, None], bottom[0][..., None, None]
    return np.arctan2(top[0], bottom[0]), divide(x * top[1] - y * bottom[1], x**2 + y**2)


def _norm(modes: list[Differentiated]) -> Differentiated:
    norm = np.sqrt(np.sum([value**2 for value, _ in modes], axis=0))
    gradient = np.sum([value[..., None, None] * slope for value, slope in modes], axis=0)
    return norm, divide(gradient, norm[..., None, None])


def amplitude_values(x: FloatArray) -> FloatArray:
    """Return the amplitude Q without its gradient."""
    turn = 2 * np.pi * np.arange(x.shape[-2]) / x.shape[-2]
    first, second = np.sin(turn) @ x, np.cos(turn) @ x
    normal = first[..., [1, 2, 0]] * second[..., [2, 0, 1]] - first[..., [2, 0, 1]] * second[..., [1, 2, 0]]
    heights = (x - x.mean(axis=-2, keepdims=True)) @ normal[..., None]
    return np.sqrt(np.sum(heights**2, axis=(-2, -1)) / np.maximum(np.sum(normal**2, axis=-1), 1e-30))
