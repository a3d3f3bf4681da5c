"""Which bonds form and break."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from ..coordinates.coordinate import REACTIVE
from ..kinetics.changes import even_places
from ..kinetics.course import EVENT
from ..molecule import graph
from ..molecule.bonding.plausibility import ideal_lengths
from ..records.facts import Fact, Followed, History, Rank
from ..trajectory.boxes import pair_lengths
from .observations import Observations

#: At one end of a reaction a bond is within the first of its ideal length, in Å, and at the other beyond the second.
_WHOLE, _STRETCHED = 0.2, 0.45
#: The start and the end of a path are this share of the frames on each side of its event.
_END = 0.1
_N_FRAMES = 40


class Atoms(NamedTuple):
    elements: list[str]
    names: list[str]


@dataclass(frozen=True, eq=False, kw_only=True)
class Reacts(Followed):
    atoms: Atoms  #: the two of a bond; or an atom between the two that hand it over
    forming: Sequence[Atoms] = ()  #: if it happens once
    breaking: Sequence[Atoms] = ()


def reaction_facts(run: Observations) -> list[Fact]:
    facts: list[Fact] = []
    for motion in (motion for motion in run.motions if motion.coordinate.group == REACTIVE):
        history = run.history_of_motion(motion)
        forming, breaking = _changes(run, history) if history.course.kind == EVENT else ([], [])
        atoms = _atoms(run, run.subject.solute.places(motion.coordinate.atoms))
        fact = Reacts(**run.shown_by(history), atoms=atoms, forming=forming, breaking=breaking)
        facts.append(replace(fact, share=motion.size, rank=Rank.PINNED, to_bias=motion.coordinate))
    return facts


def _atoms(run: Observations, places: IntArray) -> Atoms:
    return Atoms(run.subject.solute.elements[places].tolist(), [run.subject.namer.labeller.names[k] for k in places])


def _changes(run: Observations, history: History) -> tuple[list[Atoms], list[Atoms]]:
    """What happens to each bond at the reacting atoms.

    A path that starts at a transition state never shows the new bond as absent, only as stretched. So the other bonds
    of those atoms are looked at too, where the run starts and ends.
    """
    assert history.motion
    solute, (before, after, *_) = run.subject.solute, history.trend.largest
    reacting = [c for c in (history.coordinate, *history.motion.partners) if c.group == REACTIVE]
    bonds = np.vstack([list(pairwise(solute.places(c.atoms))) for c in reacting])
    pairs = graph.canonical(np.vstack([bonds, solute.bonds[np.isin(solute.bonds, bonds).any(axis=1)]]))
    own = graph.canonical(bonds).tolist()
    is_own = np.array([pair in own for pair in pairs.tolist()])

    def stretch(rows: IntArray) -> FloatArray:
        lengths = pair_lengths(run.look(rows[even_places(len(rows), _N_FRAMES)]), pairs)
        return np.median(lengths, axis=1) - ideal_lengths(solute.elements, pairs)

    start = stretch(before[: max(3, int(_END * len(before)))])
    end = stretch(after[-max(3, int(_END * len(after))) :])
    forms = np.where(is_own, end < start, (stretch(after) < _WHOLE) & (start > _STRETCHED))
    breaks = np.where(is_own, end > start, (stretch(before) < _WHOLE) & (end > _STRETCHED))
    return [_atoms(run, pair) for pair in pairs[forms]], [_atoms(run, pair) for pair in pairs[breaks]]
