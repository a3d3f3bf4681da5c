"""From the candidates' values to the motions: what changes state, how slowly, and with what."""

from dataclasses import dataclass, replace

import numpy as np
from MDAnalysis.lib.log import ProgressBar
from scipy.spatial.distance import cdist

from .._arrays import FloatArray, IntArray, blocks
from ..coordinates.coordinate import REACTIVE, Coordinate, folded_period
from ..coordinates.dictionary import Dictionary
from ..coordinates.measurements import Measurements
from ..coordinates.wells import chemical_divide, state_names
from ..export.choice import has_own_size
from ..kinetics.coupling import echoes, gather_partners, jump_together
from ..kinetics.jumps import Jumps, analyse_jumps, persistence, shares_and_errors
from ..kinetics.states import Partition, before_and_after, divided_at, find_partition, may_have_states
from ..kinetics.timeline import Timeline
from ..manifold.connectivity import wrapped
from ..manifold.sampling import spread_rows
from ..molecule.conventions import MAIN_CHAIN
from ..molecule.molecule import Molecule
from ..results.motions import Motion, State
from ..thresholds import (
    CROSSINGS_EACH_WAY,
    LONGEST_TIME,
    MIN_PERSISTENCE,
    PERSISTENCE_SIGMAS,
    SAME_EVENT_R2,
    SORTED_SET_FRAMES,
)
from .descriptions import trace_distances
from .ensemble import Ensemble
from .system import MIN_TRACE_ATOMS, System

_MAX_SCREENED_ROWS = 4000
_MAX_CORRELATED_ROWS = 2000
_NEARBY = 8.0  # Å


@dataclass(frozen=True, eq=False)
class _Moving:
    """A candidate that has states."""

    coordinate: Coordinate
    partition: Partition
    labels: IntArray  #: in the timeline's order
    jumps: Jumps


def measure(system: System, positions: FloatArray, reduced: FloatArray | None) -> Measurements:
    """The candidates at every row. ``reduced`` is the table of the system's reduction, if it has one."""
    indices = system.molecule.indices
    if system.own_dictionary:
        coordinates = system.dictionary.coordinates
        few = len(coordinates) <= 3 * len(indices)
        tabulated = [j for j, c in enumerate(coordinates) if few or c.kind == "custom"]
        table = system.dictionary.subset(tabulated).table(positions)
        listed = list(dict.fromkeys([*(coordinates[j] for j in tabulated), *coordinates]))
        kept = slice(0 if few else len(indices))
        return Measurements(listed, table, indices[kept], positions[:, kept])

    table = Dictionary(system.local, indices).table(positions) if reduced is None else reduced
    atoms = np.ones(len(indices), dtype=bool) if system.by_distances else system.trace
    if not system.by_distances and atoms.sum() <= MIN_TRACE_ATOMS:
        atoms = np.zeros(len(indices), dtype=bool)
    distances = trace_distances(system, atoms)
    return Measurements(
        [*system.local, *distances], table, indices[atoms], positions if atoms.all() else positions[:, atoms]
    )


def find_motions(
    system: System,
    measurements: Measurements,
    timeline: Timeline,
    frames: IntArray,
    ensemble: Ensemble,
    points: FloatArray,
    *,
    true_times: bool,
    verbose: bool,
) -> tuple[list[Motion], Timeline]:
    """The motions, and the timeline once it is known whether the frames follow one another.

    ``frames`` has the frame of each row, and ``points`` the shape of each frame of the ensemble.
    """
    partitioned = _partitioned(system, measurements, timeline, verbose)
    shuffled = replace(timeline, ordered=False)
    least = max(MIN_PERSISTENCE, PERSISTENCE_SIGMAS / np.sqrt(max(np.sum(~timeline.starts), 1)))
    if partitioned and not any(persistence(p.labels(bins, shuffled), timeline) > least for _, p, bins in partitioned):
        timeline = shuffled
    gathered = _gather(partitioned, system.solute, timeline)
    if gathered and timeline.ordered:
        slowest = max((group[0] for group in gathered), key=lambda own: own.jumps.relaxation)
        sorted_set = not true_times and slowest.jumps.relaxation <= SORTED_SET_FRAMES
        swapped = jump_together([group[0].labels for group in gathered], timeline)
        if sorted_set or swapped or echoes(slowest.labels, slowest.jumps.relaxation, timeline):
            timeline = shuffled
            gathered = _gather(partitioned, system.solute, timeline)

    size = _Sizer(ensemble, points)
    motions = []
    for block in blocks(len(gathered), len(frames), 2**22):
        table = measurements.values([measurements.places[group[0].coordinate] for group in gathered[block]])
        for group, values in zip(gathered[block], table, strict=True):
            motions.append(_motion(group, values, system, timeline, frames, size))
    motions.sort(key=lambda motion: -motion.size)
    if motions and motions[0].timescale is not None:
        motions.sort(key=lambda motion: (-(motion.timescale or 0), not has_own_size(motion, system.by_distances)))
    return motions, timeline


