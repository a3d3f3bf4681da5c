"""Measuring every frame, and gathering all that the findings are made from."""

from functools import partial
from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from ..coordinates.coordinate import Coordinate
from ..findings.observations import ChosenCoordinate, Observations
from ..findings.series import Sample, SeriesMaker
from ..findings.series_choice import SeriesChoices, choose_series
from ..findings.states import ShareBetweenStates, with_equator_names
from ..manifold.sampling import even_places
from ..molecule.topology.attributes import atom_selection
from ..trajectory.boxes import Frames
from ..trajectory.walk import FrameReader, Reading
from .chronology import ShapeFingerprint, fingerprint_of, order_rows, replayed_in_table
from .conformers import read_structures
from .ensemble import Ensemble
from .features import ShapeData
from .inputs import Inputs
from .measuring import Measured, measure
from .motions import find_motions
from .parametrization import Parametrization
from .system import System


class Observed(NamedTuple):
    """What a pass over all the frames showed."""

    observations: Observations
    timeseries: FloatArray  #: (n_rows, d) the values of the chosen coordinates
    cautions: list[str]
    notes: list[str]


def observe(
    inputs: Inputs, system: System, data: ShapeData, fit: Parametrization | None, reader: FrameReader, reading: Reading
) -> Observed:
    """Measure every frame, put the frames in order of time, and find the coordinates that change state."""
    model, candidates, frames = system.model, system.candidates, reading.frames
    anatomy, ensemble, description = candidates.anatomy, data.ensemble, data.shapes.description
    chosen = description.dictionary.subset(fit.functions if fit else ()).coordinates
    make = SeriesMaker(candidates.kept_atoms, partial(atom_selection, inputs.universe))
    choices = choose_series(anatomy, make, _sample(system, frames, ensemble)) if anatomy else SeriesChoices()

    measured = measure(system, reader, reading, description.dictionary, chosen, choices.coordinates)
    sound = ensemble.sound if system.kept_rows is None else ~replayed_in_table(measured.measurements, reader.numbers)
    rows, notes = order_rows(reader, measured.times, system.weights, sound, _fingerprint(system, measured, frames))
    size = ShareBetweenStates(
        ensemble.rows, ensemble.weights, data.targets, sees_side_chains=description.sees_side_chains
    )
    motions, rows, cautions = find_motions(
        model, candidates.scheme, measured, rows, size, chosen, verbose=reader.verbose
    )
    timeseries = _timeseries(system, chosen, frames, measured, len(rows.frames))
    gains = fit.gains if fit else ()

    def read_solute(some: IntArray) -> FloatArray:
        places = [(rows.frames[row], rows.copy_at(row)) for row in some]
        return read_structures(model, anatomy.binding_distances if anatomy else [], reader, places)

    observations = Observations(
        model=model,
        anatomy=anatomy,
        scheme=candidates.scheme,
        make=make,
        choices=choices,
        kept_positions=frames.positions,
        has_reactions=system.has_reactions,
        freedoms=candidates.degrees_of_freedom,
        measurements=measured.measurements,
        rows=rows,
        motions=[] if model.disorder else [with_equator_names(motion, model, rows, reader) for motion in motions],
        chosen=[ChosenCoordinate(*entry) for entry in zip(chosen, timeseries.T, gains, strict=True)],
        size=size,
        read_solute=read_solute,
    )
    return Observed(observations, timeseries, cautions, notes)


def _timeseries(
    system: System, chosen: list[Coordinate], frames: Frames, measured: Measured, n_rows: int
) -> FloatArray:
    """Return the values of the chosen coordinates, shape ``(n_rows, d)``."""
    if system.kept_rows is not None:
        return np.array([measured.measurements.of(c) for c in chosen], float).reshape(-1, n_rows).T
    dictionary = system.candidates.dictionary.extended(chosen)
    return dictionary.subset(map(dictionary.coordinates.index, chosen)).values(frames.positions)


def _sample(system: System, frames: Frames, ensemble: Ensemble) -> Sample:
    """Take some sound frames of the first copy of the molecule."""
    order = np.argsort(frames.numbers[: len(frames.numbers) // len(system.model.copies)], kind="stable")
    order = order[ensemble.sound[order]] if ensemble.sound[order].any() else order
    places = order[even_places(len(order))]
    rows = places if system.kept_rows is None else system.kept_rows[places]
    return Sample(frames.positions[places], rows, [f"frame {number}" for number in frames.numbers[places]])


def _fingerprint(system: System, measured: Measured, frames: Frames) -> ShapeFingerprint:
    """Return a fingerprint of the shape of the chains if there are any, and otherwise that of the heavy atoms."""
    kept, anatomy = system.candidates.kept_atoms, system.candidates.anatomy
    in_chains = anatomy.composition.points & anatomy.composition.in_chain if anatomy else kept.heavy & False
    points = in_chains if in_chains.any() else kept.heavy | (kept.heavy.sum() < 3)
    return fingerprint_of(
        measured.measurements, frames.positions[: len(measured.times)], points, is_chain=bool(in_chains.any())
    )
