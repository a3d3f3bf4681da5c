"""When something moved, and whether it came back. This describes a run, and tests nothing.

``x`` has a row for each of some frames, in order of time: the values of one coordinate, or all the positions of a part.
"""

from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.stats import spearmanr

from .._arrays import BoolArray, FloatArray, IntArray
from ..manifold.connectivity import wrapped

#: So many frames are looked at. The fits cost the square of this.
MAX_DESCRIBED = 400
#: A change is worth telling if it accounts for this share of the variance. Shaking and slow wandering make up the rest.
_WORTH_TELLING = 0.25
#: A second change must add this share of the variance, and undo this share of the first, to be a return.
_WORTH_A_RETURN, _UNDOES = 0.15, 0.4
#: A stay has at least this many frames. One alone may be a fault of the file.
_LEAST_STAY = 2
#: Runs differ, more than they change, if this share of the variance lies between their means.
_BETWEEN_RUNS = 0.5
#: Runs are the windows of one path if this many follow one another with this rank correlation, as replicas do not.
_LEAST_WINDOWS, _IN_SERIES = 5, 0.9
#: Another run shows the same change if it makes this share of it.
_SAME_CHANGE = 0.5
#: A change is gradual if it takes this share of the run; and steady if a ramp explains this much of it, too.
GRADUAL, _EVEN = 0.6, 0.8
#: It is two steps, the same way or there and back, if they leave under this share of the variance that a ramp leaves.
_LEFT_BY_STEPS = 0.5
#: A subject is at a place again if it has come this share of the way there, on average over that share of the run.
_ALL_THE_WAY, _A_WHILE = 0.7, 0.03
#: If it is at both places at other times too, a change must explain this share of the motion between them.
_MOSTLY = 0.5
#: Of a full turn. After a larger step, it is not known which way round an angle went.
_SMALL_STEP = 0.25
_LEAST_FRAMES = 8


class Ending(Enum):
    """What follows the first change."""

    AWAY = auto()  #: it does not come back
    BACK_AT_TIMES = auto()  #: but not for long
    PARTLY_BACK = auto()
    BACK = auto()
    BEYOND = auto()  #: it goes back, and on past its start


class Change(NamedTuple):
    """A move from one place to another. All are rows of the time series."""

    before: IntArray
    after: IntArray
    span: tuple[int, int]  #: the last row before most of it, and the first after
    middle: int  #: the first row after the best single split
    duration: float  #: of the span, as a share of its run
    is_steady: bool = False  #: it goes on for most of the run, at an even rate


@dataclass(frozen=True, eq=False)
class Trend:
    """No change, one, or one and its return."""

    changes: list[Change] = field(default_factory=list)
    main: int = 0  #: the place of the larger of two
    runs: list[int] = field(default_factory=list)  #: those that show it; or the one that differs from the others
    between_runs: bool = False  #: it is a difference between runs, and happens in none
    in_series: bool = False  #: those runs follow one another, as the windows of umbrella sampling do
    diverges: bool = False  #: the runs that show it go different ways
    ending: Ending = Ending.AWAY
    recurs: bool = False  #: it comes back, and that is one of several such visits

    def __bool__(self) -> bool:
        return bool(self.changes)

    @property
    def largest(self) -> Change:
        return self.changes[self.main]

    @property
    def sides(self) -> tuple[IntArray, IntArray]:
        """The rows before its first change, and after it."""
        return self.changes[0].before, self.changes[0].after

    @property
    def is_difference(self) -> bool:
        """Whether runs merely differ, so that it has no time and no direction."""
        return self.between_runs and not self.in_series


