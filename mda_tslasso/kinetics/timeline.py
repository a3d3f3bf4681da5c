"""Which rows follow one another in time."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray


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
        """Just the rows marked ``wanted``. A run ends where one is left out."""
        kept = wanted[self.order]
        starts = self.starts | np.append(True, ~kept[:-1])
        return replace(self, order=self.order[kept], starts=starts[kept])

    def sorted(self, series: np.ndarray) -> np.ndarray:
        """A series with an entry for each row, in order of time."""
        return series[: len(self)] if self._is_plain else series[self.order]


def make_timeline(frames: IntArray, times: FloatArray, n_copies: int, run_starts: IntArray) -> Timeline:
    """For the frames of one copy. A run ends at a gap, where time jumps, and before each of ``run_starts``."""
    numbers, rows = np.unique(frames, return_index=True)
    strides, steps = np.diff(numbers), np.diff(times[rows])
    follows = np.diff(np.searchsorted(run_starts, numbers, side="right")) == 0
    step = 1.0
    if follows.any():
        follows &= strides == np.bincount(strides[follows]).argmax()
        usual = np.median(steps[follows])
        # A restart writes its first frame twice, and files round their times.
        follows &= (steps >= 0) & (steps <= 1.5 * usual)
        step = float(steps[follows & (steps > 0)].mean()) if usual > 0 else step
    order = (rows + len(frames) * np.arange(n_copies)[:, None]).ravel()
    return Timeline(order, np.tile(np.append(True, ~follows), n_copies), step)


@dataclass(frozen=True, eq=False)
class Rows:
    """What is known of each row of the time series, apart from its values."""

    timeline: Timeline
    frames: IntArray  #: each row's frame in the trajectory
    n_copies: int
    weights: FloatArray | None

    @cached_property
    def weights_in_order(self) -> FloatArray | None:
        return None if self.weights is None else self.timeline.sorted(self.weights)
