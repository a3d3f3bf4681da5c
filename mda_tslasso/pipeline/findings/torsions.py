"""What the torsions and rings of a small molecule, a ligand or a peptide's backbone do."""

from collections.abc import Sequence

import numpy as np

from ..._arrays import FloatArray, IntArray
from ..._text import amount, joined
from ...coordinates.coordinate import Coordinate, choice_key, folded_period, short_label
from ...coordinates.kinds import kind_of
from ...kinetics.correlation import deviations
from ...kinetics.course import DRIFT, EVENT, JUMPS, STEADY
from ...records.motions import Motion
from ...records.ranking import is_terminal
from ...text.phrases import how_often, how_settled, sentences, states_with_shares, when, when_events
from .importance import Importance
from .observations import Draft, History, Observations
from .ramachandran import backbone_pair, joint_history, with_region_names

_MAX_WITH_OWN_FINDING = 30
#: A coordinate merely follows a motion if this share of its variance lies between the motion's states.
_FOLLOWS = 0.25


def skeleton_findings(seen: Observations, motions: list[Motion], labels: Sequence[str] = ()) -> list[Draft]:
    """One for each motion. ``labels`` names the ligand that they are of, if they are a ligand's."""
    motions = sorted(motions, key=lambda motion: -motion.size)
    drafts, told = [], set[object]()
    if not labels and (joint := _joint_finding(seen, motions)):
        drafts.append(joint)
        assert joint.evidence.motion
        told = {choice_key(c) for c in (joint.evidence.motion.coordinate, *joint.evidence.motion.partners)}
    for motion in [motion for motion in motions if choice_key(motion.coordinate) not in told][:_MAX_WITH_OWN_FINDING]:
        history = _with_hands(seen, with_region_names(seen, seen.history_of_motion(motion)))
        importance = (Importance.LIGAND_TORSION if labels else Importance.SKELETON) + motion.size * (
            1 + (not motion.sampled)
        ) / 2
        drafts.append(seen.draft(importance, _text(seen, history, labels), history, labels, matters=not labels))
    return drafts


def _joint_finding(seen: Observations, motions: list[Motion]) -> Draft | None:
    """If the two main torsions have basins that their own states do not show; always, for one amino acid's φ and ψ."""
    if seen.parts:
        return None
    ranked = [own.coordinate for own in sorted(seen.leading, key=lambda own: -own.gain)]
    torsions = [c for c in ranked if c.bond and c.symmetry == 1 and not is_terminal(seen.subject.solute, c)]
    pairs = {backbone_pair(seen, c) for c in seen.candidates.degrees_of_freedom} - {None}
    is_residue = len(pairs) == 1
    if not (is_residue or len(torsions) >= 2):
        return None
    pair = pairs.pop() if is_residue else (torsions[0], torsions[1])
    assert pair
    keys = set(map(choice_key, pair))
    own = [m for m in motions if keys & {choice_key(c) for c in (m.coordinate, *m.partners)}]
    if not is_residue and len(own) == 2:
        return None
    history = joint_history(seen, pair)
    n_known = max((len(motion.states) for motion in own), default=1)
    if not (history and history.motion and len(history.motion.states) + is_residue > n_known):
        return None
    name = f"the backbone of {pair[0].label[2:]}" if is_residue else " with ".join(map(short_label, pair))
    return seen.draft(
        Importance.SKELETON + history.motion.size * (1 + (not history.motion.sampled)) / 2,
        _sentences(seen, name, history),
        history,
    )


def _with_hands(seen: Observations, history: History) -> History:
    """Two states in which several torsions all have the one sign, and then the other, are two hands of a helix."""
    motion = history.motion
    torsions = [c for c in (history.coordinate, *motion.partners) if c.bond] if motion else []
    if not motion or len(motion.states) != 2 or len(torsions) < 3:
        return history
    turns = np.exp(1j * np.radians([seen.values(c) for c in torsions]))
    first, second = (np.angle(turns[:, motion.labels == k].mean(axis=1), deg=True) for k in range(2))
    if np.abs(first + second).max() > 25 or np.abs(first).max() > 160 or len(set(np.sign(first))) > 1:
        return history
    return history.with_state_names(["left-handed", "right-handed"][:: 1 if first[0] < 0 else -1])


def _text(seen: Observations, history: History, labels: Sequence[str]) -> str:
    assert history.motion
    c, name = history.coordinate, history.coordinate.label
    if kind_of(c).outline == "ring":
        name = f"the ring {ring_name(c)}"
    elif history.motion.states[0].name.endswith("handed"):
        name = "the chain's twist"
    elif c.group and not c.name:
        name = f"the {c.group} ({short_label(c)})" if c.bond and not c.group.startswith("across") else name
    if partners := [short_label(other) for other in history.motion.partners if other.bond and other.bond != c.bond]:
        name += "" if name == "the chain's twist" else f", with {joined(partners, 2)},"
    return _sentences(seen, f"in {labels[0]}, {name}" if labels else name, history)


