"""What every kind of coordinate knows."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np

from ..._arrays import FloatArray
from ..._text import joined
from ...molecule.molecule import Molecule
from ...molecule.naming.names import Labeller
from ...thresholds import COLLECTIVE_VIBRATION, VIBRATION
from ..coordinate import BINDING, COLLECTIVE, DEGREES, Coordinate, folded_period, site_slices
from .primitives import Primitive

Selector = Callable[[Sequence[int]], str]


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
    #: Whether it flattens out at both ends, so that values pile up there with no barrier between them.
    saturates: ClassVar[bool] = False
    #: How a drawing marks it: as a "path" through its points, a closed "ring", an "arc" between two, or a "cloud".
    outline: ClassVar[str] = "path"
    #: Optionally, a faster way to many values at once, such as ``geometry.torsion_table``.
    table: ClassVar[Any] = None

    @abstractmethod
    def values(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        """Return the values, of shape ``(...)``."""

    @abstractmethod
    def gradients(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        """Return the gradients, in the shape of ``x``. They are zero where they are undefined."""

    @abstractmethod
    def primitive(self, coordinate: Coordinate) -> Primitive | None:
        """Return the coordinate's definition in the terms that the exporters know, or None if it has none."""

    def make(self, atoms: Sequence[int], label: str, **fields: Any) -> Coordinate:
        return Coordinate(self.name, tuple(atoms), label, self.unit, self.period, **fields)

    def naming(self, labeller: Labeller, atoms: tuple[int, ...], order: int) -> dict[str, Any]:
        """Return the ``label``, and any other naming fields of a Coordinate, for these places in the molecule."""
        return {"label": f"{self.name}{f' {order}' if order > 2 else ''} {labeller.atoms(atoms)}"}

    def definition(self, coordinate: Coordinate, selection: Selector) -> str:
        """Say in a sentence how a user can compute the coordinate.

        ``selection`` gives the MDAnalysis selection of some atoms.
        """
        sites = quoted_sites(coordinate, selection)
        if max(coordinate.sites, default=1) > 1:
            is_even = all(len(set(coordinate.masses[site])) == 1 for site in site_slices(coordinate))
            sites = f"the centres of {'geometry' if is_even else 'mass'} of {sites}"
        period = folded_period(coordinate)
        folded = f" Its states and levels are modulo {period:g}°." if coordinate.symmetry > 1 else ""
        if self.outline == "ring":
            order = f" of order {coordinate.order}" if coordinate.order else ""
            return f"The Cremer–Pople {self.name}{order} of the ring of {sites}, in this order."
        return f"The {self.name} between {sites}.{folded}"

    def state_names(
        self, coordinate: Coordinate, centers: FloatArray, members: list[FloatArray], solute: Molecule
    ) -> list[str]:
        """Name each state, given some of its values in ``members``. By default the name is its centre."""
        if coordinate.unit == DEGREES:
            return [_angle_name(coordinate, *state) for state in zip(centers, members, strict=True)]
        return [f"{center:.3g} {coordinate.unit}".strip().replace("-", "−") for center in centers]

    def divide(self, coordinate: Coordinate, values: FloatArray, solute: Molecule) -> tuple[float, float] | None:
        """Return the value that parts two chemically defined states, and the margin on either side; or None."""
        return None

    def identity(self, coordinate: Coordinate) -> object:
        """Return a key that coordinates share if they differ at most in sign and offset."""
        return self.name, coordinate.sites, min(coordinate.atoms, coordinate.atoms[::-1])

    def family(self, coordinate: Coordinate) -> object:
        """Return a key that coordinates share if they are always one motion."""
        return coordinate

    def components(self, coordinate: Coordinate) -> list[frozenset[int]]:
        """Return the atoms of the simpler coordinates that this one is made of, and so replaces in a motion."""
        return []

    def vibration(self, coordinate: Coordinate) -> float:
        """Return the standard deviation within one well. A coordinate that stays under it only vibrates."""
        limits = COLLECTIVE_VIBRATION if coordinate.group in (COLLECTIVE, BINDING) else VIBRATION
        return limits.get(coordinate.unit, 0)

    def subject(self, coordinate: Coordinate) -> tuple[int, ...]:
        """Return the atoms whose motion the coordinate shows, without those that are only its frame of reference."""
        return coordinate.atoms

    def is_through_space(self, coordinate: Coordinate) -> bool:
        return coordinate.group == COLLECTIVE


def quoted_sites(coordinate: Coordinate, selection: Selector) -> str:
    """Return the selection of each atom or centre of a coordinate, in a list."""
    return joined([f'"{selection(coordinate.atoms[site])}"' for site in site_slices(coordinate)], len(coordinate.atoms))


def _angle_name(coordinate: Coordinate, center: float, values: FloatArray) -> str:
    """Name a state of an angle by its centre, or by its range if most of its frames are not near the centre.

    The name of a folded angle gives its period.
    """
    period = folded_period(coordinate) or np.inf
    offsets = values - center if np.isinf(period) else (values - center + period / 2) % period - period / 2
    name = f"{round(center)}°"
    if len(values) and np.mean(np.abs(offsets) < 30) < 0.5:
        ends = [(center + offset + 180) % 360 - 180 for offset in np.quantile(offsets, [0.1, 0.9])]
        name = f"{round(ends[0])}° to {round(ends[1])}°"
    return name.replace("-", "−") + (f" mod {period:g}°" if coordinate.symmetry > 1 else "")


def names_by_range(centers: FloatArray, members: list[FloatArray], ranges: dict[int, str]) -> list[str]:
    """Name each state after the range of values that it lies in.

    ``ranges`` has upper ends, with the name of what lies below each. A state that reaches well into other ranges is
    named after those too. Empty if a name would repeat or not fit.
    """
    if not ranges:
        return []
    ends, labels = np.array(list(ranges), dtype=np.float32), list(ranges.values())
    central = [labels[place] for place in ends.searchsorted(centers, side="right")]
    names = []
    for name, values in zip(central, members, strict=True):
        counts = dict.fromkeys(labels, 0)
        for label, count in zip(labels, np.bincount(ends.searchsorted(values, side="right")).tolist(), strict=False):
            counts[label] += count
        taken = [
            name,
            *(other for other, count in counts.items() if other not in central and count > 0.25 * len(values)),
        ]
        if sum(counts[other] for other in taken) < 0.55 * len(values) or len(taken) > 2:
            return []
        names.append("/".join(taken))
    return names if len(set(central)) == len(centers) else []
