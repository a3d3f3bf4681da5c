"""One named function of the atoms' positions."""

from dataclasses import dataclass, field

DEGREES = "deg"
ANGSTROM = "Å"
#: The unit and the period of each built-in kind.
KINDS: dict[str, tuple[str, float | None]] = {
    "torsion": (DEGREES, 360.0),
    "improper": (DEGREES, 360.0),
    "angle": (DEGREES, None),
    "distance": (ANGSTROM, None),
    "puckering phase": (DEGREES, 360.0),
    "puckering angle": (DEGREES, None),
    "puckering amplitude": (ANGSTROM, None),
}


@dataclass(frozen=True, repr=False)
class Coordinate:
    """An entry of the dictionary. Analyses make these; users read them.

    Attributes
    ----------
    kind : str
        ``"torsion"``, ``"improper"``, ``"angle"``, ``"distance"``, ``"puckering phase"``,
        ``"puckering angle"``, ``"puckering amplitude"`` or ``"custom"``.
    atoms : tuple of int
        0-based indices into the Universe.
    label : str
        A name for a chemist, such as ``"φ ALA2"``.
    unit : str
        ``"deg"``, ``"Å"``, or that of a custom function.
    period : float or None
        In ``unit``; None if the coordinate is not periodic.
    sites : tuple of int
        For a coordinate between centres of mass, how many of ``atoms`` form each centre. Otherwise empty.
    masses : tuple of float
        With ``sites``, the mass of each of ``atoms``.
    order : int
        The m of a puckering phase φ_m. Otherwise 0.
    name : str
        The conventional name, if it has one.
    group : str
        The rotor that it turns, if it does.
    """

    kind: str
    atoms: tuple[int, ...]
    label: str
    unit: str
    period: float | None
    sites: tuple[int, ...] = ()
    masses: tuple[float, ...] = ()
    order: int = 0
    name: str = field(default="", compare=False)
    group: str = field(default="", compare=False)

    @property
    def bond(self) -> tuple[int, int] | None:
        """The two central atoms of a torsion, in rising order; None for anything else."""
        if self.kind != "torsion" or self.sites:
            return None
        return min(self.atoms[1:3]), max(self.atoms[1:3])

    def __str__(self) -> str:
        return self.label

    def __repr__(self) -> str:
        atoms = f"atoms {self.atoms}" if len(self.atoms) <= 8 else f"{len(self.atoms)} atoms"
        return f"<Coordinate {self.label!r}, {atoms}>"


def site_slices(coordinate: Coordinate) -> list[slice]:
    """For each point that defines the coordinate, the part of ``atoms`` that it is the centre of."""
    sizes = coordinate.sites or (1,) * len(coordinate.atoms)
    return [slice(sum(sizes[:k]), sum(sizes[: k + 1])) for k in range(len(sizes))]


def axis_label(coordinate: Coordinate) -> str:
    return f"{coordinate.label} ({coordinate.unit})" if coordinate.unit else coordinate.label
