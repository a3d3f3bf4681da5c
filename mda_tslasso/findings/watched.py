"""The series that the user asks for with ``watch=``. They are measured last, so they change no other result."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from MDAnalysis.lib.distances import distance_array
from scipy.spatial import cKDTree

from .._arrays import FloatArray, IntArray, blocks
from .._text import one_line
from ..anatomy.interaction_search import interactions_between
from ..anatomy.solute_model import SoluteModel
from ..coordinates.collective import CoordinateMaker
from ..coordinates.coordinate import ANGSTROM, INTERACTION, Coordinate
from ..coordinates.dictionary import Dictionary
from ..coordinates.kinds import KINDS
from ..coordinates.kinds.custom import Function, as_coordinate
from ..coordinates.questions import Question
from ..errors import Cure, InputError
from ..geometry.superposition import rms_length, superposed
from ..records.facts import Fact, HoldingInteraction, Measure, Series
from ..records.findings import Interaction, stand_in
from ..trajectory.boxes import Frames, is_real
from .observations import Observations
from .series import LEAST_LENGTH, SeriesMaker

#: An interaction is named if it is there in this share of the frames.
_LEAST_OCCUPANCY = 0.01


def check_questions(questions: list[Question], subject: SoluteModel) -> None:
    """Refuse a question about atoms that are not analysed. Only a distance may reach beyond them."""
    for question in questions:
        if _places(question, subject) is not None or (len(question.sites) == 2 and len(subject.copies) == 1):
            continue
        reason = "Some of its atoms are not among those that are analysed"
        if len(subject.copies) > 1:
            reason = "The copies of the molecule are pooled, and its atoms are not within one of them"
        raise InputError(
            f"Cannot watch {question.name!r}. {reason}.", "narrow its selections", Cure("change {}", select=...)
        )


def _places(question: Question, subject: SoluteModel) -> list[IntArray] | None:
    """Return where each set of atoms of a question is in the solute; None unless they all lie in the same copies."""
    n_atoms = subject.copies.shape[1]
    place_of = np.full(max(subject.copies.max(), *map(max, question.atom_sets)) + 1, -1)
    place_of[subject.copies.ravel()] = np.arange(subject.copies.size)
    found = [place_of[list(atoms)] for atoms in question.atom_sets]
    if min(map(min, found)) < 0 or len({frozenset(places // n_atoms) for places in found}) > 1:
        return None
    return [places % n_atoms if question.formula else np.unique(places % n_atoms) for places in found]


class Watcher:
    """Answers questions about a run. ``read`` gives some atoms of the Universe in some frames, as they were stored."""

    def __init__(self, run: Observations, read: Callable[[IntArray, IntArray], Frames]) -> None:
        self._run, self._read = run, read
        self._solute = run.model.solute
        self._make = SeriesMaker(self._solute, run.make.selection)
        #: The values of the coordinates that the exports take in place of a series with no gradient.
        self.substitutes: dict[Coordinate, FloatArray] = {}

    def answer(self, question: Question, heavy_among: Callable[[IntArray], IntArray]) -> Fact:
        """Measure one watched item. ``heavy_among`` picks the heavy atoms from some atoms of the Universe."""
        name, places = one_line(question.name), _places(question, self._run.model)
        if places is None:
            return self._distance_in_box(name, *(heavy_among(np.array(site)) for site in question.sites))
        if isinstance(question.formula, Function):
            coordinate = as_coordinate(replace(question.formula, label=name), self._atoms(places[0]))
            return self._of_coordinate(coordinate, {coordinate: question.formula})
        if question.formula:
            return self._of_coordinate(replace(question.formula, atoms=self._atoms(places[0]), label=name), {})
        if len(places) > 2:
            return self._of_coordinate(self._angle(name, places), {})
        heavy = [some[self._solute.heavy[some]] if self._solute.heavy[some].any() else some for some in places]
        return self._stretch(name, heavy[0]) if len(heavy) == 1 else self._distance(name, *heavy)

    def _atoms(self, places: IntArray) -> tuple[int, ...]:
        return tuple(self._solute.indices[places].tolist())

    def _whole_frames(self) -> Iterator[tuple[slice, FloatArray]]:
        """Yield the whole solute at every row, a block of rows at a time."""
        every_row = np.arange(len(self._run.rows.frames))
        for block in blocks(len(every_row), 3 * len(self._solute)):
            yield block, self._run.whole_solute(every_row[block])

    def _angle(self, name: str, sites: list[IntArray]) -> Coordinate:
        kind = KINDS["angle" if len(sites) == 3 else "torsion"]
        if max(map(len, sites)) > 1:
            return CoordinateMaker(self._solute).of_centers(kind, name, *sites)
        return kind.make(self._atoms(np.concatenate(sites)), name)

    def _of_coordinate(self, coordinate: Coordinate, functions: dict[Coordinate, Function]) -> Fact:
        dictionary = Dictionary([coordinate], self._solute.indices, functions)
        values = np.concatenate([dictionary.values(x)[:, 0] for _, x in self._whole_frames()])
        series = replace(self._make.series(coordinate, caption=coordinate.kind), values=values)
        if functions:
            series = replace(series, caption="your function")
        return self._run.make_fact(coordinate.label, series, to_bias=None if functions else coordinate)

    def _core(self, points: IntArray) -> IntArray:
        """Return the atoms to fit a watched stretch on: the core of its chain, or of the first, or the whole."""
        run = self._run
        if not run.anatomy:
            return np.flatnonzero(self._solute.heavy | (self._solute.heavy.sum() < 3))
        assert run.model.composition
        numbers = set(run.model.composition.molecules[points].tolist())
        own = [body for number, body in enumerate(run.anatomy.bodies) if {number} == numbers and body.core]
        body = (own or run.anatomy.bodies)[0]
        return self._solute.places(run.kept.indices[(body.core or body.whole).points])

    def _stretch(self, name: str, points: IntArray) -> Fact:
        run, core = self._run, self._core(points)
        rows, both = run.rows, np.concatenate([core, points])
        # Each run, and each copy of the molecule, is measured from its own first frame.
        pieces = rows.runs + (rows.runs.max() + 1) * (np.arange(len(rows.frames)) * rows.n_copies // len(rows.frames))
        order = rows.timeline.order
        starts = order[np.sort(np.unique(pieces[order], return_index=True)[1])]
        references = dict(zip(pieces[starts].tolist(), run.read_solute(starts), strict=True))
        first = references[pieces[starts[0]]]
        values, from_first = np.empty((2, len(pieces)))

        def rmsd(x: FloatArray, reference: FloatArray) -> FloatArray:
            fitted = superposed(x[:, both], reference[both], slice(len(core)), slice(len(core), None))
            return rms_length(fitted - reference[points])

        for block, x in self._whole_frames():
            values[block] = from_first[block] = rmsd(x, first)
            for piece in set(pieces[block].tolist()) & set(pieces[starts[1:]].tolist()):
                inside = pieces[block] == piece
                values[block][inside] = rmsd(x[inside], references[piece])

        is_one = len(starts) == 1
        start = f"frame {rows.frames[starts[0]]}"
        label = name if is_one else f"RMSD of {name} from {start}"
        coordinate = CoordinateMaker(self._solute).rmsd(label, first, points, core)
        if not is_one:
            self.substitutes[coordinate] = from_first
            start = "the first frame of each run" + (" of each copy" if rows.n_copies > 1 else "")
        series = Series(
            Measure.RMSD,
            name,
            "RMSD from the start",
            ANGSTROM,
            self._make.define_rmsd(points, core, start),
            LEAST_LENGTH,
            coordinate if is_one else None,
            values,
            reference_rows=starts,
        )
        structure = superposed(run.whole_frames[1][:, both], first[both], slice(len(core)), slice(len(core), None))
        nearest = np.abs(run.sample[:, None] - run.whole_frames[0]).argmin(axis=1)
        return run.make_fact(name, series, structure=structure[nearest], to_bias=coordinate)

    def _distance(self, name: str, first: IntArray, second: IntArray) -> Fact:
        run, solute = self._run, self._solute
        links = (
            interactions_between(run.model.solute, run.whole_frames[1], first, second) if run.model.atomistic else []
        )
        values, pairs = np.empty(len(run.rows.frames)), np.empty((len(run.rows.frames), 2), dtype=int)
        present = np.empty((len(links), len(values)), dtype=bool)
        for block, x in self._whole_frames():
            for row, frame in enumerate(x, start=block.start):
                distances, partners = cKDTree(frame[second]).query(frame[first])
                nearest = np.argmin(distances)
                values[row], pairs[row] = distances[nearest], (first[nearest], second[partners[nearest]])
            for number, tracked in enumerate(links):
                present[number, block] = tracked.presence(x, solute.indices)

        # An engine needs a gradient, so it gets the distance of the two atoms that are most often the nearest.
        distinct, counts = np.unique(pairs, axis=0, return_counts=True)
        usual, is_exact = distinct[np.argmax(counts)], len(first) == len(second) == 1
        ends = "-".join(f"{solute.residues[atom]}:{solute.names[atom]}" for atom in usual)
        pair = CoordinateMaker(solute).pair(name if is_exact else f"distance {ends}", usual, INTERACTION)
        if not is_exact:
            gaps = (np.linalg.norm(x[:, usual[0]] - x[:, usual[1]], axis=1) for _, x in self._whole_frames())
            self.substitutes[pair] = np.concatenate(list(gaps))

        shares = [float(np.average(row[run.rows.timeline.order], weights=run.rows.weights_in_order)) for row in present]
        holding = []
        for tracked, share in sorted(zip(links, shares, strict=True), key=lambda found: -found[1]):
            if share >= _LEAST_OCCUPANCY:
                interaction = Interaction(tracked.criterion.kind, tracked.coordinate.label, share, tracked.coordinate)
                holding.append(HoldingInteraction(interaction, share, tracked.names))
        series = self._shortest(name, solute.indices[first], solute.indices[second], values, "")
        return run.make_fact(
            name, replace(series, coordinate=pair) if is_exact else series, holding=holding, to_bias=pair
        )

    def _distance_in_box(self, name: str, first: IntArray, second: IntArray) -> Fact:
        """Measure the shortest distance under the minimum image, for atoms beyond the solute such as ions or water."""
        numbers, both, values = self._run.rows.frames, np.union1d(first, second), []
        ours, theirs = np.searchsorted(both, first), np.searchsorted(both, second)
        for block in blocks(len(numbers), 3 * len(both)):
            frames = self._read(numbers[block], both)
            for x, box, has_box in zip(frames.positions, frames.boxes, is_real(frames.boxes), strict=True):
                values.append(distance_array(x[ours], x[theirs], box if has_box else None).min())
        series = self._shortest(name, first, second, np.array(values), ", with the nearest periodic image")
        return self._run.make_fact(name, series)

    def _shortest(self, name: str, first: IntArray, second: IntArray, values: FloatArray, how: str) -> Series:
        selection = self._make.selection
        definition = f'The shortest distance between "{selection(first)}" and "{selection(second)}"{how}.'
        axis = stand_in(name, ANGSTROM)
        return Series(Measure.OTHER, name, "shortest distance", ANGSTROM, definition, LEAST_LENGTH, axis, values)
