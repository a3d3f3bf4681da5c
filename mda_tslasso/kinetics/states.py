"""The states of one coordinate, and which of them each frame is in."""

from dataclasses import dataclass

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from .timeline import Timeline

N_BINS = 72
NO_CORE = -1


@dataclass(frozen=True, eq=False)
class Partition:
    """Equal bins from ``low`` on, each with its state. Values beyond the ends wrap around, or count as the end."""

    low: float
    width: float
    period: float
    centers: FloatArray  #: of each state
    basins: IntArray  #: the state of each bin
    cores: IntArray  #: the same, but ``NO_CORE`` outside the states' cores

    def bins(self, values: FloatArray) -> IntArray:
        return bins_of(values, self.low, self.width, self.period)

    def labels(self, bins: IntArray, timeline: Timeline) -> IntArray:
        """Return the state of each frame, in the timeline's order.

        A frame between two cores has the state of the one that is nearer in time.
        """
        bins = timeline.sorted(bins)
        return by_nearest_core(self.basins.take(bins), self.cores.take(bins) != NO_CORE, timeline)


def bins_of(values: FloatArray, low: float, width: float, period: float) -> IntArray:
    places = (values - np.float32(low)) * np.float32(1 / width)
    if period:
        places -= N_BINS * np.floor(places * np.float32(1 / N_BINS))
    return np.minimum(np.maximum(places, 0), N_BINS - 1).astype(np.intp)


def by_nearest_core(basins: IntArray, in_core: BoolArray, timeline: Timeline) -> IntArray:
    """Assign each frame to the core that it is nearest in time.

    Rattling on a barrier is then no crossing, and a run that is played backwards has the same crossings.
    """
    cores, waiting = np.flatnonzero(in_core), np.flatnonzero(~in_core)
    if not (timeline.ordered and len(cores)):
        return basins
    following = waiting - np.arange(len(waiting))
    earlier, later = cores[np.maximum(following - 1, 0)], cores[np.minimum(following, len(cores) - 1)]
    runs, never = timeline.runs, len(basins)
    since = np.where(runs[earlier] == runs[waiting], np.abs(waiting - earlier), never)
    until = np.where(runs[later] == runs[waiting], np.abs(later - waiting), never)
    nearest = np.where((since < until) | ((since == until) & (basins[waiting] == basins[earlier])), earlier, later)
    labels = basins.copy()
    labels[waiting] = basins[np.where(np.minimum(since, until) < never, nearest, waiting)]
    return labels


def divided_at(values: FloatArray, divide: float, margin: float) -> Partition | None:
    """Return two chemically defined states, such as bonded and broken, with cores ``margin`` from the divide."""
    below, above = values[values < divide - margin], values[values > divide + margin]
    if not (len(below) and len(above)):
        return None
    offsets = np.arange(N_BINS) - N_BINS // 2
    basins = (offsets >= 0).astype(np.int8)
    cores = np.where((offsets == 0) | (offsets == -1), NO_CORE, basins).astype(np.int8)
    centers = np.array([np.median(below), np.median(above)], dtype=float)
    return Partition(divide - margin * (N_BINS // 2), margin, 0.0, centers, basins, cores)


def before_and_after(partition: Partition, first: int, last: int) -> Partition:
    """Merge the states of a drift into two: the one that it left, and all the others."""
    order = sorted([first, last])
    merged = np.full(len(partition.centers) + 1, order.index(last), np.int8)
    merged[first], merged[NO_CORE] = order.index(first), NO_CORE
    centers = partition.centers[order]
    return Partition(
        partition.low, partition.width, partition.period, centers, merged[partition.basins], merged[partition.cores]
    )
