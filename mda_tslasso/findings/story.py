"""All the facts of a run, the largest first."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from ..coordinates.coordinate import Coordinate
from ..records.facts import Fact, Rank
from ..records.findings import MAX_FINDINGS_SHOWN
from .biasing import bias_for, plain_coordinates
from .folds import Holds, fold_facts
from .nucleic import pairing_facts, stacking_facts
from .observations import Observations
from .partners import partner_facts
from .parts import part_facts
from .reactions import reaction_facts
from .settling import Settling, judge_settling
from .sizes import size_facts
from .torsions import local_facts

#: The makers of facts about chains and complexes. To add a subject, write its file and list it here.
_OF_ANATOMY = (partner_facts, fold_facts, pairing_facts, part_facts)


@dataclass(frozen=True, eq=False, kw_only=True)
class Disordered(Fact):
    """The trajectory's atoms are not in the topology's order, so every name would be wrong."""


class Story(NamedTuple):
    facts: list[Fact]
    n_shown: int
    biases: list[Coordinate | None]  #: for each fact
    settling: Settling | None


def tell_story(run: Observations) -> Story:
    if run.subject.disorder:
        return Story([Disordered()], 1, [None], None)
    facts = [*reaction_facts(run), *stacking_facts(run), *size_facts(run)]
    if run.anatomy:
        facts += [fact for make in _OF_ANATOMY for fact in make(run, run.anatomy)]
    facts += local_facts(run, facts)
    # Torsions that turn together each account for the same change in shape.
    total = max(1.0, sum(fact.share for fact in facts))
    facts = _ranked([replace(fact, share=float(fact.share / total)) for fact in facts])
    n_shown = min(MAX_FINDINGS_SHOWN, sum(fact.rank < Rank.MINOR for fact in facts)) or 1
    biases = [_bias(run, fact, is_shown=place < n_shown) for place, fact in enumerate(facts)]
    return Story(facts, n_shown, biases, judge_settling(run, facts[:n_shown]))


def _ranked(facts: list[Fact]) -> list[Fact]:
    """By share, with the details after the stories. Facts of equal share keep the order that they were made in."""
    facts = sorted(facts, key=lambda fact: (max(fact.rank, Rank.MAIN), -fact.share))
    holds = next((fact for fact in facts if isinstance(fact, Holds)), None)
    if holds and not any(fact.is_news for fact in facts if fact.rank <= Rank.MAIN):
        facts.insert(0, facts.pop(facts.index(holds)))
    elif holds and holds.rank == Rank.DETAIL:
        # Of the details it is the first; and it is a story of its own if the core has more of the motion than one.
        facts.remove(holds)
        later = (k for k, other in enumerate(facts) if other.rank > Rank.MAIN or (k and 0 < other.share < holds.share))
        facts.insert(next(later, len(facts)), holds)
    for number, fact in enumerate(fact for fact in facts.copy() if fact.rank == Rank.PINNED):
        # One other fact may stand before them, if it is the larger.
        place = min(facts.index(fact), number + (facts[0].rank != Rank.PINNED))
        facts.insert(place, facts.pop(facts.index(fact)))
    return facts


def _bias(run: Observations, fact: Fact, *, is_shown: bool) -> Coordinate | None:
    """The lasso takes time, so it chooses only for what is printed."""
    if fact.terms and is_shown:
        return bias_for(fact.terms, run.kept.indices, run.sample_positions)
    return next(iter(plain_coordinates(fact.terms)), fact.to_bias)
