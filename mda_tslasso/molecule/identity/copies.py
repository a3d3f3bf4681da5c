"""Sorting several molecules into kinds, and lining up the copies of one kind atom by atom."""

from collections import defaultdict

import numpy as np
from MDAnalysis import AtomGroup

from ..._arrays import IntArray
from ...errors import Cure, InputError
from ...trajectory.boxes import Frames
from ...trajectory.whole import make_whole
from .. import graph
from ..bonding.bonds import Chemistry
from ..bonding.links import usual_lengths
from ..topology import attributes
from ..topology.elements import UNKNOWN, is_virtual
from ..topology.selection import is_alternate
from .matching import BondGraph, is_stereoisomer, match_atoms

_MAX_LISTED = 8


def kinds_of(atoms: AtomGroup, chemistry: Chemistry, piece: IntArray) -> list[list[IntArray]]:
    """Return the atoms of each piece, gathered by bond graph, largest molecules first."""
    colors = _colors(atoms, chemistry)
    kinds = defaultdict(list)
    for members in graph.members(piece):
        kinds[np.sort(colors[members]).tobytes()].append(members)
    return sorted(kinds.values(), key=lambda copies: -len(copies[0]))


def line_up(
    atoms: AtomGroup, chemistry: Chemistry, frames: Frames, copies: list[IntArray]
) -> tuple[IntArray | None, int]:
    """Return each copy's atoms in the first copy's order, ``(n_copies, n_atoms)``, and the number of stereoisomers.

    The array is None if some copy does not match after all.
    """
    colors, names = _colors(atoms, chemistry), attributes.names(atoms)
    positions = _whole_frame(frames, chemistry.bonds)
    owner, place = np.full((2, len(atoms)), -1)
    for number, members in enumerate(copies):
        owner[members], place[members] = number, np.arange(len(members))
    bonds = chemistry.bonds[owner[chemistry.bonds[:, 0]] >= 0]
    if not len(bonds):
        return None, 0
    own_bonds = graph.members(owner[bonds[:, 0]])

    graphs = [
        BondGraph(colors[members], place[bonds[rows]], names[members], positions[members])
        for members, rows in zip(copies, own_bonds, strict=True)
    ]
    hands = _hands(graphs[0], positions[np.array(copies)])
    known: dict[bytes, tuple[IntArray | None, bool]] = {}
    lined_up, n_isomers = [], 0
    for members, theirs, own_hands in zip(copies, graphs, hands, strict=True):
        # Copies that are listed as the first one is, with the same hands, need one search between them.
        listed_alike = np.array_equal(theirs.bonds, graphs[0].bonds) and np.array_equal(theirs.names, graphs[0].names)
        key = theirs.colors.tobytes() + own_hands.tobytes() if listed_alike else members.tobytes()
        if key not in known:
            match = match_atoms(graphs[0], theirs)
            known[key] = match, match is not None and is_stereoisomer(graphs[0], theirs, match)
        match, isomer = known[key]
        if match is None:
            return None, 0
        lined_up.append(members[match])
        n_isomers += isomer
    return np.array(lined_up), n_isomers


def mixture_error(atoms: AtomGroup, kinds: list[list[IntArray]]) -> InputError:
    """Return the error for a mixture, which lists each kind of molecule with a selection to paste."""
    resnames = attributes.texts(atoms, "resnames")
    cures = []
    for copies in kinds[:_MAX_LISTED]:
        name = "...".join(dict.fromkeys(resnames[copies[0][[0, -1]]]))
        what = f"{len(copies):,} × {name or 'a molecule'} of {len(copies[0]):,} atoms"
        selection = _selection_string(atoms[np.sort(np.concatenate(copies))])
        cures.append(Cure("pass {} for " + what.replace("{", "{{").replace("}", "}}"), select=selection))
    return InputError(
        f"The atoms form {sum(map(len, kinds)):,} separate molecules, which are not copies of one.",
        *cures,
        Cure("give {} or {} if they are parts of one that is split or lacks bonds", box=..., bonds=...),
    )


def _colors(atoms: AtomGroup, chemistry: Chemistry) -> IntArray:
    labels = attributes.texts(atoms, "types") if hasattr(atoms, "types") else attributes.names(atoms)
    return graph.colors(np.where(chemistry.elements == UNKNOWN, labels, chemistry.elements), chemistry.bonds)


def _whole_frame(frames: Frames, bonds: IntArray) -> np.ndarray:
    """Return the first frame with every molecule whole, wherever that puts it."""
    n_atoms = frames.positions.shape[1]
    roots = np.unique(graph.pieces(bonds, n_atoms), return_index=True)[1]
    links = graph.breadth_first_tree(np.vstack([bonds, np.column_stack([roots[:-1], roots[1:]])]), n_atoms)
    first = frames.at(np.arange(1))
    make_whole(first, links, usual_lengths(frames, links))
    return first.positions[0]


def _hands(first: BondGraph, positions: np.ndarray) -> np.ndarray:
    """Return the hand of each centre with three or more bonds, in copies that list their atoms as the first does."""
    corners = np.array([[atom, *around[:3]] for atom, around in enumerate(first.around) if len(around) > 2], dtype=int)
    corners = corners.reshape(-1, 4)
    arms = positions[:, corners[:, 1:]] - positions[:, corners[:, :1]]
    return np.round(np.linalg.det(arms / np.linalg.norm(arms, axis=3, keepdims=True)) * 1.1).astype(int)


def _selection_string(atoms: AtomGroup) -> str:
    """Return a selection for these atoms.

    It may take in virtual sites and alternate locations, which are left out again.
    """
    around = atoms.residues.atoms
    return attributes.selection_string(atoms | around[is_virtual(around) | is_alternate(around)])
