"""Predicting held-out stretches of frames from a few functions: nearest neighbours, corrected by an additive fit."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy.spatial import cKDTree

from .._arrays import BoolArray, FloatArray, IntArray, blocks, for_each
from .kernels import smallest_in_rows
from .sampling import spread_rows
from .validation import MAX_TESTED, N_FOLDS, N_NEIGHBORS, chart

N_STRETCHES = 20
#: Every fourth stretch takes no part in any choice.
RESERVED_EVERY = 4
#: In more dimensions than this, a k-d tree is slower than looking at every pair.
_MAX_TREE_DIMENSION = 4
#: So it is with this few rows, in any dimension.
_FEW_ROWS = 800
_RIDGE = 2e-3  # beside terms of order one, so that the fit leaves a small vibration to the neighbours
#: Where the rows known in one round are, and where those that are asked about.
Round: TypeAlias = tuple[IntArray, IntArray]


def split_rows(copies: IntArray) -> tuple[IntArray, BoolArray]:
    """For rows in order, each of one of ``copies``: its stretch, and whether it is reserved.

    Reserved rows are whole copies if there are several, and so are the stretches if there are enough.
    """
    rank = np.unique(copies, return_inverse=True)[1]
    n_copies = rank.max() + 1
    in_time = np.arange(len(copies)) * N_STRETCHES // len(copies)
    stretches = in_time if n_copies < 8 else rank * min(N_STRETCHES, n_copies) // n_copies
    reserved = rank % RESERVED_EVERY == 1 if 1 < n_copies < 8 else stretches % RESERVED_EVERY == 2
    if min(reserved.sum(), (~reserved).sum() / 2) < N_NEIGHBORS or len(np.unique(stretches[~reserved])) < N_FOLDS:
        return in_time, in_time % RESERVED_EVERY == 2
    return stretches, reserved


def cross_validation(stretches: IntArray, tested: IntArray) -> list[Round]:
    """Rounds in which each of the rows ``tested`` is predicted from other stretches."""
    fold = np.unique(stretches, return_inverse=True)[1] % N_FOLDS
    return [(np.flatnonzero(fold != held), tested[fold[tested] == held]) for held in np.unique(fold[tested])]


def expand(values: FloatArray, periods: FloatArray) -> FloatArray:
    """A small basis for each row of ``values``, ``(p, 4, n)``: cos and sin of θ and 2θ; or z, z² and z³."""
    basis = np.zeros((len(values), 4, values.shape[1]), np.float32)
    periodic = periods > 0
    turn = values[periodic] * (2 * np.pi / periods[periodic, None]).astype(np.float32)
    cosine, sine = np.cos(turn), np.sin(turn)
    basis[periodic] = np.stack([cosine, sine, cosine**2 - sine**2, 2 * cosine * sine], axis=1)
    z = values[~periodic] - values[~periodic].mean(axis=1, keepdims=True)
    z /= np.maximum(z.std(axis=1, keepdims=True), 1e-20)
    # Powers of an outlier would swamp the fit.
    np.clip(z, -3, 3, out=z)
    for k, power in enumerate((z, z * z / 2, z * z * z / 6)):
        basis[~periodic, k] = power
    return basis


class Predictor:
    """Scores sets of functions by how well they predict ``targets`` ``(n, m)`` in the given rounds.

    ``values(functions)`` gives shape ``(len(functions), n)``.
    """

    def __init__(
        self,
        targets: FloatArray,
        weights: FloatArray,
        values: Callable[[list[int]], FloatArray],
        periods: FloatArray,
        rounds: list[Round],
    ) -> None:
        self._targets, self._weights = targets.astype(np.float32), weights.astype(np.float32)
        self._values, self._periods, self._rounds = values, periods, rounds
        #: For each round, the targets of the rows that are known, and their weights, which sum to one.
        self._known = [(self._targets[rows], self._weights[rows] / self._weights[rows].sum()) for rows, _ in rounds]
        self.tested = np.concatenate([asked for _, asked in rounds])
        truth, tested_weights = self._targets[self.tested], self._weights[self.tested]
        #: (len(tested), m) each row's weighted part of each column's variance
        self.variances = tested_weights[:, None] * (truth - np.average(self._targets, axis=0, weights=weights)) ** 2
        self._losses: dict[frozenset[int], FloatArray] = {frozenset(): self.variances.sum(axis=1)}

    def score(self, functions: Sequence[int]) -> float:
        """The share of the variance that they predict."""
        return float(1 - self.losses(functions).sum() / max(self.losses(()).sum(), 1e-300))

    def error_of_gain(self, before: Sequence[int], after: Sequence[int]) -> float:
        """The standard error of the difference between two scores, from its scatter among stretches of the rows."""
        saved = (self.losses(before) - self.losses(after)) / max(self.losses(()).sum(), 1e-300)
        by_stretch = [stretch.sum() for stretch in np.array_split(saved, N_STRETCHES // RESERVED_EVERY)]
        return float(np.std(by_stretch, ddof=1) * np.sqrt(len(by_stretch)))

    def losses(self, functions: Iterable[int]) -> FloatArray:
        """The weighted squared error at each tested row."""
        key = frozenset(functions)
        if key not in self._losses:
            self._losses[key] = self.errors(sorted(key)).sum(axis=1, dtype=float)
        return self._losses[key]

    def prepare(self, sets: Sequence[Sequence[int]]) -> None:
        """Score these on several cores, ahead of being asked."""
        missing = {frozenset(functions) for functions in sets} - set(self._losses)
        for_each(self.losses, missing, length=len(self._targets))

    def errors(self, functions: list[int]) -> FloatArray:
        """Weighted squared errors, in the shape of ``variances``."""
        if not functions:
            return self.variances
        values, periods = self._values(functions), self._periods[functions]
        places, box = chart(values.T.astype(float), periods)
        places[:, box == 0] -= places[:, box == 0].mean(axis=0)  # keeps the digits of single precision
        basis = np.vstack([*expand(values, periods), np.ones_like(values[:1])], dtype=np.float32)
        ridge = _RIDGE * np.eye(len(basis))
        find_nearest: Callable[..., IntArray] = partial(_nearest_by_tree, box=box)
        if len(functions) > _MAX_TREE_DIMENSION or (len(places) <= _FEW_ROWS and not box.any()):
            find_nearest, places = _nearest_by_all_pairs, _on_circles(places, box > 0)
        misses, corrections = [], []
        for (known, asked), (y, weights) in zip(self._rounds, self._known, strict=True):
            x = basis.take(known, axis=1)
            weighted = x * weights
            coefficients = (np.linalg.inv(weighted @ x.T + ridge) @ (weighted @ y)).astype(np.float32)
            residuals = y - x.T @ coefficients
            # The fit is trusted no further than the known frames go.
            within = np.clip(basis.take(asked, axis=1).T, x.min(axis=1), x.max(axis=1))
            misses.append(self._targets[asked] - within @ coefficients)
            near = find_nearest(places[known], places[asked])
            shares = weights[near] / weights[near].sum(axis=1, keepdims=True)
            corrections.append((shares[:, None] @ residuals.take(near, axis=0))[:, 0])
        miss, correction = np.concatenate(misses), np.concatenate(corrections)
        weighted = self._weights[self.tested, None] * correction
        # Where the functions leave much unexplained, the neighbours add mostly noise, so they count for less.
        strength = np.clip(np.vdot(weighted, miss) / max(np.vdot(weighted, correction), 1e-30), 0, 1)
        return self._weights[self.tested, None] * (miss - strength * correction) ** 2


def _nearest_by_tree(known: FloatArray, asked: FloatArray, *, box: FloatArray) -> IntArray:
    """Return the nearest among ``known`` for each of ``asked``."""
    tree = cKDTree(known, boxsize=box, balanced_tree=False, compact_nodes=False)
    return tree.query(asked, min(N_NEIGHBORS, len(known)))[1]


def _nearest_by_all_pairs(known: FloatArray, asked: FloatArray) -> IntArray:
    """As :func:`_nearest_by_tree`, with no box, so that one matrix product ranks the distances."""
    # The product is |k|²/2 − a·k, which differs from |a − k|²/2 by a constant in each row.
    left = np.hstack([asked, np.ones_like(asked[:, :1])])
    right = np.vstack([-known.T, np.einsum("ij,ij->i", known, known) / 2])
    nearest = np.empty((len(asked), min(N_NEIGHBORS, len(known))), dtype=int)

    def search(block: slice) -> None:
        nearest[block] = smallest_in_rows(left[block] @ right, nearest.shape[1])

    for_each(search, blocks(len(asked), len(known), 2**19))
    return nearest


def _on_circles(places: FloatArray, periodic: BoolArray) -> FloatArray:
    """Angles are then a chord apart, and not an arc."""
    angles = places[:, periodic].astype(np.float32)
    return np.hstack([np.cos(angles), np.sin(angles), places[:, ~periodic]], dtype=np.float32)


def reserved_round(reserved: BoolArray) -> list[Round]:
    """One round, in which the ``reserved`` rows are predicted from all the others."""
    asked = np.flatnonzero(reserved)
    return [(np.flatnonzero(~reserved), asked[spread_rows(len(asked), MAX_TESTED)])]
