"""The states of one coordinate: the peaks of its distribution that a real dip sets apart."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .._arrays import BoolArray, FloatArray, IntArray
from ..thresholds import COMMITTED, CORE_FLOOR, CORE_HEIGHT, DIP, DIP_SIGMAS, MIN_STATE_SHARE
from .timeline import Timeline

N_BINS = 72
NO_CORE = -1
_LENIENT = 1.1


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
        return _bins(values, self.low, self.width, self.period)

    def labels(self, bins: IntArray, timeline: Timeline) -> IntArray:
        """In the timeline's order. A frame between cores has the state of the nearer, in time."""
        bins = timeline.sorted(bins)
        return by_nearest_core(self.basins.take(bins), self.cores.take(bins) != NO_CORE, timeline)


def by_nearest_core(basins: IntArray, in_core: BoolArray, timeline: Timeline) -> IntArray:
    """Rattling on a barrier is then no crossing, and a run that is played backwards has the same crossings."""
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


def find_partition(
    values: FloatArray, weights: FloatArray | None, period: float, sigmas: float = DIP_SIGMAS
) -> Partition | None:
    """None if there is only one state. ``period`` is zero for a coordinate that has none."""
    low, span = (-period / 2, period) if period else (float(values.min()), float(np.ptp(values)))
    if not span > 1e-5 * abs(low):
        return None
    if not period:
        # An outlier must not squeeze the rest into a few bins.
        mean, deviation = float(values.mean()), float(values.std())
        high = min(low + span, mean + 8 * deviation)
        low = max(low, mean - 8 * deviation)
        span = high - low
    width = span / N_BINS
    bins = _bins(values, low, width, period)
    visits = np.bincount(bins, minlength=N_BINS).astype(float)
    counts = visits if weights is None else np.bincount(bins, weights, N_BINS)
    squares = visits if weights is None else np.bincount(bins, weights**2, N_BINS)

    smoothing = _smoothing(len(values))
    density = _smoother(smoothing, bool(period)) @ counts
    peaks = _peaks(density, bool(period))
    if len(peaks) < 2:
        return None
    variance = _smoother(smoothing / np.sqrt(2), bool(period)) @ squares / (2 * np.sqrt(np.pi) * smoothing)
    shares = np.array([counts / counts.sum(), visits / visits.sum()])
    peaks = _distinct_peaks(peaks, density, sigmas**2 * variance, shares, bool(period))
    if len(peaks) < 2:
        return None

    valleys = _valleys(peaks, density.tolist(), bool(period))
    basins = _basins(peaks, valleys, bool(period))
    cores = _cores(peaks, valleys, basins, density, bool(period))
    centers = low + width * (np.array([_summit(density, peak, bool(period)) for peak in peaks]) + 0.5)
    return Partition(low, width, period, centers, basins, cores)


def may_have_states(table: FloatArray) -> BoolArray:
    """A lenient look for a dip in each row of ``table`` at once, for coordinates that have no period."""
    low, span = table.min(axis=1, keepdims=True), np.ptp(table, axis=1, keepdims=True)
    bins = ((table - low) * ((N_BINS - 0.01) / np.maximum(span, 1e-20))).astype(np.intp)
    bins += N_BINS * np.arange(len(table))[:, None]
    counts = np.bincount(bins.ravel(), minlength=N_BINS * len(table)).reshape(-1, N_BINS)
    density = gaussian_filter1d(counts.astype(float), 1.2, mode="constant")
    lower = np.minimum(np.maximum.accumulate(density, axis=1), np.maximum.accumulate(density[:, ::-1], axis=1)[:, ::-1])
    below = np.cumsum(counts, axis=1) / table.shape[1]
    parts_enough = np.minimum(below, 1 - below) > MIN_STATE_SHARE / 2
    dips = (density < 1.2 * DIP * lower) & (lower - density > np.sqrt(lower + density))
    return np.any(dips & parts_enough, axis=1)


def may_have_wells(table: FloatArray, periods: FloatArray) -> BoolArray:
    """The same for angles, with the smoothing of :func:`find_partition` and nearly its limits."""
    smoothing = _smoothing(table.shape[1])
    bins = ((table / periods + 0.5) % 1 * N_BINS).astype(np.intp) % N_BINS + N_BINS * np.arange(len(table))[:, None]
    counts = np.bincount(bins.ravel(), minlength=N_BINS * len(table)).reshape(-1, N_BINS)
    density = counts @ _smoother(smoothing, True).T
    # The circle is cut where it is lowest.
    order = (np.arange(N_BINS) + density.argmin(axis=1, keepdims=True)) % N_BINS
    density, counts = np.take_along_axis(density, order, 1), np.take_along_axis(counts, order, 1)
    lower = np.minimum(np.maximum.accumulate(density, axis=1), np.maximum.accumulate(density[:, ::-1], axis=1)[:, ::-1])
    below, noise = (
        np.cumsum(counts, axis=1) / table.shape[1],
        np.sqrt((lower + density) / (2 * np.sqrt(np.pi) * smoothing)),
    )
    dips = (density <= _LENIENT * DIP * lower) & (_LENIENT * (lower - density) > DIP_SIGMAS * noise)
    return np.any(dips & (_LENIENT * np.minimum(below, 1 - below) > MIN_STATE_SHARE), axis=1)


def _smoothing(n_values: int) -> float:
    """In bins."""
    return min(max(6 * n_values**-0.2, 1.2), 2.5)


