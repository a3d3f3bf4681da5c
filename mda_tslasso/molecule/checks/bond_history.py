"""All the frames against the molecule: non-finite positions, overlaps, a wrong box, and bonds that form or break."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..._arrays import BoolArray, FloatArray, IntArray, blocks, for_each
from ...errors import Cure, InputError
from ...trajectory.boxes import Frames, pair_lengths
from ...trajectory.whole import make_whole
from .. import graph
from ..bonding.plausibility import forming_lengths, ideal_lengths, max_bonds
from ..molecule import Molecule
from ..topology.elements import UNKNOWN
from .box_fit import check_box_fit

_BLOCK = 2**18
_MANY_ATOMS = 500
#: New bonds are looked for in as many frames as this many distances allow. Known bonds are measured in every frame.
_PAIR_BUDGET = 10**7
#: With more pairs than this, a neighbour search in each frame is faster than measuring them all.
_MANY_PAIRS = 20_000
#: A bond has broken once it is this much longer than its elements call for, and than it has been; in Å.
_BROKEN_STRETCH = 0.55
#: A bond that is changed in fewer frames than this is a glitch in the file.
_LEAST_FRAMES_CHANGED = 3
#: Atoms are far apart at this many times the length at which their bond counts as broken.
_FAR_APART_RATIO = 3
_SPLIT_CURES = (Cure("give the box with {}", box=...), "make the molecule whole before any fit")


@dataclass(frozen=True)
class BondHistory:
    """What the bonds did over the frames."""

    reactive: IntArray  #: (k, 2) pairs whose bond forms or breaks
    intact: BoolArray  #: for each frame, whether it is free of damage
    damage: str  #: a caution about the other frames
    misfit: str  #: a caution about a box that mends the molecule only roughly


def inspect_frames(molecule: Molecule, frames: Frames, *, is_partial: bool = False) -> BondHistory:
    """Make the frames whole in place, or refuse them. A few atoms of each residue are too ``partial`` to react."""
    n_frames = len(frames.positions)
    for_each(lambda block: check_finite(molecule, frames.at(block)), blocks(n_frames, 3 * len(molecule), _BLOCK))
    some = slice(None, None, -(-n_frames // 2000))
    as_read = frames.positions[some].copy()
    make_whole(frames, molecule.links, molecule.link_lengths)
    misfit = check_box_fit(molecule, as_read, frames.positions[some])

    changing = _changing_pairs(molecule, frames, molecule.links if is_partial else _pairs_to_watch(molecule))
    forming = changing[[b not in molecule.neighbors[a] for a, b in changing.tolist()]]
    pairs = np.vstack([molecule.bonds, forming])
    limits = np.append(molecule.bond_limits, 1.6 * ideal_lengths(molecule.elements, forming))
    broken = np.empty((len(pairs), n_frames), dtype=bool)

    def measure(block: slice) -> None:
        broken[:, block] = pair_lengths(frames.positions[block], pairs) > limits[:, None]

    for_each(measure, blocks(n_frames, 3 * len(molecule), _BLOCK))
    suspects = np.flatnonzero(broken.any(axis=1)).tolist()
    # A bond between beads is a spring, and cannot react.
    are_atoms = (molecule.elements[pairs] != UNKNOWN).all(axis=1) | (limits < 3)
    reacting = [k for k in suspects if are_atoms[k] and _is_reaction(molecule, frames, pairs[k], limits[k], changing)]
    doubtful = np.setdiff1d(suspects, reacting).astype(int)
    _check_leaps(molecule, frames, pairs[doubtful], limits[doubtful])
    damaged = doubtful[doubtful < len(molecule.bonds)]
    sound = [pair for pair in changing.tolist() if pair not in molecule.bonds[damaged].tolist()]
    reactive = graph.canonical(np.array(sound + pairs[reacting].tolist()))
    intact = np.asarray(~broken[damaged].any(axis=0))
    return BondHistory(reactive, intact, _damage(molecule, frames, damaged, broken[damaged]), misfit)


def _cures(frame: int) -> list[Cure]:
    if not frame:
        return [Cure("pass {}", start=1)]
    return [Cure("pass {}", stop=int(frame)), Cure("leave the frame out with {}", frames=...)]


def check_finite(molecule: Molecule, frames: Frames) -> None:
    # Beyond this, single precision cannot resolve a bond, and the simulation has blown up.
    limit = 1e6
    if not (-limit < frames.positions.min() and frames.positions.max() < limit):
        row, atom, axis = np.argwhere(~(np.abs(frames.positions) < limit))[0]
        raise InputError(
            f"Frame {frames.numbers[row]} has a non-finite or huge position ({frames.positions[row, atom, axis]:g}) "
            f"for {molecule.describe(atom)}.",
            *_cures(frames.numbers[row]),
        )


def _pairs_to_watch(molecule: Molecule) -> IntArray:
    # The residues of a long trace neither react nor need to be looked at two by two.
    among = np.arange(len(molecule)) if len(molecule) <= _MANY_ATOMS else np.unique(molecule.bonds)[:_MANY_ATOMS]
    pairs = among[np.transpose(np.triu_indices(len(among), 1))]
    if len(among) < len(molecule):
        return np.vstack([pairs, graph.canonical(molecule.links[~np.isin(molecule.links, among).all(axis=1)])])
    if len(molecule.bonds) < len(molecule) / 4 > 5:
        pairs = graph.canonical(np.vstack([pairs[np.isin(pairs, molecule.bonds).all(axis=1)], molecule.links]))
    return pairs


def _changing_pairs(molecule: Molecule, frames: Frames, pairs: IntArray) -> IntArray:
    """Return those of ``pairs`` that are bonded in some frames and parted in others. Atoms that overlap are refused."""
    n_frames = len(frames.positions)
    rows = np.arange(0, n_frames, -(-n_frames * len(pairs) // _PAIR_BUDGET))
    beads = (molecule.elements[molecule.heavy] == UNKNOWN).all()
    formed = forming_lengths(molecule.elements, pairs) * (not beads)
    # Across an angle or a four-membered ring, atoms are always close.
    adjacency = graph.adjacency(np.vstack([molecule.bonds, molecule.bonds[:, ::-1]]), len(molecule))
    geminal = np.asarray((adjacency @ adjacency)[tuple(pairs.T)]).ravel() > 0
    formed[geminal] -= 0.25

    overlapping = 0.015 * np.median(molecule.link_lengths)
    if len(pairs) > _MANY_PAIRS:
        is_near = _ever_near(frames.positions, rows, pairs, max(formed.max(), overlapping))
        pairs, formed = pairs[is_near], formed[is_near]
    if not len(pairs):
        return pairs
    shortest, longest = _extreme_lengths(frames.positions, rows, pairs)
    if shortest.min() <= overlapping:
        pair = pairs[np.argmin(shortest)]
        number = frames.numbers[rows[np.argmin(pair_lengths(frames.positions[np.ix_(rows, pair)], np.array([[0, 1]])))]]
        a, b = map(molecule.describe, pair)
        raise InputError(f"In frame {number}, {a} and {b} overlap.", *_cures(number))

    parted = np.maximum(ideal_lengths(molecule.elements, pairs), shortest) + _BROKEN_STRETCH
    suspects = np.flatnonzero((shortest < formed) & (longest > parted))
    if not len(suspects):
        return pairs[:0]
    lengths = pair_lengths(frames.positions[rows], pairs[suspects])
    n_formed = np.sum(lengths < formed[suspects, None], axis=1)
    n_parted = np.sum(lengths > parted[suspects, None], axis=1)
    lasting = np.minimum(n_formed, n_parted) >= _LEAST_FRAMES_CHANGED
    # By the usual length while it is formed, since a hydrogen bond too gets as short as a bond now and then.
    usual = [
        np.median(bond_lengths[bond_lengths < formed[k]])
        for k, bond_lengths in zip(suspects[lasting], lengths[lasting], strict=True)
    ]
    return _without_clashes(molecule, pairs[suspects[lasting]], np.array(usual))


def _ever_near(positions: FloatArray, rows: IntArray, pairs: IntArray, reach: float) -> BoolArray:
    """Mark the pairs that come within ``reach`` in one of these frames."""
    atoms = np.flatnonzero(np.bincount(pairs.ravel()))

    def near_pairs(row: int) -> IntArray:
        tree = cKDTree(positions[row].take(atoms, axis=0), balanced_tree=False, compact_nodes=False)
        return atoms[tree.query_pairs(reach, output_type="ndarray")]

    near = for_each(near_pairs, rows)
    as_number = [positions.shape[1], 1]
    return np.isin(np.sort(pairs, axis=1) @ as_number, np.concatenate(near) @ as_number)


def _extreme_lengths(positions: FloatArray, rows: IntArray, pairs: IntArray) -> tuple[FloatArray, FloatArray]:
    """Return the shortest and the longest distance of each pair in these frames."""

    def extremes(block: slice) -> tuple[FloatArray, FloatArray]:
        lengths = pair_lengths(positions[rows[block]], pairs)
        return lengths.min(axis=1), lengths.max(axis=1)

    shortest, longest = zip(*for_each(extremes, blocks(len(rows), 3 * len(pairs), 4 * _BLOCK)), strict=True)
    return np.min(shortest, axis=0), np.max(longest, axis=0)


def _without_clashes(molecule: Molecule, pairs: IntArray, lengths: FloatArray) -> IntArray:
    """Leave out mere collisions. An atom gains a bond only if it has room for one, or loses another."""
    bonded = np.array([b in molecule.neighbors[a] for a, b in pairs.tolist()], dtype=bool)
    loses = np.isin(np.arange(len(molecule)), pairs[bonded])
    has_room = graph.degrees(molecule.bonds, len(molecule)) < max_bonds(molecule.elements)
    stretch = lengths / ideal_lengths(molecule.elements, pairs)
    like_a_bond = (stretch > 0.7) & ((stretch < 1.15) | loses[pairs].any(axis=1))
    return pairs[bonded | (like_a_bond & (loses | has_room)[pairs].all(axis=1))]


def _is_reaction(molecule: Molecule, frames: Frames, pair: IntArray, limit: float, changing: IntArray) -> bool:
    """Return whether a pair that parts beyond ``limit`` is chemistry, and not a glitch or the mark of a missing box."""
    lengths = pair_lengths(frames.positions[:, pair], np.array([[0, 1]]))[0]
    parted, far = lengths > limit, lengths > _FAR_APART_RATIO * limit
    if parted.sum() < _LEAST_FRAMES_CHANGED:
        # A bond that is known to come and go may just pass the limit, as it does across an angle.
        return pair.tolist() in changing.tolist() and not far.any()
    # Atoms that a box parts leap to about its width and stay there. Those that react pass through what lies between.
    if np.mean(far[parted]) < 0.98 or _is_handed_over(molecule, frames.at(np.flatnonzero(far)), pair, changing):
        return True
    n_returns = np.sum(far[:-1] & ~parted[1:])
    return bool(n_returns < _LEAST_FRAMES_CHANGED and np.ptp(np.quantile(lengths[far], [0.1, 0.6])) > limit)


def _is_handed_over(molecule: Molecule, frames: Frames, pair: IntArray, changing: IntArray) -> bool:
    """Return whether the pair's hydrogen, or else one of its atoms, has a new bond in nearly all of these frames."""
    hydrogens = pair[~molecule.heavy[pair]]
    for atom in hydrogens if len(hydrogens) else pair:
        others = changing[(changing == atom).any(axis=1)]
        if not len(hydrogens):
            others = others[[b not in molecule.neighbors[a] for a, b in others.tolist()]]
        bonded = pair_lengths(frames.positions, others) < forming_lengths(molecule.elements, others)[:, None]
        if bonded.any(axis=0).mean() > 0.9:
            return True
    return False


