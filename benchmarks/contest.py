"""One judge for every way to choose coordinates."""

import numpy as np
from scipy.stats import circvar
from sklearn.neighbors import KNeighborsRegressor

from mda_tslasso import Coordinate
from mda_tslasso.coordinates.dictionary import Dictionary
from mda_tslasso.pipeline.run import FinishedAnalysis


class Contest:
    """The shapes that our default run describes, and a split of its frames into 20 stretches."""

    def __init__(self, outcome: FinishedAnalysis) -> None:
        self.indices, self.positions = outcome.record.kept_atoms.indices, outcome.ensemble.positions
        self.shapes = outcome.fit.points
        self.tested = np.arange(len(self.shapes)) * 20 // len(self.shapes) % 4 == 1
        self.open_frames = outcome.record.frames[outcome.record.fit_rows][~self.tested]
        self.candidates = self._one_per_bond(outcome)
        self.folded = bool(outcome.fit.description.symmetric)

    def raw_values(self, coordinates: list[Coordinate]) -> np.ndarray:
        return Dictionary(coordinates, self.indices).values(self.positions)

    def values(self, coordinates: list[Coordinate]) -> np.ndarray:
        """Angles in radians, and other coordinates at unit variance."""
        values = self.raw_values(coordinates)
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

    def _one_per_bond(self, outcome: FinishedAnalysis) -> list[Coordinate]:
        description = outcome.fit.description
        leaders = {description.leaders.get(group, j) for j, group in enumerate(description.groups)}
        return [description.dictionary.coordinates[j] for j in sorted(leaders)]


def by_variance(contest: Contest, count: int) -> list[Coordinate]:
    """Circular for angles; for lengths, the plain variance."""
    angles = contest.values(contest.candidates)[~contest.tested]
    lengths = contest.raw_values(contest.candidates)[~contest.tested]
    plain = lengths.var(axis=0) * [1 if c.unit == "Å" else np.radians(1) ** 2 / 2 for c in contest.candidates]
    scores = np.where([bool(c.period) for c in contest.candidates], circvar(angles, axis=0), plain)
    return [contest.candidates[j] for j in np.argsort(-scores)[:count]]
