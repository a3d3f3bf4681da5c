"""What the makers of findings are given, and what they hand back."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from MDAnalysis import Universe

from ..._arrays import FloatArray, IntArray
from ..._text import amount
from ...coordinates.coordinate import Coordinate, folded_period
from ...coordinates.measurements import Measurements
from ...kinetics.correlation import deviations
from ...kinetics.course import EVENT, JUMPS, STEADY, Course, course_with_states, course_without_states
from ...kinetics.jumps import Jumps, analyse_jumps
from ...kinetics.states import Partition, divided_at
from ...kinetics.timeline import Rows
from ...manifold.sampling import spread_rows
from ...records.findings import Evidence, Finding, Part
from ...records.motions import Motion
from ...trajectory.walk import FrameReader
from ..anatomy import public_parts
from ..series import ShareBetweenStates, follow, make_motion, names_of_states, partition_of
from ..system import Candidates, Subject


class Leading(NamedTuple):
    """A coordinate that the fit chose."""

    coordinate: Coordinate
    values: FloatArray
    gain: float


@dataclass(frozen=True, eq=False)
class History:
    """One coordinate over the run."""

    coordinate: Coordinate
    values: FloatArray  #: at each row
    course: Course
    motion: Motion | None  #: its states, if it has any
    events: list[int]  #: the row of its event in each run

    def with_state_names(self, names: Sequence[str]) -> "History":
        assert self.motion
        states = [replace(state, name=name) for state, name in zip(self.motion.states, names, strict=True)]
        return replace(self, motion=replace(self.motion, states=states))


class Draft(NamedTuple):
    importance: float
    finding: Finding
    evidence: Evidence
    history: History | None


@dataclass(frozen=True, eq=False)
class Observations:
    subject: Subject
    candidates: Candidates
    measurements: Measurements
    rows: Rows
    motions: list[Motion]
    leading: list[Leading]
    size: ShareBetweenStates
    reader: FrameReader
    universe: Universe
    _histories: dict[Coordinate, History] = field(default_factory=dict)

    @cached_property
    def parts(self) -> list[Part]:
        anatomy, composition = self.candidates.anatomy, self.subject.composition
        if not (anatomy and composition):
            return []
        return public_parts(anatomy, self.subject.solute, composition, self.candidates.kept_atoms, self.universe)

    @cached_property
    def freedoms_by_label(self) -> dict[str, Coordinate]:
        return {c.label: c for c in self.candidates.degrees_of_freedom}

    @cached_property
    def with_states(self) -> set[Coordinate]:
        return {c for motion in self.motions for c in (motion.coordinate, *motion.partners)}

    def values(self, coordinate: Coordinate) -> FloatArray:
        chosen = [own.values for own in self.leading if own.coordinate == coordinate]
        return chosen[0] if chosen else self.measurements.of(coordinate)

    def history(self, coordinate: Coordinate) -> History:
        """With its states, if it has any, whether or not it leads a motion."""
        if coordinate not in self._histories:
            self._histories[coordinate] = self._new_history(coordinate)
        return self._histories[coordinate]

    def history_divided(self, coordinate: Coordinate, divide: float, margin: float) -> History:
        """With two states by definition, if it reaches ``margin`` beyond ``divide`` on both sides."""
        return self._new_history(coordinate, divided_at(self.values(coordinate), divide, margin))

    def _new_history(self, coordinate: Coordinate, partition: Partition | None = None) -> History:
        values, timeline, solute = self.values(coordinate), self.rows.timeline, self.subject.solute
        partition = partition or partition_of(
            coordinate, timeline.sorted(values), self.rows.weights_in_order, solute, timeline
        )
        if series := partition and follow(coordinate, partition, partition.bins(values), timeline):
            names = names_of_states(coordinate, series.partition, values, solute)
            return self.history_of_motion(make_motion(series, values, self.rows, self.size, names), series.jumps)
        return History(
            coordinate,
            values,
            course_without_states(timeline.sorted(values), folded_period(coordinate), timeline),
            None,
            [],
        )

    def history_of_motion(self, motion: Motion, jumps: Jumps | None = None) -> History:
        timeline = self.rows.timeline
        course = course_with_states(
            jumps or analyse_jumps(timeline.sorted(motion.labels), len(motion.states), timeline), timeline
        )
        if course.kind == EVENT and self.rows.n_copies > 1:
            course = replace(course, kind=JUMPS)  # one molecule of many changed, and not the system
        course = replace(course, sampled=motion.sampled)
        events = timeline.order[course.changes].tolist() if course.kind == EVENT else []
        return History(motion.coordinate, self.values(motion.coordinate), course, motion, events)

    def sides(self, history: History) -> tuple[IntArray, IntArray]:
        """The rows to contrast: before and after, the two commonest states, the start and the end, or the extremes."""
        order, course = self.rows.timeline.order, history.course
        if history.motion:
            labels = history.motion.labels[order]
            pair = np.sort(np.argsort(-np.bincount(labels))[:2])
            if course.kind == EVENT:
                is_within_runs = self.rows.timeline.runs[-1] and len(course.changes)
                pair = labels[course.changes[0] - [1, 0] if is_within_runs else [0, -1]]
                pair = pair if pair[0] != pair[1] else labels[[0, -1]]
            return order[labels == pair[0]], order[labels == pair[1]]
        tenth = max(2, len(order) // 10)
        if course.settles_at:
            return order[: max(1, course.settles_at // 10)], order[course.settles_at :]
        if course.is_ramp:
            return order[: tenth // 2], order[-tenth // 2 :]
        ranked = order[np.argsort(deviations(history.values[order], folded_period(history.coordinate)))]
        return ranked[: tenth // 2], ranked[-tenth // 2 :]

    def positions(self, rows: IntArray, limit: int = 60) -> FloatArray:
        """The kept atoms at some of these rows, or at the nearest that were kept. Atoms that were not are at zero."""
        measurements, kept = self.measurements, self.candidates.kept_atoms
        places = rows if measurements.has_every_row else np.flatnonzero(np.isin(measurements.rows, rows))
        if not len(places):
            places = np.argmin(np.abs(measurements.rows - rows[0]), keepdims=True)
        places = places[spread_rows(len(places), limit)]
        positions = np.zeros((len(places), len(kept), 3), np.float32)
        positions[:, kept.places(measurements.indices)] = measurements.positions[places]
        return positions

    def draft(
        self,
        importance: float,
        text: str,
        history: History | None,
        labels: Sequence[str] = (),
        *,
        kind: str | None = None,
        matters: bool = True,
        push: Coordinate | None = None,
    ) -> Draft:
        """A finding about the parts with these ``labels``. Its kind is that of the history's course, unless given."""
        parts = [part for part in self.parts if part.label in labels]
        if history is None:
            return Draft(importance, Finding(text, STEADY, parts, None, None, None, None, False), Evidence(), None)
        course, kind = history.course, kind or history.course.kind
        events = history.events or self.rows.timeline.order[[course.settles_at] * (kind == EVENT)].tolist()
        timescale = history.motion.timescale if history.motion else course.relaxation * self.rows.timeline.step
        finding = Finding(
            text=text,
            kind=kind,
            parts=parts,
            coordinate=history.coordinate,
            values=history.values.astype(float),
            frame=int(self.rows.frames[events[0]]) if kind == EVENT else None,
            timescale=timescale if self.rows.has_times and (history.motion or kind != EVENT) else None,
            sampled=course.sampled and kind != EVENT,
        )
        snapshots = {} if kind == STEADY else self._snapshots(history)
        evidence = Evidence(
            history.motion if kind != STEADY else None, snapshots, events, matters and kind != STEADY, push
        )
        return Draft(importance, finding, evidence, history)

    def _snapshots(self, history: History) -> dict[str, int]:
        if history.motion and history.course.kind != EVENT:
            states = sorted(history.motion.states, key=lambda state: -state.share)[:3]
            return {state.name: self.rows.row_of(state.frame, state.copy) for state in states}
        rows = []
        for side in self.sides(history):
            gaps = np.abs(deviations(history.values[side], folded_period(history.coordinate)))
            rows.append(int(side[np.argmin(gaps)]))
        names = [amount(history.values[row], history.coordinate.unit) for row in rows]
        if history.course.kind == EVENT and history.motion:
            names = ["before", "after"]
        elif history.course.settles_at or history.course.is_ramp:
            names = ["start", "end"]
        return dict(zip(names, rows, strict=True))
