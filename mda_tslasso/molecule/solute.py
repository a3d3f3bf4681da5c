"""From the selected atoms and a few frames to what is analysed: one molecule, its copies, or a complex."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup
from scipy.spatial.distance import cdist

from .._arrays import BoolArray, FloatArray, IntArray
from .._text import count
from ..errors import InputError
from ..trajectory.boxes import Frames, link_lengths
from ..trajectory.whole import make_whole
from . import graph
from .backbone import with_bonded_residues
from .bonding.bonds import Chemistry, perceive
from .bonding.close_pairs import overlapping_sites
from .bonding.links import spanning_tree, usual_lengths
from .composition import joined_by_residue
from .identity.copies import kinds_of, line_up, mixture_error
from .molecule import Molecule
from .topology import attributes
from .topology.elements import UNKNOWN, element_masses, infer_elements, is_labelled
from .topology.ions import bound_ions
from .topology.polymers import is_polymer, is_polymer_residue, is_trace, trace_atoms
from .topology.selection import (
    ABUNDANT,
    ENVIRONMENT,
    MAX_COPIES,
    Selection,
    is_lone_ion,
    is_stray_calcium,
    with_residues,
)

#: Copies of a peptide of up to this many amino acids are small molecules, and not the chains of an assembly.
_SMALL_PEPTIDE = 3
#: A co-solvent has at most this many heavy atoms. A few copies of anything larger are ligands.
_LARGEST_COSOLVENT = 6
_CONTACT = 4.5  # Å
#: The bonds of more atoms than this are judged in three frames, to save time.
_MANY_ATOMS = 1000


@dataclass(frozen=True)
class Solute:
    """The atoms of one copy, before any are left out for being hydrogens or too many."""

    atoms: AtomGroup
    chemistry: Chemistry
    frames: Frames  #: the few frames that were looked at
    copies: IntArray  #: (n_copies, n_atoms) Universe indices; the first row is that of ``atoms``
    pieces: IntArray  #: the same number for atoms that bonds join, also by way of atoms that were not selected
    is_complex: bool = False  #: its molecules are partners, and not the pieces of one

    @cached_property
    def trace(self) -> BoolArray:
        """Marks the atom that stands for each residue of a biopolymer."""
        chemistry = self.chemistry
        return with_bonded_residues(trace_atoms(self.atoms), self.atoms.resindices, chemistry.elements, chemistry.bonds)

    @cached_property
    def residue_labels(self) -> Any:
        return attributes.residue_labels(self.atoms)

    def molecule(self, keep: BoolArray) -> tuple[Molecule, FloatArray]:
        """Return the molecule of the atoms marked ``keep``, and their positions in ``frames``, made whole."""
        kept = np.flatnonzero(keep)
        atoms, frames = self.atoms[kept], self.frames.of_atoms(kept)
        bonds, elements = graph.within(self.chemistry.bonds, kept), self.chemistry.elements[kept]
        joined = np.vstack([bonds, _to_trace(atoms, self.trace[kept], bonds)])
        links = spanning_tree(frames, np.vstack([joined, _along_trace(frames, self.trace[kept], joined)]))
        link_lengths, bond_lengths = usual_lengths(frames, links), usual_lengths(frames, bonds)
        make_whole(frames, links, link_lengths)
        masses = attributes.stated_masses(atoms)
        # Bonds to beads are far softer than those between atoms.
        stiff = self.chemistry.atomistic & (bond_lengths < 2.5)
        molecule = Molecule(
            indices=np.asarray(atoms.indices, dtype=int),
            names=attributes.names(atoms),
            elements=elements,
            masses=np.where(np.isnan(masses), element_masses(elements), masses),
            resnames=attributes.texts(atoms, "resnames"),
            resids=attributes.resids(atoms),
            segids=attributes.texts(atoms, "segids"),
            residues=self.residue_labels[kept],
            positions=frames.positions[len(frames.positions) // 2],
            bonds=bonds,
            bond_lengths=bond_lengths,
            bond_limits=bond_lengths * np.where(stiff, 1.6, 3),
            links=links,
            link_lengths=link_lengths,
        )
        return molecule, frames.positions

    def of_atoms(self, kept: IntArray) -> "Solute":
        chemistry = replace(
            self.chemistry,
            elements=self.chemistry.elements[kept],
            bonds=graph.within(self.chemistry.bonds, kept),
            encounters=graph.within(self.chemistry.encounters, kept),
        )
        return Solute(self.atoms[kept], chemistry, self.frames.of_atoms(kept), self.copies[:, kept], self.pieces[kept])

    def noting(self, *notes: str) -> "Solute":
        return replace(self, chemistry=replace(self.chemistry, notes=(*self.chemistry.notes, *notes)))


def _to_trace(atoms: AtomGroup, trace: BoolArray, bonds: IntArray) -> IntArray:
    """Return pairs that tie each loose group of a residue, such as a side chain's tip, to its backbone atom."""
    piece, stands_for = graph.pieces(bonds, len(atoms)), np.full(atoms.resindices.max() + 1, -1)
    stands_for[atoms.resindices[trace]] = np.flatnonzero(trace)
    firsts = np.unique(piece, return_index=True)[1]
    loose = firsts[~np.isin(piece[firsts], piece[trace]) & (stands_for[atoms.resindices[firsts]] >= 0)]
    return np.column_stack([stands_for[atoms.resindices[loose]], loose])


