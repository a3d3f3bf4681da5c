"""One analysis, timed stage by stage beside a bare read, in a process of its own."""

import resource
import sys
import warnings
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

from mda_tslasso import Coordinate, TSLassoAnalysis, analysis
from mda_tslasso.coordinates.pullback import PullBack
from mda_tslasso.manifold import problem
from mda_tslasso.pipeline import parametrization as fitting
from mda_tslasso.pipeline import run as job
from mda_tslasso.trajectory.walk import FrameReader

from .common import load

STAGES = {
    "bonds and dictionary": (analysis, "set_up_system"),
    "reading": (FrameReader, "read"),
    "making whole, checks": (job, "prepare_ensemble"),
    "features and SVD": (fitting, "reduce_features"),
    "bandwidth": (fitting, "choose_kernel"),
    "tangent spaces": (problem, "tangent_bases"),
    "pull-back": (PullBack, "gradients"),
    "lasso": (fitting, "run_replicates"),
    "basins": (fitting, "find_basins"),
    "validation": (fitting, "explained_variance"),
    "time series, diagnostics": (job, "_results"),
}


@dataclass(frozen=True)
class Timing:
    """Seconds are medians over the repeats."""

    read: float
    run: float
    stages: dict[str, float]
    peak_mb: float  #: of the whole process, imports included
    selected: list[Coordinate]


def measure(files: list[str], repeats: int, **options: Any) -> Timing:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measure, files, repeats, options).result()


def _measure(files: list[str], repeats: int, options: dict[str, Any]) -> Timing:
    warnings.simplefilter("ignore")
    universe, laps = load(files), []

    def timed(stage: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def wrapper(*arguments: Any, **keywords: Any) -> Any:
            start = perf_counter()
            result = function(*arguments, **keywords)
            laps[-1][stage] += perf_counter() - start
            return result

        return wrapper

    def read() -> None:
        for _ in universe.trajectory:
            pass

    for stage, (owner, name) in STAGES.items():
        setattr(owner, name, timed(stage, getattr(owner, name)))
    for _ in range(repeats):
        laps.append(Counter())
        timed("read", read)()
        selected = timed("run", lambda: TSLassoAnalysis(universe, **options).run())().results.selected
    seconds = {name: median(lap[name] for lap in laps) for name in laps[0]}
    return Timing(seconds.pop("read"), seconds.pop("run"), seconds, _peak_mb(), selected)


def _peak_mb() -> float:
    if sys.platform == "linux":
        # There getrusage would count the memory that the parent had when it started this process.
        return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
