"""What the bonds and rings of a small molecule, a ligand or a chain do."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from ..coordinates.coordinate import DEGREES, REACTIVE, Coordinate, choice_key, folded_period, short_label
from ..coordinates.kinds import is_remote, kind_of
from ..kinetics.correlation import deviations
from ..kinetics.course import FLUCTUATION
from ..molecule.naming.conventions import GLYCAN
from ..molecule.naming.names import DOUBLE_BOND
from ..records.facts import Fact, History, Rank
from ..records.motions import Motion
from ..records.ranking import is_terminal
from ..thresholds import MIN_GAIN, MIN_GAIN_TURNING, VIBRATION
from .observations import Observations
from .partners import Binds
from .ramachandran import backbone_pair, joint_history, with_region_names

_MAX_WITH_OWN_FINDING, _MAX_DETAILS = 30, 2
#: A coordinate restates a motion if this share of its variance lies between the motion's states.
_RESTATES = 0.25
#: Degrees. Two states are mirror images if their torsions add up to under the first, and none is past the second.
_MIRRORED, _NEAR_TRANS = 25.0, 160.0
#: A six-membered ring is a chair while θ is within this many degrees of a pole.
_CHAIR = 60.0


class Shape(Enum):
    """What the subject of a fact is."""

    BOND = auto()  #: or any other coordinate, under its label
    RING = auto()
    BACKBONE = auto()  #: φ and ψ of one residue
    TWIST = auto()  #: all the torsions of a chain, which have one hand or the other


@dataclass(frozen=True, eq=False, kw_only=True)
class Turns(Fact):
    """A torsion, a few that go together, or a ring. With a user's dictionary, any coordinate."""

    shape: Shape = Shape.BOND
    in_words: str = ""  #: which bond it is, if the atoms' names do not say
    ring_size: int = 0


@dataclass(frozen=True, eq=False, kw_only=True)
class Many(Fact):
    """One line for many small motions. The subject names what they have in common."""

    motions: Sequence[Motion]


@dataclass(frozen=True, eq=False, kw_only=True)
class Held(Fact):
    """What a chemist would ask about, and did not change."""

    chairs: Sequence[str] = ()
    linkages: Sequence[str] = ()  #: glycosidic, each with one conformer
    double_bonds: Sequence[tuple[str, bool]] = ()  #: each with whether it is cis
    closed_rings: int = 0  #: with no force field to keep them closed


@dataclass(frozen=True, eq=False, kw_only=True)
class Still(Fact):
    """A small molecule whose skeleton has nothing to tell."""

    has_torsions: bool
    by_torsions: bool  #: and not by the user's dictionary
    has_rotors: bool
    has_others: bool


def local_facts(seen: Observations, told: list[Fact]) -> list[Fact]:
    """Each on its own in a small molecule, a ligand or a short peptide; summed up in a longer chain."""
    subject, anatomy, by_parts = seen.subject, seen.anatomy, seen.scheme.leads_with_parts
    ligands = [body.whole for body in anatomy.bodies if not body.is_chain] if anatomy else []
    owners = {atom: own.label for own in ligands for atom in seen.kept.indices[own.points].tolist()}
    skeletons, crowds = defaultdict[str, list[Motion]](list), defaultdict[str, list[Motion]](list)
    for motion in seen.motions:
        c = motion.coordinate
        if c.group == REACTIVE or c.symmetry > 2 or (is_remote(c) and anatomy):
            continue
        if subject.is_side_chain(c):
            crowds["side chain"].append(motion)
        elif is_terminal(subject.solute, c):
            crowds["end group"].append(motion)
        elif c.atoms[1] in owners or not by_parts:
            skeletons[owners.get(c.atoms[1], "")].append(motion)
        else:
            crowds["backbone"].append(motion)
    facts = [fact for label, motions in skeletons.items() for fact in _skeleton(seen, motions, label)]
    facts = facts or ([] if anatomy else _skeleton(seen, [], ""))
    if anatomy:
        # Here they are details of a part's motion, which has their share.
        telling = [own for own in facts if _adds_to(own, told)][:_MAX_DETAILS]
        facts = [replace(own, share=0.0, rank=Rank.DETAIL if own in telling else Rank.MINOR) for own in facts]
    moving = [*seen.motions, *(own.history.motion for own in facts if own.history and own.history.motion)]
    facts += [] if anatomy else _stateless(seen, moving)
    is_still = not (anatomy or told or any(own.rank == Rank.MAIN for own in facts))
    for name, motions in crowds.items():
        history, rank = seen.history_of_motion(motions[0]), Rank.DETAIL if is_still else Rank.MINOR
        one = (
            _turns(seen, history)
            if len(motions) == 1
            else Many(**seen.shown_by(history), subject=[name], motions=motions)
        )
        facts.append(replace(one, rank=rank, share=0.0 if anatomy else sum(motion.size for motion in motions)))
    held = _held(seen, moving) if subject.atomistic else []  # a ring of beads is no chair
    return [*facts, *held, *([_still(seen, has_others=bool(facts))] * is_still)]


