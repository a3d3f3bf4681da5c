"""The steps in order, from the frames that were read to the results."""

from dataclasses import asdict

import numpy as np

from .._arrays import FloatArray, block_threads
from ..manifold.diagnostics import diagnose
from ..results.results import TSLassoResults
from ..trajectory.boxes import Frames
from .ensemble import prepare_ensemble
from .inputs import Inputs
from .parametrization import Parametrization, parametrize
from .system import System
from .verdict import judge


@block_threads()
def run_pipeline(
    inputs: Inputs, system: System, frames: Frames, times: FloatArray, *, verbose: bool
) -> tuple[Parametrization, TSLassoResults]:
    """``frames`` hold the system's atoms, and are made whole in place."""
    ensemble = prepare_ensemble(system.molecule, frames, system.weights, inputs.settings.max_frames)
    fit = parametrize(system, ensemble, inputs.settings, verbose=verbose)
    return fit, _results(inputs, fit, frames, times)


def _results(inputs: Inputs, fit: Parametrization, frames: Frames, times: FloatArray) -> TSLassoResults:
    settings = inputs.settings
    verdict = judge(fit, settings)
    dictionary = fit.system.dictionary
    selected = dictionary.subset(() if verdict.reason else fit.functions)
    options = {
        name: value.item() if isinstance(value, np.generic) else value for name, value in asdict(settings).items()
    }
    return TSLassoResults(
        selected=selected.coordinates,
        dimension=len(selected),
        dictionary=dictionary.coordinates,
        supports=fit.replicates.supports,
        explained=fit.explained,
        timeseries=selected.values(frames.positions),
        bandwidth=fit.problem.kernel.bandwidth,
        best_attempt=[dictionary.coordinates[j] for j in fit.functions],
        agreement=verdict.agreement,
        trust=verdict.trust,
        reason=verdict.reason,
        cautions=verdict.cautions,
        notes=verdict.notes,
        explained_by_dimension=fit.scan,
        basin_shares=fit.basins.shares,
        basin_separators=[dictionary.coordinates[j] for j in verdict.separators],
        diagnostics=diagnose(fit.problem, fit.replicates, fit.functions, fit.system.groups),
        frames=frames.numbers,
        times=times,
        weights=fit.system.weights,
        fit_rows=fit.ensemble.rows,
        points=fit.problem.points.astype(np.float32),
        settings={**inputs.origin, **options, "features": fit.system.features},
        _molecule=fit.system.molecule,
    )
