"""What a ligand, an ion or a further chain does: where it is, how that changes, and what holds it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .._arrays import IntArray
from ..anatomy.anatomy import Anatomy
from ..kinetics.course import EVENT, STEADY
from ..parts.bodies import Binding, Body
from ..parts.interactions import CONTACT
from ..parts.superposition import rms_length
from ..records.facts import Fact, Rank
from ..records.findings import Interaction
from ..thresholds import MAX_PEPTIDE, MIN_STATE_SHARE, WORTH_TELLING, WORTH_TELLING_SHARE
from .observations import Observations
from .parts import Moves, in_detail, movement
from .whereabouts import Whereabouts, whereabouts

#: With under this share of the contacts of its pocket, a partner is partly detached.
_PARTLY = 0.6
#: An interaction holds a partner if it is there in this share of the frames in which the partner is bound.
_HOLDS = 0.25
#: Å. A ligand has another pose beyond this RMSD; within it, docking calls a pose the same.
_OTHER_POSE = 2.5


@dataclass(frozen=True, eq=False, kw_only=True)
class Binds(Fact):
    """If it leaves or arrives, the history is of its contacts, and the second of their states is the bound one."""

    binding: Binding
    is_chain: bool
    has_core: bool
    is_atom: bool
    holding: Sequence[tuple[Interaction, float]] = ()  #: each with its share of the frames in which it is bound
    partly_detached: float = 0.0  #: a share of all frames
    away: Whereabouts = field(default_factory=Whereabouts)
    pose: Moves | None = None  #: how it moves while it stays; with none, the size is its RMSD from the first frame

    @property
    def interactions(self) -> list[Interaction]:
        return [*(interaction for interaction, _ in self.holding), *super().interactions]

    @property
    def is_news(self) -> bool:
        return self.pose.is_news if self.pose else self.away.share > 0


def partner_facts(run: Observations, anatomy: Anatomy) -> list[Fact]:
    facts = [_partner(run, anatomy, number) for number, body in enumerate(anatomy.bodies) if body.binding]
    # What merely stays is told in one line: the ligands, and the chains of an assembly.
    for rank in (Rank.PINNED, Rank.DETAIL):
        staying = [
            partner for partner in facts if partner.rank == rank and partner.kind == STEADY and not partner.away.share
        ]
        if len(staying) > 1 + (rank == Rank.PINNED):
            labels = [partner.subject[0] for partner in staying]
            size = max(partner.size for partner in staying)
            one = replace(staying[0], subject=labels, parts=labels, size=size, holding=(), partly_detached=0.0)
            each = [replace(partner, rank=Rank.MINOR, share=0.0) for partner in staying]
            facts = [*(partner for partner in facts if partner not in staying), *each]
            facts.append(replace(one, share=sum(partner.share for partner in staying)))
    return list(facts)


def _partner(run: Observations, anatomy: Anatomy, number: int) -> Binds:
    body, order = anatomy.bodies[number], run.rows.timeline.order
    assert body.binding
    label, roles = body.whole.label, anatomy.collective.named[body.whole.label]
    is_ligand = not body.is_chain or len(body.whole.points) <= MAX_PEPTIDE
    fact = Binds(
        subject=[label],
        parts=[label],
        share=anatomy.account.against[label],
        rank=Rank.PINNED if is_ligand else Rank.MAIN,
        to_bias=roles["distance"],
        binding=body.binding,
        is_chain=body.is_chain,
        has_core=bool(body.core),
        is_atom=len(body.whole.points) == 1,
    )
    distance = run.history(roles["distance"])
    if "contacts" not in roles:
        fact = replace(fact, history=distance, away=whereabouts(run, number, order))
        fact = replace(fact, holding=_holding(run, number, order))
        return replace(fact, kind=distance.course.kind if fact.away.on_surface else STEADY)
    contacts = run.history(roles["contacts"])
    is_bound = contacts.motion.labels > 0 if contacts.motion else np.ones(len(contacts.values), dtype=bool)
    fact = replace(fact, holding=_holding(run, number, order[is_bound[order]]))
    # A single atom that comes and goes has shells of solvent, which say more than bound and free.
    if fact.is_atom and distance.motion and not body.binding.in_pocket and contacts.course.kind != EVENT:
        return replace(fact, **run.shown_by(distance))
    if contacts.motion:
        return replace(fact, **run.shown_by(contacts), away=whereabouts(run, number, order[~is_bound[order]]))
    loose = float(np.mean(contacts.values[order] < _PARTLY))
    fact = replace(fact, partly_detached=loose if loose >= MIN_STATE_SHARE else 0.0)
    return _staying(run, anatomy, body, fact)


def _staying(run: Observations, anatomy: Anatomy, body: Body, fact: Binds) -> Binds:
    # A chain's loops and tails have findings of their own, so its pose is that of its core.
    term = anatomy.following[body.whole.label]
    region = replace(body.whole, points=body.core.points) if body.core else body.whole
    pose = movement(run, term._replace(region=region))
    if body.is_chain:
        moves = pose.size >= WORTH_TELLING and fact.share >= WORTH_TELLING_SHARE
    else:
        moves = pose.size >= _OTHER_POSE and bool(pose.trend or pose.history.motion)
    if moves and len(body.whole.carrier) > 2:
        pose = in_detail(run, body, [pose])
        shown = {name: getattr(pose, name) for name in ("history", "kind", "trend", "sides", "size", "causes")}
        return replace(fact, **shown, pose=pose, terms=[term] if body.is_chain else [])
    placed = region.placed(run.positions_throughout())
    fact = replace(fact, history=pose.history, size=float(rms_length(placed - placed[0]).max()))
    return fact if fact.rank == Rank.PINNED else replace(fact, rank=Rank.DETAIL, to_bias=None)


def _holding(run: Observations, number: int, bound: IntArray) -> list[tuple[Interaction, float]]:
    """The specific ones first, and then the commonest."""
    places = run.places(bound)
    weights = None if run.rows.weights is None else run.rows.weights[run.measurements.rows[places]] + 1e-300
    solute = run.subject.solute
    links = [one for one in run.interactions if one.link.molecules[0] == number != one.link.molecules[1]]
    # To touch a host of one residue is only to be bound.
    if len(set(solute.residues[solute.places(one.link.ends[1] for one in links)])) == 1:
        links = [one for one in links if one.interaction.kind != CONTACT]
    shares = [(one.interaction, float(np.average(one.present[places], weights=weights))) for one in links]
    return sorted((pair for pair in shares if pair[1] >= _HOLDS), key=lambda pair: (pair[0].kind == CONTACT, -pair[1]))
