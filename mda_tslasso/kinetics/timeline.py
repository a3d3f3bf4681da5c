"""Which rows follow one another in time."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from .._arrays import BoolArray, FloatArray, IntArray
from .._text import duration

#: A step of more than this many times those around it is a gap.
_GAP = 2.5


@dataclass(frozen=True, eq=False)
class Timeline:
    """Rows in order of time, cut into runs. The other functions of this package take series in that order."""

    order: IntArray  #: the rows, copy by copy and frame by frame, each once
    starts: BoolArray  #: for each of those, whether a new run begins there
    step: float  #: the time from one to the next
    ordered: bool = True  #: False once the frames are known not to follow one another

    def __len__(self) -> int:
        return len(self.order)

    @cached_property
    def runs(self) -> IntArray:
        """The number of the run at each place."""
        return np.cumsum(self.starts, dtype=np.int32) - 1

    @cached_property
    def longest(self) -> int:
        return int(np.bincount(self.runs).max())

    @cached_property
    def _is_plain(self) -> bool:
        return bool(np.array_equal(self.order, np.arange(len(self))))

    def only(self, wanted: BoolArray) -> "Timeline":
        """Return the timeline of the rows marked ``wanted``. A run ends wherever a row is left out."""
        kept = wanted[self.order]
        starts = self.starts | np.append(True, ~kept[:-1])
        return replace(self, order=self.order[kept], starts=starts[kept])

    def run_of_rows(self, n_rows: int) -> IntArray:
        """Return the number of each row's run; −1 for a row that is left out."""
        runs = np.full(n_rows, -1)
        runs[self.order] = self.runs
        return runs

    def cut_before(self, places: IntArray) -> "Timeline":
        starts = self.starts.copy()
        starts[places] = True
        return replace(self, starts=starts)

    def sorted(self, series: np.ndarray) -> np.ndarray:
        """Put a series that has an entry for each row in order of time."""
        return series[: len(self)] if self._is_plain else series[self.order]


def make_timeline(
    frames: IntArray, times: FloatArray, n_copies: int, run_starts: IntArray
) -> tuple[Timeline, IntArray, str]:
    """Order the frames of one copy in time.

    A run ends at a gap, where time goes back, and before each of ``run_starts``.

    Also returns the separate run that each frame is of, and a note if the frames are unevenly spaced.
    """
    numbers, rows = np.unique(frames, return_index=True)
    times, strides, steps = times[rows], np.diff(numbers), np.diff(times[rows])
    # Many formats hold times in single precision, which late in a run may be coarser than the step.
    rounding = 2 * float(np.spacing(np.float32(np.abs(times).max())))
    is_new = (np.diff(np.searchsorted(run_starts, numbers, side="right")) > 0) | (steps < -rounding)
    runs = np.append(0, np.cumsum(is_new))
    follows, kept, step, note = ~is_new, np.ones(len(numbers), dtype=bool), 1.0, ""
    if follows.any():
        follows &= strides == np.bincount(strides[follows]).argmax()
        spacings = _local_spacings(steps, follows, rounding)
        follows &= steps <= _GAP * spacings + rounding
        kept, step, note = _evenly_spaced(times, spacings, follows)
    stretches = np.cumsum(np.append(True, ~follows))[kept]
    order = (rows[kept] + len(frames) * np.arange(n_copies)[:, None]).ravel()
    timeline = Timeline(order, np.tile(np.diff(stretches, prepend=0) > 0, n_copies), step)
    return timeline, runs[np.searchsorted(numbers, frames)], note


def _local_spacings(steps: FloatArray, follows: BoolArray, rounding: float) -> FloatArray:
    """Return the usual step around each place, which a gap or a frame that a restart wrote twice does not change."""
    usual = float(np.median(steps[follows]))
    if rounding > 0.2 * usual:
        return np.full(len(steps), steps[follows & (steps <= 1.5 * usual + rounding)].mean())
    spacings = np.full(len(steps), usual)
    # Over a few steps, since times that were rounded to whole units make them uneven.
    means = ndimage.uniform_filter1d(steps[follows], 3, mode="mirror")
    spacings[follows] = ndimage.median_filter(means, 21, mode="mirror")
    return np.where(spacings > 0, spacings, usual)


def _evenly_spaced(times: FloatArray, spacings: FloatArray, follows: BoolArray) -> tuple[BoolArray, float, str]:
    """Return the frames to keep, their step, and a note if that is not all.

    Dense stretches are thinned to match the others.
    """
    kept, steps = np.ones(len(times), dtype=bool), np.diff(times)
    ordered = np.sort(spacings[follows])
    if not len(ordered) or not ordered[0] > 0:
        return kept, 1.0, ""
    if ordered[-1] < 1.8 * ordered[0]:
        is_repeat = (steps == 0) & (np.mean(steps[follows] == 0) < 0.05)
        return kept, float(steps[follows & ~is_repeat].mean()), ""
    step = float(ordered[np.searchsorted(np.cumsum(ordered), 0.8 * ordered.sum())])
    is_sparse = follows & (spacings > 1.3 * step)
    follows &= ~is_sparse
    elapsed = np.append(0, np.cumsum(np.where(follows, steps, step)))
    kept = np.diff(np.floor(elapsed / step + 1e-3), prepend=-1) > 0
    kept[1:] &= ~is_sparse
    note = (
        f"The frames are unevenly spaced, from {duration(ordered[0], 'ps')} to {duration(ordered[-1], 'ps')} apart. "
        f"Populations and times use the {kept.sum():,} that are {duration(step, 'ps')} apart."
    )
    return kept, step, note


@dataclass(frozen=True, eq=False)
class Rows:
    """What is known of each row of the time series, apart from its values."""

    timeline: Timeline
    frames: IntArray  #: each row's frame in the trajectory
    n_copies: int
    weights: FloatArray | None
    times: FloatArray
    time_unit: str
    runs: IntArray  #: the separate run that each row is of: another file, or a clock that restarts

    @cached_property
    def n_runs(self) -> int:
        return len(np.unique(self.runs[self.timeline.order]))

    def copy_at(self, row: int) -> int:
        return row // (len(self.frames) // self.n_copies)

    def row_of(self, frame: int, copy: int) -> int:
        n_frames = len(self.frames) // self.n_copies
        return copy * n_frames + int(np.argmax(self.frames[:n_frames] == frame))

    @property
    def has_times(self) -> bool:
        """Whether rates mean anything, which they do not in a biased or shuffled run."""
        return self.timeline.ordered and self.weights is None

    @cached_property
    def weights_in_order(self) -> FloatArray | None:
        return None if self.weights is None else self.timeline.sorted(self.weights)
