"""Trying descriptions with the search, and taking the simplest that works. No seed of the user's enters here."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from ..anatomy.solute_model import SoluteModel
from ..coordinates.coordinate import DEGREES, REACTIVE, Coordinate, folded_period
from ..coordinates.dictionary import Dictionary
from ..coordinates.features import PlanarAngles, SignedVolumes
from ..coordinates.kinds import is_through_space, kind_of
from ..coordinates.shape_space import ShapeSpace, fit_shape_space
from ..manifold.connectivity import centered
from ..manifold.sampling import spread, spread_rows
from ..manifold.search import MAX_SEARCH_TESTS, MAX_SEARCHED_FRAMES, Search
from ..manifold.validation import Functions
from ..thresholds import (
    HIDDEN_BY_MIRRORS,
    MAX_LASSO_DIMENSION,
    MIN_EXPLAINED,
    MIN_FRAMES,
    MIN_GAIN,
    MIN_GAIN_STRETCHING,
    MIN_GAIN_TURNING,
    VIBRATION,
    WELL_EXPLAINED,
    WORTH_LEAVING_OUT,
)
from .descriptions import ShapeDescription, as_asked, descriptions_to_try
from .ensemble import Ensemble
from .inputs import Inputs, Settings
from .system import Candidates
from .tslasso import Shapes, shape_space, take_shapes

_MAX_BASIS_FRAMES = 600
_N_SIGNED_COMPONENTS = 20
_NEGLIGIBLE_WEIGHT = 0.01  # of the mean


@dataclass(frozen=True)
class Trial:
    """One description, and what the search made of it."""

    description: ShapeDescription
    positions: FloatArray  #: of every frame of the ensemble
    space: ShapeSpace
    signed_space: ShapeSpace | None
    search: Search
    searched: IntArray  #: the functions of the dictionary that the search has, which it numbers from 0
    found: Functions  #: in the search's numbers

    @property
    def score(self) -> float:
        return self.search.score(self.found)

    def to_search(self, functions: Sequence[int]) -> Functions:
        """Convert from the dictionary's numbers to the search's."""
        return tuple(np.searchsorted(self.searched, functions).tolist())

    def from_search(self, functions: Sequence[int]) -> Functions:
        """Convert from the search's numbers to the dictionary's."""
        return tuple(self.searched[list(functions)].tolist())

    @property
    def coordinates(self) -> list[Coordinate]:
        return [self.description.dictionary.coordinates[j] for j in self.from_search(self.found)]


def best_trial(
    model: SoluteModel,
    candidates: Candidates,
    inputs: Inputs,
    ensemble: Ensemble,
    stretches: IntArray,
    open_rows: IntArray,
    *,
    verbose: bool,
) -> Trial:
    """Try each description of the shape with the greedy search, and return the simplest that works.

    Only the frames ``open_rows`` of the ensemble take part.
    """
    settings = inputs.settings
    weights = ensemble.weights[open_rows]
    # Frames that weigh next to nothing would only take the places of a frame's true neighbours.
    least = min(_NEGLIGIBLE_WEIGHT * weights.mean(), np.quantile(weights, 1 - min(1, MIN_FRAMES / len(weights))))
    limit = MAX_SEARCHED_FRAMES // (3 if candidates.scheme.leads_with_parts else 1)
    chosen, weights = spread(weights * (weights >= least), limit)
    rows = open_rows[chosen]
    sample = ensemble.positions[rows]

    def attempt(description: ShapeDescription) -> Trial:
        if verbose:
            print(f"Trying {description.name}", file=sys.stderr, flush=True)
        return _try(description, ensemble.positions, rows, weights, stretches[rows], settings)

    plain, by_torsions = as_asked(model, candidates, settings, sample), candidates.scheme.offers_torsions
    turning, spinning = _turning(candidates, sample) if by_torsions else ([], [])
    if by_torsions and not turning:
        return attempt(plain)
    ladder = (
        description
        for description in descriptions_to_try(model, candidates, plain, settings, sample, len(turning))
        if len(np.unique(description.groups)) >= (settings.fixed_dimension or 1)
    )
    first = None
    if by_torsions and _has_few_moving_groups(turning, spinning) and not _hides_mirror_images(plain, sample, settings):
        first = attempt(plain)
        if _is_complete(first, turning):
            return first

    trials = []
    for description in ladder:
        trials.append(attempt(description))
        # The paper's description need not cover a torsion that a better one does without, too.
        if first and len(trials) == 1 and _is_complete(first, [c for c in trials[0].coordinates if c in turning]):
            return first
        if trials[-1].score >= WELL_EXPLAINED:
            return trials[-1]
    return _simplest(trials) if trials else first or attempt(plain)


def _has_few_moving_groups(turning: list[Coordinate], spinning: list[Coordinate]) -> bool:
    """Return whether so few groups move that the lasso's tangent spaces might hold them all."""
    return len(turning) <= MAX_LASSO_DIMENSION and len(turning) + len(spinning) <= MAX_LASSO_DIMENSION + 2


def _simplest(trials: list[Trial]) -> Trial:
    """Return the earliest trial that is near the best, unless it is barely an answer and the best is safely one."""
    best = max(trial.score for trial in trials)
    safe = MIN_EXPLAINED + WORTH_LEAVING_OUT / 2
    needed = max(best - WORTH_LEAVING_OUT, min(best, safe))
    return next(trial for trial in trials if trial.score >= needed)


