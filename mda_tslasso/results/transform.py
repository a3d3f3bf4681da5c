"""Coordinates and conformers on frames that the analysis never saw."""

import warnings
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from MDAnalysis import AtomGroup, Universe

from .._arrays import FloatArray, IntArray, blocks
from ..coordinates.coordinate import REACTIVE, Coordinate
from ..coordinates.dictionary import Dictionary
from ..coordinates.images import binding_distances, move_partners_to_nearest_image
from ..coordinates.kinds import kind_of
from ..coordinates.kinds.custom import Function, as_coordinate
from ..coordinates.specification import atom_indices
from ..errors import InputError, TSLassoWarning
from ..kinetics.timeline import Timeline, make_timeline
from ..manifold.sampling import spread_rows
from ..molecule.checks.bond_history import inspect_frames
from ..molecule.molecule import Molecule
from ..molecule.topology import attributes
from ..molecule.topology.selection import select_atoms
from ..records.findings import axis_of
from ..records.lookup import named_coordinates, one_or_several
from ..records.record import Record
from ..records.settings import functions_at_hand
from ..trajectory.boxes import Frames, pair_lengths
from ..trajectory.collector import Request
from ..trajectory.stated_boxes import as_box
from ..trajectory.walk import open_reader

_BLOCK = 5 * 10**7  # numbers
_CURE = "Load the topology that was analysed, or pass an AtomGroup of just the analysed atoms, in the same order."


class NewFrames(NamedTuple):
    """Coordinates at each new frame of the first copy of the molecule, then of the next."""

    values: FloatArray  #: (n_rows, n_coordinates)
    timeline: Timeline
    runs: IntArray  #: the run of each row, with each copy as a run of its own


def transform(record: Record, atoms: Universe | AtomGroup, which: Any, options: dict[str, Any]) -> FloatArray:
    """Measure coordinates on other frames.

    ``which`` names coordinates as the user did, and ``options`` are those of ``run``.
    """
    functions = _code_at_hand(record)
    coordinates = []
    for item in record.selected if which is None else one_or_several(which):
        if isinstance(item, Function):
            coordinate = as_coordinate(item, atom_indices(item.atoms, getattr(item.atoms, "universe", atoms.universe)))
            functions[coordinate] = item
        else:
            coordinate = item if isinstance(item, Coordinate) else named_coordinates(record, [item])[0]
        coordinates.append(coordinate)
    return _measure(record, atoms, coordinates, functions, options).values


def assign(record: Record, atoms: Universe | AtomGroup, options: dict[str, Any]) -> list[IntArray]:
    """Return the place in ``record.conformers`` of each new frame, or −1, as an array for each run."""
    with_states = {finding.label: finding for finding in reversed(record.findings) if finding._evidence.partition}
    defining = [with_states.get(label) for label in record.conformers[0].states] if record.conformers else [None]
    if not all(defining):
        raise InputError("These results were saved without the bounds of their states. Run the analysis again.")
    findings = list(filter(None, defining))
    coordinates = list(map(axis_of, findings))
    values, timeline, runs = _measure(record, atoms, coordinates, _code_at_hand(record), options)
    # As in the analysis, a frame on a barrier has the state that it is nearest to in time, if time means anything.
    timeline = replace(timeline, ordered=record.timeline.ordered and record.weights is None)
    is_member = np.ones((len(record.conformers), len(values)), dtype=bool)
    for finding, column in zip(findings, values.T.astype(np.float32), strict=True):
        partition = finding._evidence.partition
        assert partition
        bins = partition.bins(column)
        labels = partition.basins[bins]
        labels[timeline.order] = partition.labels(bins, timeline)
        names = np.array([state.name for state in finding.states])[labels]
        for number, conformer in enumerate(record.conformers):
            is_member[number] &= names == conformer.states[finding.label]
    numbers = np.where(is_member.any(axis=0), is_member.argmax(axis=0), -1)
    return np.split(numbers, np.flatnonzero(np.diff(runs)) + 1)


def _code_at_hand(record: Record) -> dict[Coordinate, Function]:
    return {as_coordinate(function, function.atoms): function for function in functions_at_hand(record.settings)}


