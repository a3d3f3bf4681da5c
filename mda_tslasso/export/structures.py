"""The conformers as structures: a file of models, and a view in a notebook."""

import tempfile
import warnings
from itertools import cycle, pairwise
from pathlib import Path
from string import ascii_lowercase, ascii_uppercase
from typing import Any

import MDAnalysis as mda
import numpy as np

from .._arrays import FloatArray
from .._files import PathLike, returned_and_written
from ..coordinates.coordinate import short_label
from ..errors import InputError, optional_module
from ..geometry.superposition import superposed
from ..molecule.composition import chain_name
from ..molecule.topology.elements import UNKNOWN
from ..records.findings import Finding
from ..records.ranking import marked
from ..records.record import Record
from ..records.structures import COLORS, overlay, part_colors, steady_atoms

MANY_ATOMS = 500


def write_conformers(record: Record, path: PathLike) -> None:
    returned_and_written(models_text(record, _suffix(path), fitted_conformers(record)), path)


def write_finding(record: Record, finding: Finding, path: PathLike) -> dict[str, int]:
    """Write a model for each structure that shows a finding. Returns the frame of each, by what it shows."""
    suffix, structures = _suffix(path), overlay(record, finding)
    if not structures:
        raise InputError(f"The finding {finding.text!r} has no structures. Choose one in which something changes.")
    frames = {name: int(record.frames[finding._evidence.snapshots[name]]) for name in structures}
    text = models_text(record, suffix, np.array(list(structures.values())))
    if suffix == ".pdb":
        models = enumerate(frames.items(), start=1)
        remarks = [f"REMARK     Model {number}: {name}, frame {frame}" for number, (name, frame) in models]
        text = "\n".join([*(remark.encode("ascii", "ignore").decode() for remark in remarks), text])
    returned_and_written(text, path)
    return frames


def _suffix(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in (".pdb", ".xyz"):
        raise InputError(f"Structures are written as PDB or XYZ. End the name {Path(path).name} with .pdb or .xyz.")
    return suffix


def view(record: Record, conformer: int | None) -> Any:
    viewer = optional_module("py3Dmol", "view", "py3Dmol").view(width=640, height=420)
    structures = fitted_conformers(record)
    if conformer is not None and conformer not in range(len(structures)):
        raise InputError(f"There is no conformer {conformer}. Give a number from 0 to {len(structures) - 1}.")
    large = len(record.solute) > MANY_ATOMS
    shown = range(len(structures)) if conformer is None else [conformer]
    for model, k in enumerate(shown):
        viewer.addModel(models_text(record, ".pdb", structures[k : k + 1]), "pdb", {"keepH": True})
        style = {"cartoon": {"color": "lightgrey"}} if large else {"stick": {"radius": 0.05 if model else 0.14}}
        viewer.setStyle({"model": model}, style)
    for part, color in ((part, part_colors(record)[part.label]) for part in record.parts if large):
        shape = "stick" if part.kind == "ligand" else "cartoon"
        viewer.setStyle({"index": record.solute.places(part.atoms).tolist()}, {shape: {"color": color}})
    for k, coordinate in enumerate(c for c in marked(record) if len(c.atoms) <= 8):
        x = structures[shown[0], record.solute.places(coordinate.bond or coordinate.atoms)].astype(float)
        points = [dict(zip("xyz", position.tolist(), strict=True)) for position in [*x, x.mean(axis=0)]]
        color = COLORS[k % len(COLORS)]
        for start, end in pairwise(points[:-1]):
            viewer.addCylinder({"start": start, "end": end, "radius": 0.2, "color": color, "opacity": 0.8})
        label = {"position": points[-1], "fontSize": 11, "backgroundColor": color, "backgroundOpacity": 0.8}
        viewer.addLabel(short_label(coordinate).replace("<", ""), label)
    viewer.zoomTo()
    return viewer


def fitted_conformers(record: Record) -> FloatArray:
    """Return each conformer, fitted on the first by its core or its heavy atoms."""
    if not record.conformers:
        raise InputError("These results come from a file of format version 1, which has no conformers. Run again.")
    return superposed(record.structures, record.structures[0], steady_atoms(record))


def _chain_ids(record: Record) -> Any:
    """Return a chain ID for each atom: the summary's name if that is one letter, and otherwise a spare letter."""
    names = np.array([chain_name(label) for label in record.solute.residues])
    if not any(names) and record.composition:
        names = np.char.add("molecule ", record.composition.molecules.astype(str))
    distinct = list(dict.fromkeys(names.tolist()))
    spare = cycle([letter for letter in ascii_uppercase + ascii_lowercase if letter not in distinct] or "X")
    letters = {name: name if len(name) == 1 and name.isalnum() else next(spare) for name in distinct}
    return np.array([letters[name] for name in names.tolist()])


def models_text(record: Record, suffix: str, structures: FloatArray) -> str:
    solute = record.solute
    starts = np.append(True, (solute.residues[1:] != solute.residues[:-1]) | (np.diff(solute.resids) != 0))
    chains = _chain_ids(record)
    segids, segment = np.unique(np.where(solute.segids == "SYSTEM", chains, solute.segids)[starts], return_inverse=True)
    universe = mda.Universe.empty(
        len(solute), starts.sum(), len(segids), atom_resindex=np.cumsum(starts) - 1, residue_segindex=segment
    )
    elements = np.where(solute.elements == UNKNOWN, "", solute.elements)
    attributes = {
        "names": np.where(np.char.isdigit(solute.names) | (solute.names == ""), solute.elements, solute.names),
        "resnames": np.where(solute.resnames == "", "MOL", solute.resnames)[starts],
        "resids": solute.resids[starts],
        "segids": segids,
        "chainIDs": chains,
        "bonds": solute.bonds,
    }
    if suffix == ".pdb" or all(elements):
        attributes["elements"] = elements
    for name, values in attributes.items():
        universe.add_TopologyAttr(name, values)
    universe.load_new(np.array(structures, np.float32), order="fac")
    options = (
        {"bonds": "all" if len(solute) < 10**5 else None, "remarks": "Conformers from mda_tslasso"}
        if suffix == ".pdb"
        else {}
    )
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about each PDB column that is left at its default
        path = Path(folder, f"conformers{suffix}")
        with mda.Writer(str(path), len(solute), multiframe=True, **options) as writer:
            for _ in universe.trajectory:
                writer.write(universe.atoms)
        return path.read_text()
