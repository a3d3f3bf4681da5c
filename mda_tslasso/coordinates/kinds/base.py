"""What every kind of coordinate knows."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from ..._arrays import FloatArray
from ...molecule.molecule import Molecule
from ...molecule.naming.names import Labeller
from ..coordinate import DEGREES, Coordinate
from .primitives import Primitive


class Kind(ABC):
    """One way to turn positions into a number.

    ``x`` has shape ``(..., n_points, 3)``, in Å. A point is an atom, or a centre if the coordinate has ``sites``.
    Values are in Å or radians; the dictionary turns radians into degrees.
    """

    name: ClassVar[str]
    unit: ClassVar[str]
    period: ClassVar[float | None] = None
    limits: ClassVar[tuple[float, float]] = (0, np.inf)  #: the values that are possible, in ``unit``
    is_builtin: ClassVar[bool] = True
    #: How a drawing marks it: as a "path" through its points, a closed "ring", or an "arc" between two.
    outline: ClassVar[str] = "path"
    #: Optionally, a faster way to many values at once, such as ``geometry.torsion_table``.
    table: ClassVar[Any] = None

    @abstractmethod
    def values(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        """Shape ``(...)``."""

    @abstractmethod
    def gradients(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        """In the shape of ``x``. Zero where the gradient is undefined."""

    @abstractmethod
    def primitive(self, coordinate: Coordinate) -> Primitive | None:
        """Its definition in the terms that the exporters know; None if it has none."""

    def make(self, atoms: Sequence[int], label: str, **fields: Any) -> Coordinate:
        return Coordinate(self.name, tuple(atoms), label, self.unit, self.period, **fields)

    def naming(self, labeller: Labeller, atoms: tuple[int, ...], order: int) -> dict[str, Any]:
        """Its ``label``, and any other naming fields of a Coordinate, for these places in the molecule."""
        return {"label": f"{self.name}{f' {order}' if order > 2 else ''} {labeller.atoms(atoms)}"}

    def state_names(
        self, coordinate: Coordinate, centers: FloatArray, members: list[FloatArray], solute: Molecule
    ) -> list[str]:
        """A name for each state, given some of its values in ``members``. By default, its centre."""
        if coordinate.unit == DEGREES:
            return [f"{round(center)}°".replace("-", "−") for center in centers]
        return [f"{center:.3g} {coordinate.unit}".strip().replace("-", "−") for center in centers]

    def divide(self, coordinate: Coordinate, values: FloatArray, solute: Molecule) -> tuple[float, float] | None:
        """If chemistry defines its two states: the value that parts them, and the margin on either side."""
        return None

    def identity(self, coordinate: Coordinate) -> object:
        """The same for coordinates that differ at most in sign and offset."""
        return self.name, coordinate.sites, min(coordinate.atoms, coordinate.atoms[::-1])

    def family(self, coordinate: Coordinate) -> object:
        """The same for coordinates that are always one motion."""
        return coordinate

    def components(self, coordinate: Coordinate) -> list[frozenset[int]]:
        """The atoms of the simpler coordinates that it is made of, and stands for in a motion."""
        return []

    def is_remote(self, coordinate: Coordinate) -> bool:
        return False


def names_by_range(centers: FloatArray, ranges: dict[int, str]) -> list[str]:
    """``ranges`` has upper ends, with the name of what lies below each. Empty if a name would repeat."""
    names = [next(name for end, name in ranges.items() if center < end) for center in centers if ranges]
    return names if len(set(names)) == len(centers) else []
