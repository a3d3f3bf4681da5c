"""How long a series remembers, and how well it predicts a motion."""

from collections.abc import Sequence

import numpy as np
from scipy import fft, special

from .._arrays import FloatArray
from ..manifold.connectivity import centered
from ..thresholds import MIN_PERSISTENCE, ORDER_RISK
from .timeline import Timeline

_MAX_LENGTH = 8192


def deviations(values: FloatArray, period: float) -> FloatArray:
    """Return the deviations from the mean, which is circular if ``period`` is not zero."""
    return centered(values[:, None], np.array([period]))[1][:, 0] if period else values - values.mean(dtype=float)


def predicted_shares(series: FloatArray, positions: FloatArray) -> FloatArray:
    """Return the R² of a linear fit of the motion in ``positions`` on each centred row of ``series``."""
    moves = positions.reshape(len(positions), -1)
    moves = moves - moves.mean(axis=0)
    return np.sum((series @ moves) ** 2, axis=1) / np.maximum(np.sum(series**2, axis=1) * np.sum(moves**2), 1e-30)


def inefficiency(series: FloatArray) -> float:
    """Return how many steps of a series with mean zero are worth one independent sample: 1 + 2 Σ ρ(t).

    The sum is cut where pairs of terms stop falling or turn negative (Geyer, Statistical Science 7, 473).
    """
    variance = float(series @ series) / len(series)
    if not variance > 0:
        return 1.0
    size = -(-len(series) // _MAX_LENGTH)
    means = series[: len(series) // size * size].reshape(-1, size).mean(axis=1) if size > 1 else series
    length = fft.next_fast_len(2 * len(means), real=True)
    spectrum = fft.rfft(means, length)
    covariances = fft.irfft(spectrum * spectrum.conj(), length)[: len(means) // 2 * 2] / len(means)
    pairs = np.minimum.accumulate(covariances[::2] + covariances[1::2])
    return max(1.0, size * float(2 * pairs[pairs > 0].sum() - covariances[0]) / variance)


def relaxation_time(series: FloatArray) -> float:
    """Return the relaxation time in steps: that of an exponential decay with the same :func:`inefficiency`."""
    steps = max(inefficiency(series), 1.04)
    return float(1 / np.log((steps + 1) / (steps - 1)))


def lag_one_correlation(values: FloatArray, period: float, timeline: Timeline) -> float:
    """Return the correlation of a series, in the timeline's order, with itself one step later in the same run."""
    within = ~timeline.starts[1:]
    series = np.exp(2j * np.pi * values / period) if period else values.astype(float)
    series = series - series.mean()
    before, after = series[:-1][within], series[1:][within]
    scale = np.sqrt(np.vdot(before, before).real * np.vdot(after, after).real)
    return float(np.vdot(before, after).real / scale) if scale > 0 else 0.0


def shows_order(memories: Sequence[float], timeline: Timeline) -> bool:
    """Return whether any of these series correlates with itself more than shuffled frames would by chance."""
    chance = -special.ndtri(ORDER_RISK / len(memories)) / np.sqrt(max(np.sum(~timeline.starts), 1))
    return bool(max(memories) > max(MIN_PERSISTENCE, chance))
