"""Which molecules a solute is made of, and which atom stands for each residue of its chains."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from .._arrays import BoolArray, IntArray
from ..trajectory.boxes import Frames, link_lengths
from . import graph
from .molecule import Molecule
from .topology.elements import UNKNOWN
from .topology.selection import ABUNDANT

#: With fewer residues than this, a peptide is a ligand and not a chain.
MIN_CHAIN = 4


@dataclass(frozen=True, eq=False)
class Composition:
    """For each atom of a solute. Chains are numbered before ligands, and the larger before the smaller."""

    molecules: IntArray  #: the number of its molecule; −1 for solvent that the user's selection took in
    points: BoolArray  #: marks what the parts are made of: one atom of each residue of a chain, and other heavy atoms
    in_chain: BoolArray

    @property
    def n_molecules(self) -> int:
        return int(self.molecules.max()) + 1

    def of_atoms(self, atoms: IntArray) -> "Composition":
        return Composition(self.molecules[atoms], self.points[atoms], self.in_chain[atoms])

    def points_of(self, number: int) -> IntArray:
        return np.flatnonzero(self.points & (self.molecules == number))


def compose(solute: Molecule, trace: BoolArray, pieces: IntArray, frames: Frames) -> Composition:
    """``pieces`` numbers the sets of atoms that bonds join, and ``trace`` marks one atom of each polymer residue."""
    residues = residue_numbers(solute)
    backbone = np.flatnonzero(trace)
    molecules = np.full(len(solute), -1)
    chains = _chains(solute, backbone, pieces, frames)
    long_enough = np.bincount(chains)[chains] >= MIN_CHAIN
    backbone, chains = backbone[long_enough], chains[long_enough]
    for shared in (residues, pieces):
        # The rest of each residue, and then the caps, sugars and ligands that are bonded to a chain.
        chain_of = np.full(shared.max() + 1, -1)
        chain_of[shared[backbone]] = chains
        molecules = np.where(molecules < 0, chain_of[shared], molecules)
    in_chain = molecules >= 0

    # Beads may lack the bonds that would hold their residue together.
    others = pieces if (solute.elements[~in_chain] != UNKNOWN).any() else joined_by_residue(pieces, residues)
    molecules = np.where(in_chain, molecules, len(solute) + others)
    points = np.where(in_chain, np.isin(np.arange(len(solute)), backbone), solute.heavy)
    groups = [atoms for atoms in graph.members(molecules) if points[atoms].any()]
    copies = Counter((solute.resnames[atoms[0]], len(atoms)) for atoms in groups)
    most = max(ABUNDANT, len(np.unique(chains)) + 1)
    groups = [a for a in groups if in_chain[a[0]] or copies[solute.resnames[a[0]], len(a)] < most]
    molecules = np.full(len(solute), -1)
    for number, atoms in enumerate(sorted(groups, key=lambda atoms: (not in_chain[atoms[0]], -points[atoms].sum()))):
        molecules[atoms] = number
    return Composition(molecules, points & (molecules >= 0), in_chain)


def with_strands_joined(composition: Composition, pairs: IntArray) -> Composition:
    """Strands that share several base pairs are one molecule."""
    strands, counts = np.unique(composition.molecules[pairs], axis=0, return_counts=True)
    joined = graph.pieces(strands[(counts >= MIN_CHAIN) & (strands >= 0).all(axis=1)], composition.n_molecules)
    return replace(composition, molecules=np.append(joined, -1)[composition.molecules])


def residue_numbers(solute: Molecule) -> IntArray:
    """Each atom's residue, counted along the file."""
    return np.cumsum(np.append(False, (solute.residues[1:] != solute.residues[:-1]) | (np.diff(solute.resids) != 0)))


def chain_ends(solute: Molecule, trace: IntArray) -> BoolArray:
    """Marks the residues of one chain after which others are missing, and its last."""
    steps = np.diff(solute.resids[trace])
    spans = np.linalg.norm(np.diff(solute.positions[trace], axis=0), axis=1)
    return np.append((steps != np.median(steps)) & (spans > 1.3 * np.median(spans)), True)


def _chains(solute: Molecule, backbone: IntArray, pieces: IntArray, frames: Frames) -> IntArray:
    """A chain ends where the file says so, or where the next residue is too far for those between to bridge."""
    if len(backbone) < 2:
        return np.zeros(len(backbone), dtype=int)
    steps = np.diff(solute.resids[backbone])
    spans = np.median(link_lengths(frames, np.column_stack([backbone[:-1], backbone[1:]])), axis=0)
    prefixes = np.char.add(solute.segids[backbone], [chain_name(label) for label in solute.residues[backbone]])
    adjacent = spans < 1.5 * np.median(spans)
    too_far = spans > 1.6 * np.median(spans) * np.maximum(steps / max(np.median(steps), 1), 1)
    unbonded = (np.diff(pieces[backbone]) != 0) & (solute.elements[backbone[1:]] != UNKNOWN)
    unbonded &= np.median(np.bincount(pieces)[pieces[backbone]]) > 20
    breaks = (prefixes[1:] != prefixes[:-1]) | ((steps < 0) & ~adjacent) | too_far | unbonded
    return np.cumsum(np.append(False, breaks))


def chain_name(residue_label: str) -> str:
    """The ``A`` of ``A:GLY7``; empty if the label names no chain."""
    return residue_label.rpartition(":")[0]


def joined_by_residue(pieces: IntArray, residues: IntArray) -> IntArray:
    """The same number for atoms of one piece or of one residue."""
    links = np.column_stack([pieces, pieces.max() + 1 + residues])
    return graph.pieces(links, links.max() + 1)[pieces]


def stretch_label(solute: Molecule, points: IntArray, *, with_chain: bool = True) -> str:
    """Such as ``A:45–55`` or ``6–113+321–351``, for one atom of each of these residues, in order."""
    chains = [chain_name(label) * with_chain for label in solute.residues[points]]
    resids, usual = solute.resids[points], 1 if len(points) < 3 else max(np.median(np.diff(solute.resids[points])), 1)
    cuts = [
        k for k in range(1, len(points)) if chains[k] != chains[k - 1] or not 0 <= resids[k] - resids[k - 1] <= usual
    ]
    words = []
    for start, stop in pairwise([0, *cuts, len(points)]):
        prefix = f"{chains[start]}:" if chains[start] and (not start or chains[start] != chains[start - 1]) else ""
        words.append(f"{prefix}{resids[start]}" + (f"–{resids[stop - 1]}" if stop - start > 1 else ""))
    return "+".join(words if len(words) <= 4 else [*words[:3], "…"])


def side_chain_atoms(solute: Molecule, composition: Composition) -> BoolArray:
    """Marks the atoms of a chain's amino acids that are not of its backbone."""
    residues = residue_numbers(solute)
    stands_for_one = composition.points & composition.in_chain & np.isin(solute.names, ("CA", "BB"))
    return np.isin(residues, residues[stands_for_one]) & ~np.isin(solute.names, ("N", "CA", "C", "BB"))
