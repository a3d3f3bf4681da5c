"""Keeping the partners of a complex in the nearest periodic image."""

from collections.abc import Iterable

import numpy as np

from ..molecule.composition import Composition
from ..molecule.molecule import Molecule
from ..trajectory.boxes import Frames, is_real, shortest_image
from .coordinate import BINDING, Coordinate, site_slices


def move_partners_to_nearest_image(
    frames: Frames, atoms: Molecule, composition: Composition, distances: Iterable[Coordinate]
) -> None:
    """Move each partner to the periodic image in which it is nearest its pocket, in place."""
    if not is_real(frames.boxes).any():
        return
    for distance in distances:
        guest, pocket = (
            np.average(frames.positions[:, atoms.places(distance.atoms[site])], axis=1, weights=distance.masses[site])
            for site in site_slices(distance)
        )
        moved = composition.molecules == composition.molecules[atoms.places(distance.atoms[:1])]
        shifts = shortest_image(guest - pocket, frames.boxes) - (guest - pocket)
        rows = np.flatnonzero(np.abs(shifts).max(axis=1) > 1e-3)
        frames.positions[np.ix_(rows, moved)] += shifts[rows, None].astype(np.float32)


def binding_distances(coordinates: Iterable[Coordinate]) -> list[Coordinate]:
    return [c for c in coordinates if c.group == BINDING and c.sites]
