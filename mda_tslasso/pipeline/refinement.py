"""The default way to a parametrization: the lasso chooses, and the search replaces what it can clearly better."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from .._arrays import FloatArray, IntArray
from ..manifold.connectivity import Basins
from ..manifold.prediction import Predictor, Round, cross_validation, reserved_round, split_rows
from ..manifold.sampling import spread_rows
from ..manifold.validation import MAX_TESTED, Functions
from ..records.scheme import Scheme
from ..thresholds import DOMINANT, LOW_AGREEMENT, MIN_EXPLAINED, MIN_GAIN_TURNING, NEAR_TIE, SPARED
from .descriptions import ShapeDescription
from .features import ShapeData
from .inputs import Settings
from .parametrization import Parametrization, basins_of, gains_of
from .trials import Trial
from .tslasso import Validation, tslasso
from .votes import VoteCounter

#: The smallest share of the variance that is not rounded to 0% in the summary.
_LEAST_VISIBLE_GAIN = 0.006
#: A replicate keeps a function that adds this share to all the others, which is half of what gets it chosen.
_LEAST_GAIN_TO_STAY = MIN_GAIN_TURNING / 2


def by_lasso_and_search(
    data: ShapeData, trial: Trial, scheme: Scheme, settings: Settings, *, verbose: bool
) -> Parametrization:
    """Let the lasso choose as many functions as the search found, and repair its choice where that is clearly worse."""
    shapes, description, search = data.shapes, trial.description, trial.search
    open_rows = np.flatnonzero(~data.reserved)
    basins = basins_of(shapes, data.targets)
    predictor = _predictor(data, reserved_round(data.reserved))
    counter = VoteCounter(shapes)

    tells_basins_apart = description.as_asked and scheme.separates_basins and not settings.fixed_dimension
    completed = partial(_with_separators, basins if tells_basins_apart else None, description)

    def cross_validated(functions: Functions) -> float:
        return search.score(trial.to_search(description.as_reported(functions)))

    by_search = trial.from_search(search.polish(trial.found, prune=not settings.fixed_dimension))
    validation = Validation(cross_validated, cross_validated(by_search))
    problem, (replicates,) = tslasso(
        shapes.at(open_rows), settings, data.rng, [len(by_search)], validation=validation, verbose=verbose
    )
    if settings.fixed_dimension:
        replicates.require_choice()
    elected = counter.elect(replicates.supports, len(by_search), favoured=by_search)
    chosen = _repaired(elected, by_search, trial, predictor)

    draws = search.resample(settings.n_replicates, data.rng)
    supports = _with_repairs(replicates.supports, elected, chosen, trial, counter, draws)
    order, dominant = completed(chosen), None
    if not settings.fixed_dimension:
        supports = _without_needless(supports, chosen, trial, counter, draws)
        supports = [completed(support) for support in supports]
        order = _pruned(order, counter.agreement(order, supports), predictor, completed, predictor.score(by_search))
        dominant = _dominant(order, data) if predictor.score(order) < MIN_EXPLAINED else None
        order = order if dominant is None else (dominant,)

    gains = dict(zip(order, gains_of(order, order, predictor.score), strict=True))
    functions = _as_listed(order, gains, elected, description, scheme)
    return Parametrization(
        shapes=shapes,
        points=data.targets,
        ensemble_rows=data.ensemble.rows,
        lasso_rows=open_rows,
        problem=problem,
        replicates=replicates,
        basins=basins,
        functions=functions,
        gains=np.array([gains[j] for j in functions]),
        explained=max(predictor.score(functions), 0.0),
        scan={count: max(predictor.score(order[:count]), 0.0) for count in range(1, len(order) + 1)},
        supports=[tuple(sorted(support)) for support in supports],
        agreement=counter.agreement(functions, supports),
        chosen_by=["lasso" if j in elected else "search" for j in functions],
        is_dominant=dominant is not None,
        explained_by_search=max(predictor.score(by_search), 0.0),
        refined=not set(functions) <= set(elected),
    )


def _with_separators(basins: Basins | None, description: ShapeDescription, functions: Sequence[int]) -> Functions:
    """Add the functions that tell unconnected basins apart, which local tangents cannot see."""
    if basins is None:
        return tuple(functions)
    added = set(basins.completed(tuple(functions), description.groups)) - set(functions)
    return (*functions, *description.as_reported(added))


def _as_listed(
    order: Functions, gains: dict[int, float], elected: Functions, description: ShapeDescription, scheme: Scheme
) -> Functions:
    """Return the functions in the order of ``selected``: by what each adds, or along the chain of a small molecule."""
    by_gain = tuple(sorted(order, key=lambda j: -gains[j]))
    if description.first_choices:
        return (order[0], *(j for j in by_gain if j != order[0]))
    if description.as_asked and (scheme.lists_along_chain or not set(order).isdisjoint(elected)):
        return tuple(sorted(order))
    return by_gain


def _repaired(elected: Functions, by_search: Functions, trial: Trial, predictor: Predictor) -> Functions:
    """Replace members of the lasso's choice by the search's, one by one, for as long as that is clearly better.

    The search tuned its choice on the cross-validated score, which flatters it. So the reserved frames must agree.
    """
    search, goal = trial.search, trial.to_search(by_search)

    def falls_short(functions: Functions) -> bool:
        current = trial.from_search(functions)
        ours, theirs = predictor.score(current), predictor.score(by_search)
        gain = search.score(goal) - search.score(functions)
        clear = float(np.clip(2 * predictor.error_of_gain(current, by_search), NEAR_TIE, SPARED))
        is_clear = gain >= clear / 2 and theirs - ours >= clear
        return len(functions) < len(goal) or is_clear or (gain > 0 and ours < MIN_EXPLAINED <= theirs)

    chosen = trial.to_search(elected)
    while falls_short(chosen):
        chosen = search.step_towards(chosen, goal)
    return trial.from_search(search.in_order(chosen))


def _with_repairs(
    supports: list[Functions],
    elected: Functions,
    chosen: Functions,
    trial: Trial,
    counter: VoteCounter,
    draws: IntArray,
) -> list[Functions]:
    """Return each replicate's support, with what the search finds on resampled frames where it replaced a member."""
    added = [j for j in chosen if j not in elected]
    if not added:
        return supports
    replaced = set(np.nonzero(counter.twins_of([j for j in elected if j not in chosen]))[1].tolist())
    repairs = trial.search.replicate(trial.to_search(chosen), draws, only=trial.to_search(added))
    return [
        tuple({*(j for j in support if j not in replaced), *trial.from_search(repair)})
        for support, repair in zip(supports, repairs, strict=True)
    ]


