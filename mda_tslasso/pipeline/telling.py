"""From the facts of a run to its findings: the words, and what the pictures and the exports need besides."""

from typing import NamedTuple

import numpy as np

from .._arrays import BoolArray, IntArray
from .._text import amount
from ..coordinates.coordinate import Coordinate, folded_period
from ..findings.observations import Observations
from ..findings.story import Story
from ..kinetics.correlation import deviations
from ..kinetics.course import EVENT, STEADY
from ..kinetics.timeline import Rows
from ..records.facts import Fact, Rank
from ..records.findings import Evidence, Finding, Interaction, Part
from ..text.sentences import not_sampled, sentence

_MAX_STATES_PICTURED = 3


class Told(NamedTuple):
    findings: list[Finding]
    evidence: list[Evidence]
    interactions: list[Interaction]
    presence: dict[Interaction, BoolArray]
    equilibrated_from: int | None
    settling: str
    cautions: list[str]


def tell(story: Story, run: Observations, parts: list[Part]) -> Told:
    rows, facts = run.rows, story.facts
    findings = [_finding(fact, bias, rows, parts) for fact, bias in zip(facts, story.biases, strict=True)]
    evidence = [_evidence(fact, rows, is_shown=place < story.n_shown) for place, fact in enumerate(facts)]
    named = list(dict.fromkeys(interaction for fact in facts for interaction in fact.interactions))
    # A comparison needs all that touch between molecules, also those too rare to be named.
    presence = {
        observed.interaction: observed.present
        for observed in run.interactions
        if observed.interaction in named or len(set(observed.link.molecules)) > 1
    }
    unsampled = [
        fact
        for fact, finding, backing in zip(facts, findings, evidence, strict=True)
        if backing.is_shown and backing.matters and not finding.sampled and rows.timeline.ordered
    ]
    return Told(
        findings=findings,
        evidence=evidence,
        interactions=named,
        presence=presence,
        equilibrated_from=story.settling.first_frame(rows) if story.settling else None,
        settling=sentence(story.settling, rows) if story.settling else "",
        cautions=[not_sampled(unsampled)] if unsampled else [],
    )


def _finding(fact: Fact, bias: Coordinate | None, rows: Rows, parts: list[Part]) -> Finding:
    history, trend, by_label = fact.history, fact.trend, {part.label: part for part in parts}
    timescale = history.timescale(rows) if history and (history.motion or fact.kind != EVENT) else None
    first, last = rows.frames[list(trend.largest.span)].tolist() if trend else (0, 0)
    return Finding(
        text=sentence(fact, rows),
        kind=fact.kind,
        parts=[by_label[label] for label in fact.parts if label in by_label],
        coordinate=history.coordinate if history else None,
        values=history.values.astype(float) if history else None,
        frame=int(rows.frames[trend.largest.middle]) if trend and fact.kind == EVENT else None,
        timescale=timescale,
        sampled=bool(history and history.course.sampled and fact.kind != EVENT),
        share=fact.share,
        span=(first, last) if trend and not trend.is_difference else None,
        bias_coordinate=bias,
    )


def _evidence(fact: Fact, rows: Rows, *, is_shown: bool) -> Evidence:
    if not fact.history or fact.kind == STEADY:
        return Evidence(is_shown=is_shown)
    events = [change.middle for change in fact.trend.changes if not (change.is_steady or fact.trend.is_difference)]
    return Evidence(fact.history.motion, _snapshots(fact, rows), events, fact.rank <= Rank.MAIN, is_shown)


def _snapshots(fact: Fact, rows: Rows) -> dict[str, int]:
    history = fact.history
    assert history
    if history.motion and not fact.trend:
        states = sorted(history.motion.states, key=lambda state: -state.share)[:_MAX_STATES_PICTURED]
        return {state.name: rows.row_of(state.frame, state.copy) for state in states}

    def typical(side: IntArray) -> int:
        return int(side[np.argmin(np.abs(deviations(history.values[side], folded_period(history.coordinate))))])

    chosen = list(map(typical, fact.trend.largest[:2] if fact.trend else fact.sides or ()))
    names = [amount(history.values[row], history.coordinate.unit) for row in chosen]
    if fact.trend:
        names = ["other runs", "this run"] if fact.trend.is_difference else ["before", "after"]
    return dict(zip(names, chosen, strict=True))
