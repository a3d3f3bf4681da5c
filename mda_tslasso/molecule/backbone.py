"""Finding the residues of a chain by its bonds, for those whose names and atoms follow no convention."""

from typing import Any

import numpy as np

from .._arrays import BoolArray, IntArray
from . import graph

#: A residue of a chain has at least four heavy atoms, or else it is a cap. A chain has at least four residues.
_LEAST_ATOMS, _LEAST_RESIDUES = 4, 4


def with_bonded_residues(trace: BoolArray, residues: IntArray, elements: Any, bonds: IntArray) -> BoolArray:
    """Add to ``trace``, which marks an atom of each known residue, one for each other residue of a backbone.

    A backbone is a row of residues, each joined to the next in the file by an amide or a phosphodiester.
    """
    is_known = np.isin(residues, residues[trace])
    crossing = bonds[np.abs(np.diff(residues[bonds]).ravel()) == 1]
    if is_known[crossing].all():
        return trace
    neighbors = graph.neighbors(bonds[(elements[bonds] != "H").all(axis=1)], len(trace))

    def is_on_backbone(atom: int) -> bool:
        """Return whether an atom is near its residue's atom of the trace, and so not in the side chain."""
        around = {atom}
        for _ in range(1 if elements[atom] in ("C", "N") else 3):
            around |= {near for each in around for near in neighbors[each] if residues[near] == residues[atom]}
        return not is_known[atom] or bool(trace[list(around)].any())

    links = [
        pair for pair in crossing.tolist() if _is_link(pair, elements, neighbors) and all(map(is_on_backbone, pair))
    ]
    chains = graph.pieces(residues[np.array(links, dtype=int).reshape(-1, 2)], residues.max() + 1)
    is_long = np.bincount(chains)[chains] >= _LEAST_RESIDUES
    sizes, trace = np.bincount(residues, elements != "H"), trace.copy()
    for atom in sorted((atom for pair in links for atom in pair), key=lambda atom: elements[atom] != "C"):
        own = residues[atom]
        inner = [near for near in neighbors[atom] if residues[near] == own and len(neighbors[near]) > 1]
        if inner and is_long[own] and sizes[own] >= _LEAST_ATOMS and not trace[residues == own].any():
            trace[inner[0]] = True
    return trace


def _is_link(pair: list[int], elements: Any, neighbors: list[list[int]]) -> bool:
    kinds = {str(elements[atom]): atom for atom in pair}
    if set(kinds) == {"C", "N"}:
        return any(elements[near] == "O" and len(neighbors[near]) == 1 for near in neighbors[kinds["C"]])
    return set(kinds) == {"O", "P"}
