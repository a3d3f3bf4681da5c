"""From the candidates' values to the motions: what changes state, how slowly, and with what."""

from dataclasses import dataclass, replace

import numpy as np
from MDAnalysis.lib.log import ProgressBar
from scipy.spatial.distance import cdist

from .._arrays import FloatArray, IntArray, blocks
from ..coordinates.coordinate import Coordinate, folded_period
from ..coordinates.dictionary import Dictionary
from ..coordinates.kinds import is_remote, kind_of
from ..coordinates.measurements import Measurements
from ..kinetics.coupling import echoes, gather_partners, jump_together
from ..kinetics.jumps import Jumps, analyse_jumps, persistence, shares_and_errors
from ..kinetics.states import Partition, before_and_after, divided_at, find_partition, may_have_states
from ..kinetics.timeline import Rows, Timeline
from ..manifold.connectivity import wrapped
from ..manifold.sampling import spread_rows
from ..molecule.molecule import Molecule
from ..molecule.naming.conventions import MAIN_CHAIN
from ..records.motions import Motion, State
from ..records.scheme import ByOwnDictionary, Scheme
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
from .system import MIN_TRACE_ATOMS, Candidates, Subject

_MAX_SCREENED_ROWS = 4000
_MAX_CORRELATED_ROWS = 2000
_NEARBY = 8.0  # Å


@dataclass(frozen=True, eq=False)
class _SeriesWithStates:
    """A candidate that has states."""

    coordinate: Coordinate
    partition: Partition
    labels: IntArray  #: in the timeline's order
    jumps: Jumps


def measure(
    subject: Subject, candidates: Candidates, positions: FloatArray, reduced: FloatArray | None
) -> Measurements:
    """The candidates at every row. ``reduced`` is the table of the system's reduction, if it has one."""
    indices = candidates.kept_atoms.indices
    if isinstance(candidates.scheme, ByOwnDictionary):
        coordinates = candidates.dictionary.coordinates
        few = len(coordinates) <= 3 * len(indices)
        tabulated = [j for j, c in enumerate(coordinates) if few or not kind_of(c).is_builtin]
        table = candidates.dictionary.subset(tabulated).table(positions)
        listed = list(dict.fromkeys([*(coordinates[j] for j in tabulated), *coordinates]))
        kept = slice(0 if few else len(indices))
        return Measurements(listed, table, indices[kept], positions[:, kept])

    table = Dictionary(candidates.degrees_of_freedom, indices).table(positions) if reduced is None else reduced
    atoms = np.ones(len(indices), dtype=bool)
    if candidates.scheme.offers_torsions:
        atoms = candidates.trace & (candidates.trace.sum() > MIN_TRACE_ATOMS)
    distances = trace_distances(subject, candidates, atoms)
    return Measurements(
        [*candidates.degrees_of_freedom, *distances],
        table,
        indices[atoms],
        positions if atoms.all() else positions[:, atoms],
    )


def find_motions(
    solute: Molecule,
    scheme: Scheme,
    measurements: Measurements,
    rows: Rows,
    ensemble: Ensemble,
    points: FloatArray,
    *,
    true_times: bool,
    verbose: bool,
) -> tuple[list[Motion], Timeline]:
    """The motions, and the timeline once it is known whether the frames follow one another.

    ``points`` has the shape of each frame of the ensemble.
    """
    timeline, partitioned = rows.timeline, _partitioned(solute, measurements, rows, verbose)
    shuffled = replace(timeline, ordered=False)
    least = max(MIN_PERSISTENCE, PERSISTENCE_SIGMAS / np.sqrt(max(np.sum(~timeline.starts), 1)))
    if partitioned and not any(persistence(p.labels(bins, shuffled), timeline) > least for _, p, bins in partitioned):
        timeline = shuffled
    gathered = _gather(partitioned, solute, timeline)
    if gathered and timeline.ordered:
        slowest = max((group[0] for group in gathered), key=lambda own: own.jumps.relaxation)
        sorted_set = not true_times and slowest.jumps.relaxation <= SORTED_SET_FRAMES
        swapped = jump_together([group[0].labels for group in gathered], timeline)
        if sorted_set or swapped or echoes(slowest.labels, slowest.jumps.relaxation, timeline):
            timeline = shuffled
            gathered = _gather(partitioned, solute, timeline)

    size = _ShareBetweenStates(ensemble, points)
    motions = []
    for block in blocks(len(gathered), len(rows.frames), 2**22):
        table = measurements.values([measurements.places[group[0].coordinate] for group in gathered[block]])
        for group, values in zip(gathered[block], table, strict=True):
            motions.append(_motion(group, values, solute, replace(rows, timeline=timeline), size))
    motions.sort(key=lambda motion: -motion.size)
    if motions and motions[0].timescale is not None:
        motions.sort(key=lambda motion: (-(motion.timescale or 0), not scheme.shapes_molecule(motion)))
    return motions, timeline


