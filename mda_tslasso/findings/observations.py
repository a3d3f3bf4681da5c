"""What the makers of facts are given."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from ..anatomy.anatomy import Anatomy
from ..anatomy.interactions import Link
from ..anatomy.subject import Subject
from ..coordinates.coordinate import Coordinate, folded_period
from ..coordinates.measurements import Measurements
from ..kinetics.changes import Change, Ending, Trend, describe, even_places, winds_round
from ..kinetics.correlation import deviations
from ..kinetics.course import DRIFT, EVENT, FLUCTUATION, JUMPS, Course, classify
from ..kinetics.jumps import analyse_jumps
from ..kinetics.states import Partition
from ..kinetics.timeline import Rows
from ..molecule.molecule import Molecule
from ..records.facts import History
from ..records.findings import Interaction
from ..records.motions import Motion
from ..records.scheme import Scheme
from .states import ShareBetweenStates, follow, make_motion, names_of_states, partition_of

#: The extremes of a series with no states, and the start of a relaxation, are this share of their frames.
_EXTREME = 0.05
#: Mean structures are taken of up to this many frames.
_N_AVERAGED = 60
#: The furthest that something strays in a run is looked for in up to this many frames.
_N_THROUGHOUT = 2000
#: Whole frames are read again until they hold this many atoms in all; at least and at most this many frames.
_ATOMS_READ_AGAIN, _N_READ_AGAIN = 2**22, (100, 1000)


class Chosen(NamedTuple):
    """A coordinate that the fit chose."""

    coordinate: Coordinate
    values: FloatArray
    gain: float


class Observed(NamedTuple):
    link: Link
    interaction: Interaction
    present: BoolArray  #: at each row whose positions were kept


@dataclass(frozen=True, eq=False)
class Observations:
    """What was measured in a run, and the history of any of its coordinates."""

    subject: Subject
    anatomy: Anatomy | None
    scheme: Scheme
    kept: Molecule  #: the atoms whose positions were kept
    freedoms: list[Coordinate]  #: a torsion for each bond that can turn, and the puckers
    measurements: Measurements
    rows: Rows
    motions: list[Motion]
    chosen: list[Chosen]
    size: ShareBetweenStates
    look: Callable[[IntArray], FloatArray]  #: reads the whole solute again, at some rows
    _histories: dict[Coordinate, History] = field(default_factory=dict)

    @cached_property
    def sample(self) -> IntArray:
        """The rows, in order of time, from which a part's changes are described."""
        order = self.rows.timeline.order
        order = order if self.measurements.has_every_row else order[np.isin(order, self.measurements.rows)]
        return order[even_places(len(order))]

    @cached_property
    def sample_positions(self) -> FloatArray:
        return self.positions(self.sample, len(self.sample))

    @cached_property
    def whole_frames(self) -> tuple[IntArray, FloatArray]:
        """Rows spread over the run, and every atom of the solute in each."""
        order = self.rows.timeline.order
        n_frames = np.clip(_ATOMS_READ_AGAIN // len(self.subject.solute), *_N_READ_AGAIN)
        rows = order[even_places(len(order), int(n_frames))]
        return rows, self.look(rows)

    @cached_property
    def interactions(self) -> list[Observed]:
        measured, found = self.measurements, []
        weights = np.isin(measured.rows, self.rows.timeline.order).astype(float)
        weights *= 1 if self.rows.weights is None else self.rows.weights[measured.rows]
        for link in self.subject.links_among(measured.indices):
            present, c = link.presence(measured.positions, measured.indices), link.coordinate
            share = float(np.average(present, weights=weights))
            found.append(Observed(link, Interaction(link.criterion.kind, c.label, share, c), present))
        return found

    def values(self, coordinate: Coordinate) -> FloatArray:
        chosen = [choice.values for choice in self.chosen if choice.coordinate == coordinate]
        return chosen[0] if chosen else self.measurements.of(coordinate)

    def places(self, rows: IntArray) -> IntArray:
        """Where these rows are among those whose positions were kept; or the nearest, if none of them is."""
        if self.measurements.has_every_row:
            return rows
        places = np.flatnonzero(np.isin(self.measurements.rows, rows))
        return places if len(places) else np.argmin(np.abs(self.measurements.rows - rows[0]), keepdims=True)

    def positions(self, rows: IntArray, limit: int = _N_AVERAGED) -> FloatArray:
        """The kept atoms at some of these rows. Those that no coordinate needs may be at zero."""
        measurements, places = self.measurements, self.places(rows)
        x = measurements.positions[places[even_places(len(places), limit)]]
        if x.shape[1] == len(self.kept):
            return x
        positions = np.zeros((len(x), len(self.kept), 3), np.float32)
        positions[:, self.kept.places(measurements.indices)] = x
        return positions

    def positions_throughout(self) -> FloatArray:
        """The kept atoms in many frames, from the first to the last."""
        return self.positions(self.rows.timeline.order, _N_THROUGHOUT)

    def history(self, coordinate: Coordinate, partition: Partition | None = None) -> History:
        """With its states, if it has any, whether or not it leads a motion; or with those of ``partition``."""
        if partition or coordinate not in self._histories:
            values, timeline, solute = self.values(coordinate), self.rows.timeline, self.subject.solute
            in_order, weights = timeline.sorted(values), self.rows.weights_in_order
            states = partition or partition_of(coordinate, in_order, weights, solute, timeline)
            if series := states and follow(coordinate, states, states.bins(values), timeline):
                names = names_of_states(coordinate, series.partition, values, solute)
                found = self.history_of_motion(make_motion(series, values, self.rows, self.size, names))
            else:
                course = classify(in_order, timeline, folded_period(coordinate))
                found = History(coordinate, values, course, None, self._trend(coordinate, course, None))
            if partition:
                return found
            self._histories[coordinate] = found
        return self._histories[coordinate]

    def history_of_motion(self, motion: Motion) -> History:
        timeline, c = self.rows.timeline, motion.coordinate
        jumps = analyse_jumps(timeline.sorted(motion.labels), len(motion.states), timeline)
        course = classify(jumps, timeline, has_wells=bool(c.bond))
        if course.kind == EVENT and self.rows.n_copies > 1:
            course = replace(course, kind=JUMPS)  # one molecule of many changed, and not the system
        course = replace(course, sampled=motion.sampled)
        return History(c, self.values(c), course, motion, self._trend(c, course, motion))

    def trend_of(self, x: FloatArray, course: Course, motion: Motion | None) -> Trend:
        """Of ``x`` at the sample's rows. None for what was sampled, or went back and forth more often than it tells."""
        if course.sampled or not self.rows.timeline.ordered or self.rows.n_copies > 1:
            return Trend()
        trend = describe(x, self.sample, self.rows.runs[self.sample])
        is_busier = motion and course.kind == JUMPS and motion.crossings > len(trend.changes) * len(trend.runs)
        return Trend() if is_busier and not trend.between_runs else trend

    def _trend(self, coordinate: Coordinate, course: Course, motion: Motion | None) -> Trend:
        order, runs = self.rows.timeline.order, self.rows.timeline.sorted(self.rows.runs)
        if course.kind != EVENT or self.rows.n_copies > 1:
            series = deviations(self.values(coordinate), folded_period(coordinate))
            if not motion and winds_round(series[order], folded_period(coordinate)):
                return Trend()  # it would seem to leap back where its values wrap
            return self.trend_of(series[self.sample], course, motion)
        event = int(course.events[0])
        in_run = np.flatnonzero(runs == runs[event])
        before, after, start = in_run[in_run < event], in_run[in_run >= event], event - 1
        if motion:
            labels = motion.labels[order]
            before, after = (side[labels[side] == labels[in_run[end]]] for side, end in ((before, 0), (after, -1)))
        else:
            before, start = before[: max(1, round(_EXTREME * event))], 0
        span = int(order[start]), int(order[event])
        change = Change(order[before], order[after], span, span[1], (event - start) / len(in_run))
        return Trend([change], runs=np.unique(runs[course.events]).tolist())

    def shown_by(self, history: History, trend: Trend | None = None) -> dict[str, Any]:
        """The fields of a fact that follow from its coordinate, and from the trend of its whole subject."""
        trend, kind, order = trend or history.trend, history.course.kind, self.rows.timeline.order
        if trend.in_series and history.motion:
            kind = EVENT
        elif kind == EVENT and trend and trend.largest.is_steady:
            kind = DRIFT  # among many views of a steady change, one shows a step by chance
        elif kind == FLUCTUATION and trend and trend.ending != Ending.BACK:
            kind = DRIFT
        if trend:
            sides = trend.sides
        elif history.motion:
            labels = history.motion.labels[order]
            first, second = np.argsort(-np.bincount(labels), kind="stable")[:2]
            sides = order[labels == first], order[labels == second]
        else:
            sides = self.extremes(history)
        return {"history": history, "kind": kind, "trend": trend, "sides": sides}

    def extremes(self, history: History) -> tuple[IntArray, IntArray]:
        """The rows with the lowest values, and those with the highest."""
        order = self.rows.timeline.order
        ranked = order[np.argsort(deviations(history.values[order], folded_period(history.coordinate)))]
        size = max(1, round(_EXTREME * len(order)))
        return ranked[:size], ranked[-size:]
