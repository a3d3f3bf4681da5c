"""Reading the frames of a run: a few of them for a first look, or all of them on a backend."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from MDAnalysis.analysis.backends import BackendBase, BackendSerial
from MDAnalysis.lib.log import ProgressBar

from .._arrays import FloatArray, IntArray
from .backends import choose_backend, with_own_copy
from .boxes import Frames
from .clock import PICOSECONDS, Clock, on_default_step, read_clock, without_overlaps
from .collector import Collected, FrameCollector, Request, join_parts
from .endings import without_unfinished
from .frames import check_readable, frame_numbers, keeping_place, timesteps, without_time_warnings
from .memory import refusing_for_memory
from .stated_boxes import StatedBoxes, stated_boxes

N_PROBE_FRAMES = 11


class Reading(NamedTuple):
    """The outcome of a pass through the frames."""

    frames: Frames  #: all those of the first copy of the molecule, then all those of the next
    times: FloatArray
    tables: list[FloatArray]  #: one for each reduction


@dataclass(frozen=True)
class FrameReader:
    """Reads the frames ``numbers`` of a trajectory, in ``n_parts`` parts on a backend."""

    trajectory: Any
    numbers: IntArray
    clock: Clock
    boxes: StatedBoxes | None
    backend: BackendBase
    n_parts: int
    verbose: bool
    bar_options: dict[str, Any]
    notes: Sequence[str] = ()  #: on frames that were asked for and left out

    @property
    def is_serial(self) -> bool:
        """Whether the frames are read in this process."""
        return isinstance(self.backend, BackendSerial)

    def probe(self) -> Frames:
        """Read all atoms in a few of the frames, from the first to the last."""
        distinct = self.numbers if (np.diff(self.numbers) > 0).all() else np.unique(self.numbers)
        places = np.linspace(0, len(distinct) - 1, N_PROBE_FRAMES).astype(int)
        # With the neighbours of both ends, what is there only at an end can be told from one bad frame.
        chosen = distinct[np.union1d(places, np.clip([1, len(distinct) - 2], 0, len(distinct) - 1))]
        return self.read_atoms(chosen, np.arange(self.trajectory.n_atoms))

    def read_atoms(self, numbers: IntArray, indices: IntArray) -> Frames:
        """Read the atoms ``indices`` in a few frames."""
        return _collect(self.trajectory, self.boxes, Request(indices), numbers).frames

    def read(self, request: Request) -> Reading:
        """Make a pass of its own through the frames."""
        numbers = self.numbers if request.rows is None else self.numbers[request.rows]
        collect = partial(_collect, self.trajectory, self.boxes, request)
        if self.is_serial:
            return self.timed(collect(numbers, {"verbose": self.verbose, **self.bar_options}))
        return self.timed(join_parts(self.backend.apply(with_own_copy(collect, self.trajectory), self.split(numbers))))

    def split(self, items: IntArray) -> list[IntArray]:
        """Divide the frames among the parts that the backend is given."""
        return np.array_split(items, 1 if self.is_serial else max(1, min(self.n_parts, len(items))))

    def timed(self, collected: Collected) -> Reading:
        """Return the frames with their true times, or with their numbers if the files give no true time."""
        is_timed = self.clock.unit == PICOSECONDS and not self.clock.step
        times = collected.times if is_timed else collected.numbers * float(self.clock.step or 1)
        return Reading(collected.frames, times, collected.tables)


@contextmanager
def open_reader(
    trajectory: Any,
    box: FloatArray | None,
    start: int | None = None,
    stop: int | None = None,
    step: int | None = None,
    frames: Any = None,
    verbose: bool | None = None,
    n_workers: int | None = None,
    n_parts: int | None = None,
    backend: Any = None,
    *,
    unsupported_backend: bool = False,
    progressbar_kwargs: dict[str, Any] | None = None,
) -> Iterator[FrameReader]:
    """Yield a reader for the arguments of ``AnalysisBase.run``. Afterwards the trajectory is back on its frame."""
    check_readable(trajectory)
    backend, n_parts = choose_backend(backend, n_workers, n_parts, unsupported_backend)
    with keeping_place(trajectory), refusing_for_memory(len(trajectory), step):
        numbers, notes = without_unfinished(trajectory, frame_numbers(trajectory, start, stop, step, frames))
        clock, boxes = read_clock(trajectory), stated_boxes(trajectory, box)
        if clock.unit == PICOSECONDS:
            numbers, on_overlaps = without_overlaps(trajectory, numbers)
            notes += [*on_overlaps, *on_default_step(trajectory)]
        yield FrameReader(
            trajectory, numbers, clock, boxes, backend, n_parts, bool(verbose), progressbar_kwargs or {}, notes
        )


def with_progress(
    trajectory: Any, numbers: IntArray, bar_options: dict[str, Any] | None, *, is_shared: bool = False
) -> Iterator[Any]:
    """Yield the timestep of each of these frames, under a progress bar if the options ask for one."""
    options = {"desc": "Frames", "total": len(numbers), "verbose": False, **(bar_options or {})}
    return iter(ProgressBar(timesteps(trajectory, numbers.tolist(), is_shared=is_shared), **options))


def _collect(
    trajectory: Any,
    boxes: StatedBoxes | None,
    request: Request,
    numbers: IntArray,
    bar_options: dict[str, Any] | None = None,
) -> Collected:
    collector = FrameCollector(request, numbers, boxes)
    with without_time_warnings():
        for timestep in with_progress(trajectory, numbers, bar_options):
            collector.take(timestep)
    return collector.collected()
