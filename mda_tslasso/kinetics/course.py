"""The course of a series: jumps between states, one event, a drift, or a fluctuation about one state."""

from dataclasses import dataclass

import numpy as np

from .._arrays import FloatArray, IntArray
from ..thresholds import RELAXATIONS_TO_FLUCTUATE, STEADY_DRIFT
from .correlation import deviations, relaxation_time
from .equilibration import relaxation_end
from .jumps import Jumps
from .timeline import Timeline

JUMPS, EVENT, DRIFT, FLUCTUATION, STEADY = "jumps", "event", "drift", "fluctuation", "steady"
#: Crossings are the flicker of one event if they take at most this share of the time before them, and of that after.
_FLICKER = 0.4
#: An estimate from a run of under 30 relaxation times is seldom more than this many times the truth.
_BOUND_MARGIN = 2.5


@dataclass(frozen=True, eq=False)
class Course:
    """Places and times are in steps of the timeline."""

    kind: str
    sampled: bool
    relaxation: float  #: a lower bound unless ``sampled``
    changes: IntArray  #: the first place after each change of state; for an event, one for each run that has it
    settles_at: int = 0  #: the end of a relaxation at the start
    is_ramp: bool = False  #: it drifts one way, at a steady rate


def course_with_states(jumps: Jumps, timeline: Timeline) -> Course:
    labels = jumps.labels
    changes = np.flatnonzero((labels[1:] != labels[:-1]) & ~timeline.starts[1:]) + 1
    if not timeline.ordered:
        return Course(JUMPS, False, 0.0, changes[:0])
    if jumps.sampled:
        return Course(JUMPS, True, jumps.relaxation, changes)
    if not len(changes):
        return Course(DRIFT, False, jumps.least_relaxation, changes)
    by_run = np.split(changes, np.flatnonzero(np.diff(timeline.runs[changes])) + 1)
    moves = {(labels[own[0] - 1], labels[own[-1]]) for own in by_run}
    edges = np.append(np.flatnonzero(timeline.starts), len(labels))
    stays = [min(own[0] - edges[timeline.runs[own[0]]], edges[timeline.runs[own[0]] + 1] - own[-1]) for own in by_run]
    is_brief = all(np.ptp(own) <= _FLICKER * stay for own, stay in zip(by_run, stays, strict=True))
    if len(moves) == 1 and len(set(*moves)) == 2 and (is_brief or jumps.one_way):
        return Course(EVENT, False, jumps.least_relaxation, np.array([own[len(own) // 2] for own in by_run]))
    return Course(JUMPS, False, jumps.least_relaxation, changes)


def course_without_states(values: FloatArray, period: float, timeline: Timeline) -> Course:
    """``values`` are in the timeline's order."""
    none = np.empty(0, dtype=int)
    if not timeline.ordered:
        return Course(FLUCTUATION, False, 0.0, none)
    series = deviations(values, period)
    start = 0 if timeline.runs[-1] else relaxation_end(series)
    relaxation = _relaxation(series[start:], period)
    if len(series) - start >= RELAXATIONS_TO_FLUCTUATE * relaxation:
        return Course(FLUCTUATION, True, relaxation, none, start)
    directions = {_ramp_direction(run) for run in np.split(series, np.flatnonzero(timeline.starts)[1:])}
    is_ramp = directions in ({1}, {-1})
    return Course(DRIFT, False, min(relaxation, timeline.longest) / _BOUND_MARGIN, none, is_ramp=is_ramp)


def _ramp_direction(run: FloatArray) -> int:
    """1 if it rises at a steady rate, −1 if it falls so, and else 0."""
    ramp, run = np.arange(len(run)) - (len(run) - 1) / 2, run - run.mean()
    return int(np.sign(ramp @ run)) if (ramp @ run) ** 2 > STEADY_DRIFT * (ramp @ ramp) * (run @ run) else 0


def _relaxation(series: FloatArray, period: float) -> float:
    """Of the slower of an angle's cosine and sine, if it goes all the way round."""
    if period and np.std(series) > period / 6:
        waves = np.exp(2j * np.pi * series / period)
        return max(relaxation_time(part - part.mean()) for part in (waves.real, waves.imag))
    return relaxation_time(series - series.mean())
