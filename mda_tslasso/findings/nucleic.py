"""What bases do: they pair into a duplex or stems, which bend, fray or melt; or they stack."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..anatomy.anatomy import Anatomy
from ..coordinates.coordinate import BASE_PAIR
from ..kinetics.course import STEADY
from ..molecule.base_pairs import OPEN, is_nucleotide
from ..parts.bodies import Body
from ..parts.interactions import STACKING
from ..records.facts import Fact, History, Rank
from ..records.findings import Interaction
from ..thresholds import MIN_STATE_SHARE
from .observations import Observations

#: Bases are said to stack if they do in this share of the frames.
_OFTEN_STACKED = 0.15


@dataclass(frozen=True, eq=False, kw_only=True)
class Pairing(Fact):
    """A duplex, a hairpin or a fold of stems as a whole. For a duplex, the history is of its bend."""

    fold: str
    n_pairs: int
    n_always: int  #: the fewest that are closed in any frame
    melted: float  #: the share of frames in which over half are open
    first_melted: int  #: the first such row


@dataclass(frozen=True, eq=False, kw_only=True)
class Opening(Fact):
    """The subject names the base pairs that open, the most often first."""

    shares: Sequence[float]
    n_pairs: int
    at_ends: bool  #: they are all at the ends of a duplex


@dataclass(frozen=True, eq=False, kw_only=True)
class Stacking(Fact):
    stacks: Sequence[Interaction]

    @property
    def interactions(self) -> list[Interaction]:
        return list(self.stacks)


def pairing_facts(seen: Observations, anatomy: Anatomy) -> list[Fact]:
    return [fact for body in anatomy.bodies if len(body.base_pairs) for fact in _pairing(seen, anatomy, body)]


def _pairing(seen: Observations, anatomy: Anatomy, body: Body) -> list[Fact]:
    label, roles, order = body.whole.label, anatomy.collective.named[body.whole.label], seen.rows.timeline.order
    pairs = [c for c in roles.values() if c.group == BASE_PAIR]
    is_open = np.array([seen.values(c)[order] > OPEN for c in pairs])
    n_open, shares = is_open.sum(axis=0), np.average(is_open, axis=1, weights=seen.rows.weights_in_order)
    is_melted = n_open > len(pairs) / 2
    history: History = seen.history(pairs[len(pairs) // 2] if is_melted.any() else roles.get("bend", roles["gyration"]))
    shown = seen.shown_by(history)
    if not (is_melted.any() or "bend" in roles):
        shown["kind"] = STEADY
    whole = Pairing(
        **shown,
        subject=[label],
        parts=[body.listed[0].label],
        share=anatomy.account.within[label] * bool(body.core),
        rank=Rank.DETAIL if not is_melted.any() and (body.binding or body.fold != "duplex") else Rank.MAIN,
        to_bias=[] if shown["kind"] == STEADY else [history.coordinate],
        fold=body.fold,
        n_pairs=len(pairs),
        n_always=len(pairs) - int(n_open.max()),
        melted=float(is_melted.mean()),
        first_melted=int(order[np.argmax(is_melted)]),
    )
    opening = [k for k in np.argsort(-shares, kind="stable") if shares[k] >= MIN_STATE_SHARE]
    closed = np.flatnonzero(shares < MIN_STATE_SHARE)
    if not (opening and len(closed)):
        return [whole]
    tails = [own.label for own in body.moving if body.fold == "duplex" and not own.structure]
    fraying = Opening(
        **seen.shown_by(seen.history(pairs[opening[0]])),
        subject=["–".join(seen.kept.residues[body.base_pairs[k]]) for k in opening],
        parts=tails or whole.parts,
        share=sum(anatomy.account.against[tail] for tail in tails),
        rank=Rank.MAIN if tails and not body.binding else Rank.DETAIL,
        to_bias=[pairs[opening[0]]],
        shares=shares[opening].tolist(),
        n_pairs=len(pairs),
        at_ends=body.fold == "duplex" and not any(closed[0] < k < closed[-1] for k in opening),
    )
    return [whole, fraying]


def stacking_facts(seen: Observations) -> list[Fact]:
    """For a short strand with no stem, in which stacking is all the structure that there is."""
    solute = seen.subject.solute
    bases = set(solute.indices[is_nucleotide(solute)].tolist())
    stacks = [own.interaction for own in seen.interactions if bases.issuperset(own.link.ends)]
    stacks = sorted(
        (own for own in stacks if own.kind == STACKING and own.share >= _OFTEN_STACKED), key=lambda own: -own.share
    )
    if not stacks or (seen.anatomy and any(body.fold for body in seen.anatomy.bodies)):
        return []
    loosest = min(stacks, key=lambda own: abs(own.share - 0.5)).coordinate
    return [Stacking(**seen.shown_by(seen.history(loosest)), rank=Rank.PINNED, to_bias=[loosest], stacks=stacks)]
