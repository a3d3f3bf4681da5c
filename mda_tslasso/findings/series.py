"""Making a Series: its label, the smallest step that matters, and the definition by which a user can compute it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from ..coordinates.collective import CoordinateMaker
from ..coordinates.coordinate import ANGSTROM, COLLECTIVE, DEGREES, Coordinate, short_label
from ..coordinates.kinds import is_through_space, kind_of
from ..molecule.composition import point_name
from ..molecule.molecule import Molecule
from ..records.facts import Measure, Series

#: The smallest step of a length in Å, of a bond's length, of a torsion in degrees, of a hinge, and of a share.
LEAST_LENGTH, _LEAST_BOND, _LEAST_TURN, _LEAST_BEND, LEAST_SHARE = 1.0, 0.3, 30.0, 10.0, 0.15
#: A chain collapses or extends if its radius of gyration changes by this share. A fold that only deforms changes less.
LEAST_SIZE_CHANGE = 0.1
_LONGEST_CAPTION = 25


class Sample(NamedTuple):
    """Some frames of the kept atoms, in order of time, from the first to the last."""

    positions: FloatArray
    rows: IntArray
    names: list[str]  #: such as "frame 12"
    start: str = "the start"  #: what a label calls the first


@dataclass(frozen=True)
class SeriesMaker:
    """Points are places among the atoms ``kept``."""

    kept: Molecule
    selection: Callable[[Any], str]  #: the MDAnalysis selection for some indices of the Universe

    def quoted(self, points: IntArray) -> str:
        return f'"{self.selection(self.kept.indices[points])}"'

    def atoms_name(self, points: IntArray) -> str:
        """Name the atoms that a series is measured on, such as "Cα" or "heavy-atom"."""
        is_trace = len(set(self.kept.residues[points])) == len(points) > 1
        return point_name(self.kept, points) or (
            "bead" if self.kept.is_beads else "trace" if is_trace else "heavy-atom"
        )

    def series(self, coordinate: Coordinate, measure: Measure = Measure.OTHER, caption: str = "") -> Series:
        """Return the series of any coordinate but an RMSD."""
        c, name = coordinate, short_label(coordinate)
        least = {ANGSTROM: LEAST_LENGTH, DEGREES: _LEAST_BEND, "": LEAST_SHARE}.get(c.unit, 0.0)
        if not kind_of(c).is_builtin:
            least = 0.0
        elif c.unit == DEGREES and c.period and c.group != COLLECTIVE:
            least = _LEAST_TURN
        elif c.unit == ANGSTROM and not is_through_space(c):
            least = _LEAST_BOND
        elif measure == Measure.SIZE:
            x = self.kept.positions[self.kept.places(c.atoms)]
            least = LEAST_SIZE_CHANGE * float(np.sqrt(x.var(axis=0).sum()))
        return Series(
            measure,
            c.label,
            caption or (name if len(name) <= _LONGEST_CAPTION else c.kind),
            c.unit,
            self.define(c),
            least,
            c,
        )

    def rmsd(self, name: str, points: IntArray, fitted: IntArray | None, sample: Sample, k: int) -> Series:
        """Return the RMSD of ``name`` from the sample's frame ``k``, after a fit on ``fitted`` or on itself."""
        atoms, start = self.atoms_name(points), sample.names[k] if k else sample.start
        label = f"{atoms} RMSD{f' of {name}' if name else ''} from {start}"
        definition = self.define_rmsd(points, fitted, sample.names[k])
        coordinate = CoordinateMaker(self.kept).rmsd(label, sample.positions[k], points, fitted)
        series = Series(
            Measure.RMSD, label, f"{atoms} RMSD from {start}", ANGSTROM, definition, LEAST_LENGTH, coordinate
        )
        return replace(series, reference_rows=sample.rows[[k]], is_from_start=k == 0)

    def define_rmsd(self, points: IntArray, fitted: IntArray | None, reference: str) -> str:
        fit = "them" if fitted is None else self.quoted(fitted)
        return f"The RMSD of {self.quoted(points)} from {reference}, after a least-squares fit on {fit}."

    def define(self, coordinate: Coordinate) -> str:
        return kind_of(coordinate).definition(coordinate, self.selection)
