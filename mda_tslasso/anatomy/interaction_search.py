"""From a sample of frames to the interactions that are worth measuring in all of them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, product
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from .._arrays import BoolArray, FloatArray, IntArray, for_each
from ..coordinates.coordinate import INTERACTION, Coordinate
from ..coordinates.kinds.distance import Distance
from ..geometry import criteria as criteria
from ..geometry.criteria import CONTACT, STACKING, Criterion, ring_centers
from ..molecule import graph
from ..molecule.base_pairs import is_nucleotide
from ..molecule.composition import Composition, residue_numbers, short_residue_names
from ..molecule.molecule import Molecule
from ..molecule.sites import find_sites
from ..parts.pockets import within_bounds

#: An interaction is a candidate if this share of the sample has it. Within a chain, as many must lack it.
_LEAST_OCCUPANCY = 0.06
#: An interaction within a chain is followed only if its residues are this many Å further apart without it. That leaves
#: out side chains that merely flicker.
_LEAST_OPENING = 1.0
#: Residues must be this far apart along a chain to interact, since neighbours always touch.
_LEAST_SEPARATION = 3
#: The most to measure: between molecules, within chains, and plain contacts for each partner.
_MAX_BETWEEN, _MAX_WITHIN, _MAX_CONTACTS = 300, 60, 5
#: A partner chain's contact is tabulated if it is there in half of the frames, and a ligand's always. At most 300 are.
_LEAST_CHAIN_OCCUPANCY, _MAX_TABULATED = 0.5, 300
#: Near pairs of atoms are looked for in 10 frames, with a margin of 0.5 Å for the frames between those.
_N_FRAMES_SEARCHED, _SEARCH_MARGIN = 10, 0.5
#: A ligand may move about on its host, so all frames of the sample are searched, with this wider margin in Å.
_LIGAND_SEARCH_MARGIN = 2.5
#: A ligand roams if the whole sample has this many times as many near pairs of atoms as its first frame.
_ROAMING_RATIO = 3
#: A contact with this many pairs of atoms is first screened by the distance between its two residues.
_MANY_ATOM_SETS = 60
#: A roaming ligand is measured against its whole host; or, if that takes over 50,000 pairs, within a margin of 6 Å.
_MAX_PAIRS, _ROAMING_SEARCH_MARGIN = 50_000, 6.0
#: Stacking is followed in a strand of under this many atoms, about a dozen nucleotides, which has no other structure.
_MAX_ATOMS_FOR_STACKING = 400


@dataclass(frozen=True, eq=False)
class TrackedInteraction:
    """One kind of interaction between two residues. All atoms are the Universe's."""

    criterion: Criterion
    atom_sets: IntArray  #: (k, m) the atoms of each way to make it
    coordinate: Coordinate  #: the distance from the group of the first residue to that of the second
    molecules: tuple[int, int]  #: of the two residues; between molecules, the partner comes first
    ends: tuple[int, int]  #: an atom of each
    names: tuple[str, str]  #: of the two residues; or of the two atoms, if they are in one residue
    is_notable: bool = True  #: False for the many plain contacts of a partner, which are only tabulated

    def presence(self, x: FloatArray, indices: IntArray) -> BoolArray:
        """Return whether the interaction is there in each of the frames ``x`` of the atoms ``indices``."""
        atom_sets = np.searchsorted(indices, self.atom_sets)
        if self.criterion.kind != CONTACT or len(atom_sets) < _MANY_ATOM_SETS:
            return np.asarray(self.criterion.holds(x, atom_sets).any(axis=1))
        # In most frames the two sides are too far apart for any of their many pairs to touch.
        atoms, places = np.unique(atom_sets, return_inverse=True)
        x, atom_sets = x.take(atoms, axis=1), places.reshape(atom_sets.shape)
        sides = [x.take(np.unique(column), axis=1) for column in atom_sets.T]
        offsets = [side - side[:, :1] for side in sides]
        radii = [np.sqrt(np.einsum("fki,fki->kf", vectors, vectors).max(axis=0)) for vectors in offsets]
        present = np.linalg.norm(sides[0][:, 0] - sides[1][:, 0], axis=1) <= self.criterion.reach + sum(radii)
        if present.any():
            present[present] = self.criterion.holds(x[present], atom_sets).any(axis=1)
        return np.asarray(present)


