"""Pairs of atoms that are close enough to be bonded."""

import numpy as np
from MDAnalysis.lib.distances import self_capped_distance
from MDAnalysis.lib.mdamath import triclinic_vectors
from scipy.spatial import cKDTree

from ..._arrays import BoolArray, FloatArray, IntArray, for_each
from ...trajectory.boxes import Frames, is_real, link_lengths, minimum_image
from .. import graph

_MIN_BOX = 5.0  # Å; a bond across anything smaller cannot be told from a chance image
_ON_TOP = 0.6  # Å; no two atoms are this close


def contacts(frames: Frames, reach: FloatArray) -> tuple[IntArray, FloatArray]:
    """Return the pairs ``(m, 2)`` within the sum of their ``reach`` in some frame, and their distances ``(n, m)``.

    The distance is infinite in the frames where a pair is out of reach.
    """
    found = for_each(
        lambda k: _in_frame(frames.positions[k].astype(float), frames.boxes[k], reach), range(len(frames.boxes))
    )
    codes, which = np.unique(np.vstack([pairs for pairs, _ in found]) @ [len(reach), 1], return_inverse=True)
    pairs = np.column_stack(np.divmod(codes, len(reach)))
    frame = np.repeat(np.arange(len(found)), [len(lengths) for _, lengths in found])
    distances = np.full((len(found), len(pairs)), np.inf)
    distances[frame, which] = np.concatenate([lengths for _, lengths in found])
    return pairs, distances


def typical_spacing(frames: Frames) -> float:
    """Return the median distance from an atom to its nearest neighbour."""
    x = frames.positions[len(frames.positions) // 2]
    return float(np.median(cKDTree(x).query(x, 2)[0][:, 1]))


def _in_frame(x: FloatArray, box: FloatArray, reach: FloatArray) -> tuple[IntArray, FloatArray]:
    """Find the close pairs of one frame. The box joins only what is apart without it, so a wrong box does no harm."""
    cutoff = max(2 * reach.max(), 0.1)
    pairs = cKDTree(x, balanced_tree=False).query_pairs(cutoff, output_type="ndarray")
    lengths = np.linalg.norm(x[pairs[:, 0]] - x[pairs[:, 1]], axis=1)
    close = lengths < reach[pairs].sum(axis=1)
    pairs, lengths = pairs[close], lengths[close]

    piece = graph.pieces(pairs, len(x))
    if piece.max() > 0 and is_real(box[None])[0] and box[:3].min() > _MIN_BOX:
        across, gaps = _across_box(x, box, cutoff)
        joining = (piece[across[:, 0]] != piece[across[:, 1]]) & (gaps < reach[across].sum(axis=1))
        pairs, lengths = np.vstack([pairs, across[joining]]), np.append(lengths, gaps[joining])
    return pairs, lengths


def _across_box(x: FloatArray, box: FloatArray, cutoff: float) -> tuple[IntArray, FloatArray]:
    """Return the pairs within ``cutoff`` across the box, perhaps with some that need no box, and their distances."""
    if len(x) > 300 and (box[3:] == 90).all():
        edges = box[:3].astype(float)
        # Twice, because the remainder of a tiny negative number rounds to the edge itself.
        wrapped = x % edges % edges
        # Only atoms near a face can have a neighbour beyond it, unless others stick far out of the box.
        depth = np.minimum(x, edges - x).min(axis=1)
        outer = np.flatnonzero(depth < cutoff - min(depth.min(), 0))
        pairs = outer[cKDTree(wrapped[outer], boxsize=edges).query_pairs(cutoff, output_type="ndarray")]
        vectors = minimum_image((x[pairs[:, 0]] - x[pairs[:, 1]])[None], box[None])[0]
        return pairs, np.linalg.norm(vectors, axis=1)
    # Atoms that are less than a box apart along every edge, by more than the cut-off, meet no image.
    inverse = np.linalg.inv(triclinic_vectors(box))
    if (np.ptp(x @ inverse, axis=0) + cutoff * np.linalg.norm(inverse, axis=0) < 1).all():
        return np.empty((0, 2), dtype=int), np.empty(0)
    method = "bruteforce" if len(x) < 1000 else "pkdtree"
    pairs, gaps = self_capped_distance(x.astype(np.float32), cutoff, box=box, method=method)
    return np.sort(pairs.astype(int).reshape(-1, 2), axis=1), gaps


def surroundings(frames: Frames) -> tuple[FloatArray, BoolArray]:
    """Return each atom's distance to its nearest neighbour, and whether it sits where only a hydrogen could."""
    n_atoms = frames.positions.shape[1]
    pairs, distances = contacts(frames, np.full(n_atoms, 1.0))
    nearest = np.full((n_atoms, len(distances)), np.inf)
    for end in pairs.T:
        np.minimum.at(nearest, end, distances.T)

    usual = np.median(distances, axis=0)
    tight = graph.degrees(pairs[usual < 1.25], n_atoms)
    crowd = graph.degrees(pairs[usual < 1.7], n_atoms)
    # Of two atoms this close, the hydrogen is the one with the fewer other neighbours.
    close = pairs[usual < 1.135]
    atom, partner = np.vstack([close, close[:, ::-1]]).T
    outer = (tight[atom] == 1) & ((tight[partner] > 1) | (crowd[partner] > crowd[atom]))
    return np.median(nearest, axis=1), np.isin(np.arange(n_atoms), atom[outer])


def overlapping_sites(frames: Frames, real: BoolArray) -> BoolArray:
    """Mark the sites that stay on top of an atom: Drude particles, lone pairs and charge sites, whatever their names.

    Of two such, the one marked ``real`` is the atom, or else the earlier. Atoms in too large a unit have none.
    """
    n_atoms = len(real)
    none = np.zeros(n_atoms, dtype=bool)
    pairs = cKDTree(frames.positions[0]).query_pairs(_ON_TOP, output_type="ndarray")
    if not 0 < len(pairs) <= 2 * n_atoms:
        return none
    pairs = pairs[link_lengths(frames, pairs).max(axis=0) < _ON_TOP]
    sites = np.where(real[pairs[:, 1]] & ~real[pairs[:, 0]], pairs[:, 0], pairs[:, 1])
    shadow = np.isin(np.arange(n_atoms), sites)
    rest = np.flatnonzero(~shadow)
    if len(rest) < max(3, n_atoms / 3) or not 0.85 < typical_spacing(frames.of_atoms(rest)) < 1.7:
        return none
    return shadow
