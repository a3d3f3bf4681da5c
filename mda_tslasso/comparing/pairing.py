"""Which coordinate of one run is which of another."""

from dataclasses import replace

import numpy as np

from .._arrays import FloatArray
from ..coordinates.coordinate import BINDING, COLLECTIVE, INTERACTION, Coordinate
from ..coordinates.dictionary import Dictionary
from ..coordinates.kinds import is_through_space, kind_of
from ..manifold.connectivity import centered, wrapped
from ..records.record import Record


def _key(coordinate: Coordinate) -> object:
    return kind_of(coordinate).identity(coordinate)


def paired_coordinates(a: Record, b: Record, atoms: dict[int, int]) -> dict[Coordinate, tuple[Coordinate, Coordinate]]:
    """Map each coordinate of ``a`` to its counterpart as ``b`` measured it, and to itself on the atoms of ``b``."""
    theirs: dict[object, Coordinate] = {}
    for c in b.measurements.coordinates:
        theirs[_key(c)] = c
        if c.bond and _turns_on_bond(c, b):
            theirs[c.bond, c.symmetry] = c
    pairs = {}
    for c in a.measurements.coordinates:
        # Each run has its own parts, so the coordinates that are built on them do not correspond.
        if c.group not in (COLLECTIVE, BINDING, INTERACTION) and all(atom in atoms for atom in c.atoms):
            moved = replace(c, atoms=tuple(atoms[atom] for atom in c.atoms))
            about_bond = theirs.get((moved.bond, c.symmetry)) if moved.bond and _turns_on_bond(moved, b) else None
            from_positions = (
                moved if is_through_space(c) and len(c.atoms) == 2 and b.measurements.can_measure(moved) else None
            )
            if counterpart := theirs.get(_key(moved), about_bond or from_positions):
                pairs[c] = counterpart, moved
    return pairs


def _turns_on_bond(torsion: Coordinate, record: Record) -> bool:
    a, b, c, d = record.solute.places(torsion.atoms[:4])
    return a in record.solute.neighbors[b] and d in record.solute.neighbors[c]


def converted(record: Record, measured: Coordinate, wanted: Coordinate) -> FloatArray:
    """Convert the values of ``measured`` to those of ``wanted``, such as another torsion about the same bond."""
    values = record.measurements.of(measured)
    if measured.atoms == wanted.atoms or not kind_of(measured).is_builtin or is_through_space(measured):
        return values
    solute = record.solute
    places = np.unique(solute.places([*measured.atoms, *wanted.atoms]))
    shaken = record.structures[0, places] + np.random.default_rng(0).normal(0, 0.005, (40, len(places), 3))
    both = Dictionary([measured, wanted], solute.indices[places]).values(shaken)
    means, deviations = centered(both, np.full(2, measured.period or 0))
    sign = 1 if measured.bond else np.sign(deviations[:, 0] @ deviations[:, 1])
    return wrapped(sign * (values - means[0]) + means[1], np.array(measured.period or 0))
