"""The greedy search for the functions that best predict held-out frames, and how firmly each holds its place."""

from collections.abc import Sequence

import numpy as np

from .._arrays import FloatArray, IntArray
from ..thresholds import MAX_COORDINATES, NEAR_TIE
from .prediction import Predictor, cross_validation, expand
from .sampling import spread, spread_rows
from .validation import Functions

#: The search sees this many frames, spread over the run.
MAX_SEARCHED_FRAMES = 3000
_SHORTLIST = 4
_N_RIVALS = 2
_MAX_VISITS = 5  # to each place, on average, while polishing
MAX_SEARCH_TESTS = 1200
_MAX_RANKED_ROWS = 1000
_MAX_RANKED_COLUMNS = 20
#: A swap must gain this much, or near twins would trade places over noise.
_WORTH_A_SWAP = 0.004


class Search:
    """Chooses among the rows of ``table`` ``(p, n)`` to predict ``targets`` ``(n, m)``, leading columns first.

    ``needed`` is the share of the variance that each function must add to be kept. No two functions of one of
    ``groups`` are chosen together. If there are ``openers``, the first of them is taken first, and only they are its
    rivals.
    """

    def __init__(
        self,
        targets: FloatArray,
        weights: FloatArray,
        stretches: IntArray,
        table: FloatArray,
        *,
        periods: FloatArray,
        needed: FloatArray,
        groups: IntArray,
        n_tested: int = MAX_SEARCH_TESTS,
        first_choices: Sequence[int] = (),
    ) -> None:
        rounds = cross_validation(stretches, spread_rows(len(targets), n_tested))
        self._predictor = Predictor(targets, weights, table.__getitem__, periods, rounds)
        self._stretches = np.unique(stretches[self._predictor.tested], return_inverse=True)[1]
        rows, row_weights = spread(weights, _MAX_RANKED_ROWS)
        self._ranker = _AdditiveRanker(targets[rows, :_MAX_RANKED_COLUMNS], row_weights, table[:, rows], periods)
        self._needed, self._groups, self._openers = needed, groups, list(first_choices)
        self.score = self._predictor.score

    def rank_openers(self) -> None:
        """Put first the one that predicts best alone."""
        self._openers.sort(key=lambda j: -self.score([j]))

    def grow(self, size: int | None = None) -> Functions:
        """``size`` functions, or as many as each add enough; in the order in which they were taken."""
        chosen = self._openers[:1]
        n_kept = len(chosen)
        # A score can stall and then jump, so the search looks one step past the last function that added enough.
        while len(chosen) < (size or min(MAX_COORDINATES, n_kept + 2)):
            shortlist = self._best_additions(chosen, _SHORTLIST)
            if not shortlist:
                break
            self._predictor.prepare([[*chosen, j] for j in shortlist])
            chosen.append(max(shortlist, key=lambda j: self._worth([*chosen, j])))
            if size or not n_kept or self._worth(chosen) > self._worth(chosen[:n_kept]):
                n_kept = len(chosen)
        return tuple(chosen[:n_kept])

    def polish(self, functions: Functions, *, prune: bool) -> Functions:
        """Give each function's place to a rival that does better, and drop those that no longer add enough."""
        chosen, settled = list(functions), set[int]()
        for _ in range(_MAX_VISITS * len(functions)):
            place = max((k for k, j in enumerate(chosen) if j not in [*settled, *self._openers[:1]]), default=None)
            if place is None:
                break
            kept, dropped, *swapped = self._alternatives(chosen, place)
            best = max(swapped, key=self._worth, default=kept)
            chosen = best if self._worth(best) > self._worth(kept) + _WORTH_A_SWAP else kept
            if prune and dropped and self._worth(dropped) > self._worth(chosen):
                chosen = dropped
            settled = settled | {kept[place]} if chosen is kept else set()
        return tuple(chosen)

    def in_order(self, functions: Sequence[int]) -> Functions:
        """``functions`` with an opener first, and after it always the one that adds most to an additive fit."""
        ordered = [j for j in self._openers if j in functions][:1]
        while rest := [j for j in functions if j not in ordered]:
            ordered.append(rest[int(np.argmax(self._ranker.gains(ordered)[rest]))])
        return tuple(ordered)

    def step_towards(self, functions: Functions, goal: Functions) -> Functions:
        """``functions`` with one more member of ``goal``: added if there is room, or else by the best exchange."""
        wanted = [j for j in goal if j not in functions]
        if len(functions) < len(goal):
            return (*functions, wanted[int(np.argmax(self._ranker.gains(list(functions))[wanted]))])
        promises: dict[Functions, float] = {}
        for leaving in (j for j in functions if j not in goal):
            rest = [j for j in functions if j != leaving]
            gains = self._ranker.gains(rest)
            promises |= {(*rest, entering): gains[entering] - gains[leaving] for entering in wanted}
        shortlist = sorted(promises, key=lambda exchange: -promises[exchange])[:_SHORTLIST]
        self._predictor.prepare(shortlist)
        return max(shortlist, key=self._worth)

    def resample(self, n_replicates: int, rng: np.random.Generator) -> IntArray:
        """How often each stretch of frames is drawn, with a row for each replicate."""
        n_stretches = self._stretches.max() + 1
        return rng.multinomial(n_stretches, np.full(n_stretches, 1 / n_stretches), n_replicates)

    def gains(self, functions: Functions, draws: IntArray) -> FloatArray:
        """What each function adds to all the others in each resample, with a row for each resample."""
        without = [[j for j in functions if j != left_out] for left_out in functions]
        self._predictor.prepare(without)
        return self._unexplained(without, draws) - self._unexplained([functions], draws)

    def replicate(self, functions: Functions, draws: IntArray, only: Functions | None = None) -> list[Functions]:
        """What each resample puts in the place of each function, or of ``only`` some: itself, a rival, or nothing."""
        supports: list[set[int]] = [set() for _ in draws]
        for function in functions if only is None else only:
            options = self._alternatives(list(functions), functions.index(function))
            costs = self._unexplained(options, draws) + [self._needed[option].sum() for option in options]
            costs[:, 0] -= NEAR_TIE if function in self._openers[:1] else _WORTH_A_SWAP
            costs[:, 1] += self._needed[function]
            for support, winner in zip(supports, costs.argmin(axis=1), strict=True):
                support.update(set(options[winner]) - set(options[1]))
        return [tuple(sorted(support)) for support in supports]

    def _unexplained(self, sets: Sequence[Sequence[int]], draws: IntArray) -> FloatArray:
        """The share of the variance that each set of functions leaves, with a row for each resample."""
        losses = draws @ np.array([np.bincount(self._stretches, self._predictor.losses(s)) for s in [(), *sets]]).T
        return losses[:, 1:] / losses[:, :1]

    def _worth(self, functions: Sequence[int]) -> float:
        return self.score(functions) - float(self._needed[list(functions)].sum())

    def _alternatives(self, chosen: list[int], place: int) -> list[list[int]]:
        """``chosen`` as it is, without the function at ``place``, and with each of its rivals there."""
        before, after = chosen[:place], chosen[place + 1 :]
        barred = [chosen[place]]
        if barred == self._openers[:1]:
            barred += np.setdiff1d(np.arange(len(self._groups)), self._openers).tolist()
        rivals = self._best_additions(before + after, _N_RIVALS, barred)
        options = [chosen, before + after, *([*before, rival, *after] for rival in rivals)]
        self._predictor.prepare(options)
        return options

    def _best_additions(self, chosen: list[int], count: int, barred: Sequence[int] = ()) -> list[int]:
        open_to_choice = np.flatnonzero(~np.isin(self._groups, self._groups[[*chosen, *barred]]))
        if len(open_to_choice) <= count:
            return open_to_choice.tolist()
        merits = (self._ranker.gains(chosen) / np.maximum(self._needed, 1e-3))[open_to_choice]
        return open_to_choice[np.argsort(-merits, kind="stable")[:count]].tolist()


