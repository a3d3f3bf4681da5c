"""Comparing two results: the same coordinates, on the same states."""

from dataclasses import replace

import numpy as np

from ._arrays import FloatArray
from .coordinates.coordinate import REACTIVE, Coordinate, folded_period, value_range
from .coordinates.dictionary import Dictionary
from .coordinates.kinds import is_remote, kind_of
from .errors import InputError
from .kinetics.contrast import Contrast, Occupancy, contrast, occupancy
from .kinetics.states import Partition
from .manifold.connectivity import centered, wrapped
from .manifold.sampling import spread_rows
from .molecule.identity.correspondence import corresponding_atoms
from .pipeline.series import names_of_states, partition_of
from .records.difference import Difference
from .records.record import Record
from .results.comparison import Comparison
from .results.results import TSLassoResults, record_of
from .thresholds import FALSE_ALARMS

_MAX_POOLED_ROWS = 20_000
_N_PLOTTED_BINS = 60


def compare(a: TSLassoResults, b: TSLassoResults) -> Comparison:
    """Say what changed from one run to another: bound against free, a mutant, another force field, a replica.

    Atoms are matched by residue and name, or by the bond graph. Coordinates are named as in ``a``.

    Parameters
    ----------
    a, b : TSLassoResults
        Fresh or loaded. A ``TSLassoAnalysis`` that has been run will do too.

    Returns
    -------
    Comparison

    Raises
    ------
    InputError
        If the two have no coordinate in common, or one was saved in format version 1.

    Examples
    --------
    >>> from mda_tslasso import TSLassoAnalysis, compare, datasets
    >>> analysis = TSLassoAnalysis(datasets.ethanol())
    >>> first, second = analysis.run(stop=2500).results, analysis.run(start=2500).results
    >>> [difference.significant for difference in compare(first, second).differences]
    [False]
    """
    return _compare(_checked(a), _checked(b))


def _compare(a: Record, b: Record) -> Comparison:
    pairs = _paired_coordinates(a, b)
    if not pairs:
        raise InputError(
            "The two runs have no coordinate in common: their atoms match neither by residue and name nor by bond "
            "graph. Analyse the same molecule in both, or select the part that they share."
        )
    leaders = [{motion.coordinate for motion in results.motions} for results in (a, b)]
    found = []
    for ours, (theirs, in_their_atoms) in pairs.items():
        # The distances that only follow a motion would repeat it many times over.
        if not is_remote(ours) or ours in leaders[0] or theirs in leaders[1] or len(pairs) <= 10:
            values = a.measurements.of(ours), _converted(b, theirs, in_their_atoms)
            if partition := _common_states(ours, (a, b), values, ours in leaders[0] or theirs in leaders[1]):
                found.append((ours, partition, values, _occupancies(partition, (a, b), values)))

    n_tests = sum(len(sides[0].shares) if len(sides[0].shares) > 2 else 1 for *_, sides in found)
    differences = [
        _difference(c, (a, b), partition, values, sides, contrast(*sides), FALSE_ALARMS / n_tests)
        for c, partition, values, sides in found
    ]
    matched = set(pairs), {theirs for theirs, _ in pairs.values()}
    unmatched = [
        [c for c in results.measurements.coordinates if c not in own and (not is_remote(c) or c in moving)]
        for results, own, moving in zip((a, b), matched, leaders, strict=True)
    ]
    notes = [
        f"The frames of {name} do not follow one another, so its errors take them as independent and may be too small."
        for name, results in (("A", a), ("B", b))
        if not results.timeline.ordered
    ]
    files = [", ".join(results.settings["files"]) for results in (a, b)]
    differences.sort(key=lambda difference: -abs(difference.change))
    return Comparison(differences, unmatched[0], unmatched[1], notes, files)


def _checked(results: object) -> Record:
    results = getattr(results, "results", results)
    if not isinstance(results, TSLassoResults) or "selected" not in results:
        raise InputError("compare takes the results of two analyses. Call run() on each, or load() their files.")
    if not results.conformers:
        raise InputError("Results of format version 1 hold too little to be compared. Run that analysis again.")
    if not results.best_attempt and results.reason:
        raise InputError(results.reason)
    return record_of(results)


def _key(coordinate: Coordinate) -> object:
    return kind_of(coordinate).identity(coordinate)


def _paired_coordinates(a: Record, b: Record) -> dict[Coordinate, tuple[Coordinate, Coordinate]]:
    """For each of a's that has one: b's own counterpart, and a's written with b's atoms."""
    atoms = corresponding_atoms(a.solute, b.solute)
    theirs: dict[object, Coordinate] = {}
    for c in b.measurements.coordinates:
        theirs[_key(c)] = c
        if c.bond and _turns_on_bond(c, b):
            theirs[c.bond, c.symmetry] = c
    pairs = {}
    for c in a.measurements.coordinates:
        if all(atom in atoms for atom in c.atoms):
            moved = replace(c, atoms=tuple(atoms[atom] for atom in c.atoms))
            about_bond = theirs.get((moved.bond, c.symmetry)) if moved.bond and _turns_on_bond(moved, b) else None
            if counterpart := theirs.get(_key(moved), about_bond):
                pairs[c] = counterpart, moved
    return pairs