def _skeleton(seen: Observations, motions: list[Motion], label: str) -> list[Fact]:
    """``label`` names the ligand that they are of, if they are a ligand's."""
    joint = None if seen.anatomy else _joint(seen, motions)
    pair = (
        (joint.history.coordinate, *joint.history.motion.partners)
        if joint and joint.history and joint.history.motion
        else ()
    )
    motions = [own for own in motions if choice_key(own.coordinate) not in map(choice_key, pair)]
    facts, rings = [joint] if joint else [], set[tuple[int, ...]]()
    for motion in sorted(motions, key=lambda motion: -motion.size)[:_MAX_WITH_OWN_FINDING]:
        ring = _ring_of(seen, motion.coordinate)
        fact = replace(_turns(seen, seen.history_of_motion(motion)), parts=[label] * bool(label))
        is_minor = ring in rings or (bool(facts) and motion.size < MIN_GAIN_TURNING and motion.sampled)
        facts.append(replace(fact, rank=Rank.MINOR if is_minor else Rank.MAIN))
        rings |= {ring} - {()}
    return list(facts)


def _turns(seen: Observations, history: History, share: float = 0.0) -> Turns:
    c, motion, labeller = history.coordinate, history.motion, seen.subject.namer.labeller
    names = [
        short_label(own)
        for own in (c, *(motion.partners if motion else ()))
        if own is c or own.bond not in (None, c.bond)
    ]
    hands = _with_hands(seen, history)
    fact = Turns(**seen.shown_by(hands or with_region_names(seen, history)), subject=names, to_bias=[c])
    fact = replace(fact, share=motion.size if motion else share)
    if ring := _ring_of(seen, c):
        residues = dict.fromkeys(seen.subject.solute.residues[list(ring)].tolist())
        is_named = len(residues) == 1 < len(set(seen.subject.solute.residues)) and "" not in residues
        name = list(residues) if is_named else [labeller.names[atom] for atom in (min(ring), max(ring))]
        return replace(fact, shape=Shape.RING, subject=name, ring_size=len(ring))
    if hands:
        return replace(fact, shape=Shape.TWIST)
    if c.bond and seen.subject.atomistic and (not c.group or c.group == DOUBLE_BOND):
        b, d = seen.subject.solute.places(c.bond).tolist()
        is_unnamed = any(seen.subject.solute.names[atom] != labeller.names[atom] for atom in (b, d))
        return replace(fact, in_words=labeller.bond_in_words(b, d)) if is_unnamed or c.group else fact
    return fact


