"""Counting the replicates' votes for each function, with near twins taken as one choice."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from .._arrays import BoolArray, FloatArray
from ..manifold.sampling import spread_rows
from ..manifold.validation import Functions
from ..thresholds import SAME_CHOICE
from .tslasso import Shapes

#: So many frames give a correlation near one to within 0.01.
_N_CORRELATED = 500
#: Functions with at least this share of the leader's votes are level with it.
_TIE_RATIO = 0.8


class VoteCounter:
    """Knows which of the dictionary's functions are the same choice, and counts votes accordingly.

    Two functions are the same choice if they are torsions about one bond, or are not periodic and correlate by
    ``SAME_CHOICE`` or more.
    """

    def __init__(self, shapes: Shapes) -> None:
        self._description = shapes.description
        dictionary = self._description.dictionary
        straight = np.flatnonzero(dictionary.periods == 0)
        positions = shapes.positions[spread_rows(len(shapes.positions), _N_CORRELATED)]
        #: A row of unit length for each function, whose products are correlations. It is zero for a periodic one.
        self._profiles = np.zeros((len(dictionary), len(positions)), np.float32)
        if len(straight) > 1:
            table = dictionary.subset(straight).table(positions)
            table -= table.mean(axis=1, keepdims=True)
            self._profiles[straight] = table / np.maximum(np.linalg.norm(table, axis=1, keepdims=True), 1e-30)

    def twins_of(self, functions: Sequence[int]) -> BoolArray:
        """Mark the functions that are the same choice as each of ``functions``, shape ``(len(functions), p)``."""
        groups, functions = self._description.groups, list(functions)
        correlations = self._profiles[functions] @ self._profiles.T
        return (groups[functions, None] == groups) | (np.abs(correlations) >= SAME_CHOICE)

    def agreement(self, functions: Sequence[int], supports: Sequence[Functions]) -> FloatArray:
        """Return, for each function, the share of ``supports`` that hold it or a function that is the same choice."""
        twins = self.twins_of(functions)
        return np.mean([twins[:, list(support)].any(axis=1) for support in supports], axis=0)

    def elect(self, supports: Sequence[Functions], size: int, favoured: Sequence[int]) -> Functions:
        """Return at most ``size`` functions with the most votes, the winner first.

        With many functions to choose, whole supports seldom repeat, so the votes are counted for each function.
        A vote for one counts for its twins too, and is used up once one of them is elected. Of twins with about
        as many votes, the first of ``favoured`` stands for them, or else the plainest.
        """
        description = self._description
        picks = Counter(j for support in supports for j in support)
        picked = list(picks)
        twins = self.twins_of(picked)
        own_votes = np.zeros(twins.shape[1])
        own_votes[picked] = list(picks.values())
        unused = np.array([np.isin(picked, support) for support in supports], dtype=np.float32)
        is_open = np.ones(twins.shape[1], dtype=bool)
        ranks = {j: rank for rank, j in enumerate(favoured)}
        elected: list[int] = []
        while len(elected) < size:
            votes = np.count_nonzero(unused @ twins, axis=0) * is_open
            if not votes.any():
                break
            leader = int(np.lexsort((own_votes, votes))[-1])
            level = np.flatnonzero((votes >= _TIE_RATIO * votes[leader]) & self.twins_of([leader])[0])
            favour = np.array([ranks.get(j, len(ranks)) for j in level.tolist()])
            winner = int(level[np.lexsort((-own_votes[level], description.margins[level], favour))[0]])
            elected.append(description.as_reported([winner])[0])
            unused[:, twins[:, winner]] = 0
            is_open &= ~self.twins_of([winner])[0]
        return tuple(elected)