def _turns_on_bond(torsion: Coordinate, results: Record) -> bool:
    a, b, c, d = results.solute.places(torsion.atoms[:4])
    return a in results.solute.neighbors[b] and d in results.solute.neighbors[c]


def _converted(results: Record, own: Coordinate, wanted: Coordinate) -> FloatArray:
    """The values of ``wanted`` from those of ``own``, such as another torsion about the same bond."""
    values = results.measurements.of(own)
    if own.atoms == wanted.atoms or not kind_of(own).is_builtin or is_remote(own):
        return values
    solute = results.solute
    places = np.unique(solute.places([*own.atoms, *wanted.atoms]))
    shaken = results.structures[0, places] + np.random.default_rng(0).normal(0, 0.005, (40, len(places), 3))
    both = Dictionary([own, wanted], solute.indices[places]).values(shaken)
    means, deviations = centered(both, np.full(2, own.period or 0))
    sign = 1 if own.bond else np.sign(deviations[:, 0] @ deviations[:, 1])
    return wrapped(sign * (values - means[0]) + means[1], np.array(own.period or 0))


def _common_states(
    coordinate: Coordinate, runs: tuple[Record, ...], values: tuple[FloatArray, ...], moves: bool
) -> Partition | None:
    """Those of both runs together, each with the same weight; or of one, if the other fills its dips."""
    samples, weights = [], []
    for results, own in zip(runs, values, strict=True):
        rows = results.timeline.order[spread_rows(len(results.timeline), _MAX_POOLED_ROWS)]
        own_weights = np.ones(len(rows)) if results.weights is None else results.weights[rows]
        samples.append(own[rows])
        weights.append(own_weights / max(own_weights.sum(), 1e-300))
    attempts = [(np.concatenate(samples), np.concatenate(weights))]
    if moves and coordinate.group != REACTIVE:
        attempts += zip(samples, weights, strict=True)
    pooled = replace(runs[0].timeline, ordered=False)
    partitions = filter(None, (partition_of(coordinate, *attempt, runs[0].solute, pooled) for attempt in attempts))
    return max(partitions, key=lambda partition: len(partition.centers), default=None)


def _occupancies(partition: Partition, runs: tuple[Record, ...], values: tuple[FloatArray, ...]) -> list[Occupancy]:
    sides, weighted = [], any(results.weights is not None for results in runs)
    for results, own in zip(runs, values, strict=True):
        timeline, bins = results.timeline, partition.bins(own)
        weights = None if results.weights is None else timeline.sorted(results.weights)
        held = timeline.sorted(partition.basins[bins]) if weighted else None
        sides.append(occupancy(partition.labels(bins, timeline), len(partition.centers), timeline, weights, held))
    return sides


def _difference(
    coordinate: Coordinate,
    runs: tuple[Record, ...],
    partition: Partition,
    values: tuple[FloatArray, ...],
    sides: list[Occupancy],
    found: Contrast,
    level: float,
) -> Difference:
    significant = found.p_values < level
    # Of two states, the one that gains; rounding must not decide.
    state = int(np.argmax(np.abs(found.changes) + 1e-9 * found.changes + 2 * significant))
    shares = np.array([side.shares for side in sides])
    with np.errstate(divide="ignore", invalid="ignore"):
        odds = np.log(shares[:, state]) - np.log1p(-shares[:, state])
        shift = float(odds[0] - odds[1])
    names = names_of_states(coordinate, partition, np.concatenate(values), runs[0].solute)

    period = folded_period(coordinate)
    folded = [wrapped(own, np.array(period)) for own in values]
    limits = (-period / 2, period / 2) if period else value_range(coordinate, np.concatenate(folded))
    edges = np.linspace(*limits, _N_PLOTTED_BINS + 1)
    densities = [
        np.histogram(own, edges, weights=run.weights, density=True)[0] for own, run in zip(folded, runs, strict=True)
    ]
    return Difference(
        coordinate=coordinate,
        states=names,
        centers=partition.centers,
        shares=shares,
        errors=np.array([side.errors for side in sides]),
        state=names[state],
        change=float(found.changes[state]),
        error=float(found.errors[state]),
        free_energy_shift=shift,
        only_in_a=[name for name, (a, b) in zip(names, shares.T, strict=True) if a and not b],
        only_in_b=[name for name, (a, b) in zip(names, shares.T, strict=True) if b and not a],
        significant=bool(significant.any()),
        sampled=bool(found.sampled[state]),
        edges=edges,
        densities=np.array(densities),
    )