def _along_trace(frames: Frames, trace: BoolArray, bonds: IntArray) -> IntArray:
    """Return the pairs of neighbouring residues that no bonds join, as in a Cα trace."""
    atoms, piece = np.flatnonzero(trace), graph.pieces(bonds, len(trace))
    pairs = np.column_stack([atoms[:-1], atoms[1:]])
    pairs = pairs[piece[pairs[:, 0]] != piece[pairs[:, 1]]]
    if len(pairs) <= len(atoms) / 2:
        return pairs[:0]
    spans = link_lengths(frames, pairs).max(axis=0)
    return pairs[spans < 1.5 * np.median(spans)]


def find_solute(selection: Selection, probe: Frames, bonds: IntArray | None, *, as_one: bool) -> Solute:
    """Decide what to analyse among the selected atoms. ``probe`` holds a few frames of the whole Universe.

    ``as_one`` says that the user's dictionary measures between molecules, so that copies are not to be pooled.
    """
    is_biopolymer = trace_atoms(selection.atoms).any() and is_polymer_residue(selection.atoms).any()
    around_polymer = selection.find_solute and bool(is_biopolymer)
    atoms, ions, n_medium, notes = _without_environment(selection, probe, around_polymer=around_polymer)
    if selection.explicit and 1 < len(atoms) < ABUNDANT and is_lone_ion(atoms).all():
        return _ions(atoms, probe, notes)

    context, frames, needed, n_overlapping = _context_of(atoms, probe)
    if n_overlapping:
        notes += (f"Left out {n_overlapping:,} sites that stay on top of an atom.",)

    known = attributes.stated_bonds(atoms) if bonds is None else bonds
    if is_trace(context) and bonds is None and not len(graph.within(known, context.indices)):
        chemistry = Chemistry(np.full(len(context), UNKNOWN), np.empty((0, 2), dtype=int), False, notes=notes)
        return Solute(context, chemistry, frames, context.indices[None], np.arange(len(context)))

    must_make_sense = needed & is_polymer_residue(context) if around_polymer else needed
    chemistry = perceive(context, frames, known, must_make_sense, given=bonds is not None)
    is_ion = np.isin(context.indices, ions.indices)
    chemistry = _with_ions_free(chemistry, is_ion) if is_ion.any() else chemistry
    piece = _molecule_numbers(context, np.vstack([chemistry.bonds, chemistry.encounters]), known)
    chemistry = replace(chemistry, notes=notes + chemistry.notes)
    everything = Solute(context, chemistry, frames, context.indices[None], piece)
    twisting = np.isin(piece, piece[_central_atoms(chemistry.bonds, len(context))])
    if around_polymer:
        medium = needed & ~_in_complex(everything, piece) & ~is_ion
        what = "lipids, ions and other molecules around the biopolymer"
    else:
        medium = needed & _is_medium(everything, piece, twisting) & selection.find_solute & twisting[needed].any()
        what = "small molecules and ions, which have no torsion"
    if n_medium or medium.any():
        everything = everything.noting(f"Left out {count(n_medium + medium.sum(), 'atom')} of {what}.")

    kept = np.flatnonzero(needed & ~medium)
    solute, piece = everything.of_atoms(kept), piece[kept]
    if len(np.unique(piece)) == 1:
        return solute
    if not twisting[kept].any() or as_one:
        return replace(solute, is_complex=(selection.explicit or as_one) and len(np.unique(piece)) < ABUNDANT)
    return _pooled_or_assembled(solute, piece, around_polymer or is_polymer(solute.atoms), selection.explicit)


