"""The pieces that the sentences of findings are made of."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from .._text import amount, capitalized, count, duration, error_percent, joined, percent
from ..coordinates.coordinate import ANGSTROM, Coordinate, folded_period
from ..kinetics.changes import Change, Ending, Trend
from ..kinetics.course import EVENT
from ..kinetics.timeline import Rows
from ..manifold.connectivity import centered
from ..records.facts import Fact, History
from ..records.findings import Interaction
from ..records.motions import Motion, State
from ..thresholds import CROSSINGS_EACH_WAY
from ..trajectory.clock import PICOSECONDS

#: A change that takes under this share of its run is said to happen at one frame.
_ABRUPT = 0.025
_MAX_RUNS_NAMED = 3
COMES_BACK = "come|s back"
#: What parts are called. Any other label is the user's own, and is left as it is.
_NOUNS = {
    "domain",
    "loop",
    "tail",
    "chain",
    "ligand",
    "ion",
    "helix",
    "strand",
    "hairpin",
    "hairpin loop",
    "stem",
    "segment",
    "duplex",
}


def sentences(*texts: str) -> str:
    """Each with its capital and its full stop. Empty ones are left out."""
    return " ".join(f"{capitalized(text)}." for text in texts if text)


def part_names(labels: Sequence[str], limit: int = 3) -> str:
    """Such as ``loops 9–16 and 37–40``, if all are of one kind."""
    nouns = {label.rpartition(" ")[0] for label in labels}
    if len(labels) == 1 or len(nouns) > 1 or not nouns <= _NOUNS:
        return joined(list(map(_with_article, labels)), limit)
    noun = nouns.pop()
    plural = {"helix": "helices", "duplex": "duplexes"}.get(noun, f"{noun}s")
    return f"{plural} {joined([label.rpartition(' ')[2] for label in labels], limit)}"


def _with_article(label: str) -> str:
    noun, _, which = label.partition(" ")
    return label if which and noun not in ("core", "helix", "hairpin", "strand", "stem", "end") else f"the {label}"


def agreeing(verbs: str, subjects: Sequence[object]) -> str:
    """The ending of each verb is marked, as in ``open|s and close|s``, and is dropped for several subjects."""
    return re.sub(r"\|\w+" if len(subjects) > 1 else r"\|", "", verbs)


def residues_of(interaction: Interaction) -> tuple[str, str]:
    """The two that it joins."""
    first, _, second = interaction.label.removeprefix(f"{interaction.kind} ").partition("–")
    return first, second


def measure_of(coordinate: Coordinate, subject: str) -> str:
    """The coordinate's label without the subject's name, which the sentence has already."""
    return re.sub(rf"( of| by)? {re.escape(subject)}", "", coordinate.label, count=1)


def how_often(names: Sequence[str], shares: Sequence[float], verb: str) -> str:
    """Such as ``a is open in 9% of the frames and b in 2%``."""
    others = [f"{name} in {percent(share)}" for name, share in zip(names[1:], shares[1:], strict=True)]
    return joined([f"{names[0]} {verb} in {percent(shares[0])} of the frames", *others])


def lying(opens: int) -> str:
    """Where a part lies in one run against another, given whether it is more closed (−1) or more open (1)."""
    return ("further in", "elsewhere", "further out")[opens + 1]


def length(value: float) -> str:
    return amount(value, ANGSTROM)


def in_turn(values: Sequence[float], unit: str) -> list[str]:
    """With the unit only on the last, unless it is a sign such as °."""
    words = [amount(value, unit) for value in values]
    return [*(word.removesuffix(f" {unit}") for word in words[:-1]), *words[-1:]]


def usual_range(values: FloatArray, unit: str) -> str:
    """Such as ``13 to 39 Å``, which holds nineteen frames in twenty."""
    return " to ".join(in_turn(np.quantile(values, [0.025, 0.975]).tolist(), unit))


def mean_at(history: History, rows: IntArray) -> float:
    """On the circle, for an angle."""
    return float(centered(history.values[rows, None], np.array([folded_period(history.coordinate)]))[0][0])


def levels(fact: Fact) -> list[float]:
    """The mean of its coordinate before its first change, and after each."""
    assert fact.history
    changes = fact.trend.changes
    return [mean_at(fact.history, side) for side in (changes[0].before, *(change.after for change in changes))]


def state_at(motion: Motion, rows: IntArray) -> State:
    return motion.states[int(np.argmax(np.bincount(motion.labels[rows])))]


def _time(rows: Rows, row: int, digits: int = 3) -> str:
    is_timed = rows.time_unit == PICOSECONDS and rows.times[row] > 0 and rows.n_runs == 1
    return duration(rows.times[row], PICOSECONDS, digits) if is_timed else ""


def at_row(rows: Rows, row: int) -> str:
    """Such as ``at 7 ns (frame 70)``."""
    frame = f"frame {rows.frames[row]:,}"
    return f"at {time} ({frame})" if (time := _time(rows, row)) else f"at {frame}"


def during(rows: Rows, change: Change) -> str:
    """Such as ``at 7 ns (frame 70)``, ``over frames 61–66`` or ``steadily``."""
    first, last = change.span
    in_run = rows.timeline.order[rows.timeline.sorted(rows.runs) == rows.runs[last]]
    if change.duration < _ABRUPT or np.sum((in_run > first) & (in_run <= last)) < 2:
        return at_row(rows, change.middle)
    frames = f"frames {rows.frames[first]:,}–{rows.frames[last]:,}"
    if change.is_steady:
        return f"steadily over {frames}"
    # Late in a long simulation, the two times differ only in their later digits.
    digits = next((n for n in range(3, 7) if _time(rows, first, n) != _time(rows, last, n)), 3)
    start = _time(rows, first, digits) or "0" * bool(rows.times[first] == 0)
    end = _time(rows, last, digits)
    if not (start and end):
        return f"over {frames}"
    return f"over {frames} ({start.removesuffix(' ' + end.partition(' ')[2])} to {end})"


def run_names(rows: Rows, runs: Sequence[int]) -> str:
    """Such as ``run 2 of 3``, counted from 1."""
    if len(runs) == rows.n_runs:
        return "both runs" if len(runs) == 2 else f"all {len(runs)} runs"
    if len(runs) > _MAX_RUNS_NAMED:
        return f"{len(runs)} of the {rows.n_runs} runs"
    return f"{_numbered(rows, runs)} of {rows.n_runs}"


def _numbered(rows: Rows, runs: Sequence[int]) -> str:
    numbers = np.searchsorted(np.unique(rows.runs[rows.timeline.order]), runs) + 1
    return f"run {numbers[0]}" if len(runs) == 1 else f"runs {joined(list(map(str, numbers)))}"


def _the_others(rows: Rows) -> str:
    return "the other" if rows.n_runs == 2 else "the others"


def when(rows: Rows, trend: Trend) -> str:
    """Of the first change; with several runs, also in which of them."""
    if trend.is_difference:
        return f"in {run_names(rows, trend.runs)}, against {_the_others(rows)}"
    time = during(rows, trend.changes[0])
    if trend.in_series:
        return f"{time}, from run to run as in umbrella sampling"
    if rows.n_runs == 1:
        return time
    return f"in {run_names(rows, [rows.runs[trend.largest.middle]])}{' only' * (len(trend.runs) == 1)}, {time}"


def differing(rows: Rows, trend: Trend, before: str, after: str) -> str:
    """In place of a change, if the runs merely differ."""
    return f"is {after} in {run_names(rows, trend.runs)}, and {before} in {_the_others(rows)}"


class TwoStates(NamedTuple):
    """The words for what a subject has or lacks, such as a fold, or its place in a pocket."""

    has: str
    lacks: str
    gains: str
    loses: str
    both: str
    regains: str = ""  #: if not that it gains it again
    loses_again: str = ""


def gained_or_lost(rows: Rows, fact: Fact, words: TwoStates, *, gains: bool) -> str:
    """What a subject with two states does. ``gains`` says whether its first change is to the state that it *has*."""
    if not fact.trend:
        motion = fact.history and fact.history.motion
        crosses = rows.timeline.ordered and (not motion or motion.crossings)
        return words.both if crosses else f"is {words.has} in some frames only"
    if fact.trend.is_difference:
        return differing(rows, fact.trend, *((words.lacks, words.has) if gains else (words.has, words.lacks)))
    if gains:
        verb, again, state = words.gains, words.loses_again or f"{words.loses} again", words.has
    else:
        verb, again, state = words.loses, words.regains or f"{words.gains} again", words.lacks
    return f"{verb} {when(rows, fact.trend)}{afterwards(rows, fact, again, f'stays {state}')}"


def afterwards(rows: Rows, fact: Fact, returns: str = COMES_BACK, stays: str = "") -> str:
    """Whether it came back, and what the other runs do; to follow :func:`when`."""
    trend = fact.trend
    if trend.between_runs:
        return ", so no rate follows" if trend.in_series else ""
    words = {
        Ending.AWAY: stays or ("stay|s there" if fact.kind == EVENT else "do|es not come back"),
        Ending.BACK_AT_TIMES: f"{returns} only at times",
        Ending.PARTLY_BACK: f"partly {returns}",
        Ending.BACK: returns,
        Ending.BEYOND: "go|es back past the start" if returns == COMES_BACK else returns,
    }
    time = f" {during(rows, trend.changes[1])}" if trend.changes[1:] else ""
    time += "; that also happens at other times" if trend.recurs else ""
    return f", and {agreeing(words[trend.ending], fact.parts)}{time}{in_other_runs(rows, trend)}"


def in_other_runs(rows: Rows, trend: Trend) -> str:
    others = [run for run in trend.runs if run != rows.runs[trend.largest.middle]]
    if not others or trend.between_runs:
        return ""
    where = _numbered(rows, others) if len(others) <= _MAX_RUNS_NAMED else f"{len(others)} more runs"
    where = "every run" if len(trend.runs) == rows.n_runs else where
    if trend.diverges:
        return f"; there is such a change in {where}, but not the same way"
    return f"; the same happens in {where}"


def share_of(state: State, sampled: bool) -> str:
    return f"{100 * state.share:.0f} ± {error_percent(state.error)}%" if sampled else percent(state.share)


def states_with_shares(motion: Motion) -> str:
    states = sorted(motion.states, key=lambda state: -state.share)
    return joined([f"{state.name} ({share_of(state, motion.sampled)})" for state in states], 4, "other states")


def sampling(rows: Rows, fact: Fact) -> str:
    """How often and how fast, unless each change is told. What was not sampled is said once, in a caution."""
    if fact.trend or not (fact.history and rows.timeline.ordered):
        return ""
    history, motion, step = fact.history, fact.history.motion, rows.timeline.step
    if not history.course.sampled:
        is_few = motion and motion.crossings < 2 * CROSSINGS_EACH_WAY * (len(motion.states) - 1)
        return f"{'only ' * bool(is_few)}{_crossings(rows, motion)}" if motion else ""
    facts = [_crossings(rows, motion)] if motion else []
    timescale = history.timescale(rows)
    if timescale is not None:
        pace = f"relaxation time {duration(timescale, rows.time_unit)}"
        facts.append("faster than the frames are saved" if timescale < step else pace)
    return f"sampled: {', '.join(facts)}" if facts else ""


def _crossings(rows: Rows, motion: Motion) -> str:
    if not motion.crossings:
        return f"the {'copies' if rows.n_copies > 1 else 'runs'} differ, and none crosses"
    if rows.n_runs == 1:
        return count(motion.crossings, "crossing")
    changed = rows.timeline.order[1:][(np.diff(rows.timeline.sorted(motion.labels)) != 0) & ~rows.timeline.starts[1:]]
    return f"{count(motion.crossings, 'crossing')} in {len(np.unique(rows.runs[changed]))} of {rows.n_runs} runs"
