"""Proteins and nucleic acids: recognising them, and one atom to stand for each residue."""

import numpy as np
from MDAnalysis import AtomGroup
from MDAnalysis.core.selection import NucleicSelection, ProteinSelection

from .._types import BoolArray
from .attributes import texts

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