def even_places(n_places: int, limit: int = MAX_DESCRIBED) -> IntArray:
    """Up to ``limit`` places from the first to the last, which are the same when counted from the end."""
    half = np.rint(np.linspace(0, n_places - 1, min(n_places, limit))[: (limit + 1) // 2]).astype(int)
    return np.union1d(half, n_places - 1 - half)


def winds_round(angles: FloatArray, period: float) -> bool:
    """Whether they go most of a full turn one way in small steps, as a torsion that is driven or scanned does."""
    if not period:
        return False
    steps = wrapped(np.diff(angles), np.array(period)) / period
    return bool(np.abs(steps).max(initial=0) < _SMALL_STEP and abs(steps.sum()) > _ALL_THE_WAY)


def describe(x: FloatArray, rows: IntArray, runs: IntArray) -> Trend:
    """``rows`` and ``runs`` give the row of the time series, and the separate run, that each row of ``x`` is."""
    x = x.reshape(len(x), -1).astype(float)
    x -= x.mean(axis=0)
    numbers, which = np.unique(runs, return_inverse=True)
    if len(numbers) == 1:
        return replace(_in_one_run(x, rows), runs=numbers.tolist())
    members = [np.flatnonzero(which == k) for k in range(len(numbers))]
    means = np.array([x[run_rows].mean(axis=0) for run_rows in members])
    # Replicas that start together and end apart differ because of what happens in them.
    firsts = x[[run_rows[0] for run_rows in members]]
    start_together = firsts.var(axis=0).sum() < _WORTH_TELLING * means.var(axis=0).sum()
    between, total = np.sum(means[which] ** 2), np.sum(x**2)
    if between > _BETWEEN_RUNS * total and not start_together:
        return _between_runs(x, rows, means, members, numbers)
    trends = [_in_one_run(x[run_rows] - mean, rows[run_rows]) for run_rows, mean in zip(members, means, strict=True)]
    row_places = {row: place for place, row in enumerate(rows.tolist())}

    def shift(trend: Trend) -> FloatArray:
        if not trend:
            return np.zeros(x.shape[1])
        before, after = (x[[row_places[row] for row in side.tolist()]].mean(axis=0) for side in trend.sides)
        return after - before

    shifts = np.array(list(map(shift, trends)))
    squares = np.sum(shifts**2, axis=1)
    best = int(np.argmax(squares))
    sizes = np.array([1 / sum(1 / len(side) for side in trend.sides) if trend else 0 for trend in trends])
    moved = squares > _SAME_CHANGE**2 * squares[best]
    alike = shifts @ shifts[best] > _SAME_CHANGE * squares[best]
    # What is much in its own run may be little beside the others.
    if (sizes * squares)[moved].sum() < _WORTH_TELLING / 2 * total:
        is_apart = between > _WORTH_TELLING * total
        return _between_runs(x, rows, means, members, numbers) if is_apart else Trend()
    return replace(trends[best], runs=numbers[moved].tolist(), diverges=bool((moved & ~alike).any()))


def _between_runs(x: FloatArray, rows: IntArray, means: FloatArray, members: list[IntArray], runs: IntArray) -> Trend:
    along = means @ (means[-1] - means[0])
    if len(means) >= _LEAST_WINDOWS and spearmanr(along, np.arange(len(means)))[0] > _IN_SERIES:
        whole = _in_one_run(x, rows)
        return replace(whole, runs=runs.tolist(), between_runs=True, in_series=True)
    # Of two runs, each is as far from the other, and the later is named.
    odd = len(means) - 1 if len(means) == 2 else int(np.argmax(np.linalg.norm(means - means.mean(axis=0), axis=1)))
    odd_rows = rows[members[odd]]
    span = int(odd_rows[0]), int(odd_rows[-1])
    change = Change(np.delete(rows, members[odd]), odd_rows, span, span[0], 1.0)
    return Trend([change], runs=[int(runs[odd])], between_runs=True)


def _in_one_run(x: FloatArray, rows: IntArray) -> Trend:
    """``x`` is centred."""
    n, total = len(x), np.sum(x**2)
    if n < _LEAST_FRAMES or not total > 0:
        return Trend()
    sums = np.cumsum(x, axis=0)[:-1]
    products, counts = sums @ sums.T, np.arange(1, n)
    squares = np.diag(products)
    two = squares * n / (counts * (n - counts))
    split = int(np.argmax(two)) + 1
    along = x @ _unit(sums[split - 1])
    start, end, one_way = _ramp(along)
    # The variance that three levels explain, for every two splits.
    stay = counts - counts[:, None]
    middle = (squares + squares[:, None] - 2 * products) / np.maximum(stay, 1)
    three = (squares / counts)[:, None] + middle + squares / (n - counts)
    shortest = np.minimum(stay, np.minimum(counts[:, None], n - counts))
    three[(shortest < _LEAST_STAY) | ~_undoes(products)] = 0
    leaves, returns = (int(place) + 1 for place in np.unravel_index(np.argmax(three), three.shape))
    # A return late in the run adds little, but leaves little.
    needed = min(two.max() + _WORTH_A_RETURN * total, one_way + _LEFT_BY_STEPS * (total - one_way))
    if three.max() > max(one_way, needed, _WORTH_TELLING * total):
        there, back = np.diff([part.mean(axis=0) for part in np.split(x, [leaves, returns])], axis=0)
        return _there_and_back(x, rows, (leaves, returns), (there, back))
    if one_way < _WORTH_TELLING * total:
        return Trend()
    was_there, is_back = _revisits(along, start, end)
    if (was_there or is_back) and one_way < _MOSTLY * (along @ along):
        return Trend()  # it goes to and fro, and this is only one of its swings
    steps = _two_steps(along, start, end, one_way)
    change = _change(rows, 0, steps or (start, end), n, split)
    change = change._replace(is_steady=not steps and change.duration > GRADUAL and one_way > _EVEN * (along @ along))
    return Trend([change], ending=Ending.BACK_AT_TIMES if is_back else Ending.AWAY)


def _two_steps(series: FloatArray, start: int, end: int, by_ramp: float) -> tuple[int, int] | None:
    """The span of two steps within a ramp, if they fit clearly better. A ramp through them starts far too early."""
    n, sums = len(series), np.append(0, np.cumsum(series))
    first, second = start + 1 + np.array(np.triu_indices(end - start, 1))
    explained = sums[first] ** 2 / first + (sums[second] - sums[first]) ** 2 / (second - first)
    explained += sums[second] ** 2 / (n - second)
    if series @ series - explained.max(initial=0) >= _LEFT_BY_STEPS * (series @ series - by_ramp):
        return None
    best = int(np.argmax(explained))
    return int(first[best]) - 1, int(second[best])


def _revisits(series: FloatArray, start: int, end: int) -> tuple[bool, bool]:
    """Whether it had been at its later level before it left at ``start``, and is back at the first after ``end``."""
    before, after = series[: start + 1].mean(), series[end:].mean()
    progress = (series - before) / (after - before)
    a_while = _a_while(len(series))
    return _gets_there(progress[: start + 1], a_while), _gets_there(1 - progress[end:], a_while)


def _a_while(n_frames: int) -> int:
    return 2 * max(1, round(_A_WHILE * n_frames / 2)) + 1


def _gets_there(progress: FloatArray, stay: int) -> bool:
    """For ``stay`` frames on end. ``progress`` is 0 at one place and 1 at the other."""
    return bool(uniform_filter1d(progress, stay).max() > _ALL_THE_WAY)


def _undoes(products: FloatArray) -> BoolArray:
    """For every two splits, whether the second change reverses the first. Given the products of the running sums."""
    n = len(products) + 1
    second = np.arange(1.0, n)
    first, squares = second[:, None], np.diag(products)
    stay = np.maximum(second - first, 1)
    # Either change is a weighted sum of the running sums at the two splits.
    there, back = (-1 / stay - 1 / first, 1 / stay), (1 / stay, -1 / stay - 1 / (n - second))

    def dot(a: tuple[FloatArray, FloatArray], b: tuple[FloatArray, FloatArray]) -> FloatArray:
        return a[0] * b[0] * squares[:, None] + (a[0] * b[1] + a[1] * b[0]) * products + a[1] * b[1] * squares

    return -dot(there, back) > _UNDOES * np.maximum(dot(there, there), dot(back, back))


def _there_and_back(
    x: FloatArray, rows: IntArray, splits: tuple[int, int], shifts: tuple[FloatArray, FloatArray]
) -> Trend:
    turn = (splits[0] + splits[1] - 1) / 2
    early, late = int(np.floor(turn)), int(np.ceil(turn))
    leaving, returning = _ramp(x[: early + 1] @ shifts[0])[:2], _ramp(x[late:] @ shifts[1])[:2]
    returning = (late + returning[0], late + returning[1])
    changes = [
        _change(rows, 0, leaving, returning[0] + 1, splits[0]),
        _change(rows, leaving[1], returning, len(x), splits[1]),
    ]
    there, back = shifts
    undone = -(there @ back)
    ending = Ending.BEYOND if undone > there @ there / _ALL_THE_WAY else Ending.BACK
    ending = Ending.PARTLY_BACK if undone < _ALL_THE_WAY * (there @ there) else ending
    progress = 1 + (x - x[splits[0] : splits[1]].mean(axis=0)) @ there / (there @ there)
    stay = min(_a_while(len(x)), max(_LEAST_STAY, (splits[1] - splits[0]) // 2))
    recurs = any(_gets_there(side, stay) for side in (progress[: leaving[0] + 1], progress[returning[1] :]))
    return Trend(changes, main=int(back @ back > there @ there), ending=ending, recurs=recurs and ending == Ending.BACK)


def _change(rows: IntArray, first: int, span: tuple[int, int], stop: int, split: int) -> Change:
    start, end = span
    middle = int(rows[np.clip(split, start + 1, end)])
    ends = int(rows[start]), int(rows[end])
    return Change(rows[first : start + 1], rows[end:stop], ends, middle, (end - start) / (len(rows) - 1))


def _ramp(series: FloatArray) -> tuple[int, int, float]:
    """The best fit that is level, then straight, then level: where it bends, and the sum of squares it explains."""
    n, series = len(series), series - series.mean()
    start, end = np.triu_indices(n, 1)
    length, rest = (end - start).astype(float), n - 1 - end
    sums, moments = np.cumsum(series), np.cumsum(series * np.arange(n))
    products = (moments[end] - moments[start] - start * (sums[end] - sums[start])) / length - sums[end]
    total, squares = (length + 1) / 2 + rest, (length + 1) * (2 * length + 1) / (6 * length) + rest
    explained = products**2 / (squares - total**2 / n)
    best = int(np.argmax(explained))
    return int(start[best]), int(end[best]), float(explained[best])


def _unit(vector: FloatArray) -> FloatArray:
    return vector / max(float(np.linalg.norm(vector)), 1e-30)
