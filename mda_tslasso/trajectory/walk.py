"""The pass through a trajectory, and the AnalysisBase whose ``run`` sets it up."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import cycle, islice
from typing import Any, NamedTuple, Self

import numpy as np
from MDAnalysis.analysis.backends import BackendBase, BackendSerial
from MDAnalysis.analysis.base import AnalysisBase
from MDAnalysis.lib.log import ProgressBar

from .._arrays import FloatArray, IntArray, blocks
from ..errors import TSLassoWarning
from .backends import BACKENDS, choose_backend, shipped
from .boxes import Frames, copy_by_copy
from .clock import PICOSECONDS, Clock, read_clock
from .endings import without_unfinished
from .frames import check_readable, frame_numbers, keeping_place, timesteps
from .memory import refusing_for_memory
from .stated_boxes import StatedBoxes, stated_boxes

N_PROBE_FRAMES = 11
_BLOCK = 2**20  # numbers


class Reduction(NamedTuple):
    """Atoms too many to keep, and what turns a block of their frames into a table ``(p, n_frames)``."""

    indices: IntArray
    measure: Callable[[Frames], FloatArray]


class Reading(NamedTuple):
    frames: Frames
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

    def probe(self) -> Frames:
        """All atoms in a few of the frames, from the first to the last."""
        distinct = self.numbers if (np.diff(self.numbers) > 0).all() else np.unique(self.numbers)
        places = np.linspace(0, len(distinct) - 1, N_PROBE_FRAMES).astype(int)
        # With the neighbours of both ends, what is there only at an end can be told from one bad frame.
        chosen = distinct[np.union1d(places, np.clip([1, len(distinct) - 2], 0, len(distinct) - 1))]
        return self.look_at(chosen, np.arange(self.trajectory.n_atoms))

    def look_at(self, numbers: IntArray, indices: IntArray) -> Frames:
        """The atoms ``indices`` in a few frames."""
        part = _read_part(self.trajectory, self.boxes, indices[None], [], numbers)
        return Frames(numbers, part.positions[0], part.boxes)

    def read(self, indices: IntArray, reductions: Sequence[Reduction] = ()) -> Reading:
        """The positions of the atoms ``indices`` in all the frames, in one pass with the reductions.

        If ``indices`` has a row for each of several copies, the frames are all those of one copy, then of the next.
        """
        read_part = partial(_read_part, self.trajectory, self.boxes, np.atleast_2d(indices), reductions)
        if isinstance(self.backend, BackendSerial):
            part = read_part(self.numbers, {"verbose": self.verbose, **self.bar_options})
        else:
            shares = np.array_split(self.numbers, max(1, min(self.n_parts, len(self.numbers))))
            part = _joined(self.backend.apply(shipped(read_part, self.trajectory), shares))
        is_timed = self.clock.unit == PICOSECONDS and not self.clock.step
        times = part.times if is_timed else self.numbers * float(self.clock.step or 1)
        return Reading(copy_by_copy(self.numbers, part.positions, part.boxes), times, part.tables)


class _Part(NamedTuple):
    positions: FloatArray  #: (n_copies, n_frames, n_atoms, 3)
    boxes: FloatArray
    times: FloatArray
    tables: list[FloatArray]


def _joined(parts: list[_Part]) -> _Part:
    positions, boxes, times, tables = zip(*parts, strict=True)
    joined = [np.hstack(pieces) for pieces in zip(*tables, strict=True)]
    return _Part(np.hstack(positions), np.concatenate(boxes), np.concatenate(times), joined)


def _read_part(
    trajectory: Any,
    stated: StatedBoxes | None,
    copies: IntArray,
    reductions: Sequence[Reduction],
    numbers: IntArray,
    bar_options: dict[str, Any] | None = None,
) -> _Part:
    bar = {"desc": "Frames", "total": len(numbers), "verbose": False, **(bar_options or {})}
    steps = iter(ProgressBar(timesteps(trajectory, numbers.tolist()), **bar))
    positions = np.empty((len(copies), len(numbers), copies.shape[1], 3), np.float32)
    boxes, times = np.zeros((len(numbers), 6), np.float32), np.empty(len(numbers))
    tables: list[FloatArray] = []
    wanted = np.flatnonzero(
        np.bincount(np.concatenate([copies.ravel(), *(reduction.indices for reduction in reductions)]))
    )
    kept = np.searchsorted(wanted, copies)
    measured = [np.searchsorted(wanted, wanted_atoms) for wanted_atoms, _ in reductions]
    as_listed = np.array_equal(wanted, copies.ravel())

    def keep(block: slice, frames: Frames) -> None:
        held = frames.positions if as_listed else frames.positions.take(kept, axis=1)
        positions[:, block] = held.reshape(len(held), *copies.shape, 3).swapaxes(0, 1)

    def reduce(block: slice, frames: Frames) -> None:
        pieces = [
            reduction.measure(frames.of_atoms(places)) for reduction, places in zip(reductions, measured, strict=True)
        ]
        if not tables:
            tables.extend(np.empty((len(piece), len(numbers)), np.float32) for piece in pieces)
        for table, piece in zip(tables, pieces, strict=True):
            table[:, block] = piece

    # One block is put away while the next is read, so two buffers take turns.
    size = max(1, min(len(numbers), _BLOCK // (3 * len(wanted))))
    buffers = cycle(np.empty((2, size, len(wanted), 3), np.float32))
    with ThreadPoolExecutor(1) as keeper:
        pending = keeper.submit(lambda: None)
        for block, buffer in zip(blocks(len(numbers), 1, size), buffers, strict=False):
            frames = Frames(numbers[block], buffer[: block.stop - block.start], boxes[block])
            _fill(frames, times[block], steps, wanted, stated)
            pending.result()
            pending = keeper.submit(keep, block, frames)
            reduce(block, frames)
        pending.result()
    next(steps, None)  # lets the progress bar finish
    return _Part(positions, boxes, times, tables)


def _fill(
    frames: Frames, times: FloatArray, steps: Iterator[Any], indices: IntArray, stated: StatedBoxes | None
) -> None:
    positions, boxes = frames.positions, frames.boxes
    in_a_row = indices[-1] - indices[0] + 1 == len(indices)
    which = slice(indices[0], indices[-1] + 1) if in_a_row else indices
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Reader has no dt information")
        for row, timestep in enumerate(islice(steps, len(times))):
            x = timestep.positions
            # Taking rows is several times faster than indexing them, unless the array must first be laid out anew.
            positions[row] = x.take(indices, axis=0) if x.flags.c_contiguous and not in_a_row else x[which]
            times[row] = timestep.time
            box = timestep.dimensions
            if box is not None:
                boxes[row] = box
    if stated is not None:
        stated.put_into(frames)


class TrajectoryAnalysis(AnalysisBase):
    """An AnalysisBase that works on all frames at once, in ``_analyse``.

    It hands the parts to MDAnalysis's backends itself. The base class's ``run`` would send the whole analysis to
    each worker, a user's lambda with it, and stops at a damaged frame without a word.
    """

    _analysis_algorithm_is_parallelizable = True
    results: Any
    start: int | None
    stop: int | None
    step: int | None

    def __init__(self, trajectory: Any, box: FloatArray | None, *, verbose: bool = False) -> None:
        check_readable(trajectory)
        super().__init__(trajectory, verbose=verbose)
        self._box = box

    @classmethod
    def get_supported_backends(cls) -> tuple[str, ...]:
        """The backends that ``run`` takes by name."""
        return tuple(BACKENDS)

    def run(
        self,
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
    ) -> Self:
        """Read the frames and analyse them. The Universe is left on the frame that it was on.

        Parameters
        ----------
        start, stop, step : int, optional
            The frames to read, as in a slice.
        frames : array_like, optional
            Frame numbers, or a mask, in place of a slice.
        verbose : bool, optional
            Show progress through the frames (on the serial backend) and through the replicates.
        n_workers, n_parts : int, optional
            How many processes read frames, and in how many parts.
        backend : str, BackendBase or dask.distributed.Client, optional
            ``"serial"`` (the default), ``"multiprocessing"``, ``"dask"``, or a Client. Every backend gives
            the same result.
        unsupported_backend : bool
            Allow a ``BackendBase`` of your own.
        progressbar_kwargs : dict, optional
            Passed to the progress bar of the frames.

        Returns
        -------
        self
        """
        trajectory = self._trajectory
        backend, n_parts = choose_backend(backend, n_workers, n_parts, unsupported_backend)
        verbose, bar_options = self._verbose if verbose is None else verbose, progressbar_kwargs or {}
        with keeping_place(trajectory), refusing_for_memory(len(trajectory), step):
            numbers, notes = without_unfinished(trajectory, frame_numbers(trajectory, start, stop, step, frames))
            clock, boxes = read_clock(trajectory), stated_boxes(trajectory, self._box)
            reader = FrameReader(trajectory, numbers, clock, boxes, backend, n_parts, verbose, bar_options, notes)
            self.results, self.times = self._analyse(reader)
        self.frames, self.n_frames = numbers, len(numbers)
        limits = trajectory.check_slice_indices(start, stop, step) if frames is None else (None, None, None)
        self.start, self.stop, self.step = limits
        for caution in self._cautions():
            warnings.warn(caution, TSLassoWarning, stacklevel=2)
        return self

    def _analyse(self, reader: FrameReader) -> tuple[Any, FloatArray]:
        """The results, and the times of the frames. If it fails, an earlier result stays as it was."""
        raise NotImplementedError

    def _cautions(self) -> list[str]:
        """What to warn of, once the results are in place."""
        return []


class _Positions(TrajectoryAnalysis):
    def __init__(self, trajectory: Any, indices: IntArray, box: FloatArray | None) -> None:
        super().__init__(trajectory, box)
        self._indices = indices

    def _analyse(self, reader: FrameReader) -> tuple[Frames, FloatArray]:
        return reader.read(self._indices)[:2]


def read_frames(trajectory: Any, indices: IntArray, box: FloatArray | None, **options: Any) -> Frames:
    """The positions of the atoms ``indices``; ``options`` are those of ``run``."""
    return _Positions(trajectory, indices, box).run(**options).results
