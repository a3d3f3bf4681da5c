"""Finding what somebody else's coordinates depend on, among the dictionary's functions."""

from typing import Any

import numpy as np

from .._arrays import FloatArray, IntArray, block_threads
from ..errors import InputError, as_floats, check_integer
from ..manifold.embedding import contributions, embedding_gradients
from ..manifold.replicates import run_replicates
from ..manifold.validation import held_out_errors
from ..results.explanation import Explanation
from ..thresholds import MIN_EXPLAINED
from .ensemble import sole_reading
from .parametrization import Parametrization
from .verdict import agreement


@block_threads()
def explain_embedding(
    fit: Parametrization, embedding: Any, n_functions: int | None, numbers: IntArray, n_frames: int
) -> Explanation:
    """``numbers`` are the analysed frames, among the ``n_frames`` of the trajectory."""
    check_integer("n_functions", n_functions, 1, also=[None])
    columns = _at_fitted_frames(embedding, fit.ensemble.rows, numbers, n_frames)
    system, problem = fit.system, fit.problem
    dimension = min(max(fit.replicates.dimension, len(fit.functions), n_functions or 0), problem.design.shape[1])
    size = n_functions or min(columns.shape[1], len(fit.functions) or dimension)
    if size > system.groups.max() + 1:
        raise InputError(
            f"n_functions={size} exceeds the dictionary's {system.groups.max() + 1} distinct choices. Lower it."
        )

    targets = embedding_gradients(problem, columns, dimension)
    replicates = run_replicates(problem, dimension, system.groups, targets=targets, size=size)
    replicates.require_choice()
    functions = system.as_reported(replicates.consensus)
    loadings = contributions(problem.design[:, :dimension][:, :, functions], targets)
    order = np.lexsort((-loadings.max(axis=1), loadings.argmax(axis=1)))
    functions, loadings = tuple(functions[k] for k in order), loadings[order]

    periods = system.dictionary.periods[list(functions)]
    errors, variances = held_out_errors(columns, problem.weights, fit.values(functions), periods)
    explained = np.maximum(1 - errors / np.maximum(variances, 1e-300), 0)
    cautions = replicates.cautions() + [
        f"The named coordinates predict only {share:.0%} of column {column}. It depends on more of them (raise "
        "n_functions) or on something outside the dictionary, or its rows are not in the order of the frames."
        for column, share in enumerate(explained)
        if share < MIN_EXPLAINED
    ]
    return Explanation(
        selected=[system.dictionary.coordinates[j] for j in functions],
        drives=loadings.argmax(axis=1).tolist(),
        loadings=loadings,
        explained=explained,
        agreement=agreement(fit, functions, replicates.supports),
        supports=replicates.supports,
        cautions=cautions,
    )


def _at_fitted_frames(embedding: Any, rows: IntArray, numbers: IntArray, n_frames: int) -> FloatArray:
    if isinstance(embedding, list | tuple) and embedding and all(np.ndim(part) == 2 for part in embedding):
        embedding = [row for part in embedding for row in part]
    array = as_floats("embedding", embedding)
    array = array[:, None] if array.ndim == 1 else array
    if array.ndim != 2 or not array.size or len(array) not in (len(numbers), n_frames, len(rows)):
        raise InputError(
            f"embedding has shape {array.shape}, but needs a row for each of the {len(numbers):,} analysed frames "
            "and a column for each coordinate. Compute it on the same frames, with none dropped for a lag."
        )
    layouts = [(len(numbers), rows), (n_frames, numbers[rows]), (len(rows), np.arange(len(rows)))]
    array = sole_reading("embedding", array, layouts)
    if not np.isfinite(array).all():
        frame = numbers[rows[np.argwhere(~np.isfinite(array))[0, 0]]]
        raise InputError(f"embedding is not finite at frame {frame}. Run without that frame, using frames=.")
    for column in np.flatnonzero(np.ptp(array, axis=0) == 0):
        raise InputError(f"Column {column} of embedding is constant, so it depends on nothing. Leave it out.")
    return array
