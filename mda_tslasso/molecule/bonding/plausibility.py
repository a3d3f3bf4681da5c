"""Whether a set of bonds could be a molecule's, by its lengths and valences."""

from typing import Any

import numpy as np
from MDAnalysis import AtomGroup

from ..._arrays import BoolArray, FloatArray, IntArray
from ...errors import InputError
from ...trajectory.boxes import Frames, link_lengths
from .. import graph
from ..topology.attributes import describe, names
from ..topology.elements import NONMETALS, RADII, UNKNOWN, is_organic
from ..topology.polymers import is_polymer_residue
from .close_pairs import contacts, surroundings

SLACK = 0.45  # Å by which a bond may exceed the sum of the covalent radii
FORMING = 0.5  # the same for a bond that is forming or breaking
_FORMING_HYDROGEN = 0.25  # less, or a short hydrogen bond would count
_BOHR_SPACING = 2.95  # the longest bond between light atoms, in bohr; beads lie further apart
_BACKBONE = (("N", "CA"), ("CA", "C"), ("C", "O"), ("CA", "CB"), ("C5'", "C4'"), ("C4'", "O4'"), ("C1'", "C2'"))
#: Coarsely rounded positions give one odd bond in 200 atoms by chance. Fifty odd bonds always mean a wrong atom order.
_ATOMS_PER_ODD_BOND, _MOST_SIGNS = 200, 50
ORDER_CURE = "load the topology that the trajectory was written with"
_MAX_BONDS = {"H": 1, "F": 1, "O": 3, "C": 4, "N": 4, UNKNOWN: 6}


def ideal_lengths(elements: Any, pairs: IntArray) -> FloatArray:
    return np.array([RADII[symbol] for symbol in elements])[pairs].sum(axis=1)


def forming_lengths(elements: Any, pairs: IntArray) -> FloatArray:
    """Return the distance under which each pair has begun to bond.

    Zero for metals and beads, which give no such sign.
    """
    slack = np.where((elements[pairs] == "H").any(axis=1), _FORMING_HYDROGEN, FORMING)
    known = (np.isin(elements, NONMETALS) & (elements != UNKNOWN))[pairs].all(axis=1)
    return (ideal_lengths(elements, pairs) + slack) * known


def max_bonds(elements: Any) -> IntArray:
    return np.array([_MAX_BONDS.get(symbol, 12) for symbol in elements])


def excess_bonds(elements: Any, bonds: IntArray) -> IntArray:
    """Return how many bonds each atom has beyond its valence. Bonds to metals do not count."""
    covalent = bonds[np.isin(elements, NONMETALS)[bonds].all(axis=1)]
    return graph.degrees(covalent, len(elements)) - max_bonds(elements)


def looks_atomistic(elements: Any, bonds: IntArray, lengths: FloatArray) -> bool:
    stretch = lengths.min(axis=0) / ideal_lengths(elements, bonds)
    return bool(np.mean((stretch > 0.7) & (stretch < 1.3)) > 0.5)


def check_steady(atoms: AtomGroup, bonds: IntArray, lengths: FloatArray) -> None:
    """Refuse bonds that do not keep their lengths, as those of any model do, a reaction or two aside.

    Those of a molecule that is split beyond repair do not.
    """
    short, long = np.quantile(lengths, [0.1, 0.9], axis=0)
    unsteady = np.flatnonzero(long > 2 * short)
    if len(unsteady) > max(2, 0.2 * len(bonds)):
        k = unsteady[0]
        a, b = (describe(atoms, index) for index in atoms.indices[bonds[k]])
        raise InputError(
            f"Many bonds change their length wildly: that between {a} and {b} from {short[k]:.1f} to {long[k]:.1f} Å. "
            "If the molecule is split across a box, supply the box, or make it whole before any fit. Otherwise "
            "check that the atoms are in the topology's order."
        )


def find_fault(atoms: AtomGroup, frames: Frames, elements: Any, bonds: IntArray, needed: BoolArray) -> str:
    """Say why these bonds cannot be a molecule's; return nothing if they can."""
    degrees = graph.degrees(bonds, len(atoms))
    lengths = np.median(link_lengths(frames, bonds), axis=0)
    if not len(bonds) and np.isin(elements, NONMETALS).any():
        return "no two atoms are within bonding distance"
    # A large metal's multiple bonds are far shorter than its radius suggests.
    for k in np.flatnonzero(
        (lengths < 0.72 * np.minimum(ideal_lengths(elements, bonds), 2.2)) & needed[bonds].all(axis=1)
    ):
        a, b = (describe(atoms, index) for index in atoms.indices[bonds[k]])
        return f"{a} and {b} overlap or are too close, at {lengths[k]:.2f} Å from frame {frames.numbers[0]} on"
    for k in np.flatnonzero(needed & (excess_bonds(elements, bonds) > 0)):
        return f"{describe(atoms, atoms.indices[k])} would have {degrees[k]} bonds"
    alone = np.bincount(atoms.resindices)[atoms.resindices] == 1
    for k in np.flatnonzero(needed & (degrees == 0) & np.isin(elements, ("H", "C", "N")) & ~alone):
        return f"{describe(atoms, atoms.indices[k])} would have no bond, as if split across a missing box"
    return ""


