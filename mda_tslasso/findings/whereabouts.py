"""Where a partner is while it is out of its pocket: on the surface of its host, or free."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from .._arrays import FloatArray, IntArray
from ..anatomy.interactions import contact_criterion
from ..kinetics.changes import even_places
from ..parts.pockets import within_bounds
from .observations import Observations

#: If the frames that were read for all partners have fewer of one's time away, this many are read for it alone.
_LEAST_FRAMES = 30
_MAX_NAMED = 3


class Whereabouts(NamedTuple):
    on_surface: float = 0.0  #: the share of all frames in which it is out of its pocket, and touches its host
    free: float = 0.0  #: the share in which it does not
    touched: Sequence[str] = ()  #: the residues that it touches most while it is on the surface

    @property
    def share(self) -> float:
        return self.on_surface + self.free


def whereabouts(run: Observations, number: int, away: IntArray) -> Whereabouts:
    """Of the molecule ``number``, which is out of its pocket in the rows ``away``."""
    solute, composition = run.subject.solute, run.subject.composition
    assert composition
    reach = contact_criterion(solute, composition, atomistic=run.subject.atomistic).reach
    guest = np.flatnonzero(solute.heavy & (composition.molecules == number))
    is_host = composition.in_chain if composition.in_chain.any() else composition.molecules == 0
    host = np.flatnonzero(solute.heavy & is_host & (composition.molecules != number) & (composition.molecules >= 0))

    rows, frames = _frames_among(run, away)
    touched = [host[_within_reach(x.take(guest, axis=0), x.take(host, axis=0), reach)] for x in frames]
    counts = Counter(name for atoms in touched for name in np.unique(solute.residues[atoms]).tolist())
    names = [name for name, _ in counts.most_common(_MAX_NAMED) if name] if len(counts) > 1 else []

    weights = np.ones(len(run.rows.frames)) if run.rows.weights is None else run.rows.weights + 1e-300
    share_away = float(weights[away].sum() / weights[run.rows.timeline.order].sum())
    touching = float(np.average([len(atoms) > 0 for atoms in touched], weights=weights[rows]))
    return Whereabouts(share_away * touching, share_away * (1 - touching), names)


def _frames_among(run: Observations, wanted: IntArray) -> tuple[IntArray, Sequence[FloatArray]]:
    """Some of the rows ``wanted``, and the whole solute in each."""
    rows, frames = run.whole_frames
    places = np.flatnonzero(np.isin(rows, wanted))
    if len(places) >= min(_LEAST_FRAMES, len(wanted)):
        return rows[places], [frames[place] for place in places]
    rows = wanted[even_places(len(wanted), _LEAST_FRAMES)]
    return rows, list(run.look(rows))


def _within_reach(guest: FloatArray, host: FloatArray, reach: float) -> IntArray:
    """The places of the host's atoms that touch the guest."""
    near = np.flatnonzero(within_bounds(host, guest, reach))
    if not len(near):
        return near
    return near[cKDTree(guest).query(host[near], distance_upper_bound=reach)[0] < reach]
