"""What one bond or ring does, or two bonds together."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from ..coordinates.coordinate import Coordinate, choice_key, short_label
from ..coordinates.kinds import kind_of
from ..molecule.naming.names import DOUBLE_BOND
from ..records.facts import Followed, History
from ..records.motions import Motion
from ..records.ranking import is_terminal
from .observations import Observations
from .ramachandran import backbone_pair, joint_history, with_region_names

#: Degrees. Two states are mirror images if their torsions add up to under the first, and none is past the second.
_MIRRORED, _NEAR_TRANS = 25.0, 160.0
#: Fewer torsions make no turn of a helix.
_LEAST_IN_TWIST = 3


class Shape(Enum):
    """What the subject of a fact is."""

    BOND = auto()  #: or any other coordinate, under its label
    RING = auto()
    BACKBONE = auto()  #: φ and ψ of one residue
    TWIST = auto()  #: all the torsions of a chain, which have one hand or the other


@dataclass(frozen=True, eq=False, kw_only=True)
class Turns(Followed):
    """A torsion, a few that go together, or a ring. With a user's dictionary, any coordinate."""

    shape: Shape = Shape.BOND
    in_words: str = ""  #: which bond it is, if the atoms' names do not say
    ring_size: int = 0


def turning(run: Observations, history: History) -> Turns:
    """The fact about one coordinate, and the torsions that change state with it."""
    c, motion, hands = history.coordinate, history.motion, _with_hands(run, history)
    partners = [partner for partner in motion.partners if partner.bond not in (None, c.bond)] if motion else []
    fact = Turns(
        **run.shown_by(hands or with_region_names(run, history)),
        subject=[short_label(partner) for partner in (c, *partners)],
        share=motion.size if motion else 0.0,
        to_bias=c,
    )
    if ring := ring_of(run, c):
        return replace(fact, shape=Shape.RING, subject=ring_name(run, ring), ring_size=len(ring))
    if hands:
        return replace(fact, shape=Shape.TWIST)
    return replace(fact, in_words=_bond_in_words(run, c))


def ring_of(run: Observations, coordinate: Coordinate) -> tuple[int, ...]:
    """The ring that a pucker is of, or that a torsion turns a bond of."""
    if not (coordinate.bond or kind_of(coordinate).outline == "ring"):
        return ()
    solute = run.subject.solute
    atoms = set(solute.places(coordinate.bond or coordinate.atoms).tolist())
    return next((ring for ring in solute.rings if atoms.issubset(ring)), ())


def ring_name(run: Observations, ring: tuple[int, ...]) -> list[str]:
    """Its residue, if that tells it from the rest of the molecule; or else its first and last atoms."""
    labels = run.subject.solute.residues
    residues = set(labels[list(ring)].tolist())
    if len(residues) == 1 < len(set(labels)) and "" not in residues:
        return list(residues)
    return [run.subject.namer.labeller.names[atom] for atom in (min(ring), max(ring))]


def _bond_in_words(run: Observations, torsion: Coordinate) -> str:
    """For a double bond, and for one whose atoms have no names of their own."""
    if not (torsion.bond and run.subject.atomistic) or torsion.group not in ("", DOUBLE_BOND):
        return ""
    solute, labeller = run.subject.solute, run.subject.namer.labeller
    ends = solute.places(torsion.bond).tolist()
    is_unnamed = any(solute.names[atom] != labeller.names[atom] for atom in ends)
    return labeller.bond_in_words(*ends) if is_unnamed or torsion.group else ""


def turning_together(run: Observations, motions: list[Motion]) -> Turns | None:
    """If the two main torsions have basins that their own states do not show; always, for one amino acid's φ and ψ."""
    solute = run.subject.solute
    ranked = [choice.coordinate for choice in sorted(run.chosen, key=lambda choice: -choice.gain)]
    torsions = [c for c in ranked if c.bond and c.symmetry == 1 and not (is_terminal(solute, c) or ring_of(run, c))]
    residues = [pair for pair in {backbone_pair(run, c) for c in run.freedoms} if pair]
    is_residue = len(residues) == 1
    if not is_residue and len(torsions) < 2:
        return None
    pair = residues[0] if is_residue else (torsions[0], torsions[1])
    known = [motion for motion in motions if bonds_of(motion) & set(map(choice_key, pair))]
    history = joint_history(run, pair) if is_residue or len(known) < 2 else None
    n_known = max((len(motion.states) for motion in known), default=1)
    if not (history and history.motion and len(history.motion.states) + is_residue > n_known):
        return None
    fact = Turns(**run.shown_by(history), share=history.motion.size, to_bias=history.coordinate)
    if is_residue:
        return replace(fact, shape=Shape.BACKBONE, subject=[solute.residues[solute.places(pair[0].atoms)[2]]])
    return replace(fact, subject=list(map(short_label, pair)))


def bonds_of(*motions: Motion) -> set[object]:
    """The bonds that they turn, and those of their coordinates that turn none."""
    return {choice_key(c) for motion in motions for c in (motion.coordinate, *motion.partners)}


def _with_hands(run: Observations, history: History) -> History | None:
    """Two states in which several torsions all have the one sign, and then the other, are two hands of a helix."""
    motion = history.motion
    torsions = [c for c in (history.coordinate, *motion.partners) if c.bond] if motion else []
    if not motion or len(motion.states) != 2 or len(torsions) < _LEAST_IN_TWIST:
        return None
    turns = np.exp(1j * np.radians([run.values(c) for c in torsions]))
    first, second = (np.angle(turns[:, motion.labels == k].mean(axis=1), deg=True) for k in range(2))
    if np.abs(first + second).max() > _MIRRORED or np.abs(first).max() > _NEAR_TRANS or len(set(np.sign(first))) > 1:
        return None
    names = ["left-handed", "right-handed"]
    return history.with_state_names(names if first[0] < 0 else names[::-1])
