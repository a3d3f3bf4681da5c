"""The chosen coordinates on frames that the analysis never saw."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup, Universe

from .._arrays import FloatArray, IntArray, blocks
from ..coordinates.coordinate import REACTIVE
from ..coordinates.dictionary import Dictionary
from ..coordinates.images import binding_distances, follow_box
from ..coordinates.kinds import kind_of
from ..errors import InputError, TSLassoWarning
from ..manifold.sampling import spread_rows
from ..molecule.checks.bond_history import inspect_frames
from ..molecule.molecule import Molecule
from ..molecule.topology import attributes
from ..molecule.topology.selection import select_atoms
from ..records.record import Record
from ..trajectory.boxes import Frames, pair_lengths
from ..trajectory.collector import Request
from ..trajectory.stated_boxes import as_box
from ..trajectory.walk import open_reader

_BLOCK = 5 * 10**7  # numbers
_CURE = "Load the topology that was analysed, or pass an AtomGroup of just the analysed atoms, in the same order."


def transform(record: Record, atoms: Universe | AtomGroup, options: dict[str, Any]) -> FloatArray:
    """``options`` are those of ``run``."""
    for coordinate in record.selected:
        if not kind_of(coordinate).is_builtin:
            raise InputError(
                f"{coordinate.label!r} is a function of yours, and results keep no code. Call it on the new positions."
            )
    molecule = record.kept_atoms
    box = options.pop("box", None)
    group = select_atoms(atoms, None)
    copies = record.copy_indices[:, record.solute.places(molecule.indices)]
    if len(copies) > 1 and np.isin(copies, group.indices).all():
        _matching_atoms(molecule, group.universe.atoms[copies[0]])
    else:
        copies = _matching_atoms(molecule, group).indices[None]
    trajectory, box = group.universe.trajectory, None if box is None else as_box(box)
    values = [np.empty((0, record.dimension))]
    with open_reader(trajectory, box, **options) as reader:
        # Copies come one after another, so only a single molecule can be read a stretch at a time.
        n_frames = len(reader.numbers)
        for stretch in blocks(n_frames, copies.size * 3, _BLOCK if len(copies) == 1 else copies.size * 3 * n_frames):
            frames = reader.read(Request(copies, rows=np.arange(n_frames)[stretch])).frames
            values.append(_values(record, copies, frames))
    return np.concatenate(values)


def _values(record: Record, copies: IntArray, frames: Frames) -> FloatArray:
    molecule = record.kept_atoms
    history = inspect_frames(replace(molecule, indices=copies[0]), frames)
    if not history.intact.any():
        raise InputError(f"The atoms do not match those that were analysed. {history.damage} {_CURE}")
    if not any(c.group == REACTIVE for c in record.measurements.coordinates):
        _check_bonds(molecule, frames.positions, history.reactive)
    for caution in filter(None, [history.misfit, history.damage]):
        warnings.warn(caution, TSLassoWarning, stacklevel=4)
    if record.composition:
        composition = record.composition.of_atoms(record.solute.places(molecule.indices))
        follow_box(frames, molecule, composition, binding_distances(record.measurements.coordinates))
    return Dictionary(record.selected, molecule.indices).values(frames.positions)


def _check_bonds(molecule: Molecule, positions: FloatArray, reactive: IntArray) -> None:
    """For a molecule that did not react when it was analysed."""
    lengths = pair_lengths(positions[spread_rows(len(positions), 200)], molecule.bonds)
    for pair in molecule.bonds[lengths.min(axis=1) > molecule.bond_limits]:
        a, b = map(molecule.describe, pair)
        raise InputError(f"The atoms do not match those that were analysed: {a} and {b} are not bonded. {_CURE}")
    for pair in reactive[:1]:
        a, b = map(molecule.describe, pair)
        message = f"A bond between {a} and {b} forms or breaks in these frames, as none did in those analysed."
        warnings.warn(message, TSLassoWarning, stacklevel=5)


def _matching_atoms(molecule: Molecule, group: AtomGroup) -> AtomGroup:
    if len(group) != len(molecule):
        missing = np.setdiff1d(molecule.indices, group.indices)
        if len(missing):
            raise InputError(
                f"The atoms do not match: {len(molecule)} were analysed, {len(group):,} were given, and atom "
                f"{missing[0]} is not among them. {_CURE}"
            )
        group = group.universe.atoms[molecule.indices]
    pairs = [(molecule.names, attributes.names(group)), (molecule.resnames, attributes.texts(group, "resnames"))]
    for then, now in pairs:
        # Formats cut names short: PDB and GRO at four or five letters.
        differing = (then != "") & (now != "") & (then.astype("U4") != now.astype("U4"))
        for k in np.flatnonzero(differing).tolist():
            raise InputError(
                f"The atoms do not match: {attributes.describe(group, group.indices[k])} stands where "
                f"{molecule.describe(k)} was analysed. {_CURE}"
            )
    return group
