"""Which rows follow one another in time, and which are evidence of their own."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray, blocks
from .._text import listing
from ..coordinates.coordinate import ANGSTROM, folded_period
from ..coordinates.measurements import Measurements
from ..findings.states import StateSeries
from ..kinetics.correlation import lag_one_correlation, shows_order
from ..kinetics.coupling import jump_together, recalls_old_states
from ..kinetics.joins import continuing, leaps, sharing_a_frame
from ..kinetics.repeats import join_period, repeated_rows
from ..kinetics.timeline import Rows, Timeline, make_timeline
from ..manifold.sampling import even_places
from ..thresholds import MIN_FRAMES, SWAP_RATE
from ..trajectory.boxes import pair_lengths
from ..trajectory.walk import FrameReader

_MAX_TESTED_SERIES = 30
_MAX_TESTED_STEPS = 50_000
_N_LENGTHS, _LEAST_POINTS = 100, 20
_RANKED = (
    "The structures are sorted by the energies on their comment lines, so there are no times or events, and a "
    "percentage only counts structures. To weigh them by energy, pass weights=np.exp(-(E - E.min()) / kT), "
    "or give the command the same file as --weights, with --temperature."
)


class ShapeFingerprint(NamedTuple):
    """A few distances within the molecule, by which to tell where runs were joined."""

    measure: Callable[[], FloatArray]  #: gives them ``(n_frames, k)``; a long run in one piece is spared that
    shows_leaps: bool


def order_rows(
    reader: FrameReader, times: FloatArray, weights: FloatArray | None, usable: BoolArray, outline: ShapeFingerprint
) -> tuple[Rows, list[str]]:
    """Work out which frames follow one another, and return the rows with notes on that.

    The rows that are not ``usable`` are left out of the timeline.
    """
    n_copies, clock = len(usable) // len(times), reader.clock
    timeline, runs, note = make_timeline(reader.numbers, times, n_copies, clock.run_starts)
    notes = [note]
    if clock.is_ranked:
        timeline = replace(timeline, ordered=False)
        notes.append(_RANKED if weights is None else "The structures are sorted by energy, so they have no events.")
    else:
        order = timeline.order[: len(timeline) // n_copies]
        starts = np.flatnonzero(np.diff(runs[order])) + 1
        may_leap = outline.shows_leaps and usable.all() and len(order) >= MIN_FRAMES
        lengths = outline.measure()[order] if may_leap or len(starts) else np.empty((0, 0))
        numbers = reader.numbers[order]
        shared = joined = starts[:0]
        if len(starts) and lengths.shape[1]:
            shared = sharing_a_frame(lengths, starts)
            joined = np.union1d(continuing(lengths, starts), shared)
        gaps = np.flatnonzero(timeline.starts[1 : len(order)]) + 1
        cuts = leaps(lengths, gaps) if may_leap else starts[:0]
        if len(joined) or len(cuts):
            times = _with_continuous_clock(
                times, reader.numbers, order, joined, timeline.step * ~np.isin(joined, shared)
            )
            run_starts = np.sort(numbers[np.union1d(np.setdiff1d(starts, joined), cuts).astype(int)])
            timeline, runs, notes[0] = make_timeline(reader.numbers, times, n_copies, run_starts)
        notes += _on_joins(numbers[joined], numbers[cuts])
    if MIN_FRAMES <= usable.sum() < len(usable):
        timeline = timeline.only(usable)
    frames, times, runs = (np.tile(column, n_copies) for column in (reader.numbers, times, runs))
    return Rows(timeline, frames, n_copies, weights, times, clock.unit, runs), list(filter(None, notes))


def _with_continuous_clock(
    times: FloatArray, numbers: IntArray, order: IntArray, joined: IntArray, steps: FloatArray
) -> FloatArray:
    """Return the times with a clock that runs on, by its step, at each of the places ``joined``."""
    times = times.copy()
    for place, step in zip(joined, steps, strict=True):
        times[numbers >= numbers[order[place]]] += times[order[place - 1]] + step - times[order[place]]
    return times


def _on_joins(joined: IntArray, cuts: IntArray) -> list[str]:
    def frames(numbers: IntArray) -> str:
        return f"frame{'s' if len(numbers) > 1 else ''} {listing([f'{number:,}' for number in numbers], 4)}"

    one_run = f"The clock restarts at {frames(joined)}, but the structure continues, so this is taken as one run."
    two_runs = (
        f"Runs were joined at {frames(cuts)}: the whole structure jumps there, far more than between other frames."
    )
    return ([one_run] if len(joined) else []) + ([two_runs] if len(cuts) else [])


def fingerprint_of(
    measurements: Measurements, positions: FloatArray, points: BoolArray, *, is_chain: bool
) -> ShapeFingerprint:
    """Summarize the shape of each frame in a few numbers, by which a break in the run can be seen.

    ``positions`` has the kept atoms of one copy, and ``points`` marks those to measure between.
    """
    if not measurements.has_every_row:
        columns = [j for j, c in enumerate(measurements.coordinates) if c.unit == ANGSTROM]
        return ShapeFingerprint(lambda: measurements.values(columns[:_N_LENGTHS]).T, shows_leaps=False)
    atoms = np.flatnonzero(points)
    atoms = atoms[even_places(len(atoms), _N_LENGTHS)]
    pairs = np.transpose(np.triu_indices(len(atoms), 1))
    pairs = np.random.default_rng(0).permutation(pairs)[:_N_LENGTHS]

    def measure() -> FloatArray:
        parts = blocks(len(positions), 3 * len(atoms), 2**18)
        return np.hstack([pair_lengths(positions[block][:, atoms], pairs) for block in parts]).T

    # In a small molecule, one torsion that turns changes most of the distances.
    return ShapeFingerprint(measure, shows_leaps=is_chain and len(atoms) >= _LEAST_POINTS)


def has_memory(measurements: Measurements, members: list[int], timeline: Timeline) -> bool:
    """Return whether any of these coordinates shows that the frames follow one another."""
    return shows_order(
        [lag_one_correlation(*series) for series in _tested(measurements, members, timeline)] or [1], timeline
    )


def are_swapping(leaders: list[StateSeries], rows: Rows) -> bool:
    """Return whether frames that seem to follow one another are of replicas that swap."""
    slowest, timeline = max(leaders, key=lambda series: series.jumps.relaxation), rows.timeline
    # Swaps leave nothing slow, whereas coupled torsions may jump together beside a change that takes the whole run.
    is_quick = slowest.jumps.relaxation * SWAP_RATE <= 1
    swapped = is_quick and jump_together([series.labels for series in leaders], timeline)
    # Each of many copies has surroundings of its own, which it recalls as a replica would.
    return swapped or (rows.n_copies == 1 and recalls_old_states(slowest.labels, slowest.jumps.relaxation, timeline))


def with_joins_cut(rows: Rows, labels: Iterable[IntArray]) -> tuple[Rows, list[str]]:
    """Cut the timeline, with a caution, if one of these series shows that it is several runs joined end to end."""
    timeline = rows.timeline
    period = next(
        filter(None, (join_period(states == k, timeline) for states in labels for k in range(1, states.max() + 1))), 0
    )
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
    """Mark the rows that replay earlier ones, judging by the lengths that were measured in every frame."""
    lengths = [j for j, c in enumerate(measurements.coordinates) if c.unit == ANGSTROM][:12]
    order, replayed = np.argsort(numbers, kind="stable"), np.zeros(len(numbers), dtype=bool)
    replayed[order] = repeated_rows(measurements.values(lengths, order).T) if len(lengths) >= 3 else False
    return replayed
