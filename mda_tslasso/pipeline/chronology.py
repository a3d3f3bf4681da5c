"""Which rows follow one another in time, and which are evidence of their own."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from ..coordinates.coordinate import ANGSTROM, folded_period
from ..coordinates.measurements import Measurements
from ..findings.states import StateSeries
from ..kinetics.correlation import deviations, memory, relaxation_time, shows_order
from ..kinetics.coupling import echoes, jump_together
from ..kinetics.repeats import join_period, repeated_rows
from ..kinetics.timeline import Rows, Timeline, make_timeline
from ..thresholds import MIN_FRAMES, SORTED_SET_FRAMES, SWAP_RATE
from ..trajectory.clock import PICOSECONDS
from ..trajectory.walk import FrameReader

_MAX_TESTED_SERIES = 30
_MAX_TESTED_STEPS = 50_000


def lay_out_rows(
    reader: FrameReader, times: FloatArray, n_copies: int, weights: FloatArray | None, usable: BoolArray
) -> tuple[Rows, list[str]]:
    """With notes. The rows that are not ``usable`` are left out of the timeline."""
    timeline, runs, note = make_timeline(reader.numbers, times, n_copies, reader.clock.run_starts)
    if MIN_FRAMES <= usable.sum() < len(usable):
        timeline = timeline.only(usable)
    frames, times, runs = (np.tile(column, n_copies) for column in (reader.numbers, times, runs))
    return Rows(timeline, frames, n_copies, weights, times, reader.clock.unit, runs), list(filter(None, [note]))


def has_memory(measurements: Measurements, members: list[int], timeline: Timeline) -> bool:
    """Whether any of these coordinates shows that the frames follow one another."""
    return shows_order([memory(*series) for series in _tested(measurements, members, timeline)] or [1], timeline)


def is_disordered(leaders: list[StateSeries], measurements: Measurements, members: list[int], rows: Rows) -> bool:
    """Whether frames that seem to follow one another are a sorted set of conformers, or of replicas that swap."""
    timeline = rows.timeline
    slowest = max(leaders, key=lambda series: series.jumps.relaxation)
    if rows.time_unit != PICOSECONDS and slowest.jumps.relaxation <= SORTED_SET_FRAMES:
        tested = _tested(measurements, members, timeline)
        if all(relaxation_time(deviations(values, period)) <= 2 * SORTED_SET_FRAMES for values, period, _ in tested):
            return True
    # Swaps leave nothing slow, whereas coupled torsions may jump together beside a change that takes the whole run.
    is_quick = slowest.jumps.relaxation * SWAP_RATE <= 1
    swapped = is_quick and jump_together([series.labels for series in leaders], timeline)
    return swapped or echoes(slowest.labels, slowest.jumps.relaxation, timeline)


def with_joins_cut(rows: Rows, labels: Iterable[IntArray]) -> tuple[Rows, list[str]]:
    """Cut the timeline, with a caution, if one of these series shows that it is several runs joined end to end."""
    timeline = rows.timeline
    period = next(filter(None, (join_period(own == k, timeline) for own in labels for k in range(1, own.max() + 1))), 0)
    if not period:
        return rows, []
    timeline, runs = timeline.cut_before(np.arange(0, len(timeline) - 1, period)), np.zeros_like(rows.runs)
    runs[timeline.order] = timeline.runs
    caution = (
        f"A state changes only at multiples of {period:,} frames, so these look like {timeline.runs[-1] + 1} separate "
        "runs that were joined. The joins are not counted as crossings."
    )
    return replace(rows, timeline=timeline, runs=runs), [caution]


def _tested(
    measurements: Measurements, members: list[int], timeline: Timeline
) -> Iterator[tuple[FloatArray, float, Timeline]]:
    start = Timeline(timeline.order[:_MAX_TESTED_STEPS], timeline.starts[:_MAX_TESTED_STEPS], timeline.step)
    members = list(dict.fromkeys(members))[:_MAX_TESTED_SERIES]
    for j, values in zip(members, measurements.values(members), strict=True):
        yield values[start.order], folded_period(measurements.coordinates[j]), start


def replayed_in_table(measurements: Measurements, numbers: IntArray) -> BoolArray:
    """Marks the rows that replay earlier ones, judging by the lengths that were measured in every frame."""
    lengths = [j for j, c in enumerate(measurements.coordinates) if c.unit == ANGSTROM][:12]
    order, replayed = np.argsort(numbers, kind="stable"), np.zeros(len(numbers), dtype=bool)
    replayed[order] = repeated_rows(measurements.values(lengths, order).T) if len(lengths) >= 3 else False
    return replayed
