"""What was measured in a run, and the way from a subject and its series to a fact."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray, for_each
from ..anatomy.anatomy import Anatomy
from ..anatomy.interaction_search import TrackedInteraction
from ..anatomy.secondary_structure import amino_acids, dssp_of
from ..anatomy.solute_model import SoluteModel
from ..coordinates.coordinate import BINDING, Coordinate
from ..coordinates.dictionary import Dictionary
from ..coordinates.kinds import is_through_space
from ..coordinates.measurements import Measurements
from ..kinetics.description import DRIFT, FLUCTUATION, SeriesDescription, describe, shift_between_halves, without_rows
from ..kinetics.states import Partition
from ..kinetics.timeline import Rows
from ..manifold.sampling import even_places
from ..molecule.molecule import Molecule
from ..records.facts import Fact, Measure, Series
from ..records.findings import Interaction
from ..records.motions import Motion
from ..records.scheme import Scheme
from ..thresholds import HALVES_AGREE
from .series import SeriesMaker
from .series_choice import SeriesChoices
from .states import ShareBetweenStates, make_motion, names_of_states, partition_of, state_series_of

#: Whole frames are read again until they hold two million atoms in all; but at least 60 frames, and at most 500.
_ATOMS_READ_AGAIN, _N_READ_AGAIN = 2**21, (60, 500)
#: A subject has returned if it is within this share of its largest distance from where it started.
_RETURN_FRACTION = 0.5
#: The limit of HALVES_AGREE for a series with states: it is the shift when two populations change by a quarter.
_HALVES_AGREE_IN_STATES = 0.55
#: A subject does not merely fluctuate if the halves of the run differ by this share of its spread.
_HALVES_DIFFER = 0.75


class ChosenCoordinate(NamedTuple):
    """A coordinate that the fit chose."""

    coordinate: Coordinate
    values: FloatArray
    gain: float


class ObservedInteraction(NamedTuple):
    tracked: TrackedInteraction
    interaction: Interaction
    present: BoolArray  #: at each row whose positions were kept


@dataclass(frozen=True, eq=False)
class Observations:
    model: SoluteModel
    anatomy: Anatomy | None
    scheme: Scheme
    make: SeriesMaker
    choices: SeriesChoices
    freedoms: list[Coordinate]  #: a torsion for each bond that can turn, and the puckers
    measurements: Measurements
    kept_positions: FloatArray  #: of the kept atoms, at ``measurements.rows``
    rows: Rows
    motions: list[Motion]
    chosen: list[ChosenCoordinate]
    size: ShareBetweenStates
    has_reactions: bool  #: whether any bond forms or breaks
    read_solute: Callable[[IntArray], FloatArray]  #: reads the whole solute again, at some rows

    @property
    def kept(self) -> Molecule:
        """The atoms whose positions were kept."""
        return self.make.kept

    @cached_property
    def sample(self) -> IntArray:
        """A few hundred rows whose positions were kept, in order of time."""
        order = self.rows.timeline.order
        order = order if self.measurements.has_every_row else order[np.isin(order, self.measurements.rows)]
        return order[even_places(len(order))]

    @cached_property
    def sample_positions(self) -> FloatArray:
        return self.kept_positions[self.places(self.sample)]

    @cached_property
    def whole_frames(self) -> tuple[IntArray, FloatArray]:
        """Rows spread over the run, and every atom of the solute in each."""
        order = self.rows.timeline.order
        n_frames = np.clip(_ATOMS_READ_AGAIN // len(self.model.solute), *_N_READ_AGAIN)
        rows = order[even_places(len(order), int(n_frames))]
        return rows, self.whole_solute(rows)

    def whole_solute(self, rows: IntArray) -> FloatArray:
        """Return every atom of the solute at these rows, which are read again unless they were all kept."""
        is_at_hand = len(self.kept) == len(self.model.solute) and self.measurements.has_every_row
        return self.kept_positions[rows] if is_at_hand else self.read_solute(rows)

    @cached_property
    def dssp(self) -> tuple[IntArray, IntArray] | None:
        """The atoms of the solute that stand for amino acids, and their codes in ``whole_frames``."""
        if not self.model.secondary.is_by_dssp:
            return None
        points = amino_acids(self.model.solute, self.model.composition)
        codes = dssp_of(self.model.solute, points, self.whole_frames[1])
        return None if codes is None else (points, codes)

    @cached_property
    def interactions(self) -> list[ObservedInteraction]:
        measured, found = self.measurements, []
        weights = np.isin(measured.rows, self.rows.timeline.order).astype(float)
        weights *= 1 if self.rows.weights is None else self.rows.weights[measured.rows]
        links = self.model.interactions_among(self.kept.indices)
        x = self.kept_positions
        presences = for_each(lambda tracked: tracked.presence(x, self.kept.indices), links, length=len(x))
        for tracked, present in zip(links, presences, strict=True):
            c = tracked.coordinate
            share = float(np.average(present, weights=weights))
            if not (tracked.is_notable or present.any()):
                continue
            found.append(ObservedInteraction(tracked, Interaction(tracked.criterion.kind, c.label, share, c), present))
        return found

    def values(self, coordinate: Coordinate) -> FloatArray:
        for choice in self.chosen:
            if choice.coordinate == coordinate:
                return choice.values
        if coordinate in self.measurements.places:
            return self.measurements.of(coordinate)
        return self.at_every_row(
            self.measurements.rows, Dictionary([coordinate], self.kept.indices).table(self.kept_positions)[0]
        )

    def at_every_row(self, rows: IntArray, values: FloatArray) -> FloatArray:
        """Return a series with these values at ``rows``, and NaN elsewhere."""
        series = np.full(len(self.rows.frames), np.nan)
        series[rows] = values
        return series

    def on_sample(self, rows: IntArray) -> str:
        """Return the sentence that ends the definition of a series that was measured only at these rows."""
        is_all = len(rows) >= len(self.rows.timeline)
        return "" if is_all else f" It is measured in {len(rows):,} frames spread over the run."

    def places(self, rows: IntArray) -> IntArray:
        """Return the places of these rows among those whose positions were kept; or the nearest, if none was."""
        if self.measurements.has_every_row:
            return rows
        places = np.flatnonzero(np.isin(self.measurements.rows, rows))
        return places if len(places) else np.argmin(np.abs(self.measurements.rows - rows[0]), keepdims=True)

    def mean_structure(self, structure: FloatArray, rows: IntArray) -> FloatArray:
        """Average over these rows a structure that is given at the rows of ``sample``."""
        is_among = np.isin(self.sample, rows)
        return structure[is_among if is_among.any() else [np.argmin(np.abs(self.sample - rows[0]))]].mean(axis=0)

    def make_fact(
        self,
        subject: str,
        series: Series,
        *,
        structure: FloatArray | None = None,
        partition: Partition | None = None,
        **fields: Any,
    ) -> Fact:
        """Describe a subject's series. ``fields`` are further fields of the fact.

        ``structure`` has the positions of a part at the rows of ``sample``. It is asked before the part is called
        sampled, or is said to return. ``partition`` gives the states, if they are not to be found from the series.
        """
        c, timeline, solute = series.coordinate, self.rows.timeline, self.model.solute
        values = self.values(c) if c and series.values is None else np.asarray(series.values)
        motion, states = None, None
        if c and np.isfinite(values).all():
            tidy = values.copy()
            tidy[timeline.order] = without_rows(values, series.reference_rows, timeline)
            partition = partition or partition_of(c, tidy[timeline.order], self.rows.weights_in_order, solute, timeline)
            if states := partition and state_series_of(c, partition, partition.bins(tidy), timeline, keeps_all=True):
                names = names_of_states(c, states.partition, tidy, solute)
                motion = make_motion(states, tidy, self.rows, self.size, names)
        description = describe(
            values,
            self.rows,
            least=series.least,
            period=series.period,
            jumps=states.jumps if states else None,
            is_sharp=bool(c and (c.group == BINDING or series.measure == Measure.PAIR or not is_through_space(c))),
            reference_rows=series.reference_rows,
        )
        if structure is not None and timeline.ordered:
            description = self._by_whole_structure(description, structure)
        return Fact(
            subject=subject,
            series=series,
            values=values,
            description=description,
            motion=motion and replace(motion, sampled=description.sampled),
            partition=states.partition if states else None,
            returns=self._returns(description, structure),
            **fields,
        )

    def _by_whole_structure(self, description: SeriesDescription, structure: FloatArray) -> SeriesDescription:
        """Withdraw "sampled" from a series if the subject's whole structure differs between the halves of the run."""
        in_time = np.argsort(self.rows.frames[self.sample], kind="stable")
        weights = None if self.rows.weights is None else self.rows.weights[self.sample[in_time]]
        shift = shift_between_halves(structure[in_time], weights)
        limit = _HALVES_AGREE_IN_STATES if description.jumps else HALVES_AGREE
        kind = DRIFT if description.kind == FLUCTUATION and shift > _HALVES_DIFFER else description.kind
        return replace(description, kind=kind, sampled=description.sampled and shift <= limit)

    def _returns(self, description: SeriesDescription, structure: FloatArray | None) -> list[int]:
        """Return the changes that lead back to the first stage, both in the series and in the whole structure."""
        found = []
        for number, change in enumerate(description.changes):
            stages = [stage for stage in description.stages if stage.run == change.after.run]
            stages = stages[: next(k for k, stage in enumerate(stages) if stage is change.after) + 1]
            views = [[np.array(stage.level) for stage in stages]]
            if structure is not None:
                views.append([self.mean_structure(structure, stage.rows) for stage in stages])
            distances = ([float(np.linalg.norm(place - view[0])) for place in view] for view in views)
            if all(along[-1] < _RETURN_FRACTION * max(along) for along in distances):
                found.append(number)
        return found
