"""The states that two runs have in common, and their shares in each."""

from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from ..coordinates.coordinate import REACTIVE, Coordinate, folded_period, value_range
from ..coordinates.kinds import is_through_space
from ..findings.states import names_of_states, partition_of
from ..kinetics.contrast import Occupancy, PopulationChanges, contrast, occupancy
from ..kinetics.states import Partition
from ..kinetics.timeline import Timeline
from ..manifold.connectivity import wrapped
from ..molecule.molecule import Molecule
from ..records.difference import Difference
from ..records.record import Record
from ..thresholds import FALSE_ALARMS

_MAX_POOLED_ROWS = 20_000
_N_PLOTTED_BINS = 60
#: It takes this many sampled torsions to measure how far their errors fall short. Beyond this factor, the runs differ.
_MANY_TORSIONS, _MAX_WIDENING = 30, 2.5
#: The median size of a standard normal number.
_MEDIAN_BY_CHANCE = 0.6745


class Side(NamedTuple):
    """A coordinate in one run. The values and the weights are in the timeline's order."""

    values: FloatArray
    weights: FloatArray | None
    timeline: Timeline


class Paired(NamedTuple):
    coordinate: Coordinate
    sides: list[Side]
    moves: bool  #: whether it may have states in one run that the two together hide
    definition: str = ""  #: of an RMSD, whose coordinate does not say which frame its reference is


def side_of(record: Record, values: FloatArray, rows: IntArray | None = None) -> Side:
    """Put the values of one run in order of time, with its weights and its timeline.

    ``values`` has every row, or else ``rows``, which are by default those whose positions were kept.
    """
    timeline, weights = record.timeline, record.weights
    if len(values) < len(record.frames):
        rows = record.measurements.rows if rows is None else rows
        runs = timeline.run_of_rows(len(record.frames))[rows]
        timeline = Timeline(np.arange(len(rows)), np.diff(runs, prepend=-2) != 0, timeline.step, timeline.ordered)
        weights = None if weights is None else weights[rows]
    return Side(timeline.sorted(values), None if weights is None else timeline.sorted(weights), timeline)


def find_differences(series: list[Paired], solute: Molecule) -> list[Difference]:
    """Return a Difference for each coordinate that has states, the largest change first."""
    partitioned = [(paired, partition) for paired in series if (partition := _common_states(paired, solute))]
    n_tests = sum(len(partition.centers) if len(partition.centers) > 2 else 1 for _, partition in partitioned)
    held = [[_occupancy(side, partition, paired) for side in paired.sides] for paired, partition in partitioned]
    is_local = [not is_through_space(paired.coordinate) for paired, _ in partitioned]
    widening = _widening([contrast(first, second) for first, second in compress(held, is_local)])
    differences = []
    for (paired, partition), pair, local in zip(partitioned, held, is_local, strict=True):
        found = contrast(pair[0], pair[1], widening if local else 1.0)
        differences.append(_difference(paired, partition, pair, found, solute, FALSE_ALARMS / n_tests))
    return sorted(differences, key=lambda difference: -abs(difference.change))


def _widening(contrasts: list[PopulationChanges]) -> float:
    """Return the factor by which the errors of a large molecule's torsions are too small.

    A side chain follows slow changes around it that its own series does not show. Most of the many torsions do not
    really differ between two runs, so their median difference, in units of their errors, measures that factor.
    """
    largest = [(found, np.argmax(np.abs(found.changes))) for found in contrasts]
    scores = [abs(found.changes[k]) / found.errors[k] for found, k in largest if found.sampled[k] and found.errors[k]]
    if len(scores) < _MANY_TORSIONS:
        return 1.0
    return float(np.clip(np.median(scores) / _MEDIAN_BY_CHANCE, 1, _MAX_WIDENING))


def _common_states(paired: Paired, solute: Molecule) -> Partition | None:
    """Find the states of both runs together, giving each run the same weight.

    If one run fills the dips between the other's states, those of the single run are taken.
    """
    attempts = []
    for values, weights, timeline in paired.sides:
        rows = np.arange(0, len(values), -(-len(values) // _MAX_POOLED_ROWS))
        row_weights = np.ones(len(rows)) if weights is None else weights[rows]
        is_start = np.diff(timeline.runs[rows], prepend=-1) > 0
        attempts.append((values[rows], row_weights / max(row_weights.sum(), 1e-300), is_start))
    values, weights, starts = map(np.concatenate, zip(*attempts, strict=True))
    attempts = [(values, weights, starts), *attempts * (paired.moves and paired.coordinate.group != REACTIVE)]
    ordered = all(side.timeline.ordered for side in paired.sides)
    partitions = (
        partition_of(paired.coordinate, values, weights, solute, Timeline(np.arange(len(values)), starts, 1.0, ordered))
        for values, weights, starts in attempts
    )
    return max(filter(None, partitions), key=lambda partition: len(partition.centers), default=None)


def _occupancy(side: Side, partition: Partition, paired: Paired) -> Occupancy:
    weighted = any(one.weights is not None for one in paired.sides)
    bins, in_order = partition.bins(side.values), replace(side.timeline, order=np.arange(len(side.values)))
    places = partition.basins[bins] if weighted else None
    return occupancy(partition.labels(bins, in_order), len(partition.centers), in_order, side.weights, places)


def _difference(
    paired: Paired,
    partition: Partition,
    held: list[Occupancy],
    found: PopulationChanges,
    solute: Molecule,
    level: float,
) -> Difference:
    coordinate = paired.coordinate
    significant = found.p_values < level
    # Of two states, the one that gains; rounding must not decide.
    state = int(np.argmax(np.abs(found.changes) + 1e-9 * found.changes + 2 * significant))
    shares = np.array([occupied.shares for occupied in held])
    with np.errstate(divide="ignore", invalid="ignore"):
        odds = np.log(shares[:, state]) - np.log1p(-shares[:, state])
        shift = float(odds[0] - odds[1])
    names = names_of_states(coordinate, partition, np.concatenate([side.values for side in paired.sides]), solute)

    period = folded_period(coordinate)
    folded = [wrapped(side.values, np.array(period)) for side in paired.sides]
    limits = (-period / 2, period / 2) if period else value_range(coordinate, np.concatenate(folded))
    edges = np.linspace(*limits, _N_PLOTTED_BINS + 1)
    densities = [
        np.histogram(values, edges, weights=side.weights, density=True)[0]
        for values, side in zip(folded, paired.sides, strict=True)
    ]
    return Difference(
        coordinate=coordinate,
        states=names,
        centers=partition.centers,
        shares=shares,
        errors=np.array([occupied.errors for occupied in held]),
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
