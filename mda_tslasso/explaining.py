"""Finding what somebody else's coordinates depend on, among the dictionary's functions."""

from typing import Any

import numpy as np

from ._arrays import FloatArray, IntArray, block_threads
from .coordinates.coordinate import BINDING, COLLECTIVE, DEGREES, Coordinate, choice_key
from .coordinates.dictionary import Dictionary
from .errors import InputError, check_integer
from .manifold.embedding import contributions, embedding_gradients
from .manifold.prediction import Predictor, reserved_round, split_rows
from .manifold.replicates import run_replicates
from .manifold.sampling import spread
from .manifold.search import MAX_SEARCHED_FRAMES, Search
from .manifold.validation import Functions, held_out_errors
from .pipeline.inputs import Settings
from .pipeline.run import FinishedAnalysis
from .pipeline.votes import VoteCounter
from .results.explanation import Explanation
from .thresholds import (
    LOW_AGREEMENT,
    MAX_COORDINATES,
    MIN_EXPLAINED,
    MIN_GAIN,
    MIN_GAIN_TURNING,
    NEAR_TIE,
    SAME_CHOICE,
    WORTH_A_PAIR,
)
from .trajectory.rows import at_fitted_rows


@block_threads()
def explain_embedding(
    outcome: FinishedAnalysis, settings: Settings, embedding: Any, n_functions: int | None, n_frames: int
) -> Explanation:
    """Name the coordinates that the columns of an embedding depend on. ``n_frames`` is the length of the trajectory."""
    check_integer("n_functions", n_functions, 1, also=[None])
    fit, results = outcome.fit, outcome.record
    if outcome.system.model.disorder or fit is None:
        raise InputError(results.reason)
    columns = at_fitted_rows(
        embedding, results.fit_rows, results.frames, n_frames=n_frames if results.n_copies == 1 else None
    )
    _check_columns(columns, results.frames[results.fit_rows])
    # The number of coordinates found bounds what the lasso can name, but not a search that has the torsions too.
    found = len(fit.functions) or fit.replicates.dimension
    size = n_functions or min(columns.shape[1], MAX_COORDINATES if fit.refined or outcome.record.parts else found)
    n_choices = fit.description.groups.max() + 1
    if settings.lasso_alone:
        _check_size(size, n_choices)
        return _by_lasso(outcome, columns, size)
    proposed = _by_lasso(outcome, columns, size) if size <= n_choices else None
    return _refined(outcome, settings, columns, size, proposed, exact=n_functions is not None)


def _by_lasso(outcome: FinishedAnalysis, columns: FloatArray, size: int) -> Explanation:
    """Run ManifoldLasso in the tangent spaces of the analysis."""
    fit = outcome.fit
    assert fit
    problem, description = fit.problem, fit.description
    dimension = min(max(fit.replicates.dimension, len(fit.functions), size), problem.design.shape[1])
    dimension = max(1, min(dimension, int(np.ceil(np.median(problem.neighbors))) - 1))
    targets = embedding_gradients(problem, columns[fit.lasso_rows], dimension)
    replicates = run_replicates(problem, dimension, description.groups, targets=targets, size=size)
    replicates.require_choice()
    functions = description.as_reported(replicates.consensus)

    chosen = description.dictionary.subset(functions)
    errors, variances = held_out_errors(
        columns, fit.shapes.weights, chosen.values(fit.shapes.positions), chosen.periods
    )
    numbers = {coordinate: j for j, coordinate in enumerate(outcome.record.dictionary)}
    places = [numbers[coordinate] for coordinate in description.dictionary.coordinates]
    return _explanation(
        chosen.coordinates,
        loadings=contributions(problem.design[:, :dimension][:, :, functions], targets),
        explained=np.maximum(1 - errors / np.maximum(variances, 1e-300), 0),
        shares=VoteCounter(fit.shapes).agreement(functions, replicates.supports),
        supports=[tuple(places[j] for j in support) for support in replicates.supports],
        cautions=replicates.cautions(),
        refined=False,
    )


