"""All the facts of a run: the findings, with the largest first, and the overview."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..anatomy.anatomy import Anatomy
from ..coordinates.coordinate import Coordinate
from ..records.facts import Fact, Measure, Rank
from ..records.findings import MAX_FINDINGS_SHOWN
from ..thresholds import LARGE_CHANGE, MIN_EXPLAINED
from .bases import pair_facts, pairing_fact, stacking_facts
from .biasing import bias_for, plain_coordinates
from .folds import chain_facts, core_fact
from .moving_parts import part_facts
from .observations import Observations
from .overview import helix_facts, whole_facts
from .partners import partner_facts, with_passers_by_minor
from .reactions import reaction_facts
from .torsions import torsion_facts
from .unchanged import unchanged_facts

#: Tails always move, so one must change by this many Å to lead the findings.
_LARGE_TAIL_MOVE = 4.5


class RankedFacts(NamedTuple):
    facts: list[Fact]
    n_shown: int
    overview: list[Fact]


def collect_facts(run: Observations) -> RankedFacts:
    facts, overview = _of_anatomy(run, run.anatomy) if run.anatomy else _of_size(run)
    facts += [*reaction_facts(run), *stacking_facts(run)]
    facts += torsion_facts(run, facts)
    # Torsions that turn together each account for the same change in shape.
    total = max(1.0, sum(fact.share for fact in facts))
    facts = _ranked([replace(fact, share=float(fact.share / total)) for fact in facts])
    # What did not change is in the overview, unless it is the first thing to say.
    shown = [*facts[:1], *(fact for fact in facts[1:] if not _is_for_overview(fact))][:MAX_FINDINGS_SHOWN]
    return RankedFacts(
        [*shown, *(fact for fact in facts if fact not in shown)], len(shown), [*overview, *unchanged_facts(run)]
    )


def _is_for_overview(fact: Fact) -> bool:
    return fact.rank == Rank.MINOR or (fact.rank == Rank.DETAIL and bool(fact.steady_words))


def _of_anatomy(run: Observations, anatomy: Anatomy) -> tuple[list[Fact], list[Fact]]:
    overview = whole_facts(run, anatomy)
    facts = [*chain_facts(run, anatomy), *part_facts(run, anatomy)]
    # A change of size or of secondary structure is a finding too, also of a chain that has a core.
    for fact in overview[1:]:
        if fact.description.changes and not any(other.series.label == fact.series.label for other in facts):
            facts.append(replace(fact, rank=Rank.DETAIL, to_bias=fact.series.coordinate))
    overview += helix_facts(run, anatomy)
    for body in (body for body in anatomy.bodies if len(body.base_pairs)):
        overview.append(pairing_fact(run, anatomy, body))
        facts += [overview[-1], *pair_facts(run, anatomy, body)]
    if core := core_fact(run, anatomy):
        overview.append(core)
        facts.append(core)
    partners = [partner_facts(run, anatomy, number) for number, body in enumerate(anatomy.bodies) if body.binding]
    for partner in with_passers_by_minor(partners):
        facts.append(partner.leading)
        overview += partner.standard
    return facts, overview


def _of_size(run: Observations) -> tuple[list[Fact], list[Fact]]:
    """Return the findings and the overview on a flexible molecule's size.

    It is a finding if torsions explain little.
    """
    radius = run.measurements.overall_size
    if radius is None:
        return [], []
    fact = run.make_fact("the molecule", run.make.series(radius, Measure.SIZE, "radius of gyration"), to_bias=radius)
    fact = replace(fact, share=run.size.of_series(fact.values))
    is_untold = sum(choice.gain for choice in run.chosen) < MIN_EXPLAINED and np.ptp(fact.values) > fact.series.least
    return [fact] if is_untold and all(motion.size < fact.share for motion in run.motions) else [], [fact]


def _ranked(facts: list[Fact]) -> list[Fact]:
    """Sort the facts by their share of the motion, with the details last.

    If nothing large happens, what holds comes first.
    """
    facts = sorted(facts, key=lambda fact: (max(fact.rank, Rank.MAIN), -fact.share))
    holds = [fact for fact in facts if fact.steady_words and fact.rank == Rank.DETAIL]
    if holds and not any(map(_is_notable, facts)):
        first = min(holds, key=lambda fact: fact.series.measure != Measure.PAIRING)
        facts.insert(0, facts.pop(facts.index(first)))
    for number, fact in enumerate([fact for fact in facts if fact.rank == Rank.PINNED]):
        # One other fact may stand before them, if it is the larger.
        place = min(facts.index(fact), number + (facts[0].rank != Rank.PINNED))
        facts.insert(place, facts.pop(facts.index(fact)))
    return facts


def _is_notable(fact: Fact) -> bool:
    if fact.rank > Rank.MAIN or fact.steady_words:
        return False
    if not fact.movers:
        return bool(fact.motion or fact.description.changes)
    if fact.movers[0].region.kind == "tail":
        return bool(fact.description.changes or fact.motion) and fact.size >= _LARGE_TAIL_MOVE
    return fact.size >= LARGE_CHANGE or bool(fact.motion)


def bias_of(run: Observations, fact: Fact, *, is_shown: bool) -> Coordinate | None:
    """Choose the coordinate to bias for a fact. The lasso takes time, so it chooses only for those that are printed."""
    if fact.movers and is_shown:
        return bias_for(fact.movers, run.kept.indices, run.sample_positions)
    return next(iter(plain_coordinates(fact.movers)), fact.to_bias)
