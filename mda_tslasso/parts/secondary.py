"""Helices and strands from the Cα atoms alone, and the names of stretches that have them.

``x`` has shape ``(n_frames, n_residues, 3)``. The ranges of the distances, in Å, cover α and 3₁₀ helices.
"""

import numpy as np
from scipy.spatial import cKDTree

from .._arrays import BoolArray, FloatArray, IntArray
from ..geometry.dssp import COIL, HELIX, STRAND

#: A stretch is named a helix or a strand if over 50% of its residues are that. Under 35%, it is a loop or a tail.
_STRUCTURED_FRACTION, _LOOP_FRACTION = 0.5, 0.35
#: A residue belongs to a helix or a strand if it is in one for this share of the frames.
_LEAST_OCCUPANCY = 0.25
#: One helix or hairpin has at most 40 residues. A fold has at least 12 ordered residues, since fewer occur by chance.
_LONGEST_ELEMENT, _LEAST_FOLD = 40, 12
_PAIRED = 5.8  # Å between the Cα atoms of neighbouring strands


def is_helix(x: FloatArray) -> BoolArray:
    """Mark the residues of every right-handed turn of five."""
    marked = np.zeros(x.shape[:2], dtype=bool)
    if x.shape[1] < 5:
        return marked
    steps = np.diff(x, axis=1)
    right_handed = np.einsum("fij,fij->fi", np.cross(steps[:, :-2], steps[:, 1:-1]), steps[:, 2:]) > 0
    turns = right_handed & _between(_span(x, 3), 4.3, 6.4) & (_span(x, 2)[:, 1:] < 6.1)
    starts = turns[:, :-1] & turns[:, 1:] & _between(_span(x, 4), 5.0, 8.7)
    for offset in (1, 2, 3):
        marked[:, offset : offset + starts.shape[1]] |= starts
    return marked


def strand_pairs(frame: FloatArray) -> IntArray:
    """Return the pairs of residues ``(k, 2)`` that lie side by side in extended stretches, beside another such pair."""
    extended = np.pad(_span(frame[None], 2)[0] > 5.9, 1)
    near = cKDTree(frame).query_pairs(_PAIRED, output_type="ndarray")
    pairs = {(a, b) for a, b in near.tolist() if b - a > 2 and extended[a] and extended[b]}
    ladder = [(a, b) for a, b in pairs if any((a + i, b + j) in pairs for i in (-1, 1) for j in (-1, 1))]
    return np.array(sorted(ladder), dtype=int).reshape(-1, 2)


def secondary_structure(x: FloatArray) -> IntArray:
    """Return ``COIL``, ``HELIX`` or ``STRAND`` for each residue in each frame."""
    codes = np.zeros(x.shape[:2], np.int8)
    for row, frame in zip(codes, x, strict=True):
        row[strand_pairs(frame).ravel()] = STRAND
    codes[is_helix(x)] = HELIX
    return codes


def structure_name(codes: IntArray) -> str:
    """Return the name of a stretch that is mostly one helix, one strand or two strands; otherwise nothing."""
    for code, names in ((HELIX, {1: "helix"}), (STRAND, {1: "strand", 2: "β hairpin"})):
        if np.mean(codes == code) > _STRUCTURED_FRACTION and codes.shape[1] <= _LONGEST_ELEMENT:
            is_in = np.mean(codes == code, axis=0) >= _LEAST_OCCUPANCY
            return names.get(int(np.sum(np.diff(is_in, prepend=False) & is_in)), "")
    return ""


def has_little_structure(codes: IntArray) -> bool:
    """Return whether a stretch may be called a loop or a tail."""
    return bool(np.mean(codes != COIL) < _LOOP_FRACTION)


def fold_name(x: FloatArray, *, strict: bool = False) -> str:
    """Name the fold of most of these frames: "helix", "hairpin", "sheet", "fold", or "" if they have little structure.

    A single frame of a coil has some structure by chance, so pass ``strict`` for one frame.
    """
    codes = secondary_structure(x)
    helix, strand = np.mean(codes == HELIX), np.mean(codes == STRAND)
    if strict and (helix + strand < _STRUCTURED_FRACTION or (helix + strand) * x.shape[1] < _LEAST_FOLD):
        return ""
    if helix * x.shape[1] >= max(2.5, 0.65 * (x.shape[1] - 2)):
        usual = np.mean(codes == HELIX, axis=0) > 0.5
        return "helix" if np.sum(usual[1:] & ~usual[:-1]) == 1 else "fold"
    if strand >= 0.25 and helix < 0.1:
        # The residues that pair in one hairpin all add up to about the same number.
        sums = np.concatenate([strand_pairs(frame).sum(axis=1) for frame in x])
        return "hairpin" if np.mean(np.abs(sums - np.median(sums)) <= 2) > 0.9 else "sheet"
    return "fold" if helix + strand >= 0.25 else ""


def _span(x: FloatArray, steps: int) -> FloatArray:
    return np.linalg.norm(x[:, steps:] - x[:, :-steps], axis=2)


def _between(values: FloatArray, low: float, high: float) -> BoolArray:
    return (values > low) & (values < high)
