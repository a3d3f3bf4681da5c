"""Our defaults against the lasso alone, circular variance and DADApy: ``python -m benchmarks.accuracy``.

Every method chooses on three quarters of the frames. One judge then scores each choice on the other quarter.
 DADApy needs an older NumPy, so give it an environment of its own:
``pip install dadapy -e .``
"""

from collections.abc import Callable
from contextlib import redirect_stdout
from time import perf_counter
from typing import Any

import numpy as np
from dadapy.metric_comparisons import MetricComparisons
from scipy.stats import circvar
from sklearn.neighbors import KNeighborsRegressor

from mda_tslasso import Coordinate, TSLassoAnalysis
from mda_tslasso.coordinates.dictionary import Dictionary
from mda_tslasso.pipeline.run import Outcome

from .common import SOURCES, VARIABLE, load, report, unmet, workspace

SEEDS = range(5)
PEER_FRAMES, PEER_CANDIDATES = 1000, 150  # DADApy's cost grows as the square of the one, and in step with the other


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = perf_counter()
    return work(), perf_counter() - start


class Contest:
    """The shapes that our default run describes, and a split of its frames into 20 stretches."""

    def __init__(self, outcome: Outcome) -> None:
        self.indices, self.positions = outcome.system.molecule.indices, outcome.ensemble.positions
        self.shapes = outcome.fit.points
        self.tested = np.arange(len(self.shapes)) * 20 // len(self.shapes) % 4 == 1
        self.open_frames = outcome.results.frames[outcome.results.fit_rows][~self.tested]
        self.candidates = self._one_per_bond(outcome)
        self.folded = bool(outcome.fit.description.symmetric)

    def values(self, coordinates: list[Coordinate]) -> np.ndarray:
        """Angles in radians, and other coordinates at unit variance."""
        values = Dictionary(coordinates, self.indices).values(self.positions)
        periodic = [bool(c.period) for c in coordinates]
        turns = [c.symmetry if self.folded else 1 for c in coordinates]
        return np.where(periodic, np.radians(values) * turns, values / values.std(axis=0))

    def score(self, coordinates: list[Coordinate]) -> float:
        """The R² of ten nearest neighbours."""
        columns = []
        for c, values in zip(coordinates, self.values(coordinates).T, strict=True):
            columns += [np.cos(values), np.sin(values)] if c.period else [values]
        x, y, tested = np.transpose(columns), self.shapes, self.tested
        predicted = KNeighborsRegressor(10).fit(x[~tested], y[~tested]).predict(x[tested])
        return float(1 - np.sum((y[tested] - predicted) ** 2) / np.sum((y[tested] - y.mean(axis=0)) ** 2))

    def _one_per_bond(self, outcome: Outcome) -> list[Coordinate]:
        description = outcome.fit.description
        leaders = {description.leaders.get(group, j) for j, group in enumerate(description.groups)}
        return [description.dictionary.coordinates[j] for j in sorted(leaders)]


def by_variance(contest: Contest, count: int) -> list[Coordinate]:
    """Circular for angles; for lengths, the plain variance."""
    angles = contest.values(contest.candidates)[~contest.tested]
    lengths = Dictionary(contest.candidates, contest.indices).values(contest.positions[~contest.tested])
    plain = lengths.var(axis=0) * [1 if c.unit == "Å" else np.radians(1) ** 2 / 2 for c in contest.candidates]
    merits = np.where([bool(c.period) for c in contest.candidates], circvar(angles, axis=0), plain)
    return [contest.candidates[j] for j in np.argsort(-merits)[:count]]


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
        report("Held-out R² (seconds)", header, [row(case) for case in cases.values()])