class _AdditiveRanker:
    """What each function's basis explains of the residual of an additive fit on those already chosen."""

    def __init__(self, targets: FloatArray, weights: FloatArray, table: FloatArray, periods: FloatArray) -> None:
        share = (weights / weights.sum()).astype(np.float32)
        root = np.sqrt(share)
        self._targets = ((targets - share @ targets) * root[:, None]).astype(np.float32)
        self._bases = expand(table, periods)
        self._bases -= (self._bases @ share)[..., None]
        self._bases *= root
        self._flat = self._bases.reshape(-1, len(share))
        self._grams = self._bases @ self._bases.transpose(0, 2, 1) + 1e-3 * np.eye(4)
        self._to_targets = self._flat @ self._targets
        self._to_chosen: dict[int, FloatArray] = {}

    def gains(self, chosen: list[int]) -> FloatArray:
        grams, cross = self._grams, self._to_targets
        if chosen:
            for j in set(chosen) - set(self._to_chosen):
                self._to_chosen[j] = self._flat @ self._bases[j].T
            overlaps = np.hstack([self._to_chosen[j] for j in chosen]).astype(float)
            chosen_columns = (4 * np.array(chosen)[:, None] + np.arange(4)).ravel()
            whitening = np.linalg.inv(np.linalg.cholesky(overlaps[chosen_columns] + 1e-3 * np.eye(len(chosen_columns))))
            overlaps = overlaps @ whitening.T
            cross = cross - overlaps @ (whitening @ cross[chosen_columns])
            overlaps = overlaps.reshape(len(grams), 4, -1)
            grams = grams - overlaps @ overlaps.transpose(0, 2, 1)
        cross = cross.reshape(len(grams), 4, -1)
        return np.einsum("pij,pij->p", np.linalg.inv(grams), cross @ cross.transpose(0, 2, 1))
