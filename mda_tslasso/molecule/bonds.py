"""The chemical bonds: the topology's, completed and cleaned by what the coordinates show."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup

from .._arrays import BoolArray, FloatArray, IntArray
from ..errors import Cure, InputError, as_floats
from ..trajectory.boxes import Frames, link_lengths
from . import graph
from .attributes import describe
from .contacts import contacts, typical_spacing
from .elements import IONS, NONMETALS, RADII, UNKNOWN, infer_elements
from .plausibility import (
    check_steady,
    excess_bonds,
    find_fault,
    ideal_lengths,
    looks_atomistic,
    max_bonds,
    misorder_cautions,
)

SLACK = 0.45  # Å by which a bond may exceed the sum of the covalent radii
_NO_BOND_IS_LONGER = 3.0  # Å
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
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()


def as_bonds(bonds: object, n_atoms: int) -> IntArray:
    """The user's ``bonds=`` as pairs of Universe indices."""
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
    spacing = typical_spacing(frames)
    if spacing <= 0.8 and not given and not len(stated):
        raise InputError(f"Bonds cannot be guessed: neighbouring atoms are {spacing:.2g} Å apart.", *_CURES)

    lengths = link_lengths(frames, stated)
    check_steady(atoms, stated, lengths)
    elements = infer_elements(atoms, *_surroundings(frames)) if spacing > 0.8 else None
    if elements is None or (len(stated) and not looks_atomistic(elements, stated, lengths)):
        return _beads(atoms, stated)
    if given:
        return Chemistry(elements, stated, atomistic=True)

    kept = _covalent(atoms, elements, stated, lengths.min(axis=0))
    guessed = _guess(frames, elements)
    bonds = _trim(frames, elements, graph.canonical(np.vstack([kept, guessed])))
    fault = find_fault(atoms, frames, elements, bonds, needed)
    if graph.degrees(stated, len(atoms))[needed].all():
        # A topology that reaches every atom outranks a guess that clashes with it or binds an ion to it.
        if fault or not np.isin(elements, NONMETALS).all():
            bonds = _trim(frames, elements, kept)
    elif fault:
        raise InputError(f"Bonds cannot be guessed: {fault}.", *_CURES)

    before, after = set(map(tuple, stated.tolist())), set(map(tuple, bonds.tolist()))
    notes = []
    if after - before:
        notes.append(f"Guessed {len(after - before):,} of {len(after):,} bonds from distances.")
    if before - after:
        notes.append(f"Ignored {len(before - after):,} bonds of the topology that are constraints or restraints.")
    return Chemistry(
        elements, bonds, atomistic=True, notes=tuple(notes), cautions=misorder_cautions(atoms, elements, bonds)
    )


def _surroundings(frames: Frames) -> tuple[FloatArray, IntArray]:
    """For each atom, the distance to its nearest neighbour, and how many it has within 1.45 Å."""
    n_atoms = frames.positions.shape[1]
    pairs, distances = contacts(frames, np.full(n_atoms, 1.0))
    nearest = np.full((n_atoms, len(distances)), np.inf)
    for end in pairs.T:
        np.minimum.at(nearest, end, distances.T)
    return np.median(nearest, axis=1), graph.degrees(pairs[np.median(distances, axis=0) < 1.45], n_atoms)


def _beads(atoms: AtomGroup, bonds: IntArray) -> Chemistry:
    """A coarse-grained model, or atoms in another unit: the bonds stand, and only hydrogens are told apart."""
    degrees = graph.degrees(bonds, len(atoms))
    elements = infer_elements(atoms, np.full(len(atoms), np.nan), degrees)
    note = "Bond lengths are not those of atoms in Å, so the bonds were taken as given, and lengths as Å."
    hydrogen = (elements == "H") & (degrees <= 1)
    return Chemistry(np.where(hydrogen, "H", UNKNOWN), bonds, atomistic=False, notes=(note,))


def _covalent(atoms: AtomGroup, elements: Any, bonds: IntArray, shortest: FloatArray) -> IntArray:
    """The topology's bonds, less its constraints and restraints."""
    plausible = (shortest < ideal_lengths(elements, bonds) + SLACK) & ~(elements[bonds] == "H").all(axis=1)
    piece = graph.pieces(bonds[plausible], len(atoms))
    bridging = piece[bonds[:, 0]] != piece[bonds[:, 1]]
    torn = bridging & (shortest > _NO_BOND_IS_LONGER) & (np.diff(atoms.resindices[bonds]).ravel() == 0)
    if torn.any():
        a, b = (describe(atoms, index) for index in atoms.indices[bonds[torn][0]])
        raise InputError(
            f"The bond between {a} and {b} is {shortest[torn][0]:.1f} Å or longer in every frame looked at.",
            "supply the box if the molecule is split across one",
            "make it whole before any fit",
            Cure("pass the right bonds with {} if this is none", bonds=...),
        )
    # A long bond that alone holds a molecule together more likely has a misjudged element at one end.
    return bonds[plausible | (bridging & (shortest <= _NO_BOND_IS_LONGER))]


def _guess(frames: Frames, elements: Any) -> IntArray:
    """Pairs at bonding distance in most frames; and bonds that broke after the first frame."""
    reach = np.array([-1 if symbol in IONS else RADII[symbol] + SLACK / 2 for symbol in elements])
    pairs, distances = contacts(frames, reach)
    possible = ~(elements[pairs] == "H").all(axis=1) & (reach[pairs] > 0).all(axis=1)
    lasting = possible & (np.isfinite(distances).mean(axis=0) > 0.5)
    piece = graph.pieces(pairs[lasting], len(elements))
    room = graph.degrees(pairs[lasting], len(elements)) < max_bonds(elements)
    broke = possible & np.isfinite(distances[0]) & (piece[pairs[:, 0]] != piece[pairs[:, 1]]) & room[pairs].all(axis=1)
    return pairs[lasting | broke]


def _trim(frames: Frames, elements: Any, bonds: IntArray) -> IntArray:
    """Relieve crowded atoms of stretched bonds: short hydrogen bonds, and contacts across small cages."""
    stretch = np.median(link_lengths(frames, bonds), axis=0) / ideal_lengths(elements, bonds)
    excess, keep = excess_bonds(elements, bonds), np.ones(len(bonds), dtype=bool)
    for k in np.argsort(-stretch)[: np.sum(stretch > 1.15)]:
        if excess[bonds[k]].max() > 0:
            keep[k] = False
            excess[bonds[k]] -= 1
    return bonds[keep]
