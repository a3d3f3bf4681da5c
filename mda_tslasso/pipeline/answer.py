"""The fields of the record that say which coordinates were chosen."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._arrays import FloatArray, IntArray
from ..coordinates.dictionary import Dictionary
from ..manifold.diagnostics import Diagnostics, Recovery, diagnose
from ..thresholds import MIN_FRAMES
from .features import ShapeData
from .parametrization import Parametrization
from .verdict import Verdict


def fields_of_fit(
    fit: Parametrization, verdict: Verdict, asked: Dictionary, series: FloatArray, *, is_void: bool
) -> dict[str, Any]:
    """Return the fields of the record that describe the chosen coordinates.

    ``is_void`` withholds even the best attempt.
    """
    offered = fit.description.dictionary.coordinates
    dictionary = list(dict.fromkeys([*asked.coordinates, *offered]))
    numbers = {coordinate: j for j, coordinate in enumerate(dictionary)}
    places = np.array([numbers[coordinate] for coordinate in offered])
    attempt = [offered[j] for j in fit.functions if not is_void]
    selected = [] if verdict.reason else attempt
    return {
        "selected": selected,
        "dimension": len(selected),
        "timeseries": series[:, : len(selected)],
        "explained": 0.0 if is_void else fit.explained,
        "trust": verdict.trust,
        "trust_reason": verdict.trust_reason,
        "reason": verdict.reason,
        "cautions": verdict.cautions,
        "description": fit.description.name,
        "refined": fit.refined,
        "chosen_by": fit.chosen_by[: len(selected)],
        "procedure": fit.procedure,
        "best_attempt": attempt,
        "gains": fit.gains[: len(attempt)],
        "agreement": verdict.agreement[: len(attempt)],
        "dictionary": dictionary,
        "supports": [tuple(sorted(places[list(support)].tolist())) for support in fit.supports],
        "explained_by_dimension": fit.scan,
        "basin_shares": fit.basins.shares,
        "basin_separators": [offered[j] for j in verdict.separators],
        "bandwidth": fit.problem.kernel.bandwidth,
        "diagnostics": _diagnostics(fit, places),
        "fit_rows": fit.ensemble_rows,
        "points": fit.points.astype(np.float32),
    }


def _diagnostics(fit: Parametrization, places: IntArray) -> Diagnostics:
    """Return the lasso's diagnostics, with its function j renumbered as entry ``places[j]`` of the dictionary."""
    functions = fit.replicates.consensus if fit.refined else fit.functions
    found = diagnose(fit.problem, fit.replicates, functions, fit.description.groups)
    return replace(found, cosine_functions=places[found.cosine_functions], path_functions=places[found.path_functions])


def fields_without_fit(data: ShapeData, series: FloatArray, cautions: list[str]) -> dict[str, Any]:
    """Return the same fields for a run with too few frames to choose any coordinates."""
    nothing, no_functions = np.empty(0), np.empty(0, dtype=int)
    diagnostics = Diagnostics(
        Recovery(*[np.nan] * 6),
        np.empty((0, 0)),
        no_functions,
        nothing,
        np.empty((0, 0)),
        no_functions,
        0.0,
        nothing,
        nothing,
    )
    return {
        **{name: [] for name in ("selected", "chosen_by", "best_attempt", "supports", "basin_separators")},
        **dict.fromkeys(("gains", "agreement"), nothing),
        **dict.fromkeys(("explained", "bandwidth"), 0.0),
        "dimension": 0,
        "timeseries": series,
        "trust": "none",
        "trust_reason": "nothing is selected",
        "reason": f"It takes {MIN_FRAMES} frames to choose any, and there are {len(data.targets)}.",
        "cautions": cautions,
        "description": data.shapes.description.name,
        "refined": False,
        "procedure": {},
        "dictionary": data.shapes.description.dictionary.coordinates,
        "explained_by_dimension": {},
        "basin_shares": np.ones(1),
        "diagnostics": diagnostics,
        "fit_rows": data.ensemble.rows,
        "points": data.targets.astype(np.float32),
    }
