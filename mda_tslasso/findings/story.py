"""All the facts of a run, the largest first."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..anatomy.account import by_itself
from ..coordinates.coordinate import Coordinate
from ..records.facts import Fact, Rank
from ..records.findings import MAX_FINDINGS_SHOWN
from ..thresholds import LARGE_CHANGE
from .biasing import along_the_motion
from .folds import Folding, Holds, fold_facts
from .nucleic import pairing_facts, stacking_facts
from .observations import Observations
from .partners import Binds, partner_facts
from .parts import Moves, part_facts
from .reactions import reaction_facts
from .settling import Settling, judge_settling
from .sizes import Size, size_facts
from .torsions import local_facts

#: The makers of facts about chains and complexes. To add a subject, write its file and list it here.
_OF_ANATOMY = (partner_facts, fold_facts, pairing_facts, part_facts)
#: Å. Tails always wag, so it takes a larger change of one to be news.
_LARGE_FOR_A_TAIL = 4.5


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
    if holds and not any(map(_is_news, facts)):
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


def _is_news(fact: Fact) -> bool:
    """Whether it says more than that the fold holds. Tails always wag, and a partner that stays has done nothing."""
    if fact.rank > Rank.MAIN or not fact.history or isinstance(fact, Holds):
        return False
    if isinstance(fact, Binds) and not fact.pose:
        return fact.away.share > 0
    moves = fact.pose if isinstance(fact, Binds) else fact
    if not isinstance(moves, Moves):
        return True
    if moves.region.kind == "tail":
        return bool(moves.trend or fact.history.motion) and fact.size >= _LARGE_FOR_A_TAIL
    return fact.size >= LARGE_CHANGE or bool(fact.history.motion)


def _bias(run: Observations, fact: Fact, *, is_shown: bool) -> Coordinate | None:
    moves = fact.pose if isinstance(fact, Binds) else fact
    if len(fact.to_bias) < 2 or not run.anatomy or not isinstance(moves, Moves | Folding | Size):
        return next(iter(fact.to_bias), None)
    anatomy = run.anatomy
    if not is_shown:
        return next((c for c in fact.to_bias if not c.n_fitted), None)
    bodies = [
        body for body in anatomy.bodies if {*fact.parts} & {region.label for region in (body.whole, *body.moving)}
    ]
    regions = [region for body in bodies for region in body.moving if region.label in fact.parts]
    if isinstance(fact, Binds):
        regions, points = [bodies[0].whole], np.concatenate([bodies[0].whole.points, fact.binding.host])
    else:
        regions = regions or [by_itself(bodies[0].whole)]
        points = np.concatenate([body.whole.points for body in bodies])
    labels = [] if isinstance(fact, Binds) else [*fact.parts, *(body.whole.label for body in bodies)]
    # Only some engines can fit on some atoms and measure others, and one RMSD pulls well only towards its reference.
    candidates = [c for c in fact.to_bias if not c.n_fitted] + [anatomy.paths[k] for k in labels if k in anatomy.paths]
    x = run.sample_positions
    moving = np.concatenate([region.placed(x) for region in regions], axis=1)
    return along_the_motion(candidates, run.kept.indices, x, moving, np.unique(points))
