"""Boxes that MDAnalysis does not put in the frames: the user's, an XYZ comment's, and a lone CRYST1 line's."""

import re
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from MDAnalysis.lib.mdamath import triclinic_box, triclinic_vectors
from MDAnalysis.lib.util import openany

from .._arrays import FloatArray
from ..errors import InputError, as_floats
from .boxes import Frames, is_real

_LATTICE = re.compile(r"""Lattice\s*=\s*["']([^"']*)""", re.IGNORECASE)
_NO_CELL = np.zeros((3, 3))
_OPEN = re.compile(r"""pbc\s*=\s*["']?F\w*\s+F\w*\s+F""", re.IGNORECASE)


@dataclass(frozen=True)
class StatedBoxes:
    """A box for each frame of the trajectory."""

    boxes: FloatArray  #: (n_frames, 6), or (1, 6) for all; zero where none is stated
    turns: FloatArray | None = None  #: (n_frames, 3, 3) what brings the positions into MDAnalysis's orientation

    def put_into(self, frames: Frames) -> None:
        boxes = self.boxes[frames.numbers if len(self.boxes) > 1 else 0 * frames.numbers]
        stated = boxes.any(axis=1)
        frames.boxes[stated] = boxes[stated]
        if self.turns is not None:
            frames.positions[:] = frames.positions @ self.turns[frames.numbers]


def as_box(box: object) -> FloatArray:
    """Return the user's ``box=`` as three lengths and three angles."""
    numbers = as_floats("box", box).ravel()
    full = np.append(np.resize(numbers, 3), [90, 90, 90]) if numbers.size in (1, 3) else numbers
    if full.size != 6 or not is_real(full[None])[0]:
        raise InputError(
            "box must be the edge of a cube, three edges, or three edges and three angles, in Å and degrees, "
            f"not {box!r}."
        )
    return full


def stated_boxes(trajectory: Any, box: FloatArray | None) -> StatedBoxes | None:
    """Return the user's ``box``, or failing that what the files state and their readers skip."""
    if box is not None:
        return StatedBoxes(box[None])
    readers = getattr(trajectory, "readers", [trajectory])
    found = [_cells_in_file(reader) for reader in readers]
    if all(cells is None for cells in found) or sum(map(len, readers)) != len(trajectory):
        return None
    cells = np.concatenate(
        [
            np.zeros((len(reader), 3, 3)) if stated is None else stated
            for reader, stated in zip(readers, found, strict=True)
        ]
    )
    distinct, which = np.unique(cells, axis=0, return_inverse=True)
    boxes, turns = zip(*map(_oriented, distinct), strict=True)
    turned = not np.allclose(turns, np.eye(3), atol=1e-5)
    return StatedBoxes(np.array(boxes)[which.ravel()], np.array(turns)[which.ravel()] if turned else None)


def _oriented(cell: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return a cell's lengths and angles, and the rotation that brings it into MDAnalysis's orientation."""
    volume = np.linalg.det(cell)
    if abs(volume) < 1e-6:
        return np.zeros(6), np.eye(3)
    cell = cell * np.sign(volume)  # the same lattice, right-handed
    box = triclinic_box(*cell)
    return box, np.linalg.solve(cell, triclinic_vectors(box, dtype=np.float64))


def _cells_in_file(reader: Any) -> FloatArray | None:
    kind = type(reader).__name__
    if (
        kind not in ("XYZReader", "PDBReader")
        or reader.ts.dimensions is not None
        or not isinstance(reader.filename, str)
    ):
        return None
    with openany(reader.filename) as file:
        if kind == "PDBReader":
            cell = _cryst1(file)
            return None if cell is None else np.tile(cell, (len(reader), 1, 1))
        comments = islice(file, 1, None, reader.n_atoms + 2)
        first = _lattice(next(comments, ""))
        if not first.any():
            return None
        cells = np.array([first, *map(_lattice, islice(comments, len(reader) - 1))])
    # Some programs state the lattice once.
    return np.where(cells.any(axis=(1, 2), keepdims=True), cells, first)


def _lattice(comment: str) -> FloatArray:
    match = _LATTICE.search(comment)
    try:
        return (
            np.array(match[1].split(), dtype=float).reshape(3, 3) if match and not _OPEN.search(comment) else _NO_CELL
        )
    except ValueError:
        return _NO_CELL


def _cryst1(lines: Any) -> FloatArray | None:
    for line in lines:
        if line.startswith(("ATOM", "HETATM")):
            break
        if line.startswith("CRYST1"):
            try:
                box = np.array(
                    [line[6:15], line[15:24], line[24:33], line[33:40], line[40:47], line[47:54]], dtype=float
                )
            except ValueError:
                break
            return triclinic_vectors(box) if is_real(box[None])[0] else None
    return None
