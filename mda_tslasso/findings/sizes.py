"""How large a molecule is that has no one shape: a chain with no core, a polymer, or another with many torsions."""

from dataclasses import dataclass, replace

import numpy as np

from ..records.facts import Fact, Followed, History
from ..thresholds import MIN_EXPLAINED
from .observations import Observations

#: It collapses or extends if its radius of gyration changes by this share. A fold that only deforms changes less.
_RESIZED = 0.1
#: The share of the motion that goes with the size is that between this many equally common ranges of it.
_N_RANGES = 10


@dataclass(frozen=True, eq=False, kw_only=True)
class Size(Followed):
    """The history is of a radius of gyration."""

    is_resized: bool  #: by enough to say that it extends or collapses
    has_fold: bool = False  #: it keeps coming back to one structure all the same


def are_other_sizes(first: float, second: float) -> bool:
    return abs(second - first) > _RESIZED * max(first, second)


def size_fact(run: Observations, radius: History) -> Size:
    shown = run.shown_by(radius)
    sides = radius.trend.largest[:2] if radius.trend else shown["sides"]
    is_resized = are_other_sizes(*(radius.values[side].mean() for side in sides))
    return Size(**shown, subject=["molecule"], to_bias=radius.coordinate, is_resized=is_resized)


def size_facts(run: Observations) -> list[Fact]:
    """Of a molecule with no parts, if its torsions leave most of its motion untold, and its size tells more."""
    coordinate = run.measurements.overall_size
    if run.anatomy or not coordinate or sum(choice.gain for choice in run.chosen) >= MIN_EXPLAINED:
        return []
    radius = run.history(coordinate)
    edges = np.quantile(radius.values, np.arange(1, _N_RANGES) / _N_RANGES)
    fact = replace(size_fact(run, radius), share=run.size(np.searchsorted(edges, radius.values), _N_RANGES))
    is_largest = all(motion.size < fact.share for motion in run.motions)
    return [fact] if fact.is_resized and is_largest else []
