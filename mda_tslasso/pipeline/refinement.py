"""The default way to a parametrization: the lasso chooses, and the search replaces what it can clearly better."""

from collections.abc import Callable, Sequence

import numpy as np

from .._arrays import FloatArray, IntArray
from ..manifold.prediction import Predictor, Round, cross_validation, reserved_round, split_rows
from ..manifold.sampling import spread_rows
from ..manifold.validation import MAX_TESTED, Functions
from ..records.scheme import Scheme
from ..thresholds import DOMINANT, LOW_AGREEMENT, MIN_EXPLAINED, MIN_GAIN_TURNING, NEAR_TIE, SPARED
from .features import ShapeData
from .inputs import Settings
from .parametrization import Parametrization, basins_of, gains_of
from .trials import Trial
from .tslasso import Validation, tslasso
from .votes import Ballot

#: The smallest share of the variance that is not rounded to 0% in the summary.
_ADDS_SOMETHING = 0.006
#: A replicate keeps a function that adds this share to all the others, which is half of what gets it chosen.
_STILL_NEEDED = MIN_GAIN_TURNING / 2


def by_lasso_and_search(
    data: ShapeData, trial: Trial, scheme: Scheme, settings: Settings, *, verbose: bool
) -> Parametrization:
    """The search has chosen the description, and now gives the dimension. The lasso chooses the functions."""
    shapes, description, search = data.shapes, trial.description, trial.search
    open_rows = np.flatnonzero(~data.reserved)
    basins = basins_of(shapes, data.targets)
    judge = _judge(data, reserved_round(data.reserved))
    ballot = Ballot(shapes)

    def completed(functions: Sequence[int]) -> Functions:
        """Add the functions that tell unconnected basins apart, which local tangents cannot see."""
        if settings.fixed_dimension or not description.as_asked or not scheme.separates_basins:
            return tuple(functions)
        added = description.as_reported(set(basins.completed(tuple(functions), description.groups)) - set(functions))
        return (*functions, *added)

    def cross_validated(functions: Functions) -> float:
        return search.score(trial.to_search(description.as_reported(functions)))

    rival = trial.from_search(search.polish(trial.found, prune=not settings.fixed_dimension))
    validation = Validation(cross_validated, cross_validated(rival))
    problem, (replicates,) = tslasso(
        shapes.at(open_rows), settings, data.rng, [len(rival)], validation=validation, verbose=verbose
    )
    if settings.fixed_dimension:
        replicates.require_choice()
    elected = ballot.elect(replicates.supports, len(rival), favoured=rival)
    chosen = _repaired(elected, rival, trial, judge)

    draws = search.resample(settings.n_replicates, data.rng)
    supports = _with_repairs(replicates.supports, elected, chosen, trial, ballot, draws)
    order, dominant = completed(chosen), None
    if not settings.fixed_dimension:
        supports = _without_needless(supports, chosen, trial, ballot, draws)
        supports = [completed(support) for support in supports]
        order = _pruned(order, ballot.agreement(order, supports), judge, completed, judge.score(rival))
        dominant = _dominant(order, data) if judge.score(order) < MIN_EXPLAINED else None
        order = order if dominant is None else (dominant,)

    gains = dict(zip(order, gains_of(order, order, judge.score), strict=True))
    functions = tuple(sorted(order, key=lambda j: -gains[j]))
    if description.openers:
        functions = (order[0], *(j for j in functions if j != order[0]))
    elif description.as_asked and (scheme.lists_along_chain or not set(order).isdisjoint(elected)):
        functions = tuple(sorted(order))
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
        explained=max(judge.score(functions), 0.0),
        scan={count: max(judge.score(order[:count]), 0.0) for count in range(1, len(order) + 1)},
        supports=[tuple(sorted(support)) for support in supports],
        agreement=ballot.agreement(functions, supports),
        chosen_by=["lasso" if j in elected else "search" for j in functions],
        is_dominant=dominant is not None,
        explained_by_search=max(judge.score(rival), 0.0),
        refined=not set(functions) <= set(elected),
    )


