"""How slow a series is, and whether the run is long enough to have sampled it. Times are in steps of the timeline."""

from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray
from ..thresholds import CROSSINGS_EACH_WAY, RELAXATIONS_NEEDED, RELAXATIONS_TO_FLUCTUATE
from .correlation import relaxation_time
from .jumps import Jumps
from .timeline import Timeline

#: An estimate from a run of under 30 relaxation times is seldom more than this many times the truth.
_BOUND_MARGIN = 2.5
#: An angle goes all the way round if its standard deviation is this share of its period. An even spread has 0.29.
_GOES_ROUND = 1 / 6


class Pace(NamedTuple):
    """The relaxation time is only a lower bound unless the run is long enough."""

    is_long_enough: bool = False
    relaxation: float = 0.0


def are_sampled(jumps: Jumps) -> bool:
    """Whether every state was entered and left often enough to believe its share."""
    if jumps.fewest_crossings < CROSSINGS_EACH_WAY or len(jumps.labels) < RELAXATIONS_NEEDED * jumps.relaxation:
        return False
    # One long visit and a few brief ones are many crossings, and yet say no more of a share than the one does.
    visits = 2 * (jumps.shares * (1 - jumps.shares)) ** 2 / np.maximum(jumps.variances, 1e-300)
    return bool(visits.min() >= CROSSINGS_EACH_WAY / 2)


def pace_of_jumps(jumps: Jumps, timeline: Timeline) -> Pace:
    if not timeline.ordered:
        return Pace()
    if are_sampled(jumps):
        return Pace(True, jumps.relaxation)
    return Pace(False, min(jumps.least_relaxation, timeline.longest))


def pace_of_values(series: FloatArray, period: float, timeline: Timeline) -> Pace:
    """Estimate how fast a series relaxes, and whether the run is long enough for it.

    ``series`` has no states. It is in the timeline's order, and an angle is given about its circular mean.
    """
    if not timeline.ordered:
        return Pace()
    parts = [series]
    if period and np.std(series) > _GOES_ROUND * period:
        parts = [wave(2 * np.pi * series / period) for wave in (np.cos, np.sin)]
    relaxation = max(relaxation_time(part - part.mean()) for part in parts)
    if len(series) < RELAXATIONS_TO_FLUCTUATE * relaxation:
        return Pace(False, min(relaxation, timeline.longest) / _BOUND_MARGIN)
    return Pace(True, relaxation)
