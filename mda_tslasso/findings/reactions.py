"""Which bonds form and break. Each has its own series, and so its own time."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from .._arrays import IntArray
from ..coordinates.coordinate import REACTIVE, Coordinate
from ..kinetics.states import divided_at
from ..molecule import graph
from ..molecule.bonding.plausibility import ideal_lengths
from ..records.facts import Fact, Measure, Rank
from ..records.motions import Motion
from .observations import Observations

#: A bond is intact within 0.2 Å of its ideal length, and is broken or not yet formed beyond 0.45 Å.
_INTACT_STRETCH, _BROKEN_STRETCH = 0.2, 0.45
#: With more crossings than this, an atom that two others hand over is one subject, and not two bonds.
_MANY_HOPS = 2


def reaction_facts(run: Observations) -> list[Fact]:
    facts = dict[frozenset[int], Fact]()
    for motion in (motion for motion in run.motions if motion.coordinate.group == REACTIVE):
        is_hopping = len(motion.coordinate.atoms) == 3 and motion.crossings > _MANY_HOPS
        found = [_hops(run, motion.coordinate)] if is_hopping else _bonds(run, motion)
        for fact in found:
            assert fact.series.coordinate
            ranked = replace(fact, share=motion.size / len(found), rank=Rank.PINNED, to_bias=motion.coordinate)
            facts.setdefault(frozenset(fact.series.coordinate.atoms), ranked)
    return list(facts.values())


def _hops(run: Observations, transfer: Coordinate) -> Fact:
    mover = run.model.solute.places(transfer.atoms)[1]
    noun = "the proton" if run.model.solute.elements[mover] == "H" else "the atom"
    series = run.make.series(transfer, caption="difference of its two bonds")
    return run.make_fact(f"{noun} {run.model.namer.labeller.names[mover]}", series)


def _bonds(run: Observations, motion: Motion) -> list[Fact]:
    """Return the bonds of a reaction, in the order in which they change.

    A path that starts at a transition state never shows the new bond as absent, only as stretched. So the other bonds
    of the reacting atoms are looked at too.
    """
    solute = run.model.solute
    reacting = [c for c in (motion.coordinate, *motion.partners) if c.group == REACTIVE]
    own = graph.canonical(np.vstack([list(pairwise(solute.places(c.atoms))) for c in reacting]))
    others = [
        pair for pair in solute.bonds[np.isin(solute.bonds, own).any(axis=1)] if pair.tolist() not in own.tolist()
    ]
    facts = [_bond(run, pair, is_own=True) for pair in own]
    if motion.one_way:
        facts += [
            _bond(run, pair, is_own=False) for pair in others if np.isin(solute.indices[pair], run.kept.indices).all()
        ]
    found = [fact for fact in facts if fact and fact.motion]
    return sorted(found, key=lambda fact: min((change.row for change in fact.description.changes), default=0))


def _bond(run: Observations, pair: IntArray, *, is_own: bool) -> Fact | None:
    solute, namer = run.model.solute, run.model.namer
    length, partition = namer.reactive(solute.indices[pair].tolist()), None
    if not is_own:
        ideal = float(ideal_lengths(solute.elements, pair[None])[0])
        partition = divided_at(
            run.values(length), ideal + (_INTACT_STRETCH + _BROKEN_STRETCH) / 2, (_BROKEN_STRETCH - _INTACT_STRETCH) / 2
        )
        if partition is None:
            return None
    elements, names = "–".join(solute.elements[pair]), "–".join(namer.labeller.names[atom] for atom in pair)
    subject = f"the {elements} bond" + (f" ({names})" if names != elements else "")
    fact = run.make_fact(subject, run.make.series(length, Measure.BOND, f"distance {names}"), partition=partition)
    # A hot bond that is stretched now and then has not reacted.
    return fact if is_own or len(fact.description.changes) == 1 else None
