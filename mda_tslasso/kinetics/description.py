"""The one function that describes a series: its range, its stages and its states. Every sentence reads only this."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from ..manifold.connectivity import wrapped
from ..thresholds import CROSSINGS_EACH_WAY, HALVES_AGREE, LEAST_TO_SAMPLE, MIN_STATE_SHARE
from .correlation import deviations
from .equilibration import relaxation_end
from .jumps import Jumps
from .stages import edges_by_level, edges_by_state, reaches, steps_between
from .timeline import Rows, Timeline
from .timescale import Timescale, timescale_of_jumps, timescale_of_values

JUMPS, EVENT, DRIFT, FLUCTUATION, STEADY = "jumps", "event", "drift", "fluctuation", "steady"
#: A change that takes this share of its run is no event.
_LONGEST_EVENT = 0.3
#: A step from one frame to the next is an event, even with no states, if it holds this share of the variance.
_CLEAR_STEP_VARIANCE = 0.9
#: A change lasts if the series keeps its new level for this share of the run, to the end.
_LEAST_STAY = 0.1
#: A visit begins 4 robust standard deviations above the median, and ends once the series is back under 2.
_VISIT_WIDTHS, _RETURN_WIDTHS = 4.0, 2.0
#: The standard deviation of a normal distribution, over its median absolute deviation.
_NORMAL_WIDTH = 1.4826
#: Runs make up one path if this many in a row are in one state, and as many after them in another.
_LEAST_RUNS_IN_ROW = 4
#: Shares in the two halves of a run agree if they are this close.
_POPULATION_TOLERANCE = 0.25


class RunStage(NamedTuple):
    """A stage of one run."""

    run: int
    rows: IntArray
    level: float  #: the mean of the series
    state: int  #: the commonest; 0 if the series has no states


class Change(NamedTuple):
    before: RunStage
    after: RunStage
    row: int  #: the first row after it; of a gradual change, the middle one
    span: tuple[int, int]  #: the last row before it, and the first after
    share_of_run: float  #: how long it takes
    step: float  #: how much the level rises; for an angle, the short way round
    lasts: bool  #: it is the last change, and the series then stays at its new level


class Visits(NamedTuple):
    """How often a series that is mostly low goes from under ``low`` to over ``high``."""

    number: int
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class SeriesDescription:
    kind: str
    rows: IntArray  #: those in which the series was measured, in order of time
    stages: list[RunStage]
    changes: list[Change] = field(default_factory=list)
    jumps: Jumps | None = None  #: between its states, if it has any
    visits: Visits | None = None
    relaxation: float = 0.0  #: in steps of the run's timeline; it may be only a lower bound unless ``sampled``
    sampled: bool = False

    @property
    def largest(self) -> Change:
        return max(self.changes, key=lambda change: abs(change.step))

    @property
    def event_row(self) -> int:
        """The first row after an event."""
        if self.changes:
            return self.largest.row
        return next(int(stage.rows[0]) for stage in self.stages if stage.state != self.stages[0].state)


def describe(
    values: FloatArray,
    rows: Rows,
    *,
    least: float,
    period: float = 0.0,
    jumps: Jumps | None = None,
    is_sharp: bool = False,
    reference_rows: IntArray | None = None,
) -> SeriesDescription:
    """Split a series into stages, and say whether it jumps, drifts or fluctuates, and whether it was sampled.

    ``values`` has an entry for each row, which is NaN where the series was not measured.

    A step under ``least`` is no change. ``jumps`` has the states of the series, if it has any, and ``is_sharp`` says
    that a change of state has one frame, as when a bond breaks. An RMSD is zero by definition in its
    ``reference_rows``, so those take no part in finding the stages.
    """
    timeline = _where_measured(rows.timeline, np.isfinite(values))
    order = timeline.order
    series = _continuous(without_rows(values, reference_rows, timeline), period)
    start = 0 if jumps or timeline.runs[-1] or not timeline.ordered else relaxation_end(series)
    timescale = timescale_of_jumps(jumps, timeline) if jumps else timescale_of_values(series[start:], period, timeline)

    stages, changes = list[RunStage](), list[Change]()
    may_change = timeline.ordered and rows.n_copies == 1 and not (jumps and timescale.is_long_enough)
    for run in np.unique(rows.runs[order]).tolist():
        places = np.flatnonzero(rows.runs[order] == run)
        labels = jumps.labels[places] if jumps else np.zeros(len(places), dtype=int)
        edges = [0, len(places)]
        if may_change:
            edges = edges_by_state(labels) if jumps else edges_by_level(series[places], least)
        own = _stretches(values, order[places], labels, edges, run, period)
        if period and not jumps and np.any(np.abs(wrapped(np.diff([s.level for s in own]), np.array(period))) < least):
            edges = [0, len(places)]  # it went round, and the mean of that is no level
            own = _stretches(values, order[places], labels, edges, run, period)
        stages += own
        changes += _changes(series[places], labels, own, edges, period, may_ramp=not (jumps and is_sharp))

    visits = None if jumps or changes or not timeline.ordered else _visits(series, timeline, least, period)
    kind = _kind(
        stages,
        changes,
        jumps,
        timescale,
        timeline,
        is_plain=(start > 0 and timescale.is_long_enough) or _is_one_step(series, changes),
    )
    # A series that was measured in only some frames has longer steps than the run.
    frames_in_step = timeline.step / rows.timeline.step if rows.timeline.step else 1.0
    found = SeriesDescription(kind, order, stages, changes, jumps, visits, timescale.relaxation * frames_in_step)
    is_stationary = timescale.is_long_enough and not (changes or start) and len(order) >= LEAST_TO_SAMPLE
    weights = None if rows.weights is None else rows.weights[order]
    return replace(found, sampled=is_stationary and _would_repeat(found, series, weights, rows))


def mean_of(values: FloatArray, period: float, weights: FloatArray | None = None) -> float:
    """Return the mean, which for an angle is taken on the circle."""
    values = np.asarray(values, dtype=float)
    if not period:
        return float(np.average(values, weights=weights))
    turn = 2 * np.pi / period
    return float(np.angle(np.average(np.exp(1j * turn * values), weights=weights)) / turn)


def without_rows(values: FloatArray, unwanted: IntArray | None, timeline: Timeline) -> FloatArray:
    """Return the values in order of time, with each unwanted one replaced by its neighbour's."""
    series = values[timeline.order].astype(float)
    for place in np.flatnonzero(np.isin(timeline.order, [] if unwanted is None else unwanted)):
        series[place] = series[place + 1 if place + 1 < len(series) else place - 1]
    return series


