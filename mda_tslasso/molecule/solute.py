"""From the candidate atoms and a few frames to the one molecule that is analysed."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from MDAnalysis import AtomGroup

from .._arrays import BoolArray, FloatArray, IntArray
from ..errors import Cure, InputError
from ..trajectory.boxes import Frames
from ..trajectory.whole import make_whole
from . import attributes, graph
from .bonds import Chemistry, perceive
from .elements import UNKNOWN, element_masses, is_virtual
from .links import spanning_tree, usual_lengths
from .molecule import Molecule
from .polymers import is_polymer, is_trace
from .selection import Selection, is_alternate, with_residues

_MAX_LISTED = 8


@dataclass(frozen=True)
class Solute:
    """The molecule's atoms, before any are left out for being hydrogens or too many."""

    atoms: AtomGroup
    chemistry: Chemistry
    frames: Frames  #: the few frames that were looked at
    notes: tuple[str, ...]

    def molecule(self, keep: BoolArray) -> tuple[Molecule, FloatArray]:
        """The atoms marked ``keep``, with the bonds among them; and their positions in ``frames``, made whole."""
        kept = np.flatnonzero(keep)
        atoms, frames = self.atoms[kept], self.frames.of_atoms(kept)
        bonds, elements = graph.within(self.chemistry.bonds, kept), self.chemistry.elements[kept]
        links = spanning_tree(frames, bonds)
        link_lengths, bond_lengths = usual_lengths(frames, links), usual_lengths(frames, bonds)
        make_whole(frames, links, link_lengths)
        masses = attributes.stated_masses(atoms)
        molecule = Molecule(
            indices=np.asarray(atoms.indices, dtype=int),
            names=attributes.names(atoms),
            elements=elements,
            masses=np.where(np.isnan(masses), element_masses(elements), masses),
            resnames=attributes.texts(atoms, "resnames"),
            resids=attributes.resids(atoms),
            segids=attributes.texts(atoms, "segids"),
            positions=frames.positions[len(frames.positions) // 2],
            bonds=bonds,
            bond_lengths=bond_lengths,
            # Bonds between beads are far softer than those between atoms.
            bond_limits=bond_lengths * (1.6 if self.chemistry.atomistic else 3),
            links=links,
            link_lengths=link_lengths,
        )
        return molecule, frames.positions


def find_solute(selection: Selection, probe: Frames, bonds: IntArray | None, *, several_allowed: bool) -> Solute:
    """The one molecule among the selection. ``probe`` holds a few frames of the whole Universe.

    ``several_allowed`` lets an explicit selection span molecules, for a dictionary that can relate them.
    """
    atoms = selection.atoms
    context = with_residues(atoms)
    frames = _finite(context, probe.of_atoms(context.indices))
    needed = np.isin(context.indices, atoms.indices)
    known = attributes.stated_bonds(atoms) if bonds is None else bonds
    if is_trace(context) and bonds is None and not len(graph.within(known, context.indices)):
        chemistry = Chemistry(np.full(len(context), UNKNOWN), np.empty((0, 2), dtype=int), atomistic=False)
        return Solute(context, chemistry, frames, selection.notes)

    chemistry = perceive(context, frames, known, needed, given=bonds is not None)
    notes = selection.notes + chemistry.notes
    piece = _molecule_numbers(context, chemistry.bonds, known)
    twisting = np.isin(piece, piece[_central_atoms(chemistry.bonds, len(context))])
    if selection.find_solute and (needed & twisting).any():
        solvent = needed & ~twisting & _is_complete(context, chemistry, piece)
        if solvent.any():
            notes += (f"Left out {solvent.sum():,} atoms of small molecules and ions, which have no torsion.",)
        needed &= ~solvent

    on_purpose = selection.explicit and (several_allowed or is_polymer(context[needed]))
    if len(np.unique(piece[needed])) > 1 and twisting[needed].any() and not on_purpose:
        raise _several_molecules(context[needed], piece[needed])
    kept = np.flatnonzero(needed)
    chemistry = replace(chemistry, elements=chemistry.elements[kept], bonds=graph.within(chemistry.bonds, kept))
    return Solute(context[kept], chemistry, frames.of_atoms(kept), notes)


def _finite(atoms: AtomGroup, frames: Frames) -> Frames:
    """The frames fit to judge bonds by. The others are reported when all frames are checked."""
    finite = np.asarray(np.isfinite(frames.positions).all(axis=2))
    if not finite.all(axis=1).any():
        atom = attributes.describe(atoms, atoms.indices[np.argmin(finite[0])])
        raise InputError(
            f"Frame {frames.numbers[0]} has a non-finite position for {atom}, and no frame looked at is free "
            "of them. Check the trajectory file."
        )
    return frames.at(np.flatnonzero(finite.all(axis=1)))


def _molecule_numbers(context: AtomGroup, bonds: IntArray, known: IntArray) -> IntArray:
    """Which molecule each atom is in. Bonds that leave ``context`` still tell that two parts are one."""
    outside = known[~np.isin(known, context.indices).all(axis=1)]
    everything = np.vstack([context.indices[bonds], outside])
    return graph.pieces(everything, len(context.universe.atoms))[context.indices]


def _central_atoms(bonds: IntArray, n_atoms: int) -> IntArray:
    """Atoms of bonds that have a further bond at both ends."""
    return bonds[(graph.degrees(bonds, n_atoms)[bonds] > 1).all(axis=1)].ravel()


def _is_complete(atoms: AtomGroup, chemistry: Chemistry, piece: IntArray) -> BoolArray:
    """Atoms of pieces that are molecules or ions in their own right, and not torn off the solute."""
    members = defaultdict(list)
    for atom, number in enumerate(piece.tolist()):
        members[number].append(atom)
    formulas = {number: "".join(sorted(chemistry.elements[these])) for number, these in members.items()}
    copies = dict(zip(*np.unique(list(formulas.values()), return_counts=True), strict=True))
    resindices = atoms.resindices
    sizes = np.bincount(resindices)
    complete = np.zeros(len(atoms), dtype=bool)
    for number, these in members.items():
        formula = formulas[number]
        own_residue = sizes[np.unique(resindices[these])].sum() == len(these)
        ion = len(these) == 1 and formula not in ("H", "C", "N", "O", "S")
        complete[these] = own_residue or ion or formula in ("HHO", "HHX") or copies[formula] >= 5
    return complete


def _selection_string(atoms: AtomGroup) -> str:
    """Shorter for taking in the virtual sites and alternate locations, which will be left out again."""
    around = atoms.residues.atoms
    return attributes.selection_string(atoms | around[is_virtual(around) | is_alternate(around)])


def _several_molecules(atoms: AtomGroup, piece: IntArray) -> InputError:
    kinds = defaultdict(list)
    labels = attributes.texts(atoms, "resnames")
    order = np.argsort(piece, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(piece[order])) + 1):
        kinds[len(members), labels[members[0]], labels[members[-1]]].append(members)
    cures = []
    for (size, first, last), copies in sorted(kinds.items(), key=lambda kind: -kind[0][0])[:_MAX_LISTED]:
        name = f"{first}...{last}" if first != last else first
        what = f"{name} of {size:,} atoms".strip().replace("{", "{{").replace("}", "}}")
        cures += [Cure(f"pass {{}} ({what})", select=_selection_string(atoms[these])) for these in copies[:3]]
    return InputError(
        f"The atoms form {len(np.unique(piece)):,} separate molecules.",
        *cures,
        Cure("supply the box or {} if they are parts of one", bonds=...),
    )