def _without_environment(
    selection: Selection, probe: Frames, *, around_polymer: bool
) -> tuple[AtomGroup, AtomGroup, int, tuple[str, ...]]:
    """Leave out the lipids and other surroundings of a biopolymer, and take in the ions that are bound to it.

    Returns the atoms, the bound ions among them, the number of atoms that were left out, and notes.
    """
    atoms, notes = selection.atoms, selection.notes
    ions = atoms[:0]
    if around_polymer:
        environment = np.isin(attributes.texts(atoms, "resnames"), ENVIRONMENT)
        are_meant = selection.explicit and atoms[environment].n_residues <= MAX_COPIES
        ions = bound_ions(selection.solvent | atoms, atoms, probe)
        atoms = atoms[~environment | are_meant]
    n_medium, atoms = len(selection.atoms) - len(atoms), atoms | ions
    if n_solvent := len(selection.solvent - ions):
        notes = (f"Left out {count(n_solvent, 'atom')} of water and ions.", *notes)
    if (calcium := is_stray_calcium(atoms) & (not len(ions))).any():
        atoms = atoms[~calcium]
        notes += (f"Left out {count(calcium.sum(), 'calcium ion')} named CA, like the Cα atoms.",)
    return atoms, ions, n_medium, notes


def _context_of(atoms: AtomGroup, probe: Frames) -> tuple[AtomGroup, Frames, BoolArray, int]:
    """Return the whole residues of these atoms, in which their bonds are judged, without sites that lie on an atom.

    Also returns a few frames of those, which of them are among ``atoms``, and how many of ``atoms`` were such sites.
    """
    context = with_residues(atoms)
    frames = _finite(context, probe.of_atoms(context.indices))
    if len(context) > _MANY_ATOMS:
        # The first frame may be an unminimised structure.
        last = len(frames.numbers) - 1
        frames = frames.at(np.unique(np.clip([1, (last + 1) // 2, last - 1], 0, last)))
    needed = np.isin(context.indices, atoms.indices)
    sites = overlapping_sites(frames, needed & is_labelled(context))
    return context[~sites], frames.of_atoms(np.flatnonzero(~sites)), needed[~sites], int(np.sum(sites & needed))


def _with_ions_free(chemistry: Chemistry, is_ion: BoolArray) -> Chemistry:
    """Remove the bonds of ions, so that an ion that leaves its site is no reaction."""
    bonds, encounters = (pairs[~is_ion[pairs].any(axis=1)] for pairs in (chemistry.bonds, chemistry.encounters))
    return replace(chemistry, bonds=bonds, encounters=encounters)


def _ions(atoms: AtomGroup, probe: Frames, notes: tuple[str, ...]) -> Solute:
    """Return the solute of a few ions that were selected together, such as a pair."""
    elements = infer_elements(atoms, np.full(len(atoms), np.inf), np.zeros(len(atoms), dtype=bool))
    chemistry = Chemistry(elements, np.empty((0, 2), dtype=int), True, notes=notes)
    frames = _finite(atoms, probe.of_atoms(atoms.indices))
    return Solute(atoms, chemistry, frames, atoms.indices[None], np.arange(len(atoms)), is_complex=True)


def _pooled_or_assembled(solute: Solute, piece: IntArray, polymer: bool, explicit: bool) -> Solute:
    """Treat several molecules as the copies of one, or as the partners of a complex; or refuse them as a mixture."""
    kinds = kinds_of(solute.atoms, solute.chemistry, piece)
    copies = kinds[0]
    if polymer:
        small = trace_atoms(solute.atoms[copies[0]]).sum() <= _SMALL_PEPTIDE
        # Two chains that were selected together are meant as a dimer.
        if len(kinds) > 1 or not small or (explicit and len(copies) == 2):
            return replace(solute, is_complex=True)
    elif len(kinds) > 1 and sum(map(len, kinds)) < ABUNDANT and _are_whole(solute, piece):
        return replace(solute, is_complex=True)
    lined_up, n_isomers = (
        line_up(solute.atoms, solute.chemistry, solute.frames, copies) if len(kinds) == 1 else (None, 0)
    )
    if lined_up is None:
        raise mixture_error(solute.atoms, kinds if len(kinds) > 1 else [[members] for members in copies])

    first = solute.of_atoms(copies[0]).noting(f"Pooled {len(copies):,} copies of the molecule, named by the first.")
    cautions = first.chemistry.cautions
    if n_isomers:
        cautions += (
            f"{n_isomers:,} of the copies are stereoisomers of the first, so their states may differ from its or "
            "mirror them. Select one isomer to keep them apart.",
        )
    return replace(first, chemistry=replace(first.chemistry, cautions=cautions), copies=solute.atoms.indices[lined_up])


def _are_whole(solute: Solute, piece: IntArray) -> bool:
    """Return whether the pieces are molecules in their own right, and not those of one that is split or lacks bonds."""
    residues = solute.atoms.resindices
    if len(np.unique(np.column_stack([residues, piece]), axis=0)) == len(np.unique(residues)):
        return True
    elements, degrees = solute.chemistry.elements, graph.degrees(solute.chemistry.bonds, len(piece))
    # With no residues to go by, every carbon and hydrogen must have its bonds, and the pieces must meet.
    has_bonds = (degrees >= np.select([elements == "C", elements == "H"], [2, 1], 0)).all() and "H" in elements
    gaps = (cdist(x[piece == piece[0]], x[piece != piece[0]]).min() for x in solute.frames.positions)
    return bool(has_bonds and min(gaps) < _CONTACT)


def _finite(atoms: AtomGroup, frames: Frames) -> Frames:
    """Leave out frames with impossible positions, which are reported later, when all frames are checked."""
    finite = np.asarray(np.isfinite(frames.positions).all(axis=2))
    if not finite.all(axis=1).any():
        atom = attributes.describe(atoms, atoms.indices[np.argmin(finite[0])])
        raise InputError(
            f"Frame {frames.numbers[0]} has a non-finite position for {atom}, and no frame looked at is free "
            "of them. Check the trajectory file."
        )
    return frames.at(np.flatnonzero(finite.all(axis=1)))


def _central_atoms(bonds: IntArray, n_atoms: int) -> IntArray:
    """Return the atoms of the bonds that have a further bond at both ends, and so a torsion."""
    return bonds[(graph.degrees(bonds, n_atoms)[bonds] > 1).all(axis=1)].ravel()


def _molecule_numbers(context: AtomGroup, bonds: IntArray, known: IntArray) -> IntArray:
    """Return the molecule that each atom is in.

    Bonds that leave ``context`` still show that two pieces are one molecule.
    """
    outside = known[~np.isin(known, context.indices).all(axis=1)]
    everything = np.vstack([context.indices[bonds], outside])
    return graph.pieces(everything, len(context.universe.atoms))[context.indices]


def _formulas(solute: Solute, piece: IntArray) -> list[tuple[IntArray, str, int]]:
    """Return the atoms and the formula of each bonded piece, and how many pieces have that formula."""
    pieces = graph.members(piece)
    formulas = ["".join(sorted(solute.chemistry.elements[members])) for members in pieces]
    copies = Counter(formulas)
    return [(members, formula, copies[formula]) for members, formula in zip(pieces, formulas, strict=True)]


def _is_medium(solute: Solute, piece: IntArray, twisting: BoolArray) -> BoolArray:
    """Mark the atoms of small molecules and ions with no torsion, unless they are fragments torn off the solute."""
    resindices = solute.atoms.resindices
    sizes = np.bincount(resindices)
    complete = np.zeros(len(piece), dtype=bool)
    for members, formula, n_copies in _formulas(solute, piece):
        own_residue = sizes[np.unique(resindices[members])].sum() == len(members)
        ion = len(members) == 1 and formula not in ("H", "C", "N", "O", "S")
        complete[members] = own_residue or ion or formula in ("HHO", "HHX") or n_copies >= ABUNDANT
    return complete & ~twisting


def _in_complex(solute: Solute, piece: IntArray) -> BoolArray:
    """Mark the chains of a biopolymer, all that is bonded to them, and the molecules that are too few to be solvent."""
    in_chain = np.isin(piece, piece[is_polymer_residue(solute.atoms)])
    if not solute.chemistry.atomistic:
        piece = joined_by_residue(piece, solute.atoms.resindices)
    most = max(ABUNDANT, len(np.unique(piece[in_chain])) + 1) if solute.chemistry.atomistic else ABUNDANT
    partners, residues = in_chain.copy(), solute.atoms.resindices
    resnames = attributes.texts(solute.atoms, "resnames")
    n_named = Counter(resnames[~in_chain][np.unique(residues[~in_chain], return_index=True)[1]].tolist())
    for members, formula, n_copies in _formulas(solute, piece):
        # A lone heavy atom is an ion or a water, whatever its name; and a hydrated ion has no carbon.
        is_molecule = len(formula.replace("H", "")) > 2 and ("C" in formula.replace("Ca", "") or UNKNOWN in formula)
        limit = max(most, MAX_COPIES + 1) if len(formula.replace("H", "")) > _LARGEST_COSOLVENT else most
        partners[members] |= (
            is_molecule and max(n_copies, n_named[resnames[members[0]]] // len(set(residues[members]))) < limit
        )
    return partners
