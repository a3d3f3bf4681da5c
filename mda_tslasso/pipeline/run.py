"""The steps in order, from the frames that were read to the results."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from .._arrays import FloatArray, IntArray, block_threads
from ..kinetics.timeline import Rows, make_timeline
from ..manifold.diagnostics import Diagnostics, diagnose
from ..molecule.checks.bond_history import inspect_frames
from ..records.motions import Motion
from ..records.record import Record
from ..thresholds import MIN_FRAMES
from ..trajectory.boxes import Frames
from ..trajectory.clock import PICOSECONDS
from ..trajectory.walk import FrameReader
from .conformers import find_conformers, read_structures
from .descriptions import as_asked
from .ensemble import Ensemble, prepare_ensemble
from .inputs import Inputs
from .motions import find_motions, measure
from .parametrization import Parametrization, by_lasso_alone
from .refinement import by_lasso_and_search
from .sampling_checks import sampling_remarks
from .system import System, check_choices, with_reactions
from .verdict import judge


@dataclass(frozen=True)
class Outcome:
    """The results, and what ``explain`` needs besides."""

    record: Record
    system: System
    ensemble: Ensemble
    fit: Parametrization


@block_threads()
def run_pipeline(
    inputs: Inputs, system: System, reader: FrameReader, frames: Frames, times: FloatArray, reduced: FloatArray | None
) -> Outcome:
    """``frames`` hold the system's atoms, a row for each frame of each copy, and are made whole in place."""
    settings, subject, clock = inputs.settings, system.subject, reader.clock
    n_copies = len(subject.copies)
    history = inspect_frames(system.candidates.kept_atoms, frames)
    system = with_reactions(system, history.reactive, inputs)
    candidates, scheme = system.candidates, system.candidates.scheme
    check_choices(candidates, inputs)
    ensemble = prepare_ensemble(frames, n_copies, history, system.weights, settings.max_frames)

    if settings.lasso_alone:
        fit = by_lasso_alone(as_asked(subject, candidates, settings), ensemble, settings, verbose=reader.verbose)
    else:
        fit = by_lasso_and_search(subject, candidates, inputs, ensemble, verbose=reader.verbose)

    measurements = measure(subject, candidates, frames.positions, reduced)
    timeline = make_timeline(reader.numbers, times, n_copies, clock.run_starts)
    if MIN_FRAMES <= history.intact.sum() < len(history.intact):
        timeline = timeline.only(history.intact)
    rows = Rows(timeline, frames.numbers, n_copies, system.weights)
    motions: list[Motion] = []
    if not subject.disorder:
        true_times = clock.unit == PICOSECONDS
        motions, timeline = find_motions(
            subject.solute,
            scheme,
            measurements,
            rows,
            ensemble,
            fit.points,
            true_times=true_times,
            verbose=reader.verbose,
        )
    conformers = find_conformers(scheme, motions, rows, ensemble, fit.points)

    replicas = np.searchsorted(clock.run_starts, frames.numbers, side="right")
    cautions, notes = sampling_remarks(motions, timeline, replicas, system.weights, scheme)
    verdict = judge(subject, scheme, fit, motions, settings, [*system.cautions, *ensemble.cautions, *cautions])

    offered = fit.description.dictionary.coordinates
    dictionary = candidates.dictionary.extended(offered)
    numbers = {coordinate: j for j, coordinate in enumerate(dictionary.coordinates)}
    places = np.array([numbers[coordinate] for coordinate in offered])
    selected = dictionary.subset([] if verdict.reason else places[list(fit.functions)].tolist())
    shown = slice(0 if subject.disorder else None)
    options = {
        name: value.item() if isinstance(value, np.generic) else value for name, value in asdict(settings).items()
    }
    record = Record(
        selected=selected.coordinates,
        dimension=len(selected),
        timeseries=selected.values(frames.positions),
        explained=0.0 if subject.disorder else fit.explained,
        trust=verdict.trust,
        trust_reason=verdict.trust_reason,
        reason=verdict.reason,
        cautions=verdict.cautions,
        notes=[*system.notes, *ensemble.notes, *notes, *verdict.notes],
        motions=motions,
        conformers=conformers,
        description=fit.description.name,
        refined=fit.refined,
        best_attempt=[offered[j] for j in fit.functions[shown]],
        gains=fit.gains[shown],
        agreement=verdict.agreement[shown],
        dictionary=dictionary.coordinates,
        supports=[tuple(sorted(places[list(support)].tolist())) for support in fit.supports],
        explained_by_dimension=fit.scan,
        basin_shares=fit.basins.shares,
        basin_separators=[offered[j] for j in verdict.separators],
        bandwidth=fit.problem.kernel.bandwidth,
        diagnostics=_diagnostics(fit, places),
        frames=frames.numbers,
        copies=np.repeat(np.arange(n_copies), len(times)),
        n_copies=n_copies,
        times=np.tile(times, n_copies),
        time_unit=clock.unit,
        weights=system.weights,
        fit_rows=ensemble.rows,
        points=fit.points.astype(np.float32),
        settings={**inputs.origin, **options, "features": fit.description.features},
        scheme=scheme,
        kept_atoms=candidates.kept_atoms,
        solute=subject.solute,
        copy_indices=subject.copies,
        serials=subject.serials,
        structures=read_structures(subject, conformers, reader.look_at),
        measurements=measurements,
        timeline=timeline,
    )
    return Outcome(record, system, ensemble, fit)


def _diagnostics(fit: Parametrization, places: IntArray) -> Diagnostics:
    """The lasso's diagnostics, with its function j renumbered as entry ``places[j]`` of the results' dictionary."""
    functions = fit.replicates.consensus if fit.refined else fit.functions
    found = diagnose(fit.problem, fit.replicates, functions, fit.description.groups)
    return replace(found, cosine_functions=places[found.cosine_functions], path_functions=places[found.path_functions])
