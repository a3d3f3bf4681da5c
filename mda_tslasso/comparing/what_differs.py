"""What differs between two runs, the largest share of their joint motion first."""

from dataclasses import replace

import numpy as np

from .._arrays import FloatArray
from ..coordinates.coordinate import ANGSTROM, BINDING, DEGREES, folded_period
from ..coordinates.kinds import is_through_space
from ..findings.series import LEAST_SIZE_CHANGE, SeriesMaker
from ..kinetics.contrast import clear_shifts
from ..kinetics.correlation import deviations
from ..kinetics.description import DRIFT, FLUCTUATION, JUMPS, mean_of
from ..molecule.topology.attributes import index_selection
from ..parts.regions import Body
from ..records.difference import Difference
from ..records.findings import Evidence, Finding, Part, Stage
from ..records.record import Record
from ..records.run_differences import (
    Alike,
    OnlyIn,
    OtherFold,
    OtherMean,
    OtherShares,
    OtherSpread,
    RunDifference,
    SeriesDifference,
)
from ..text.difference_sentences import sentence
from ..thresholds import FALSE_ALARMS
from .changed_interactions import changed_interactions
from .populations import Paired
from .shared_parts import SharedParts

#: A mean must differ by this much to matter, by unit.
_LEAST = {ANGSTROM: 0.5, DEGREES: 4.0, "": 0.1}
#: A population that differs by this much is reported, with a doubt, even if the runs cross too seldom to test it.
_LARGE_POPULATION_CHANGE = 0.25
#: A difference in a part with this share of the motion is told, whether or not it can be tested.
_DOMINANT_SHARE = 0.5
#: A chain is unfolded in one run if it has under this share of the native contacts that it has in the other.
_UNFOLDED = 0.75
_MAX_TORSIONS, _MAX_DOUBTFUL_TORSIONS = 10, 3


def comparison_findings(
    runs: tuple[Record, Record],
    atoms: dict[int, int],
    shared: SharedParts | None,
    series: list[Paired],
    differences: list[Difference],
    names: list[str],
) -> list[Finding]:
    """List the differences: of parts first, then of interactions and torsions, and last those too slow to judge."""
    of_parts = _of_parts(shared, differences) if shared else _of_size(series)
    local = [d for d in differences if d.significant and not (shared and is_through_space(d.coordinate))][
        :_MAX_TORSIONS
    ]
    local += [] if shared else list(filter(_is_large_but_unsampled, differences))[:_MAX_DOUBTFUL_TORSIONS]
    tested = [*of_parts, *map(_of_torsion, local)]
    doubtful = [fact for fact in tested if not fact.is_clear]
    facts: list[RunDifference] = [
        fact for fact in of_parts if fact.is_clear or fact.share > _DOMINANT_SHARE or not shared
    ]
    facts += [*changed_interactions(runs, atoms), *(fact for fact in tested[len(of_parts) :] if fact.is_clear)]
    if all(fact in doubtful for fact in facts):
        facts = [Alike(has_doubts=bool(doubtful))]
    facts += [*(fact for fact in doubtful if fact not in facts), *_missing_partners(runs, atoms, names)]
    parts = {part.label: part for part in runs[0].parts} | (shared.parts if shared else {})
    return [_finding(fact, sentence(fact, names), parts, series, runs) for fact in facts]


def _finding(
    fact: RunDifference, text: str, parts: dict[str, Part], series: list[Paired], runs: tuple[Record, Record]
) -> Finding:
    its_parts = [parts[label] for label in fact.parts if label in parts]
    if not isinstance(fact, SeriesDifference):
        return Finding(text, fact.kind, its_parts, None, None, None, None, False)
    c = fact.coordinate
    _, sides, _, definition = next(paired for paired in series if paired.coordinate == c)
    values = np.concatenate([side.values for side in sides]).astype(float)
    kind = fact.kind if fact.is_clear else DRIFT
    is_sampled = kind != DRIFT and all(side.timeline.ordered for side in sides)
    stages = [
        Stage(int(run.frames.min()), int(run.frames.max()), mean_of(side.values, folded_period(c)))
        for run, side in zip(runs, sides, strict=True)
    ]
    finding = Finding(text, kind, its_parts, c, values, None, None, is_sampled, fact.share)
    definition = definition or SeriesMaker(runs[0].solute, index_selection).define(c)
    # The values of the second run start at this place.
    evidence = Evidence(events=[len(sides[0].values)])
    return replace(finding, label=c.label, unit=c.unit, definition=definition, stages=stages, _evidence=evidence)


def _is_large_but_unsampled(difference: Difference | None) -> bool:
    return bool(difference and not difference.sampled and abs(difference.change) > _LARGE_POPULATION_CHANGE)


def _shares(difference: Difference, state: int, name: str = "") -> OtherShares:
    first, second = difference.shares[:, state].tolist()
    return OtherShares(
        coordinate=difference.coordinate,
        kind=JUMPS,
        pair=(first, second),
        is_clear=difference.significant,
        state=name or difference.states[state],
    )


