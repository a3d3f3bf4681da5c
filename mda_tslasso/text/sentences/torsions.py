"""What the bonds and rings of a molecule do: they turn, pucker, form and break."""

from bisect import bisect
from dataclasses import replace

import numpy as np

from ..._text import amount, count, joined
from ...coordinates.coordinate import folded_period, short_label
from ...coordinates.kinds.torsion import CIS_OR_TRANS
from ...findings.held import Held, Still
from ...findings.reactions import Atoms, Reacts
from ...findings.torsions import Crowd, Many
from ...findings.turns import Shape, Turns
from ...kinetics.changes import Ending
from ...kinetics.correlation import deviations
from ...kinetics.course import DRIFT
from ...kinetics.timeline import Rows
from ...manifold.connectivity import wrapped
from ...molecule.naming.names import DOUBLE_BOND
from ...records.facts import Fact
from ..phrases import (
    afterwards,
    agreeing,
    differing,
    during,
    in_other_runs,
    levels,
    mean_at,
    sampling,
    sentences,
    state_at,
    states_with_shares,
    when,
)
from .base import sentence

#: An angle takes all values if its standard deviation is this share of its period. An even spread has 0.29.
_ALL_THE_WAY = 0.22
_CROWDS = {
    Crowd.SIDE_CHAINS: ("side-chain torsions", "change rotamer"),
    Crowd.END_GROUPS: ("hydroxyls or other end groups", "turn between states"),
    Crowd.BACKBONE: ("backbone torsions or rings", "flip"),
}


def name_of(fact: Turns) -> str:
    c, (first, *others) = fact.history.coordinate, fact.subject
    if fact.shape == Shape.RING:
        return f"the {fact.ring_size}-membered ring {first}…{others[0]}" if others else f"the ring of {first}"
    if fact.shape != Shape.BOND:
        return f"the backbone of {first}" if fact.shape == Shape.BACKBONE else "the chain's twist"
    has_group = c.bond and c.group and not c.name and not c.group.startswith("across")
    words = fact.in_words or (c.group if has_group else "")
    return f"the {words} ({first})" if words else c.label


@sentence.register
def _turns(fact: Turns, rows: Rows) -> str:
    name, motion = name_of(fact), fact.history.motion
    name = f"in {fact.parts[0]}, {name}" if fact.parts else name
    if fact.shape == Shape.BOND and fact.subject[1:]:
        name += f", with {joined(fact.subject[1:], 2)},"
    if fact.trend and (motion or fact.shape != Shape.RING):
        return sentences(f"{name} {_goes(fact, rows)}")
    if not motion:
        return sentences(f"{name} {_varies(fact, rows)}", sampling(rows, fact))
    verb = "jumps between" if rows.timeline.ordered and motion.crossings else "is found as"
    return sentences(f"{name} {verb} {states_with_shares(motion)}", sampling(rows, fact))


def _goes(fact: Turns, rows: Rows) -> str:
    c, motion, changes = fact.history.coordinate, fact.history.motion, fact.trend.changes
    values = levels(fact)
    if len(changes) > 1 and not motion:
        values[1] = _furthest(fact, values[0])
    places = [amount(value, c.unit) for value in values]
    if c.group == DOUBLE_BOND:
        names = [list(CIS_OR_TRANS.values())[bisect(list(CIS_OR_TRANS), value)] for value in values]
        are_named = [name != "twisted" and names[0] != names[1] for name in names]
        places = [name if is_named else place for name, place, is_named in zip(names, places, are_named, strict=True)]
    elif motion:
        states = [state_at(motion, side).name for side in (changes[0].before, *(change.after for change in changes))]
        places = states if states[0] != states[1] else places
    if fact.trend.is_difference:
        return differing(rows, fact.trend, *places[:2])
    start = f"{'twists' if c.group == DOUBLE_BOND else 'goes'} from {places[0]} to {places[1]} {when(rows, fact.trend)}"
    if places[2:] == places[:1]:
        fact = replace(fact, trend=replace(fact.trend, ending=Ending.BACK))  # within one state, no return is partial
    verb = "then goes" if fact.trend.ending == Ending.BEYOND else "falls back"
    return start + afterwards(rows, fact, f"{verb} to {places[2] if places[2:] else places[0]}")


