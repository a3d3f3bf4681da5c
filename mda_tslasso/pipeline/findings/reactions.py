"""Which bonds form and break."""

from itertools import pairwise

import numpy as np

from ..._arrays import FloatArray, IntArray
from ..._text import joined
from ...coordinates.coordinate import REACTIVE
from ...kinetics.course import EVENT
from ...manifold.sampling import spread_rows
from ...molecule import graph
from ...molecule.bonding.plausibility import ideal_lengths
from ...records.motions import Motion
from ...text.phrases import how_often, sentences, states_with_shares, when_events
from ...trajectory.boxes import link_lengths
from .importance import Importance
from .observations import Draft, History, Observations

#: At one end of a reaction a bond is within the first of its ideal length, in Å, and at the other beyond the second.
_WHOLE, _STRETCHED = 0.2, 0.45


def reaction_findings(seen: Observations) -> list[Draft]:
    return [_finding(seen, motion) for motion in seen.motions if motion.coordinate.group == REACTIVE]


def _finding(seen: Observations, motion: Motion) -> Draft:
    history, rows, solute = seen.history_of_motion(motion), seen.rows, seen.subject.solute
    names, atoms = seen.subject.namer.labeller.names, solute.places(motion.coordinate.atoms)
    if history.course.kind == EVENT and (changes := _changes(seen, history)):
        text = sentences(f"{joined(changes)} {when_events(rows, history.events)}.")
    elif len(atoms) == 3:
        mover = "the proton" if solute.elements[atoms[1]] == "H" else "the atom"
        verb = "hops between" if rows.timeline.ordered else "is shared between"
        text = (
            f"{mover} {names[atoms[1]]} {verb} {names[atoms[0]]} and {names[atoms[2]]}: {states_with_shares(motion)}."
        )
        text = sentences(text, how_often(rows, motion))
    else:
        verb = (
            "breaks and forms again" if rows.timeline.ordered and not motion.one_way else "is there in some frames only"
        )
        text = sentences(f"{_bond_name(seen, atoms)} {verb}: {states_with_shares(motion)}.", how_often(rows, motion))
    return seen.draft(Importance.REACTION + motion.size, text, history)


def _bond_name(seen: Observations, pair: IntArray) -> str:
    elements = "–".join(seen.subject.solute.elements[pair])
    names = "–".join(seen.subject.namer.labeller.names[atom] for atom in pair)
    return f"the {elements} bond" + (f" ({names})" if names != elements else "")


def _changes(seen: Observations, history: History) -> list[str]:
    """What happens to each bond at the reacting atoms.

    A path that starts at a transition state never shows the new bond as absent, only as stretched. So the other bonds
    of those atoms are looked at too, where the run starts and ends.
    """
    assert history.motion
    solute, (before, after) = seen.subject.solute, seen.sides(history)
    reacting = [c for c in (history.coordinate, *history.motion.partners) if c.group == REACTIVE]
    own = np.vstack([list(pairwise(solute.places(c.atoms))) for c in reacting])
    pairs = graph.canonical(np.vstack([own, solute.bonds[np.isin(solute.bonds, own).any(axis=1)]]))
    is_own = np.array([pair in graph.canonical(own).tolist() for pair in pairs.tolist()])

    def stretch(rows: IntArray) -> FloatArray:
        frames = seen.reader.look_at(seen.rows.frames[rows[spread_rows(len(rows), 40)]], solute.indices)
        return np.median(link_lengths(frames, pairs), axis=0) - ideal_lengths(solute.elements, pairs)

    start, end = stretch(before[: max(3, len(before) // 10)]), stretch(after[-max(3, len(after) // 10) :])
    forms = np.where(is_own, end < start, (stretch(after) < _WHOLE) & (start > _STRETCHED))
    breaks = np.where(is_own, end > start, (stretch(before) < _WHOLE) & (end > _STRETCHED))
    return [
        f"{_bond_name(seen, pair)} {verb}"
        for verb, marked in (("forms", forms), ("breaks", breaks))
        for pair in pairs[marked]
    ]
