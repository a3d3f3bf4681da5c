"""Which molecules a solute is made of, and which atom stands for each residue of its chains."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.spatial import cKDTree

from .._arrays import BoolArray, FloatArray, IntArray
from ..trajectory.boxes import Frames, link_lengths
from . import graph
from .molecule import Molecule
from .topology.elements import NONMETALS, UNKNOWN, is_polymer_name
from .topology.selection import ABUNDANT, MAX_COPIES

#: With fewer residues than this, a peptide is a ligand and not a chain.
MIN_CHAIN = 4
#: A label lists at most this many stretches, to stay readable.
_MAX_STRETCHES_NAMED = 2
#: The names of the atom or bead that stands for an amino acid.
PROTEIN_POINTS = ("CA", "BB")
#: Residues touch if the points that stand for them are within this many Å.
RESIDUE_REACH = 8.0
#: A capping group has at most this many heavy atoms; and in a glycan more than this share of them are oxygen.
_LARGEST_CAP, _OXYGEN_IN_SUGARS = 5, 0.3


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


def find_composition(solute: Molecule, trace: BoolArray, pieces: IntArray, frames: Frames) -> Composition:
    """Sort the atoms of the solute into chains, ligands and solvent.

    ``pieces`` numbers the sets of atoms that bonds join, and ``trace`` marks one atom of each polymer residue. A
    molecule with very many copies, and more than there are chains, is taken for solvent.
    """
    residues = residue_numbers(solute)
    backbone = np.flatnonzero(trace)
    molecules = np.full(len(solute), -1)
    chains = _chains(solute, backbone, pieces, frames)
    long_enough = np.bincount(chains)[chains] >= MIN_CHAIN
    backbone, chains = backbone[long_enough], chains[long_enough]
    pieces = _with_ligands_cut_off(solute, pieces, np.isin(residues, residues[backbone]))
    for shared in (residues, pieces):
        # The rest of each residue, and then the caps and sugars that are bonded to a chain.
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
    most = max(MAX_COPIES + 1 if len(chains) else ABUNDANT, len(np.unique(chains)) + 1)
    groups = [a for a in groups if in_chain[a[0]] or copies[solute.resnames[a[0]], len(a)] < most]
    is_protein = points & in_chain & np.isin(solute.names, PROTEIN_POINTS)
    # Where there is no chain, a piece of a protein is the host of whatever else there is.
    is_protein |= is_polymer_name(solute.resnames) & (not len(chains))
    groups.sort(key=lambda atoms: (not in_chain[atoms[0]], not is_protein[atoms].any(), -points[atoms].sum()))
    molecules = np.full(len(solute), -1)
    for number, atoms in enumerate(groups):
        molecules[atoms] = number
    return Composition(molecules, points & (molecules >= 0), in_chain)


def _with_ligands_cut_off(solute: Molecule, pieces: IntArray, in_polymer: BoolArray) -> IntArray:
    """Give a piece of its own to each metal, cofactor or drug that is bonded to a chain. Caps and glycans get none."""
    pieces, is_metal = pieces.copy(), ~np.isin(solute.elements, NONMETALS)
    attached = ~in_polymer & np.isin(pieces, pieces[in_polymer])
    piece_of = graph.pieces(solute.bonds[attached[solute.bonds].all(axis=1)], len(solute))
    for number in np.unique(piece_of[attached]):
        atoms = piece_of == number
        elements = solute.elements[atoms & solute.heavy]
        is_glycan = np.mean(elements == "O") > _OXYGEN_IN_SUGARS and "P" not in elements if len(elements) else False
        if is_metal[atoms].any() or (len(elements) > _LARGEST_CAP and not is_glycan):
            pieces[atoms] = pieces.max() + 1
    return pieces


def in_order_of_contact(composition: Composition, frame: FloatArray) -> Composition:
    """Renumber the chains so that each touches an earlier one, if it touches any. That one is then its host."""
    waiting = np.unique(composition.molecules[composition.in_chain & composition.points]).tolist()
    trees = {number: cKDTree(frame[composition.points_of(number)]) for number in waiting}
    placed, touching = list[int](), set[int]()
    while waiting:
        placed.append(next((number for number in waiting if number in touching), waiting[0]))
        waiting.remove(placed[-1])
        touching |= {k for k in waiting if trees[k].count_neighbors(trees[placed[-1]], RESIDUE_REACH)}
    numbers = np.append(np.arange(composition.n_molecules), -1)
    numbers[placed] = np.arange(len(placed))
    return replace(composition, molecules=numbers[composition.molecules])


def with_strands_joined(composition: Composition, pairs: IntArray) -> Composition:
    """Join strands that share several base pairs into one molecule."""
    strands, counts = np.unique(composition.molecules[pairs], axis=0, return_counts=True)
    joined = graph.pieces(strands[(counts >= MIN_CHAIN) & (strands >= 0).all(axis=1)], composition.n_molecules)
    return replace(composition, molecules=np.append(joined, -1)[composition.molecules])


def residue_numbers(solute: Molecule) -> IntArray:
    """Return each atom's residue, counted along the file."""
    return np.cumsum(np.append(False, (solute.residues[1:] != solute.residues[:-1]) | (np.diff(solute.resids) != 0)))


