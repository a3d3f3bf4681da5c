"""One analysis, timed beside a bare read, in a process of its own.

It uses only released names, so that another version of the package on the PYTHONPATH can be timed too.
"""

import json
import resource
import subprocess
import sys
import warnings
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
    peak_mb: float  #: of the whole process, imports included
    selected: list[list[int]]  #: the atoms of each coordinate


def measure(files: list[str], repeats: int, **options: Any) -> Timing:
    command = [sys.executable, __file__, json.dumps([files, repeats, options])]
    return Timing(*json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout))


def _measure(files: list[str], repeats: int, options: dict[str, Any]) -> Timing:
    warnings.simplefilter("ignore")
    universe, reads, runs = mda.Universe(*files), [], []
    for _ in range(repeats):
        start = perf_counter()
        for _ in universe.trajectory:
            pass
        reads.append(perf_counter() - start)
        selected = TSLassoAnalysis(universe, **options).run().results.selected
        runs.append(perf_counter() - start - reads[-1])
    return Timing(median(reads), median(runs), _peak_mb(), [list(c.atoms) for c in selected])


def _peak_mb() -> float:
    if sys.platform == "linux":
        # There getrusage would count the memory that the parent had when it started this process.
        return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


if __name__ == "__main__":
    print(json.dumps(_measure(*json.loads(sys.argv[1]))))
