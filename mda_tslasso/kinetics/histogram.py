"""From a coordinate's distribution to its states: the peaks that a real dip sets apart."""

from functools import cache, lru_cache, partial
from math import pi, sqrt

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .._arrays import BoolArray, FloatArray, IntArray
from ..thresholds import COMMITTED, CORE_FLOOR, CORE_HEIGHT, DIP, DIP_SIGMAS, MIN_STATE_SHARE
from .states import N_BINS, NO_CORE, Partition, bins_of

#: A quick look relaxes each limit by this factor, so that it passes all that the full test would.
_SCREENING_MARGIN = 1.1
_BINS = np.arange(N_BINS)


class Histogram:
    """The smoothed distribution of a coordinate. ``period`` is zero for one that has none."""

    def __init__(self, values: FloatArray, weights: FloatArray | None, period: float) -> None:
        self._low, span = (-period / 2, period) if period else _bulk(values)
        self._width, self._period = span / N_BINS, period
        bins = bins_of(values, self._low, self._width, period) if span else np.zeros(len(values), np.intp)
        visits = np.bincount(bins, minlength=N_BINS).astype(float)
        counts = visits if weights is None else np.bincount(bins, weights, N_BINS)
        squares = visits if weights is None else np.bincount(bins, weights**2, N_BINS)

        smoothing, periodic = _smoothing(len(values)), bool(period)
        self._density = _smoother(smoothing, periodic) @ counts
        self._variance = _smoother(smoothing / sqrt(2), periodic) @ squares / (2 * sqrt(pi) * smoothing)
        self._shares = counts / counts.sum(), visits / len(values)
        self._heights: list[float] = self._density.tolist()
        self._peaks = _peaks(self._density, periodic)
        self._valley = cache(partial(_valley, self._heights * 2))
        self._partitions: dict[tuple[int, ...], Partition] = {}

    def partition(self, sigmas: float = DIP_SIGMAS, dip: float = DIP) -> Partition | None:
        """Divide the histogram into states, or return None if it has one.

        A valley must be under ``dip`` of its peaks, by ``sigmas`` times its noise.
        """
        peaks = self._distinct_peaks(sigmas, dip)
        if len(peaks) < 2:
            return None
        if tuple(peaks) not in self._partitions:
            periodic, valleys = bool(self._period), self._valleys(peaks)
            basins = _basins(peaks, valleys, periodic)
            cores = _cores(peaks, valleys, basins, self._density, periodic)
            summits = np.array([_summit(self._heights, peak, periodic) for peak in peaks])
            centers = self._low + self._width * (summits + 0.5)
            self._partitions[tuple(peaks)] = Partition(self._low, self._width, self._period, centers, basins, cores)
        return self._partitions[tuple(peaks)]

    def _valleys(self, peaks: list[int]) -> list[int]:
        """Return the valley after each peak. Lists are faster than arrays at this size."""
        ends = [*peaks[1:], peaks[0] + N_BINS] if self._period else peaks[1:]
        return list(map(self._valley, peaks, ends))

    def _distinct_peaks(self, sigmas: float, dip: float) -> list[int]:
        """Merge the peaks across each dip that is shallow or mere noise, and drop those with too few frames."""
        peaks, heights, variances = list(self._peaks), self._heights, (sigmas**2 * self._variance).tolist()
        while len(peaks) > 1:
            valleys, shallow = self._valleys(peaks), dict[float, int]()
            for left, valley, right in zip(peaks, valleys, [*peaks[1:], peaks[0]], strict=False):
                lower = left if heights[left] <= heights[right] else right
                depth, noise = heights[valley] / heights[lower], sqrt(variances[lower] + variances[valley])
                if depth > dip or heights[lower] - heights[valley] < noise:
                    shallow.setdefault(depth, lower)
            if shallow:
                peaks.remove(shallow[max(shallow)])
                continue
            basins = _basins(peaks, valleys, bool(self._period))
            held = np.maximum(*(np.bincount(basins, share, len(peaks)) for share in self._shares))
            if held.min() >= MIN_STATE_SHARE:
                break
            del peaks[int(held.argmin())]
        return peaks


def emptiest_angle(values: FloatArray, period: float) -> float:
    """Return the twelfth of the circle with the fewest values, where a cut parts the fewest from their neighbours."""
    counts = np.histogram((values + period / 24 + period / 2) % period, 12, (0, period))[0]
    return period * (int(np.argmax(counts <= counts.min() + 0.002 * len(values))) / 12 - 0.5)


def may_have_states(table: FloatArray) -> BoolArray:
    """Screen every row of ``table`` at once for a dip in its histogram. The coordinates have no period."""
    low, span = table.min(axis=1, keepdims=True), np.ptp(table, axis=1, keepdims=True)
    bins = ((table - low) * ((N_BINS - 0.01) / np.maximum(span, 1e-20))).astype(np.intp)
    counts = _counts_by_row(bins)
    density = gaussian_filter1d(counts.astype(float), 1.2, mode="constant")
    lower = _lower_flank(density)
    parts_enough = _smaller_side(counts) > MIN_STATE_SHARE / 2
    dips = (density < 1.2 * DIP * lower) & (lower - density > np.sqrt(lower + density))
    return np.any(dips & parts_enough, axis=1)


