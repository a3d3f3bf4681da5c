"""From a series of states to its crossings, its longest relaxation time, and shares with errors."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy import special
from scipy.linalg.lapack import dsyevd  # NumPy's wrapper takes longer than the work, at this size

from .._arrays import FloatArray, IntArray
from ..thresholds import BOUND_RISK, DECAYED
from .timeline import Timeline

N_BATCHES = 20
_MAX_PAIRS = 100_000


@dataclass(frozen=True, eq=False)
class Jumps:
    """How a series moves among its states. Times are in steps of the timeline."""

    crossings: IntArray  #: (k, k) from each state to each other
    relaxation: float  #: the longest relaxation time
    slow_mode: FloatArray  #: (k,) the value of the slowest eigenvector in each state
    labels: IntArray
    n_runs: int
    lag: int
    counts: FloatArray  #: (k, k) symmetrised transitions at that lag

    @cached_property
    def shares(self) -> FloatArray:
        return np.bincount(self.labels, minlength=len(self.counts)) / len(self.labels)

    @cached_property
    def variances(self) -> FloatArray:
        """The variance of each state's share, if the jumps were Markovian.

        However slow they are, each run counts as one sample.
        """
        by_jumps = _markov_variances(self.counts) * self.lag / len(self.labels)
        return np.minimum(by_jumps, self.shares * (1 - self.shares) / self.n_runs)

    @cached_property
    def least_relaxation(self) -> float:
        """A lower bound: the estimate, had the slowest jump been made as often as chance allows."""
        slow_side = self.slow_mode > 0
        made = int(self.crossings[slow_side[:, None] != slow_side].sum())
        share = float(self.shares[slow_side].sum())
        # A two-state chain with relaxation time τ crosses 2 p (1 − p) / τ times in a step.
        watched = 2 * share * (1 - share) * (len(self.labels) - self.n_runs)
        most = float(special.gammaincinv(made + 1, 1 - BOUND_RISK))
        return min(self.relaxation * max(made, 1) / most, watched / most)

    @cached_property
    def one_way(self) -> bool:
        """Whether something changed, and nothing came back."""
        n_states = len(self.counts)
        paths = np.linalg.matrix_power(np.eye(n_states) + (self.crossings > 0), n_states)
        return bool(self.crossings.any() and np.trace(paths) <= n_states)

    @cached_property
    def fewest_crossings(self) -> int:
        """The fewest that lead out of any set of states."""
        states, table = range(len(self.crossings)), self.crossings.tolist()
        sizes = states[1:] if len(states) <= 8 else (1, len(states) - 1)
        sides = (side for size in sizes for side in combinations(states, size))
        return min(sum(table[a][b] for a in side for b in states if b not in side) for side in sides)


def analyse_jumps(labels: IntArray, n_states: int, timeline: Timeline) -> Jumps:
    """Count the crossings between states, and estimate their relaxation time.

    ``labels`` are in the timeline's order.
    """
    changes = np.flatnonzero((labels[1:] != labels[:-1]) & ~timeline.starts[1:])
    crossings = _count(labels[changes], labels[changes + 1], n_states)
    lag = 1
    while True:
        counts = _lagged_counts(labels, n_states, timeline, lag)
        eigenvalue, slow_mode = _second_eigenpair(counts)
        if eigenvalue < DECAYED or 8 * lag > timeline.longest:
            break
        # Rattling only makes the decay seem faster than it is, so the lags that it cannot reach are skipped.
        needed = lag * np.log(DECAYED) / np.log(min(eigenvalue, 1 - 1e-12))
        lag *= 2
        while lag < needed and 8 * lag <= timeline.longest:
            lag *= 2
    relaxation = min(-lag / np.log(min(max(eigenvalue, 0.02), 1 - 1e-12)), len(labels))

    return Jumps(crossings, float(relaxation), slow_mode, labels, int(timeline.runs[-1]) + 1, lag, counts)


def persistence(labels: IntArray, timeline: Timeline, lag: int = 1) -> float:
    """Return how much more often than by chance a frame has the state that it had ``lag`` steps before, from 0 to 1."""
    counts = _lagged_counts(labels, int(labels.max()) + 1, timeline, lag)
    chance = np.sum((counts.sum(axis=1) / counts.sum()) ** 2)
    return float((np.trace(counts) / counts.sum() - chance) / max(1 - chance, 1e-12)) if counts.sum() > 1 else 0.0


def shares_and_errors(
    labels: IntArray, n_states: int, weights: FloatArray | None, markov_variances: FloatArray | None = None
) -> tuple[FloatArray, FloatArray]:
    """Return each state's share and its standard error: the largest of those from batches, counting and the jumps."""
    edges = np.arange(N_BATCHES + 1) * len(labels) // N_BATCHES
    cells = np.repeat(n_states * np.arange(N_BATCHES), np.diff(edges)) + labels
    held = np.bincount(cells, weights, N_BATCHES * n_states).reshape(N_BATCHES, n_states)
    shares = held.sum(axis=0) / held.sum()
    excess = (held - held.sum(axis=1, keepdims=True) * shares) / held.sum()
    variances = np.sum(excess**2, axis=0) * N_BATCHES / (N_BATCHES - 1)
    size = len(labels) if weights is None else weights.sum() ** 2 / np.sum(weights**2)
    variances = np.maximum(variances, shares * (1 - shares) / size)
    if markov_variances is not None:
        # Weights change a share, and leave the uncertainty of its log-odds as it was.
        visited = shares if weights is None else np.bincount(labels, minlength=n_states) / len(labels)
        scale = shares * (1 - shares) / np.maximum(visited * (1 - visited), 1e-12)
        variances = np.maximum(variances, markov_variances * scale**2)
    return shares, np.sqrt(np.minimum(variances, shares * (1 - shares)))


def _count(before: IntArray, after: IntArray, n_states: int) -> IntArray:
    return np.bincount(before.astype(np.intp) * n_states + after, minlength=n_states**2).reshape(n_states, n_states)


def _lagged_counts(labels: IntArray, n_states: int, timeline: Timeline, lag: int) -> FloatArray:
    """Count the transitions at a lag, symmetrised. Overlapping pairs say little more, so a long series is thinned."""
    stride = max(1, min(lag // 4, len(labels) // 2000), len(labels) // _MAX_PAIRS // 4) | 1
    before, after = labels[:-lag:stride], labels[lag::stride]
    if timeline.runs[-1]:
        within = timeline.runs[:-lag:stride] == timeline.runs[lag::stride]
        before, after = before[within], after[within]
    counts = _count(before, after, n_states)
    return (counts + counts.T) / 2 + 1e-9


def _second_eigenpair(counts: FloatArray) -> tuple[float, FloatArray]:
    totals = counts.sum(axis=1)
    root = np.sqrt(totals)
    # Pushing the stationary eigenvector down to −2 leaves the slowest one on top, even if states never meet.
    products = root[:, None] * root
    values, vectors, _ = dsyevd(counts / products - products * (3 / totals.sum()), lower=True)
    return float(values[-1]), vectors[:, -1] / root


def _markov_variances(counts: FloatArray) -> FloatArray:
    """Return N times the variance of each state's population in N steps of the chain, from its fundamental matrix."""
    stationary = counts.sum(axis=1) / counts.sum()
    transitions = counts / counts.sum(axis=1, keepdims=True)
    fundamental = np.linalg.inv((1 + 1e-9) * np.eye(len(counts)) - transitions + stationary)
    return np.maximum(stationary * (2 * np.diag(fundamental) - 1 - stationary), 0)
