"""From the facts of a run to its findings: the words, and what the pictures and the exports need besides."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._arrays import IntArray
from .._text import amount, capitalized
from ..coordinates.measurements import Measurements
from ..findings.collecting import bias_of, collect_facts
from ..findings.observations import Observations
from ..findings.overview import fluctuations
from ..findings.settling import SettlingStatus, judge_settling
from ..findings.watched import Watcher
from ..kinetics.correlation import deviations
from ..kinetics.description import EVENT, STEADY
from ..kinetics.timeline import Rows
from ..molecule.topology.attributes import names
from ..records.facts import Fact, Measure, Rank
from ..records.findings import Evidence, Finding, Part, Stage
from ..text.first_line import opening_line
from ..text.sentences import numbers, predicate, sentence, settling_sentence
from ..trajectory.walk import FrameReader
from .inputs import Inputs

_MAX_STATES_PICTURED = 3
#: The extremes of a series with no states are this share of its frames.
_EXTREME_FRACTION = 0.05
_DISORDERED = "Nothing can be said, because the trajectory's atoms are not in the topology's order."


def fields_of_findings(run: Observations, parts: list[Part]) -> dict[str, Any]:
    """Return the fields of the record that say what happened."""
    rows = run.rows
    told: dict[str, Any] = {"overview": [], "interactions": [], "presence": {}, "rmsf": {}, "equilibrated_from": None}
    if run.model.disorder:
        return told | {"findings": [_without_series(_DISORDERED)], "opening": "", "settling": ""}

    facts, n_shown, overview = collect_facts(run)
    findings = [finding_of(run, fact, parts, is_shown=place < n_shown) for place, fact in enumerate(facts)]
    holding = {held: replace(held, bound_share=share) for fact in facts for held, share, _ in fact.holding}
    causes = [cause.interaction for fact in facts for cause in fact.causes if cause.interaction]
    named = {interaction: holding.get(interaction, interaction) for interaction in [*holding, *causes]}
    settling = judge_settling(run, overview, facts[:n_shown])
    is_settled = settling.outcome == SettlingStatus.SETTLED
    return {
        "opening": opening_line(run.model, run.anatomy, rows),
        "findings": findings or [_without_series(_nothing_changes(run))],
        "overview": [_overview_entry(run, fact, parts) for fact in overview],
        "interactions": list(named.values()),
        # A comparison needs all that touch between molecules, also those too rare to be named.
        "presence": {
            named.get(observed.interaction, observed.interaction): observed.present
            for observed in run.interactions
            if observed.interaction in named or len(set(observed.tracked.molecules)) > 1
        },
        "rmsf": fluctuations(run, run.anatomy) if run.anatomy else {},
        "equilibrated_from": int(rows.frames[rows.timeline.order[settling.cut]]) if is_settled else None,
        "settling": settling_sentence(settling, rows) if rows.timeline.ordered else "",
    }


def watched_findings(run: Observations, inputs: Inputs, reader: FrameReader) -> tuple[dict[str, Finding], Measurements]:
    """Return a finding for each thing that the user watches, and the measurements with what their exports need."""
    if run.model.disorder or not inputs.questions:
        return {}, run.measurements

    def heavy_among(indices: IntArray) -> IntArray:
        is_hydrogen = np.char.startswith(np.char.lstrip(names(inputs.universe.atoms[indices]), "123"), "H")
        return indices if is_hydrogen.all() else indices[~is_hydrogen]

    watcher, watched = Watcher(run, reader.read_atoms), {}
    for question in inputs.questions:
        fact = watcher.answer(question, heavy_among)
        finding = finding_of(run, fact, [], is_shown=True)
        has_gradient = finding.coordinate and finding.coordinate.atoms
        coordinate = finding.coordinate if has_gradient else None
        watched[question.name] = replace(finding, coordinate=coordinate)
    return watched, run.measurements.with_table(watcher.substitutes)


def _nothing_changes(run: Observations) -> str:
    if not run.scheme.offers_torsions:
        return "No coordinate changes state."
    if not run.freedoms:
        return "Nothing changes state: the molecule has no bond to turn about, and no ring that puckers."
    return "No torsion of the skeleton changes state."


def _without_series(text: str) -> Finding:
    return Finding(text, STEADY, [], None, None, None, None, False, _evidence=Evidence(is_shown=True))


def finding_of(run: Observations, fact: Fact, parts: list[Part], *, is_shown: bool) -> Finding:
    rows, description, series = run.rows, fact.description, fact.series
    change = description.largest if description.changes and not fact.steady_words else None
    is_timed = rows.has_times and not fact.steady_words and (fact.motion or fact.kind != EVENT)
    return Finding(
        text=sentence(fact, rows),
        kind=fact.kind,
        parts=[part for label in fact.parts for part in parts if part.label == label],
        coordinate=series.coordinate,
        values=fact.values.astype(float),
        frame=int(rows.frames[description.event_row]) if fact.kind == EVENT else None,
        timescale=description.relaxation * rows.timeline.step if is_timed else None,
        sampled=description.sampled,
        share=fact.share,
        span=(int(rows.frames[change.span[0]]), int(rows.frames[change.span[1]])) if change else None,
        bias_coordinate=bias_of(run, fact, is_shown=is_shown),
        label=series.label,
        unit=series.unit,
        definition=series.definition,
        stages=[
            Stage(int(rows.frames[stage.rows].min()), int(rows.frames[stage.rows].max()), stage.level)
            for stage in description.stages
        ],
        states=fact.motion.states if fact.motion else [],
        _evidence=Evidence(
            motion=fact.motion,
            partition=fact.partition,
            snapshots={} if fact.steady_words else _snapshots(fact, rows),
            events=[change.row for change in description.changes],
            matters=fact.rank <= Rank.MAIN and not fact.steady_words,
            is_shown=is_shown,
            caption=series.caption,
            numbers=numbers(fact, rows),
            least=series.least,
            measure=series.measure.name,
        ),
    )


def _overview_entry(run: Observations, fact: Fact, parts: list[Part]) -> Finding:
    """Return one line of the overview: a series, with a few words or its numbers."""
    finding = finding_of(run, replace(fact, rank=Rank.MINOR, share=0.0), parts, is_shown=False)
    caption, words = fact.overview_line or (fact.series.caption, "")
    if not (fact.steady_words or fact.parts):
        finding = replace(finding, text=f"{capitalized(fact.series.label)}: {finding._evidence.numbers}.")
    if fact.series.measure == Measure.SITE and not fact.overview_line:
        caption, words = f"contacts of {fact.subject}", predicate(fact, run.rows)
    evidence = replace(finding._evidence, caption=caption, numbers=words or finding._evidence.numbers)
    return replace(finding, _evidence=evidence)


def _snapshots(fact: Fact, rows: Rows) -> dict[str, int]:
    """Return a typical row of each state, of the stages around the largest change, or of the two extremes."""
    description, period = fact.description, fact.series.period
    if fact.motion and not description.changes:
        states = sorted(fact.motion.states, key=lambda state: -state.share)[:_MAX_STATES_PICTURED]
        return {state.name: rows.row_of(state.frame, state.copy) for state in states}

    def typical(side: IntArray) -> int:
        return int(side[np.argmin(np.abs(deviations(fact.values[side], period)))])

    if description.changes:
        return {"before": typical(description.largest.before.rows), "after": typical(description.largest.after.rows)}
    ranked = description.rows[np.argsort(deviations(fact.values[description.rows], period))]
    size = max(1, round(_EXTREME_FRACTION * len(ranked)))
    return {amount(fact.values[row], fact.series.unit): row for row in map(typical, (ranked[:size], ranked[-size:]))}
