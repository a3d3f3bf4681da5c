"""Whether, and from which frame, the run is in equilibrium. It starts from the RMSD that every user looks at."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from .._arrays import IntArray
from ..coordinates.coordinate import BINDING, REACTIVE, folded_period
from ..kinetics.changes import Ending, even_places
from ..kinetics.correlation import deviations
from ..kinetics.course import DRIFT, EVENT, JUMPS, STEADY
from ..kinetics.equilibration import Start, judge_start, relaxation_end
from ..kinetics.timeline import Rows
from ..molecule.composition import point_name
from ..molecule.together import staying_together
from ..parts.superposition import rms_length, superposed
from ..records.facts import Fact, Rank
from ..thresholds import LARGE_CHANGE, MIN_FRAMES, MIN_STATE_SHARE
from .observations import Observations
from .parts import Moves

_MAX_RUNS = 20
#: Among many runs one may start far out by chance, so this share of them must.
_OF_THE_RUNS = 1 / 3
#: A peak of the RMSD is named if it is this many times, and that many Å more than, what a state's share of frames has.
_PEAK_RATIO, _PEAK_RISE = 1.5, 1.0


class Outcome(Enum):
    UNORDERED = auto()
    SETTLED = auto()
    RELAXES = auto()  #: and then settles
    RESTRAINED = auto()  #: it hardly moves at first
    GROWING = auto()
    GROWN = auto()  #: the RMSD is larger in the second half, though level at the end
    CHANGING = auto()  #: the subject changes for good, later than at the start
    DRIFTING = auto()  #: the subject is too slow for the run to show where it settles
    DIFFERING = auto()  #: the subject changes in no run, and yet differs between them
    PATH = auto()  #: the subject reacts or leaves, which is what the run is about


@dataclass(frozen=True, eq=False, kw_only=True)
class Settling(Fact):
    outcome: Outcome
    cut: int = 0  #: steps from the start of a run
    atoms: str = ""  #: of the RMSD; empty if there is none
    chains: Sequence[str] = ()  #: those that the RMSD is of, if it leaves out others that come off them
    level: float = 0.0  #: the mean RMSD from the first frame in the last quarter; of several runs, the largest
    peak: tuple[float, int] | None = None  #: the RMSD and the row of a change that is too brief to be a finding
    because: Fact | None = None

    def first_frame(self, rows: Rows) -> int | None:
        """The first that is in equilibrium."""
        is_known = self.outcome in (Outcome.SETTLED, Outcome.RELAXES, Outcome.RESTRAINED)
        order = rows.timeline.order
        return int(rows.frames[order[min(self.cut, len(order) - 1)]]) if is_known else None


def judge_settling(run: Observations, facts: list[Fact]) -> Settling:
    if not run.rows.timeline.ordered:
        return Settling(outcome=Outcome.UNORDERED)
    moving = [fact for fact in facts if fact.history and fact.kind != STEADY and fact.rank <= Rank.MAIN]
    settling = _by_rmsd(run)
    if path := next(filter(_is_path, moving), None):
        return replace(settling, outcome=Outcome.PATH, because=path)
    if settling.outcome in (Outcome.GROWING, Outcome.RESTRAINED):
        return settling
    largest = max(moving, key=lambda fact: fact.share, default=None)
    if largest and settling.outcome == Outcome.RELAXES and _enters_start_again(run, largest, settling.cut):
        settling = replace(settling, outcome=Outcome.SETTLED, cut=0)
    cuts = {fact: _relaxation_end(run, fact) for fact in moving}
    # What is no part, such as a torsion, has no size.
    lasting = [fact for fact in moving if (fact.size >= LARGE_CHANGE or not fact.size) and not cuts[fact]]
    for fact in lasting:
        if fact.trend.is_difference:
            return replace(settling, outcome=Outcome.DIFFERING, because=fact)
        is_over = fact.trend and fact.trend.changes[-1].span[1] <= run.rows.timeline.order[settling.cut]
        if fact.trend and fact.trend.ending != Ending.BACK and not is_over:
            outcome = Outcome.CHANGING if fact.trend.ending == Ending.AWAY else Outcome.DRIFTING
            return replace(settling, outcome=outcome, because=fact)
    if settling.outcome == Outcome.GROWN:
        return settling
    for fact in lasting:
        is_tail = isinstance(fact, Moves) and fact.region.kind == "tail"
        if fact.kind == DRIFT and not (is_tail or settling.cut):
            return replace(settling, outcome=Outcome.DRIFTING, because=fact)
    slowest = max(cuts, key=cuts.__getitem__, default=None)
    if slowest and cuts[slowest] > settling.cut:
        return replace(settling, outcome=Outcome.RELAXES, cut=cuts[slowest], because=slowest)
    return settling


def _runs(run: Observations) -> list[IntArray]:
    """The rows of each run that is long enough to judge."""
    order = run.rows.timeline.order
    runs = np.split(order, np.flatnonzero(np.diff(run.rows.runs[order])) + 1)
    return [replica for replica in runs if len(replica) >= MIN_FRAMES / 2][:_MAX_RUNS]


def _by_rmsd(run: Observations) -> Settling:
    anatomy = run.anatomy
    chains = [body.whole for body in anatomy.bodies if body.is_chain] if anatomy else []
    if not chains or run.rows.n_copies > 1 or not (replicas := _runs(run)):
        return Settling(outcome=Outcome.SETTLED)
    numbers = np.repeat(np.arange(len(chains)), [len(chain.points) for chain in chains])
    points = np.concatenate([chain.points for chain in chains])
    stays = staying_together(run.sample_positions[:, points], numbers)
    measured = [] if stays.all() else [chains[number].label for number in np.unique(numbers[stays])]
    points, starts, levels, peaks = points[stays], list[Start](), [], []
    for replica in replicas:
        rows = run.measurements.rows[run.places(replica)]
        rows = rows[even_places(len(rows))]
        x = run.positions(rows, len(rows))[:, points]
        x = superposed(x, x[0])
        start = judge_start(x)
        starts.append(start._replace(cut=int(np.searchsorted(replica, rows[start.cut]))))
        rmsd = rms_length(x - x[0])
        levels.append(float(rmsd[-(len(x) // 4 or 1) :].mean()))
        usual = np.quantile(rmsd, 1 - MIN_STATE_SHARE, method="lower")
        if rmsd.max() > max(_PEAK_RATIO * usual, usual + _PEAK_RISE):
            peaks.append((float(rmsd.max()), int(rows[rmsd.argmax()])))
    atoms = point_name(run.kept, points) or "bead"
    peak = max(peaks, default=None)
    settling = Settling(outcome=Outcome.SETTLED, atoms=atoms, chains=measured, level=max(levels), peak=peak)
    for outcome, alike in (
        (Outcome.RESTRAINED, [start for start in starts if start.is_restrained]),
        (Outcome.GROWING, [start for start in starts if start.is_growing]),
        (Outcome.GROWN, [start for start in starts if start.has_grown]),
        (Outcome.RELAXES, [start for start in starts if start.cut]),
    ):
        if len(alike) >= _OF_THE_RUNS * len(starts):
            return replace(settling, outcome=outcome, cut=max(start.cut for start in alike))
    return settling


def _is_path(fact: Fact) -> bool:
    """A reaction, or a partner that leaves, is what the run is about, and no start to be dropped."""
    if fact.kind != EVENT or not (fact.history and fact.history.motion and fact.sides):
        return False
    group, was_bound = fact.history.coordinate.group, fact.history.motion.labels[fact.sides[0]].mean() > 0.5
    return group == REACTIVE or (group == BINDING and (was_bound or fact.trend.in_series))


def _enters_start_again(run: Observations, fact: Fact, cut: int) -> bool:
    """Whether the start only stands out for being in a rarer state, which the run comes back to."""
    if fact.kind != JUMPS or not (fact.history and fact.history.motion):
        return False
    labels = [fact.history.motion.labels[replica] for replica in _runs(run)]
    start = np.bincount(np.concatenate([series[:cut] for series in labels])).argmax()
    later = [series[cut:] == start for series in labels]
    return np.concatenate(later).mean() < 0.5 and any((is_in[1:] & ~is_in[:-1]).any() for is_in in later)


def _relaxation_end(run: Observations, fact: Fact) -> int:
    """In steps from the start of a run; zero if the fact's series shows no relaxation."""
    assert fact.history
    rows, series = run.rows, deviations(fact.history.values, folded_period(fact.history.coordinate))
    if fact.history.motion:
        return 0
    if rows.n_copies > 1:
        # Copies relax together, which shows in their mean.
        if len(rows.timeline) == len(rows.frames) >= MIN_FRAMES * rows.n_copies and rows.n_runs == 1:
            return relaxation_end(rows.timeline.sorted(series).reshape(rows.n_copies, -1).mean(axis=0))
        return 0
    ends = [relaxation_end(series[replica]) for replica in _runs(run)]
    return max(ends) if np.count_nonzero(ends) >= _OF_THE_RUNS * len(ends) > 0 else 0
