"""Reading the user's ``dictionary=``, before any frame is known."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup, Universe
from MDAnalysis.core.groups import Atom, UpdatingAtomGroup

from ..errors import InputError, check_choice
from ..molecule.topology.attributes import names
from .coordinate import Coordinate
from .families import FAMILIES
from .kinds import kind_of
from .kinds.custom import Function

Sites = tuple[tuple[int, ...], ...]


@dataclass
class DictionarySpec:
    """The dictionary as asked for, with atoms as Universe indices."""

    families: list[str] = field(default_factory=list)
    tuples: list[Sites] = field(default_factory=list)  #: two to four sites, each of one or more atoms
    functions: list[tuple[Function, tuple[int, ...]]] = field(default_factory=list)
    coordinates: list[Coordinate] = field(default_factory=list)  #: from the results of an earlier analysis

    @property
    def entries(self) -> list[Any]:
        """A ``dictionary=`` that gives this again, with indices in place of AtomGroups."""
        tuples = [[list(site) for site in sites] for sites in self.tuples]
        functions = [replace(function, atoms=atoms) for function, atoms in self.functions]
        return [*self.families, *tuples, *self.coordinates, *functions]

    @property
    def relates_molecules(self) -> bool:
        """Whether it may measure from one molecule to another, which the families along bonds cannot."""
        return bool(self.atoms or {"distances", "all_torsions"}.intersection(self.families))

    @property
    def is_collective(self) -> bool:
        return "collective" in self.families

    @property
    def atoms(self) -> list[int]:
        """The atoms that its tuples, coordinates and functions name."""
        named = [site for sites in self.tuples for site in sites] + [atoms for _, atoms in self.functions]
        named += [coordinate.atoms for coordinate in self.coordinates]
        return [atom for site in named for atom in site]


def parse_dictionary(dictionary: Any, universe: Universe) -> DictionarySpec:
    """Check the user's ``dictionary=`` against the topology.

    ``dictionary`` is a family's name, a tuple of atoms or groups, a Coordinate, a Function, or a list of these.
    """
    spec = DictionarySpec()
    for item in [dictionary] if _is_one_entry(dictionary) else _without_missing(dictionary):
        if isinstance(item, str):
            check_choice("A name in dictionary", item, FAMILIES)
            spec.families.append(item)
        elif isinstance(item, Function):
            spec.functions.append((item, atom_indices(item.atoms, universe)))
        elif isinstance(item, Coordinate) and kind_of(item).is_builtin:
            atom_indices(item.atoms, universe)
            spec.coordinates.append(item)
        elif isinstance(item, Coordinate) or (isinstance(item, dict) and "function" in item):
            label = item.label if isinstance(item, Coordinate) else item["function"]
            raise InputError(f"{label!r} is a function of yours, without its code. Put the Function in its place.")
        elif (_is_sequence(item) or isinstance(item, AtomGroup)) and 2 <= len(item) <= 4:
            sites = tuple(atom_indices(site, universe) for site in item)
            if len({frozenset(site) for site in sites}) < len(sites):
                raise InputError(f"The dictionary entry {item!r} names the same atom or group twice.")
            spec.tuples.append(sites)
        else:
            raise InputError(
                f"Cannot read {item!r} as a dictionary entry. Give the name of a family ({', '.join(FAMILIES)}), "
                "a tuple of two to four atom indices or AtomGroups, a Coordinate, or a Function."
            )
    if not spec.entries:
        raise InputError("dictionary is empty. Leave it out to use the bonded torsions.")
    return spec


def _is_one_entry(dictionary: Any) -> bool:
    """Return whether this is one entry and not a list of them. Two to four atoms or groups make one coordinate."""
    if not _is_sequence(dictionary):
        return True
    if all(isinstance(item, AtomGroup) and len(item) == 4 for item in dictionary):
        return 2 <= len(dictionary) <= 4 and not all(map(_is_dihedral, dictionary))
    return all(map(_is_site, dictionary))


def _is_dihedral(group: AtomGroup) -> bool:
    """Return whether four atoms are a φ, ψ, ω or χ1, and not a group to take the centre of."""
    return group.n_residues == 2 or names(group)[:3].tolist() == ["N", "CA", "CB"]


def _without_missing(entries: Any) -> list[Any]:
    """Leave out the None that MDAnalysis gives for the φ or ψ that a terminal residue lacks."""
    has_groups = any(isinstance(item, AtomGroup) for item in entries)
    return [item for item in entries if item is not None or not has_groups]


def _is_sequence(item: object) -> bool:
    return isinstance(item, Sequence | np.ndarray) and not isinstance(item, str)


def _is_site(item: object) -> bool:
    return isinstance(item, Integral | Atom | AtomGroup)


def atom_indices(site: Any, universe: Universe, argument: str = "dictionary") -> tuple[int, ...]:
    """Return the indices of an Atom, an AtomGroup or a list of indices, checked against the Universe."""
    if isinstance(site, Atom | AtomGroup):
        if site.universe is not universe or isinstance(site, UpdatingAtomGroup):
            raise InputError(f"Groups in {argument} must be fixed selections from the Universe that is analysed.")
        site = site.ix_array
    indices = np.atleast_1d(site)
    n_atoms = len(universe.atoms)
    if not (
        indices.ndim == 1
        and indices.size
        and indices.dtype.kind in "iu"
        and 0 <= indices.min() <= indices.max() < n_atoms
    ):
        raise InputError(
            f"Atoms in {argument} must be AtomGroups that are not empty, or 0-based indices below {n_atoms}, "
            f"not {site!r}."
        )
    return tuple(indices.tolist())
