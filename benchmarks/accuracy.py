"""Our defaults against the lasso alone, circular variance and DADApy: ``python -m benchmarks.accuracy``.

Every method chooses on three quarters of the frames. One judge then scores each choice on the other quarter.
The peers get what our run worked out: d, the description of the shape, and its candidates. Their times leave that out,
and the reading too. DADApy gets 1,000 frames and at most 150 candidates. The lasso alone keeps the paper's description.
Proteins are in ``peers.py``. DADApy needs an older NumPy, so give it an environment of its own:
``pip install dadapy -e .``
"""

from collections.abc import Callable
from contextlib import redirect_stdout
from time import perf_counter
from typing import Any

import numpy as np
from dadapy.metric_comparisons import MetricComparisons

from mda_tslasso import Coordinate, TSLassoAnalysis

from .common import SOURCES, VARIABLE, cases_in, load, report, unmet, workspace
from .contest import Contest, by_variance

SEEDS = range(5)
PEER_FRAMES, PEER_CANDIDATES = 1000, 150  # DADApy's cost grows as the square of the one, and in step with the other


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = perf_counter()
    return work(), perf_counter() - start


def by_dadapy(contest: Contest, count: int) -> list[Coordinate]:
    """Greedy selection by information imbalance towards the shapes."""
    candidates = contest.candidates[:: -(-len(contest.candidates) // PEER_CANDIDATES)]
    rows = np.flatnonzero(~contest.tested)
    rows = rows[:: -(-len(rows) // PEER_FRAMES)]
    values, periodic = contest.values(candidates)[rows], np.array([bool(c.period) for c in candidates])
    values = np.where(periodic, values % (2 * np.pi) % (2 * np.pi), values - values.min(axis=0))
    target = MetricComparisons(contest.shapes[rows], maxk=len(rows) - 1, n_jobs=1)
    target.compute_distances()
    data = MetricComparisons(values, maxk=len(rows) - 1, period=np.where(periodic, 2 * np.pi, 1e3), n_jobs=1)
    with redirect_stdout(None):
        chosen = data.greedy_feature_selection_target(target.dist_indices, n_coords=count, k=1, n_best=1)[0][-1]
    return [candidates[j] for j in chosen]


def is_small(case: dict[str, Any]) -> bool:
    """Whether it is one molecule, with expectations about its coordinates."""
    names = [case["name"] for case in (*cases_in("cases.json"), *cases_in("real.json"))]
    return case["name"] in names and len(load(case["files"]).residues) <= 10 and case["name"] != "cb6_butane"


def row(case: dict[str, Any]) -> list[object]:
    universe = load(case["files"])

    def analysis(frames: Any = None, **options: Any) -> TSLassoAnalysis:
        return TSLassoAnalysis(universe, **case["options"], **options).run(frames=frames)

    runs = [analysis(random_state=seed) for seed in SEEDS]
    n_met = sum(not unmet(case, run.results) for run in runs)
    cells = [case["name"], f"{n_met}/{len(SEEDS)}", runs[0].results.dimension, f"{runs[0].results.explained:.2f}"]
    if not runs[0].results.selected:
        return [*cells, "-", "-", "-", "-"]
    contest, count = Contest(runs[0]._outcome), runs[0].results.dimension
    methods = [
        lambda: analysis(contest.open_frames, dimension=count).results.best_attempt,
        lambda: analysis(contest.open_frames, dimension=count, refine=False).results.best_attempt,
        lambda: by_variance(contest, count),
        lambda: by_dadapy(contest, count),
    ]
    for method in methods:
        chosen, seconds = timed(method)
        cells.append(f"{contest.score(chosen):.2f} ({seconds:.1f})")
    return cells


if __name__ == "__main__":
    with workspace() as (_, cases):
        if not cases:
            report(f"Set {VARIABLE} to a folder with these", ["cases", "source"], list(SOURCES.items()))
            raise SystemExit(1)
        header = ["case", "seeds right", "d", "explained", "defaults", "lasso alone", "variance", "DADApy"]
        report("Held-out R² (seconds)", header, [row(case) for case in cases.values() if is_small(case)])