def _measure(
    record: Record,
    atoms: Universe | AtomGroup,
    coordinates: list[Coordinate],
    functions: dict[Coordinate, Function],
    options: dict[str, Any],
) -> NewFrames:
    molecule = _atoms_to_read(record, coordinates, functions)
    dictionary = Dictionary(coordinates, molecule.indices, functions)
    box = options.pop("box", None)
    group = select_atoms(atoms, None)
    places = record.solute.places(molecule.indices)
    copies = record.copy_indices[:, places]
    if len(copies) > 1 and np.isin(copies, group.indices).all():
        _matching_atoms(molecule, group.universe.atoms[copies[0]])
    else:
        copies = _matching_atoms(molecule, group[places] if len(group) == len(record.solute) else group).indices[None]
    trajectory, box = group.universe.trajectory, None if box is None else as_box(box)
    values, times = [], []
    with open_reader(trajectory, box, **options) as reader:
        n_frames = len(reader.numbers)
        if not n_frames:
            nothing = np.empty(0, dtype=int)
            return NewFrames(np.empty((0, len(coordinates))), Timeline(nothing, nothing > 0, 1.0), nothing)
        # Copies come one after another, so only a single molecule can be read a stretch at a time.
        for stretch in blocks(n_frames, copies.size * 3, _BLOCK if len(copies) == 1 else copies.size * 3 * n_frames):
            reading = reader.read(Request(copies, rows=np.arange(n_frames)[stretch]))
            _make_whole(record, molecule, copies, reading.frames)
            values.append(dictionary.values(reading.frames.positions))
            times.append(reading.times)
    timeline, runs, _ = make_timeline(reader.numbers, np.concatenate(times), len(copies), reader.clock.run_starts)
    runs = (runs + (runs.max() + 1) * np.arange(len(copies))[:, None]).ravel()
    return NewFrames(np.concatenate(values), timeline, runs)


def _atoms_to_read(record: Record, coordinates: list[Coordinate], functions: dict[Coordinate, Function]) -> Molecule:
    """Return the atoms that the analysis kept, if they will do; otherwise the whole solute."""
    for coordinate in coordinates:
        if not coordinate.atoms:
            raise InputError(f"{coordinate.label!r} is not a coordinate. Compute it from its finding's definition.")
        if not (kind_of(coordinate).is_builtin or coordinate in functions):
            raise InputError(
                f"{coordinate.label!r} is a function of yours, and saved results keep no code. "
                "Pass the Function itself to transform, in coordinates=."
            )
        if not np.isin(coordinate.atoms, record.solute.indices).all():
            raise InputError(f"{coordinate.label!r} uses atoms that were not analysed. Analyse a wider selection.")
    used = [atom for coordinate in coordinates for atom in coordinate.atoms]
    return record.kept_atoms if np.isin(used, record.kept_atoms.indices).all() else record.solute


def _make_whole(record: Record, molecule: Molecule, copies: IntArray, frames: Frames) -> None:
    """Mend the frames in place as the analysis did, and check that they are of the same molecule."""
    history = inspect_frames(replace(molecule, indices=copies[0]), frames)
    if not history.intact.any():
        raise InputError(f"The atoms do not match those that were analysed. {history.damage} {_CURE}")
    if not any(c.group == REACTIVE for c in record.measurements.coordinates):
        _check_bonds(molecule, frames.positions, history.reactive)
    for caution in filter(None, [history.misfit, history.damage]):
        warnings.warn(caution, TSLassoWarning, stacklevel=5)
    if record.composition:
        composition = record.composition.of_atoms(record.solute.places(molecule.indices))
        move_partners_to_nearest_image(
            frames, molecule, composition, binding_distances(record.measurements.coordinates)
        )


def _check_bonds(molecule: Molecule, positions: FloatArray, reactive: IntArray) -> None:
    """Check that a molecule which did not react when it was analysed still has its bonds."""
    lengths = pair_lengths(positions[spread_rows(len(positions), 200)], molecule.bonds)
    for pair in molecule.bonds[lengths.min(axis=1) > molecule.bond_limits]:
        a, b = map(molecule.describe, pair)
        raise InputError(f"The atoms do not match those that were analysed: {a} and {b} are not bonded. {_CURE}")
    for pair in reactive[:1]:
        a, b = map(molecule.describe, pair)
        message = f"A bond between {a} and {b} forms or breaks in these frames, as none did in those analysed."
        warnings.warn(message, TSLassoWarning, stacklevel=6)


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