def divided_at(values: FloatArray, divide: float, margin: float) -> Partition | None:
    """Two states that chemistry defines, such as bonded and broken, with cores ``margin`` from the divide."""
    below, above = values[values < divide - margin], values[values > divide + margin]
    if not (len(below) and len(above)):
        return None
    offsets = np.arange(N_BINS) - N_BINS // 2
    basins = (offsets >= 0).astype(np.int8)
    cores = np.where((offsets == 0) | (offsets == -1), NO_CORE, basins).astype(np.int8)
    centers = np.array([np.median(below), np.median(above)], dtype=float)
    return Partition(divide - margin * (N_BINS // 2), margin, 0.0, centers, basins, cores)


def before_and_after(partition: Partition, first: int, last: int) -> Partition:
    """For a drift through several states: the one that it left, and all the others as one."""
    order = sorted([first, last])
    merged = np.full(len(partition.centers) + 1, order.index(last), np.int8)
    merged[first], merged[NO_CORE] = order.index(first), NO_CORE
    centers = partition.centers[order]
    return Partition(
        partition.low, partition.width, partition.period, centers, merged[partition.basins], merged[partition.cores]
    )


@lru_cache(maxsize=64)
def _smoother(width: float, periodic: bool) -> FloatArray:
    """Gaussian smoothing as a matrix, which costs less for thousands of histograms."""
    return gaussian_filter1d(np.eye(N_BINS), width, axis=0, mode="wrap" if periodic else "constant")


def _bins(values: FloatArray, low: float, width: float, period: float) -> IntArray:
    places = (values - np.float32(low)) * np.float32(1 / width)
    if period:
        places -= N_BINS * np.floor(places * np.float32(1 / N_BINS))
    return np.minimum(np.maximum(places, 0), N_BINS - 1).astype(np.intp)


def _peaks(density: FloatArray, periodic: bool) -> list[int]:
    padded = np.concatenate([density[-1:] * periodic, density, density[:1] * periodic])
    return np.flatnonzero((density > padded[:-2]) & (density >= padded[2:])).tolist()


def _valleys(peaks: list[int], heights: list[float], periodic: bool) -> list[int]:
    """The lowest bin after each peak, or the middle of an empty stretch. Lists beat arrays at this size."""
    twice, valleys = heights * 2, []
    for start, end in pairwise(peaks + [peaks[0] + N_BINS] * periodic):
        stretch = twice[start:end]
        lowest = min(stretch)
        valleys.append((start + stretch.index(lowest) + stretch.count(lowest) // 2) % N_BINS)
    return valleys


def _basins(peaks: list[int], valleys: list[int], periodic: bool) -> IntArray:
    if not periodic:
        return np.searchsorted(valleys, np.arange(N_BINS)).astype(np.int8)
    ends = (np.array(valleys) - peaks[0]) % N_BINS
    return (np.searchsorted(ends, (np.arange(N_BINS) - peaks[0]) % N_BINS) % len(peaks)).astype(np.int8)


def _cores(peaks: list[int], valleys: list[int], basins: IntArray, density: FloatArray, periodic: bool) -> IntArray:
    """From each peak outwards, as far as the density is high beside the peak's, or beside that of the next valley."""
    barriers = np.append(density[valleys], [] if periodic else [0])[np.searchsorted(peaks, np.arange(N_BINS)) - 1]
    heights = density[peaks][basins]
    high = density >= np.clip(COMMITTED * barriers, CORE_FLOOR * heights, CORE_HEIGHT * heights)
    if not periodic:
        high[: peaks[0]] = high[peaks[-1] :] = True
    stretch = np.cumsum(~high)
    if periodic:
        stretch[stretch == stretch[-1]] = 0  # the last stretch goes on in the first
    return np.where(high & (stretch == stretch[peaks][basins]), basins, NO_CORE).astype(np.int8)


def _distinct_peaks(
    peaks: list[int], density: FloatArray, variance: FloatArray, shares: FloatArray, periodic: bool
) -> list[int]:
    """Give up the lower peak across each dip that is shallow or mere noise, and then those that hold too little."""
    peaks, heights, variances = list(peaks), density.tolist(), variance.tolist()
    while len(peaks) > 1:
        valleys, shallow = _valleys(peaks, heights, periodic), dict[float, int]()
        for k, valley in enumerate(valleys):
            lower = min(peaks[k], peaks[(k + 1) % len(peaks)], key=heights.__getitem__)
            depth, noise = heights[valley] / heights[lower], (variances[lower] + variances[valley]) ** 0.5
            if depth > DIP or heights[lower] - heights[valley] < noise:
                shallow.setdefault(depth, lower)
        if shallow:
            peaks.remove(shallow[max(shallow)])
            continue
        basins = _basins(peaks, valleys, periodic)
        held = np.maximum(*(np.bincount(basins, share, len(peaks)) for share in shares))
        if held.min() >= MIN_STATE_SHARE:
            break
        del peaks[int(np.argmin(held))]
    return peaks


def _summit(density: FloatArray, peak: int, periodic: bool) -> float:
    """The top of the parabola through a peak's bin and its neighbours."""
    if not periodic and peak in (0, N_BINS - 1):
        return peak
    left, top, right = density[[peak - 1, peak, (peak + 1) % N_BINS]]
    return peak + float(0.5 * (left - right) / min(left - 2 * top + right, -1e-300))