def _of_torsion(difference: Difference) -> OtherShares:
    # A state that only one run has says more than the one that it takes from.
    new = [
        k for k, pair in enumerate(difference.shares.T) if pair.min() == 0 and pair.max() > abs(difference.change) / 2
    ]
    return _shares(difference, new[0] if new else difference.states.index(difference.state))


def _of_parts(shared: SharedParts, differences: list[Difference]) -> list[SeriesDifference]:
    level = FALSE_ALARMS / (4 * max(sum(map(len, shared.series.values())), 1))
    with_states = {difference.coordinate: difference for difference in differences}
    shares = shared.anatomy.shares
    facts: list[SeriesDifference] = []
    for body in shared.anatomy.bodies:
        if fold := _other_fold(shared, body):
            # Its loops and tails have gone with the fold.
            regions = [body.whole, *body.moving]
            share = shares.internal[body.whole.label] + sum(shares.relative.get(part.label, 0) for part in regions)
            facts.append(replace(fold, subject=[body.whole.label], parts=[body.listed[0].label], share=share))
            continue
        for region in (body.whole, *body.moving):
            label = region.label
            found = [_differs(paired, with_states.get(paired.coordinate), level) for paired in shared.series[label]]
            found = [fact for fact in found if fact and (fact.is_clear or region.kind != "tail")]
            share = shares.relative.get(label, 0)
            if not body.core or body.fold == "duplex":
                share += shares.internal.get(label, 0)
            if best := max(filter(None, found), key=lambda fact: fact.is_clear, default=None):
                facts.append(replace(best, subject=[label], parts=[label], share=share))
    return sorted(facts, key=lambda fact: -fact.share)


def _of_size(series: list[Paired]) -> list[SeriesDifference]:
    """Return the difference in size of a molecule with no parts, if there is one."""
    resized = [
        paired
        for paired in series
        if paired.coordinate.kind == "gyration" and np.ptp(_means(paired)) > LEAST_SIZE_CHANGE * max(_means(paired))
    ]
    facts = (_other_values(paired, FALSE_ALARMS) for paired in resized)
    return [replace(fact, subject=["molecule"]) for fact in facts if fact]


def _means(paired: Paired) -> tuple[float, float]:
    first, second = (float(np.average(side.values, weights=side.weights)) for side in paired.sides)
    return first, second


def _other_fold(shared: SharedParts, body: Body) -> OtherFold | None:
    """Return a difference in fold if one run keeps the fold in every frame, and the other lacks it in most.

    That needs no statistical test.
    """
    if body.whole.label not in shared.folds:
        return None
    (contacts,) = shared.folds[body.whole.label]
    lost, kept = sorted((side.values for side in contacts.sides), key=np.mean)
    if not np.median(lost) < _UNFOLDED * np.median(kept) < kept.min():
        return None
    return OtherFold(coordinate=contacts.coordinate, kind=DRIFT, pair=_means(contacts))


def _differs(paired: Paired, states: Difference | None, level: float) -> SeriesDifference | None:
    """Return a difference if the shares of a coordinate's states, its mean or its spread differ beyond chance.

    In runs that are too short to test, a large difference is returned too.
    """
    if states and states.significant:
        return _of_states(paired, states)
    fact = _other_values(paired, level)
    if states and _is_large_but_unsampled(states) and not (fact and fact.is_clear):
        return _of_states(paired, states)
    return fact


def _other_values(paired: Paired, level: float) -> SeriesDifference | None:
    c, centered = paired.coordinate, _centered(paired)
    timelines, weights = [side.timeline for side in paired.sides], [side.weights for side in paired.sides]
    shifts = clear_shifts(centered, timelines, weights, _LEAST[c.unit], level)
    if "mean" not in shifts and (spread := shifts.get("spread")):
        return OtherSpread(coordinate=c, kind=FLUCTUATION, pair=spread[:2])
    first, second = centered
    if not shifts and abs(second.mean() - first.mean()) <= max(2 * _LEAST[c.unit], first.std() + second.std()):
        return None
    return OtherMean(coordinate=c, kind=FLUCTUATION, pair=_means(paired), is_clear=bool(shifts))


def _centered(paired: Paired) -> list[FloatArray]:
    """Return the series of both runs. An angle is given as its deviation from their common circular mean."""
    both = np.concatenate([side.values for side in paired.sides])
    period = folded_period(paired.coordinate)
    return np.split(deviations(both, period) if period else both, [len(paired.sides[0].values)])


def _of_states(paired: Paired, states: Difference) -> OtherShares:
    c = paired.coordinate
    if c.group == BINDING:
        return _shares(states, 1, "bound")
    if len(states.states) == 2 and len(c.sites) == 2:
        return _shares(states, 1, "open")
    return replace(_shares(states, states.states.index(states.state)), is_named=False)


def _missing_partners(runs: tuple[Record, Record], atoms: dict[int, int], names: list[str]) -> list[OnlyIn]:
    facts = []
    for name, record, matched in zip(names, runs, (set(atoms), set(atoms.values())), strict=True):
        alone = [
            p.label for p in record.parts if p.kind in ("ligand", "chain") and matched.isdisjoint(p.atoms.tolist())
        ]
        if alone:
            facts.append(OnlyIn(subject=alone, parts=alone if name == names[0] else [], run=name))
    return facts