def _check_leaps(molecule: Molecule, frames: Frames, pairs: IntArray, limits: FloatArray) -> None:
    """Refuse bonded atoms that keep leaping apart and back."""
    for pair, limit in zip(pairs, limits, strict=True):
        lengths = pair_lengths(frames.positions[:, pair], np.array([[0, 1]]))[0]
        far = lengths > _FAR_APART_RATIO * limit
        if np.sum(far[:-1] & (lengths[1:] <= limit)) >= _LEAST_FRAMES_CHANGED:
            a, b = map(molecule.describe, pair)
            raise InputError(
                f"The bond between {a} and {b} is broken in frame {frames.numbers[np.argmax(far)]}, and keeps leaping "
                f"to {np.median(lengths[far]):.0f} Å and back. The molecule seems split across a box that is missing "
                "or does not match the positions.",
                *_SPLIT_CURES,
            )


def _damage(molecule: Molecule, frames: Frames, bonds: IntArray, broken: BoolArray) -> str:
    """Return a caution about the ``broken`` frames of these bonds."""
    if not len(bonds):
        return ""
    bad = np.asarray(broken.any(axis=0))
    first = np.argmax(bad)
    a, b = map(molecule.describe, molecule.bonds[bonds[np.argmax(broken[:, first])]])
    return (
        f"The bond between {a} and {b} is broken in frame {frames.numbers[first]}, and some bond is broken "
        f"in {bad.sum():,} of {len(bad):,} frames. That looks like damage, or a molecule split across a missing box, "
        "and not like a reaction."
    )
