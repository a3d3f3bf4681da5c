"""Whether the run has settled, and from which frame. It is read from the series that the summary shows."""

from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from ..kinetics.correlation import deviations, relaxation_time
from ..kinetics.description import DRIFT, EVENT, JUMPS
from ..kinetics.equilibration import keeps_changing, plateau_start, relaxation_end
from ..kinetics.timeline import Rows
from ..records.facts import Fact, Measure, Rank
from ..thresholds import LARGE_CHANGE, MIN_FRAMES, RELAXATIONS_NEEDED
from .moving_parts import is_short_terminus
from .observations import Observations
from .overview import rmsd_within_runs

#: An RMSD is still growing if it rises by a tenth of its level, and by at least 0.25 Å.
_LEAST_RELATIVE_GROWTH, _LEAST_GROWTH = 0.1, 0.25
#: A series that jumps must do so this often, or the run may as well be in the middle of a change.
_LEAST_CROSSINGS = 4
#: A run has not settled if its last change comes after this share of it.
_LATEST_CUT = 0.6
#: Among many runs, one may seem to change by chance. So this share of them must.
_LEAST_FRACTION_OF_RUNS = 1 / 3


class SettlingStatus(Enum):
    SETTLED = auto()
    CHANGING = auto()
    UNKNOWN = auto()


class Settling(NamedTuple):
    outcome: SettlingStatus
    cut: int = 0  #: where a settled run's equilibrium starts, in steps from the start of each run
    because: Fact | None = None  #: the series that still changes, or that is too slow to judge


def judge_settling(run: Observations, overview: list[Fact], shown: list[Fact]) -> Settling:
    if not run.rows.timeline.ordered or len(run.rows.timeline) < MIN_FRAMES:
        return Settling(SettlingStatus.UNKNOWN)
    # A reaction, or a partner that leaves, is what the run is about, and no start to be dropped.
    for fact in [*shown, *overview]:
        if fact.kind == EVENT and fact.series.measure in (Measure.BOND, Measure.SITE):
            return Settling(SettlingStatus.UNKNOWN, because=fact)
    standard = [fact for fact in overview if not (fact.steady_words or fact.parts)]
    large = [fact for fact in shown if _is_large(fact)]
    verdicts = [settling_of(run.rows, fact, is_standard=True, inner=_inner_rmsd(run, fact)) for fact in standard]
    verdicts += [settling_of(run.rows, fact, is_standard=fact in standard) for fact in large]
    for outcome in (SettlingStatus.CHANGING, SettlingStatus.UNKNOWN):
        if verdict := next((verdict for verdict in verdicts if verdict.outcome == outcome), None):
            return verdict
    return Settling(SettlingStatus.SETTLED, max((verdict.cut for verdict in verdicts), default=0))


def _is_large(fact: Fact) -> bool:
    """Return whether a finding bears on equilibration. A fold that comes and goes does, however small the chain is."""
    is_small = 0 < fact.size < LARGE_CHANGE and fact.series.measure != Measure.FOLD
    return fact.rank <= Rank.MAIN and not fact.steady_words and not is_small