def partition_of(
    coordinate: Coordinate, values: FloatArray, weights: FloatArray | None, solute: Molecule
) -> Partition | None:
    divide = kind_of(coordinate).divide(coordinate, values, solute)
    return divided_at(values, *divide) if divide else find_partition(values, weights, folded_period(coordinate))


def names_of_states(coordinate: Coordinate, partition: Partition, values: FloatArray, solute: Molecule) -> list[str]:
    some = values[:: max(1, len(values) // 2000)]
    labels = partition.basins[partition.bins(some)]
    members = [some[labels == k] for k in range(len(partition.centers))]
    return kind_of(coordinate).state_names(coordinate, partition.centers, members, solute)


def _partitioned(
    solute: Molecule, measurements: Measurements, rows: Rows, verbose: bool
) -> list[tuple[Coordinate, Partition, IntArray]]:
    """Each candidate that has states, with them and with its bin at each row."""
    coordinates, n_rows = measurements.coordinates, len(measurements.positions)
    timeline, weights = rows.timeline, rows.weights_in_order
    wanted = np.ones(len(coordinates), dtype=bool)
    screened = np.array(
        [j for j in range(len(measurements.table), len(coordinates)) if not coordinates[j].period], dtype=int
    )
    if weights is None:
        some = timeline.order[spread_rows(len(timeline), _MAX_SCREENED_ROWS)]
        for block in blocks(len(screened), len(some)):
            wanted[screened[block]] = may_have_states(measurements.values(screened[block], some))

    found = []
    members = np.flatnonzero(wanted)
    for block in ProgressBar(list(blocks(len(members), n_rows, 2**22)), desc="Motions", verbose=verbose):
        for j, values in zip(members[block], measurements.values(members[block]), strict=True):
            if partition := partition_of(coordinates[j], timeline.sorted(values), weights, solute):
                found.append((coordinates[j], partition, partition.bins(values).astype(np.int8)))
    return found


def _gather(
    partitioned: list[tuple[Coordinate, Partition, IntArray]], solute: Molecule, timeline: Timeline
) -> list[list[_SeriesWithStates]]:
    """The candidates of each motion, its leader first."""
    moving = [own for entry in partitioned if (own := _follow(*entry, timeline))]
    if not moving:
        return []
    # A torsion or a bond says what happened; a distance between residues only shows that something did.
    moving.sort(key=lambda own: -own.jumps.relaxation)
    moving.sort(key=lambda own: (is_remote(own.coordinate), not kind_of(own.coordinate).components(own.coordinate)))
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


def _follow(
    coordinate: Coordinate, partition: Partition, bins: IntArray, timeline: Timeline
) -> _SeriesWithStates | None:
    labels = partition.labels(bins, timeline)
    jumps = analyse_jumps(labels, len(partition.centers), timeline)
    if len(partition.centers) > 2 and not timeline.runs[-1] and jumps.one_way:
        return _follow(coordinate, before_and_after(partition, labels[0], labels[-1]), bins, timeline)
    # A threefold rotor has little room for states, and a few swings look like them.
    if labels.min() == labels.max() or (coordinate.symmetry > 2 and not jumps.sampled):
        return None
    return _SeriesWithStates(coordinate, partition, labels, jumps)


def _families(coordinates: list[Coordinate]) -> list[object]:
    """The same for the torsions about one bond, the puckers of one ring, and a transfer and its two bonds."""
    wholes = {atoms: c for c in coordinates for atoms in kind_of(c).components(c)}
    return [wholes.get(frozenset(c.atoms)) or kind_of(c).family(c) for c in coordinates]


class _ShareBetweenStates:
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
    group: list[_SeriesWithStates], values: FloatArray, solute: Molecule, rows: Rows, size: _ShareBetweenStates
) -> Motion:
    leader = group[0]
    coordinate, partition, jumps = leader.coordinate, leader.partition, leader.jumps
    n_states = len(partition.centers)
    labels = partition.basins[partition.bins(values)]
    timeline, weights = rows.timeline, rows.weights_in_order
    # A weight belongs to where a frame is, and not to the state that it came from.
    if weights is None:
        labels[timeline.order] = leader.labels
    in_order = timeline.sorted(labels)
    shares, errors = shares_and_errors(in_order, n_states, weights, jumps.variances)

    states = []
    names = names_of_states(coordinate, partition, values, solute)
    n_frames = len(rows.frames) // rows.n_copies
    for k, center in enumerate(partition.centers.tolist()):
        members = timeline.order[np.flatnonzero(in_order == k)] if shares[k] else timeline.order
        members = members[:: max(1, len(members) // 1000)]
        gaps = np.abs(wrapped(values[members] - center, np.array(partition.period)))
        row = int(members[np.argmin(gaps)])
        states.append(
            State(center, float(shares[k]), float(errors[k]), int(rows.frames[row]), row // n_frames, names[k])
        )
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
