"""What pictures of a molecule need to know: what to draw, in which colour, and which frames to lay on one another."""

from itertools import cycle
from typing import Any

import numpy as np

from .._arrays import FloatArray, IntArray
from ..geometry.superposition import superposed
from ..kinetics.description import STEADY
from ..molecule import graph
from ..molecule.composition import chain_ends
from .findings import Finding
from .lookup import shown_findings
from .record import Record

#: Okabe and Ito's colours, which stay distinct under colour blindness, and more for those who need many.
COLORS = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#882255", "#999933", "#332288", "#8C510A",
    "#AA44DD", "#117733", "#EE3377", "#444444", "#44AA99", "#CC3311", "#7788AA",
)  # fmt: skip
CORE_COLOR, PARTNER_COLOR = "#b4b4b4", "#d9c7a3"


def part_colors(record: Record, *, every: bool = False) -> dict[str, str]:
    """Return a colour for the label of each part.

    Those that the summary's findings are about get a clear one, and so does ``every`` other part if asked. A whole
    chain that holds other parts gets a pale one, unless it is what moves.
    """
    told = [part for f in shown_findings(record) for part in f.parts if f.kind != STEADY or part.kind == "ligand"]
    colors, bright = {}, cycle(COLORS)
    for part in dict.fromkeys([*told, *record.parts]):
        is_backdrop = part.kind == "chain" and len(part.atoms) > len(record.solute) / 8 and len(record.parts) > 1
        if part.kind != "core" and (part in told or (every and not is_backdrop)):
            colors[part.label] = next(bright)
            continue
        # A part that is not told has the colour of the chain that it is in.
        owners = [chain for chain in record.parts if chain.kind == "chain" and part.atoms[0] in chain.atoms]
        colors[part.label] = colors.get(owners[0].label, PARTNER_COLOR) if owners else CORE_COLOR
    return colors


def part_of_atoms(record: Record) -> Any:
    """Return, for each atom of the solute, the label of the smallest part that holds it."""
    labels = np.full(len(record.solute), "", dtype=object)
    for part in sorted(record.parts, key=lambda part: -len(part.atoms)):
        labels[record.solute.places(part.atoms)] = part.label
    return labels


def backbones(record: Record) -> list[IntArray]:
    """Return the atoms that stand for the residues of each unbroken stretch of chain."""
    if record.composition is None:
        return []
    solute, composition, stretches = record.solute, record.composition, []
    for number in np.unique(composition.molecules[composition.in_chain]):
        points = composition.points_of(number)
        stretches += np.split(points, np.flatnonzero(chain_ends(solute, points, solute.pieces)[:-1]) + 1)
    return stretches


def sticks(record: Record) -> IntArray:
    """Return the bonds to draw: those of small molecules and short peptides, less those of hydrogens on carbon."""
    solute, bonds = record.solute, record.solute.bonds
    drawn = solute.heavy.copy()
    if len(solute) < 60:
        drawn[bonds[np.isin(solute.elements[bonds], ("N", "O", "S")).any(axis=1)]] = True
    if record.composition and record.scheme.leads_with_parts:
        drawn &= ~record.composition.in_chain & (record.composition.molecules >= 0)
    return bonds[drawn[bonds].all(axis=1)]


def steady_atoms(record: Record, finding: Finding | None = None) -> IntArray:
    """Return the atoms to fit on: the core, or three atoms on one side of a torsion, or else the heavy atoms."""
    solute, coordinate = record.solute, finding and finding.coordinate
    if record.composition and record.scheme.leads_with_parts:
        core = record.composition.points & np.isin(solute.indices, record.parts[0].atoms)
        return np.flatnonzero(core if core.sum() >= 3 else record.composition.points)
    if coordinate and coordinate.bond and not coordinate.sites:
        a, b, c, d = solute.places(coordinate.atoms)
        sizes = [len(graph.steps_from(near, solute.neighbors, far, len(solute))) for near, far in ((b, c), (c, b))]
        return np.array([a, b, c] if sizes[0] >= sizes[1] else [b, c, d])
    return np.flatnonzero(solute.heavy)


def overlay(record: Record, finding: Finding) -> dict[str, FloatArray]:
    """Return the structures that show a finding, by name, all fitted on the first conformer."""
    rows, fitted = finding._evidence.snapshots, steady_atoms(record, finding)
    shown = {name: record.snapshots[row] for name, row in rows.items() if row in record.snapshots}
    return {name: superposed(x, record.structures[0], fitted) for name, x in shown.items()}


def representative_structure(record: Record) -> FloatArray:
    """Return the structure to show the parts on: the commonest conformer, or one with the ligand bound."""
    bound = [k for k, conformer in enumerate(record.conformers) if "bound" in conformer.states.values()]
    return record.structures[[*bound, 0][0]]
