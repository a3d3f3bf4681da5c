"""Splitting the series of one run into a few level stretches, and timing the changes between them.

A list of *edges* has the first place of each stretch, and then the length of the series.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.distance import cdist

from .._arrays import FloatArray, IntArray

MAX_STAGES = 4
#: A longer series is split by this many block means. The fits cost the square of this.
_MAX_BLOCKS = 300
#: A stage has at least 2 frames, since one alone may be a fault of the file. A run of under 12 frames is not split.
_LEAST_STAGE_FRAMES, _LEAST_RUN_FRAMES = 2, 12
#: A step is at least twice the scatter about the stages on its two sides, and 30% of the largest step. The scatter is
#: that of means over a hundredth of the run.
_STEP_OVER_SCATTER, _STEP_OVER_LARGEST = 2.0, 0.3
#: The stages must explain 30% of the variance; or 50%, if the series reaches their levels at other times too.
_LEAST_EXPLAINED, _EXPLAINED_IF_REVISITED = 0.3, 0.5
#: Each further stage must explain 20% of the variance that was left, and 4% of the whole.
_GAIN_OF_RESIDUAL, _GAIN_OF_TOTAL = 0.2, 0.04
#: A series revisits a level if it comes 70% of the way there, on average over 3% of the run.
_REVISIT_DEPTH, _REVISIT_DURATION = 0.7, 0.03
#: Frames in another state than their stage's are ignored as flicker, up to this fraction of the shortest stage.
_MAX_FLICKER = 0.15
#: A stage that is shorter than this share of the run, between two steps the same way, is only a pause.
_LONGEST_PAUSE = 0.15
#: A ramp replaces one step if its residual is under 0.85 of the step's, and several steps if it is under 1.15 of
#: theirs.
_RAMP_OVER_ONE_STEP, _RAMP_OVER_STEPS = 0.85, 1.15


class StageChange(NamedTuple):
    """A change from one stage to a later one. A steady rise or fall may pass through others on its way."""

    before: int  #: the number of the stage that it leaves
    after: int
    span: tuple[int, int]  #: the last place before it, and the first after


def edges_by_level(series: FloatArray, least: float) -> list[int]:
    """Split a series into as many stages as it can have with each step at least ``least``, and clear of the scatter."""
    series = series - series.mean()
    total = float(series @ series)
    best, left = [0, len(series)], total
    if len(series) < _LEAST_RUN_FRAMES or np.ptp(series) < least:
        return best
    smooth = uniform_filter1d(series, max(1, len(series) // 100))
    # The scatter within a stage of a few frames is known too poorly, so a short run gets fewer stages.
    for edges in _least_squares_splits(series[:, None])[: max(1, len(series) // _LEAST_RUN_FRAMES - 1)]:
        stages = np.split(series, edges[1:-1])
        residual = sum(len(stage) * stage.var() for stage in stages)
        needed = _EXPLAINED_IF_REVISITED if _is_revisited(series, edges) else _LEAST_EXPLAINED
        smallest = max(least, _STEP_OVER_LARGEST * np.abs(np.diff([stage.mean() for stage in stages])).max())
        are_steps = all(
            _is_step(earlier, later, smallest) for earlier, later in pairwise(np.split(smooth, edges[1:-1]))
        )
        if are_steps and residual < min(
            (1 - needed) * total, (1 - _GAIN_OF_RESIDUAL) * left, left - _GAIN_OF_TOTAL * total
        ):
            best, left = edges, residual
    return best


def edges_by_state(labels: IntArray) -> list[int]:
    """Split a series of states into a stage for each stay, if the stays are few apart from flicker."""
    crossings = (np.flatnonzero(np.diff(labels)) + 1).tolist()
    if len(crossings) < 2:
        return [0, *crossings, len(labels)]
    for edges in _least_squares_splits(labels[:, None] == np.unique(labels)):
        counts = [np.bincount(stage) for stage in np.split(labels, edges[1:-1])]
        n_astray = sum(stage.sum() - stage.max() for stage in counts)
        are_distinct = all(a.argmax() != b.argmax() for a, b in pairwise(counts))
        if are_distinct and n_astray <= _MAX_FLICKER * np.diff(edges).min():
            return edges
    return [0, *crossings, len(labels)] if len(crossings) < MAX_STAGES else [0, len(labels)]


def steps_between(series: FloatArray, edges: list[int], *, may_ramp: bool, may_join: bool) -> list[StageChange]:
    """Return the changes between stages.

    Steps the same way are one change if they are close, or if a ramp fits as well.
    """
    directions = np.sign(np.diff([stage.mean() for stage in np.split(series, edges[1:-1])]))
    steps, first = list[StageChange](), 0
    while first < len(directions):
        step = StageChange(first, first + 1, (edges[first + 1] - 1, edges[first + 1]))
        for last in range(first + 1, len(directions) + 1) if may_ramp else ():
            if directions[last - 1] != directions[first] or (last > first + 1 and not may_join):
                break
            if last > first + 1 and edges[last] - edges[last - 1] < _LONGEST_PAUSE * len(series):
                step = StageChange(first, last, (step.span[0], edges[last]))
            step = _as_ramp(series, edges, first, last) or step
        begins = max(step.span[0], steps[-1].span[1]) if steps else step.span[0]
        steps.append(step._replace(span=(min(begins, step.span[1] - 1), step.span[1])))
        first = step.after
    return steps


def reaches(series: FloatArray, level: float, usual: float, window: int) -> bool:
    """Return whether the series comes most of the way from ``usual`` to ``level``, averaged over ``window`` places."""
    if not len(series) or level == usual:
        return False
    return bool(uniform_filter1d((series - usual) / (level - usual), max(window, 1)).max() > _REVISIT_DEPTH)


def _is_step(earlier: FloatArray, later: FloatArray, least: float) -> bool:
    scatter = np.sqrt((len(earlier) * earlier.var() + len(later) * later.var()) / (len(earlier) + len(later)))
    return bool(abs(later.mean() - earlier.mean()) >= max(least, _STEP_OVER_SCATTER * scatter))


def _is_revisited(series: FloatArray, edges: list[int]) -> bool:
    """Return whether the rest of the series also reaches the level of the stage that stands out most."""
    levels = np.array([stage.mean() for stage in np.split(series, edges[1:-1])])
    odd = int(np.argmax(np.abs(levels)))
    margin = max(2, round(_REVISIT_DURATION * len(series)))
    rest = np.concatenate([series[: max(edges[odd] - margin, 0)], series[edges[odd + 1] + margin :]])
    window = min(margin, (edges[odd + 1] - edges[odd]) // 2)
    return bool(len(rest)) and reaches(rest, levels[odd], float(np.median(rest)), window)


def _least_squares_splits(signal: FloatArray) -> list[list[int]]:
    """Return the best edges for two stages, for three, and so on, by dynamic programming. ``signal`` is ``(n, k)``."""
    sums = np.vstack([np.zeros(signal.shape[1]), np.cumsum(signal, axis=0, dtype=float)])
    grid = np.unique(np.linspace(0, len(signal), min(len(signal), _MAX_BLOCKS) + 1).round().astype(int))
    lengths = grid - grid[:, None]
    explained = cdist(sums[grid], sums[grid], "sqeuclidean") / np.maximum(lengths, 1)
    explained[lengths < _LEAST_STAGE_FRAMES] = -np.inf
    best, choices, splits = explained[0], list[IntArray](), []
    for _ in range(min(MAX_STAGES, len(signal) // _LEAST_STAGE_FRAMES) - 1):
        totals = best[:, None] + explained
        best = totals.max(axis=0)
        choices.append(totals.argmax(axis=0))
        places = [len(grid) - 1]
        for choice in reversed(choices):
            places.insert(0, int(choice[places[0]]))
        splits.append(_sharpened(sums, [0, *grid[places].tolist()]))
    return splits


def _sharpened(sums: FloatArray, edges: list[int]) -> list[int]:
    """Move each edge from the grid to the best single frame between its neighbours."""
    for k in range(1, len(edges) - 1):
        start, stop = edges[k - 1], edges[k + 1]
        cuts = np.arange(start + _LEAST_STAGE_FRAMES, stop - _LEAST_STAGE_FRAMES + 1)
        left = np.sum((sums[cuts] - sums[start]) ** 2, axis=1) / (cuts - start)
        right = np.sum((sums[stop] - sums[cuts]) ** 2, axis=1) / (stop - cuts)
        edges[k] = int(cuts[np.argmax(left + right)])
    return edges


def _as_ramp(series: FloatArray, edges: list[int], first: int, last: int) -> StageChange | None:
    """Return the change from stage ``first`` to ``last``, if a linear ramp fits it better than steps do."""
    start, stretch = edges[first], series[edges[first] : edges[last + 1]]
    blocks = np.array_split(np.arange(len(stretch)), min(len(stretch), _MAX_BLOCKS))
    begins, ends = _bends(np.add.reduceat(stretch, [block[0] for block in blocks]) / list(map(len, blocks)))
    begins, ends = int(blocks[begins][-1]), int(blocks[ends][0])
    shape = np.clip((np.arange(len(stretch)) - begins) / (ends - begins), 0, 1)
    by_ramp = len(stretch) * stretch.var() * (1 - np.corrcoef(shape, stretch)[0, 1] ** 2)
    by_steps = sum((b - a) * series[a:b].var() for a, b in pairwise(edges[first : last + 2]))
    if by_ramp >= (_RAMP_OVER_ONE_STEP if last == first + 1 else _RAMP_OVER_STEPS) * by_steps:
        return None
    return StageChange(first, last, (min(start + begins, edges[first + 1] - 1), max(start + ends, edges[last])))


def _bends(series: FloatArray) -> tuple[int, int]:
    """Fit a line that is level, then slopes, then is level again, and return the places of its two bends."""
    n, series = len(series), series - series.mean()
    start, end = np.triu_indices(n, 1)
    length, rest = (end - start).astype(float), n - 1 - end
    sums, moments = np.cumsum(series), np.cumsum(series * np.arange(n))
    products = (moments[end] - moments[start] - start * (sums[end] - sums[start])) / length - sums[end]
    total, squares = (length + 1) / 2 + rest, (length + 1) * (2 * length + 1) / (6 * length) + rest
    best = int(np.argmax(products**2 / (squares - total**2 / n)))
    return int(start[best]), int(end[best])
