"""Where the relaxation at the start of a run ends."""

import numpy as np

from .._arrays import FloatArray
from ..thresholds import CREEP, RELAXATIONS_TO_FLUCTUATE, START_SIGMAS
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


def keeps_departing(x: FloatArray) -> bool:
    """Whether fitted positions, spread over a run, still move away from those of its start in its later part.

    In equilibrium their RMSD from the start levels off at once. Here it must rise through the last four fifths.
    """
    fifth = len(x) // 5
    if fifth < 8:
        return False
    departure = np.sqrt(np.mean(np.sum((x[fifth:] - x[: fifth // 2].mean(axis=0)) ** 2, axis=2), axis=1))
    levels = [stretch.mean() for stretch in np.array_split(departure, 4)]
    is_rising = np.corrcoef(departure, np.arange(len(departure)))[0, 1] ** 2 > 0.5 and levels[3] > levels[1]
    return bool(is_rising and levels[3] > CREEP * levels[0])