def _ring_of(seen: Observations, coordinate: Coordinate) -> tuple[int, ...]:
    """The ring that a pucker is of, or that a torsion turns a bond of."""
    if not (coordinate.bond or kind_of(coordinate).outline == "ring"):
        return ()
    solute = seen.subject.solute
    atoms = set(solute.places(coordinate.bond or coordinate.atoms).tolist())
    return next((ring for ring in solute.rings if atoms.issubset(ring)), ())


def _joint(seen: Observations, motions: list[Motion]) -> Turns | None:
    """If the two main torsions have basins that their own states do not show; always, for one amino acid's φ and ψ."""
    ranked = [own.coordinate for own in sorted(seen.chosen, key=lambda own: -own.gain)]
    torsions = [c for c in ranked if c.bond and c.symmetry == 1 and not is_terminal(seen.subject.solute, c)]
    torsions = [c for c in torsions if not _ring_of(seen, c)]
    residues = [pair for pair in {backbone_pair(seen, c) for c in seen.freedoms} if pair]
    if len(residues) != 1 and len(torsions) < 2:
        return None
    is_residue = len(residues) == 1
    pair = residues[0] if is_residue else (torsions[0], torsions[1])
    own = [m for m in motions if set(map(choice_key, pair)) & set(map(choice_key, (m.coordinate, *m.partners)))]
    history = joint_history(seen, pair) if is_residue or len(own) < 2 else None
    n_known = max((len(motion.states) for motion in own), default=1)
    if not (history and history.motion and len(history.motion.states) + is_residue > n_known):
        return None
    fact = Turns(**seen.shown_by(history), share=history.motion.size, to_bias=[history.coordinate])
    if is_residue:
        return replace(
            fact,
            shape=Shape.BACKBONE,
            subject=[seen.subject.solute.residues[seen.subject.solute.places(pair[0].atoms)[2]]],
        )
    return replace(fact, subject=list(map(short_label, pair)))


def _with_hands(seen: Observations, history: History) -> History | None:
    """Two states in which several torsions all have the one sign, and then the other, are two hands of a helix."""
    motion = history.motion
    torsions = [c for c in (history.coordinate, *motion.partners) if c.bond] if motion else []
    if not motion or len(motion.states) != 2 or len(torsions) < 3:
        return None
    turns = np.exp(1j * np.radians([seen.values(c) for c in torsions]))
    first, second = (np.angle(turns[:, motion.labels == k].mean(axis=1), deg=True) for k in range(2))
    if np.abs(first + second).max() > _MIRRORED or np.abs(first).max() > _NEAR_TRANS or len(set(np.sign(first))) > 1:
        return None
    return history.with_state_names(["left-handed", "right-handed"][:: 1 if first[0] < 0 else -1])


def _adds_to(fact: Fact, told: list[Fact]) -> bool:
    """Whether a torsion is worth a line beside the parts. A ligand's or its host's is not, once they part."""
    assert fact.history
    loose = [own for own in told if isinstance(own, Binds) and own.away.share]
    is_loose = any({*fact.parts} & {*own.parts, *own.binding.hosts} for own in loose)
    return bool(fact.trend or fact.history.course.sampled) and not is_loose and not _restates(fact, told)


def _restates(fact: Fact, told: list[Fact]) -> bool:
    """Whether the states of either this fact or the largest one say much of where the other is."""
    headline = max(told, key=lambda own: own.share, default=None)
    if not (headline and headline.history and fact.history and headline.share):
        return False
    # What is too slow to sample lines up with anything else that is.
    if not headline.history.motion and headline.history.course.sampled:
        return False
    return any(_follows(a, b.motion) for a, b in ((headline.history, fact.history), (fact.history, headline.history)))


def _follows(history: History, motion: Motion | None) -> bool:
    if motion is None:
        return False
    values = deviations(history.values, folded_period(history.coordinate))
    means = np.bincount(motion.labels, values) / np.maximum(np.bincount(motion.labels), 1)
    return bool(means[motion.labels].var() > _RESTATES * values.var())


