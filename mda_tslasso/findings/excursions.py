"""A part with no states that mostly keeps its place, or its distance from another, and now and then does not."""

from dataclasses import dataclass

import numpy as np

from .._arrays import FloatArray
from ..molecule.composition import point_name
from ..parts.bodies import Region
from ..parts.superposition import rms_length
from ..records.facts import History
from ..thresholds import MIN_STATE_SHARE
from .observations import Observations

#: A series makes an excursion once it is the first of these many usual widths out, and is back under the second.
_OUT, _BACK = 4.0, 2.0
#: The standard deviation of a normal distribution, over its median absolute deviation.
_NORMAL_WIDTH = 1.4826
_MAX_FRAMES = 5000


@dataclass(frozen=True)
class Excursions:
    """Of a length in Å."""

    usual: float  #: its median
    limit: int  #: beyond which it is out
    share: float  #: of the frames that are
    number: int


@dataclass(frozen=True)
class Gap:
    """The distance between the tips of two loops that can touch."""

    atoms: str  #: what those are called, such as Cα
    residues: list[str]
    excursions: Excursions | None


def gap_of(run: Observations, history: History) -> Gap:
    ends, values = run.kept.places(history.coordinate.atoms), run.rows.timeline.sorted(history.values)
    found = _excursions(values, run.rows.weights_in_order)
    return Gap(point_name(run.kept, ends), run.kept.residues[ends].tolist(), found)


def straying(run: Observations, region: Region) -> Excursions | None:
    """Of a part's RMSD from its median position."""
    if run.rows.weights is not None:
        return None
    placed = region.placed(run.positions(run.rows.timeline.order, _MAX_FRAMES))
    return _excursions(rms_length(placed - np.median(placed, axis=0)), None)


def _excursions(values: FloatArray, weights: FloatArray | None) -> Excursions | None:
    usual = float(np.median(values))
    width = _NORMAL_WIDTH * float(np.median(np.abs(values - usual)))
    limit = int(np.ceil(usual + _OUT * width))
    is_out = (values > limit)[(values > limit) | (values < usual + _BACK * width)]
    share = float(np.average(values > limit, weights=weights))
    number = int(np.sum(np.diff(is_out, prepend=False) & is_out))
    return Excursions(usual, limit, share, number) if share >= MIN_STATE_SHARE else None
