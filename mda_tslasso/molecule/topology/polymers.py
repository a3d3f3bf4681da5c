"""Proteins and nucleic acids: recognising them, their trace, and cutting them into residues."""

import numpy as np
from MDAnalysis import AtomGroup
from MDAnalysis.lib.distances import distance_array

from ..._arrays import BoolArray
from ...trajectory.boxes import is_real
from . import attributes
from .attributes import texts
from .elements import is_polymer_name
from .selection import is_alternate

_TRACE_NAMES = ("CA", "BB", "C4'", "C4*", "BB1", "P")  # in order of preference
_BACKBONES = (("N", "CA", "C"), ("CA", "C", "O"), ("C5'", "C4'", "C3'", "O3'"), ("C5*", "C4*", "C3*", "O3*"), ("BB",))


def is_polymer_residue(atoms: AtomGroup) -> BoolArray:
    """Mark the atoms of amino acids, nucleotides and their caps: by the residue's name, or by its backbone atoms.

    A residue of an unknown name counts only beside another such, since a free amino acid or nucleotide is a ligand.
    """
    is_named, labels, resindices = is_polymer_name(texts(atoms, "resnames")), texts(atoms, "names"), atoms.resindices
    if is_named.all():
        return is_named
    has_backbone = np.zeros(resindices.max() + 3, dtype=bool)
    for signature in _BACKBONES:
        counts = sum(np.bincount(resindices[labels == name] + 1, minlength=len(has_backbone)) > 0 for name in signature)
        has_backbone |= counts == len(signature)
    return is_named | (has_backbone[resindices + 1] & (has_backbone[resindices] | has_backbone[resindices + 2]))


def is_polymer(atoms: AtomGroup) -> bool:
    """Return whether nearly all the atoms are in amino acids or nucleotides; a few may be in modified ones."""
    return bool(is_polymer_residue(atoms).mean() > 0.8)


def is_trace(atoms: AtomGroup) -> bool:
    """Return whether the atoms are one to a residue of a biopolymer, as Cα atoms are."""
    return len(atoms) >= 4 and len(np.unique(atoms.resindices)) == len(atoms) and is_polymer(atoms)


def trace_atoms(atoms: AtomGroup) -> BoolArray:
    """Mark the backbone atom that stands for each residue of a biopolymer that has one among ``atoms``."""
    if is_trace(atoms):
        return np.ones(len(atoms), dtype=bool)
    labels, resindices = texts(atoms, "names"), atoms.resindices
    # A modified residue has an unknown name, and the backbone's atoms all the same.
    has = [np.isin(resindices, resindices[labels == name]) for name in ("N", "CA", "C", "P", "C4'")]
    open_residue = is_polymer_residue(atoms) | np.all(has[:3], axis=0) | np.all(has[3:], axis=0)
    chosen = np.zeros(len(atoms), dtype=bool)
    for name in _TRACE_NAMES:
        found = np.flatnonzero((labels == name) & open_residue)
        chosen[found[np.unique(resindices[found], return_index=True)[1]]] = True
        open_residue &= ~np.isin(resindices, resindices[chosen])
    return chosen


_LINKERS = ("C", "N", "P", "O3'", "O3*")
_NEXT_ATOMS = ("CA", "CH3", "O5'", "O5*")  # the last atom of ω and of ζ
_LONGEST_LINK = 2.0  # Å


def residue_groups(atoms: AtomGroup) -> dict[str, AtomGroup]:
    """Return the atoms of each residue, with those of its neighbours that its torsions need, by its label.

    The torsions are φ, ψ and the following ω of an amino acid, and α to ζ of a nucleotide.
    """
    everything = atoms.universe.atoms
    backbone = everything[np.isin(attributes.names(everything), [*_LINKERS, *_NEXT_ATOMS])]
    backbone = backbone[~is_alternate(backbone)]
    labels = dict(zip(atoms.resindices, attributes.residue_labels(atoms), strict=True))
    groups = {}
    for part in atoms.split("residue"):
        here = part.resindices[0]
        others = backbone[backbone.resindices != here]
        links = _bonded(_named(others, _LINKERS), _named(part, _LINKERS))
        beyond = _bonded(_named(others, _NEXT_ATOMS), _named(links, ("N", "P")))
        groups[str(labels[here]) or f"residue {attributes.resids(part)[0]}[{here}]"] = part | links | beyond
    return groups


def _named(atoms: AtomGroup, wanted: tuple[str, ...]) -> AtomGroup:
    return atoms[np.isin(attributes.names(atoms), wanted)]


def _bonded(candidates: AtomGroup, ours: AtomGroup) -> AtomGroup:
    """Return those of ``candidates`` that are at bonding distance from one of ``ours``."""
    if not (len(ours) and len(candidates)):
        return candidates[:0]
    box = ours.universe.dimensions
    gaps = distance_array(candidates.positions, ours.positions)
    if box is not None and is_real(box[None])[0]:
        gaps = np.minimum(gaps, distance_array(candidates.positions, ours.positions, box=box))
    return candidates[gaps.min(axis=1) < _LONGEST_LINK]
