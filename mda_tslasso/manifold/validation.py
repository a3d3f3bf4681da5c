"""How much of the data a set of functions predicts on held-out stretches, and how many are worth keeping."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.spatial import cKDTree

from .._arrays import FloatArray, for_each
from ..thresholds import MIN_EXPLAINED, MIN_GAIN, NEAR_TIE
from .sampling import spread

N_NEIGHBORS = 10
N_BLOCKS = 10
N_FOLDS = 5
MAX_TESTED = 2500


def held_out_errors(
    targets: FloatArray, weights: FloatArray, values: FloatArray, periods: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Squared prediction error and variance of each column of ``targets``, by nearest neighbours.

    ``values`` is ``(n, k)``, and ``periods`` is zero for the columns that are not periodic. Whole blocks
    of consecutive rows are held out, so that a frame is not predicted from its neighbours in time.
    """
    places, box = chart(values, periods)
    tested, tested_weights = spread(weights, MAX_TESTED)
    fold = np.arange(len(targets)) * N_BLOCKS // len(targets) % N_FOLDS
    predicted = np.empty((len(tested), targets.shape[1]))

    def predict(held: int) -> None:
        known, asked = np.flatnonzero(fold != held), fold[tested] == held
        tree = cKDTree(places[known], boxsize=box, balanced_tree=False)
        near = known[tree.query(places[tested[asked]], N_NEIGHBORS)[1]]
        share = weights[near] / weights[near].sum(axis=1, keepdims=True)
        predicted[asked] = (share[:, None] @ targets[near])[:, 0]

    for_each(predict, np.unique(fold[tested]))
    truth = targets[tested]
    mean = np.average(truth, axis=0, weights=tested_weights)
    return tested_weights @ (truth - predicted) ** 2, tested_weights @ (truth - mean) ** 2


def explained_variance(points: FloatArray, weights: FloatArray, values: FloatArray, periods: FloatArray) -> float:
    """The held-out R² of ``points`` given ``values``, not below zero."""
    if not values.shape[1]:
        return 0.0
    errors, variances = held_out_errors(points, weights, values, periods)
    return max(0.0, float(1 - errors.sum() / variances.sum()))


def chart(values: FloatArray, periods: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Periodic columns on a circle of unit radius, the others at unit variance; and the box of that."""
    periodic = periods > 0
    units = np.where(periodic, periods / (2 * np.pi), values.std(axis=0))
    places = values / np.where(units > 0, units, 1)
    # Twice, because the remainder of a tiny negative number rounds to the period itself.
    places[:, periodic] = places[:, periodic] % (2 * np.pi) % (2 * np.pi)
    return places, 2 * np.pi * periodic


Functions = tuple[int, ...]


def choose_functions(
    attempts: Sequence[Functions],
    score: Callable[[Functions], float],
    completed: Callable[[Functions], Functions],
) -> Functions:
    """The best small set.

    ``attempts`` holds the consensus at each dimension; all are scored, since the score can stall and then
    jump. ``completed`` adds to a set whatever it must hold regardless of its score.
    """
    sets = [completed(attempt) for attempt in attempts]
    pruned = max(sets, key=score)
    if score(pruned) < MIN_EXPLAINED:
        return pruned

    needed = max(score(pruned) - NEAR_TIE, MIN_EXPLAINED)
    pruned = next(functions for functions in sets if score(functions) >= needed)
    while len(pruned) > 1:
        smaller = [tuple(j for j in pruned if j != dropped) for dropped in pruned]
        best = max((rest for rest in smaller if completed(rest) == rest), key=score, default=None)
        if best is None or score(pruned) - score(best) >= MIN_GAIN:
            break
        pruned = best
    # Pruning can strand two functions where a lower dimension found one that does the work of both.
    options = [functions for functions in sets if len(functions) <= len(pruned) and score(functions) >= MIN_EXPLAINED]
    return max(
        [*options, pruned],
        key=lambda functions: score(functions) - MIN_GAIN * len(functions) + NEAR_TIE * (functions in sets),
    )