def _stateless(seen: Observations, motions: list[Motion]) -> list[Fact]:
    """For the chosen coordinates that go with none of the ``motions``: they drift, turn freely or swing."""

    def family(c: Coordinate) -> object:
        return _ring_of(seen, c) or kind_of(c).family(c)

    told, facts = {family(c) for motion in motions for c in (motion.coordinate, *motion.partners)}, dict[object, Fact]()
    has_reaction = any(motion.coordinate.group == REACTIVE for motion in motions)
    largest = max((own for own in motions if own.sampled), key=lambda motion: motion.size, default=None)
    for c, values, gain in sorted(seen.chosen, key=lambda own: -own.gain):
        is_small = deviations(values, folded_period(c)).std() < kind_of(c).vibration(c)
        is_told = family(c) in told or (c.group == REACTIVE and has_reaction)
        if is_told or c.symmetry > 2 or is_small or seen.history(c).motion or _follows(seen.history(c), largest):
            continue
        fact = facts.get(family(c)) or _turns(seen, seen.history(c))
        # Beside a torsion that has states, one that only swings is a detail.
        is_minor = is_terminal(seen.subject.solute, c) or seen.subject.is_side_chain(c)
        is_minor |= fact.kind == FLUCTUATION and any(own.size >= MIN_GAIN for own in motions)
        facts[family(c)] = replace(fact, share=fact.share + max(gain, 0), rank=Rank.DETAIL if is_minor else Rank.MAIN)
    return [replace(own, rank=Rank.MINOR) if motions and own.share < MIN_GAIN else own for own in facts.values()]


def _held(seen: Observations, motions: list[Motion]) -> list[Fact]:
    solute, moved = seen.subject.solute, {choice_key(c) for own in motions for c in (own.coordinate, *own.partners)}
    chosen = {choice_key(own.coordinate) for own in seen.chosen}
    still = [c for c in seen.freedoms if choice_key(c) not in moved and not seen.subject.is_side_chain(c)]
    chairs = [c for c in still if c.kind == "puckering angle" and np.abs(seen.values(c) - 90).min() > 90 - _CHAIR]
    linkages = defaultdict[str, list[bool]](list)
    for c in (c for c in seen.freedoms if c.group == GLYCAN and "→" in c.label):
        linkages[c.label[2:]].append(c in still)
    doubles = [(c, np.abs(seen.values(c)) < 90) for c in still if c.group == DOUBLE_BOND and c.bond not in chosen]
    can_open = not any(solute.resnames) or set(solute.resnames) == {"UNK"}  # the file is not a force field's
    puckered = {_ring_of(seen, c) for c in seen.freedoms} if can_open else set()
    has_reaction = any(motion.coordinate.group == REACTIVE for motion in motions)
    fact = Held(
        history=seen.history(chairs[0]) if chairs else None,
        rank=Rank.MINOR if seen.scheme.leads_with_parts else Rank.DETAIL,
        chairs=[_turns(seen, seen.history(c)).subject[0] for c in chairs],
        linkages=[name for name, own in linkages.items() if all(own)],
        double_bonds=[(short_label(c), bool(is_cis[0])) for c, is_cis in doubles if is_cis.all() or not is_cis.any()]
        * (not has_reaction),
        closed_rings=len(puckered - {()}) * (can_open and not has_reaction and seen.rows.timeline.ordered),
    )
    return [fact] * bool(fact.chairs or fact.linkages or fact.double_bonds or fact.closed_rings)


def _still(seen: Observations, *, has_others: bool) -> Still:
    spins = [c.symmetry > 1 and deviations(values, 360).std() > VIBRATION[DEGREES] for c, values, _ in seen.chosen]
    by_torsions = seen.scheme.offers_torsions
    return Still(
        rank=Rank.DETAIL,
        has_torsions=bool(seen.freedoms),
        by_torsions=by_torsions,
        has_rotors=any(spins),
        has_others=has_others,
    )