def chain_ends(solute: Molecule, trace: IntArray, pieces: IntArray) -> BoolArray:
    """Mark the residues of one chain after which others are missing, and its last.

    ``pieces`` has the same number for atoms that bonds join. It says nothing of a model that lacks those bonds.
    """
    steps = np.diff(solute.resids[trace])
    spans = np.linalg.norm(np.diff(solute.positions[trace], axis=0), axis=1)
    chains = np.array([chain_name(label) for label in solute.residues[trace]])
    is_gap = (steps != np.median(steps)) & (spans > 1.3 * np.median(spans))
    is_unbonded = np.diff(pieces[trace]) != 0
    is_gap |= is_unbonded & (is_unbonded.mean() < 0.5 if len(is_unbonded) else False)
    return np.append(is_gap | (chains[1:] != chains[:-1]), True)


def _chains(solute: Molecule, backbone: IntArray, pieces: IntArray, frames: Frames) -> IntArray:
    """Number the chains. One ends where the file says so, or at a gap too wide for the missing residues to bridge."""
    if len(backbone) < 2:
        return np.zeros(len(backbone), dtype=int)
    steps = np.diff(solute.resids[backbone])
    spans = np.median(link_lengths(frames, np.column_stack([backbone[:-1], backbone[1:]])), axis=0)
    prefixes = np.char.add(solute.segids[backbone], [chain_name(label) for label in solute.residues[backbone]])
    # Nucleotides lie further apart than amino acids.
    is_protein = np.isin(solute.names[backbone[1:]], PROTEIN_POINTS)
    usual = np.where(
        is_protein, *(np.median(spans[of_kind] if of_kind.any() else spans) for of_kind in (is_protein, ~is_protein))
    )
    adjacent = spans < 1.5 * usual
    too_far = spans > 1.6 * usual * np.maximum(steps / max(np.median(steps), 1), 1)
    unbonded = (np.diff(pieces[backbone]) != 0) & (solute.elements[backbone[1:]] != UNKNOWN)
    unbonded &= np.median(np.bincount(pieces)[pieces[backbone]]) > 20
    breaks = (prefixes[1:] != prefixes[:-1]) | ((steps < 0) & ~adjacent) | too_far | unbonded
    return np.cumsum(np.append(False, breaks))


def chain_name(residue_label: str) -> str:
    """Return the chain of a residue's label, such as the ``A`` of ``A:GLY7``; empty if it names none."""
    return residue_label.rpartition(":")[0]


def short_residue_names(solute: Molecule) -> dict[str, str]:
    """Map the label of each residue, in order, to its name without the chain where that leaves no doubt."""
    bare = {label: label.rpartition(":")[2] for label in solute.residues.tolist()}
    uses = Counter(bare.values())
    return {label: name if uses[name] == 1 else label for label, name in bare.items()}


def joined_by_residue(pieces: IntArray, residues: IntArray) -> IntArray:
    """Number the atoms so that those of one bonded piece, or of one residue, share a number."""
    links = np.column_stack([pieces, pieces.max() + 1 + residues])
    return graph.pieces(links, links.max() + 1)[pieces]


def stretch_label(solute: Molecule, points: IntArray, *, with_chain: bool = True) -> str:
    """Name a stretch as in ``A:45–55`` or ``6–113+321–351``, given one atom of each of its residues in order."""
    chains = [chain_name(label) * with_chain for label in solute.residues[points]]
    resids = solute.resids[points]
    usual = 1 if len(points) < 3 else max(np.median(np.diff(solute.resids[points])), 1)
    cuts = [
        k for k in range(1, len(points)) if chains[k] != chains[k - 1] or not 0 <= resids[k] - resids[k - 1] <= usual
    ]
    stretches = list(pairwise([0, *cuts, len(points)]))
    named = sorted(sorted(stretches, key=lambda ends: ends[0] - ends[1])[:_MAX_STRETCHES_NAMED])
    words, chain = [], ""
    for start, stop in named:
        ends = list(dict.fromkeys(_number(solute, points[k]) for k in (start, stop - 1)))
        prefix, chain = f"{chains[start]}:" if chains[start] not in ("", chain) else "", chains[start]
        words.append(prefix + (" to " if resids[start] < 0 else "–").join(ends))
    return "+".join(words + (["…"] if len(named) < len(stretches) else []))


def _number(solute: Molecule, atom: int) -> str:
    """Return the number of an atom's residue, with its insertion code."""
    number = str(solute.resids[atom])
    label = solute.residues[atom].partition("[")[0]
    return number + label[-1] * (label[:-1].endswith(number) and label[-1].isalpha()) if label else number


def point_name(solute: Molecule, points: IntArray) -> str:
    """Return the name of the atoms that stand for a chain's residues, such as ``Cα``. Empty if they differ."""
    names = dict.fromkeys(solute.names[points].tolist())
    usual = {"CA": "Cα", "BB": "BB", "BB1": "BB1", "C4'": "C4′", "C4*": "C4′", "P": "P"}
    return "/".join(dict.fromkeys(usual[name] for name in names)) if set(names) <= set(usual) else ""


def side_chain_atoms(solute: Molecule, composition: Composition) -> BoolArray:
    """Mark the atoms of a chain's amino acids that are not of its backbone."""
    residues = residue_numbers(solute)
    stands_for_one = composition.points & composition.in_chain & np.isin(solute.names, PROTEIN_POINTS)
    return np.isin(residues, residues[stands_for_one]) & ~np.isin(solute.names, ("N", "CA", "C", "BB"))
