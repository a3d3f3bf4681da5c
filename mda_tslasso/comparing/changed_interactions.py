"""The interactions between molecules that one run has and the other lacks."""

import numpy as np

from .._arrays import BoolArray
from ..geometry.criteria import CONTACT
from ..kinetics.description import JUMPS
from ..molecule.composition import residue_numbers
from ..records.findings import Interaction
from ..records.record import Record
from ..records.run_differences import InteractionShares, OtherInteractions
from .populations import side_of

#: An interaction is gained or lost if its share differs by 0.5 between the runs, and by 0.35 between any halves of the
#: runs. One that only comes and goes slowly differs as much within a run.
_LEAST_CHANGE, _LEAST_CHANGE_BY_HALVES = 0.5, 0.35


def changed_interactions(runs: tuple[Record, Record], atoms: dict[int, int]) -> list[OtherInteractions]:
    """Return the interactions between molecules that one run has and the other lacks.

    ``atoms`` has B's counterpart of each of A's. A file from before format version 4 has nothing to compare.
    """
    if not all(len(record.secondary_frames) and record.composition for record in runs):
        return []
    a, b = runs
    ours, theirs = a.solute.places(atoms), b.solute.places(atoms.values())
    counterparts = dict(zip(residue_numbers(b.solute)[theirs], residue_numbers(a.solute)[ours], strict=True))
    found = [_between_molecules(a, {k: k for k in counterparts.values()}), _between_molecules(b, counterparts)]
    changes = []
    for key in {**found[0], **found[1]}:
        both = [by_key.get(key) for by_key in found]
        halves = [
            _in_halves(record, record.presence[interaction]) if interaction else [0.0]
            for record, interaction in zip(runs, both, strict=True)
        ]
        first, second = (interaction.share if interaction else 0.0 for interaction in both)
        named = next(filter(None, both))
        # Not every plain contact is measured, so one that is not listed may be there all the same.
        is_known = all(both) or named.kind != CONTACT
        if (
            is_known
            and abs(second - first) >= _LEAST_CHANGE
            and np.abs(np.subtract.outer(*halves)).min() >= _LEAST_CHANGE_BY_HALVES
        ):
            changes.append(InteractionShares(named.label, first, second))
    changes.sort(key=lambda change: -abs(change.second - change.first))
    return [OtherInteractions(kind=JUMPS, changes=changes)] if changes else []


def _between_molecules(record: Record, numbers: dict[int, int]) -> dict[object, Interaction]:
    """Index the interactions between molecules by kind and by residues, which ``numbers`` maps to the first run's.

    An interaction of a residue that either run lacks is left out.
    """
    assert record.composition
    residues, found = residue_numbers(record.solute), dict[object, Interaction]()
    for interaction in record.presence:
        ends = record.solute.places([interaction.coordinate.atoms[0], interaction.coordinate.atoms[-1]])
        if len(set(record.composition.molecules[ends])) == 2 and all(k in numbers for k in residues[ends]):
            found[interaction.kind, frozenset(numbers[k] for k in residues[ends])] = interaction
    return found


def _in_halves(record: Record, present: BoolArray) -> list[float]:
    return [float(half.mean()) for half in np.array_split(side_of(record, present, record.presence_rows).values, 2)]
