"""The AnalysisBase machinery: collecting some atoms' positions and the box from the chosen frames."""

import warnings
from types import SimpleNamespace
from typing import Any, Self

import numpy as np
from MDAnalysis.analysis.backends import BackendBase, BackendSerial
from MDAnalysis.analysis.base import AnalysisBase
from MDAnalysis.analysis.results import Results, ResultsGroup
from MDAnalysis.lib.log import ProgressBar

from .._types import IntArray
from ..errors import InputError, check_choice, check_integer
from ..molecule.boxes import Frames
from .backends import ClientBackend, Shipping, is_client
from .frames import frame_numbers, keeping_place, timesteps

_PARTS_PER_CLUSTER_WORKER = 4  # so that a lost worker costs little


class Walk(AnalysisBase):
    """Reads the atoms ``indices``. A subclass may settle them in ``_plan``, and goes on in ``_conclude``."""

    _analysis_algorithm_is_parallelizable = True
    results: Any

    def __init__(self, trajectory: Any, indices: IntArray | None = None, verbose: bool = False) -> None:
        super().__init__(trajectory, verbose=verbose)
        self._indices = indices

    @classmethod
    def get_supported_backends(cls) -> tuple[str, ...]:
        """The backends that ``run`` takes by name."""
        return ("serial", "multiprocessing", "dask")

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
        check_integer("n_workers", n_workers, 1, also=[None])
        check_integer("n_parts", n_parts, 1, also=[None])
        numbers = frame_numbers(self._trajectory, start, stop, step, frames)
        if is_client(backend):
            backend, n_workers, unsupported_backend = ClientBackend(backend), None, True
            n_parts = n_parts or min(_PARTS_PER_CLUSTER_WORKER * backend.n_workers, len(numbers))
        elif not isinstance(backend, BackendBase):
            check_choice("backend", backend, [None, *self.get_supported_backends()])
        self._show_progress = self._verbose if verbose is None else verbose

        before = dict(vars(self))
        try:
            with keeping_place(self._trajectory):
                self._plan(numbers)
                super().run(
                    start, stop, step, None if frames is None else numbers,
                    n_workers=n_workers, n_parts=n_parts, backend=backend,
                    unsupported_backend=unsupported_backend, progressbar_kwargs=progressbar_kwargs,
                )  # fmt: skip
        except BaseException:
            # A failed run must not leave half its state on top of an earlier result.
            self.__dict__ = before
            raise
        return self

    def _plan(self, numbers: IntArray) -> None:
        """Called on the driver, before the frames ``numbers`` are walked."""

    def _configure_backend(self, backend: Any, n_workers: int, unsupported_backend: bool = False) -> BackendBase:
        if backend == "serial" or isinstance(backend, BackendSerial):
            return super()._configure_backend("serial", n_workers)
        if not all(getattr(step, "parallelizable", False) for step in self._trajectory.transformations):
            raise InputError(
                "A transformation of the trajectory is not marked parallelizable, so it may depend on earlier "
                "frames. Run with backend='serial', or derive it from MDAnalysis's TransformationBase."
            )
        executor = super()._configure_backend(backend, n_workers, unsupported_backend)
        # Workers get a bare Walk: the dictionary, which may hold a lambda, stays here.
        return Shipping(executor, Walk(self._trajectory, self._indices))

    def _compute(
        self, indexed_frames: IntArray, verbose: bool | None = None, *, progressbar_kwargs: dict[str, Any] | None = None
    ) -> SimpleNamespace:
        """Walk one part. Each part returns arrays of its own, and nothing else travels back."""
        numbers = indexed_frames[:, 1]
        times = np.empty(len(numbers))
        self._n_part_frames = len(numbers)
        self._prepare()
        bar = {"desc": "Frames", "total": len(numbers), **(progressbar_kwargs or {})}
        steps = timesteps(self._trajectory, map(int, numbers))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Reader has no dt information")
            for row, timestep in enumerate(
                ProgressBar(steps, verbose=self._show_progress if verbose is None else verbose, **bar)
            ):
                self._frame_index, self._ts = row, timestep
                times[row] = timestep.time
                self._single_frame()
        return SimpleNamespace(frames=numbers, times=times, results=self.results)

    def _prepare(self) -> None:
        assert self._indices is not None
        self._positions = np.empty((self._n_part_frames, len(self._indices), 3), dtype=np.float32)
        self._boxes = np.zeros((self._n_part_frames, 6), dtype=np.float32)
        self.results = Results(positions=self._positions, boxes=self._boxes)

    def _single_frame(self) -> None:
        # "clip" lets take write straight into its output.
        self._ts.positions.take(self._indices, 0, self._positions[self._frame_index], "clip")
        box = self._ts.dimensions
        if box is not None:
            self._boxes[self._frame_index] = box

    def _get_aggregator(self) -> ResultsGroup:
        return ResultsGroup(dict.fromkeys(["positions", "boxes"], ResultsGroup.ndarray_vstack))

    def _collected(self) -> Frames:
        """Hand over what was read, and keep no reference to it."""
        self._positions, self._boxes = np.empty((0, 0, 3), np.float32), np.empty((0, 6), np.float32)
        return Frames(self.frames, self.results.pop("positions"), self.results.pop("boxes"))


def read_frames(trajectory: Any, indices: IntArray, **options: Any) -> Frames:
    """The positions of the atoms ``indices``; ``options`` are those of ``run``."""
    return Walk(trajectory, indices).run(**options)._collected()
