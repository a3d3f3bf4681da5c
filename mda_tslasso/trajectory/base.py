"""What our analyses add to MDAnalysis's ``AnalysisBase``: checked input, clear errors, and bounded memory."""

import warnings
from collections.abc import Callable
from contextlib import nullcontext
from copy import copy
from functools import partial
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from MDAnalysis.analysis.backends import BackendBase
from MDAnalysis.analysis.base import AnalysisBase
from MDAnalysis.analysis.results import Results, ResultsGroup

from .._arrays import FloatArray, IntArray, block_threads
from ..errors import Cure, InputError, TSLassoWarning
from .backends import BACKENDS, with_own_copy
from .collector import Collected, FrameCollector, Request, join_parts
from .frames import check_readable, without_time_warnings
from .walk import FrameReader, Reading, open_reader, with_progress


class _Part(NamedTuple):
    """What comes back from one part of the run. ``AnalysisBase.run`` joins the first three fields."""

    frames: IntArray
    times: FloatArray
    results: Results
    collected: Collected


class TrajectoryAnalysis(AnalysisBase):
    """An ``AnalysisBase`` that keeps some atoms of each frame, and analyses them together in ``_conclude``.

    ``AnalysisBase.run`` drives it. It calls ``_setup_frames`` once, then ``_prepare`` and ``_single_frame`` for each
    part of the run, on a worker if there are any, and at last ``_conclude``.
    """

    _analysis_algorithm_is_parallelizable = True
    #: These attributes are not sent to workers. They are large, and may hold a user's code, which only ``_conclude``
    #: calls.
    _not_for_workers: ClassVar[tuple[str, ...]] = ()

    results: Any
    _reader: FrameReader
    _request: Request  #: what to keep from each frame; ``_choose_atoms`` decides
    _collector: FrameCollector
    _reading: Reading  #: what was kept from all the parts, for ``_conclude``

    def __init__(self, trajectory: Any, box: FloatArray | None, *, verbose: bool = False) -> None:
        check_readable(trajectory)
        super().__init__(trajectory, verbose=verbose)
        self._box = box
        self._own_keys: set[str] = set()

    @classmethod
    def get_supported_backends(cls) -> tuple[str, ...]:
        """Return the backends that ``run`` takes by name."""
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
        """Read the frames and analyse them.

        The Universe is left on the frame that it was on. If the run fails, an earlier result stays as it was.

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
        earlier = dict(vars(self))
        try:
            with open_reader(
                self._trajectory,
                self._box,
                start,
                stop,
                step,
                frames,
                self._verbose if verbose is None else verbose,
                n_workers,
                n_parts,
                backend,
                unsupported_backend=unsupported_backend,
                progressbar_kwargs=progressbar_kwargs,
            ) as self._reader:
                self.results = Results({key: self.results[key] for key in self.results if key not in self._own_keys})
                super().run(start, stop, step, frames)
        except BaseException:
            self.__dict__.update(earlier)
            raise
        finally:
            for name in ("_reader", "_request", "_collector", "_reading"):
                self.__dict__.pop(name, None)
        for caution in self._cautions():
            warnings.warn(caution, TSLassoWarning, stacklevel=2)
        return self

    def _choose_atoms(self) -> Request:
        """Decide what to keep from each frame. This is done once, so that all workers keep the same."""
        raise NotImplementedError

    def _cautions(self) -> list[str]:
        """Return what to warn of, once the results are in place."""
        return []

    def _new_collector(self) -> FrameCollector:
        """Make room for the frames of this part of the run."""
        return FrameCollector(self._request, self.frames[self._is_kept], self._stated_boxes)

    def _keep_frame(self) -> None:
        """Give the current frame to the collector, unless only a sample is kept and it is not of that."""
        if self._is_kept[self._frame_index]:
            self._collector.take(self._ts)

    def _set_results(self, results: Results, times: FloatArray) -> None:
        """Put the results in place, beside whatever a subclass has stored in the old ones."""
        self._own_keys = set(results)
        results.update({key: self.results[key] for key in self.results if key not in results})
        self.results, self.times = results, times

    # The rest are steps of AnalysisBase.run.

    def _configure_backend(self, *_: Any, **__: Any) -> "_Dispatcher":
        """Use the reader's backend, which may be one that the base class does not know, such as a Dask cluster."""
        backend = self._reader.backend
        unsupported = [BACKENDS[name] for name in BACKENDS if name not in self.get_supported_backends()]
        if not self._reader.is_serial and (not self.parallelizable or type(backend) in unsupported):
            raise InputError(
                f"{type(self).__name__} does not support this backend.", Cure("run with {}", backend="serial")
            )
        return _Dispatcher(self)

    def _setup_frames(
        self, trajectory: Any, start: Any = None, stop: Any = None, step: Any = None, frames: Any = None
    ) -> None:
        """Use the reader's frames, which lack a half-written last one, in place of those that were asked for."""
        self._define_run_frames(trajectory, start, stop, step, frames)
        self._request, self._stated_boxes = self._choose_atoms(), self._reader.boxes
        self._set_frames(self._reader.numbers)

    def _set_frames(self, numbers: IntArray) -> None:
        is_a_range = bool((np.diff(numbers) == 1).all())
        self._prepare_sliced_trajectory(slice(int(numbers[0]), int(numbers[-1]) + 1) if is_a_range else numbers)
        self.frames[:] = numbers

    def _setup_computation_groups(self, *_: Any, **__: Any) -> list[IntArray]:
        numbers = self._reader.numbers
        return self._reader.split(np.column_stack([np.arange(len(numbers)), numbers]))

    def _compute(
        self, indexed_frames: IntArray, verbose: bool | None = None, *, progressbar_kwargs: Any = None
    ) -> Self:
        """Walk through one part of the run. The base class's loop would stop at a damaged frame without a word."""
        rows, numbers = indexed_frames.T
        kept_rows = self._request.rows
        self._is_kept = np.ones(len(rows), dtype=bool) if kept_rows is None else np.isin(rows, kept_rows)
        self._set_frames(numbers)
        self._prepare()

        # A frame that is not kept is read only for the sake of a subclass, which may want to see it.
        is_extended = self._is_extended_per_frame()
        visited = np.flatnonzero(self._is_kept | is_extended)
        bar_options = {"verbose": bool(verbose), **(progressbar_kwargs or {})}
        steps = with_progress(self._trajectory, numbers[visited], bar_options, is_shared=is_extended)
        with without_time_warnings():
            for timestep, index in zip(steps, visited.tolist(), strict=True):
                self._frame_index, self._ts = index, timestep
                self.times[index] = timestep.time
                self._single_frame()
        return self

    def _is_extended_per_frame(self) -> bool:
        """Return whether ``_single_frame`` is from outside this package."""
        package = __name__.partition(".")[0]
        return getattr(self._single_frame, "__module__", "").partition(".")[0] != package

    def _get_aggregator(self) -> ResultsGroup:
        """Return how to merge the workers' results. Ours are made in ``_conclude``, so only a subclass has any."""
        return ResultsGroup(lookup={})


