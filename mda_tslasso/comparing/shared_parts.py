"""The parts of two runs together, among the residues that both have."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..anatomy.anatomy import Anatomy, find_anatomy, public_parts
from ..coordinates.coordinate import Coordinate
from ..coordinates.dictionary import Dictionary
from ..findings.series import Sample, SeriesMaker
from ..findings.series_choice import choose_series
from ..molecule import graph
from ..molecule.base_pairs import base_pairs
from ..molecule.composition import MIN_CHAIN, Composition
from ..molecule.topology.attributes import index_selection
from ..parts.splitting import KeptAtoms
from ..records.findings import Part
from ..records.record import Record
from ..trajectory.boxes import Frames
from .populations import Paired, side_of

_N_SAMPLED = 200


class SharedParts(NamedTuple):
    anatomy: Anatomy
    parts: dict[str, Part]  #: by label, with A's atoms
    series: dict[str, list[Paired]]  #: the coordinates that are compared for each part
    folds: dict[str, list[Paired]]  #: the native contacts of each chain that has a fold


def shared_parts(a: Record, b: Record, atoms: dict[int, int], run_names: list[str]) -> SharedParts | None:
    """Find the parts of two runs together.

    ``atoms`` maps the atoms of ``a`` to those of ``b``. Returns None unless both have parts, and share a chain or a
    complex.
    """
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
    frames, sampled, names = [], [], []
    for name, record, shared_places in zip(run_names, (a, b), places, strict=True):
        rows = side_of(record, np.arange(len(record.measurements.rows))).values
        frames.append(record.measurements.positions[:, shared_places][rows])
        some = np.linspace(0, len(rows) - 1, _N_SAMPLED).astype(int)
        sampled.append(frames[-1][some])
        names += [f"frame {number} of {name}" for number in record.frames[record.measurements.rows[rows[some]]]]
    pooled = np.concatenate(sampled)

    molecule = a.solute.of_atoms(a.solute.places(indices))
    pairs = graph.within(a.solute.indices[base_pairs(a.solute, a.structures)[0]], indices)
    numbers = np.arange(len(pooled))
    secondary = a.secondary[:, a.solute.places(indices)] if len(a.secondary) else np.zeros((1, len(indices)), np.int8)
    pieces = a.solute.pieces[a.solute.places(indices)]
    assembly = KeptAtoms(
        molecule, composition, pairs, {}, secondary, pieces, attached=np.zeros(len(indices), dtype=bool)
    )
    anatomy = find_anatomy(assembly, Frames(numbers, pooled, np.zeros((len(pooled), 6))), numbers)
    sample = Sample(pooled, numbers, names, start=f"the start of {run_names[0]}")
    choices = choose_series(anatomy, SeriesMaker(molecule, index_selection), sample)
    definitions = {one.coordinate: one.definition for one in [*choices.moving.values(), *choices.poses.values()]}
    templates = [side_of(record, np.zeros(len(record.measurements.rows))) for record in (a, b)]

    def paired(coordinates: list[Coordinate]) -> list[Paired]:
        tables = [Dictionary(coordinates, indices).table(x) for x in frames]
        sides = [[side._replace(values=row) for row in table] for side, table in zip(templates, tables, strict=True)]
        return [Paired(c, [*both], True, definitions.get(c, "")) for c, *both in zip(coordinates, *sides, strict=True)]

    series, folds = {}, {}
    for body in anatomy.bodies:
        label, roles = body.whole.label, anatomy.collective.named[body.whole.label]
        for region in (body.whole, *body.moving):
            shown = [by_label[region.label] for by_label in (choices.poses, choices.moving) if region.label in by_label]
            series[region.label] = paired([one.coordinate for one in shown if one.coordinate])
        wanted = ["bend", "contacts", *(() if body.core else ("gyration",))]
        series[label][:0] = paired([roles[role] for role in wanted if role in roles])
        if "native" in roles and body.fold and not len(body.base_pairs):
            folds[label] = paired([roles["native"]])
    in_solute = np.isin(a.solute.indices, indices)
    kept = replace(a.composition, points=a.composition.points & in_solute)
    parts = public_parts(anatomy, a.solute, kept, molecule, None)
    return SharedParts(anatomy, {part.label: part for part in parts}, series, folds)


def _renumbered(composition: Composition) -> Composition | None:
    """Drop the molecules with too few points left; return None if neither a chain nor two molecules remain."""
    molecules = np.full(len(composition.molecules), -1)
    for number in np.unique(composition.molecules[composition.points]):
        points = composition.points_of(number)
        if len(points) >= MIN_CHAIN or not composition.in_chain[points[0]]:
            molecules[composition.molecules == number] = molecules.max() + 1
    kept = Composition(molecules, composition.points & (molecules >= 0), composition.in_chain)
    return kept if kept.points.any() and (kept.n_molecules > 1 or kept.in_chain[kept.points].any()) else None
