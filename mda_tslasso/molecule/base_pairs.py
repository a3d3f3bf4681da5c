"""The base pairs of a nucleic acid, and the stems that they form."""

from collections import Counter, defaultdict
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import cKDTree

from .._arrays import BoolArray, FloatArray, IntArray
from . import graph
from .composition import residue_numbers
from .molecule import Molecule

#: A base pair is formed while its middle hydrogen bond is under 3.4 Å, and open beyond 4.5 Å.
PAIRED, OPEN = 3.4, 4.5
#: The cosine between that bond and the way that a base faces. Bases that stack lie side by side, and have about zero.
_LEAST_FACING_COSINE = 0.5
#: A pair is counted if it is formed in this share of the frames.
_LEAST_OCCUPANCY = 0.2
#: A pair that is not Watson–Crick must be formed in half of the frames, with its hydrogen bonds within 1.8 Å of the
#: plane of each base.
_LEAST_OTHER_OCCUPANCY, _MAX_OUT_OF_PLANE = 0.5, 1.8
#: A stem goes on across a bulge or a mismatch of up to this many bases, and has at least this many pairs.
_LONGEST_BULGE, _LEAST_STEM = 3, 3


def is_nucleotide(solute: Molecule) -> BoolArray:
    """Mark the atoms of residues that have a ribose or a deoxyribose."""
    residues = residue_numbers(solute)
    return np.isin(residues, residues[np.isin(solute.names, ("C1'", "C1*"))])


def base_pairs(solute: Molecule, positions: FloatArray) -> tuple[IntArray, IntArray]:
    """Return the two atoms ``(k, 2)`` of one hydrogen bond of each pair, from some whole frames; along the strand.

    The second array has those of another bond of each pair that also pairs another way, as by its Hoogsteen edge.
    """
    residues, usual = residue_numbers(solute), _watson_crick(solute, positions)
    is_taken = np.isin(residues, residues[usual])
    known = {tuple(residues[pair].tolist()): pair for pair in usual}
    further, other_ways = [], []
    for bases, bonds_in_frames in _edge_to_edge(solute, positions).items():
        if bases in known:
            gaps = np.linalg.norm(np.subtract(*positions[:, known[bases]].swapaxes(0, 1)), axis=1)
            bonds_in_frames = {frame: bonds for frame, bonds in bonds_in_frames.items() if gaps[frame] > OPEN}
        counts = Counter(bond for bonds in bonds_in_frames.values() for bond in bonds)
        if counts and bases in known:
            other_ways.append(counts.most_common(1)[0][0])
        elif (
            len(bonds_in_frames) >= _LEAST_OTHER_OCCUPANCY * len(positions)
            and not is_taken[list(next(iter(counts)))].any()
        ):
            further.append(counts.most_common(1)[0][0])
    as_array = partial(np.array, dtype=int)
    return graph.canonical(np.vstack([usual, as_array(further).reshape(-1, 2)])), as_array(other_ways).reshape(-1, 2)


def _edge_to_edge(solute: Molecule, positions: FloatArray) -> dict[tuple[int, ...], dict[int, list[tuple[int, int]]]]:
    """Find the hydrogen bonds between bases that have at least two, in their own planes.

    They are indexed by the two residues, and then by frame.
    """
    residues, found = residue_numbers(solute), defaultdict[tuple[int, ...], dict[int, list[tuple[int, int]]]](dict)
    in_sugar = np.char.endswith(solute.names, "'") | np.char.endswith(solute.names, "*")
    in_base = is_nucleotide(solute) & solute.heavy & ~in_sugar & (np.char.find(solute.names, "P") < 0)
    polar = np.flatnonzero(in_base & np.isin(solute.elements, ("N", "O")))
    if not len(polar):
        return found
    normals = np.zeros((len(positions), residues.max() + 1, 3))
    for base in graph.members(np.where(in_base, residues, -1)):
        if in_base[base[0]]:
            x = positions[:, base] - positions[:, base].mean(axis=1, keepdims=True)
            normals[:, residues[base[0]]] = np.linalg.eigh(x.swapaxes(1, 2) @ x)[1][..., 0]
    for frame, x in enumerate(positions):
        pairs = polar[cKDTree(x[polar]).query_pairs(PAIRED, output_type="ndarray")]
        pairs = pairs[(np.diff(residues[pairs]).ravel() != 0) & (solute.elements[pairs] == "N").any(axis=1)]
        vectors = x[pairs[:, 1]] - x[pairs[:, 0]]
        rises = np.einsum("kj,kij->ki", vectors, normals[frame, residues[pairs]])
        in_plane = np.flatnonzero(np.abs(rises).max(axis=1, initial=0) < _MAX_OUT_OF_PLANE)
        shortest_first = pairs[in_plane[np.argsort(np.linalg.norm(vectors[in_plane], axis=1), kind="stable")]]
        bonds = defaultdict[tuple[int, ...], list[tuple[int, int]]](list)
        for (first, second), bases in zip(shortest_first.tolist(), residues[shortest_first].tolist(), strict=True):
            bonds[tuple(bases)].append((first, second))
        for bases, own in bonds.items():
            if min(len(set(ends)) for ends in zip(*own, strict=True)) >= 2:
                found[bases][frame] = own
    return found


