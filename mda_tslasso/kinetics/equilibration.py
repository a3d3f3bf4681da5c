"""Where the relaxation at the start of a run ends."""

import numpy as np
from scipy import ndimage

from .._arrays import FloatArray
from ..thresholds import LEAST_START, RELAXATIONS_TO_FLUCTUATE, START_SIGMAS
from .correlation import relaxation_time

#: A start is out of equilibrium if its RMSD lies 10% under the plateau for 4 relaxation times.
_BELOW_PLATEAU, _RISE_TIMES = 0.1, 4


def relaxation_end(series: FloatArray) -> int:
    """Return the first step after the initial relaxation; zero if the series shows none.

    The cut leaves the rest, at least half of the run, with the least variance for its length (White, Simulation 69,
    323). It is believed only if the rest is well sampled, and the start lies far outside it and is not seen again.
    """
    series = series - series[len(series) // 2 :].mean(dtype=float)
    lengths = np.arange(len(series), 0, -1)
    means, squares = (np.cumsum(power[::-1])[::-1] / lengths for power in (series, series**2))
    cut = int(np.argmin(((squares - means**2) / lengths)[: len(series) // 2 + 1]))
    if cut < LEAST_START or cut == len(series) // 2:  # at the limit, the best cut lies later still
        return 0
    rest = series[cut:] - means[cut]
    offset = series[: max(1, cut // 10)].mean() - means[cut]
    is_outside = abs(offset) > START_SIGMAS * rest.std() and abs(offset) > np.max(np.sign(offset) * rest)
    return cut if is_outside and len(rest) >= RELAXATIONS_TO_FLUCTUATE * relaxation_time(rest) else 0


def keeps_changing(series: FloatArray, least: float) -> bool:
    """Return whether the last three quarters go one way, by at least ``least`` and by more than the series scatters."""
    if len(series) < 8:
        return True
    _, second, third, last = np.array_split(series, 4)
    rise = last.mean() - second.mean()
    is_one_way = (last.mean() - third.mean()) * (third.mean() - second.mean()) > 0
    return bool(is_one_way and abs(rise) > max(least, last.std() + second.std()))


def plateau_start(rmsd: FloatArray) -> int:
    """Return the step at which an RMSD from the first frame reaches the level of its second half.

    Even in equilibrium such an RMSD rises for a few relaxation times, and a rise no longer than that gives zero.
    """
    rest = rmsd[len(rmsd) // 2 :]
    cut = int(np.argmax(ndimage.median_filter(rmsd, 3, mode="nearest") >= rest.mean() - rest.std()))
    is_far_below = rmsd[: cut + 1].mean() < (1 - _BELOW_PLATEAU) * rest.mean()
    return cut if is_far_below and cut > LEAST_START + _RISE_TIMES * relaxation_time(rest - rest.mean()) else 0
