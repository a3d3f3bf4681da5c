"""Do the first motions predict the slowest TICA component? ``python -m benchmarks.slow``."""

import numpy as np
from deeptime.decomposition import TICA
from deeptime.markov.msm import MaximumLikelihoodMSM
from MDAnalysis import Universe
from MDAnalysis.analysis.dihedrals import Dihedral
from scipy.spatial.distance import pdist
from sklearn.decomposition import PCA
from sklearn.model_selection import cross_val_score
from sklearn.neighbors import KNeighborsRegressor

from mda_tslasso import Coordinate, TSLassoAnalysis, TSLassoResults
from mda_tslasso.records.lookup import values_of
from mda_tslasso.results.results import record_of

from .common import VARIABLE, load, report, workspace

LAG = 10  # frames
N_COMPONENTS = 100  # TICA on more features than this fits noise


def slowest_component(universe: Universe, results: TSLassoResults) -> np.ndarray:
    """Of the cosines and sines of a torsion about each bond between heavy atoms; for Cα atoms, of their distances."""
    heavy = set(universe.select_atoms("not name H* [0-9]H*").indices)
    torsions = {c.bond: c for c in results.dictionary if c.bond and heavy.issuperset(c.atoms)}
    if torsions:
        angles = np.radians(Dihedral([universe.atoms[list(c.atoms)] for c in torsions.values()]).run().results.angles)
        features = np.hstack([np.cos(angles), np.sin(angles)])
    else:
        distances = [pdist(step.positions) for step in universe.trajectory]
        features = PCA(N_COMPONENTS, random_state=0).fit_transform(distances)
    return TICA(lagtime=LAG, dim=1).fit_transform(features)[:, 0]


def predicted(component: np.ndarray, results: TSLassoResults, coordinates: list[Coordinate]) -> float:
    """The R² of nearest neighbours, with every fifth stretch of 20 frames held out in turn."""
    columns = []
    for c in coordinates:
        values = values_of(record_of(results), c)
        columns += [np.cos(np.radians(values)), np.sin(np.radians(values))] if c.period else [values / values.std()]
    fold = np.arange(len(component)) // 20 % 5
    splits = [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(5)]
    scoring = "neg_mean_squared_error"
    errors = cross_val_score(KNeighborsRegressor(10), np.transpose(columns), component, cv=splits, scoring=scoring)
    return float(1 + errors.mean() / component.var())


def against_markov_model(results: TSLassoResults) -> str:
    """Our time over deeptime's, on the same states, for the slowest motion that was sampled."""
    motion = next(motion for motion in results.motions if motion.sampled)
    frames = motion.timescale / (results.times[1] - results.times[0])
    model = MaximumLikelihoodMSM(lagtime=max(1, round(frames / 2))).fit_fetch(motion.labels.astype(int))
    return f"{frames / model.timescales()[0]:.2f}"


if __name__ == "__main__":
    with workspace() as (_, cases):
        if not cases:
            raise SystemExit(f"Set {VARIABLE} to the folder of public trajectories.")
        rows = []
        for name in ("glu7", "man5", "bpti"):
            universe = load(cases[name]["files"])
            analysis = TSLassoAnalysis(universe).run()
            results = analysis.results
            component = slowest_component(universe, results)
            leaders = [motion.coordinate for motion in results.motions]
            scores = [f"{predicted(component, results, leaders[:count]):.2f}" for count in (1, 3, 5)]
            found = analysis.explain(component)
            named = f"{found.selected[0].label} ({found.explained[0]:.2f})"
            rows.append([name, *scores, named, against_markov_model(results)])
        header = ["case", "1 motion", "3 motions", "5 motions", "explain names", "our time / MSM's"]
        report("Held-out R² of the slowest TICA component", header, rows)
