"""Taking the wanted atoms from each frame as it is read, in memory that does not grow with the other atoms."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from .boxes import Frames, copy_by_copy
from .stated_boxes import StatedBoxes

#: Frames are gathered in blocks of about this many numbers, and each block is then reduced at once.
_BLOCK = 2**20


class Reduction(NamedTuple):
    """Atoms too many to keep, and the function that turns a block of their frames into a table ``(p, n_frames)``."""

    indices: IntArray
    measure: Callable[[Frames], FloatArray]


class Request(NamedTuple):
    """What is to be kept from one pass through the frames."""

    #: The Universe indices of the atoms whose positions are kept, with a row for each copy of the molecule.
    indices: IntArray
    reductions: Sequence[Reduction] = ()
    #: The places, among the frames of the run, of those to keep. None keeps all.
    rows: IntArray | None = None


class Collected(NamedTuple):
    """What was kept from some frames."""

    numbers: IntArray
    positions: FloatArray  #: (n_copies, n_frames, n_atoms, 3)
    boxes: FloatArray
    times: FloatArray  #: as the reader gave them
    tables: list[FloatArray]  #: one for each reduction

    @property
    def frames(self) -> Frames:
        """All the frames of the first copy, then all those of the next."""
        return copy_by_copy(self.numbers, self.positions, self.boxes)

    def at(self, rows: IntArray) -> "Collected":
        """Return the frames at these places, in this order."""
        tables = [table[:, rows] for table in self.tables]
        return Collected(self.numbers[rows], self.positions[:, rows], self.boxes[rows], self.times[rows], tables)


def join_parts(parts: Sequence[Collected]) -> Collected:
    """Put together what several workers kept from consecutive parts of the run."""
    parts = [part for part in parts if len(part.numbers)] or parts[:1]
    if len(parts) == 1:
        return parts[0]
    numbers, positions, boxes, times, tables = zip(*parts, strict=True)
    return Collected(
        np.concatenate(numbers),
        np.hstack(positions),
        np.concatenate(boxes),
        np.concatenate(times),
        [np.hstack(pieces) for pieces in zip(*tables, strict=True)],
    )


class FrameCollector:
    """Keeps what a :class:`Request` asks for from the frames ``numbers``, which are given to it one at a time."""

    def __init__(self, request: Request, numbers: IntArray, stated_boxes: StatedBoxes | None) -> None:
        self._copies = np.atleast_2d(request.indices)
        self._reductions, self._stated_boxes = request.reductions, stated_boxes
        self._numbers = numbers
        self._positions = np.empty((len(self._copies), len(numbers), self._copies.shape[1], 3), np.float32)
        self._boxes = np.zeros((len(numbers), 6), np.float32)
        self._times = np.empty(len(numbers))
        self._tables: list[FloatArray] = []
        self._n_taken = self._n_stored = 0

        listed = np.concatenate([self._copies.ravel(), *(reduction.indices for reduction in self._reductions)])
        self._atoms = np.flatnonzero(np.bincount(listed))
        first, last = self._atoms[[0, -1]]
        self._atom_range = slice(first, last + 1) if last - first + 1 == len(self._atoms) else None
        block_length = max(1, min(len(numbers), _BLOCK // (3 * len(self._atoms))))
        self._block = np.empty((block_length, len(self._atoms), 3), np.float32)

    def take(self, timestep: Any) -> None:
        """Keep the next frame."""
        row, positions = self._n_taken, timestep.positions
        if row == len(self._numbers):
            raise _not_every_frame()
        place = self._block[row - self._n_stored]
        if self._atom_range is not None:
            place[:] = positions[self._atom_range]
        elif positions.flags.c_contiguous:
            # Taking rows is several times faster than indexing them, unless the array must first be laid out anew.
            place[:] = positions.take(self._atoms, axis=0)
        else:
            place[:] = positions[self._atoms]
        self._times[row] = timestep.time
        if (box := timestep.dimensions) is not None:
            self._boxes[row] = box

        self._n_taken += 1
        if self._n_taken in (self._n_stored + len(self._block), len(self._numbers)):
            self._store_block()

    def collected(self) -> Collected:
        """Return what was kept, once all the frames have been taken."""
        if self._n_stored != len(self._numbers):
            raise _not_every_frame()
        return Collected(self._numbers, self._positions, self._boxes, self._times, self._tables)

    def _store_block(self) -> None:
        rows = slice(self._n_stored, self._n_taken)
        frames = Frames(self._numbers[rows], self._block[: rows.stop - rows.start], self._boxes[rows])
        if self._stated_boxes is not None:
            self._stated_boxes.put_into(frames)

        kept = frames.positions
        if not np.array_equal(self._atoms, self._copies.ravel()):
            kept = kept.take(np.searchsorted(self._atoms, self._copies), axis=1)
        self._positions[:, rows] = kept.reshape(len(kept), *self._copies.shape, 3).swapaxes(0, 1)

        for number, (indices, measure) in enumerate(self._reductions):
            piece = measure(frames.of_atoms(np.searchsorted(self._atoms, indices)))
            if number == len(self._tables):
                self._tables.append(np.empty((len(piece), len(self._numbers)), np.float32))
            self._tables[number][:, rows] = piece
        self._n_stored = self._n_taken


def _not_every_frame() -> RuntimeError:
    return RuntimeError(
        "The analysis was not given each of its frames once. A subclass's _single_frame must call "
        "super()._single_frame() exactly once; to leave frames out, pass frames= to run."
    )
