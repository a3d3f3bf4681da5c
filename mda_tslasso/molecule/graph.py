"""Questions about a graph of bonds, given as pairs of atom numbers."""

import zlib
from typing import Any

import numpy as np
from rdkit import Chem
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from .._arrays import IntArray

#: Larger rings have no one pucker, and their bonds turn much as those of a chain do.
LARGEST_RING = 8
#: Loose ends are cut back this often before rings are looked for, which rids a protein of most of its atoms.
_N_TRIMS = 6


def canonical(pairs: IntArray) -> IntArray:
    """Return each pair once, in rising order, and none of an atom with itself."""
    pairs = np.sort(np.asarray(pairs, dtype=int).reshape(-1, 2), axis=1)
    size = int(pairs.max(initial=0)) + 1
    return np.column_stack(np.divmod(np.unique(pairs[pairs[:, 0] != pairs[:, 1]] @ [size, 1]), size))


def within(pairs: IntArray, indices: IntArray) -> IntArray:
    """Return the pairs among the sorted ``indices``, renumbered as positions in it."""
    return np.searchsorted(indices, pairs[np.isin(pairs, indices).all(axis=1)])


def adjacency(pairs: IntArray, n_atoms: int) -> sparse.csr_matrix:
    return sparse.csr_matrix((np.ones(len(pairs)), tuple(pairs.T)), shape=(n_atoms, n_atoms))


def pieces(pairs: IntArray, n_atoms: int) -> IntArray:
    """Return the number of each atom's connected piece."""
    return connected_components(adjacency(pairs, n_atoms), directed=False)[1]


def degrees(pairs: IntArray, n_atoms: int) -> IntArray:
    return np.bincount(pairs.ravel(), minlength=n_atoms)


def neighbors(pairs: IntArray, n_atoms: int) -> list[list[int]]:
    around: list[list[int]] = [[] for _ in range(n_atoms)]
    for a, b in pairs.tolist():
        around[a].append(b)
        around[b].append(a)
    return [sorted(atoms) for atoms in around]


def rings(pairs: IntArray, n_atoms: int) -> list[tuple[int, ...]]:
    """Return the smallest rings of up to ``LARGEST_RING`` atoms, each in order around it."""
    # Ring perception explodes on an elastic network, and a ring through a metal has no pucker to speak of.
    pairs = pairs[(degrees(pairs, n_atoms)[pairs] <= 4).all(axis=1)]
    for _ in range(_N_TRIMS):
        pairs = pairs[(degrees(pairs, n_atoms)[pairs] > 1).all(axis=1)]
    atoms = np.unique(pairs)
    skeleton = _skeleton([0] * len(atoms), np.searchsorted(atoms, pairs))
    found = [tuple(atoms[list(ring)].tolist()) for ring in Chem.GetSymmSSSR(skeleton)]
    return sorted((ring for ring in found if len(ring) <= LARGEST_RING), key=sorted)


def colors(labels: Any, pairs: IntArray, n_rounds: int = 20) -> IntArray:
    """Return a hash of each atom's label and of all that lies within ``n_rounds`` bonds of it.

    Equivalent atoms get the same number, also in different molecules and in any atom order.
    """
    distinct, which = np.unique(labels, return_inverse=True)
    hashes = np.array([zlib.crc32(label.encode()) for label in distinct], dtype=np.uint64)[which]
    ends = np.vstack([pairs, pairs[:, ::-1]])
    for _ in range(n_rounds):
        mixed = hashes * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
        hashes = mixed * np.uint64(0xBF58476D1CE4E5B9)
        np.add.at(hashes, ends[:, 0], mixed[ends[:, 1]])
    return hashes


def members(numbers: IntArray) -> list[IntArray]:
    """Return the places that have each distinct number, in rising order of the numbers."""
    order = np.argsort(numbers, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)


def steps_from(start: int, around: list[list[int]], barred: int, limit: int) -> dict[int, int]:
    """Return how many bonds from ``start`` each atom is, up to ``limit``, on paths that avoid the atom ``barred``."""
    steps, shell = {start: 0}, [start]
    for step in range(1, limit + 1):
        inner, shell = shell, []
        for atom in inner:
            for other in around[atom]:
                if other not in steps and other != barred:
                    steps[other] = step
                    shell.append(other)
    return steps


def breadth_first_tree(pairs: IntArray, n_atoms: int) -> IntArray:
    """Return the pairs (parent, child) of a connected graph, outwards from atom 0."""
    order, parents = breadth_first_order(adjacency(pairs, n_atoms), 0, directed=False)
    return np.column_stack([parents[order[1:]], order[1:]]).astype(int)


def automorphisms(labels: Any, pairs: IntArray, limit: int = 200) -> IntArray:
    """Return the renumberings ``(k, n_atoms)`` that preserve a connected graph and its labels, the identity first."""
    skeleton = _skeleton((1 + np.unique(labels, return_inverse=True)[1] % 100).tolist(), pairs)
    identity = tuple(range(len(labels)))
    is_connected = not pieces(pairs, len(labels)).any()
    found = skeleton.GetSubstructMatches(skeleton, uniquify=False, maxMatches=limit) if is_connected else ()
    return np.array([identity, *(match for match in found if match != identity)])


def _skeleton(atomic_numbers: list[int], pairs: IntArray) -> Chem.RWMol:
    """Return the graph as a molecule of RDKit's, with single bonds."""
    skeleton, atoms = Chem.RWMol(), {number: Chem.Atom(number) for number in set(atomic_numbers)}
    for number in atomic_numbers:
        skeleton.AddAtom(atoms[number])
    for a, b in pairs.tolist():
        skeleton.AddBond(a, b, Chem.BondType.SINGLE)
    return skeleton
