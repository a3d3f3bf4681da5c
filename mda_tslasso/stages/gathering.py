"""Gathering a fit and its verdict into findings."""

from dataclasses import asdict
from typing import Any

import numpy as np

from .._types import FloatArray
from ..findings import Findings
from ..manifold.diagnostics import diagnose
from ..molecule.boxes import Frames
from .fitting import Fit
from .settings import Settings
from .verdict import judge


def gather_findings(
    fit: Fit, frames: Frames, times: FloatArray, weights: FloatArray | None, settings: Settings, origin: dict[str, Any]
) -> Findings:
    """``frames`` are all that were read, made whole. ``origin`` names the files and the selection."""
    verdict = judge(fit, settings)
    dictionary = fit.plan.dictionary
    selected = dictionary.subset(() if verdict.reason else fit.functions)
    options = {
        name: value.item() if isinstance(value, np.generic) else value for name, value in asdict(settings).items()
    }
    return Findings(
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
        diagnostics=diagnose(fit.problem, fit.replicates, fit.functions, fit.plan.groups),
        frames=frames.numbers,
        times=times,
        weights=weights,
        fit_rows=fit.ensemble.rows,
        points=fit.problem.points.astype(np.float32),
        settings={**origin, **options, "features": fit.plan.features},
        _molecule=fit.plan.molecule,
    )
