"""A fact in words. The sentence reads the description of its one series, with the verbs that the measure allows."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from .._text import amount, count, duration, joined, percent
from ..coordinates.kinds import kind_of
from ..coordinates.kinds.torsion import cis_or_trans
from ..findings.settling import Settling, SettlingStatus
from ..geometry.criteria import CATION_PI, CONTACT, HALOGEN_BOND, HYDROGEN_BOND, METAL, SALT_BRIDGE, STACKING
from ..kinetics.correlation import deviations
from ..kinetics.description import DRIFT, EVENT, Change, RunStage, mean_of
from ..kinetics.timeline import Rows
from ..kinetics.timescale import are_sampled
from ..molecule.naming.names import DOUBLE_BOND
from ..records.facts import Fact, HoldingInteraction, Measure
from ..thresholds import LEAST_TO_SAMPLE
from .phrases import in_some_runs, in_turn, moment, run_names, sentences, states_with_shares, when


class Verbs(NamedTuple):
    """What a subject does if its series rises, falls, goes between states, or only fluctuates. ``{}`` is its place."""

    rises: str
    falls: str
    jumps: str
    fluctuates: str = "fluctuates"


_VERBS = {
    Measure.RMSD: Verbs("moves {}", "moves {}", "moves {} between", "fluctuates {}"),
    Measure.PLACE: Verbs("moves {}", "moves {}", "moves {} between"),
    Measure.APPROACH: Verbs("moves away from {}", "approaches {}", "moves between"),
    Measure.SEPARATION: Verbs("opens", "closes", "switches between"),
    Measure.SIZE: Verbs("extends", "collapses", "jumps in size between", "fluctuates in size"),
    Measure.FOLD: Verbs("folds", "unfolds", "switches between"),
    Measure.ORDER: Verbs("forms secondary structure", "loses secondary structure", ""),
    Measure.PAIRING: Verbs("forms base pairs", "loses base pairs", "", "forms and loses base pairs"),
    Measure.SITE: Verbs("binds to {}", "leaves {}", "switches between", "has only some of its contacts with {}"),
    Measure.GAP: Verbs("comes off {}", "approaches {}", ""),
    Measure.BOND: Verbs("breaks", "forms", "switches between"),
    Measure.PAIR: Verbs("opens", "closes", "switches between"),
    Measure.PRESENCE: Verbs("forms", "breaks", ""),
    Measure.OTHER: Verbs("", "", "jumps between"),
}
#: By kind: one interaction, several, and the word before the other residue.
_HOLDING = {
    HYDROGEN_BOND: ("a hydrogen bond", "hydrogen bonds", "to"),
    SALT_BRIDGE: ("a salt bridge", "salt bridges", "to"),
    STACKING: ("stacking", "stacking", "on"),
    HALOGEN_BOND: ("a halogen bond", "halogen bonds", "to"),
    CATION_PI: ("a cation–π interaction", "cation–π interactions", "with"),
    METAL: ("a metal bond", "metal bonds", "to"),
    CONTACT: ("a contact", "contacts", "with"),
}
#: These say that a part moves, but not which way.
_MOVES = (Measure.RMSD, Measure.PLACE)
_PLURALS = {"approaches": "approach", "varies": "vary", "is": "are"}
#: At most 4 of the interactions that hold a partner are named, and only those that it has in 25% of the bound frames.
_MAX_HOLDING, _LEAST_OCCUPANCY = 4, 0.25
#: An angle has no meaningful mean once its standard deviation is this fraction of its period. An even spread has 0.29.
_MAX_SPREAD_FOR_MEAN = 0.22


def sentence(fact: Fact, rows: Rows) -> str:
    story = f"{fact.subject} {predicate(fact, rows)}"
    if fact.is_plural:
        story = _in_plural(story)
    return sentences(story, _sampling(fact, rows), _causes(fact), _holding(fact))


def predicate(fact: Fact, rows: Rows) -> str:
    """Say what the subject does, without its name."""
    if fact.steady_words:
        return fact.steady_words
    if _tells_changes(fact):
        words = _in_one_run(fact, rows) if rows.n_runs == 1 else _in_several_runs(fact, rows)
    else:
        words = _between_states(fact, rows) if fact.motion else _without_change(fact, rows)
    return words.replace(" {}", f" {fact.place}" if fact.place else "")


def _tells_changes(fact: Fact) -> bool:
    """Return whether the sentence tells the changes one by one.

    Those of a partner's gap are told only if it binds or comes off.
    """
    changes, reach = fact.description.changes, fact.series.reach
    if fact.series.measure == Measure.GAP:
        return len(changes) == 1 and (changes[0].before.level < reach) != (changes[0].after.level < reach)
    if changes and not fact.motion and np.ptp(_means_of_runs(fact)) > abs(fact.description.largest.step):
        return False  # the runs differ more than any of them changes
    return bool(changes and (fact.motion or fact.series.measure != Measure.SITE))


def _means_of_runs(fact: Fact) -> list[float]:
    by_run = defaultdict[int, list[np.ndarray]](list)
    for stage in fact.description.stages:
        by_run[stage.run].append(fact.values[stage.rows])
    return [mean_of(np.concatenate(values), fact.series.period) for values in by_run.values()]


def numbers(fact: Fact, rows: Rows) -> str:
    """Return what stands beside the sparkline: the level of each stage, or else the range."""
    description, unit, period = fact.description, fact.series.unit, fact.series.period
    values = fact.values[description.rows]
    if description.changes and rows.n_runs == 1:
        *earlier, last = _levels(fact, [stage.level for stage in description.stages])
        return f"{', '.join(earlier)}, then {last}"
    if period:
        return f"mean {amount(mean_of(values, period), unit)}" if _has_a_mean(fact) and not fact.motion else ""
    if fact.series.measure == Measure.ORDER:
        return f"mean {values.mean():.2f}, {values.min():.2f} to {values.max():.2f}"
    if fact.series.measure == Measure.SIZE:
        mean, least, most = in_turn([values.mean(), values.min(), values.max()], unit)
        return f"mean {mean}, {least} to {most}"
    if fact.series.measure == Measure.RMSD:
        mean, most = in_turn([values.mean(), values.max()], unit)
        return f"mean {mean}, at most {most}"
    return " to ".join(dict.fromkeys(_levels(fact, [values.min(), values.max()])))


def _levels(fact: Fact, values: list[float]) -> list[str]:
    if fact.series.measure == Measure.PAIRING:
        return [f"{value:.0f}" for value in values]
    return in_turn(values, fact.series.unit)


def _in_plural(story: str) -> str:
    return re.sub(
        r"\b(moves|returns|stays|fluctuates|differs|approaches|varies|is)\b",
        lambda verb: _PLURALS.get(verb[0], verb[0][:-1]),
        story,
    )


def _verb(fact: Fact, change: Change) -> str:
    verbs = _VERBS[fact.series.measure]
    verb = verbs.rises if change.step > 0 else verbs.falls
    return verb or f"goes from {_level_name(fact, change.before)} to {_level_name(fact, change.after)}"


def _level_name(fact: Fact, stage: RunStage) -> str:
    if fact.motion:
        return fact.motion.states[stage.state].name
    c = fact.series.coordinate
    name = cis_or_trans(stage.level) if c and c.group == DOUBLE_BOND else ""
    level = amount(stage.level, fact.series.unit)
    return f"{name} ({level})" if name else level


def _in_one_run(fact: Fact, rows: Rows) -> str:
    changes, clauses = fact.description.changes, list[str]()
    for number, change in enumerate(changes):
        verb = _verb(fact, change)
        if number and fact.series.measure in _MOVES:
            verb = "returns" if number in fact.returns and number - 1 not in fact.returns else "moves again"
        elif number and fact.series.measure == Measure.OTHER:
            verb = f"to {_level_name(fact, change.after)}"
        elif number:
            verb = verb.replace("moves away from {}", "moves away").replace(" to {}", "").replace(" {}", "")
        clauses.append(f"{verb} {when(rows, change)}")
    if changes[-1].lasts and len(changes) == 1 and fact.series.measure in (*_MOVES, Measure.SITE, Measure.OTHER):
        clauses.append(
            f"stays {_level_name(fact, changes[0].after)}" if fact.series.measure == Measure.SITE else "stays"
        )
    return ", ".join([*clauses[:-1], f"and {clauses[-1]}"]) if len(clauses) > 1 else clauses[0]


def _in_several_runs(fact: Fact, rows: Rows) -> str:
    """Tell the commonest kind of change, by its first occurrence in each run that has it."""

    def kind_of(change: Change) -> object:
        if fact.series.measure in _MOVES:
            return None
        return (change.before.state, change.after.state) if fact.motion else change.step > 0

    firsts = defaultdict[object, dict[int, Change]](dict)
    for change in fact.description.changes:
        firsts[kind_of(change)].setdefault(change.before.run, change)
    changes = list(max(firsts.values(), key=len).values())
    verb = _verb(fact, changes[0]) if fact.motion or fact.series.measure != Measure.OTHER else "changes"
    return f"{verb} {in_some_runs(rows, changes)}"


def _between_states(fact: Fact, rows: Rows) -> str:
    motion = fact.motion
    assert motion
    if not rows.timeline.ordered or (not motion.crossings and (rows.n_copies > 1 or rows.n_runs == 1)):
        return f"is found as {states_with_shares(motion, 'or')}"
    if not motion.crossings:
        runs = defaultdict[str, list[int]](list)
        for number, stage in enumerate(fact.description.stages, start=1):
            runs[motion.states[stage.state].name].append(number)
        return "is " + ", and ".join(
            f"{'at ' if name[0].isdigit() else ''}{name} in {run_names(some)}" for name, some in runs.items()
        )
    return f"{_VERBS[fact.series.measure].jumps} {states_with_shares(motion)}"


def _without_change(fact: Fact, rows: Rows) -> str:
    description, series = fact.description, fact.series
    values = fact.values[description.rows]
    weights = None if rows.weights is None else rows.weights[description.rows] + 1e-300
    frames = "the frames" if len(values) == len(rows.timeline) else f"the {len(values):,} frames that were measured"
    if series.measure == Measure.PRESENCE:
        return f"is there in {percent(np.average(values, weights=weights))} of {frames}"
    if series.measure == Measure.GAP:
        share = float(np.average(values <= series.reach, weights=weights))
        return f"is within {series.reach:g} Å of {{}} in {percent(share)} of {frames}"
    if series.period and not _has_a_mean(fact):
        is_pucker = series.coordinate and kind_of(series.coordinate).outline == "ring"
        return f"takes {'many puckers' if is_pucker else 'every angle'}, with no distinct states"
    if description.visits and rows.n_runs == 1 and series.measure in (Measure.RMSD, Measure.SEPARATION, Measure.OTHER):
        return _visits(fact)
    if series.period:
        reach = amount(float(np.quantile(np.abs(deviations(values, series.period)), 0.95)), series.unit)
        return f"is within {reach} of {amount(mean_of(values, series.period), series.unit)} in 95% of {frames}"
    if not rows.timeline.ordered:
        return "varies" + {Measure.SIZE: " in size", Measure.RMSD: " in position"}.get(series.measure, "")
    levels = _means_of_runs(fact)
    if np.ptp(levels) > max(series.least, values.std()):
        return f"differs between the runs, with means from {' to '.join(_levels(fact, [min(levels), max(levels)]))}"
    if description.kind == DRIFT and series.measure in (*_MOVES, Measure.SEPARATION, Measure.APPROACH):
        return f"moves, with the largest {_noun(fact)} at {moment(rows, description.rows[np.argmax(values)])}"
    return _VERBS[series.measure].fluctuates


def _noun(fact: Fact) -> str:
    return "RMSD" if fact.series.measure == Measure.RMSD else "distance"


def _has_a_mean(fact: Fact) -> bool:
    period = fact.series.period
    return bool(deviations(fact.values[fact.description.rows], period).std() <= _MAX_SPREAD_FOR_MEAN * period)


def _visits(fact: Fact) -> str:
    assert fact.description.visits
    number, low, high = fact.description.visits
    times = {1: "once", 2: "twice"}.get(number, f"{number:,} times")
    low_words, high_words = in_turn([low, high], fact.series.unit)
    if fact.series.period:
        return f"goes {times} from under {low_words} to over {high_words} away from its mean"
    verb = {Measure.RMSD: "moves away ", Measure.SEPARATION: "opens "}.get(fact.series.measure, "goes ")
    return f"{verb}{times}, from under {low_words} to over {high_words}"


def _sampling(fact: Fact, rows: Rows) -> str:
    """Say how often and how fast the series changes, unless each change is told."""
    description, motion = fact.description, fact.motion
    if fact.steady_words or description.changes or not rows.timeline.ordered:
        return ""
    evidence = [count(motion.crossings, "crossing")] if motion and motion.crossings else []
    if not description.sampled:
        return f"not sampled: {evidence[0]}, but {_why_not_sampled(fact)}" if evidence else ""
    if rows.has_times:
        # A series that was measured in only some frames cannot show a time below their spacing.
        spacing = len(rows.timeline) / len(description.rows)
        time = duration(max(description.relaxation, spacing) * rows.timeline.step, rows.time_unit)
        evidence.append(
            f"relaxation time {time}" if description.relaxation >= spacing else f"relaxation time under {time}"
        )
    return f"sampled: {', '.join(evidence)}" if evidence else ""


def _why_not_sampled(fact: Fact) -> str:
    jumps = fact.description.jumps
    if not (jumps and are_sampled(jumps)):
        return "too few independent visits to some states"
    return "too few frames" if len(fact.description.rows) < LEAST_TO_SAMPLE else "the two halves of the run differ"


def _causes(fact: Fact) -> str:
    if not fact.causes:
        return ""
    what = joined([f"{cause.name} {cause.verb}" for cause in fact.causes])
    if len(fact.description.changes) > 1 and fact.movers:
        return f"with the first change, {what}"
    if fact.description.changes or not (fact.movers and fact.motion):
        return f"with that, {what}"
    first, second, *_ = sorted(fact.motion.states, key=lambda state: -state.share)
    return f"from {first.name} to {second.name}, {what}"


def _worth_naming(fact: Fact) -> list[HoldingInteraction]:
    """Return the first few interactions that hold the subject, without plain contacts that repeat another."""
    named: list[HoldingInteraction] = []
    for one in fact.holding:
        is_repeat = one.interaction.kind == CONTACT and any(one.names == other.names for other in named)
        # What a user asks about is named however seldom it is there.
        if (one.share >= _LEAST_OCCUPANCY or fact.series.measure == Measure.OTHER) and not is_repeat:
            named.append(one)
    return named[:_MAX_HOLDING]


def _holding(fact: Fact) -> str:
    """Say which interactions hold the subject, and how often."""
    named = [] if fact.series.measure == Measure.PRESENCE else _worth_naming(fact)
    if not named:
        return ""
    # A subject of one residue need not be named again in each interaction.
    is_one_residue = not fact.is_chain and len({one.names[0] for one in named}) == 1
    by_kind = defaultdict[str, list[str]](list)
    for interaction, share, names in named:
        by_kind[interaction.kind].append(f"{names[1] if is_one_residue else '–'.join(names)} ({percent(share)})")
    clauses = []
    for kind, residues in by_kind.items():
        singular, plural, preposition = _HOLDING[kind]
        noun = plural if len(residues) > 1 else singular
        clauses.append(f"{noun} {preposition} {joined(residues)}" if is_one_residue else f"{noun} {joined(residues)}")
    has_inner_lists = len(named) > len(by_kind)
    lead = "while bound, it has" if fact.motion and fact.series.measure == Measure.SITE else "it has"
    return f"{lead} {'; '.join(clauses) if has_inner_lists else joined(clauses)}"


def _why_not_judged(because: Fact | None, rows: Rows) -> str:
    if because is None:
        return "the frames are too few" if rows.timeline.ordered else "the frames have no time order"
    verb = "change" if because.is_plural else "changes"
    return f"{because.subject} {verb} {'one way only' if because.kind == EVENT else 'too seldom in this run'}"


def settling_sentence(settling: Settling, rows: Rows) -> str:
    because = settling.because
    if settling.outcome == SettlingStatus.CHANGING and because:
        subject = because.subject if because.parts or because.share else f"the {because.series.label}"
        return sentences(f"not settled: {subject} {'are' if because.is_plural else 'is'} still changing")
    if settling.outcome != SettlingStatus.SETTLED:
        return sentences(f"equilibration cannot be judged: {_why_not_judged(because, rows)}")
    if rows.n_runs > 1 and settling.cut:
        return sentences(f"settled from {count(settling.cut, 'frame')} into each run")
    if not settling.cut:
        return "Settled from the start."
    row = rows.timeline.order[settling.cut]
    return sentences(
        f"settled from {moment(rows, row)}", f"to leave out what comes before, use start={rows.frames[row]}"
    )