def _furthest(fact: Turns, start: float) -> float:
    """The value at which a change that comes back turns round."""
    there, back = fact.trend.changes
    values = fact.history.values[there.span[1] : back.span[0] + 1]
    offsets = wrapped(values - start, np.array(folded_period(fact.history.coordinate)))
    return float(values[np.argmax(np.abs(offsets))])


def _varies(fact: Turns, rows: Rows) -> str:
    c, is_ordered = fact.history.coordinate, rows.timeline.ordered
    period, order = folded_period(c), rows.timeline.order
    if fact.shape == Shape.RING:
        return f"{'passes through' if is_ordered else 'takes'} many puckers, with no distinct states"
    spread = deviations(fact.history.values[order], period)
    if period and spread.std() > _ALL_THE_WAY * period:
        return f"{'turns all the way round' if is_ordered else 'takes every angle'}, with no distinct states"
    verb = "drifts" if fact.kind == DRIFT else "swings" if is_ordered else "varies"
    width, middle = float(np.ptp(np.quantile(spread, [0.025, 0.975]))), mean_at(fact.history, order)
    center = amount(middle, c.unit).replace("−180", "180")
    return f"{verb} over {amount(width, c.unit)} around {center}, with no distinct states"


@sentence.register
def _many(fact: Many, rows: Rows) -> str:
    noun, verb = _CROWDS[fact.crowd]
    names = joined([short_label(motion.coordinate) for motion in fact.motions], 3)
    return sentences(
        f"{len(fact.motions):,} {noun} {verb if rows.timeline.ordered else 'have several states'}: {names}"
    )


@sentence.register
def _held(fact: Held, rows: Rows) -> str:
    held = [f"the double bond {name} stays {'cis' if is_cis else 'trans'}" for name, is_cis in fact.double_bonds[:2]]
    if fact.chairs:
        rings = f"the ring of {fact.chairs[0]} stays a chair"
        held.append(rings if len(fact.chairs) == 1 else f"the rings of {joined(fact.chairs, 3)} stay chairs")
    elif fact.closed_rings:
        held.append(
            "the ring stays closed" if fact.closed_rings == 1 else f"all {count(fact.closed_rings, 'ring')} stay closed"
        )
    if fact.linkages:
        noun = "linkage" if len(fact.linkages) == 1 else "linkages"
        held.append(f"the {noun} {joined(fact.linkages, 3)} {agreeing('keep|s', fact.linkages)} one conformer")
    return sentences(*held)


@sentence.register
def _still(fact: Still, rows: Rows) -> str:
    if not fact.by_torsions:
        return f"No {'other ' * fact.has_others}coordinate of the dictionary changes state."
    if not (fact.has_torsions or fact.has_others):
        return "Nothing changes state: the molecule has no bond to turn about, and no ring that puckers."
    return f"No torsion of the skeleton changes state{'; symmetric groups turn onto themselves' * fact.has_rotors}."


def bond_name(pair: Atoms) -> str:
    elements, names = "–".join(pair.elements), "–".join(pair.names)
    return f"the {elements} bond" + f" ({names})" * (names != elements)


@sentence.register
def _reacts(fact: Reacts, rows: Rows) -> str:
    assert fact.history.motion
    motion, names, is_ordered = fact.history.motion, fact.atoms.names, rows.timeline.ordered
    changes = [f"{bond_name(pair)} forms" for pair in fact.forming]
    changes += [f"{bond_name(pair)} breaks" for pair in fact.breaking]
    if changes:
        return sentences(f"{joined(changes)} {when(rows, fact.trend)}{in_other_runs(rows, fact.trend)}")
    if len(names) == 3:
        mover = "the proton" if fact.atoms.elements[1] == "H" else "the atom"
        story = f"{mover} {names[1]} {'hops' if is_ordered else 'is shared'} between {names[0]} and {names[2]}"
    else:
        verb = "breaks and forms again" if is_ordered and not motion.one_way else "is there in some frames only"
        story = f"{bond_name(fact.atoms)} {verb}"
    return sentences(f"{story}: {states_with_shares(motion)}", _times(fact, rows) or sampling(rows, fact))


def _times(fact: Fact, rows: Rows) -> str:
    if not fact.trend or fact.trend.between_runs:
        return ""
    return f"that happens {joined([during(rows, change) for change in fact.trend.changes])}"
