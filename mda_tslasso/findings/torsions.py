"""Which of the bonds and rings of a small molecule, a ligand or a chain are worth a finding."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from ..coordinates.coordinate import REACTIVE, Coordinate, choice_key, folded_period
from ..coordinates.kinds import is_remote, kind_of
from ..kinetics.correlation import deviations
from ..kinetics.course import FLUCTUATION, has_one_visit
from ..records.facts import Fact, Followed, History, Rank
from ..records.motions import Motion
from ..records.ranking import is_terminal
from ..thresholds import MIN_GAIN, MIN_GAIN_TURNING
from .held import held_facts, still_fact
from .observations import Observations
from .partners import Binds
from .sizes import Size
from .turns import bonds_of, ring_of, turning, turning_together

#: So many torsions of one molecule get a finding each; and so many are printed beside the parts of a larger system.
_MAX_WITH_OWN_FINDING, _MAX_DETAILS = 30, 2
#: A coordinate restates a motion if this share of its variance lies between the motion's states.
_RESTATES = 0.25


class Crowd(Enum):
    """Torsions that are too many and too small for a line each."""

    SIDE_CHAINS = auto()
    END_GROUPS = auto()
    BACKBONE = auto()


@dataclass(frozen=True, eq=False, kw_only=True)
class Many(Followed):
    """One line for many small motions."""

    crowd: Crowd
    motions: Sequence[Motion]


def local_facts(run: Observations, told: list[Fact]) -> list[Fact]:
    """Each on its own in a small molecule, a ligand or a short peptide; summed up in a longer chain."""
    skeletons, crowds = _sorted_motions(run)
    is_detail = bool(run.anatomy) or any(isinstance(fact, Size) for fact in told)
    facts = _as_details(run, skeletons, told) if is_detail else _skeleton(run, skeletons[""], "")
    motions = [*run.motions, *(fact.history.motion for fact in facts if fact.history and fact.history.motion)]
    if not is_detail:
        facts += _stateless(run, motions)
    is_still = not (run.anatomy or told or any(fact.rank == Rank.MAIN for fact in facts))
    facts += [_crowd(run, crowd, members, Rank.DETAIL if is_still else Rank.MINOR) for crowd, members in crowds.items()]
    still = [still_fact(run, has_others=bool(facts))] if is_still else []
    return [*facts, *held_facts(run, motions), *still]


def _sorted_motions(run: Observations) -> tuple[dict[str, list[Motion]], dict[Crowd, list[Motion]]]:
    """Those of a skeleton, by the label of their ligand if they have one; and those of each crowd."""
    subject, anatomy = run.subject, run.anatomy
    ligands = [body.whole for body in anatomy.bodies if not body.is_chain] if anatomy else []
    owners = {atom: ligand.label for ligand in ligands for atom in run.kept.indices[ligand.points].tolist()}
    skeletons, crowds = defaultdict[str, list[Motion]](list), defaultdict[Crowd, list[Motion]](list)
    for motion in run.motions:
        c = motion.coordinate
        if c.group == REACTIVE or c.symmetry > 2 or (is_remote(c) and anatomy):
            continue
        if subject.is_side_chain(c):
            crowds[Crowd.SIDE_CHAINS].append(motion)
        elif is_terminal(subject.solute, c):
            crowds[Crowd.END_GROUPS].append(motion)
        elif c.atoms[1] in owners or not run.scheme.leads_with_parts:
            skeletons[owners.get(c.atoms[1], "")].append(motion)
        else:
            crowds[Crowd.BACKBONE].append(motion)
    return skeletons, crowds


def _crowd(run: Observations, crowd: Crowd, motions: list[Motion], rank: Rank) -> Fact:
    history = run.history_of_motion(motions[0])
    fact = Many(**run.shown_by(history), crowd=crowd, motions=motions) if motions[1:] else turning(run, history)
    return replace(fact, rank=rank, share=0.0 if run.anatomy else sum(motion.size for motion in motions))


def _skeleton(run: Observations, motions: list[Motion], ligand: str) -> list[Fact]:
    facts: list[Fact] = []
    joint = None if run.anatomy else turning_together(run, motions)
    if joint and joint.history.motion:
        facts.append(joint)
        motions = [motion for motion in motions if choice_key(motion.coordinate) not in bonds_of(joint.history.motion)]
    rings = set[tuple[int, ...]]()
    for motion in sorted(motions, key=lambda motion: -motion.size)[:_MAX_WITH_OWN_FINDING]:
        ring, fact = ring_of(run, motion.coordinate), turning(run, run.history_of_motion(motion))
        is_minor = ring in rings or (bool(facts) and motion.size < MIN_GAIN_TURNING and motion.sampled)
        facts.append(replace(fact, parts=[ligand] if ligand else [], rank=Rank.MINOR if is_minor else Rank.MAIN))
        if ring:
            rings.add(ring)
    return facts


def _as_details(run: Observations, skeletons: dict[str, list[Motion]], told: list[Fact]) -> list[Fact]:
    """Here they are details of the motion of a part or of the whole, which has their share."""
    facts = [fact for ligand, motions in skeletons.items() for fact in _skeleton(run, motions, ligand)]
    telling = [fact for fact in facts if _adds_to(fact, told)][:_MAX_DETAILS]
    return [replace(fact, share=0.0, rank=Rank.DETAIL if fact in telling else Rank.MINOR) for fact in facts]


def _adds_to(fact: Fact, told: list[Fact]) -> bool:
    """Whether a torsion is worth a line beside the parts. A ligand's or its host's is not, once they part."""
    assert fact.history
    loose = [fact for fact in told if isinstance(fact, Binds) and fact.away.share]
    is_loose = any({*fact.parts} & {*partner.parts, *partner.binding.hosts} for partner in loose)
    return bool(fact.trend or fact.history.course.sampled) and not is_loose and not _restates(fact, told)


def _restates(fact: Fact, told: list[Fact]) -> bool:
    """Whether the states of either this fact or the largest one say much of where the other is."""
    headline = max(told, key=lambda fact: fact.share, default=None)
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


def _moves(run: Observations, c: Coordinate) -> bool:
    """Whether the fit chose it and it does more than vibrate; or it makes a visit too brief for the fit to notice."""
    series = deviations(run.rows.timeline.sorted(run.values(c)), folded_period(c))
    if has_one_visit(series) and run.history(c).trend:
        return True
    return any(choice.coordinate == c for choice in run.chosen) and series.std() >= kind_of(c).vibration(c)


def _stateless(run: Observations, motions: list[Motion]) -> list[Fact]:
    """For the coordinates that go with none of the ``motions``: they drift, turn freely, swing or make one visit."""

    def family(c: Coordinate) -> object:
        return ring_of(run, c) or kind_of(c).family(c)

    told = {family(c) for motion in motions for c in (motion.coordinate, *motion.partners)}
    facts = dict[object, Fact]()
    has_reaction = any(motion.coordinate.group == REACTIVE for motion in motions)
    largest = max((motion for motion in motions if motion.sampled), key=lambda motion: motion.size, default=None)
    gains = dict.fromkeys(run.freedoms, 0.0) | {choice.coordinate: choice.gain for choice in run.chosen}
    for c, gain in sorted(gains.items(), key=lambda entry: -entry[1]):
        is_told = family(c) in told or (c.group == REACTIVE and has_reaction)
        if is_told or c.symmetry > 2 or not _moves(run, c):
            continue
        if run.history(c).motion or _follows(run.history(c), largest):
            continue
        fact = facts.get(family(c)) or turning(run, run.history(c))
        # Beside a torsion that has states, one that only swings is a detail.
        is_minor = is_terminal(run.subject.solute, c) or run.subject.is_side_chain(c)
        is_minor |= fact.kind == FLUCTUATION and any(motion.size >= MIN_GAIN for motion in motions)
        facts[family(c)] = replace(fact, share=fact.share + max(gain, 0), rank=Rank.DETAIL if is_minor else Rank.MAIN)
    return [
        replace(local, rank=Rank.MINOR) if motions and local.share < MIN_GAIN else local for local in facts.values()
    ]