class _Dispatcher(BackendBase):
    """Runs the parts of an analysis on its reader's backend, and joins the frames that they kept."""

    def __init__(self, analysis: TrajectoryAnalysis) -> None:
        super().__init__(n_workers=1)
        self._analysis = analysis

    def apply(self, _: Callable[..., Any], computations: list[IntArray]) -> list[_Part]:
        analysis, reader = self._analysis, self._analysis._reader
        if reader.is_serial:
            # A subclass's own work on each frame keeps the threads of BLAS.
            with nullcontext() if analysis._is_extended_per_frame() else block_threads():
                parts = [_compute_part(analysis, computations[0], reader.verbose, reader.bar_options)]
        else:
            light = copy(analysis)
            for name in ("_reader", "_sliced_trajectory", *analysis._not_for_workers):
                light.__dict__.pop(name, None)
            parts = reader.backend.apply(with_own_copy(partial(_compute_part, light), reader.trajectory), computations)

        collected, kept_rows = join_parts([part.collected for part in parts]), analysis._request.rows
        if kept_rows is not None and (np.diff(kept_rows) < 0).any():
            collected = collected.at(np.searchsorted(np.sort(kept_rows), kept_rows))
        analysis._reading = reader.timed(collected)
        return [part._replace(collected=collected) for part in parts]


def _compute_part(
    analysis: TrajectoryAnalysis, indexed_frames: IntArray, verbose: bool = False, bar_options: Any = None
) -> _Part:
    analysis._compute(indexed_frames, verbose, progressbar_kwargs=bar_options)
    return _Part(analysis.frames, analysis.times, analysis.results, analysis._collector.collected())
