"""The pass through a trajectory, and the AnalysisBase whose ``run`` sets it up."""

import warnings
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
from MDAnalysis.analysis.backends import BackendBase, BackendSerial
from MDAnalysis.analysis.base import AnalysisBase
from MDAnalysis.lib.log import ProgressBar

from .._arrays import FloatArray, IntArray
from ..errors import TSLassoWarning
from .backends import BACKENDS, choose_backend, shipped
from .boxes import Frames
from .frames import frame_numbers, keeping_place, timesteps


@dataclass(frozen=True)
class FrameReader:
    """Reads the frames ``numbers`` of a trajectory, in ``n_parts`` parts on a backend."""

    trajectory: Any
    numbers: IntArray
    backend: BackendBase
    n_parts: int
    verbose: bool
    bar_options: dict[str, Any]

    def read(self, indices: IntArray) -> tuple[Frames, FloatArray]:
        """The positions of the atoms ``indices``, and the frames' times."""
        read_part = partial(_read_part, self.trajectory, indices)
        if isinstance(self.backend, BackendSerial):
            return read_part(self.numbers, {"verbose": self.verbose, **self.bar_options})
        parts = np.array_split(self.numbers, max(1, min(self.n_parts, len(self.numbers))))
        frames, times = zip(*self.backend.apply(shipped(read_part, self.trajectory), parts), strict=True)
        positions = np.concatenate([part.positions for part in frames])
        boxes = np.concatenate([part.boxes for part in frames])
        return Frames(self.numbers, positions, boxes), np.concatenate(times)


def _read_part(
    trajectory: Any, indices: IntArray, numbers: IntArray, bar_options: dict[str, Any] | None = None
) -> tuple[Frames, FloatArray]:
    positions = np.empty((len(numbers), len(indices), 3), dtype=np.float32)
    boxes = np.zeros((len(numbers), 6), dtype=np.float32)
    times = np.empty(len(numbers))
    bar = {"desc": "Frames", "total": len(numbers), "verbose": False, **(bar_options or {})}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Reader has no dt information")
        for row, timestep in enumerate(ProgressBar(timesteps(trajectory, numbers.tolist()), **bar)):
            # "clip" lets take write straight into its output.
            timestep.positions.take(indices, 0, positions[row], "clip")
            times[row] = timestep.time
            box = timestep.dimensions
            if box is not None:
                boxes[row] = box
    return Frames(numbers, positions, boxes), times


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
        numbers = frame_numbers(trajectory, start, stop, step, frames)
        backend, n_parts = choose_backend(backend, n_workers, n_parts, unsupported_backend)
        verbose = self._verbose if verbose is None else verbose
        with keeping_place(trajectory):
            reader = FrameReader(trajectory, numbers, backend, n_parts, verbose, progressbar_kwargs or {})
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
    def __init__(self, trajectory: Any, indices: IntArray) -> None:
        super().__init__(trajectory)
        self._indices = indices

    def _analyse(self, reader: FrameReader) -> tuple[Frames, FloatArray]:
        return reader.read(self._indices)


def read_frames(trajectory: Any, indices: IntArray, **options: Any) -> Frames:
    """The positions of the atoms ``indices``; ``options`` are those of ``run``."""
    return _Positions(trajectory, indices).run(**options).results
