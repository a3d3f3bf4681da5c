"""Which row of a COLVAR or Colvars file belongs to which frame."""

from pathlib import Path
from typing import Any

import numpy as np

from .._arrays import FloatArray, IntArray
from ..errors import InputError
from ..trajectory.clock import PICOSECONDS, read_clock
from ..trajectory.frames import keeping_place
from .columns import Columns


def rows_of_frames(table: Columns, trajectory: Any) -> tuple[IntArray | slice, list[str]]:
    """Match the rows of a table to the frames: by time or step where both have it, and otherwise in order.

    There is a caution if they are taken in order though their times disagree.
    """
    n_frames = len(trajectory)
    first = table.name_of("1").lower()
    if first not in ("time", "step"):
        return slice(None), []
    # A restart writes again from its checkpoint, and the later rows are those that count.
    stamps = table.column("1")
    last = len(stamps) - 1 - np.unique(stamps[::-1], return_index=True)[1]
    with keeping_place(trajectory):
        wanted = _stamps_of_frames(trajectory, first)
    if wanted is not None:
        nearest = np.rint(np.interp(wanted, stamps[last], np.arange(len(last)))).astype(int)
        usual = np.median(np.abs(np.diff(wanted))) if n_frames > 1 else 0
        is_one_run = (np.diff(wanted) >= 0).all()
        if is_one_run and np.abs(stamps[last][nearest] - wanted).max() <= 0.01 * usual + 1e-6 * abs(wanted[-1]):
            return last[nearest], []
        if len(stamps) == n_frames and np.allclose(stamps, wanted, rtol=1e-6, atol=0.01 * usual):
            return slice(None), []

    # NAMD and LAMMPS print step 0, which a DCD file does not hold.
    options = [np.arange(len(stamps)), last, *([last[1:]] if not table.plumed and stamps.min() == 0 else [])]
    for rows in (rows for rows in options if len(rows) == n_frames):
        if wanted is None:
            return rows, []
        return rows, [
            f"The rows of {Path(table.path).name} run from {table.names[0]} {stamps[0]:g} to {stamps[-1]:g}, "
            f"and the frames from {wanted[0]:g} to {wanted[-1]:g}. They were paired in order, so check that they "
            "are of the same run."
        ]
    raise InputError(
        f"{table.path} has {len(last):,} rows for {n_frames:,} frames, and their times do not match. Keep one row for "
        "each frame, or print them again from the trajectory, as plumed driver does."
    )


def _stamps_of_frames(trajectory: Any, name: str) -> FloatArray | None:
    """Return each frame's time or step as its own file gives it; None if the files give none."""
    if name == "time" and read_clock(trajectory).unit != PICOSECONDS:
        return None
    stamps = []
    for reader in getattr(trajectory, "readers", [trajectory]):
        if name == "step" and type(reader).__name__ not in ("XTCReader", "TRRReader"):
            return None

        def stamp(number: int, reader: Any = reader) -> float:
            return float(reader[number].time if name == "time" else reader[number].data["step"])

        # Reading every frame for its time is spared where a few show that they are even.
        probes = np.unique(np.linspace(0, len(reader) - 1, 9).astype(int))
        stamps_read = np.array(list(map(stamp, probes.tolist())))
        even = np.linspace(stamps_read[0], stamps_read[-1], len(reader))
        is_even = np.abs(even[probes] - stamps_read).max() <= 2 * np.spacing(np.float32(stamps_read[-1]))
        stamps.append(even if is_even else np.array(list(map(stamp, range(len(reader))))))
    joined = np.concatenate(stamps)
    # A program that knows no steps numbers the frames instead.
    return None if name == "step" and np.abs(np.diff(joined)).max(initial=0) <= 1 else joined
