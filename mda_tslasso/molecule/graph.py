"""Questions about a graph of bonds, given as pairs of atom numbers."""

from collections import deque

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._arrays import IntArray


def canonical(pairs: IntArray) -> IntArray:
    """Each pair once, in rising order, and none of an atom with itself."""
    pairs = np.sort(np.asarray(pairs, dtype=int).reshape(-1, 2), axis=1)
    return np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)


def within(pairs: IntArray, indices: IntArray) -> IntArray:
    """The pairs among the sorted ``indices``, renumbered as positions in it."""
    return np.searchsorted(indices, pairs[np.isin(pairs, indices).all(axis=1)])


def adjacency(pairs: IntArray, n_atoms: int) -> sparse.csr_matrix:
    return sparse.csr_matrix((np.ones(len(pairs)), tuple(pairs.T)), shape=(n_atoms, n_atoms))


def pieces(pairs: IntArray, n_atoms: int) -> IntArray:
    """The number of each atom's connected piece."""
    return connected_components(adjacency(pairs, n_atoms), directed=False)[1]


def degrees(pairs: IntArray, n_atoms: int) -> IntArray:
    return np.bincount(pairs.ravel(), minlength=n_atoms)


def neighbors(pairs: IntArray, n_atoms: int) -> list[list[int]]:
    around: list[list[int]] = [[] for _ in range(n_atoms)]
    for a, b in pairs.tolist():
        around[a].append(b)
        around[b].append(a)
    return [sorted(atoms) for atoms in around]


def rings(pairs: IntArray, n_atoms: int, largest: int) -> list[tuple[int, ...]]:
    """The smallest ring through each bond, from its lowest atom towards that atom's lower neighbour."""
    around = neighbors(pairs, n_atoms)
    found = set()
    for start, end in pairs.tolist():
        paths: deque[tuple[int, ...]] = deque([(start,)])
        seen = {start}
        while paths:
            path = paths.popleft()
            if len(path) > 1 and end in around[path[-1]]:
                ring = (*path, end)
                ring = ring[ring.index(min(ring)) :] + ring[: ring.index(min(ring))]
                found.add(min(ring, (ring[0], *ring[:0:-1])))
                break
            if len(path) < largest - 1:
                fresh = [atom for atom in around[path[-1]] if atom not in seen and atom != end]
                seen.update(fresh)
                paths.extend((*path, atom) for atom in fresh)
    return sorted(found)
