"""Bringing a file of an earlier format version up to today's."""

from dataclasses import fields
from typing import Any

import numpy as np

from ..coordinates.naming import Namer
from ..kinetics.timeline import make_timeline
from ..molecule.molecule import Molecule
from ..molecule.symmetry import find_axes
from ..molecule.topology.attributes import residue_label


def from_version_1(header: dict[str, Any], arrays: dict[str, Any]) -> None:
    """Upgrade a file of version 1 in place.

    It has one copy, no motions, no conformers, and only the atoms that were analysed.
    """
    residues = list(map(residue_label, arrays["molecule_resnames"], arrays["molecule_resids"]))
    if len(set(arrays["molecule_segids"])) > 1:
        residues = [f"{segid}:{label}" for segid, label in zip(arrays["molecule_segids"], residues, strict=True)]
    arrays["molecule_residues"] = np.array(residues)
    stored = {field.name: arrays[f"molecule_{field.name}"] for field in fields(Molecule)}
    molecule = Molecule(**stored)

    namer = Namer(molecule, find_axes(molecule, molecule.positions[None]))
    for entry in header["dictionary"]:
        if entry["kind"] == "torsion" and not entry["sites"]:
            today = namer.coordinate("torsion", entry["atoms"])
            # In the file's one frame, a hot methyl's bonds may differ too much to be seen as alike.
            symmetry = 3 if today.group.endswith("rotor") else today.symmetry
            entry.update(name=today.name, group=today.group, symmetry=symmetry)

    n_rows = len(arrays["frames"])
    timeline = make_timeline(arrays["frames"], arrays["times"], 1, np.empty(0, dtype=int))[0]
    header.update(
        trust_reason="",
        description=f"the {header['settings']['features']} among {len(molecule)} atoms",
        refined=False,
        time_unit="ps",
        time_step=timeline.step,
        time_ordered=True,
        other_coordinates=[],
        measured=[],
        motions=[],
        conformers=[],
    )
    arrays.update(
        {f"solute_{name}": array for name, array in stored.items()},
        gains=np.full(len(header["best_attempt"]), np.nan),
        copies=np.zeros(n_rows, dtype=int),
        copy_indices=molecule.indices[None],
        serials=molecule.indices[None] + 1,
        structures=np.empty((0, len(molecule), 3), np.float32),
        labels=np.empty((0, n_rows), np.int8),
        timeline_order=timeline.order,
        timeline_starts=timeline.starts,
        measured_table=np.empty((0, n_rows), np.float32),
        measured_indices=np.empty(0, dtype=int),
        measured_positions=np.empty((n_rows, 0, 3), np.float32),
    )


def from_version_2(header: dict[str, Any], arrays: dict[str, Any]) -> None:
    """Upgrade a file of version 2 in place. It has no parts and no findings, and keeps the positions of every row."""
    header.update(
        scheme="torsions" if len(arrays["molecule_bonds"]) else "trace",
        parts=[],
        findings=[],
        equilibrated_from=None,
        settling="",
        n_universe_atoms=0,
        box_width=0.0,
    )
    arrays.update(
        measured_rows=np.arange(len(arrays["frames"])),
        part_atoms=np.empty(0, dtype=int),
        finding_values=np.empty((0, len(arrays["frames"]))),
        snapshot_rows=np.empty(0, dtype=int),
        snapshots=np.empty((0, len(arrays["solute_indices"]), 3), np.float32),
        composition=np.empty((0, 0), dtype=int),
    )


def from_version_3(header: dict[str, Any], arrays: dict[str, Any]) -> None:
    """Upgrade a file of version 3 in place.

    It has no interactions, shares or spans, and always shows its first five findings.
    """
    for place, entry in enumerate(header["findings"]):
        evidence = entry["evidence"]
        push = evidence.pop("push")
        bias = entry["coordinate"] if evidence["matters"] else None
        entry.update(share=0.0, span=None, bias_coordinate=bias if push is None else push)
        evidence["is_shown"] = place < 5
    header.update(observed=[], interactions=[])
    arrays.update(
        presence=np.empty((0, len(arrays["measured_rows"])), dtype=bool),
        runs=np.zeros(len(arrays["frames"]), dtype=int),
        secondary_frames=np.empty(0, dtype=int),
        secondary=np.empty((0, len(arrays["solute_indices"])), np.int8),
    )


def from_version_4(header: dict[str, Any], arrays: dict[str, Any]) -> None:
    """Upgrade a file of version 4 in place.

    It has no overview, definitions or stages, and one method chose all its coordinates.
    """
    chooser = "search" if header["refined"] else "lasso"
    header.update(chosen_by=[chooser] * len(header["selected"]), procedure={}, overview=[], rmsf={}, opening="")
    header.update(is_box_skewed=False, watched={}, run_names=[])
    # These versions did not mark their routine notes, so only the first words can tell.
    routine = ("Guessed", "Ignored", "Fitted on", "Bonds form or break", "The data are disconnected")
    header["routine_notes"] = [place for place, note in enumerate(header["notes"]) if note.startswith(routine)]
    coordinates = [*header["dictionary"], *header["other_coordinates"]]
    for entry in header["findings"]:
        has_values = entry["coordinate"] is not None
        shown = coordinates[entry["coordinate"]] if has_values else {"label": "", "unit": ""}
        entry.update(label=shown["label"], unit=shown["unit"], definition="", stages=[], has_values=has_values)
        entry["evidence"]["partition"] = None
    arrays.update(given_weights=np.empty(0), presence_rows=arrays["measured_rows"], measured_scales=np.empty((0, 2)))


#: The step from each version to the next.
MIGRATIONS = {1: from_version_1, 2: from_version_2, 3: from_version_3, 4: from_version_4}