def atoms_of(links: list[TrackedInteraction]) -> list[int]:
    """Return the atoms that are needed to tell whether these interactions are present."""
    return [atom for tracked in links for atom in tracked.atom_sets.ravel().tolist()]


class _Candidate(NamedTuple):
    criterion: Criterion
    atom_sets: IntArray
    sides: tuple[IntArray, IntArray]  #: the atoms that interact, of each residue
    present: BoolArray
    share: float  #: of the frames that have it

    def joins(self, residues: IntArray) -> tuple[int, ...]:
        """Return the numbers of its two residues, given each atom's."""
        return tuple(residues[side[0]] for side in self.sides)


def find_interactions(
    solute: Molecule, composition: Composition | None, x: FloatArray, *, atomistic: bool
) -> list[TrackedInteraction]:
    """Find the interactions that are worth measuring in every frame.

    ``x`` has some whole frames of the solute. With no ``composition``, only the stacking of bases is looked for.
    """
    molecules = composition.molecules if composition else np.zeros(len(solute), dtype=int)
    # Molecules in a file that names no residues are told apart all the same.
    residues = np.cumsum(np.append(False, (np.diff(residue_numbers(solute)) != 0) | (np.diff(molecules) != 0)))
    backbone = np.full(residues.max() + 1, -1)
    if composition:
        points = np.flatnonzero(composition.points & composition.in_chain)
        backbone[residues[points]] = points
    between, within, of_partners, bases = [], [], [], is_nucleotide(solute)
    for criterion, atom_sets, ends in _atom_sets(solute, composition, x, atomistic):
        first, second = ends[:, 0, 0], ends[:, 1, 0]
        apart = np.abs(residues[first] - residues[second]) >= _LEAST_SEPARATION
        are_bases = bases[first] & bases[second] & (criterion.kind == STACKING) & (residues[first] != residues[second])
        wanted = (molecules[first] != molecules[second]) | apart | are_bases
        wanted &= (molecules[first] >= 0) & (molecules[second] >= 0)
        for candidate in _by_residues(criterion, atom_sets[wanted], ends[wanted], (molecules, residues), x):
            a, b = (side[0] for side in candidate.sides)
            if molecules[a] != molecules[b] and (
                backbone[residues[a]] < 0 or candidate.share >= _LEAST_CHAIN_OCCUPANCY
            ):
                of_partners.append(candidate)
            if candidate.share < _LEAST_OCCUPANCY:
                continue
            if molecules[a] != molecules[b]:
                between.append(candidate)
            elif bases[a] and bases[b] and criterion.kind == STACKING and bases.sum() < _MAX_ATOMS_FOR_STACKING:
                within.append((np.inf, candidate))
            elif _LEAST_OCCUPANCY <= candidate.share <= 1 - _LEAST_OCCUPANCY and min(backbone[residues[[a, b]]]) >= 0:
                gap = _distance_change(x[:, backbone[residues[[a, b]]]], candidate.present, candidate.share)
                within.append((gap, candidate))
    moving = [candidate for gap, candidate in sorted(within, key=lambda pair: -pair[0]) if gap > _LEAST_OPENING]
    chosen = _without_redundant_hydrogen_bonds(
        [*_notable(between, molecules, residues, backbone[residues] >= 0), *moving[:_MAX_WITHIN]], residues
    )
    names = short_residue_names(solute)
    taken = set(map(id, chosen))
    rest = [
        one
        for one in of_partners
        if id(one) not in taken and (one.criterion.kind == CONTACT or 0 < one.share < _LEAST_OCCUPANCY)
    ]
    rest = sorted(rest, key=lambda candidate: -candidate.share)[:_MAX_TABULATED]
    links = [_tracked(solute, candidate, molecules, names) for candidate in [*chosen, *rest]]
    return [*links[: len(chosen)], *(replace(tracked, is_notable=False) for tracked in links[len(chosen) :])]