def shift_between_halves(x: FloatArray, weights: FloatArray | None = None) -> float:
    """Return how far the mean of the first half of ``x`` is from that of the second, as a share of the spread of ``x``.

    ``x`` has a row for each frame: a value, or all the positions of a part.
    """
    x, weights = x.reshape(len(x), -1), np.ones(len(x)) if weights is None else weights + 1e-300
    first, second = (
        np.average(x[half], axis=0, weights=weights[half]) for half in np.array_split(np.arange(len(x)), 2)
    )
    variance = np.average(np.sum((x - np.average(x, axis=0, weights=weights)) ** 2, axis=1), weights=weights)
    return float(np.sqrt(np.sum((second - first) ** 2) / max(variance, 1e-30)))


def _where_measured(timeline: Timeline, is_measured: np.ndarray) -> Timeline:
    kept = is_measured[timeline.order]
    if kept.all():
        return timeline
    starts = np.diff(timeline.runs[kept], prepend=-1) > 0
    return Timeline(timeline.order[kept], starts, timeline.step / kept.mean(), timeline.ordered)


def _continuous(series: FloatArray, period: float) -> FloatArray:
    """Return an angle about its mean; or unwrapped, if it goes round in small steps, as in a torsion scan."""
    if not period:
        return series
    unwrapped = np.unwrap(series, period=period)
    is_scanned = np.abs(np.diff(unwrapped)).max(initial=0) < period / 4 and np.ptp(unwrapped[[0, -1]]) > 0.7 * period
    return unwrapped if is_scanned else deviations(series, period)


def _stretches(
    values: FloatArray, rows: IntArray, labels: IntArray, edges: list[int], run: int, period: float
) -> list[RunStage]:
    return [
        RunStage(run, rows[a:b], mean_of(values[rows[a:b]], period), int(np.bincount(labels[a:b]).argmax()))
        for a, b in pairwise(edges)
    ]


