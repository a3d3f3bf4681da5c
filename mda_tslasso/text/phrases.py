"""The pieces that sentences are made of: numbers, times and lists of states."""

from collections.abc import Sequence

import numpy as np

from .._text import amount, capitalized, duration, error_percent, joined, percent
from ..kinetics.description import Change
from ..kinetics.timeline import Rows
from ..records.motions import Motion
from ..trajectory.clock import PICOSECONDS

#: A change that takes under 2.5% of its run is said to happen at one frame, and one that takes over half, steadily.
_LONGEST_ABRUPT, _SHORTEST_STEADY = 0.025, 0.5


def sentences(*texts: str) -> str:
    """Join sentences, each with its capital and its full stop. Empty ones are left out."""
    return " ".join(f"{capitalized(text)}." for text in texts if text)


def in_turn(values: Sequence[float], unit: str) -> list[str]:
    """Write several values with the unit only on the last, unless it is a sign such as °."""
    words = [amount(value, unit) for value in values]
    return [*(word.removesuffix(f" {unit}") for word in words[:-1]), *words[-1:]]


def states_with_shares(motion: Motion, conjunction: str = "and") -> str:
    words = []
    for state in sorted(motion.states, key=lambda state: -state.share):
        share = f"{100 * state.share:.0f} ± {error_percent(state.error)}%" if motion.sampled else percent(state.share)
        words.append(f"{state.name} ({share})")
    return f" {conjunction} ".join(joined(words, 4, "other states").rsplit(" and ", 1))


def _time(rows: Rows, row: int, digits: int = 3) -> str:
    is_timed = rows.time_unit == PICOSECONDS and rows.times[row] > 0 and rows.n_runs == 1
    return duration(rows.times[row], PICOSECONDS, digits) if is_timed else ""


def moment(rows: Rows, row: int) -> str:
    """Write the time of a row, such as ``7 ns (frame 70)``."""
    frame = f"frame {rows.frames[row]:,}"
    return f"{time} ({frame})" if (time := _time(rows, row)) else frame


def when(rows: Rows, change: Change) -> str:
    """Write when a change happens, such as ``at 7 ns (frame 70)`` or ``over frames 61–66``."""
    if change.share_of_run < _LONGEST_ABRUPT:
        return f"at {moment(rows, change.row)}"
    first, last = change.span
    frames = f"over frames {rows.frames[first]:,}–{rows.frames[last]:,}"
    if change.share_of_run > _SHORTEST_STEADY:
        frames = f"steadily {frames}"
    # Late in a long simulation, the two times differ only in their later digits.
    digits = next((n for n in range(3, 7) if _time(rows, first, n) != _time(rows, last, n)), 3)
    start, end = _time(rows, first, digits) or ("0" if rows.times[first] == 0 else ""), _time(rows, last, digits)
    return f"{frames} ({start.removesuffix(' ' + end.partition(' ')[2])} to {end})" if start and end else frames


def time_in_run(rows: Rows, row: int) -> float:
    """Return the time of a row since the first frame of its run, in the unit of the run."""
    order = rows.timeline.order
    return float(rows.times[row] - rows.times[order[np.argmax(rows.runs[order] == rows.runs[row])]])


def in_some_runs(rows: Rows, changes: Sequence[Change]) -> str:
    """Write as in ``in 6 of 6 runs, between 7 and 10 ns``, given one change of each of those runs."""
    times = [time_in_run(rows, change.row) for change in changes]
    first, last = (duration(time, rows.time_unit, 3) for time in (min(times), max(times)))
    spread = f"at {first}" if first == last else f"between {first.removesuffix(' ' + last.split()[1])} and {last}"
    return (
        f"in {len(changes)} of {rows.n_runs} runs, {spread} from the start of {'each' if changes[1:] else 'that run'}"
    )


def run_names(numbers: Sequence[int]) -> str:
    """Name some runs, such as ``run 2``, ``runs 1 and 3`` or ``runs 1–7``."""
    in_a_row = np.split(np.array(numbers), np.flatnonzero(np.diff(numbers) > 1) + 1)
    words = [word for some in in_a_row for word in ([f"{some[0]}–{some[-1]}"] if len(some) > 2 else map(str, some))]
    return f"run{'s' if len(numbers) > 1 else ''} {joined(words, 6)}"
