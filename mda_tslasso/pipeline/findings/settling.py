"""Whether, and from which frame, the run is in equilibrium."""

from typing import NamedTuple

import numpy as np

from ..._text import count, duration, joined
from ...coordinates.coordinate import BINDING, REACTIVE, folded_period
from ...kinetics.correlation import deviations
from ...kinetics.course import DRIFT, EVENT
from ...kinetics.equilibration import relaxation_end
from ...kinetics.timeline import Rows
from ...thresholds import MIN_FRAMES
from ...trajectory.clock import PICOSECONDS
from .observations import History

_MAX_RUNS = 20


class Settling(NamedTuple):
    equilibrated_from: int | None
    sentence: str


def judge_settling(rows: Rows, histories: dict[str, History], *, is_creeping: bool) -> Settling:
    """``histories`` are those of the things that matter, by their names."""
    timeline = rows.timeline
    runs = f"These are {rows.n_runs} separate runs. " if rows.n_runs > 1 else ""
    if not timeline.ordered:
        return Settling(None, runs.strip())
    if paths := [name for name, history in histories.items() if _is_path(history)]:
        return Settling(None, f"{runs}This is a path and no equilibrium, since {paths[0]} changes for good.")
    ends = {name: _relaxation_end(history, rows) for name, history in histories.items()}
    if unsettled := [name for name, end in ends.items() if end is None]:
        subject = "They have" if runs else "The run has"
        reason = "keeps changing" if len(unsettled) == 1 else "keep changing"
        if histories[unsettled[0]].course.kind == EVENT:
            unsettled, reason = unsettled[:1], "changes in the second half"
        return Settling(None, f"{runs}{subject} not been seen to settle: {joined(unsettled, 2)} {reason}.")

    name = max(ends, key=lambda name: ends[name] or 0, default="")
    cut = ends.get(name) or 0
    if not cut and is_creeping:
        subject = "They have" if runs else "The run has"
        return Settling(None, f"{runs}{subject} not been seen to settle: the RMSD from the start is still growing.")
    if not cut:
        return Settling(int(rows.frames[timeline.order[0]]), f"{runs}No relaxation is seen at the start.")
    dropped = count(cut, "frame")
    if rows.time_unit == PICOSECONDS:
        dropped += f", {duration(cut * timeline.step, PICOSECONDS)}"
    frame = int(rows.frames[timeline.order[min(cut, len(timeline) - 1)]])
    if runs:
        return Settling(frame, f"{runs}Drop the start of each ({dropped}), in which {name} relaxes.")
    return Settling(
        frame, f"The start ({dropped}) is not equilibrated, judging by {name}. To drop it, use start={frame}."
    )


def _is_path(history: History) -> bool:
    """A reaction, or a partner that leaves, is what the run is about, and no start to be dropped."""
    if history.course.kind != EVENT or not history.motion:
        return False
    group = history.coordinate.group
    return group == REACTIVE or (group == BINDING and (history.motion.labels[0] == 1 or not history.motion.crossings))


def _relaxation_end(history: History, rows: Rows) -> int | None:
    """In steps from the start of a run.

    None if the series is still drifting, or changes for good in its second half.
    """
    timeline, course = rows.timeline, history.course
    if course.kind == DRIFT:
        return None
    if course.kind == EVENT:
        starts = np.flatnonzero(timeline.starts)[timeline.runs[course.changes]]
        steps = course.changes - starts
        return (
            int(steps.max()) if (steps <= np.bincount(timeline.runs)[timeline.runs[course.changes]] / 2).all() else None
        )
    series = deviations(timeline.sorted(history.values), folded_period(history.coordinate))
    if rows.n_copies > 1:
        # Copies relax together, which shows in their mean.
        n_frames = len(rows.frames) // rows.n_copies
        is_regular = len(timeline) == len(rows.frames) and n_frames >= MIN_FRAMES and rows.n_runs == 1
        return relaxation_end(series.reshape(rows.n_copies, -1).mean(axis=0)) if is_regular else 0
    runs = np.split(series, np.flatnonzero(np.diff(timeline.sorted(rows.runs))) + 1)
    ends = [relaxation_end(run) for run in runs[:_MAX_RUNS] if len(run) >= MIN_FRAMES]
    # Among many runs, one may start far out by chance.
    return max(ends) if 3 * np.count_nonzero(ends) >= len(ends) > 0 else 0