def _changes(
    series: FloatArray, labels: IntArray, stages: list[RunStage], edges: list[int], period: float, *, may_ramp: bool
) -> list[Change]:
    rows, changes = np.concatenate([stage.rows for stage in stages]), []
    # An angle that jumps all the way round has not gone the short way from its first level to its last.
    may_join = not period or np.ptp(series) < period / 2 or np.abs(np.diff(series)).max() < period / 8
    for first, last, (begins, ends) in steps_between(series, edges, may_ramp=may_ramp, may_join=may_join):
        before, after = stages[first], stages[last]
        levels = [series[edges[k] : edges[k + 1]].mean() for k in (first, last)]
        lasts = after is stages[-1] and len(series) - ends >= _LEAST_STAY * len(series)
        if labels.any():
            lasts &= bool((labels[ends:] == after.state).all())
        else:
            lasts &= not reaches(series[ends:], levels[0], levels[1], len(series) // 100)
        row = rows[edges[last] if last == first + 1 else (begins + ends + 1) // 2]
        step = float(wrapped(np.array(after.level - before.level), np.array(period)))
        span = int(rows[begins]), int(rows[ends])
        changes.append(Change(before, after, int(row), span, (ends - begins - 1) / len(series), step, lasts))
    return changes


def _is_one_step(series: FloatArray, changes: list[Change]) -> bool:
    if len(changes) != 1 or changes[0].share_of_run or not changes[0].lasts:
        return False
    share = len(changes[0].before.rows) / len(series)
    return bool(share * (1 - share) * changes[0].step ** 2 > _CLEAR_STEP_VARIANCE * series.var())


def _kind(
    stages: list[RunStage],
    changes: list[Change],
    jumps: Jumps | None,
    timescale: Timescale,
    timeline: Timeline,
    *,
    is_plain: bool,
) -> str:
    """Decide whether a series jumps, changes once, drifts or fluctuates.

    ``is_plain`` says that a change with no states is a clear relaxation or step, which a slow wander seldom is.
    """
    if not timeline.ordered:
        return JUMPS if jumps else FLUCTUATION
    is_once = len({change.before.run for change in changes}) == len(changes) > 0
    if jumps and is_once and len({(change.before.state, change.after.state) for change in changes}) == 1:
        return DRIFT if min(change.share_of_run for change in changes) > _LONGEST_EVENT else EVENT
    if jumps and not jumps.crossings.any():
        switches = np.flatnonzero(np.diff([stage.state for stage in stages])) + 1
        return (
            EVENT
            if len(switches) == 1 and _LEAST_RUNS_IN_ROW <= switches[0] <= len(stages) - _LEAST_RUNS_IN_ROW
            else DRIFT
        )
    if jumps:
        return DRIFT if jumps.one_way and not is_once else JUMPS
    if is_plain and changes:
        return EVENT
    ends_elsewhere = abs(sum(change.step for change in changes)) > max((abs(c.step) for c in changes), default=0) / 2
    return FLUCTUATION if timescale.is_long_enough and not ends_elsewhere else DRIFT


def _visits(series: FloatArray, timeline: Timeline, least: float, period: float) -> Visits | None:
    """Count how often a series goes from low values to high ones.

    For an angle, the visits are by its distance from its mean.
    """
    series = np.abs(series) if period else series
    usual = float(np.median(series))
    width = _NORMAL_WIDTH * float(np.median(np.abs(series - usual)))
    high = usual + max(_VISIT_WIDTHS * width, 2 * least)
    # The limits are rounded as they will be printed.
    low, high = (round(limit, 0 if limit >= 9.95 else 1) for limit in (usual + _RETURN_WIDTHS * width, high))
    if np.mean(series > high) < MIN_STATE_SHARE or low >= high:
        return None
    is_decided = (series > high) | (series < low)
    is_out, runs = (series > high)[is_decided], timeline.runs[is_decided]
    number = int(np.sum(is_out[1:] & ~is_out[:-1] & (np.diff(runs) == 0)))
    return Visits(number, low, high) if number else None


def _would_repeat(found: SeriesDescription, series: FloatArray, weights: FloatArray | None, rows: Rows) -> bool:
    """Return whether the two halves agree, so that more of the run should look the same."""
    # Copies are compared between the halves of the run, and not one half of them with the other.
    in_time = np.argsort(rows.frames[found.rows], kind="stable")
    weights = np.ones(len(series)) if weights is None else weights + 1e-300
    halves = np.array_split(in_time, 2)
    if found.jumps:
        labels, n_states = found.jumps.labels, len(found.jumps.shares)
        first, second = (np.bincount(labels[half], weights[half], n_states) / weights[half].sum() for half in halves)
        return bool(np.abs(second - first).max() <= _POPULATION_TOLERANCE and min(first.min(), second.min()) > 0)
    if found.visits and found.visits.number < 2 * CROSSINGS_EACH_WAY:
        return False
    spreads = sorted(series[half].std() for half in halves)
    return shift_between_halves(series[in_time], weights[in_time]) <= HALVES_AGREE and bool(
        spreads[1] <= 1.5 * spreads[0]
    )
