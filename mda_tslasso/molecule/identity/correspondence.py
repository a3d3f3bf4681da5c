"""Which atom of one solute is which atom of another: by residue and name, or by the bond graph."""

from collections import Counter
from difflib import SequenceMatcher

import numpy as np

from ..._arrays import BoolArray, IntArray
from .. import graph
from ..molecule import Molecule
from .matching import BondGraph, match_atoms

_BACKBONE = ("N", "CA", "C", "O", "H", "HN", "HA", "BB", "P", "O5'", "C5'", "C4'", "O4'", "C3'", "O3'", "C2'", "C1'")


def corresponding_atoms(ours: Molecule, theirs: Molecule) -> dict[int, int]:
    """Map each of our atoms that has a counterpart to it. Both are Universe indices."""
    places = _by_name(ours, theirs)
    if not _keeps_bonds(ours, theirs, places):
        every = np.ones(len(ours), dtype=bool), np.ones(len(theirs), dtype=bool)
        by_graph = _by_graph(ours, theirs, *every) or _by_graph(ours, theirs, ours.heavy, theirs.heavy)
        places = by_graph or _by_order(ours, theirs) or places
    return {int(ours.indices[a]): int(theirs.indices[b]) for a, b in places.items()}


def _keeps_bonds(ours: Molecule, theirs: Molecule, places: dict[int, int]) -> bool:
    """Return whether every atom has a counterpart, and every bond too."""
    return len(places) == len(ours) and all(places[b] in theirs.neighbors[places[a]] for a, b in ours.bonds.tolist())


def _by_graph(ours: Molecule, theirs: Molecule, our_atoms: BoolArray, their_atoms: BoolArray) -> dict[int, int]:
    kept = np.flatnonzero(our_atoms), np.flatnonzero(their_atoms)
    graphs = []
    for molecule, atoms in zip((ours, theirs), kept, strict=True):
        bonds = graph.within(molecule.bonds, atoms)
        graphs.append(
            BondGraph(
                graph.colors(molecule.kinds[atoms], bonds), bonds, molecule.names[atoms], molecule.positions[atoms]
            )
        )
    match = match_atoms(*graphs)
    return {} if match is None else dict(zip(kept[0].tolist(), kept[1][match].tolist(), strict=True))


def _by_order(ours: Molecule, theirs: Molecule) -> dict[int, int]:
    """Match two systems that have the same atoms and bonds in the same order.

    Unlike a graph match, this works for a complex too.
    """
    places = {place: place for place in range(len(ours))}
    return places if np.array_equal(ours.kinds, theirs.kinds) and _keeps_bonds(ours, theirs, places) else {}


def _by_name(ours: Molecule, theirs: Molecule) -> dict[int, int]:
    places = {}
    for here, there in _paired_residues(ours, theirs):
        our_names, their_names = _unique_names(ours, here), _unique_names(theirs, there)
        same = {*ours.names[here[ours.heavy[here]]]} == {*theirs.names[there[theirs.heavy[there]]]}
        mutated = not same and ours.resnames[here[0]] != theirs.resnames[there[0]]
        for name in our_names.keys() & their_names.keys():
            if not mutated or name in _BACKBONE:
                places[our_names[name]] = their_names[name]
    return places


def _unique_names(molecule: Molecule, atoms: IntArray) -> dict[str, int]:
    uses = Counter(molecule.names[atoms].tolist())
    return {
        name: atom for name, atom in zip(molecule.names[atoms].tolist(), atoms.tolist(), strict=True) if uses[name] == 1
    }


def _paired_residues(ours: Molecule, theirs: Molecule) -> list[tuple[IntArray, IntArray]]:
    """Pair the residues by number where that pairs like with like, and otherwise by aligning the sequences."""
    here, there = (
        sorted(graph.members(np.unique(m.residues, return_inverse=True)[1]), key=min) for m in (ours, theirs)
    )
    our_numbers = {ours.resids[atoms[0]]: atoms for atoms in here}
    their_numbers = {theirs.resids[atoms[0]]: atoms for atoms in there}
    numbered = [(atoms, their_numbers[number]) for number, atoms in our_numbers.items() if number in their_numbers]
    alike = sum(ours.resnames[a[0]] == theirs.resnames[b[0]] for a, b in numbered)
    if len(our_numbers) == len(here) and len(their_numbers) == len(there) and alike > 0.9 * min(len(here), len(there)):
        return numbered

    sequences = [ours.resnames[atoms[0]] for atoms in here], [theirs.resnames[atoms[0]] for atoms in there]
    # An alignment may slide a point mutation in a repeat into an insertion and a deletion.
    if len(here) == len(there) and np.mean(np.equal(*np.array(sequences, dtype=object))) >= 0.5:
        return list(zip(here, there, strict=True))
    pairs: list[tuple[IntArray, IntArray]] = []
    for _, a, a_end, b, b_end in SequenceMatcher(None, *sequences, autojunk=False).get_opcodes():
        if a_end - a == b_end - b:
            pairs += zip(here[a:a_end], there[b:b_end], strict=True)
    return pairs
