"""Helices and strands by DSSP's hydrogen bonds, for many frames at once.

The rules are those of ``MDAnalysis.analysis.dssp``, and a test compares the two. That takes one frame at a time and
builds a table of all pairs of residues, which is too slow for a series (``python -m benchmarks.speed secondary``).
"""

from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from .._arrays import BoolArray, FloatArray, IntArray, blocks, for_each

COIL, HELIX, STRAND = 0, 1, 2
#: Kabsch and Sander's coupling constant, and the energy under which there is a hydrogen bond, in kcal/mol.
_COUPLING, _BONDED = 0.084 * 332, -0.5
_REACH, _NH_LENGTH = 5.0, 1.01  # Å


def dssp(backbone: FloatArray, is_donor: BoolArray) -> IntArray:
    """Return ``COIL``, ``HELIX`` or ``STRAND`` for each residue in each frame.

    ``backbone`` has N, Cα, C and O, shape ``(n_frames, n_residues, 4, 3)``, of all chains together. ``is_donor`` is
    False for prolines and for the first residue of each chain.
    """
    n_frames, n_residues = backbone.shape[:2]
    frames, acceptors, donors = _hydrogen_bonds(backbone, is_donor)
    codes = np.zeros((n_frames, n_residues), np.int8)

    # A bridge is two hydrogen bonds. From either, the other has its donor here and its acceptor at one of three places.
    known = np.sort((frames * n_residues + acceptors) * n_residues + donors)
    for acceptor_shift, donor_shift, first_shift, second_shift in ((0, 2, 1, 0), (0, 0, 0, 0), (-2, 2, 1, -1)):
        other_acceptors, other_donors = donors + acceptor_shift, acceptors + donor_shift
        first, second = acceptors + first_shift, donors + second_shift
        others = (frames * n_residues + other_acceptors) * n_residues + other_donors
        is_bridge = known.take(np.searchsorted(known, others), mode="clip") == others
        is_bridge &= (np.minimum(first, second) > 0) & (np.maximum(first, second) < n_residues - 1)
        codes[frames[is_bridge], first[is_bridge]] = codes[frames[is_bridge], second[is_bridge]] = STRAND

    def helix_starts(length: int) -> BoolArray:
        turns = np.zeros((n_frames, n_residues), dtype=bool)
        turns[frames[donors - acceptors == length], acceptors[donors - acceptors == length]] = True
        return turns & np.roll(turns, 1, axis=1)

    def covered(starts: BoolArray, length: int) -> BoolArray:
        return np.logical_or.reduce([np.roll(starts, shift, axis=1) for shift in range(length)])

    alpha = covered(helix_starts(4), 4)
    is_free = ~(alpha | np.roll(alpha, -1, axis=1))
    codes[alpha | covered(helix_starts(3) & is_free, 3) | covered(helix_starts(5) & is_free, 5)] = HELIX
    return codes


def _hydrogen_bonds(backbone: FloatArray, is_donor: BoolArray) -> tuple[IntArray, IntArray, IntArray]:
    """Return the frame, the residue of the C=O and the residue of the N–H of each backbone hydrogen bond."""
    n, alpha, c, o = np.moveaxis(backbone, 2, 0)
    hydrogens = n + _NH_LENGTH * _unit(_unit(n - np.roll(c, 1, axis=1)) + _unit(n - alpha))
    tree = partial(cKDTree, balanced_tree=False, compact_nodes=False)

    n_residues = backbone.shape[1]

    def near_pairs(block: slice) -> IntArray:
        # The frames are laid side by side, so that one search serves many.
        apart = np.outer(np.arange(len(n[block])), [np.ptp(backbone[block, ..., 0]) + 2 * _REACH, 0, 0])[:, None]
        oxygens, nitrogens = (tree((atoms[block] + apart).reshape(-1, 3)) for atoms in (o, n))
        near = oxygens.sparse_distance_matrix(nitrogens, _REACH, output_type="ndarray")
        return np.array([block.start + near["i"] // n_residues, near["i"] % n_residues, near["j"] % n_residues])

    frames, acceptors, donors = np.hstack(for_each(near_pairs, blocks(len(backbone), n_residues, 2**12)))
    wanted = is_donor[donors] & (np.abs(donors - 1 - acceptors) >= 2) & (acceptors < n_residues - 1)
    frames, acceptors, donors = frames[wanted], acceptors[wanted], donors[wanted]

    c, o = (atoms.reshape(-1, 3).take(frames * n.shape[1] + acceptors, axis=0) for atoms in (c, o))
    n, hydrogens = (atoms.reshape(-1, 3).take(frames * n.shape[1] + donors, axis=0) for atoms in (n, hydrogens))

    def closeness(of_acceptor: FloatArray, of_donor: FloatArray) -> FloatArray:
        vectors = of_acceptor - of_donor
        return 1 / np.sqrt(np.einsum("ij,ij->i", vectors, vectors))

    energies = _COUPLING * (closeness(o, n) + closeness(c, hydrogens) - closeness(o, hydrogens) - closeness(c, n))
    is_bond = energies < _BONDED
    return frames[is_bond], acceptors[is_bond], donors[is_bond]


def _unit(vectors: FloatArray) -> FloatArray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-6)