def _watson_crick(solute: Molecule, positions: FloatArray) -> IntArray:
    """Return the middle hydrogen bond of each Watson–Crick or wobble pair."""
    residues, nucleotide = residue_numbers(solute), is_nucleotide(solute)

    def atom_named(name: str) -> IntArray:
        """Return the atom of this name in each residue; −1 where there is none."""
        found, atoms = np.full(residues.max() + 1, -1), np.flatnonzero(nucleotide & (solute.names == name))
        found[residues[atoms]] = atoms
        return found

    is_purine = atom_named("N9") >= 0
    # Each edge is an atom, and one behind it that shows the way it faces.
    purines = np.column_stack([atom_named("N1"), atom_named("C4")])[is_purine]
    usual = np.column_stack([atom_named("N3"), atom_named("C6")])[~is_purine]
    wobbling = np.column_stack([atom_named("O2"), atom_named("C2")])[atom_named("O4") >= 0]
    purines, pyrimidines = (bases[(bases >= 0).all(axis=1)] for bases in (purines, np.vstack([usual, wobbling])))
    if not (len(purines) and len(pyrimidines)):
        return np.empty((0, 2), dtype=int)
    in_frames = [_face_each_other(x, purines, pyrimidines) for x in positions]
    formed, at_an_end = np.mean(in_frames, axis=0), max(in_frames[0], in_frames[-1], key=np.count_nonzero)
    # A stem that melts early, or forms late, is what the run is about.
    if np.sum(formed >= _LEAST_OCCUPANCY) < _LEAST_STEM < at_an_end.sum():
        formed = at_an_end.astype(float)
    is_guanine = atom_named("O6")[residues[purines[:, 0]]] >= 0
    formed[np.ix_(~is_guanine, solute.names[pyrimidines[:, 0]] == "O2")] = 0
    rows, columns = linear_sum_assignment(formed, maximize=True)
    best_first = np.argsort(-formed[rows, columns], kind="stable")[: np.sum(formed[rows, columns] >= _LEAST_OCCUPANCY)]
    pairs = np.column_stack([purines[rows, 0], pyrimidines[columns, 0]])[best_first]
    return graph.canonical(pairs[np.unique(residues[pairs[:, 1]], return_index=True)[1]])


def _face_each_other(x: FloatArray, first: IntArray, second: IntArray) -> BoolArray:
    near = cKDTree(x[first[:, 0]]).sparse_distance_matrix(cKDTree(x[second[:, 0]]), PAIRED, output_type="ndarray")
    ours, theirs = first[near["i"]], second[near["j"]]
    across = (x[theirs[:, 0]] - x[ours[:, 0]]) / np.maximum(near["v"], 1e-6)[:, None]
    facing = np.ones(len(near), dtype=bool)
    for edge, sign in ((ours, 1), (theirs, -1)):
        outwards = x[edge[:, 0]] - x[edge[:, 1]]
        facing &= sign * np.sum(outwards * across, axis=1) > _LEAST_FACING_COSINE * np.linalg.norm(outwards, axis=1)
    paired = np.zeros((len(first), len(second)), dtype=bool)
    paired[near["i"][facing], near["j"][facing]] = True
    return paired


def stems(pairs: IntArray) -> list[IntArray]:
    """Return the runs of pairs that stack into one helix, as rows of ``pairs``, which holds the numbers of residues."""
    steps = np.diff(pairs, axis=0) * [1, -1]
    goes_on = ((steps > 0) & (steps <= _LONGEST_BULGE + 1)).all(axis=1)
    runs = np.split(np.arange(len(pairs)), np.flatnonzero(~goes_on) + 1)
    return [run for run in runs if len(run) >= _LEAST_STEM]
