"""The pieces that the sentences of findings are made of."""

from collections.abc import Sequence

import numpy as np

from .._arrays import FloatArray
from .._text import amount, capitalized, count, duration, error_percent, joined, percent
from ..kinetics.course import Course
from ..kinetics.timeline import Rows
from ..records.motions import Motion, State
from ..thresholds import CROSSINGS_EACH_WAY
from ..trajectory.clock import PICOSECONDS


def when(rows: Rows, row: int) -> str:
    """Such as ``at 7 ns (frame 70)``."""
    frame = f"frame {rows.frames[row]:,}"
    is_timed = rows.time_unit == PICOSECONDS and rows.times[row] > 0 and rows.n_runs == 1
    return f"at {duration(rows.times[row], PICOSECONDS, 3)} ({frame})" if is_timed else f"at {frame}"


def when_events(rows: Rows, events: list[int]) -> str:
    """With several runs, in how many it happened."""
    if rows.n_copies > 1:
        return f"in {len({rows.copy_at(row) for row in events}):,} of {rows.n_copies:,} copies"
    if rows.n_runs == 1:
        return when(rows, events[0])
    return (
        f"in {len(set(rows.runs[events]))} of the {rows.n_runs} runs, "
        f"{'first ' * (len(events) > 1)}{when(rows, events[0])}"
    )


def share_of(state: State, sampled: bool) -> str:
    return f"{100 * state.share:.0f} ± {error_percent(state.error)}%" if sampled else percent(state.share)


def states_with_shares(motion: Motion) -> str:
    states = sorted(motion.states, key=lambda state: -state.share)
    return joined([f"{state.name} ({share_of(state, motion.sampled)})" for state in states], 4, "other states")


def pace(rows: Rows, timescale: float | None) -> str:
    """Such as ``relaxes in 380 ps``; empty with no times."""
    if timescale is None:
        return ""
    if timescale < rows.timeline.step:
        return "faster than the frames are saved"
    return f"relaxation time {duration(timescale, rows.time_unit)}"


def how_often(rows: Rows, motion: Motion) -> str:
    """A sentence on the crossings, and on whether they sample the states; empty if the frames have no order."""
    if not rows.timeline.ordered:
        return ""
    crossings = count(motion.crossings, "crossing")
    if rows.n_runs > 1 and motion.crossings:
        in_order = rows.timeline.sorted(motion.labels)
        changed = rows.timeline.order[1:][(np.diff(in_order) != 0) & ~rows.timeline.starts[1:]]
        crossings += f" in {len(np.unique(rows.runs[changed]))} of {rows.n_runs} runs"
    if motion.sampled:
        return f"Sampled: {', '.join(filter(None, [crossings, pace(rows, motion.timescale)]))}."
    if not motion.crossings:
        return f"Not sampled: this differs between {'copies' if rows.n_copies > 1 else 'runs'}, and changes in none."
    if motion.crossings < 2 * CROSSINGS_EACH_WAY * (len(motion.states) - 1):
        return f"Not sampled: only {crossings}."
    return f"Not sampled: of {crossings}, too few make the slowest jump."


def how_settled(rows: Rows, course: Course) -> str:
    """The same for a series with no states."""
    if not rows.timeline.ordered:
        return ""
    if not course.sampled:
        return "Not sampled: the run is short beside this motion."
    return f"Sampled: {pace(rows, course.relaxation * rows.timeline.step)}." if rows.has_times else ""


def usual_range(values: FloatArray, unit: str) -> str:
    """Such as ``13 to 39 Å``, which holds nineteen frames in twenty."""
    low, high = (amount(float(end), unit) for end in np.quantile(values, [0.025, 0.975]))
    return f"{low.removesuffix(f' {unit}')} to {high}"


def sentences(*texts: str) -> str:
    return " ".join(capitalized(text) for text in texts if text)


def part_names(labels: Sequence[str], limit: int = 3) -> str:
    """Such as ``loops 9–16 and 37–40``, if all are of one kind."""
    nouns = {label.partition(" ")[0] for label in labels}
    if len(labels) == 1 or len(nouns) > 1 or not all(" " in label for label in labels):
        return joined([label if " " in label else f"the {label}" for label in labels], limit)
    return f"{nouns.pop().replace('duplex', 'duplexe')}s {joined([label.partition(' ')[2] for label in labels], limit)}"
