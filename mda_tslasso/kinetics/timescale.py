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
#: An angle is followed by its sine and cosine once its standard deviation is this fraction of its period.
_WIDE_ANGLE_SPREAD = 1 / 6


class Timescale(NamedTuple):
    """The relaxation time is only a lower bound unless the run is long enough."""

    is_long_enough: bool = False
    relaxation: float = 0.0


def are_sampled(jumps: Jumps) -> bool:
    """Return whether every state was entered and left often enough to believe its share."""
    if jumps.fewest_crossings < CROSSINGS_EACH_WAY or len(jumps.labels) < RELAXATIONS_NEEDED * jumps.relaxation:
        return False
    # One long visit and a few brief ones are many crossings, and yet say no more of a share than the one does.
    visits = 2 * (jumps.shares * (1 - jumps.shares)) ** 2 / np.maximum(jumps.variances, 1e-300)
    return bool(visits.min() >= CROSSINGS_EACH_WAY / 2)


def timescale_of_jumps(jumps: Jumps, timeline: Timeline) -> Timescale:
    if not timeline.ordered:
        return Timescale()
    if are_sampled(jumps):
        return Timescale(True, jumps.relaxation)
    return Timescale(False, min(jumps.least_relaxation, timeline.longest))


def timescale_of_values(series: FloatArray, period: float, timeline: Timeline) -> Timescale:
    """Estimate how fast a series relaxes, and whether the run is long enough for it.

    ``series`` has no states. It is in the timeline's order, and an angle is given about its circular mean.
    """
    if not timeline.ordered:
        return Timescale()
    parts = [series]
    if period and np.std(series) > _WIDE_ANGLE_SPREAD * period:
        parts = [wave(2 * np.pi * series / period) for wave in (np.cos, np.sin)]
    relaxation = max(relaxation_time(part - part.mean()) for part in parts)
    if len(series) < RELAXATIONS_TO_FLUCTUATE * relaxation:
        return Timescale(False, min(relaxation, timeline.longest) / _BOUND_MARGIN)
    return Timescale(True, relaxation)
