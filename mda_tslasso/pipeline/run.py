"""The stages of an analysis, from the frames that were read to the results. ``_conclude`` calls them in order."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np
from MDAnalysis.lib.mdamath import triclinic_vectors

from .._arrays import FloatArray, IntArray
from .._files import distinct_names
from ..anatomy.anatomy import public_parts
from ..findings.choosing import Choices, choose_series
from ..findings.observations import Chosen, Observations
from ..findings.series import Sample, SeriesMaker
from ..findings.states import ShareBetweenStates, with_equator_names
from ..kinetics.timeline import Rows
from ..manifold.sampling import even_places
from ..molecule.checks.bond_history import BondHistory
from ..molecule.topology.attributes import atom_selection
from ..records.findings import Finding
from ..records.record import Record
from ..thresholds import MIN_FRAMES
from ..trajectory.boxes import Frames, is_real
from ..trajectory.walk import FrameReader, Reading
from .answer import fields_of_fit, fields_without_fit
from .chronology import Outline, lay_out_rows, outline_of, replayed_in_table
from .conformers import defining_motions, find_conformers, read_structures
from .ensemble import Ensemble, prepare_ensemble
from .features import ShapeData
from .inputs import Inputs, Settings
from .inspection import inspect_system
from .measuring import Measured, measure
from .motions import find_motions
from .parametrization import Parametrization, by_lasso_alone
from .refinement import by_lasso_and_search
from .replicas import sampling_remarks
from .system import System
from .telling import answer_questions, tell
from .verdict import judge


@dataclass(frozen=True)
class Outcome:
    """The results, and what ``explain`` needs besides."""

    record: Record
    system: System
    ensemble: Ensemble
    fit: Parametrization | None


def prepare_frames(inputs: Inputs, system: System, frames: Frames) -> tuple[System, Ensemble]:
    """Make the frames whole in place, find the reactions and parts that they show, and choose those to fit on."""
    system, history = inspect_system(system, frames, inputs)
    return system, _ensemble(system, frames, history, inputs.settings)


def run_tslasso(inputs: Inputs, system: System, data: ShapeData, *, verbose: bool) -> Parametrization | None:
    """Run the subsampled replicates of TSLasso, and count their votes. None if the frames are too few for that."""
    if len(data.targets) < MIN_FRAMES:
        return None
    if data.trial is None:
        return by_lasso_alone(data, inputs.settings, verbose=verbose)
    return by_lasso_and_search(data, data.trial, system.candidates.scheme, inputs.settings, verbose=verbose)


def describe_run(
    inputs: Inputs, system: System, data: ShapeData, fit: Parametrization | None, reader: FrameReader, reading: Reading
) -> Outcome:
    """Measure every frame, find the motions and the findings, and judge the chosen coordinates."""
    settings, frames = inputs.settings, reading.frames
    subject, candidates, scheme = system.subject, system.candidates, system.candidates.scheme
    ensemble, description = data.ensemble, data.shapes.description
    chosen = description.dictionary.subset(fit.functions if fit else ())

    anatomy, kept = candidates.anatomy, candidates.kept_atoms
    make = SeriesMaker(kept, partial(atom_selection, inputs.universe))
    choices = choose_series(anatomy, make, _sample(system, frames, ensemble)) if anatomy else Choices()

    measured = measure(system, reader, reading, description.dictionary, chosen.coordinates, choices.coordinates)
    sound = ensemble.sound if system.kept_rows is None else ~replayed_in_table(measured.measurements, reader.numbers)
    rows, notes = lay_out_rows(reader, measured.times, system.weights, sound, _outline(system, measured, frames))
    size = ShareBetweenStates(
        ensemble.rows, ensemble.weights, data.targets, sees_side_chains=description.sees_side_chains
    )
    motions, rows, cautions = find_motions(
        subject, scheme, measured, rows, size, chosen.coordinates, verbose=reader.verbose
    )
    motions = [] if subject.disorder else [with_equator_names(motion, subject, rows, reader) for motion in motions]

    answer = candidates.dictionary.extended(chosen.coordinates)
    answer = answer.subset(map(answer.coordinates.index, chosen.coordinates))
    if system.kept_rows is None:
        series = answer.values(frames.positions)
    else:
        series = (
            np.array([measured.measurements.of(c) for c in answer.coordinates], float).reshape(-1, len(rows.frames)).T
        )
    distances = anatomy.binding_distances if anatomy else []

    def look(some: IntArray) -> FloatArray:
        return read_structures(subject, distances, reader, [(rows.frames[row], rows.copy_at(row)) for row in some])

    observations = Observations(
        subject=subject,
        anatomy=anatomy,
        scheme=scheme,
        make=make,
        choices=choices,
        kept_positions=frames.positions,
        has_reactions=system.has_reactions,
        freedoms=candidates.degrees_of_freedom,
        measurements=measured.measurements,
        rows=rows,
        motions=motions,
        chosen=[Chosen(*entry) for entry in zip(answer.coordinates, series.T, fit.gains if fit else (), strict=True)],
        size=size,
        look=look,
    )
    parts = []
    if anatomy and subject.composition:
        parts = public_parts(anatomy, subject.solute, subject.composition, kept, inputs.universe)
    story = tell(observations, parts)
    findings: list[Finding] = story["findings"]
    watched, measurements = answer_questions(observations, inputs, reader)
    conformers = find_conformers(defining_motions(findings, has_parts=bool(parts)), rows, ensemble, data.targets)
    sampling_cautions, sampling_notes = sampling_remarks(findings, rows, is_ranked=reader.clock.is_ranked)
    cautions = [*system.cautions, *ensemble.cautions, *cautions, *sampling_cautions]
    if fit:
        verdict = judge(subject, scheme, fit, motions, rows, settings, cautions, ensemble.few_frames)
        choice = fields_of_fit(fit, verdict, candidates.dictionary, series, is_void=bool(subject.disorder))
        sampling_notes += verdict.notes
    else:
        choice = fields_without_fit(data, series, cautions)

    pictured = sorted({row for one in [*watched.values(), *findings] for row in one._evidence.snapshots.values()})
    structures = look(np.array([*(rows.row_of(c.frame, c.copy) for c in conformers), *pictured], dtype=int))
    has_box = bool(is_real(frames.boxes[:1])[0])
    record = Record(
        **choice,
        notes=[
            *reader.notes,
            *system.notes,
            *filter(None, [ensemble.replay_note]),
            *ensemble.notes,
            *notes,
            *sampling_notes,
        ],
        **story,
        watched=watched,
        run_names=_run_names(inputs.universe.trajectory, rows),
        parts=parts,
        secondary_frames=subject.secondary.frames,
        secondary=subject.secondary.codes,
        motions=motions,
        conformers=conformers,
        frames=rows.frames,
        copies=np.repeat(np.arange(rows.n_copies), len(measured.times)),
        n_copies=rows.n_copies,
        times=rows.times,
        time_unit=rows.time_unit,
        weights=rows.weights,
        settings=inputs.as_given(subject.copies),
        scheme=scheme,
        kept_atoms=candidates.kept_atoms,
        solute=subject.solute,
        copy_indices=subject.copies,
        serials=subject.serials,
        structures=structures[: len(conformers)],
        measurements=measurements,
        presence_rows=measurements.rows,
        timeline=rows.timeline,
        runs=rows.runs,
        snapshots=dict(zip(pictured, structures[len(conformers) :], strict=True)),
        composition=subject.composition if candidates.anatomy else None,
        n_universe_atoms=len(inputs.universe.atoms),
        box_width=float(np.diag(triclinic_vectors(frames.boxes[0])).min()) if has_box else 0.0,
        is_box_skewed=has_box and not np.allclose(frames.boxes[0, 3:], 90, atol=0.01),
    )
    return Outcome(record, system, ensemble, fit)


def _run_names(trajectory: Any, rows: Rows) -> list[str]:
    """The name of the file that each run starts in, with as many of its folders as it takes to tell them apart."""
    readers = getattr(trajectory, "readers", [trajectory])
    firsts = [rows.frames[rows.runs == run].min() for run in np.unique(rows.runs[rows.timeline.order])]
    numbers = np.searchsorted(np.cumsum(list(map(len, readers))), firsts, side="right")
    paths = [getattr(readers[min(number, len(readers) - 1)], "filename", None) for number in numbers]
    return distinct_names([str(path) if isinstance(path, str | PurePath) else "" for path in paths])


def _sample(system: System, frames: Frames, ensemble: Ensemble) -> Sample:
    """Take some sound frames of the first copy of the molecule."""
    order = np.argsort(frames.numbers[: len(frames.numbers) // len(system.subject.copies)], kind="stable")
    order = order[ensemble.sound[order]] if ensemble.sound[order].any() else order
    places = order[even_places(len(order))]
    rows = places if system.kept_rows is None else system.kept_rows[places]
    return Sample(frames.positions[places], rows, [f"frame {number}" for number in frames.numbers[places]])


def _outline(system: System, measured: Measured, frames: Frames) -> Outline:
    """Outline the shape of the chains if there are any, and otherwise that of the heavy atoms."""
    kept, anatomy = system.candidates.kept_atoms, system.candidates.anatomy
    in_chains = anatomy.composition.points & anatomy.composition.in_chain if anatomy else kept.heavy & False
    points = in_chains if in_chains.any() else kept.heavy | (kept.heavy.sum() < 3)
    return outline_of(
        measured.measurements, frames.positions[: len(measured.times)], points, is_chain=bool(in_chains.any())
    )


def _ensemble(system: System, frames: Frames, history: BondHistory, settings: Settings) -> Ensemble:
    """Choose the frames to fit on. Their rows count all the frames, also if the positions of only some were kept."""
    kept, weights = system.kept_rows, system.weights
    if kept is None:
        return prepare_ensemble(frames, len(system.subject.copies), history, weights, settings.max_frames)
    ensemble = prepare_ensemble(frames, 1, history, None if weights is None else weights[kept], settings.max_frames)
    note = f"The parts and the fit come from {len(kept):,} frames spread over the run; the findings use all."
    return replace(ensemble, rows=kept[ensemble.rows], notes=[note])
