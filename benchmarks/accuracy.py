"""Our defaults, the paper's rule and two baselines on the public data: ``python -m benchmarks.accuracy``."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.stats import circvar
from sklearn.decomposition import PCA

from mda_tslasso import Coordinate, TSLassoAnalysis

from .common import VARIABLE, load, report, workspace

SEEDS = range(5)


def by_circular_variance(torsions: np.ndarray) -> np.ndarray:
    return circvar(torsions, axis=0)


def by_dihedral_pca(torsions: np.ndarray, count: int) -> np.ndarray:
    """Each torsion's variance along the leading components of the cosines and sines: two for each rotor."""
    pca = PCA(2 * count, svd_solver="full").fit(np.hstack([np.cos(torsions), np.sin(torsions)]))
    return (pca.explained_variance_ @ pca.components_**2).reshape(2, -1).sum(axis=0)


def bonds_of(coordinates: Iterable[Coordinate]) -> list[list[int]]:
    return sorted(list(c.bond) for c in coordinates)


def score(case: dict[str, Any]) -> list[object]:
    universe, expected, count = load(case["files"]), case["bonds"], len(case["bonds"])
    runs = [TSLassoAnalysis(universe, random_state=seed, **case["options"]).run() for seed in SEEDS]
    n_right = sum(bonds_of(run.results.selected) == expected for run in runs)
    row = [case["name"], count, f"{n_right}/{len(SEEDS)}", f"{runs[0].results.explained:.2f}"]
    if not count:
        return [*row, "-", "-", "-"]

    options = {"dimension": count, "distinct_bonds": False, **case["options"]}
    papers = [TSLassoAnalysis(universe, random_state=seed, **options).run().results for seed in SEEDS]
    row.append(f"{sum(bonds_of(results.selected) == expected for results in papers)}/{len(SEEDS)}")

    fit = runs[0]._fit
    torsions = np.radians(fit.system.dictionary.values(fit.ensemble.positions))
    for merit in (by_circular_variance(torsions), by_dihedral_pca(torsions, count)):
        ranked = dict.fromkeys(fit.system.dictionary.coordinates[j].bond for j in np.argsort(-merit))
        found = sum(list(bond) in expected for bond in list(ranked)[:count])
        row.append("right" if found == count else f"{found} of {count} bonds")
    return row


if __name__ == "__main__":
    with workspace() as (_, cases):
        if not cases:
            raise SystemExit(f"Set {VARIABLE} to the folder of public trajectories.")
        header = ["case", "bonds", "defaults", "explained", "paper's rule", "circular variance", "dihedral PCA"]
        report("Seeds that give exactly the expected bonds", header, [score(case) for case in cases.values()])