def interactions_between(
    solute: Molecule, x: FloatArray, first: IntArray, second: IntArray
) -> list[TrackedInteraction]:
    """Return the specific interactions of these frames that join two sets of atoms, which are places in the solute."""
    residues, sides = residue_numbers(solute), np.full(len(solute), -1)
    sides[first], sides[second] = 1, 0
    candidates: list[_Candidate] = []
    for criterion, atom_sets, ends in _specific_atom_sets(solute, x):
        joins = (np.sort(sides[ends].max(axis=2), axis=1) == [0, 1]).all(axis=1)
        # One end of a ring may lie outside its selection, so each end takes the side of any of its atoms.
        owners = sides.copy()
        owners[ends[joins]] = sides[ends[joins]].max(axis=2, keepdims=True)
        candidates += _by_residues(criterion, atom_sets[joins], ends[joins], (owners, residues), x)
    names = short_residue_names(solute)
    return [_tracked(solute, one, sides, names) for one in _without_redundant_hydrogen_bonds(candidates, residues)]


def _atom_sets(
    solute: Molecule, composition: Composition | None, x: FloatArray, atomistic: bool
) -> Iterator[tuple[Criterion, IntArray, IntArray]]:
    """Yield each criterion, with the sets of atoms ``(k, m)`` that come near to meeting it.

    The third item has the atoms ``(k, 2, j)`` at the two ends of each set.
    """
    if atomistic:
        yield from islice(_specific_atom_sets(solute, x), None if composition else 1)
    if not composition:
        return
    some = x[:: -(-len(x) // _N_FRAMES_SEARCHED)]
    criterion = contact_criterion(solute, composition, atomistic=atomistic)
    for number in range(criterion is criteria.ATOM_CONTACTS, composition.n_molecules):
        is_wanted = solute.heavy if criterion is criteria.ATOM_CONTACTS or number else composition.points
        in_molecule = np.flatnonzero(is_wanted & (composition.molecules == number))
        # With no hydrogen bonds to go by, contacts within a chain say what changes.
        reached = composition.molecules < number + (criterion is not criteria.ATOM_CONTACTS)
        others = np.flatnonzero(is_wanted & reached & (composition.molecules >= 0))
        is_ligand = not composition.in_chain[in_molecule].any()
        searched, spare = (x, _LIGAND_SEARCH_MARGIN) if is_ligand else (some[::3], _SEARCH_MARGIN)
        near = _near(searched[:, in_molecule], searched[:, others], criterion.reach + spare)
        if is_ligand and len(near) > _ROAMING_RATIO * len(
            _near(x[:1, in_molecule], x[:1, others], criterion.reach + spare)
        ):
            # Between the frames of the sample it tumbles, so any of its atoms may touch any atom that it passes.
            passed = np.arange(len(others))
            if len(in_molecule) * len(others) > _MAX_PAIRS:
                passed = _near(x[:, in_molecule], x[:, others], criterion.reach + _ROAMING_SEARCH_MARGIN)[:, 1]
            near = np.array(list(product(range(len(in_molecule)), np.unique(passed))))
        atom_sets = graph.canonical(np.column_stack([in_molecule[near[:, 0]], others[near[:, 1]]]))
        yield criterion, atom_sets, atom_sets[..., None]


def _specific_atom_sets(solute: Molecule, x: FloatArray) -> Iterator[tuple[Criterion, IntArray, IntArray]]:
    """Yield what :func:`_atom_sets` does, for every criterion but a plain contact. Stacking comes first."""
    some, sites = x[:: -(-len(x) // _N_FRAMES_SEARCHED)], find_sites(solute, x)

    def paired(criterion: Criterion, first: IntArray, second: IntArray) -> IntArray:
        return _near(some[:, first], some[:, second], criterion.reach + _SEARCH_MARGIN)

    centers = ring_centers(x, sites.rings)
    near = _near(centers, centers, criteria.STACKS.reach)
    stacked = sites.rings[near[near[:, 0] < near[:, 1]]]
    yield criteria.STACKS, stacked.reshape(-1, 12), stacked

    near = paired(criteria.HYDROGEN_BONDS, sites.donors[:, 2], sites.acceptors)
    atom_sets = np.column_stack([sites.donors[near[:, 0]], sites.acceptors[near[:, 1]]])
    yield criteria.HYDROGEN_BONDS, atom_sets, atom_sets[:, [2, 4], None]

    lone_pairs = np.flatnonzero(np.isin(solute.elements, ("N", "O", "S")))
    near = paired(criteria.HALOGEN_BONDS, sites.halogens[:, 1], lone_pairs)
    atom_sets = np.column_stack([sites.halogens[near[:, 0]], lone_pairs[near[:, 1]]])
    yield criteria.HALOGEN_BONDS, atom_sets, atom_sets[:, 1:, None]

    near = _near(centers, x[:, sites.cations], criteria.CATIONS_ON_RINGS.reach)
    rings, cations = sites.rings[near[:, 0]], sites.cations[near[:, 1], None]
    yield criteria.CATIONS_ON_RINGS, np.hstack([rings, cations]), np.stack([rings, cations.repeat(6, 1)], axis=1)

    for criterion, first, second in (
        (criteria.SALT_BRIDGES, sites.cations, sites.anions),
        (criteria.METAL_BONDS, sites.metals, lone_pairs),
    ):
        near = paired(criterion, first, second)
        atom_sets = np.column_stack([first[near[:, 0]], second[near[:, 1]]])
        yield criterion, atom_sets, atom_sets[..., None]


def contact_criterion(solute: Molecule, composition: Composition, *, atomistic: bool) -> Criterion:
    """Return the criterion for a contact that suits this model: of atoms, of beads, or of a trace."""
    in_chain = composition.in_chain & solute.heavy
    if in_chain.any() and composition.points[in_chain].all():
        return criteria.TRACE_CONTACTS
    return criteria.ATOM_CONTACTS if atomistic else criteria.BEAD_CONTACTS


def _near(first: FloatArray, second: FloatArray, reach: float) -> IntArray:
    """Return the pairs of a point of each that are within reach in some frame."""
    if not (first.size and second.size):
        return np.empty((0, 2), dtype=int)
    tree = partial(cKDTree, balanced_tree=False, compact_nodes=False)

    def numbered_pairs(frame: int) -> IntArray:
        ours, theirs = first[frame], second[frame]
        around = np.flatnonzero(within_bounds(theirs, ours, reach))
        near = tree(ours).sparse_distance_matrix(tree(theirs[around]), reach, output_type="ndarray")
        return near["i"] * len(theirs) + around[near["j"]]

    numbers = np.unique(np.concatenate(for_each(numbered_pairs, range(len(first)), length=first.shape[1])))
    return np.column_stack(np.divmod(numbers, second.shape[1]))


def _by_residues(
    criterion: Criterion, atom_sets: IntArray, ends: IntArray, owners: tuple[IntArray, IntArray], x: FloatArray
) -> Iterator[_Candidate]:
    if not len(atom_sets):
        return
    molecules, residues = owners
    first, second = ends[:, 0, 0], ends[:, 1, 0]
    is_reversed = np.where(molecules[first] == molecules[second], first > second, molecules[first] < molecules[second])
    ends = np.where(is_reversed[:, None, None], ends[:, ::-1], ends)
    present = criterion.holds(x, atom_sets)
    counts = present.sum(axis=0)
    groups = graph.members(residues[ends[:, 0, 0]] * len(residues) + residues[ends[:, 1, 0]])
    order, starts = np.concatenate(groups), np.cumsum([0, *map(len, groups)])[:-1]
    is_present = np.logical_or.reduceat(present.T[order], starts)
    is_usual = np.empty(len(atom_sets), dtype=bool)
    is_usual[order] = 2 * counts[order] >= np.repeat(np.maximum.reduceat(counts[order], starts), list(map(len, groups)))
    shares = is_present.mean(axis=1)
    leaders = order[starts]
    is_between = molecules[ends[leaders, 0, 0]] != molecules[ends[leaders, 1, 0]]
    for k in np.flatnonzero((shares >= _LEAST_OCCUPANCY) | (is_between & ((shares > 0) | (criterion.kind == CONTACT)))):
        usual_ends = ends[groups[k][is_usual[groups[k]]]]
        ours, theirs = (np.array(sorted(set(usual_ends[:, side].ravel().tolist()))) for side in (0, 1))
        yield _Candidate(criterion, atom_sets[groups[k]], (ours, theirs), is_present[k], float(shares[k]))


def _distance_change(pair: FloatArray, present: BoolArray, share: float) -> float:
    """Return how much further apart two points are in the frames without an interaction than in those with it.

    The figure is scaled down if either set of frames is small.
    """
    gaps = np.linalg.norm(pair[:, 0] - pair[:, 1], axis=1)
    return float(2 * (gaps @ (share - present)) / (len(gaps) * np.sqrt(share * (1 - share))))


def _notable(
    between: list[_Candidate], molecules: IntArray, residues: IntArray, in_chain: BoolArray
) -> list[_Candidate]:
    """Choose the interactions worth naming: the commonest, and a few close contacts of residues that have no other."""
    between = sorted(between, key=lambda candidate: (-round(10 * candidate.share), -len(candidate.atom_sets)))
    specific = [candidate for candidate in between if candidate.criterion.kind != CONTACT][:_MAX_BETWEEN]
    taken = {candidate.joins(residues) for candidate in specific}
    contacts, touching = list[_Candidate](), defaultdict[int, list[int]](list)
    for candidate in between:
        atom = candidate.sides[0][0]
        so_far = touching[molecules[atom]]
        is_repeat = in_chain[atom] and residues[atom] in so_far  # those of a chain are spread over its residues
        if candidate.criterion.kind != CONTACT or len(so_far) == _MAX_CONTACTS or is_repeat:
            continue
        if candidate.joins(residues) not in taken:
            so_far.append(residues[atom])
            contacts.append(candidate)
    return specific + contacts


def _without_redundant_hydrogen_bonds(candidates: list[_Candidate], residues: IntArray) -> list[_Candidate]:
    """Leave out the hydrogen bonds between residues that have a salt bridge, which says the same."""
    bridges = {
        candidate.joins(residues): candidate.share
        for candidate in candidates
        if candidate.criterion is criteria.SALT_BRIDGES
    }
    return [
        candidate
        for candidate in candidates
        if candidate.criterion is not criteria.HYDROGEN_BONDS
        or candidate.share > bridges.get(candidate.joins(residues), -1) + _LEAST_OCCUPANCY
    ]


def _tracked(solute: Molecule, candidate: _Candidate, molecules: IntArray, names: dict[str, str]) -> TrackedInteraction:
    a, b = (int(side[0]) for side in candidate.sides)
    ends = [names[solute.residues[atom]] for atom in (a, b)]
    if ends[0] == ends[1]:
        ends = [f"{solute.names[atom]}[{solute.indices[atom]}]" for atom in (a, b)]
    atoms = np.concatenate(candidate.sides)
    coordinate = Distance().make(
        solute.indices[atoms].tolist(),
        f"{candidate.criterion.kind} {'–'.join(ends)}",
        sites=tuple(map(len, candidate.sides)),
        masses=tuple(np.where(solute.masses[atoms] > 0, solute.masses[atoms], 1.0).tolist()),
        group=INTERACTION,
    )
    pair = int(solute.indices[a]), int(solute.indices[b])
    owners = int(molecules[a]), int(molecules[b])
    return TrackedInteraction(
        candidate.criterion, solute.indices[candidate.atom_sets], coordinate, owners, pair, (ends[0], ends[1])
    )
