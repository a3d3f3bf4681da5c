"""Whether two series hold the same states in the same shares."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from .._arrays import BoolArray, FloatArray, IntArray
from .jumps import N_BATCHES, analyse_jumps, shares_and_errors
from .timeline import Timeline


@dataclass(frozen=True, eq=False)
class Occupancy:
    """For each state of one series."""

    shares: FloatArray
    errors: FloatArray
    sampled: BoolArray  #: it was entered and left often enough
    constant: BoolArray  #: it was always held, or never
    length: int


@dataclass(frozen=True, eq=False)
class Contrast:
    """For each state, the second series against the first."""

    changes: FloatArray
    errors: FloatArray
    sampled: BoolArray
    p_values: FloatArray  #: 1 where not sampled


def occupancy(
    labels: IntArray, n_states: int, timeline: Timeline, weights: FloatArray | None, held: IntArray | None = None
) -> Occupancy:
    """The series are in the timeline's order. The shares are those of ``held``, if that is given."""
    # Each state against the rest, so that a rare third state does not cast doubt on the two common ones.
    jumps = [analyse_jumps((labels == state).astype(np.int8), 2, timeline) for state in range(n_states)]
    variances = np.array([own.variances[1] for own in jumps])
    shares, errors = shares_and_errors(labels if held is None else held, n_states, weights, variances)
    sampled, visits = np.array([own.sampled for own in jumps]), np.bincount(labels, minlength=n_states)
    return Occupancy(shares, errors, sampled, (visits == 0) | (visits == len(labels)), len(labels))


def contrast(a: Occupancy, b: Occupancy) -> Contrast:
    """A state that one series never enters, or never leaves, is judged by how freely the other crosses."""
    changes = b.shares - a.shares
    middle = (a.shares + b.shares) / 2
    inverse_sizes = [side.errors**2 / np.maximum(side.shares * (1 - side.shares), 1e-12) for side in (a, b)]
    inverse_a = np.where(a.constant, inverse_sizes[1] * b.length / a.length, inverse_sizes[0])
    inverse_b = np.where(b.constant, inverse_sizes[0] * a.length / b.length, inverse_sizes[1])
    errors = np.sqrt(middle * (1 - middle) * (inverse_a + inverse_b))
    sampled = (a.sampled | b.sampled) & (a.sampled | a.constant) & (b.sampled | b.constant)
    p_values = 2 * stdtr(2 * (N_BATCHES - 1), -np.abs(changes) / np.maximum(errors, 1e-12))
    return Contrast(changes, errors, sampled, np.where(sampled, p_values, 1.0))
