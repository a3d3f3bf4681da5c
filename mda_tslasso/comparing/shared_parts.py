"""The parts of two runs together, among the residues that both have."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray
from ..coordinates.dictionary import Dictionary
from ..molecule import graph
from ..molecule.base_pairs import base_pairs
from ..molecule.composition import MIN_CHAIN, Composition
from ..molecule.symmetry import find_axes
from ..pipeline.anatomy import Anatomy, find_anatomy, public_parts, swappable_atoms
from ..pipeline.bodies import Assembly
from ..records.findings import Part
from ..records.record import Record
from ..trajectory.boxes import Frames
from .differences import Paired, side_of

_N_SAMPLED = 200
_N_COMPARED = 2  # coordinates of each part


class SharedParts(NamedTuple):
    anatomy: Anatomy
    parts: dict[str, Part]  #: by label, with A's atoms
    series: dict[str, list[Paired]]  #: the coordinates that are compared for each part
    frames: list[FloatArray]  #: the shared atoms in each run, in the order of its series


def shared_parts(a: Record, b: Record, atoms: dict[int, int]) -> SharedParts | None:
    """``atoms`` has B's counterpart of each of A's. None unless both have parts, and share a chain or a complex."""
    if not (a.composition and b.composition):
        return None
    theirs = set(b.measurements.indices.tolist())
    indices = np.array([atom for atom in a.measurements.indices.tolist() if atoms.get(atom) in theirs], dtype=int)
    composition = _renumbered(a.composition.of_atoms(a.solute.places(indices)))
    if composition is None:
        return None
    places = [
        np.searchsorted(a.measurements.indices, indices),
        np.searchsorted(b.measurements.indices, [atoms[k] for k in indices]),
    ]
    frames = []
    for record, own in zip((a, b), places, strict=True):
        rows = side_of(record, np.arange(len(record.measurements.rows))).values
        frames.append(record.measurements.positions[:, own][rows])
    pooled = np.concatenate([x[np.linspace(0, len(x) - 1, _N_SAMPLED).astype(int)] for x in frames])

    molecule = a.solute.of_atoms(a.solute.places(indices))
    pairs = graph.within(a.solute.indices[base_pairs(a.solute, a.structures)], indices)
    numbers = np.arange(len(pooled))
    swappable = swappable_atoms(
        find_axes(a.solute, a.structures) if len(a.solute.bonds) < 2 * len(a.solute) else [], a.solute, molecule
    )
    anatomy = find_anatomy(
        Assembly(molecule, composition, pairs, {}),
        Frames(numbers, pooled, np.zeros((len(pooled), 6))),
        numbers,
        swappable,
    )

    # A distance between two moving parts would blame one for what the other does.
    compared = {
        label: [c for c in best if c not in anatomy.collective.between][:_N_COMPARED]
        for label, best in anatomy.showing.items()
    }
    for body in anatomy.bodies:
        roles = anatomy.collective.named[body.whole.label]
        wanted = ["bend", "contacts", "rmsd", *(() if body.core else ("fold", "gyration"))]
        compared[body.whole.label] = [roles[role] for role in wanted if role in roles]
    series: dict[str, list[Paired]] = {}
    for label, coordinates in compared.items():
        tables = [Dictionary(coordinates, indices).table(x) for x in frames]
        templates = [side_of(record, np.zeros(len(record.measurements.rows))) for record in (a, b)]
        series[label] = [
            Paired(c, [side._replace(values=table[j]) for side, table in zip(templates, tables, strict=True)], True)
            for j, c in enumerate(coordinates)
        ]
    in_solute = np.isin(a.solute.indices, indices)
    kept = replace(a.composition, points=a.composition.points & in_solute)
    parts = public_parts(anatomy, a.solute, kept, molecule, None)
    return SharedParts(anatomy, {part.label: part for part in parts}, series, frames)


def _renumbered(composition: Composition) -> Composition | None:
    """Without the molecules that have too few points left. None if no chain, and no two molecules, remain."""
    molecules = np.full(len(composition.molecules), -1)
    for number in np.unique(composition.molecules[composition.points]):
        points = composition.points_of(number)
        if len(points) >= MIN_CHAIN or not composition.in_chain[points[0]]:
            molecules[composition.molecules == number] = molecules.max() + 1
    kept = Composition(molecules, composition.points & (molecules >= 0), composition.in_chain)
    return kept if kept.points.any() and (kept.n_molecules > 1 or kept.in_chain[kept.points].any()) else None
