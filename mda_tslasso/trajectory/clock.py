"""Whether a trajectory's times are real, and where one file's run ends and another's begins."""

import warnings
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from .._arrays import IntArray
from .energies import is_sorted_by_energy

PICOSECONDS, FRAMES = "ps", "frames"
_AKMA = 0.04888821  # ps; the time unit of DCD files
_SHORTEST = 1e-4  # ps; no integrator of nuclei takes a shorter step
_NO_STEP = 1e-7  # ps; what is left in a field that was never set


@dataclass(frozen=True)
class Clock:
    unit: str
    run_starts: IntArray  #: the first frame of each chained file whose times do not continue those before it
    step: float | None = None  #: in ps, if the user gave it in place of the files' times
    is_ranked: bool = False  #: the frames are sorted by energy


def state_time_step(trajectory: Any, step: float) -> None:
    """MDAnalysis's own ``dt`` is ignored by some formats, and is the integrator's step for others."""
    trajectory.stated_time_step = step


def read_clock(trajectory: Any) -> Clock:
    """It moves the readers of chained files, so call it within ``keeping_place``."""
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
    """MDAnalysis makes up 1 ps where a file gives no time step, and takes LAMMPS's step numbers for times."""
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
    """Whether the later file starts at the earlier one's last time, or a step after it."""
    try:
        first, last, start = earlier[0].time, earlier[len(earlier) - 1].time, later[0].time
    except (OSError, EOFError, ValueError, StopIteration):
        return False  # the walk names the damaged frame
    return bool(first < start and last - 0.5 * earlier.dt <= start <= last + 1.5 * earlier.dt)
