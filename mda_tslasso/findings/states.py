"""From one coordinate's values to its states, and from those to a Motion."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import FloatArray, IntArray
from ..anatomy.solute_model import SoluteModel
from ..coordinates.coordinate import Coordinate, folded_period
from ..coordinates.kinds import kind_of
from ..coordinates.kinds.puckering import BOAT_OR_SKEW, BOAT_OR_TWIST, equator_name
from ..kinetics.jumps import Jumps, analyse_jumps, shares_and_errors
from ..kinetics.levels import find_states
from ..kinetics.states import Partition, before_and_after, divided_at
from ..kinetics.timeline import Rows, Timeline
from ..kinetics.timescale import Timescale, are_sampled, timescale_of_jumps
from ..manifold.connectivity import wrapped
from ..manifold.sampling import spread_rows
from ..molecule.molecule import Molecule
from ..records.facts import Fact
from ..records.motions import Motion, State
from ..thresholds import DIP_SIGMAS, REMOTE_DIP_SIGMAS
from ..trajectory.boxes import minimum_image
from ..trajectory.walk import FrameReader

#: Å. A narrower box would fold a whole ring onto itself, and so is taken for a placeholder.
_NARROWEST_BOX = 8.0


@dataclass(frozen=True, eq=False)
class StateSeries:
    """A candidate that has states."""

    coordinate: Coordinate
    partition: Partition
    labels: IntArray  #: in the timeline's order
    jumps: Jumps
    pace: Timescale


def partition_of(
    coordinate: Coordinate, values: FloatArray, weights: FloatArray | None, solute: Molecule, timeline: Timeline
) -> Partition | None:
    """Divide the values of a coordinate into states, or return None if it has only one.

    ``values`` and ``weights`` are in the timeline's order.
    """
    kind = kind_of(coordinate)
    if divide := kind.divide(coordinate, values, solute):
        return divided_at(values, *divide)
    if kind.saturates:
        return None
    # A torsion has wells by its nature. Lengths mostly have none, and many are looked at.
    sigmas = REMOTE_DIP_SIGMAS if kind.is_through_space(coordinate) else DIP_SIGMAS
    return find_states(values, weights, folded_period(coordinate), timeline, sigmas)


def names_of_states(coordinate: Coordinate, partition: Partition, values: FloatArray, solute: Molecule) -> list[str]:
    some = values[:: max(1, len(values) // 2000)]
    labels = partition.basins[partition.bins(some)]
    members = [some[labels == k] for k in range(len(partition.centers))]
    return kind_of(coordinate).state_names(coordinate, partition.centers, members, solute)


def state_series_of(
    coordinate: Coordinate, partition: Partition, bins: IntArray, timeline: Timeline, *, keeps_all: bool = False
) -> StateSeries | None:
    """Assign each frame to a state. A length that drifts through several states gets two, unless ``keeps_all``."""
    labels = partition.labels(bins, timeline)
    jumps = analyse_jumps(labels, len(partition.centers), timeline)
    has_wells = bool(coordinate.bond)
    if len(partition.centers) > 2 and not (has_wells or keeps_all or timeline.runs[-1]) and jumps.one_way:
        return state_series_of(coordinate, before_and_after(partition, labels[0], labels[-1]), bins, timeline)
    # A threefold rotor has little room for states, and a few swings look like them.
    if labels.min() == labels.max() or (coordinate.symmetry > 2 and not (are_sampled(jumps) and jumps.relaxation > 1)):
        return None
    return StateSeries(coordinate, partition, labels, jumps, timescale_of_jumps(jumps, timeline))


class ShareBetweenStates:
    """The share of the shape variance that lies between the states of a series, less what chance would put there."""

    def __init__(self, rows: IntArray, weights: FloatArray, points: FloatArray, *, sees_side_chains: bool) -> None:
        self.sees_side_chains = sees_side_chains
        some = spread_rows(len(points), 5000)
        self._rows, self._weights = rows[some], weights[some] / weights[some].sum()
        centered = points[some] - self._weights @ points[some]
        self._weighted = (self._weights[:, None] * centered).astype(np.float32)
        self._total = self._weights @ np.sum(centered**2, axis=1)
        self._by_chance = float(np.sum(self._weights**2))

    def __call__(self, labels: IntArray, n_states: int) -> float:
        members = (labels.take(self._rows) == np.arange(n_states)[:, None]).astype(np.float32)
        between = np.sum((members @ self._weighted) ** 2, axis=1) / np.maximum(members @ self._weights, 1e-300)
        return float(max(between.sum() / self._total - (n_states - 1) * self._by_chance, 0))

    def of_series(self, values: FloatArray) -> float:
        """Return the share of the shape variance that lies between the deciles of a series with no states."""
        return self(np.searchsorted(np.quantile(values, np.arange(1, 10) / 10), values), 10)


def make_motion(
    series: StateSeries,
    values: FloatArray,
    rows: Rows,
    size: ShareBetweenStates,
    names: list[str],
    partners: Sequence[Coordinate] = (),
) -> Motion:
    partition, timeline = series.partition, rows.timeline
    labels = partition.basins[partition.bins(values)]
    # A weight belongs to where a frame is, and not to the state that it came from.
    if rows.weights is None:
        labels[timeline.order] = series.labels

    in_order, states = timeline.sorted(labels), []
    shares, errors = shares_and_errors(in_order, len(names), rows.weights_in_order, series.jumps.variances)
    for k, center in enumerate(partition.centers.tolist()):
        members = timeline.order[np.flatnonzero(in_order == k)] if shares[k] else timeline.order
        members = members[:: max(1, len(members) // 1000)]
        row = int(members[np.argmin(np.abs(wrapped(values[members] - center, np.array(partition.period))))])
        states.append(
            State(center, float(shares[k]), float(errors[k]), int(rows.frames[row]), rows.copy_at(row), names[k])
        )
    return Motion(
        coordinate=series.coordinate,
        partners=list(partners),
        states=states,
        labels=labels,
        crossings=int(series.jumps.crossings.sum()),
        timescale=series.pace.relaxation * timeline.step if rows.has_times else None,
        size=size(labels, len(states)),
        sampled=series.pace.is_long_enough,
        one_way=series.jumps.one_way and timeline.ordered,
    )


def with_equator_names(motion: Motion, subject: SoluteModel, rows: Rows, reader: FrameReader) -> Motion:
    """Name a ring's boat or twist-boat states, which θ cannot tell apart, by reading some of their frames again."""
    states = list(motion.states)
    for k, state in enumerate(states):
        if state.name in (BOAT_OR_TWIST, BOAT_OR_SKEW):
            members = np.flatnonzero(motion.labels == k)
            members = members[members // (len(rows.frames) // rows.n_copies) == state.copy]
            ring = subject.copies[state.copy, subject.solute.places(motion.coordinate.atoms)]
            frames = reader.read_atoms(rows.frames[members[spread_rows(len(members), 60)]], ring)
            boxes = frames.boxes * (frames.boxes[:, :3].min() > _NARROWEST_BOX)
            x = minimum_image(frames.positions - frames.positions[:, :1], boxes)
            states[k] = replace(state, name=equator_name(state.name, x))
    return replace(motion, states=states)


def with_state_names(fact: Fact, names: Sequence[str]) -> Fact:
    assert fact.motion
    states = [replace(state, name=name) for state, name in zip(fact.motion.states, names, strict=True)]
    return replace(fact, motion=replace(fact.motion, states=states))