def has_atomic_lengths(frames: Frames, elements: Any, bonds: IntArray) -> bool:
    """Return whether guessed bonds between unnamed particles are as long and as stiff as those of heavy atoms."""
    unnamed = bonds[(elements[bonds] == UNKNOWN).all(axis=1)]
    if not len(unnamed):
        return True
    lengths = link_lengths(frames, unnamed)
    atomic = (np.median(lengths, axis=0) > 1.14) & (lengths.std(axis=0) < 0.08)
    return bool(atomic.mean() > 0.8 and np.median(lengths) > 1.25)


def are_atoms(atoms: AtomGroup, frames: Frames, spacing: float) -> bool:
    """Return whether particles that cannot be bonded are not beads, but atoms in a wrong unit, order or image."""
    if spacing < 0.2 or spacing > 50:
        return True
    if is_organic(atoms):
        has_hydrogens = np.mean(np.char.startswith(np.char.lstrip(names(atoms), "0123456789"), "H")) > 0.1
        return bool(has_hydrogens or spacing < _BOHR_SPACING)
    # The two ends of a chain of beads sit where hydrogens could.
    return bool(0.8 < spacing < 1.2 and surroundings(frames)[1].sum() > max(2, 0.3 * len(atoms)))


def check_order(atoms: AtomGroup, frames: Frames, elements: Any, bonds: IntArray, lengths: FloatArray) -> None:
    """Refuse a topology whose bonds join distant atoms, while those atoms are held at bonding distance to others."""
    stretched = bonds[np.median(lengths, axis=0) > 1.3 * ideal_lengths(elements, bonds)] if len(bonds) else bonds
    if len(stretched) < 2 or not is_organic(atoms):
        return
    pairs, distances = contacts(frames, np.full(len(atoms), 0.85))
    always = np.isfinite(distances).all(axis=0)
    pairs, distances = pairs[always], distances[:, always]
    stated = set(map(tuple, bonds.tolist()))
    held = pairs[(distances.min(axis=0, initial=1) > 0.85) & (distances.std(axis=0) < 0.07)]
    missing = np.array([pair for pair in held.tolist() if tuple(pair) not in stated], dtype=int).reshape(-1, 2)
    # Constraints between hydrogens are long, and those of a water are at bonding distance, by design.
    stretched, missing = (some[~(elements[some] == "H").all(axis=1)] for some in (stretched, missing))
    misplaced = stretched[np.isin(stretched, missing).all(axis=1)]
    # A topology that only lists restraints reaches few atoms, and one in another unit has every bond stretched.
    complete = np.mean(graph.degrees(bonds, len(atoms)) > 0) > 0.9
    if len(misplaced) >= 2 and complete and (len(stretched) < len(bonds) or len(held) > len(bonds) / 2):
        a, b = (describe(atoms, index) for index in atoms.indices[misplaced[0]])
        raise InputError(
            f"The trajectory's atoms are not in the topology's order: {len(misplaced)} of its bonds, such as that "
            f"between {a} and {b}, join atoms that are far apart and bonded to others.",
            ORDER_CURE,
        )


def find_disorder(atoms: AtomGroup, frames: Frames, elements: Any, bonds: IntArray, stated: IntArray) -> str:
    """Say what, in the guessed bonds, shows that the names belong to other atoms. Empty if nothing does."""
    if len(stated) >= len(bonds):
        return ""
    n_atoms, labels = len(atoms), names(atoms)
    is_organic = np.isin(elements, ("C", "N", "O"))[bonds].all(axis=1)
    organic, lengths = bonds[is_organic], np.median(link_lengths(frames, bonds), axis=0)
    degrees = graph.degrees(bonds, n_atoms)
    crowded = np.flatnonzero((elements == "O") & (graph.degrees(organic, n_atoms) > 2))
    signs = [
        f"the oxygen {describe(atoms, atoms.indices[k])} has three heavy neighbours" for k in crowded[:_MOST_SIGNS]
    ]
    # A carbon that ends a chain at the length of a double bond, on a flat centre, is a carbonyl's oxygen.
    short = bonds[(lengths < 1.27) & (elements[bonds] != "H").all(axis=1)]
    for end, center in [*short, *short[:, ::-1]]:
        if elements[end] == "C" and degrees[end] == 1 and degrees[center] == 3 and len(signs) < _MOST_SIGNS:
            signs.append(f"the carbon {describe(atoms, atoms.indices[end])} sits where a carbonyl's oxygen would")
    shortest = bonds[(lengths < 1.12) & is_organic]
    for end, center in [*shortest, *shortest[:, ::-1]]:
        if degrees[end] == 1 and degrees[center] > 2 and len(signs) < _MOST_SIGNS:
            signs.append(f"{describe(atoms, atoms.indices[end])} sits where a hydrogen would")
    if len(signs) > min(n_atoms // _ATOMS_PER_ODD_BOND, _MOST_SIGNS - 1):
        return signs[0]
    joined = set(map(tuple, bonds.tolist()))
    in_polymer = np.flatnonzero(is_polymer_residue(atoms))
    resindices = atoms.resindices
    place = {(resindices[k], labels[k]): k for k in in_polymer}
    wanted = [
        (place[residue, a], place[residue, b])
        for residue in np.unique(atoms.resindices[in_polymer])
        for a, b in _BACKBONE
        if (residue, a) in place and (residue, b) in place
    ]
    apart = [pair for pair in wanted if tuple(sorted(pair)) not in joined]
    if len(place) == len(in_polymer) and len(apart) > 0.1 * len(wanted):
        a, b = (describe(atoms, atoms.indices[k]) for k in apart[0])
        return f"{a} and {b} are not bonded"
    return ""
