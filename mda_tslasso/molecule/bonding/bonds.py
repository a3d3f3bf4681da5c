"""The chemical bonds: the topology's, completed and cleaned by what the coordinates show."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup

from ..._arrays import BoolArray, FloatArray, IntArray
from ..._text import RoutineNote
from ...errors import Cure, InputError, as_floats
from ...trajectory.boxes import Frames, link_lengths
from .. import graph
from ..topology.attributes import describe, stated_masses
from ..topology.elements import IONS, NONMETALS, RADII, UNKNOWN, are_named_for, infer_elements, is_organic
from .beads import steady_neighbors
from .close_pairs import contacts, surroundings, typical_spacing
from .plausibility import (
    FORMING,
    SLACK,
    are_atoms,
    check_order,
    check_steady,
    excess_bonds,
    find_disorder,
    find_fault,
    forming_lengths,
    has_atomic_lengths,
    ideal_lengths,
    looks_atomistic,
    max_bonds,
)

_LONGEST_BOND = 3.0  # Å, between atoms
_LONGEST_BEAD_BOND = 8.0  # Å
_BEAD_SPACING = 1.8  # Å
_CURES = (
    "check that the positions are in Å (not nm, bohr or reduced units) and that the atoms are in the topology's order",
    "load a topology with bonds",
    Cure("pass {}", bonds=...),
)


@dataclass(frozen=True)
class Chemistry:
    """Elements and bonds of a group of atoms, numbered as in the group."""

    elements: Any
    bonds: IntArray
    atomistic: bool  #: bonds have the lengths, in Å, that their elements call for
    encounters: IntArray = field(default_factory=lambda: np.empty((0, 2), dtype=int))  #: bonded in some frames only
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    disorder: str = ""  #: what shows that the trajectory's atoms are not in the topology's order


def as_bonds(bonds: object, n_atoms: int) -> IntArray:
    """Return the user's ``bonds=`` as pairs of Universe indices."""
    pairs = as_floats("bonds", getattr(bonds, "indices", bonds))
    if pairs.size and not (
        pairs.shape[1:] == (2,) and np.isin(pairs, np.arange(n_atoms)).all() and np.diff(pairs).all()
    ):
        raise InputError(f"bonds must be pairs of different 0-based atom indices, from 0 to {n_atoms - 1}.")
    return graph.canonical(pairs)


def perceive(atoms: AtomGroup, frames: Frames, known: IntArray, needed: BoolArray, *, given: bool) -> Chemistry:
    """Work out elements and bonds from a few frames, and from the ``known`` bonds, as Universe indices.

    Those are taken as they are if ``given`` by the user. Guessed bonds must make chemical sense on the atoms
    marked ``needed``.
    """
    stated = graph.canonical(graph.within(known, atoms.indices))
    unbonded = not given and not len(stated)
    spacing = typical_spacing(frames)
    if unbonded and spacing <= 0.8:
        return _unbonded_beads(atoms, frames, spacing, f"neighbouring atoms are {spacing:.2g} Å apart")

    lengths = link_lengths(frames, stated)
    elements = infer_elements(atoms, *surroundings(frames)) if spacing > 0.8 else None
    if elements is not None and spacing > _BEAD_SPACING and not are_named_for(atoms, elements):
        # Only the heavier elements lie this far apart, and beads' names and types merely start as their symbols do.
        if unbonded:
            return _unbonded_beads(atoms, frames, spacing, f"neighbouring atoms are {spacing:.2g} Å apart")
        elements = None
    if elements is not None and not given:
        check_order(atoms, frames, elements, stated, lengths)
    check_steady(atoms, stated, lengths)
    if elements is None or (len(stated) and not looks_atomistic(elements, stated, lengths)):
        return _beads(atoms, stated)
    if given:
        return Chemistry(elements, stated, atomistic=True)

    kept = _covalent(atoms, elements, stated, lengths.min(axis=0))
    guessed, encounters = _guess(frames, elements)
    # A hydrogen has one bond, so if the topology gives it that, no guess adds another.
    is_served = (elements == "H") & (graph.degrees(kept, len(atoms)) > 0)
    bonds = _trim(frames, elements, graph.canonical(np.vstack([kept, guessed[~is_served[guessed].any(axis=1)]])))
    fault = find_fault(atoms, frames, elements, bonds, needed & (graph.degrees(encounters, len(atoms)) == 0))
    if graph.degrees(stated, len(atoms))[needed].all():
        # A topology that reaches every atom outranks a guess that clashes with it or binds an ion to it.
        if fault or not np.isin(elements, NONMETALS).all():
            bonds = _trim(frames, elements, kept)
    elif fault and unbonded:
        return _unbonded_beads(atoms, frames, spacing, fault)
    elif fault:
        raise InputError(f"Bonds cannot be guessed: {fault}.", *_CURES)
    if unbonded and not is_organic(atoms) and not has_atomic_lengths(frames, elements, bonds):
        return _unbonded_beads(atoms, frames, spacing, "the distances are not those of bonded atoms")

    before, after = set(map(tuple, stated.tolist())), set(map(tuple, bonds.tolist()))
    notes = []
    if after - before:
        notes.append(RoutineNote(f"Guessed {len(after - before):,} of {len(after):,} bonds from distances."))
    if before - after:
        note = f"Ignored {len(before - after):,} bonds of the topology that are constraints or restraints."
        notes.append(RoutineNote(note))
    disorder = find_disorder(atoms, frames, elements, bonds, stated)
    return Chemistry(elements, bonds, True, encounters, notes=tuple(notes), disorder=disorder)


