"""The stages of an analysis, from the frames that were read to the results. ``_conclude`` calls them in order."""

from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np
from MDAnalysis.lib.mdamath import triclinic_vectors

from .._files import distinct_names
from ..anatomy.anatomy import public_parts
from ..findings.observations import Observations
from ..kinetics.timeline import Rows
from ..molecule.checks.bond_history import BondHistory
from ..records.findings import Finding
from ..records.motions import Conformer
from ..records.record import Record
from ..thresholds import MIN_FRAMES
from ..trajectory.boxes import Frames, is_real
from ..trajectory.walk import FrameReader, Reading
from .answer import fields_of_fit, fields_without_fit
from .conformers import defining_motions, find_conformers
from .ensemble import Ensemble, prepare_ensemble
from .features import ShapeData
from .inputs import Inputs, Settings
from .inspection import inspect_system
from .observing import observe
from .parametrization import Parametrization, by_lasso_alone
from .refinement import by_lasso_and_search
from .replicas import sampling_remarks
from .reporting import fields_of_findings, watched_findings
from .system import System
from .verdict import judge_fit


@dataclass(frozen=True)
class FinishedAnalysis:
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
) -> FinishedAnalysis:
    """Measure every frame, find the motions and the findings, and judge the chosen coordinates."""
    run, timeseries, cautions, notes = observe(inputs, system, data, fit, reader, reading)
    model, ensemble = system.model, data.ensemble
    parts = []
    if run.anatomy and model.composition:
        parts = public_parts(run.anatomy, model.solute, model.composition, run.kept, inputs.universe)
    story = fields_of_findings(run, parts)
    findings: list[Finding] = story["findings"]
    watched, measurements = watched_findings(run, inputs, reader)
    conformers = find_conformers(defining_motions(findings, has_parts=bool(parts)), run.rows, ensemble, data.targets)

    sampling_cautions, sampling_notes = sampling_remarks(findings, run.rows, is_ranked=reader.clock.is_ranked)
    cautions = [*system.cautions, *ensemble.cautions, *cautions, *sampling_cautions]
    notes = [*reader.notes, *system.notes, ensemble.replay_note, *ensemble.notes, *notes, *sampling_notes]
    if fit:
        verdict = judge_fit(
            model, run.scheme, fit, run.motions, run.rows, inputs.settings, cautions, ensemble.few_frames
        )
        choice = fields_of_fit(fit, verdict, system.candidates.dictionary, timeseries, is_void=bool(model.disorder))
        notes += verdict.notes
    else:
        choice = fields_without_fit(data, timeseries, cautions)

    record = Record(
        **choice,
        **story,
        **_fields_of_rows(run.rows, inputs.universe.trajectory),
        **_fields_of_system(inputs, system, reading.frames),
        **_fields_of_structures(run, conformers, [*watched.values(), *findings]),
        notes=list(filter(None, notes)),
        watched=watched,
        parts=parts,
        motions=run.motions,
        measurements=measurements,
        presence_rows=measurements.rows,
    )
    return FinishedAnalysis(record, system, ensemble, fit)


def _fields_of_rows(rows: Rows, trajectory: Any) -> dict[str, Any]:
    """Return the fields of the record that say which frame, copy and run each row is."""
    return {
        "frames": rows.frames,
        "copies": np.repeat(np.arange(rows.n_copies), len(rows.frames) // rows.n_copies),
        "n_copies": rows.n_copies,
        "times": rows.times,
        "time_unit": rows.time_unit,
        "weights": rows.weights,
        "timeline": rows.timeline,
        "runs": rows.runs,
        "run_names": _run_names(trajectory, rows),
    }


def _fields_of_system(inputs: Inputs, system: System, frames: Frames) -> dict[str, Any]:
    """Return the fields of the record that describe the atoms, the box and the settings."""
    model, candidates, box = system.model, system.candidates, frames.boxes[0]
    has_box = bool(is_real(frames.boxes[:1])[0])
    return {
        "settings": inputs.as_given(model.copies),
        "scheme": candidates.scheme,
        "kept_atoms": candidates.kept_atoms,
        "solute": model.solute,
        "copy_indices": model.copies,
        "serials": model.serials,
        "secondary_frames": model.secondary.frames,
        "secondary": model.secondary.codes,
        "composition": model.composition if candidates.anatomy else None,
        "n_universe_atoms": len(inputs.universe.atoms),
        "box_width": float(np.diag(triclinic_vectors(box)).min()) if has_box else 0.0,
        "is_box_skewed": has_box and not np.allclose(box[3:], 90, atol=0.01),
    }


def _fields_of_structures(run: Observations, conformers: list[Conformer], findings: list[Finding]) -> dict[str, Any]:
    """Read the whole solute again in the frames that show the conformers and the findings."""
    typical = [run.rows.row_of(conformer.frame, conformer.copy) for conformer in conformers]
    pictured = sorted({row for finding in findings for row in finding._evidence.snapshots.values()})
    structures = run.read_solute(np.array([*typical, *pictured], dtype=int))
    return {
        "conformers": conformers,
        "structures": structures[: len(typical)],
        "snapshots": dict(zip(pictured, structures[len(typical) :], strict=True)),
    }


def _run_names(trajectory: Any, rows: Rows) -> list[str]:
    """Name each run after the file that it starts in, with as many folders as it takes to tell them apart."""
    readers = getattr(trajectory, "readers", [trajectory])
    firsts = [rows.frames[rows.runs == run].min() for run in np.unique(rows.runs[rows.timeline.order])]
    numbers = np.searchsorted(np.cumsum(list(map(len, readers))), firsts, side="right")
    paths = [getattr(readers[min(number, len(readers) - 1)], "filename", None) for number in numbers]
    return distinct_names([str(path) if isinstance(path, str | PurePath) else "" for path in paths])


def _ensemble(system: System, frames: Frames, history: BondHistory, settings: Settings) -> Ensemble:
    """Choose the frames to fit on. Their rows count all the frames, also if the positions of only some were kept."""
    kept, weights = system.kept_rows, system.weights
    if kept is None:
        return prepare_ensemble(frames, len(system.model.copies), history, weights, settings.max_frames)
    ensemble = prepare_ensemble(frames, 1, history, None if weights is None else weights[kept], settings.max_frames)
    note = f"The parts and the fit come from {len(kept):,} frames spread over the run; the findings use all."
    return replace(ensemble, rows=kept[ensemble.rows], notes=[note])
