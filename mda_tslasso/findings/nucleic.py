"""What bases do: they pair into a duplex or stems, which bend, fray or melt; or they stack."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..anatomy.anatomy import Anatomy
from ..coordinates.coordinate import BASE_PAIR
from ..kinetics.changes import Trend
from ..kinetics.course import STEADY
from ..molecule.base_pairs import OPEN, is_nucleotide
from ..parts.bodies import Body
from ..parts.interactions import STACKING
from ..records.facts import Fact, Followed, Rank
from ..records.findings import Interaction
from ..thresholds import MIN_STATE_SHARE
from .observations import Observations

#: Bases are said to stack if they do in this share of the frames.
_OFTEN_STACKED = 0.15


@dataclass(frozen=True, eq=False, kw_only=True)
class Pairing(Followed):
    """A duplex, a hairpin or a fold of stems as a whole. The history is of a pair if it melts, or of its bend."""

    fold: str
    n_pairs: int
    n_always: int  #: the fewest that are closed in any frame
    melted: float  #: the share of frames in which over half are open
    starts_melted: bool  #: before its first change


@dataclass(frozen=True, eq=False, kw_only=True)
class Opening(Followed):
    """The subject names the base pairs that open, the most often first."""

    shares: Sequence[float]
    n_pairs: int
    at_ends: bool  #: they are all at the ends of a duplex


@dataclass(frozen=True, eq=False, kw_only=True)
class Stacking(Followed):
    stacks: Sequence[Interaction]

    @property
    def interactions(self) -> list[Interaction]:
        return list(self.stacks)


def pairing_facts(run: Observations, anatomy: Anatomy) -> list[Fact]:
    return [fact for body in anatomy.bodies if len(body.base_pairs) for fact in _pairing(run, anatomy, body)]


def _pairing(run: Observations, anatomy: Anatomy, body: Body) -> list[Fact]:
    label = body.whole.label
    roles = anatomy.collective.named[body.whole.label]
    order = run.rows.timeline.order
    pairs = [c for c in roles.values() if c.group == BASE_PAIR]
    is_open = np.array([run.values(c)[order] > OPEN for c in pairs])
    n_open, shares = is_open.sum(axis=0), np.average(is_open, axis=1, weights=run.rows.weights_in_order)
    is_melted = n_open > len(pairs) / 2
    telling = pairs[int(np.argmax(np.mean(is_open == is_melted, axis=1)))]
    history = run.history(telling if is_melted.any() else roles.get("bend", roles["gyration"]))
    shown = run.shown_by(history)
    was_melted, gets_melted = (is_melted[np.isin(order, side)].mean() > 0.5 for side in shown["sides"])
    if is_melted.any() and was_melted == gets_melted:
        shown["trend"] = Trend()  # a change of that one pair, and not of the whole
    if not (is_melted.any() or "bend" in roles):
        shown["kind"] = STEADY
    whole = Pairing(
        **shown,
        subject=[label],
        parts=[body.listed[0].label],
        share=anatomy.account.within[label] * bool(body.core),
        rank=Rank.DETAIL if not is_melted.any() and (body.binding or body.fold != "duplex") else Rank.MAIN,
        to_bias=None if shown["kind"] == STEADY else history.coordinate,
        fold=body.fold,
        n_pairs=len(pairs),
        n_always=len(pairs) - int(n_open.max()),
        melted=float(is_melted.mean()),
        starts_melted=was_melted,
    )
    opening = [k for k in np.argsort(-shares, kind="stable") if shares[k] >= MIN_STATE_SHARE]
    closed = np.flatnonzero(shares < MIN_STATE_SHARE)
    if not (opening and len(closed)):
        return [whole]
    tails = [region.label for region in body.moving if body.fold == "duplex" and not region.structure]
    fraying = Opening(
        **run.shown_by(run.history(pairs[opening[0]])),
        subject=["–".join(run.kept.residues[body.base_pairs[k]]) for k in opening],
        parts=tails or whole.parts,
        share=sum(anatomy.account.against[tail] for tail in tails),
        rank=Rank.MAIN if tails and not body.binding else Rank.DETAIL,
        to_bias=pairs[opening[0]],
        shares=shares[opening].tolist(),
        n_pairs=len(pairs),
        at_ends=body.fold == "duplex" and not any(closed[0] < k < closed[-1] for k in opening),
    )
    return [whole, fraying]


def stacking_facts(run: Observations) -> list[Fact]:
    """For a short strand with no stem, in which stacking is all the structure that there is."""
    solute = run.subject.solute
    bases = set(solute.indices[is_nucleotide(solute)].tolist())
    stacks = [observed.interaction for observed in run.interactions if bases.issuperset(observed.link.ends)]
    stacks = sorted(
        (stack for stack in stacks if stack.kind == STACKING and stack.share >= _OFTEN_STACKED),
        key=lambda stack: -stack.share,
    )
    if not stacks or (run.anatomy and any(body.fold for body in run.anatomy.bodies)):
        return []
    loosest = min(stacks, key=lambda stack: abs(stack.share - 0.5)).coordinate
    return [Stacking(**run.shown_by(run.history(loosest)), rank=Rank.PINNED, to_bias=loosest, stacks=stacks)]
