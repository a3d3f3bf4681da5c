"""One named function of the atoms' positions."""

from dataclasses import dataclass, field
from itertools import accumulate, pairwise, starmap
from typing import Any

import numpy as np

#: The group of a distance between atoms whose bond forms or breaks.
REACTIVE = "bond"
#: The group of a coordinate that is built on the parts of a large molecule.
COLLECTIVE = "collective"
#: The group of a ligand's, or a further chain's, distance from its pocket and contacts with it.
BINDING = "binding"
#: The group of the distance across a Watson–Crick pair.
BASE_PAIR = "base pair"
#: The group of the distance across a hydrogen bond, a salt bridge or another interaction of two residues.
INTERACTION = "interaction"
DEGREES = "deg"
ANGSTROM = "Å"


@dataclass(frozen=True, repr=False)
class Coordinate:
    """An entry of the dictionary. Analyses make these; users read them.

    Attributes
    ----------
    kind : str
        ``"torsion"``, ``"improper"``, ``"angle"``, ``"distance"``, ``"distance difference"`` (first to second
        atom, less second to third), ``"puckering phase"``, ``"puckering angle"``, ``"puckering amplitude"``,
        ``"rmsd"``, ``"rmsd difference"`` (to one structure, less that to another), ``"gyration"``, ``"contacts"`` (the
        share of some pairs that touch) or ``"custom"``.
    atoms : tuple of int
        0-based indices into the Universe. For contacts, the pairs one after another.
    label : str
        A name for a chemist, such as ``"φ ALA2"``.
    unit : str
        ``"deg"``, ``"Å"``, empty for contacts, or that of a custom function.
    period : float or None
        In ``unit``; None if the coordinate is not periodic.
    sites : tuple of int
        For a coordinate between centres of mass, how many of ``atoms`` form each centre. Otherwise empty.
    masses : tuple of float
        With ``sites``, the mass of each of ``atoms``.
    order : int
        The m of a puckering phase φ_m, or the n with which a contact is 1 / (1 + (r / r₀)ⁿ). Otherwise 0.
    name : str
        Its conventional symbol, such as ``"φ"``, if it has one.
    group : str
        What it belongs to or turns, such as ``"peptide"``, ``"hydroxyl"`` or ``"methyl rotor"``, if that has a name.
    symmetry : int
        The n of a torsion that turns a group onto itself every 360°/n. Otherwise 1.
    reference : tuple of float
        In Å. For an RMSD, x, y and z of each of ``atoms``, and for a difference those of both structures; for
        contacts, the r₀ of each pair. Otherwise empty.
    n_fitted : int
        For an RMSD that is fitted on some atoms and measured on others, how many of ``atoms`` serve the fit.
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
    symmetry: int = field(default=1, compare=False)
    reference: tuple[float, ...] = ()
    n_fitted: int = 0

    def __hash__(self) -> int:
        # Labels differ, and hashing hundreds of atoms at every look-up is slow.
        return hash(self.label)

    @property
    def bond(self) -> tuple[int, int] | None:
        """The two central atoms of a torsion, in rising order; None for anything else."""
        if self.kind != "torsion" or self.group == COLLECTIVE or max(self.sites[:3], default=1) > 1:
            return None
        return min(self.atoms[1:3]), max(self.atoms[1:3])

    def __str__(self) -> str:
        return self.label

    def __repr__(self) -> str:
        atoms = f"atoms {self.atoms}" if len(self.atoms) <= 8 else f"{len(self.atoms)} atoms"
        return f"<Coordinate {self.label!r}, {atoms}>"


def site_slices(coordinate: Coordinate) -> list[slice]:
    """Return, for each point that defines the coordinate, the slice of ``atoms`` that it is the centre of."""
    sizes = coordinate.sites or (1,) * len(coordinate.atoms)
    return list(starmap(slice, pairwise(accumulate(sizes, initial=0))))


def axis_label(coordinate: Coordinate) -> str:
    return f"{coordinate.label} ({coordinate.unit})" if coordinate.unit else coordinate.label


def short_label(coordinate: Coordinate) -> str:
    """Return the label without the group's name, and for two atoms without the word "distance"."""
    label = coordinate.label.removesuffix(f" ({coordinate.group})")
    return label.removeprefix("distance ") if is_atom_pair(coordinate) else label


def is_atom_pair(coordinate: Coordinate) -> bool:
    """Return whether a coordinate is a distance that is known by its two atoms."""
    return coordinate.kind == "distance" and coordinate.group not in (COLLECTIVE, BINDING, BASE_PAIR, INTERACTION)


def folded_period(coordinate: Coordinate) -> float:
    """Return the period after which the shape repeats; zero if there is none."""
    return (coordinate.period or 0.0) / coordinate.symmetry


def value_range(coordinate: Coordinate, values: Any) -> tuple[float, float]:
    """Return the limits of an axis or a histogram: one period, or a little more than the values span."""
    low, high, period = float(np.nanmin(values)), float(np.nanmax(values)), coordinate.period
    if period:
        # A custom function may use any stretch of one period.
        start = -period / 2 if -period / 2 - 1e-3 <= low <= high <= period / 2 + 1e-3 else low
        return start, start + period if start == -period / 2 else max(start + period, high)
    margin = 0.03 * (high - low) or 1.0
    return low - margin, high + margin


def choice_key(coordinate: Coordinate) -> object:
    """Return a key that the torsions about one bond share, since they count as one choice.

    Any other coordinate is its own key.
    """
    return coordinate.bond or coordinate


def coordinate_from(fields: dict[str, Any]) -> Coordinate:
    """Return the Coordinate with these fields, in which JSON has turned tuples into lists."""
    tuples: dict[str, Any] = {name: tuple(fields.get(name, ())) for name in ("atoms", "sites", "masses", "reference")}
    return Coordinate(**fields | tuples)