def may_have_wells(table: FloatArray, periods: FloatArray) -> BoolArray:
    """Screen angles for states, with the smoothing of :class:`Histogram` and nearly its limits."""
    smoothing = _smoothing(table.shape[1])
    turns = table / periods + 0.5
    turns -= np.floor(turns)
    bins = np.minimum(turns * N_BINS, N_BINS - 1).astype(np.intp)
    counts = _counts_by_row(bins)
    density = counts @ _smoother(smoothing, True).T
    # The circle is cut where it is lowest.
    order = (_BINS + density.argmin(axis=1, keepdims=True)) % N_BINS
    density, counts = np.take_along_axis(density, order, 1), np.take_along_axis(counts, order, 1)
    lower = _lower_flank(density)
    noise = np.sqrt((lower + density) / (2 * np.sqrt(np.pi) * smoothing))
    dips = (density <= _SCREENING_MARGIN * DIP * lower) & (_SCREENING_MARGIN * (lower - density) > DIP_SIGMAS * noise)
    return np.any(dips & (_SCREENING_MARGIN * _smaller_side(counts) > MIN_STATE_SHARE), axis=1)


def _counts_by_row(bins: IntArray) -> IntArray:
    """Return a histogram of each row. ``bins`` is overwritten."""
    bins += N_BINS * np.arange(len(bins))[:, None]
    return np.bincount(bins.ravel(), minlength=N_BINS * len(bins)).reshape(-1, N_BINS)


def _lower_flank(density: FloatArray) -> FloatArray:
    """Return, for each bin of each row, the lower of the highest points on its two sides."""
    return np.minimum(np.maximum.accumulate(density, axis=1), np.maximum.accumulate(density[:, ::-1], axis=1)[:, ::-1])


def _smaller_side(counts: IntArray) -> FloatArray:
    """Return, for each bin of each row, the smaller of the two shares that a cut after it leaves."""
    below = np.cumsum(counts, axis=1) / counts.sum(axis=1, keepdims=True)
    return np.minimum(below, 1 - below)


def _bulk(values: FloatArray) -> tuple[float, float]:
    """Return the start and length of the values' range without outliers, which would leave the rest a few bins."""
    low, high = float(values.min()), float(values.max())
    if not high - low > 1e-5 * abs(low):
        return low, 0.0
    mean, deviation = float(values.mean()), float(values.std())
    low = max(low, mean - 8 * deviation)
    return low, min(high, mean + 8 * deviation) - low


def _smoothing(n_values: int) -> float:
    """Return the width in bins by which a histogram of this many values is smoothed."""
    return min(max(6 * n_values**-0.2, 1.2), 2.5)


@lru_cache(maxsize=64)
def _smoother(width: float, periodic: bool) -> FloatArray:
    """Return Gaussian smoothing as a matrix, which is faster than a filter for thousands of histograms."""
    return gaussian_filter1d(np.eye(N_BINS), width, axis=0, mode="wrap" if periodic else "constant")


def _peaks(density: FloatArray, periodic: bool) -> list[int]:
    padded = np.concatenate([density[-1:] * periodic, density, density[:1] * periodic])
    return np.flatnonzero((density > padded[:-2]) & (density >= padded[2:])).tolist()


def _valley(heights: list[float], start: int, end: int) -> int:
    """Return the lowest bin between two peaks, or the middle of an empty stretch. ``heights`` go round twice."""
    stretch = heights[start:end]
    lowest = min(stretch)
    return (start + stretch.index(lowest) + stretch.count(lowest) // 2) % N_BINS


def _basins(peaks: list[int], valleys: list[int], periodic: bool) -> IntArray:
    if not periodic:
        return np.searchsorted(valleys, _BINS).astype(np.int8)
    ends = (np.array(valleys) - peaks[0]) % N_BINS
    return (ends.searchsorted((_BINS - peaks[0]) % N_BINS) % len(peaks)).astype(np.int8)


def _cores(peaks: list[int], valleys: list[int], basins: IntArray, density: FloatArray, periodic: bool) -> IntArray:
    """Mark the core of each state.

    It reaches from the peak as far as the density is high, beside that of the peak or of the next valley.
    """
    barriers = np.append(density[valleys], [] if periodic else [0])[np.searchsorted(peaks, _BINS) - 1]
    heights = density[peaks].take(basins)
    high = density >= np.minimum(np.maximum(COMMITTED * barriers, CORE_FLOOR * heights), CORE_HEIGHT * heights)
    if not periodic:
        high[: peaks[0]] = high[peaks[-1] :] = True
    stretch = (~high).cumsum()
    if periodic:
        stretch[stretch == stretch[-1]] = 0  # the last stretch goes on in the first
    return np.where(high & (stretch == stretch[peaks].take(basins)), basins, np.int8(NO_CORE))


def _summit(heights: list[float], peak: int, periodic: bool) -> float:
    """Return the top of the parabola through a peak's bin and its neighbours."""
    if not periodic and peak in (0, N_BINS - 1):
        return peak
    left, top, right = heights[peak - 1], heights[peak], heights[(peak + 1) % N_BINS]
    return peak + 0.5 * (left - right) / min(left - 2 * top + right, -1e-300)
