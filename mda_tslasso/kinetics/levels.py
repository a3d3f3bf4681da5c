"""The states of a series in time: dips and steps that a slow wander would not show by chance."""

import numpy as np

from .._arrays import FloatArray, IntArray
from ..manifold.connectivity import wrapped
from ..thresholds import DIP_SIGMAS, LEVELS_APART, LEVELS_FAR_APART, LEVELS_LAST, MIN_STATE_SHARE
from .correlation import inefficiency
from .histogram import Histogram
from .states import Partition, divided_at
from .timeline import Timeline

_MAX_TESTED = 50_000
#: A random walk seldom crosses a gap in less than this share of its mean time for that.
_ABRUPT_CROSSING_RATIO = 0.4
#: Thinned frames that take fewer steps than this to forget say nothing of the frames between them.
_LEAST_INEFFICIENCY = 1.5


def find_states(
    values: FloatArray, weights: FloatArray | None, period: float, timeline: Timeline, sigmas: float = DIP_SIGMAS
) -> Partition | None:
    """Find the states of a series, or return None if it has only one.

    ``values`` and ``weights`` are in the timeline's order. A dip must be ``sigmas`` times its noise.
    """
    histogram = Histogram(values, weights, period)
    partition = histogram.partition(sigmas)
    if not timeline.ordered:
        return partition
    if partition:
        holds, steps = _judge(partition, values, timeline)
        # Frames that are correlated within a state count for less than one each.
        if not holds and steps > 1:
            partition = histogram.partition(sigmas * np.sqrt(steps))
    if partition is None and not period and weights is None:
        levels = _two_levels(values)
        return levels if levels and _judge(levels, values, timeline)[0] else None
    return partition


def _two_levels(values: FloatArray) -> Partition | None:
    """Return the split that leaves the least variance within the two sides."""
    ranked = np.sort(values[:: -(-len(values) // _MAX_TESTED)]).astype(float)
    below = np.arange(1, len(ranked))
    scores = np.cumsum(ranked - ranked.mean())[:-1] ** 2 / (below * (len(ranked) - below))
    cut = int(np.argmax(scores)) + 1
    low, high = ranked[:cut], ranked[cut:]
    gap = high.mean() - low.mean()
    if (
        min(len(low), len(high)) < max(4, MIN_STATE_SHARE * len(ranked))
        or gap <= LEVELS_APART * (low.std() + high.std()) / 2
    ):
        return None
    return divided_at(values, (low.mean() + high.mean()) / 2, 0.2 * gap)


def _judge(partition: Partition, values: FloatArray, timeline: Timeline) -> tuple[bool, float]:
    """Return whether the states are clearly separate levels, and the statistical inefficiency within them."""
    stride = -(-len(values) // _MAX_TESTED)
    values = values[::stride]
    labels = partition.basins.astype(np.intp).take(partition.bins(values))
    visits = np.maximum(np.bincount(labels, minlength=len(partition.centers)), 1)
    residuals = wrapped(values - partition.centers[labels], np.array(partition.period))
    offsets = np.bincount(labels, residuals, len(visits)) / visits
    residuals -= offsets[labels]
    spreads = np.sqrt(np.bincount(labels, residuals**2, len(visits)) / visits)
    means = partition.centers + offsets
    gaps = np.abs(wrapped(means[1:] - means[:-1], np.array(partition.period)))
    apart = float((2 * gaps / np.maximum(spreads[1:] + spreads[:-1], 1e-12)).min())
    if apart >= LEVELS_FAR_APART:
        return True, 1.0
    steps = inefficiency(residuals / np.maximum(spreads, 1e-12)[labels])
    runs = timeline.runs[::stride]
    n_stays = np.count_nonzero((labels[1:] != labels[:-1]) & (runs[1:] == runs[:-1])) / 2 + 1
    lasts = visits.min() / n_stays >= LEVELS_LAST * steps / 2
    are_levels = apart >= LEVELS_APART and (lasts or _is_abrupt(values, residuals, gaps.min(), labels))
    return bool(are_levels), steps * stride if steps > _LEAST_INEFFICIENCY else steps


def _is_abrupt(values: FloatArray, residuals: FloatArray, gap: float, labels: IntArray) -> bool:
    """Return whether the middle half of a gap is crossed far faster than diffusion would cross it."""
    same = labels[1:] == labels[:-1]
    crossings = np.flatnonzero(~same)
    if not len(crossings):
        return False
    middle = (values[crossings] + values[crossings + 1]).mean() / 2
    on_the_way = np.count_nonzero(np.abs(values - middle) < gap / 4) + len(crossings)
    if on_the_way > 0.1 * np.bincount(labels).min():
        return False
    step_variance = np.mean(np.diff(residuals)[same] ** 2)
    return bool(on_the_way < _ABRUPT_CROSSING_RATIO * (gap / 2) ** 2 / (3 * step_variance + 1e-30))