def partition_of(
    coordinate: Coordinate, values: FloatArray, weights: FloatArray | None, solute: Molecule
) -> Partition | None:
    divide = chemical_divide(coordinate, values, solute)
    return divided_at(values, *divide) if divide else find_partition(values, weights, folded_period(coordinate))


def names_of_states(coordinate: Coordinate, partition: Partition, values: FloatArray, solute: Molecule) -> list[str]:
    some = values[:: max(1, len(values) // 2000)]
    labels = partition.basins[partition.bins(some)]
    return state_names(
        coordinate, partition.centers, [some[labels == k] for k in range(len(partition.centers))], solute
    )


def _partitioned(
    system: System, measurements: Measurements, timeline: Timeline, verbose: bool
) -> list[tuple[Coordinate, Partition, IntArray]]:
    """Each candidate that has states, with them and with its bin at each row."""
    coordinates, n_rows = measurements.coordinates, len(measurements.positions)
    weights = None if system.weights is None else timeline.sorted(system.weights)
    wanted = np.ones(len(coordinates), dtype=bool)
    screened = np.array(
        [j for j in range(len(measurements.table), len(coordinates)) if not coordinates[j].period], dtype=int
    )
    if weights is None:
        rows = timeline.order[spread_rows(len(timeline), _MAX_SCREENED_ROWS)]
        for block in blocks(len(screened), len(rows)):
            wanted[screened[block]] = may_have_states(measurements.values(screened[block], rows))

    found = []
    members = np.flatnonzero(wanted)
    for block in ProgressBar(list(blocks(len(members), n_rows, 2**22)), desc="Motions", verbose=verbose):
        for j, values in zip(members[block], measurements.values(members[block]), strict=True):
            if partition := partition_of(coordinates[j], timeline.sorted(values), weights, system.solute):
                found.append((coordinates[j], partition, partition.bins(values).astype(np.int8)))
    return found


def _gather(
    partitioned: list[tuple[Coordinate, Partition, IntArray]], solute: Molecule, timeline: Timeline
) -> list[list[_Moving]]:
    """The candidates of each motion, its leader first."""
    moving = [own for entry in partitioned if (own := _follow(*entry, timeline))]
    if not moving:
        return []
    # A torsion or a bond says what happened; a distance between residues only shows that something did.
    moving.sort(key=lambda own: -own.jumps.relaxation)
    moving.sort(key=lambda own: (is_remote(own.coordinate), own.coordinate.kind != "distance difference"))
    rows = spread_rows(len(timeline), _MAX_CORRELATED_ROWS)
    modes = np.array([own.jumps.slow_mode.astype(np.float32)[own.labels[rows]] for own in moving])
    n_crossings = [int(own.jumps.crossings.sum()) for own in moving]
    places = [solute.positions[solute.places(own.coordinate.atoms)] for own in moving]

    def may_join(leader: int, partner: int, r2: float) -> bool:
        a, b = moving[leader], moving[partner]
        if min(n_crossings[leader], n_crossings[partner]) >= 2 * CROSSINGS_EACH_WAY:
            return True
        nearby = bool(cdist(places[leader], places[partner]).min() < _NEARBY)
        # Distances change gradually, and so cross their divides at somewhat different times.
        if is_remote(a.coordinate):
            return nearby or r2 > SAME_EVENT_R2
        if is_remote(b.coordinate):
            return nearby and a.coordinate.name in MAIN_CHAIN
        return nearby and r2 > SAME_EVENT_R2

    groups = gather_partners(modes, _families([own.coordinate for own in moving]), may_join)
    return [[moving[j] for j in group] for group in groups]


def _follow(coordinate: Coordinate, partition: Partition, bins: IntArray, timeline: Timeline) -> _Moving | None:
    labels = partition.labels(bins, timeline)
    jumps = analyse_jumps(labels, len(partition.centers), timeline)
    if len(partition.centers) > 2 and not timeline.runs[-1] and jumps.one_way:
        return _follow(coordinate, before_and_after(partition, labels[0], labels[-1]), bins, timeline)
    # A threefold rotor has little room for states, and a few swings look like them.
    if labels.min() == labels.max() or (coordinate.symmetry > 2 and not jumps.sampled):
        return None
    return _Moving(coordinate, partition, labels, jumps)


def is_remote(coordinate: Coordinate) -> bool:
    """Whether it is a distance between atoms that are never bonded."""
    return coordinate.kind == "distance" and coordinate.group != REACTIVE


def _families(coordinates: list[Coordinate]) -> list[object]:
    """The same for the torsions about one bond, the puckers of one ring, and a transfer and its two bonds."""
    transfers = {
        frozenset(pair): c
        for c in coordinates
        if c.kind == "distance difference"
        for pair in (c.atoms[:2], c.atoms[1:])
    }
    return [
        frozenset(c.atoms) if c.kind.startswith("puckering") else c.bond or transfers.get(frozenset(c.atoms), c)
        for c in coordinates
    ]


class _Sizer:
    """The share of the shape variance that lies between the states of a series, less what chance would put there."""

    def __init__(self, ensemble: Ensemble, points: FloatArray) -> None:
        some = spread_rows(len(points), 5000)
        self._rows, self._weights = ensemble.rows[some], ensemble.weights[some] / ensemble.weights[some].sum()
        self._points = points[some] - self._weights @ points[some]
        self._total = self._weights @ np.sum(self._points**2, axis=1)

    def __call__(self, labels: IntArray, n_states: int) -> float:
        members = (labels[self._rows] == np.arange(n_states)[:, None]) * self._weights
        between = np.sum((members @ self._points) ** 2, axis=1) / np.maximum(members.sum(axis=1), 1e-300)
        return float(max(between.sum() / self._total - (n_states - 1) * np.sum(self._weights**2), 0))


def _motion(
    group: list[_Moving], values: FloatArray, system: System, timeline: Timeline, frames: IntArray, size: _Sizer
) -> Motion:
    leader = group[0]
    coordinate, partition, jumps = leader.coordinate, leader.partition, leader.jumps
    n_states = len(partition.centers)
    labels = partition.basins[partition.bins(values)]
    weights = None if system.weights is None else timeline.sorted(system.weights)
    # A weight belongs to where a frame is, and not to the state that it came from.
    if weights is None:
        labels[timeline.order] = leader.labels
    in_order = timeline.sorted(labels)
    shares, errors = shares_and_errors(in_order, n_states, weights, jumps.variances)

    states = []
    names = names_of_states(coordinate, partition, values, system.solute)
    n_frames = len(frames) // len(system.copies)
    for k, center in enumerate(partition.centers.tolist()):
        members = timeline.order[np.flatnonzero(in_order == k)] if shares[k] else timeline.order
        members = members[:: max(1, len(members) // 1000)]
        gaps = np.abs(wrapped(values[members] - center, np.array(partition.period)))
        row = int(members[np.argmin(gaps)])
        states.append(State(center, float(shares[k]), float(errors[k]), int(frames[row]), row // n_frames, names[k]))
    # A run cannot tell longer times apart, so those motions tie, and the larger comes first.
    relaxation = min(jumps.relaxation, LONGEST_TIME * len(timeline))
    return Motion(
        coordinate=coordinate,
        partners=[own.coordinate for own in group[1:]],
        states=states,
        labels=labels,
        crossings=int(jumps.crossings.sum()),
        timescale=relaxation * timeline.step if timeline.ordered and weights is None else None,
        size=size(labels, n_states),
        sampled=jumps.sampled,
        one_way=jumps.one_way,
    )
