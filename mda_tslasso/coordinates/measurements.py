"""The candidates for motions, with their values at every row of the time series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._arrays import FloatArray, IntArray
from .coordinate import Coordinate
from .dictionary import Dictionary


@dataclass(frozen=True, eq=False)
class Measurements:
    """The first coordinates are in ``table``. The rest, such as all distances, take less room as ``positions``."""

    coordinates: list[Coordinate]
    table: FloatArray  #: (k, n_rows)
    indices: IntArray  #: the Universe's atoms that ``positions`` holds
    positions: FloatArray  #: (len(rows), n_atoms, 3), whole; with no atoms if nothing needs them
    rows: IntArray  #: the rows that ``positions`` has: all, unless the run was too long for that

    @cached_property
    def places(self) -> dict[Coordinate, int]:
        return {coordinate: j for j, coordinate in enumerate(self.coordinates)}

    def values(self, members: Sequence[int] | IntArray, rows: IntArray | slice = slice(None)) -> FloatArray:
        """Return the values of these coordinates, of shape ``(len(members), n_rows)``."""
        members = np.asarray(members, dtype=int)
        tabulated = members < len(self.table)
        if tabulated.all():
            return self.table[members, rows] if isinstance(rows, slice) else self.table[np.ix_(members, rows)]
        computed = Dictionary([self.coordinates[j] for j in members[~tabulated]], self.indices).table(
            self.positions[rows]
        )
        values = np.empty((len(members), computed.shape[1]), np.float32)
        values[~tabulated], values[tabulated] = computed, self.table[members[tabulated]][:, rows]
        return values

    def of(self, coordinate: Coordinate) -> FloatArray:
        if coordinate in self.places:
            return self.values([self.places[coordinate]])[0]
        return Dictionary([coordinate], self.indices).table(self.positions)[0]

    def with_table(self, series: dict[Coordinate, FloatArray]) -> "Measurements":
        """Return these measurements with the values of some more coordinates."""
        new = {coordinate: values for coordinate, values in series.items() if coordinate not in self.places}
        if not new:
            return self
        tabulated, others = self.coordinates[: len(self.table)], self.coordinates[len(self.table) :]
        table = np.vstack([self.table, *new.values()], dtype=np.float32)
        return replace(self, coordinates=[*tabulated, *new, *others], table=table)

    @property
    def has_every_row(self) -> bool:
        return len(self.rows) == self.table.shape[1]

    @property
    def overall_size(self) -> Coordinate | None:
        """The radius of gyration of the first chain, or of a molecule with no parts that has many torsions."""
        return next((c for c in self.coordinates if c.kind == "gyration"), None)

    def can_measure(self, coordinate: Coordinate) -> bool:
        return coordinate in self.places or (self.has_every_row and self.has_atoms_of(coordinate))

    def has_atoms_of(self, coordinate: Coordinate) -> bool:
        """Return whether a coordinate can be measured, at least in the frames whose positions were kept."""
        return coordinate in self.places or bool(np.isin(coordinate.atoms, self.indices).all())
