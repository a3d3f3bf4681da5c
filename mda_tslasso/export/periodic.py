"""Coordinates between molecules. An engine keeps each molecule whole, and puts it in whichever image it likes."""

import numpy as np

from .._arrays import IntArray
from ..coordinates.coordinate import ANGSTROM, BINDING, Coordinate, site_slices
from ..coordinates.images import binding_distances
from ..coordinates.kinds import kind_of
from ..coordinates.kinds.primitives import SwitchedPairs, Terms
from ..molecule.base_pairs import is_nucleotide
from ..molecule.composition import chain_name
from ..records.lookup import values_of
from ..records.record import Record


def _molecules(record: Record, coordinate: Coordinate) -> IntArray:
    """Number the atoms of a coordinate by the molecule that an engine has them in.

    A duplex is two molecules to an engine.
    """
    solute, places = record.solute, record.solute.places(coordinate.atoms)
    if record.composition is None:
        return np.zeros(len(places), dtype=int)
    numbers = record.composition.molecules[places]
    if (in_strand := is_nucleotide(solute)[places]).any():
        chains = np.unique([chain_name(label) for label in solute.residues[places]], return_inverse=True)[1]
        strands = chains if chains.any() else solute.pieces[places]
        numbers = numbers + in_strand * (strands + 1) * (record.composition.n_molecules + 1)
    return numbers


def is_between_molecules(record: Record, coordinate: Coordinate) -> bool:
    return len(set(_molecules(record, coordinate).tolist())) > 1


def has_nearest_image(record: Record, coordinate: Coordinate) -> bool:
    """Return whether an engine gets our value by taking every vector between its points by the shortest way."""
    primitive, molecules = kind_of(coordinate).primitive(coordinate), _molecules(record, coordinate)
    if isinstance(primitive, SwitchedPairs):
        return True
    if not isinstance(primitive, Terms) or any(np.ptp(molecules[site]) for site in site_slices(coordinate)):
        return False
    if record.is_box_skewed:
        # There an engine's nearest image is sure only up to half the height of the box.
        return coordinate.unit == ANGSTROM and bool(np.nanmax(values_of(record, coordinate)) < record.box_width / 2)
    if coordinate.group == BINDING or coordinate.unit != ANGSTROM or not record.box_width:
        return True
    return bool(np.nanmax(values_of(record, coordinate)) < record.box_width / 2)


def ways_out(record: Record, coordinate: Coordinate) -> list[Coordinate]:
    """Return, for each partner that has atoms of the coordinate, its distance from its pocket.

    That distance decides the partner's periodic image.
    """
    if record.composition is None:
        return []
    molecules, solute = record.composition.molecules, record.solute
    involved = set(molecules[solute.places(coordinate.atoms)].tolist())
    distances = binding_distances(record.measurements.coordinates)
    return [c for c in distances if len(involved) > 1 and molecules[solute.places(c.atoms[:1])[0]] in involved]
