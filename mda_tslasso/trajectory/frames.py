"""Moving through a trajectory without disturbing it, with clear errors when it cannot be read."""

import warnings
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from MDAnalysis.coordinates.chain import ChainReader

from .._arrays import IntArray
from ..errors import Cure, InputError
from .formats import unread_frames
from .memory import BYTES_PER_ROW, check_memory

#: What MDAnalysis's readers raise at a damaged frame.
READ_ERRORS = (StopIteration, OSError, EOFError, ValueError, IndexError)


def frame_numbers(trajectory: Any, start: int | None, stop: int | None, step: int | None, frames: Any) -> IntArray:
    """Return the frames that the arguments of ``run`` stand for."""
    n_frames = len(trajectory)
    if frames is None:
        try:
            wanted_range = range(*trajectory.check_slice_indices(start, stop, step))
        except (TypeError, ValueError) as error:
            raise InputError(f"start, stop and step must be integers, and step not zero ({error}).") from error
        check_memory(len(wanted_range), BYTES_PER_ROW * len(wanted_range), abs(wanted_range.step))
        return np.arange(wanted_range.start, wanted_range.stop, wanted_range.step)
    if (start, stop, step) != (None, None, None):
        raise InputError("start/stop/step cannot be combined with frames. Pass one or the other.")
    try:
        wanted = frames if isinstance(frames, slice | np.ndarray) else list(frames)
        return np.arange(n_frames)[wanted].reshape(-1)
    except (IndexError, TypeError) as error:
        raise InputError(
            f"frames must be integers below {n_frames}, or one True or False for each frame ({error})."
        ) from error


def timesteps(trajectory: Any, numbers: Iterable[int], *, is_shared: bool = False) -> Iterator[Any]:
    """Yield each of these frames in turn. MDAnalysis's own iteration stops at a damaged frame without a word.

    ``is_shared`` says that code from outside this package may use the trajectory between two frames.
    """
    is_plain_chain = type(trajectory) is ChainReader and not (trajectory.transformations or trajectory.aux_list)
    read_next = partial(_next_in_chain, trajectory) if is_plain_chain and not is_shared else trajectory.next
    previous = -2
    for number in numbers:
        try:
            # The caller may have looked at another frame in between.
            is_next = number == previous + 1 and trajectory.ts.frame == previous
            timestep = read_next() if is_next else trajectory[number]
        except READ_ERRORS as error:
            first = _first_unreadable(trajectory, previous if 0 <= previous < number else 0, number)
            raise InputError(
                f"Frame {first} cannot be read: {_file_of(trajectory, first)} is truncated or damaged there"
                f"{f' ({error})' if str(error) else ''}.",
                Cure("pass {} to leave it out", stop=first),
            ) from error
        if not timestep.has_positions:
            raise InputError(
                f"Frame {number} holds no positions.",
                Cure("pass {} or {} to read only those that do", frames=..., step=...),
            )
        previous = number
        yield timestep


def _next_in_chain(chain: ChainReader) -> Any:
    """Read on in the file that a chain of files is at.

    The chain itself seeks before every frame, which makes it half again as slow for a small molecule. It keeps a count
    of its own, so its ``next`` is of no use after this until it has been sent to a frame.
    """
    number, starts = chain.ts.frame + 1, chain._start_frames
    start = starts[bisect_right(starts, number) - 1]
    if number == start:
        return chain[number]
    # The chain numbers a timestep among the frames of all files, and a reader among those of its own.
    reader = chain.active_reader
    reader.ts.frame = number - start - 1
    chain.ts = reader.next()
    chain.ts.frame = number
    return chain.ts


def _first_unreadable(trajectory: Any, good: int, bad: int) -> int:
    """Find the first damaged frame between a good one and a bad one, by bisection."""
    while bad - good > 1:
        middle = (good + bad) // 2
        try:
            trajectory[middle]
            good = middle
        except READ_ERRORS:
            bad = middle
    return bad


def _file_of(trajectory: Any, frame: int) -> str:
    if len(getattr(trajectory, "readers", ())) < 2:
        return "the file"
    return str(trajectory.filenames[np.searchsorted(trajectory._start_frames, frame, side="right") - 1])


@contextmanager
def without_time_warnings() -> Iterator[None]:
    """Silence the reader's warning at every frame that it has no time step. The results say so once."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Reader has no dt information")
        yield


def check_readable(trajectory: Any) -> None:
    """Refuse a trajectory whose frames cannot all be reached, and reached again."""
    try:
        len(trajectory)
    except (RuntimeError, TypeError) as error:
        raise InputError(
            "The trajectory is a stream, which can be read only once, and the analysis goes back to earlier frames.",
            "write the frames to a file, and analyse that",
        ) from error
    for reader in getattr(trajectory, "readers", [trajectory]):
        if type(reader).__name__ == "GROReader" and (fault := unread_frames(reader.filename, "GRO")):
            raise InputError(fault)


@contextmanager
def keeping_place(trajectory: Any) -> Iterator[None]:
    """Come back to the current frame, with any edits that the caller had made to it."""
    timestep = trajectory.ts
    number, box = timestep.frame, None if timestep.dimensions is None else timestep.dimensions.copy()
    positions = timestep.positions.copy() if timestep.has_positions else None
    try:
        yield
    finally:
        if 0 <= number < len(trajectory):
            timestep = trajectory[number]
            if positions is not None and not np.array_equal(timestep.positions, positions, equal_nan=True):
                timestep.positions = positions
            if not np.array_equal(timestep.dimensions, box):  # type: ignore[arg-type]
                timestep.dimensions = box