def _beads(atoms: AtomGroup, bonds: IntArray) -> Chemistry:
    """Return the chemistry of a coarse-grained model: its bonds stand as given, and only hydrogens get an element."""
    terminal = graph.degrees(bonds, len(atoms)) <= 1
    masses = np.nan_to_num(stated_masses(atoms))
    weighed = (masses > 0) & (masses < masses.max() / 3)
    elements = infer_elements(atoms, np.full(len(atoms), np.nan), terminal & weighed)
    # Names such as H1 are also those of head beads, and masses of 1 those of reduced units.
    hydrogen = (elements == "H") & terminal & np.isin(elements, ("C", "N", "O")).any()
    note = "Bond lengths are not those of atoms in Å, so the bonds were taken as given, and lengths as Å."
    return Chemistry(np.where(hydrogen, "H", UNKNOWN), bonds, atomistic=False, notes=(note,))


def _unbonded_beads(atoms: AtomGroup, frames: Frames, spacing: float, fault: str) -> Chemistry:
    """Treat particles that cannot be bonded as beads; or, if they are atoms, refuse them for the ``fault``."""
    if are_atoms(atoms, frames, spacing):
        raise InputError(f"Bonds cannot be guessed: {fault}.", *_CURES)
    bonds = steady_neighbors(frames, spacing)
    caution = "These look like beads, and the topology has no bonds. " + (
        f"The {len(bonds):,} pairs that are nearest and stay so were taken as bonds. Check them, or give bonds."
        if len(bonds)
        else "No pairs stay nearest to each other, so distances are used. For torsions, give the bonds."
    )
    return Chemistry(np.full(len(atoms), UNKNOWN), bonds, atomistic=False, cautions=(caution,))


def _covalent(atoms: AtomGroup, elements: Any, bonds: IntArray, shortest: FloatArray) -> IntArray:
    """Return the topology's bonds, less its constraints and restraints."""
    plausible = (shortest < ideal_lengths(elements, bonds) + SLACK) & ~(elements[bonds] == "H").all(axis=1)
    piece = graph.pieces(bonds[plausible], len(atoms))
    bridging = piece[bonds[:, 0]] != piece[bonds[:, 1]]
    in_one_residue = np.diff(atoms.resindices[bonds]).ravel() == 0
    torn = bridging & in_one_residue & (shortest > _LONGEST_BEAD_BOND)
    if torn.any():
        a, b = (describe(atoms, index) for index in atoms.indices[bonds[torn][0]])
        raise InputError(
            f"The bond between {a} and {b} is {shortest[torn][0]:.1f} Å or longer in every frame looked at.",
            "supply the box if the molecule is split across one",
            "make it whole before any fit",
            Cure("pass the right bonds with {} if this is not a bond", bonds=...),
        )
    # A long bond that alone holds a molecule together has a bead or a misjudged element at one end.
    bead = (graph.degrees(bonds[plausible], len(atoms)) == 0) & np.isin(elements, NONMETALS)
    longest = np.where(in_one_residue | bead[bonds].any(axis=1), _LONGEST_BEAD_BOND, _LONGEST_BOND)
    return bonds[plausible | (bridging & (shortest <= longest))]


def _guess(frames: Frames, elements: Any) -> tuple[IntArray, IntArray]:
    """Return the pairs at bonding distance in most frames, and those of different fragments that are so in some."""
    radii = np.array([-1 if symbol in IONS else RADII[symbol] for symbol in elements])
    pairs, distances = contacts(frames, radii + FORMING / 2)
    possible = ~(elements[pairs] == "H").all(axis=1) & (radii[pairs] > 0).all(axis=1)
    bonded = distances < ideal_lengths(elements, pairs) + SLACK
    lasting = possible & (bonded.mean(axis=0) > 0.5)
    # A large metal reaches past its ligand to carbons and hydrogens that have no bond to spare.
    is_full = (excess_bonds(elements, pairs[lasting]) >= 0) & np.isin(elements, ("C", "H"))
    possible &= ~(is_full[pairs].any(axis=1) & ~np.isin(elements, NONMETALS)[pairs].all(axis=1))
    lasting &= possible

    piece = graph.pieces(pairs[lasting], len(elements))
    between = possible & (piece[pairs[:, 0]] != piece[pairs[:, 1]])
    # A clash in one frame decides nothing.
    room = graph.degrees(pairs[lasting], len(elements)) < max_bonds(elements)
    broke = between & bonded[:2].all(axis=0) & room[pairs].all(axis=1)
    met = between & ~broke & (np.sum(distances < forming_lengths(elements, pairs), axis=0) >= min(2, len(distances)))
    return pairs[lasting | broke], pairs[met]


def _trim(frames: Frames, elements: Any, bonds: IntArray) -> IntArray:
    """Relieve crowded atoms of stretched bonds: short hydrogen bonds, and contacts across small cages."""
    stretch = np.median(link_lengths(frames, bonds), axis=0) / ideal_lengths(elements, bonds)
    excess, keep = excess_bonds(elements, bonds), np.ones(len(bonds), dtype=bool)
    for k in np.argsort(-stretch)[: np.sum(stretch > 1.15)]:
        if excess[bonds[k]].max() > 0:
            keep[k] = False
            excess[bonds[k]] -= 1
    return bonds[keep]
