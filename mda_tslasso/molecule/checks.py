"""Faults in the frames: non-finite positions, overlaps, broken bonds and repeats."""

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray, blocks
from ..errors import Cure, InputError
from ..trajectory.boxes import Frames
from ..trajectory.whole import make_whole
from .molecule import Molecule

_BLOCK = 2**18


def clean(molecule: Molecule, frames: Frames) -> tuple[BoolArray, list[str]]:
    """Make the frames whole in place, or refuse them. Returns which have all bonds intact, and cautions."""
    for block in blocks(len(frames.positions), 3 * len(molecule), _BLOCK):
        _check_finite(molecule, frames.at(block))
    make_whole(frames, molecule.links, molecule.link_lengths)

    broken = np.empty((len(frames.positions), len(molecule.bonds)), dtype=bool)
    far = np.empty(len(frames.positions), dtype=bool)
    for block in blocks(len(frames.positions), 3 * len(molecule), _BLOCK):
        x = np.ascontiguousarray(frames.positions[block].transpose(1, 2, 0))
        _check_apart(molecule, x, frames.numbers[block])
        lengths = np.sqrt(_squares(x[molecule.bonds[:, 0]] - x[molecule.bonds[:, 1]])).T
        broken[block] = lengths > molecule.bond_limits
        far[block] = (lengths > 3 * molecule.bond_limits).any(axis=1)
    intact: BoolArray = ~np.asarray(broken.any(axis=1))
    if intact.all():
        return intact, []

    first = np.argmax(~intact)
    a, b = (molecule.describe(atom) for atom in molecule.bonds[np.argmax(broken[first])])
    fact = (
        f"The bond between {a} and {b} is broken in frame {frames.numbers[first]}, and some bond is broken "
        f"in {np.sum(~intact):,} of {len(intact):,} frames."
    )
    # A reaction does not carry atoms far away and back from one frame to the next, again and again.
    if np.sum(far[:-1] & intact[1:]) >= 3:
        raise InputError(
            f"{fact} The molecule seems split across a box that is missing or does not match the positions. "
            "Supply the box, and make the molecule whole before any fit."
        )
    return intact, [f"{fact} Either a reaction took place, or the molecule is split across a missing box."]


def first_copies(positions: FloatArray, order: IntArray) -> IntArray:
    """For each frame, the earliest in ``order`` that has exactly the same positions."""
    words = np.ascontiguousarray(positions).reshape(len(positions), -1).view(np.uint32)
    mix = np.random.default_rng(0).integers(2**63, size=words.shape[1], dtype=np.uint64) * np.uint64(2) + np.uint64(1)
    digests = np.concatenate([words[block].astype(np.uint64) @ mix for block in blocks(len(words), len(mix), _BLOCK)])
    distinct, firsts = np.unique(digests[order], return_index=True)
    return order[firsts][np.searchsorted(distinct, digests)]


def _squares(vectors: FloatArray) -> FloatArray:
    return np.einsum("ikn,ikn->in", vectors, vectors)


def _cures(frame: int) -> list[Cure]:
    if not frame:
        return [Cure("pass {}", start=1)]
    return [Cure("pass {}", stop=int(frame)), Cure("leave the frame out with {}", frames=...)]


def _check_finite(molecule: Molecule, frames: Frames) -> None:
    # Beyond this, single precision cannot resolve a bond, and the simulation has blown up.
    sound = np.abs(frames.positions) < 1e6
    if not sound.all():
        row, atom, axis = np.argwhere(~sound)[0]
        raise InputError(
            f"Frame {frames.numbers[row]} has a non-finite or huge position ({frames.positions[row, atom, axis]:g}) "
            f"for {molecule.describe(atom)}.",
            *_cures(frames.numbers[row]),
        )


def _check_apart(molecule: Molecule, x: FloatArray, numbers: IntArray) -> None:
    """``x`` has shape ``(n_atoms, 3, n_frames)``."""
    limit = (0.015 * np.median(molecule.link_lengths)) ** 2
    overlaps = []
    for atom in range(len(x) - 1):
        close = _squares(x[atom + 1 :] - x[atom]) <= limit
        if close.any():
            row, other = np.argwhere(close.T)[0]
            overlaps.append((row, atom, atom + 1 + other))
    if overlaps:
        row, a, b = min(overlaps)
        raise InputError(
            f"In frame {numbers[row]}, {molecule.describe(a)} and {molecule.describe(b)} overlap.",
            *_cures(numbers[row]),
        )