def _without_needless(
    supports: list[Functions], chosen: Functions, trial: Trial, counter: VoteCounter, draws: IntArray
) -> list[Functions]:
    """Drop from each replicate's support the chosen functions that add too little on its resample of the frames.

    The lasso is told how many to choose, so its votes alone do not show that the last of them would be wanted again.
    """
    is_needless = np.array(trial.search.gains(trial.to_search(chosen), draws) < _LEAST_GAIN_TO_STAY)
    is_needless &= np.arange(len(chosen)) > 0
    is_dropped = np.tensordot(is_needless, counter.twins_of(chosen), 1).tolist()
    return [tuple(j for j in support if not is_dropped[k][j]) for k, support in enumerate(supports)]


def _pruned(
    order: Functions,
    agreement: FloatArray,
    predictor: Predictor,
    completed: Callable[[Sequence[int]], Functions],
    attainable: float,
) -> Functions:
    """Drop the later functions that are arbitrary, as far as the answer can spare them.

    A function is arbitrary if most replicates did not choose it, or if it adds nothing on the reserved frames.
    One that tells basins apart is kept.
    """
    least = min(predictor.score(order) - _LEAST_VISIBLE_GAIN, max(attainable, predictor.score(order)) - SPARED)
    if predictor.score(order) >= MIN_EXPLAINED:
        least = max(least, MIN_EXPLAINED)
    predictor.prepare([order[:count] for count in range(len(order))])
    kept = order
    for place in 1 + np.argsort(agreement[1:], kind="stable"):
        function = order[place]
        earlier, rest = kept[: kept.index(function)], tuple(j for j in kept if j != function)
        is_idle = predictor.score([*earlier, function]) - max(predictor.score(earlier), 0) < _LEAST_VISIBLE_GAIN
        is_arbitrary = is_idle or agreement[place] < LOW_AGREEMENT
        if is_arbitrary and predictor.score(rest) >= least and function not in completed(rest):
            kept = rest
    return kept


def _dominant(functions: Functions, data: ShapeData) -> int | None:
    """Return the function that alone predicts a large share of the variance, if there is one.

    Every frame is predicted in its turn, because a large motion that is rare may miss the reserved ones.
    """
    stretches = split_rows(data.ensemble.copies)[0]
    predictor = _predictor(data, cross_validation(stretches, spread_rows(len(stretches), MAX_TESTED)))
    best = max(functions, key=lambda j: predictor.score([j]))
    return best if predictor.score([best]) >= DOMINANT else None


def _predictor(data: ShapeData, rounds: list[Round]) -> Predictor:
    """Return a predictor that scores functions in these rounds, and evaluates only those that it is asked about."""
    shapes, dictionary = data.shapes, data.shapes.description.dictionary
    columns: dict[int, FloatArray] = {}

    def values(functions: list[int]) -> FloatArray:
        missing = [j for j in functions if j not in columns]
        if missing:
            columns.update(zip(missing, dictionary.subset(missing).table(shapes.positions), strict=True))
        return np.array([columns[j] for j in functions])

    return Predictor(data.targets, shapes.weights, values, dictionary.periods, rounds)
