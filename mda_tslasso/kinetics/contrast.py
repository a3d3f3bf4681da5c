"""Whether two series hold the same states in the same shares."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from .._arrays import BoolArray, FloatArray, IntArray
from ..thresholds import WIDER
from .correlation import inefficiency
from .jumps import N_BATCHES, analyse_jumps, shares_and_errors
from .timeline import Timeline
from .timescale import are_sampled, timescale_of_values


@dataclass(frozen=True, eq=False)
class Occupancy:
    """For each state of one series."""

    shares: FloatArray
    errors: FloatArray
    sampled: BoolArray  #: it was entered and left often enough
    constant: BoolArray  #: it was always held, or never
    length: int


@dataclass(frozen=True, eq=False)
class PopulationChanges:
    """For each state, the second series against the first."""

    changes: FloatArray
    errors: FloatArray
    sampled: BoolArray
    p_values: FloatArray  #: 1 where not sampled


def occupancy(
    labels: IntArray, n_states: int, timeline: Timeline, weights: FloatArray | None, held: IntArray | None = None
) -> Occupancy:
    """Return the population of each state, with its error.

    The series are in the timeline's order. The populations are those of ``held``, if that is given.
    """
    # Each state against the rest, so that a rare third state does not cast doubt on the two common ones.
    jumps = [analyse_jumps((labels == state).astype(np.int8), 2, timeline) for state in range(n_states)]
    variances = np.array([side_jumps.variances[1] for side_jumps in jumps])
    shares, errors = shares_and_errors(labels if held is None else held, n_states, weights, variances)
    sampled, visits = np.array(list(map(are_sampled, jumps))), np.bincount(labels, minlength=n_states)
    return Occupancy(shares, errors, sampled, (visits == 0) | (visits == len(labels)), len(labels))


def contrast(a: Occupancy, b: Occupancy, widening: float = 1.0) -> PopulationChanges:
    """Test the change in each state's share, with errors that are multiplied by ``widening``.

    A state that one series never enters, or never leaves, is judged by how freely the other crosses.
    """
    changes = b.shares - a.shares
    middle = (a.shares + b.shares) / 2
    inverse_sizes = [side.errors**2 / np.maximum(side.shares * (1 - side.shares), 1e-12) for side in (a, b)]
    inverse_a = np.where(a.constant, inverse_sizes[1] * b.length / a.length, inverse_sizes[0])
    inverse_b = np.where(b.constant, inverse_sizes[0] * a.length / b.length, inverse_sizes[1])
    errors = widening * np.sqrt(middle * (1 - middle) * (inverse_a + inverse_b))
    sampled = (a.sampled | b.sampled) & (a.sampled | a.constant) & (b.sampled | b.constant)
    p_values = 2 * stdtr(2 * (N_BATCHES - 1), -np.abs(changes) / np.maximum(errors, 1e-12))
    return PopulationChanges(changes, errors, sampled, np.where(sampled, p_values, 1.0))


class Shift(NamedTuple):
    """A quantity in a first and a second series, and the chance of such a difference between two of one process."""

    first: float
    second: float
    p_value: float


def mean_shift(series: Sequence[FloatArray], weights: Sequence[FloatArray | None]) -> Shift:
    """Compare the means of two series by Welch's test, with errors that allow for correlation in time."""
    means, variances, sizes = [], [], []
    for values, side_weights in zip(series, weights, strict=True):
        means.append(float(np.average(values, weights=side_weights)))
        terms = (values - means[-1]) * (1 if side_weights is None else side_weights / side_weights.mean())
        sizes.append(len(values) / inefficiency(terms))
        variances.append(float(np.mean(terms**2)) / sizes[-1])
    # The errors are themselves estimated from a few correlation times, and so have few degrees of freedom.
    freedom = max(min(sizes) / 3, 2)
    return Shift(
        means[0], means[1], float(2 * stdtr(freedom, -abs(means[1] - means[0]) / np.sqrt(sum(variances) + 1e-300)))
    )


def spread_shift(series: Sequence[FloatArray], weights: Sequence[FloatArray | None]) -> Shift:
    """Compare the standard deviations of two series. The test is on the absolute deviations, as in Levene's test."""
    centered = [
        values - np.average(values, weights=side_weights) for values, side_weights in zip(series, weights, strict=True)
    ]
    first, second = (
        float(np.sqrt(np.average(values**2, weights=side_weights)))
        for values, side_weights in zip(centered, weights, strict=True)
    )
    return Shift(first, second, mean_shift(list(map(np.abs, centered)), weights).p_value)


def clear_shifts(
    series: Sequence[FloatArray],
    timelines: Sequence[Timeline],
    weights: Sequence[FloatArray | None],
    least: float,
    level: float,
) -> dict[str, Shift]:
    """Return the differences in ``"mean"`` and ``"spread"`` of two series that are both significant and large.

    A mean must move by ``least``. Neither is believed unless both series were sampled.
    """
    for values, timeline in zip(series, timelines, strict=True):
        if timeline.ordered and not timescale_of_values(values, 0, timeline).is_long_enough:
            return {}
    mean, spread = mean_shift(series, weights), spread_shift(series, weights)
    narrow, wide = sorted(spread[:2])
    matters = {
        "mean": abs(mean.second - mean.first) > max(least, wide / 2),
        "spread": wide > max(WIDER * narrow, least / 2),
    }
    return {
        name: shift for name, shift in (("mean", mean), ("spread", spread)) if matters[name] and shift.p_value < level
    }
