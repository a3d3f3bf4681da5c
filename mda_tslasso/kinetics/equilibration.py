"""Where the relaxation at the start of a run ends."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from .._arrays import FloatArray
from ..thresholds import LEAST_START, RELAXATIONS_TO_FLUCTUATE, START_SIGMAS
from .correlation import relaxation_time

#: A start is restrained if its frames differ by under this share of what the last ones do. Heating is not as slow.
_RESTRAINED = 0.4
#: Å. They also stay this close, which a free protein that later unfolds does not.
_HELD = 0.6
#: An RMSD grows, or a start lies outside, by at least this share. Frames of one ensemble differ by as much.
_GROWS = 0.1


def relaxation_end(series: FloatArray) -> int:
    """The first step after it; zero if the series shows none.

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


class Start(NamedTuple):
    """How the structure of a whole molecule departs from its first frame."""

    cut: int = 0  #: the first step after a relaxation or a restraint, if there is one
    has_grown: bool = False  #: the RMSD is larger in the second half than before
    is_growing: bool = False  #: and it rises to the end
    is_restrained: bool = False


def judge_start(x: FloatArray) -> Start:
    """``x`` has some frames of one run, evenly spaced and fitted on the first."""
    n, flat = len(x), (x - x.mean(axis=0)).reshape(len(x), -1).astype(float)
    products = flat @ flat.T
    rmsd = np.sqrt(np.maximum(np.diag(products) + np.diag(products)[:, None] - 2 * products, 0) / x.shape[1])
    steps = ndimage.median_filter(np.diag(rmsd, 1), 5, mode="mirror")
    is_free = steps > _RESTRAINED * np.median(steps[-(n // 4 or 1) :])
    released = int(np.argmax(is_free))
    # A quiet state, such as a folded peptide's, comes again. Restraints may be let go in stages, but are gone by then.
    stays_free = is_free[(released + len(is_free)) // 2 :].all()
    if released >= LEAST_START and stays_free and np.median(rmsd[1, :released]) < _HELD:
        return Start(released + 1, is_restrained=True)
    # The first few frames stand for the start, so that one odd frame does not.
    from_start = rmsd[: max(1, n // 50)].mean(axis=0)
    _, second, third, last = np.array_split(from_start, 4)
    rise = last.mean() - second.mean()
    if rise > max(_GROWS * second.mean(), last.std() + second.std()) and last.mean() > third.mean() > second.mean():
        earlier, latest = (part.mean() for part in np.array_split(from_start, 6)[-2:])
        return Start(has_grown=True, is_growing=bool(latest - earlier > _GROWS / 4 * earlier))
    # In equilibrium, a frame of the first half is as far from the last quarter as one of the second quarter is.
    away = rmsd[: n // 2, -(n // 4) :].mean(axis=1)
    usual = away[n // 4 :]
    limit = max(usual.mean() + START_SIGMAS * usual.std(), (1 + _GROWS) * usual.mean())
    if away[:LEAST_START].mean() <= limit:
        return Start()
    cut = int(np.argmax(away <= usual.mean() + usual.std()))
    return Start(cut if cut >= LEAST_START else 0)
