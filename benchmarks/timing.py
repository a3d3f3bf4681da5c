"""One analysis, timed beside a bare read, in a process of its own.

It uses only released names, so that another version of the package on the PYTHONPATH can be timed too.
"""

import json
import os
import resource
import subprocess
import sys
import warnings
from itertools import pairwise
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple

import MDAnalysis as mda

from mda_tslasso import TSLassoAnalysis


class Timing(NamedTuple):
    """Seconds are medians over the repeats."""

    read: float
    run: float
    report: float  #: for ``to_html``; zero unless it was asked for
    peak_mb: float  #: of the whole process, imports included
    selected: list[list[int]]  #: the atoms of each coordinate


def measure(
    files: list[str], repeats: int, *, package: Path | None = None, report: bool = False, **options: Any
) -> Timing:
    """``package`` is a folder with another version of the package in it."""
    command = [sys.executable, __file__, json.dumps([files, repeats, report, options])]
    environment = {**os.environ, "PYTHONPATH": str(package)} if package else None
    return Timing(*json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True, env=environment).stdout))


def _measure(files: list[str], repeats: int, report: bool, options: dict[str, Any]) -> Timing:
    warnings.simplefilter("ignore")
    universe, seconds = mda.Universe(*files), []
    for _ in range(repeats):
        marks = [perf_counter()]
        for _ in universe.trajectory:
            pass
        marks.append(perf_counter())
        results = TSLassoAnalysis(universe, **options).run().results
        marks.append(perf_counter())
        if report:
            results.to_html()
        seconds.append([later - earlier for earlier, later in pairwise([*marks, perf_counter()])])
    read, run, page = map(median, zip(*seconds, strict=True))
    return Timing(read, run, page, _peak_mb(), [list(c.atoms) for c in results.selected])


def _peak_mb() -> float:
    if sys.platform == "linux":
        # There getrusage would count the memory that the parent had when it started this process.
        return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


if __name__ == "__main__":
    print(json.dumps(_measure(*json.loads(sys.argv[1]))))