def _refined(
    outcome: FinishedAnalysis,
    settings: Settings,
    columns: FloatArray,
    size: int,
    proposed: Explanation | None,
    *,
    exact: bool,
) -> Explanation:
    """Return the lasso's explanation if held-out frames find it about as good as the search's, and otherwise that."""
    ensemble = outcome.ensemble
    candidates = _Candidates(outcome, proposed.selected if proposed else [])
    n_choices = len(np.unique(candidates.groups))
    _check_size(size if exact else 1, n_choices)
    targets = (columns - columns.mean(axis=0)) / columns.std(axis=0)
    stretches, reserved = split_rows(ensemble.copies)
    rows, weights = spread(ensemble.weights * ~reserved, MAX_SEARCHED_FRAMES)
    table = candidates.values(np.arange(len(candidates.coordinates)), rows)
    # A distance mixes several torsions, and a ring's torsion is part of its pucker, so those must do clearly better.
    measured = outcome.record.measurements.places
    telling = [c.unit == DEGREES and c in measured for c in candidates.coordinates]
    needed = np.where(telling, MIN_GAIN_TURNING, MIN_GAIN) / columns.shape[1]
    if outcome.record.scheme.leads_with_parts:
        # Among a protein's many torsions, some follow any slow change by chance. The parts come first.
        of_parts = [c.group in (COLLECTIVE, BINDING) for c in candidates.coordinates]
        needed = np.where(of_parts, MIN_GAIN - WORTH_A_PAIR, MIN_GAIN) / columns.shape[1]
    search = Search(
        targets[rows],
        weights,
        stretches[rows],
        table,
        periods=candidates.periods,
        needed=needed,
        groups=candidates.groups,
    )
    functions = search.polish(search.grow(min(size, n_choices)), prune=False)

    judge = Predictor(targets, ensemble.weights, candidates.values, candidates.periods, reserved_round(reserved))

    def explained(some: Functions) -> FloatArray:
        return np.maximum(1 - judge.errors(list(some)).sum(axis=0) / judge.variances.sum(axis=0), 0)

    if proposed and len(proposed.supports) == settings.n_replicates and proposed.agreement.min() >= LOW_AGREEMENT:
        theirs = tuple(map(candidates.coordinates.index, proposed.selected))
        if search.score(theirs) >= search.score(functions) - NEAR_TIE:
            cautions = outcome.fit.replicates.cautions() if outcome.fit and not outcome.fit.refined else []
            return _explanation(
                proposed.selected,
                proposed.loadings,
                explained(theirs),
                proposed.agreement,
                proposed.supports,
                cautions,
                refined=False,
            )

    draws = search.resample(settings.n_replicates, np.random.default_rng(settings.random_state))
    supports = search.replicate(functions, draws)
    totals = [explained(functions[:count]) for count in range(len(functions) + 1)]
    gains = np.maximum(np.diff(totals, axis=0), 1e-12)
    return _explanation(
        [candidates.coordinates[j] for j in functions],
        loadings=gains / gains.sum(axis=0),
        explained=totals[-1],
        shares=np.array(
            [np.mean([_holds(support, j, table, candidates.periods) for support in supports]) for j in functions]
        ),
        supports=[tuple(candidates.numbers[j] for j in support if candidates.numbers[j] >= 0) for support in supports],
        cautions=[],
        refined=True,
    )


class _Candidates:
    """The candidates for motions, and each other bond or function of the dictionary, at the frames of the ensemble."""

    def __init__(self, outcome: FinishedAnalysis, also: list[Coordinate]) -> None:
        self._measured, self._ensemble = outcome.record.measurements, outcome.ensemble
        measured = self._measured.coordinates
        others = {choice_key(c): c for c in reversed(outcome.record.dictionary)}
        for coordinate in measured:
            others.pop(choice_key(coordinate), None)
        self.coordinates = list(dict.fromkeys([*measured, *also, *reversed(others.values())]))
        self._others = Dictionary(self.coordinates[len(measured) :], outcome.record.kept_atoms.indices)
        self.periods = np.array([c.period or 0.0 for c in self.coordinates])
        first: dict[object, int] = {}
        self.groups = np.array([first.setdefault(choice_key(c), j) for j, c in enumerate(self.coordinates)])
        numbers = {coordinate: j for j, coordinate in enumerate(outcome.record.dictionary)}
        #: Where each is in the results' dictionary, or −1.
        self.numbers = [numbers.get(c, -1) for c in self.coordinates]

    def values(self, functions: Any, rows: IntArray | slice = slice(None)) -> FloatArray:
        functions, n_measured = np.asarray(functions), len(self._measured.coordinates)
        positions, measured = self._ensemble.positions[rows], functions < n_measured
        values = np.empty((len(functions), len(positions)), np.float32)
        values[measured] = self._measured.values(functions[measured], self._ensemble.rows[rows])
        values[~measured] = self._others.subset(functions[~measured] - n_measured).table(positions)
        return values


def _holds(support: Functions, function: int, table: FloatArray, periods: FloatArray) -> bool:
    """Return whether the function is in the support, or a near twin of it is."""
    straight = [j for j in support if not (periods[j] or periods[function])]
    return function in support or any(abs(np.corrcoef(table[[j, function]])[0, 1]) >= SAME_CHOICE for j in straight)


def _check_size(size: int, n_choices: int) -> None:
    if size > n_choices:
        raise InputError(f"n_functions={size} exceeds the dictionary's {n_choices} distinct choices. Lower it.")


def _explanation(
    selected: list[Coordinate],
    loadings: FloatArray,
    explained: FloatArray,
    shares: FloatArray,
    supports: list[Functions],
    cautions: list[str],
    *,
    refined: bool,
) -> Explanation:
    order = np.lexsort((-loadings.max(axis=1), loadings.argmax(axis=1)))
    poor = [
        f"The named coordinates predict only {share:.0%} of column {column}. It depends on more of them (raise "
        "n_functions) or on something outside the dictionary, or its rows are not in the order of the frames."
        for column, share in enumerate(explained)
        if share < MIN_EXPLAINED
    ]
    return Explanation(
        selected=[selected[k] for k in order],
        drives=loadings[order].argmax(axis=1).tolist(),
        loadings=loadings[order],
        explained=explained,
        agreement=shares[order],
        supports=supports,
        cautions=cautions + poor,
        refined=refined,
    )


def _check_columns(columns: FloatArray, frames: IntArray) -> None:
    if not np.isfinite(columns).all():
        frame = frames[np.argwhere(~np.isfinite(columns))[0, 0]]
        raise InputError(f"embedding is not finite at frame {frame}. Run without that frame, using frames=.")
    for column in np.flatnonzero(np.ptp(columns, axis=0) == 0):
        raise InputError(f"Column {column} of embedding is constant, so it depends on nothing. Leave it out.")