def ring_name(pucker: Coordinate) -> str:
    """Such as ``C1-C2-C3-C4-C5-C6`` or ``of MAN5``."""
    where = short_label(pucker).removeprefix(pucker.kind).strip()
    return where if "-" in where else f"of {where}"


def _sentences(seen: Observations, name: str, history: History) -> str:
    motion, rows = history.motion, seen.rows
    assert motion
    if history.course.kind == EVENT:
        before, after = (motion.states[motion.labels[side[0]]].name for side in seen.sides(history))
        return sentences(f"{name} goes from {before} to {after} {when_events(rows, history.events)}, and stays there.")
    verb = "jumps between" if rows.timeline.ordered and motion.crossings else "is found as"
    return sentences(f"{name} {verb} {states_with_shares(motion)}.", how_often(rows, motion))


def stateless_findings(seen: Observations, motions: list[Motion]) -> list[Draft]:
    """For the chosen coordinates that go with none of the ``motions``: they drift, turn freely or swing."""
    drafts, told = [], {kind_of(c).family(c) for motion in motions for c in (motion.coordinate, *motion.partners)}
    largest = max(motions, key=lambda motion: motion.size, default=None)
    for c, values, gain in seen.leading:
        spread = deviations(values, folded_period(c))
        is_small = spread.std() < kind_of(c).vibration(c)
        if kind_of(c).family(c) in told or c.symmetry > 2 or is_small or (history := seen.history(c)).motion:
            continue
        if largest and largest.sampled and _share_between(spread, largest.labels) > _FOLLOWS:
            continue
        course, name, order = history.course, c.label, seen.rows.timeline.order
        width = amount(float(np.ptp(np.quantile(spread, [0.025, 0.975]))), c.unit)
        if course.is_ramp or course.settles_at > 2:
            before, after = (spread[side].mean() for side in seen.sides(history))
            change = amount(abs(float(after - before)), c.unit)
            text = sentences(f"{name} changes steadily over the run, by {change}.", "it does not come back.")
            if course.settles_at:
                text = sentences(
                    f"{name} changes by {change} at the start, and settles {when(seen.rows, order[course.settles_at])}."
                )
        elif c.period and spread.std() > 0.22 * folded_period(c):
            verb = "turns all the way round" if seen.rows.timeline.ordered else "takes every angle"
            text = sentences(f"{name} {verb}, with no distinct states.", how_settled(seen.rows, course))
        else:
            verb = "drifts" if course.kind == DRIFT else "swings" if seen.rows.timeline.ordered else "varies"
            text = sentences(f"{name} {verb} over {width}, with no distinct states.", how_settled(seen.rows, course))
        is_minor = is_terminal(seen.subject.solute, c) or seen.subject.is_side_chain(c)
        is_slow = course.kind == DRIFT or course.settles_at > 2
        importance = Importance.HYDROXYLS if is_minor else Importance.SKELETON if is_slow else Importance.SWINGING
        drafts.append(
            seen.draft(
                importance + gain, text, history, kind=EVENT if course.settles_at > 2 else None, matters=not is_minor
            )
        )
    return drafts


def _share_between(values: FloatArray, labels: IntArray) -> float:
    means = np.bincount(labels, values) / np.maximum(np.bincount(labels), 1)
    return float(means[labels].var() / values.var())


def steady_rings(seen: Observations, told: set[object]) -> list[Draft]:
    """The six-membered rings that keep one chair in every frame."""
    rings = [c for c in seen.candidates.degrees_of_freedom if c.kind == "puckering angle" and c not in told]
    chairs = [c for c in rings if (seen.values(c) < 60).all() or (seen.values(c) > 120).all()]
    if not chairs:
        return []
    names = [ring_name(c) for c in chairs]
    names[1:] = [name.removeprefix("of ") for name in names[1:]]
    text = f"The ring {names[0]} stays a chair." if len(chairs) == 1 else f"The rings {joined(names, 3)} stay chairs."
    return [seen.draft(Importance.RING_HOLDS, text, seen.history(chairs[0]), kind=STEADY)]


def summing_up(seen: Observations, importance: float, motions: list[Motion], noun: str, verb: str) -> list[Draft]:
    """One finding for many small motions, shown by the slowest."""
    if not motions:
        return []
    slowest, rows = seen.history_of_motion(motions[0]), seen.rows
    if len(motions) == 1:
        return [seen.draft(importance, _text(seen, with_region_names(seen, slowest), ()), slowest, matters=False)]
    names = joined([short_label(motion.coordinate) for motion in motions], 3)
    n_unsampled = sum(not motion.sampled for motion in motions)
    sampling = f"{n_unsampled:,} not sampled" if n_unsampled else "all sampled"
    text = f"{len(motions):,} {noun} {verb} ({sampling}): {names}."
    if not rows.timeline.ordered:
        text = f"{len(motions):,} {noun} have more than one state: {names}."
    return [seen.draft(importance, text, slowest, kind=JUMPS, matters=False)]
