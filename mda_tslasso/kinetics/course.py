"""The one place that decides the course of a series, and whether it was sampled."""

from dataclasses import dataclass, field

import numpy as np
from scipy.ndimage import uniform_filter1d

from .._arrays import FloatArray, IntArray
from ..thresholds import CROSSINGS_EACH_WAY, MIN_STATE_SHARE, RELAXATIONS_NEEDED, RELAXATIONS_TO_FLUCTUATE
from .correlation import deviations, relaxation_time
from .equilibration import relaxation_end
from .jumps import Jumps
from .timeline import Timeline

JUMPS, EVENT, DRIFT, FLUCTUATION, STEADY = "jumps", "event", "drift", "fluctuation", "steady"
#: Crossings are the flicker of one event if they take at most this share of the time before them, and of that after.
_FLICKER = 0.4
#: An estimate from a run of under 30 relaxation times is seldom more than this many times the truth.
_BOUND_MARGIN = 2.5
#: An angle goes all the way round if its standard deviation is this share of its period. An even spread has 0.29.
_GOES_ROUND = 1 / 6
#: A stretch too brief to be a state is a visit if it holds this share of the variance, which takes four sigmas.
_ONE_VISIT = 1 / 3


@dataclass(frozen=True, eq=False)
class Course:
    """Places and times are in steps of the timeline."""

    kind: str
    sampled: bool = False
    relaxation: float = 0.0  #: a lower bound unless ``sampled``
    #: For an event, the first place after it in each run that has it.
    events: IntArray = field(default_factory=lambda: np.empty(0, dtype=int))
    settles_at: int = 0  #: if the event is a relaxation from the start, where that ends


def classify(series: FloatArray | Jumps, timeline: Timeline, period: float = 0.0, *, has_wells: bool = False) -> Course:
    """``series`` is the jumps between a coordinate's states; or if it has none, its values in the timeline's order.

    A length that drifts may pause on its way, and that is one event. With ``has_wells``, as a torsion has, each stay
    is in a state of its own.
    """
    if not timeline.ordered:
        return Course(JUMPS if isinstance(series, Jumps) else FLUCTUATION)
    if isinstance(series, Jumps):
        return _with_states(series, timeline, has_wells=has_wells)
    return _without_states(deviations(series, period), period, timeline)


def are_sampled(jumps: Jumps) -> bool:
    """Whether every state was entered and left often enough to believe its share."""
    if jumps.fewest_crossings < CROSSINGS_EACH_WAY or len(jumps.labels) < RELAXATIONS_NEEDED * jumps.relaxation:
        return False
    # One long visit and a few brief ones are many crossings, and yet say no more of a share than the one does.
    visits = 2 * (jumps.shares * (1 - jumps.shares)) ** 2 / np.maximum(jumps.variances, 1e-300)
    return bool(visits.min() >= CROSSINGS_EACH_WAY / 2)


def _with_states(jumps: Jumps, timeline: Timeline, *, has_wells: bool) -> Course:
    if are_sampled(jumps):
        return Course(JUMPS, True, jumps.relaxation)
    labels, bound = jumps.labels, min(jumps.least_relaxation, timeline.longest)
    changes = np.flatnonzero((labels[1:] != labels[:-1]) & ~timeline.starts[1:]) + 1
    if not len(changes):
        return Course(DRIFT, False, bound)
    by_run = np.split(changes, np.flatnonzero(np.diff(timeline.runs[changes])) + 1)
    moves = {(labels[crossings[0] - 1], labels[crossings[-1]]) for crossings in by_run}
    edges = np.append(np.flatnonzero(timeline.starts), len(labels))
    stays = [
        min(crossings[0] - edges[timeline.runs[crossings[0]]], edges[timeline.runs[crossings[0]] + 1] - crossings[-1])
        for crossings in by_run
    ]
    is_brief = all(np.ptp(crossings) <= _FLICKER * stay for crossings, stay in zip(by_run, stays, strict=True))
    is_one_passage = jumps.one_way and not (has_wells and len(jumps.shares) > 2)
    if len(moves) == 1 and len(set(*moves)) == 2 and (is_brief or is_one_passage):
        return Course(EVENT, False, bound, np.array([crossings[len(crossings) // 2] for crossings in by_run]))
    return Course(JUMPS, False, bound)


def _without_states(series: FloatArray, period: float, timeline: Timeline) -> Course:
    start = 0 if timeline.runs[-1] else relaxation_end(series)
    relaxation = _relaxation(series[start:], period)
    if len(series) - start < RELAXATIONS_TO_FLUCTUATE * relaxation:
        return Course(DRIFT, False, min(relaxation, timeline.longest) / _BOUND_MARGIN)
    if start:
        return Course(EVENT, False, relaxation, np.array([start]), start)
    return Course(FLUCTUATION, not has_one_visit(series), relaxation)


def has_one_visit(series: FloatArray) -> bool:
    """Whether one brief stretch has much of the variance of a centred series, so that its pace proves nothing."""
    window = max(1, round(MIN_STATE_SHARE * len(series)))
    squares = series.astype(float) ** 2
    return bool(window * uniform_filter1d(squares, window, mode="constant").max() > _ONE_VISIT * squares.sum())


def _relaxation(series: FloatArray, period: float) -> float:
    """Of the slower of an angle's cosine and sine, if it goes all the way round."""
    if period and np.std(series) > _GOES_ROUND * period:
        waves = np.exp(2j * np.pi * series / period)
        return max(relaxation_time(part - part.mean()) for part in (waves.real, waves.imag))
    return relaxation_time(series - series.mean())