def settling_of(rows: Rows, fact: Fact, *, is_standard: bool, inner: Fact | None = None) -> Settling:
    """Judge from one series whether the run has settled.

    ``is_standard`` marks a series of the overview. An RMSD has also settled if ``inner`` has, which is the same RMSD
    without any short termini.
    """
    description = fact.description
    if description.sampled and not is_standard:
        return Settling(SettlingStatus.SETTLED)
    if description.kind == JUMPS and not description.changes:
        is_busy = description.jumps and description.jumps.crossings.sum() >= _LEAST_CROSSINGS * rows.n_runs
        return Settling(SettlingStatus.SETTLED) if is_busy else Settling(SettlingStatus.UNKNOWN, because=fact)
    if len(description.changes) - 1 in fact.returns:
        # One excursion is no relaxation. If it is large, the run is too short to tell how usual it is.
        return Settling(SettlingStatus.SETTLED) if is_standard else Settling(SettlingStatus.UNKNOWN, because=fact)
    is_rmsd = is_standard and fact.series.measure == Measure.RMSD
    cuts = _cuts(rows, fact, is_rmsd=is_rmsd)
    if inner:
        cuts = np.minimum(cuts, _cuts(rows, inner, is_rmsd=True))
    if np.mean(np.isinf(cuts)) >= _LEAST_FRACTION_OF_RUNS:
        return Settling(SettlingStatus.CHANGING, because=fact)
    cut = int(cuts[np.isfinite(cuts)].max()) if np.mean(cuts > 0) >= _LEAST_FRACTION_OF_RUNS else 0
    if description.kind == DRIFT and not is_standard and not (cut and _is_quick_after(rows, fact, cut)):
        return Settling(SettlingStatus.UNKNOWN, because=fact)
    return Settling(SettlingStatus.SETTLED, cut)


def _is_quick_after(rows: Rows, fact: Fact, cut: int) -> bool:
    """Return whether the first run is many relaxation times long after the cut. A slow drift may only have paused."""
    order = rows.timeline.order
    first_run = order[rows.runs[order] == rows.runs[order[0]]]
    rest, _ = _in_time(fact.values[first_run[cut:]], fact.series.period, 1)
    return len(rest) > 0 and len(rest) >= RELAXATIONS_NEEDED * relaxation_time(rest - rest.mean())


def _cuts(rows: Rows, fact: Fact, *, is_rmsd: bool) -> FloatArray:
    """Return the number of steps after which the series has settled in each run; infinite if it has not."""
    cuts = []
    for number in np.unique(rows.runs[fact.description.rows]):
        in_run = rows.timeline.order[rows.timeline.sorted(rows.runs) == number]
        series, steps = _in_time(fact.values[in_run], fact.series.period, rows.n_copies)
        if len(series) < MIN_FRAMES / 2:
            continue
        ends = [int(np.argmax(in_run == c.span[1])) for c in fact.description.changes if c.before.run == number]
        start = min(int(np.searchsorted(steps, max(ends, default=0))), len(steps) - 1)
        if is_rmsd and not ends:
            cut = steps[plateau_start(series)]
        else:
            # A decay has a tail, which goes on after the ramp that is fitted to it has ended.
            has_room = len(series) - start >= MIN_FRAMES / 2
            cut = steps[start + relaxation_end(series[start:])] if has_room else steps[start]
        least = max(_LEAST_RELATIVE_GROWTH * series.mean(), _LEAST_GROWTH) if is_rmsd else fact.series.least / 2
        is_changing = cut > _LATEST_CUT * steps[-1] or keeps_changing(series[steps >= cut] if ends else series, least)
        cuts.append(np.inf if is_changing else cut)
    return np.array(cuts or [0], dtype=float)


def _in_time(values: FloatArray, period: float, n_copies: int) -> tuple[FloatArray, IntArray]:
    """Return the measured values of one run, and their steps. Several copies relax together, so they are averaged."""
    if period:
        values = deviations(values, period)
    if n_copies > 1 and len(values) % n_copies == 0:
        values = values.reshape(n_copies, -1).mean(axis=0)
    steps = np.flatnonzero(np.isfinite(values))
    return values[steps].astype(float), steps


def _inner_rmsd(run: Observations, fact: Fact) -> Fact | None:
    """Return the RMSD of the whole without its short termini; None for another series, or if there are none."""
    if fact.series.measure != Measure.RMSD or not run.anatomy:
        return None
    tails = [region.points for body in run.anatomy.bodies for region in body.moving if is_short_terminus(region)]
    if not tails:
        return None
    values = rmsd_within_runs(run, np.setdiff1d(run.choices.points, np.concatenate(tails)))[0]
    return run.make_fact(fact.subject, replace(fact.series, coordinate=None, values=values))
