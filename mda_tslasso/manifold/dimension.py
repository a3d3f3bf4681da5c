"""Choosing how many functions to keep, by what they predict."""

from collections.abc import Callable, Sequence

MAX_DIMENSION = 6
#: A function is kept if it adds this share of the variance.
MIN_GAIN = 0.05
#: Below this share of the variance, a set of functions is no parametrization.
MIN_EXPLAINED = 0.5
# Scores this close count as equal. Then a lower dimension wins, and a set that the replicates chose as it is.
_NEAR_TIE = 0.02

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

    needed = max(score(pruned) - _NEAR_TIE, MIN_EXPLAINED)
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
        key=lambda functions: score(functions) - MIN_GAIN * len(functions) + _NEAR_TIE * (functions in sets),
    )
