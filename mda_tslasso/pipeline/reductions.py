"""Coordinates that are measured while the trajectory is read, on the workers, so that their atoms need not be kept."""

from functools import partial

import numpy as np

from .._arrays import FloatArray, IntArray
from ..coordinates.coordinate import Coordinate
from ..coordinates.dictionary import Dictionary
from ..coordinates.images import move_partners_to_nearest_image
from ..molecule.checks.bond_history import check_finite
from ..molecule.composition import Composition
from ..molecule.molecule import Molecule
from ..molecule.solute import Solute
from ..trajectory.boxes import Frames
from ..trajectory.collector import Reduction
from ..trajectory.whole import make_whole
from . import limits


def torsion_reduction(
    freedoms: list[Coordinate], solute: Solute, n_rows: int
) -> tuple[list[Coordinate], Reduction | None, list[str]]:
    """Return the heavy atoms' coordinates, the reduction that measures them, and a note if they are too many."""
    skeleton = solute.molecule(solute.chemistry.elements != "H")[0]
    heavy = set(skeleton.indices.tolist())
    freedoms = [c for c in freedoms if heavy.issuperset(c.atoms)]
    size = 4 * len(freedoms) * n_rows
    if size > limits.MAX_TABLE_BYTES:
        step = -(-size // limits.MAX_TABLE_BYTES)
        note = f"The motions leave out the torsions, which need {size / 1e9:.1f} GB. A step of {step} has them."
        return [], None, [note]
    measure = partial(_measure, skeleton, None, [], Dictionary(freedoms, skeleton.indices))
    return freedoms, Reduction(skeleton.indices, measure) if freedoms else None, []


def collective_reduction(
    atoms: Molecule,
    composition: Composition,
    distances: list[Coordinate],
    dictionary: Dictionary,
    first: Reduction | None,
) -> Reduction:
    """Return a reduction that measures ``first`` and then the dictionary, with each partner in its nearest image."""
    collective = Reduction(atoms.indices, partial(_measure, atoms, composition, distances, dictionary))
    if first is None:
        return collective
    indices = np.union1d(first.indices, collective.indices)
    return Reduction(indices, partial(_measure_both, indices, first, collective))


def _measure_both(indices: IntArray, first: Reduction, second: Reduction, frames: Frames) -> FloatArray:
    return np.vstack(
        [
            reduction.measure(frames.of_atoms(np.searchsorted(indices, reduction.indices)))
            for reduction in (first, second)
        ]
    )


def _measure(
    atoms: Molecule,
    composition: Composition | None,
    distances: list[Coordinate],
    dictionary: Dictionary,
    frames: Frames,
) -> FloatArray:
    check_finite(atoms, frames)
    make_whole(frames, atoms.links, atoms.link_lengths)
    if composition:
        move_partners_to_nearest_image(frames, atoms, composition, distances)
    return dictionary.table(frames.positions)