def predicted_points(shapes: Shapes, signed_space: ShapeSpace | None, n_components: int) -> FloatArray:
    """Return the shapes' points; with signed features, the principal components of both together."""
    if signed_space is None:
        return shapes.points
    signed = signed_space.project(shapes.positions)
    both = np.hstack([shapes.points, signed - np.average(signed, axis=0, weights=shapes.weights)])
    return both @ np.linalg.eigh((both.T * shapes.weights) @ both)[1][:, ::-1][:, :n_components]


def moves(coordinates: list[Coordinate], table: FloatArray) -> BoolArray:
    """Return whether each coordinate does more than vibrate, once its symmetry is folded away."""
    periods = np.array([folded_period(c) for c in coordinates])
    deviations = centered(table[:, spread_rows(table.shape[1], 500)].T, periods)[1].std(axis=0)
    limits = [kind_of(c).vibration(c) if c.symmetry < 3 else np.inf for c in coordinates]
    return deviations > limits


def _try(
    description: ShapeDescription,
    kept: FloatArray,
    rows: IntArray,
    weights: FloatArray,
    stretches: IntArray,
    settings: Settings,
) -> Trial:
    positions, rng = description.positions(kept), np.random.default_rng(0)
    sample = positions[rows]
    space = shape_space(description, sample, weights, settings.n_components, _MAX_BASIS_FRAMES, rng)
    signed_space = None
    if description.signed:
        some, some_weights = spread(weights, _MAX_BASIS_FRAMES)
        volumes = SignedVolumes(sample[len(sample) // 2], rng)
        signed_space = fit_shape_space(volumes, sample[some], some_weights, n_components=_N_SIGNED_COMPONENTS, seed=0)
    points = predicted_points(take_shapes(description, space, sample, weights), signed_space, settings.n_components)

    groups = description.groups
    searched = np.array(sorted({description.leaders.get(group, j) for j, group in enumerate(groups)}))
    dictionary = description.dictionary.subset(searched)
    table = dictionary.table(sample)
    # Collective coordinates are few, as torsions are. The pairs beside them get a handicap instead.
    small_gains = [
        MIN_GAIN_TURNING
        if description.required_margins or (c.unit == DEGREES and not is_through_space(c))
        else MIN_GAIN_STRETCHING
        for c in dictionary.coordinates
    ]
    needed = np.where(moves(dictionary.coordinates, table), small_gains, MIN_GAIN)
    needed += [description.required_margins.get(c, 0) for c in dictionary.coordinates]
    search = Search(
        points,
        weights,
        stretches,
        table,
        periods=dictionary.periods,
        needed=needed,
        groups=groups[searched],
        n_tested=MAX_SEARCH_TESTS // description.sample_divisor,
        first_choices=[
            dictionary.coordinates.index(c) for c in description.first_choices if c in dictionary.coordinates
        ],
    )
    if any(c.group == REACTIVE for c in description.first_choices):
        search.rank_openers()
    return Trial(description, positions, space, signed_space, search, searched, search.grow(settings.fixed_dimension))


def _turning(candidates: Candidates, sample: FloatArray) -> tuple[list[Coordinate], list[Coordinate]]:
    """Return the degrees of freedom that really move, and those that only turn a group onto itself."""
    if not candidates.degrees_of_freedom:
        return [], []
    table = Dictionary(candidates.degrees_of_freedom, candidates.kept_atoms.indices).table(
        sample[spread_rows(len(sample), 500)]
    )
    real = moves(candidates.degrees_of_freedom, table)
    unfolded = (
        centered(table.T, np.array([c.period or 0 for c in candidates.degrees_of_freedom]))[1].std(axis=0)
        > VIBRATION[DEGREES]
    )
    return (
        [c for c, is_real in zip(candidates.degrees_of_freedom, real, strict=True) if is_real],
        [c for c, spins in zip(candidates.degrees_of_freedom, unfolded & ~real, strict=True) if spins],
    )


def _hides_mirror_images(plain: ShapeDescription, sample: FloatArray, settings: Settings) -> bool:
    """Return whether the angles see only vibration, because the motion turns the shape into its mirror image."""
    if plain.features != "angles" or settings.features != "auto":
        return False
    some, rng = sample[spread_rows(len(sample), 300)], np.random.default_rng(0)
    signed, angles = (kind(some[0], rng).values(some).var(axis=0).sum() for kind in (SignedVolumes, PlanarAngles))
    return bool(signed > HIDDEN_BY_MIRRORS * angles)


def _is_complete(plain: Trial, real: list[Coordinate]) -> bool:
    """Return whether the paper's description works, with none of the ``real`` coordinates crowded out by rotors."""
    chosen = plain.coordinates

    def covered(coordinate: Coordinate) -> bool:
        if coordinate.bond:
            return any(c.bond == coordinate.bond for c in chosen)
        return any(set(c.atoms) <= set(coordinate.atoms) for c in chosen)

    return plain.score >= WELL_EXPLAINED and len(chosen) <= MAX_LASSO_DIMENSION and all(map(covered, real))
