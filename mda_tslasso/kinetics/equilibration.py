"""Where the relaxation at the start of a run ends."""

import numpy as np

from .._arrays import FloatArray
from ..thresholds import RELAXATIONS_TO_FLUCTUATE, START_SIGMAS
from .correlation import relaxation_time


def relaxation_end(series: FloatArray) -> int:
    """The first step after it; zero if the series shows none.

    The cut leaves the rest, at least half of the run, with the least variance for its length (White, Simulation 69,
    323). It is believed only if the rest is well sampled, and the start lies far outside it and is not seen again.
    """
    series = series - series[len(series) // 2 :].mean(dtype=float)
    lengths = np.arange(len(series), 0, -1)
    means, squares = (np.cumsum(power[::-1])[::-1] / lengths for power in (series, series**2))
    cut = int(np.argmin(((squares - means**2) / lengths)[: len(series) // 2 + 1]))
    if cut in (0, len(series) // 2):  # at the limit, the best cut lies later still
        return 0
    rest = series[cut:] - means[cut]
    offset = series[: max(1, cut // 10)].mean() - means[cut]
    is_outside = abs(offset) > START_SIGMAS * rest.std() and abs(offset) > np.max(np.sign(offset) * rest)
    return cut if is_outside and len(rest) >= RELAXATIONS_TO_FLUCTUATE * relaxation_time(rest) else 0
