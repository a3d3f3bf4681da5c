"""From the candidates' values to the motions: what changes state, how slowly, and with what."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from MDAnalysis.lib.log import ProgressBar
from scipy.spatial.distance import cdist

from .._arrays import FloatArray, IntArray, blocks
from ..anatomy.solute_model import SoluteModel
from ..coordinates.coordinate import BASE_PAIR, BINDING, REACTIVE, Coordinate, folded_period, is_atom_pair
from ..coordinates.kinds import is_through_space, kind_of
from ..findings.states import (
    ShareBetweenStates,
    StateSeries,
    make_motion,
    names_of_states,
    partition_of,
    state_series_of,
)
from ..kinetics.coupling import gather_partners
from ..kinetics.histogram import may_have_states, may_have_wells
from ..kinetics.states import Partition
from ..kinetics.timeline import Rows, Timeline
from ..manifold.connectivity import wrapped
from ..manifold.sampling import spread_rows
from ..molecule.molecule import Molecule
from ..molecule.naming.conventions import MAIN_CHAIN
from ..records.motions import Motion
from ..records.scheme import Scheme
from ..thresholds import CROSSINGS_EACH_WAY, MIN_FRAMES, SAME_EVENT_R2
from ..trajectory.clock import PICOSECONDS
from .chronology import are_swapping, has_memory, with_joins_cut
from .measuring import Measured

_MANY_CANDIDATES = 150
_MAX_SCREENED_ROWS = 4000
_MAX_CORRELATED_ROWS = 2000
_NEARBY = 8.0  # Å

#: A coordinate that has states, the bounds of those, and its histogram bin at each row.
_Partitioned: TypeAlias = tuple[Coordinate, Partition, IntArray]


class Motions(NamedTuple):
    motions: list[Motion]
    rows: Rows  #: now that it is known whether, and where, the frames follow one another
    cautions: list[str]


def find_motions(
    model: SoluteModel,
    scheme: Scheme,
    measured: Measured,
    rows: Rows,
    size: ShareBetweenStates,
    chosen: list[Coordinate],
    *,
    verbose: bool,
) -> Motions:
    """Find every coordinate that changes state, and group those that change together.

    ``chosen`` are the coordinates of the fit.
    """
    solute, measurements = model.solute, measured.measurements
    partitioned = _partitioned(solute, measured, rows, verbose)
    # A polymer's size may be slow, though its torsions forget themselves from one frame to the next.
    telling = [measurements.places[c] for c in (measurements.overall_size, *chosen) if c in measurements.places]
    telling += [measurements.places[c] for c, _, _ in partitioned[:: max(1, len(partitioned) // 15)]]
    telling += spread_rows(measured.n_candidates, 10).tolist()

    cautions: list[str] = []
    # A few frames cannot show that they lack an order, so the clock of their file is believed.
    is_by_clock = len(rows.timeline) < MIN_FRAMES and rows.time_unit == PICOSECONDS
    is_ordered = rows.timeline.ordered and (is_by_clock or has_memory(measurements, telling, rows.timeline))
    if is_ordered:
        labels = (rows.timeline.sorted(partition.basins[bins]) for _, partition, bins in partitioned[:100])
        rows, cautions = with_joins_cut(rows, labels)
        gathered = _gather(partitioned, model, scheme, rows.timeline)
        is_ordered = is_by_clock or not (gathered and are_swapping([group[0] for group in gathered], rows))
    if not is_ordered:
        rows = replace(rows, timeline=replace(rows.timeline, ordered=False))
        gathered = _gather(partitioned, model, scheme, rows.timeline)

    motions = []
    for block in blocks(len(gathered), len(rows.frames), 2**22):
        table = measurements.values([measurements.places[group[0].coordinate] for group in gathered[block]])
        for (leader, *partners), values in zip(gathered[block], table, strict=True):
            names = names_of_states(leader.coordinate, leader.partition, values, solute)
            motion = make_motion(leader, values, rows, size, names, [series.coordinate for series in partners])
            # A side chain moves no atom of a trace, and its few flips line up with the trace's drift by chance.
            is_incidental = (
                not size.sees_side_chains and not leader.pace.is_long_enough and model.is_side_chain(leader.coordinate)
            )
            motions.append(replace(motion, size=0.0) if is_incidental else motion)
    motions.sort(key=lambda motion: -motion.size)
    if rows.has_times:
        motions.sort(key=lambda motion: (-(motion.timescale or 0), not scheme.shapes_molecule(motion)))
    return Motions(motions, rows, cautions)


def _partitioned(solute: Molecule, measured: Measured, rows: Rows, verbose: bool) -> list[_Partitioned]:
    measurements, timeline, weights = measured.measurements, rows.timeline, rows.weights_in_order
    coordinates = measurements.coordinates
    wanted = np.ones(measured.n_candidates, dtype=bool)
    # Among many, a quick look at all together spares most of them the full test.
    screened = np.array(
        [j for j in range(len(wanted)) if coordinates[j].group not in (REACTIVE, BINDING, BASE_PAIR)], dtype=int
    )
    if weights is None and len(screened) > _MANY_CANDIDATES:
        some = timeline.order[spread_rows(len(timeline), _MAX_SCREENED_ROWS)]
        for block in blocks(len(screened), len(some)):
            table = measurements.values(screened[block], some)
            periods = np.array([[folded_period(coordinates[j])] for j in screened[block]], np.float32)
            is_angle = (periods[:, 0] > 0) & (len(some) == len(timeline))
            wanted[screened[block][is_angle]] = may_have_wells(table[is_angle], periods[is_angle])
            wanted[screened[block][~is_angle]] = may_have_states(wrapped(table - table[:, :1], periods)[~is_angle])

    found = []
    members = np.flatnonzero(wanted)
    for block in ProgressBar(list(blocks(len(members), len(rows.frames), 2**22)), desc="Motions", verbose=verbose):
        for j, values in zip(members[block], measurements.values(members[block]), strict=True):
            if partition := partition_of(coordinates[j], timeline.sorted(values), weights, solute, timeline):
                found.append((coordinates[j], partition, partition.bins(values).astype(np.int8)))
    return found


def _gather(
    partitioned: list[_Partitioned], model: SoluteModel, scheme: Scheme, timeline: Timeline
) -> list[list[StateSeries]]:
    """Return the candidates of each motion, its leader first."""
    moving = [series for entry in partitioned if (series := state_series_of(*entry, timeline))]
    if not moving:
        return []

    def precedence(series: StateSeries) -> tuple[bool, ...]:
        """Rank the coordinates of one motion, to choose the one that it is named after.

        In a small molecule a torsion or a bond says what happened; in a large one, a part does.
        """
        c = series.coordinate
        says_what_happened = is_through_space(c) == scheme.leads_with_parts
        return (
            model.is_side_chain(c),
            not says_what_happened,
            is_atom_pair(c) and is_through_space(c),
            not kind_of(c).components(c),
        )

    moving.sort(key=lambda series: -series.jumps.relaxation)
    moving.sort(key=precedence)
    rows, solute = spread_rows(len(timeline), _MAX_CORRELATED_ROWS), model.solute
    modes = np.array([series.jumps.slow_mode.astype(np.float32)[series.labels[rows]] for series in moving])
    n_crossings = [int(series.jumps.crossings.sum()) for series in moving]

    @cache
    def place(member: int) -> FloatArray:
        c = moving[member].coordinate
        return solute.positions[solute.places(kind_of(c).subject(c))]

    def may_join(leader: int, partner: int, r2: float) -> bool:
        a, b = moving[leader].coordinate, moving[partner].coordinate
        if min(n_crossings[leader], n_crossings[partner]) >= 2 * CROSSINGS_EACH_WAY:
            return True
        nearby = bool(cdist(place(leader), place(partner)).min() < _NEARBY)
        # Distances change gradually, and so cross their divides at somewhat different times.
        if is_through_space(a) and is_through_space(b):
            return nearby or r2 > SAME_EVENT_R2
        if (is_through_space(a) and b.name in MAIN_CHAIN) or (is_through_space(b) and a.name in MAIN_CHAIN):
            return nearby
        return nearby and r2 > SAME_EVENT_R2

    groups = gather_partners(modes, _families([series.coordinate for series in moving]), may_join)
    return [[moving[j] for j in group] for group in groups]


def _families(coordinates: list[Coordinate]) -> list[object]:
    """Return a key for each coordinate.

    The torsions about one bond share one, as do the puckers of one ring, and a transfer with its two bonds.
    """
    wholes = {atoms: c for c in coordinates for atoms in kind_of(c).components(c)}
    return [wholes.get(frozenset(c.atoms)) or kind_of(c).family(c) for c in coordinates]
