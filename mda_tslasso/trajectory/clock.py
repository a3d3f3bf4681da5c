"""Whether a trajectory's times are real, and where one file's run ends and another's begins."""

import warnings
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from .._arrays import IntArray
from .._text import count
from .energies import is_sorted_by_energy
from .frames import without_time_warnings

PICOSECONDS, FRAMES = "ps", "frames"
_AKMA = 0.04888821  # ps; the time unit of DCD files
_SHORTEST = 1e-4  # ps; no integrator of nuclei takes a shorter step
_SAME_POSITION = 0.05  # Å
_NO_STEP = 1e-7  # ps; what is left in a field that was never set


@dataclass(frozen=True)
class Clock:
    unit: str
    run_starts: IntArray  #: the first frame of each chained file whose times do not continue those before it
    step: float | None = None  #: in ps, if the user gave it in place of the files' times
    is_ranked: bool = False  #: the frames are sorted by energy


def state_time_step(trajectory: Any, step: float) -> None:
    """Give a trajectory the user's time step. MDAnalysis's ``dt`` is ignored by some formats, and misread by others."""
    trajectory.stated_time_step = step


def read_clock(trajectory: Any) -> Clock:
    """Find the unit of time, and where the separate runs start.

    It moves the readers of chained files, so call it within ``keeping_place``.
    """
    readers = getattr(trajectory, "readers", [trajectory])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Reader has no dt information")
        timed = all(_has_true_time(reader, chained=len(readers) > 1) for reader in readers)
        continues = [timed and _continues(earlier, later) for earlier, later in pairwise(readers)]
    starts = np.asarray(getattr(trajectory, "_start_frames", [0]))[1 : len(readers)]
    step = getattr(trajectory, "stated_time_step", None)
    is_ranked = not step and all(
        type(reader).__name__ == "XYZReader" and is_sorted_by_energy(reader.filename) for reader in readers
    )
    return Clock(PICOSECONDS if timed or step else FRAMES, starts[~np.array(continues, dtype=bool)], step, is_ranked)


def _has_true_time(reader: Any, *, chained: bool) -> bool:
    """Return whether a file has real times.

    MDAnalysis makes up 1 ps if it has none, and takes LAMMPS's steps for times.
    """
    step, known = reader.ts.dt, reader.ts.data
    if type(reader).__name__ == "DumpReader":
        return getattr(reader, "_ts_kwargs", {}).get("dt") is not None
    header = getattr(getattr(reader, "_file", None), "header", None)
    if isinstance(header, dict):
        # A DCD from LAMMPS is in the units of its input script, and VMD and cpptraj write placeholders.
        unknown_unit = "LAMMPS" in str(header["remarks"]) and not type(reader).__module__.endswith("LAMMPS")
        placeholder = header["nsavc"] == 1 and (header["delta"] == 1 or header["delta"] * _AKMA < _SHORTEST)
        if (unknown_unit or placeholder) and np.isclose(step, header["delta"] * header["nsavc"] * _AKMA, rtol=1e-4):
            return False
    # A chain writes its own times into the frames of its readers.
    return bool(step > _NO_STEP and ("dt" in known or ("time" in known and not chained)))


def _continues(earlier: Any, later: Any) -> bool:
    """Return whether the later file starts a step after the earlier one's end, or restarts from one of its frames."""
    try:
        first, last, start = earlier[0].time, earlier[len(earlier) - 1].time, later[0].time
        if first < start < last - 0.5 * earlier.dt:
            return _restart_frame(earlier, later) is not None
    except (OSError, EOFError, ValueError, StopIteration):
        return False  # the walk names the damaged frame
    return bool(first < start <= last + 1.5 * earlier.dt)


def _restart_frame(earlier: Any, later: Any) -> int | None:
    """Return the frame of the earlier file that the later one begins with, in time and in positions."""
    frame = round((later[0].time - earlier[0].time) / earlier.dt) if earlier.dt > 0 else 0
    is_inside = 0 < frame < len(earlier) - 1
    return (
        frame if is_inside and np.allclose(earlier[frame].positions, later[0].positions, atol=_SAME_POSITION) else None
    )


def without_overlaps(trajectory: Any, numbers: IntArray) -> tuple[IntArray, list[str]]:
    """Leave out of ``numbers`` the end of each file that the next one wrote again after a restart, with a note."""
    readers, repeated = getattr(trajectory, "readers", [trajectory]), list[int]()
    ends = np.cumsum(list(map(len, readers)))
    # A chain that was opened with continuous=True has cut its overlaps already.
    for earlier, later, end in zip(readers, readers[1:], ends, strict=False) if ends[-1] == len(trajectory) else ():
        with suppress(OSError, EOFError, ValueError, StopIteration), without_time_warnings():
            if frame := _restart_frame(earlier, later):
                repeated += range(end - len(earlier) + frame, end)
    is_repeated = np.isin(numbers, repeated)
    left_out = count(is_repeated.sum(), "frame")
    note = f"The files overlap, as after a restart. Left out {left_out} that the next file repeats."
    return numbers[~is_repeated], [note] if is_repeated.any() else []


def on_default_step(trajectory: Any) -> list[str]:
    """Return a note if the frames are 1 ps apart and the file does not show an integrator's steps between them."""
    reader = getattr(trajectory, "readers", [trajectory])[0]
    header = getattr(getattr(reader, "_file", None), "header", None)
    if hasattr(trajectory, "stated_time_step") or len(reader) < 2 or not getattr(reader, "filename", None):
        return []
    with suppress(OSError, EOFError, ValueError, StopIteration), without_time_warnings():
        steps = [reader[frame].data.get("step") for frame in (0, 1)]
        is_bare = header["nsavc"] == 1 if isinstance(header, dict) else None not in steps and steps[1] - steps[0] <= 1
        if is_bare and np.isclose(reader.dt, 1, rtol=1e-4):
            return ["The time step of 1 ps may be the default of the program that wrote the file. Check it."]
    return []
