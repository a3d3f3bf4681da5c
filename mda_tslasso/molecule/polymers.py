"""Proteins and nucleic acids: recognising them, their trace, and cutting them into residues."""

from collections import Counter

import numpy as np
from MDAnalysis import AtomGroup
from MDAnalysis.core.selection import NucleicSelection, ProteinSelection
from MDAnalysis.lib.distances import distance_array

from .._arrays import BoolArray
from ..trajectory.boxes import is_real
from . import attributes
from .attributes import texts
from .selection import is_alternate

_RESNAMES = sorted({*ProteinSelection.prot_res, *NucleicSelection.nucl_res})
_TRACE_NAMES = ("CA", "BB", "C4'", "C4*", "BB1", "P")  # in order of preference


def is_polymer(atoms: AtomGroup) -> bool:
    """Whether nearly all the atoms are in amino acids or nucleotides; a few may be in modified ones."""
    return bool(np.isin(texts(atoms, "resnames"), _RESNAMES).mean() > 0.8)


def is_trace(atoms: AtomGroup) -> bool:
    """Whether the atoms are one to a residue of a biopolymer, as Cα atoms are."""
    return len(atoms) >= 4 and len(np.unique(atoms.resindices)) == len(atoms) and is_polymer(atoms)


def trace_atoms(atoms: AtomGroup) -> BoolArray:
    """Marks the backbone atom that stands for each residue that has one among ``atoms``."""
    labels, chosen = texts(atoms, "names"), np.zeros(len(atoms), dtype=bool)
    for name in _TRACE_NAMES:
        open_residue = ~np.isin(atoms.resindices, atoms.resindices[chosen])
        found = np.flatnonzero((labels == name) & open_residue)
        chosen[found[np.unique(atoms.resindices[found], return_index=True)[1]]] = True
    return chosen


_LINKERS = ("C", "N", "P", "O3'", "O3*")
_LONGEST_LINK = 2.0  # Å


def residue_groups(atoms: AtomGroup) -> dict[str, AtomGroup]:
    """By a name such as ``ALA2``: each residue's part of ``atoms``, and the backbone atoms bonded to it."""
    parts = atoms.split("residue")
    names = [f"{attributes.texts(part, 'resnames')[0] or 'residue '}{attributes.resids(part)[0]}" for part in parts]
    if len(set(names)) < len(names) and len(set(attributes.texts(atoms, "segids"))) > 1:
        names = [f"{attributes.texts(part, 'segids')[0]}:{name}" for part, name in zip(parts, names, strict=True)]
    uses = Counter(names)
    return {
        name if uses[name] == 1 else f"{name}[{part.resindices[0]}]": part | _links(part)
        for name, part in zip(names, parts, strict=True)
    }


def _links(part: AtomGroup) -> AtomGroup:
    universe, here = part.universe, part.resindices[0]
    beside = universe.residues[[k for k in (here - 1, here + 1) if 0 <= k < len(universe.residues)]].atoms
    ours, theirs = (group[np.isin(attributes.names(group), _LINKERS)] for group in (part, beside))
    if not (len(ours) and len(theirs)):
        return part[:0]
    theirs, box = theirs[~is_alternate(theirs)], universe.dimensions
    gaps = distance_array(theirs.positions, ours.positions)
    if box is not None and is_real(box[None])[0]:
        gaps = np.minimum(gaps, distance_array(theirs.positions, ours.positions, box=box))
    return theirs[gaps.min(axis=1) < _LONGEST_LINK]
