"""The default way to a parametrization: the lasso proposes, held-out frames judge, and the search repairs."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from .._arrays import BoolArray, FloatArray
from ..anatomy.subject import Subject
from ..coordinates.dictionary import Dictionary
from ..manifold.prediction import Predictor, reserved_round, split_rows
from ..manifold.validation import Functions
from ..thresholds import LOW_AGREEMENT, MIN_EXPLAINED, NEAR_TIE
from .ensemble import Ensemble
from .inputs import Inputs
from .parametrization import Parametrization, agreement, basins_of, gains_of
from .system import Candidates
from .trials import Trial, best_trial, predicted_points
from .tslasso import Shapes, take_shapes, tslasso

#: The lasso gets all its replicates only if this many come near the search.
_N_PILOT_REPLICATES = 3
#: A share of the variance that is not printed as 0%.
_ADDS_SOMETHING = 0.006


def by_lasso_and_search(
    subject: Subject, candidates: Candidates, inputs: Inputs, ensemble: Ensemble, *, verbose: bool
) -> Parametrization:
    settings = inputs.settings
    rng = np.random.default_rng(settings.random_state)
    stretches, reserved = split_rows(ensemble.copies)
    open_rows = np.flatnonzero(~reserved)

    trial = best_trial(subject, candidates, inputs, ensemble, stretches, open_rows, verbose=verbose)
    description, search = trial.description, trial.search
    shapes = take_shapes(description, trial.space, trial.positions, ensemble.weights)
    points = predicted_points(shapes, trial.signed_space, settings.n_components)
    open_shapes = shapes.at(open_rows)
    basins = basins_of(shapes, points)
    judge = _reserved_judge(shapes, points, reserved)

    def completed(functions: Sequence[int]) -> Functions:
        """With whatever tells unconnected basins apart, which local tangents cannot see."""
        if settings.fixed_dimension or not description.as_asked or not candidates.scheme.separates_basins:
            return tuple(functions)
        added = description.as_reported(set(basins.completed(tuple(functions), description.groups)) - set(functions))
        return (*functions, *added)

    polished = search.polish(trial.found, prune=not settings.fixed_dimension)
    found = completed(trial.searched[list(polished)].tolist())

    def handicap(functions: Functions) -> float:
        return sum(description.handicaps.get(description.dictionary.coordinates[j], 0) for j in functions)

    def shortfall(functions: Functions) -> float:
        if len(functions) != len(found) or (description.openers and found[0] not in functions):
            return np.inf
        # A tie is no reason to take coordinates that are harder to read.
        harder = handicap(functions) - handicap(found)
        lost = search.score(_in_search(trial, found)) - search.score(_in_search(trial, functions))
        return lost + (harder + NEAR_TIE if harder > 1e-9 else 0)

    for n_replicates in sorted({min(_N_PILOT_REPLICATES, settings.n_replicates), settings.n_replicates}):
        is_pilot = n_replicates < settings.n_replicates
        n_samples = -(-settings.n_samples // description.sample_divisor) if is_pilot else settings.n_samples
        this_round = replace(settings, n_replicates=n_replicates, n_samples=n_samples)
        problem, (replicates,) = tslasso(open_shapes, this_round, rng, [len(polished)], verbose=verbose)
        proposed = completed(description.as_reported(replicates.consensus))
        if shortfall(proposed) > NEAR_TIE and not _often_chosen(shapes, found, replicates.supports):
            break
    if settings.fixed_dimension:
        replicates.require_choice()

    stands = (
        n_replicates == settings.n_replicates
        and shortfall(proposed) <= NEAR_TIE
        and _often_chosen(shapes, proposed, list(map(completed, replicates.supports)))
        # Or an answer at the very edge would come and go with the seed.
        and (judge.score(proposed) >= MIN_EXPLAINED) == (judge.score(found) >= MIN_EXPLAINED)
    )
    if stands:
        groups = description.groups[list(found)].tolist() + description.groups[list(proposed)].tolist()
        order = sorted(proposed, key=lambda j: groups.index(description.groups[j]))
        supports = replicates.supports
    else:
        draws = search.replicate(_in_search(trial, found), settings.n_replicates, rng)
        order, supports = list(found), [tuple(trial.searched[list(support)].tolist()) for support in draws]

    supports = [tuple(sorted(completed(support))) for support in supports]
    if not settings.fixed_dimension:
        order = _without_idlers(order, judge, completed)
    gains = dict(zip(order, gains_of(tuple(order), order, judge.score), strict=True))
    in_dictionary_order = description.as_asked and (stands or candidates.scheme.lists_along_chain)
    functions = tuple(sorted(order, key=lambda j: j if in_dictionary_order else -gains[j]))
    if description.openers:
        functions = (order[0], *sorted(order[1:], key=lambda j: -gains[j]))
    return Parametrization(
        shapes=shapes,
        points=points,
        ensemble_rows=ensemble.rows,
        lasso_rows=open_rows,
        problem=problem,
        replicates=replicates,
        basins=basins,
        functions=functions,
        gains=np.array([gains[j] for j in functions]),
        explained=max(judge.score(functions), 0.0),
        scan={count: max(judge.score(order[:count]), 0.0) for count in range(1, len(order) + 1)},
        supports=supports,
        refined=not stands,
    )


def _without_idlers(order: list[int], judge: Predictor, completed: Callable[[Sequence[int]], Functions]) -> list[int]:
    """Without those that add nothing on the reserved frames, unless they tell basins apart."""
    kept = order[:1]
    for function in order[1:]:
        if judge.score([*kept, function]) - max(judge.score(kept), 0) >= _ADDS_SOMETHING or function in completed(kept):
            kept.append(function)
    return kept


def _reserved_judge(shapes: Shapes, points: FloatArray, reserved: BoolArray) -> Predictor:
    """Predicts the reserved frames from all the others."""
    dictionary: Dictionary = shapes.description.dictionary
    columns: dict[int, FloatArray] = {}

    def values(functions: list[int]) -> FloatArray:
        missing = [j for j in functions if j not in columns]
        columns.update(zip(missing, dictionary.subset(missing).table(shapes.positions), strict=True))
        return np.array([columns[j] for j in functions])

    return Predictor(points, shapes.weights, values, dictionary.periods, reserved_round(reserved))


def _in_search(trial: Trial, functions: Functions) -> Functions:
    return tuple(np.searchsorted(trial.searched, functions).tolist())


def _often_chosen(shapes: Shapes, functions: Functions, supports: list[Functions]) -> bool:
    return bool(agreement(shapes, functions, supports).min(initial=1) >= LOW_AGREEMENT)
