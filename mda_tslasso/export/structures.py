"""The conformers as structures: a file of models, a PyMOL script, and a view in a notebook."""

import tempfile
import warnings
from itertools import cycle, pairwise
from pathlib import Path
from string import ascii_lowercase, ascii_uppercase
from typing import Any

import MDAnalysis as mda
import numpy as np
from scipy.spatial.transform import Rotation

from .._arrays import FloatArray
from .._files import PathLike, deliver
from .._text import one_line
from ..coordinates.coordinate import short_label
from ..coordinates.kinds import kind_of
from ..coordinates.kinds.primitives import Terms
from ..errors import InputError, optional_module
from ..molecule.composition import chain_name
from ..molecule.topology.elements import UNKNOWN
from ..records.ranking import marked
from ..records.record import Record

#: Okabe and Ito's colours, which stay distinct under colour blindness, and more for those who need many.
COLORS = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#882255", "#999933", "#332288", "#8C510A",
    "#AA44DD", "#117733", "#EE3377", "#444444", "#44AA99", "#CC3311", "#7788AA",
)  # fmt: skip
_MANY_ATOMS = 500


def write_conformers(record: Record, path: PathLike) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in (".pdb", ".xyz"):
        raise InputError(f"Conformers are written as PDB or XYZ. End the name {Path(path).name} with .pdb or .xyz.")
    deliver(_models(record, suffix), path)


def pymol_text(record: Record) -> str:
    """A script that holds the models itself, so that it runs from any folder."""
    lines = [
        "# The conformers found by mda_tslasso, a state for each. Open with: pymol FILE.pml",
        "python",
        "from pymol import cmd",
        "cmd.read_pdbstr('\\n'.join([",
        *(f"{line!a}," for line in _models(record, ".pdb").splitlines()),
        "]), 'conformers')",
        "cmd.hide('everything')",
        "cmd.color('gray80', 'conformers and elem C')",
        "cmd.set('label_color', 'black')",
        "cmd.bg_color('white')",
    ]
    large = len(record.solute) > _MANY_ATOMS
    lines.append("cmd.dss(); cmd.show('cartoon')" if large and len(record.solute.bonds) else "cmd.show('sticks')")
    lines.append("cmd.show('ribbon'); cmd.set('ribbon_trace_atoms', 1)" if not len(record.solute.bonds) else "")
    lines.append("cmd.show('nb_spheres', 'not bonded')" if len(record.solute.bonds) else "")
    for state, conformer in enumerate(record.conformers, start=1):
        lines.append(f"cmd.set_title('conformers', {state}, '{conformer.share:.0%}')")
    for k, coordinate in enumerate(marked(record)):
        atoms = [f"conformers and rank {place}" for place in record.solute.places(coordinate.atoms)]
        name, color = f"cv{k + 1}", f"0x{COLORS[k % len(COLORS)][1:]}"
        lines += [
            f"# {name}: {one_line(coordinate.label)!a}",
            f"cmd.show('sticks', {'byres (' + ' or '.join(atoms) + ')'!r})",
        ]
        primitive = kind_of(coordinate).primitive(coordinate)
        if isinstance(primitive, Terms) and len(primitive.terms) == 1 and not coordinate.sites:
            lines.append(f"cmd.{primitive.terms[0].function}({name!r}, {', '.join(map(repr, atoms))})")
            lines.append(f"cmd.color({color!r}, {name!r})")
        own = atoms[1:3] if coordinate.bond else atoms
        lines.append(f"cmd.color({color!r}, {' or '.join(own)!r})")
    return "\n".join([*filter(None, lines), "cmd.orient('conformers')", "python end", ""])


def view(record: Record, conformer: int | None) -> Any:
    viewer = optional_module("py3Dmol", "view", "py3Dmol").view(width=640, height=420)
    structures = _fitted_conformers(record)
    if conformer is not None and conformer not in range(len(structures)):
        raise InputError(f"There is no conformer {conformer}. Give a number from 0 to {len(structures) - 1}.")
    large = len(record.solute) > _MANY_ATOMS
    shown = range(len(structures)) if conformer is None else [conformer]
    for model, k in enumerate(shown):
        viewer.addModel(_models(record, ".pdb", slice(k, k + 1)), "pdb", {"keepH": True})
        style = {"cartoon": {"color": "lightgrey"}} if large else {"stick": {"radius": 0.05 if model else 0.14}}
        viewer.setStyle({"model": model}, style)
    for k, coordinate in enumerate(marked(record)):
        x = structures[shown[0], record.solute.places(coordinate.bond or coordinate.atoms)].astype(float)
        points = [dict(zip("xyz", position.tolist(), strict=True)) for position in [*x, x.mean(axis=0)]]
        color = COLORS[k % len(COLORS)]
        for start, end in pairwise(points[:-1]):
            viewer.addCylinder({"start": start, "end": end, "radius": 0.2, "color": color, "opacity": 0.8})
        label = {"position": points[-1], "fontSize": 11, "backgroundColor": color, "backgroundOpacity": 0.8}
        viewer.addLabel(short_label(coordinate).replace("<", ""), label)
    viewer.zoomTo()
    return viewer


def _fitted_conformers(record: Record) -> FloatArray:
    """Each conformer, fitted on the first by its heavy atoms."""
    if not record.conformers:
        raise InputError("These results come from a file of format version 1, which has no conformers. Run again.")
    heavy = record.solute.heavy
    centered = record.structures - record.structures[:, heavy].mean(axis=1, keepdims=True)
    return np.array([Rotation.align_vectors(centered[0, heavy], x[heavy])[0].apply(x) for x in centered], np.float32)


def _chain_ids(record: Record) -> Any:
    """For each atom, the chain that the summary names it by, if that is one letter; otherwise a letter of its own."""
    names = np.array([chain_name(label) for label in record.solute.residues])
    if not any(names) and record.composition:
        names = np.char.add("molecule ", record.composition.molecules.astype(str))
    distinct = list(dict.fromkeys(names.tolist()))
    spare = cycle([letter for letter in ascii_uppercase + ascii_lowercase if letter not in distinct] or "X")
    letters = {name: name if len(name) == 1 and name.isalnum() else next(spare) for name in distinct}
    return np.array([letters[name] for name in names.tolist()])


def _models(record: Record, suffix: str, which: slice = slice(None)) -> str:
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
    universe.load_new(_fitted_conformers(record)[which], order="fac")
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
