"""The value, at every row, of each coordinate that may be a motion or a finding."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from ..anatomy.interaction_search import atoms_of
from ..coordinates.coordinate import COLLECTIVE, INTERACTION, Coordinate
from ..coordinates.dictionary import Dictionary
from ..coordinates.kinds import is_through_space, kind_of
from ..coordinates.kinds.gyration import Gyration
from ..coordinates.measurements import Measurements
from ..kinetics.histogram import may_have_states
from ..manifold.sampling import spread_rows
from ..molecule.molecule import Molecule
from ..records.scheme import ByOwnDictionary
from ..thresholds import MAX_COORDINATES
from ..trajectory.collector import Request
from ..trajectory.walk import FrameReader, Reading
from .reductions import collective_reduction
from .system import Candidates, System

_MAX_SCREENED_ROWS = 2000
#: Distances that only may have states are measured as long as the table stays under this.
_MAX_TRACKED_BYTES = 4 * 10**8


class Measured(NamedTuple):
    measurements: Measurements
    n_candidates: int  #: so many of its first coordinates may be motions
    times: FloatArray


def measure(
    system: System,
    reader: FrameReader,
    reading: Reading,
    offered: Dictionary,
    chosen: list[Coordinate],
    shown: list[Coordinate],
) -> Measured:
    """Measure, at every row, each coordinate that may be a motion or a finding.

    The fit had the dictionary ``offered``, and took ``chosen``. The findings will show the series of ``shown``.

    If only some frames were kept, this reads the trajectory again.
    """
    candidates, positions = system.candidates, reading.frames.positions
    indices = candidates.kept_atoms.indices
    freedoms = candidates.degrees_of_freedom
    anatomy = candidates.anatomy
    links = system.model.interactions_among(indices)
    interacting = np.isin(indices, atoms_of(links))
    if isinstance(candidates.scheme, ByOwnDictionary) or not (anatomy or candidates.scheme.offers_torsions):
        return _of_dictionary(candidates, reading, interacting)

    tracked, known = list[Coordinate](), set(freedoms)
    if anatomy:
        others = _with_dips([*anatomy.collective.coordinates, *offered.coordinates], indices, positions)
        tracked = [c for c in dict.fromkeys([*anatomy.tracked, *chosen, *others]) if c not in known]
        tracked = tracked[: max(len({*anatomy.tracked, *chosen}), _MAX_TRACKED_BYTES // (4 * len(reader.numbers)))]
    # What is chosen is always measured, but an interaction flickers, and is no motion.
    tracked.sort(key=lambda c: c.group == INTERACTION)
    n_candidates = len(freedoms) + sum(c.group != INTERACTION for c in tracked)
    if not anatomy and len(freedoms) > MAX_COORDINATES:
        tracked = [_overall_size(candidates.kept_atoms, atomistic=system.model.atomistic)]
    if system.kept_rows is not None and anatomy:
        # With only some positions kept, all that a finding may later name must be measured now.
        paths = [c for mover in anatomy.movers for c in mover.paths]
        tracked = list(dict.fromkeys([*tracked, *shown, *paths, *(link.coordinate for link in links)]))
    dictionary = candidates.dictionary.extended(tracked)
    numbers = {c: j for j, c in enumerate(dictionary.coordinates)}
    dictionary = dictionary.subset(numbers[c] for c in tracked)
    if system.kept_rows is not None and anatomy:
        arguments = candidates.kept_atoms, anatomy.composition, anatomy.binding_distances, dictionary, system.reduction
        _, times, (table,) = reader.read(Request(indices[:1], [collective_reduction(*arguments)]))
        return Measured(
            Measurements([*freedoms, *tracked], table, indices, positions, system.kept_rows), n_candidates, times
        )

    table = reading.tables[0] if reading.tables else Dictionary(freedoms, indices).table(positions)
    table = np.vstack([table, dictionary.table(positions)]) if tracked else table
    kept = interacting
    if anatomy:
        kept |= anatomy.composition.points | np.isin(indices, [atom for c in tracked for atom in c.atoms])
        kept |= candidates.scheme.leads_with_parts
    positions = positions if kept.all() else positions[:, kept]
    measurements = Measurements([*freedoms, *tracked], table, indices[kept], positions, np.arange(len(positions)))
    return Measured(measurements, n_candidates, reading.times)


def _overall_size(molecule: Molecule, *, atomistic: bool) -> Coordinate:
    """Build the radius of gyration of a molecule that has no parts, and too many torsions for a few to describe."""
    label = "heavy-atom radius of gyration" if atomistic else "radius of gyration"
    return Gyration().make(molecule.indices[molecule.heavy].tolist(), label, group=COLLECTIVE)


def _with_dips(coordinates: list[Coordinate], indices: IntArray, positions: FloatArray) -> list[Coordinate]:
    """Return the distances that may have states, judging by a sample of frames."""
    distances = [c for c in dict.fromkeys(coordinates) if is_through_space(c) and kind_of(c).outline == "arc"]
    distances = [c for c in distances if c.group != INTERACTION]
    table = Dictionary(distances, indices).table(positions[spread_rows(len(positions), _MAX_SCREENED_ROWS)])
    return list(compress(distances, may_have_states(table))) if distances else []


def _of_dictionary(candidates: Candidates, reading: Reading, interacting: BoolArray) -> Measured:
    """Take every function of the dictionary as a candidate. If they are many, the positions are kept in their place."""
    positions, indices = reading.frames.positions, candidates.kept_atoms.indices
    coordinates = candidates.dictionary.coordinates
    few = len(coordinates) <= 3 * len(indices)
    tabulated = [j for j, c in enumerate(coordinates) if few or not kind_of(c).is_builtin]
    listed = [*candidates.degrees_of_freedom, *(coordinates[j] for j in tabulated)]
    freedoms = reading.tables or [Dictionary(candidates.degrees_of_freedom, indices).table(positions)]
    table = np.vstack([*freedoms, candidates.dictionary.subset(tabulated).table(positions)])
    tracked = candidates.anatomy.tracked if candidates.anatomy else []
    listed = list(dict.fromkeys([*listed, *coordinates]))
    kept = slice(0 if few and not tracked and not interacting.any() else len(indices))
    every_row = np.arange(len(positions))
    measurements = Measurements(
        list(dict.fromkeys(listed + tracked)), table, indices[kept], positions[:, kept], every_row
    )
    return Measured(measurements, len(listed), reading.times)