def _repaired(elected: Functions, rival: Functions, trial: Trial, judge: Predictor) -> Functions:
    """The lasso's choice, with members of the search's put in one by one for as long as that is clearly better.

    The search tuned its choice on the cross-validated score, which flatters it. So the reserved frames must agree.
    """
    search, goal = trial.search, trial.to_search(rival)

    def falls_short(functions: Functions) -> bool:
        current = trial.from_search(functions)
        ours, theirs = judge.score(current), judge.score(rival)
        gain = search.score(goal) - search.score(functions)
        clear = float(np.clip(2 * judge.error_of_gain(current, rival), NEAR_TIE, SPARED))
        is_clear = gain >= clear / 2 and theirs - ours >= clear
        return len(functions) < len(goal) or is_clear or (gain > 0 and ours < MIN_EXPLAINED <= theirs)

    chosen = trial.to_search(elected)
    while falls_short(chosen):
        chosen = search.step_towards(chosen, goal)
    return trial.from_search(search.in_order(chosen))


def _with_repairs(
    supports: list[Functions], elected: Functions, chosen: Functions, trial: Trial, ballot: Ballot, draws: IntArray
) -> list[Functions]:
    """Return each replicate's support, with what the search finds on resampled frames where it replaced a member."""
    added = [j for j in chosen if j not in elected]
    if not added:
        return supports
    replaced = set(np.nonzero(ballot.twins_of([j for j in elected if j not in chosen]))[1].tolist())
    repairs = trial.search.replicate(trial.to_search(chosen), draws, only=trial.to_search(added))
    return [
        tuple({*(j for j in support if j not in replaced), *trial.from_search(repair)})
        for support, repair in zip(supports, repairs, strict=True)
    ]


def _without_needless(
    supports: list[Functions], chosen: Functions, trial: Trial, ballot: Ballot, draws: IntArray
) -> list[Functions]:
    """Each replicate's support, less the chosen functions that add too little on its resample of the frames.

    The lasso is told how many to choose, so its votes alone do not show that the last of them would be wanted again.
    """
    is_needless = np.array(trial.search.gains(trial.to_search(chosen), draws) < _STILL_NEEDED)
    is_needless &= np.arange(len(chosen)) > 0
    is_dropped = np.tensordot(is_needless, ballot.twins_of(chosen), 1).tolist()
    return [tuple(j for j in support if not is_dropped[k][j]) for k, support in enumerate(supports)]


def _pruned(
    order: Functions,
    agreement: FloatArray,
    judge: Predictor,
    completed: Callable[[Sequence[int]], Functions],
    attainable: float,
) -> Functions:
    """Without the later functions that are arbitrary, as far as the answer can spare them.

    A function is arbitrary if most replicates did not choose it, or if it adds nothing on the reserved frames.
    One that tells basins apart is kept.
    """
    least = min(judge.score(order) - _ADDS_SOMETHING, max(attainable, judge.score(order)) - SPARED)
    if judge.score(order) >= MIN_EXPLAINED:
        least = max(least, MIN_EXPLAINED)
    judge.prepare([order[:count] for count in range(len(order))])
    kept = order
    for place in 1 + np.argsort(agreement[1:], kind="stable"):
        function = order[place]
        earlier, rest = kept[: kept.index(function)], tuple(j for j in kept if j != function)
        is_idle = judge.score([*earlier, function]) - max(judge.score(earlier), 0) < _ADDS_SOMETHING
        is_arbitrary = is_idle or agreement[place] < LOW_AGREEMENT
        if is_arbitrary and judge.score(rest) >= least and function not in completed(rest):
            kept = rest
    return kept


def _dominant(functions: Functions, data: ShapeData) -> int | None:
    """The function that alone predicts a large share of the variance, if there is one.

    Every frame is predicted in its turn, because a large motion that is rare may miss the reserved ones.
    """
    stretches = split_rows(data.ensemble.copies)[0]
    judge = _judge(data, cross_validation(stretches, spread_rows(len(stretches), MAX_TESTED)))
    best = max(functions, key=lambda j: judge.score([j]))
    return best if judge.score([best]) >= DOMINANT else None


def _judge(data: ShapeData, rounds: list[Round]) -> Predictor:
    """Scores functions of the dictionary in these rounds, and evaluates only those that it is asked about."""
    shapes, dictionary = data.shapes, data.shapes.description.dictionary
    columns: dict[int, FloatArray] = {}

    def values(functions: list[int]) -> FloatArray:
        missing = [j for j in functions if j not in columns]
        if missing:
            columns.update(zip(missing, dictionary.subset(missing).table(shapes.positions), strict=True))
        return np.array([columns[j] for j in functions])

    return Predictor(data.targets, shapes.weights, values, dictionary.periods, rounds)
