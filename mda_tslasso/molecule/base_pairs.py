"""The Watson–Crick and wobble pairs of a nucleic acid, and the stems that they form."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import cKDTree

from .._arrays import BoolArray, FloatArray, IntArray
from . import graph
from .composition import residue_numbers
from .molecule import Molecule

#: Å across the middle hydrogen bond of a pair: under the first it is formed, and over the second open.
PAIRED, OPEN = 3.4, 4.5
#: The cosine between that bond and the way that a base faces. Bases that stack lie side by side, and have about zero.
_FACING = 0.5
#: A pair is counted if it is formed in this share of the frames.
_LASTING = 0.2
#: A stem goes on across a bulge or a mismatch of up to this many bases, and has at least this many pairs.
_LONGEST_BULGE, _LEAST_STEM = 3, 3


def is_nucleotide(solute: Molecule) -> BoolArray:
    """Marks the atoms of residues that have a ribose or a deoxyribose."""
    residues = residue_numbers(solute)
    return np.isin(residues, residues[np.isin(solute.names, ("C1'", "C1*"))])


def base_pairs(solute: Molecule, positions: FloatArray) -> IntArray:
    """The two atoms ``(k, 2)`` of the middle hydrogen bond of each pair, from some whole frames; along the strand."""
    residues, nucleotide = residue_numbers(solute), is_nucleotide(solute)

    def atom_named(name: str) -> IntArray:
        """In each residue; −1 if it has none."""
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
    if np.sum(formed >= _LASTING) < _LEAST_STEM < at_an_end.sum():
        formed = at_an_end.astype(float)
    is_guanine = atom_named("O6")[residues[purines[:, 0]]] >= 0
    formed[np.ix_(~is_guanine, solute.names[pyrimidines[:, 0]] == "O2")] = 0
    rows, columns = linear_sum_assignment(formed, maximize=True)
    best_first = np.argsort(-formed[rows, columns], kind="stable")[: np.sum(formed[rows, columns] >= _LASTING)]
    pairs = np.column_stack([purines[rows, 0], pyrimidines[columns, 0]])[best_first]
    return graph.canonical(pairs[np.unique(residues[pairs[:, 1]], return_index=True)[1]])


def _face_each_other(x: FloatArray, first: IntArray, second: IntArray) -> BoolArray:
    near = cKDTree(x[first[:, 0]]).sparse_distance_matrix(cKDTree(x[second[:, 0]]), PAIRED, output_type="ndarray")
    ours, theirs = first[near["i"]], second[near["j"]]
    across = (x[theirs[:, 0]] - x[ours[:, 0]]) / np.maximum(near["v"], 1e-6)[:, None]
    facing = np.ones(len(near), dtype=bool)
    for edge, sign in ((ours, 1), (theirs, -1)):
        outwards = x[edge[:, 0]] - x[edge[:, 1]]
        facing &= sign * np.sum(outwards * across, axis=1) > _FACING * np.linalg.norm(outwards, axis=1)
    paired = np.zeros((len(first), len(second)), dtype=bool)
    paired[near["i"][facing], near["j"][facing]] = True
    return paired


def stems(pairs: IntArray) -> list[IntArray]:
    """The runs of pairs that stack into one helix, as rows of ``pairs``, which holds the numbers of residues."""
    steps = np.diff(pairs, axis=0) * [1, -1]
    goes_on = ((steps > 0) & (steps <= _LONGEST_BULGE + 1)).all(axis=1)
    runs = np.split(np.arange(len(pairs)), np.flatnonzero(~goes_on) + 1)
    return [run for run in runs if len(run) >= _LEAST_STEM]
