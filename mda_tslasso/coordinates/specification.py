"""Reading the user's ``dictionary=``, before any frame is known."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup, Universe
from MDAnalysis.core.groups import Atom, UpdatingAtomGroup

from ..errors import InputError, check_choice
from .families import FAMILIES
from .kinds.custom import Function

Sites = tuple[tuple[int, ...], ...]


@dataclass
class DictionarySpec:
    """The dictionary as asked for, with atoms as Universe indices."""

    families: list[str] = field(default_factory=list)
    tuples: list[Sites] = field(default_factory=list)  #: two to four sites, each of one or more atoms
    functions: list[tuple[Function, tuple[int, ...]]] = field(default_factory=list)

    @property
    def relates_molecules(self) -> bool:
        """Whether it may measure from one molecule to another, which the families along bonds cannot."""
        return bool(self.tuples or self.functions or {"distances", "all_torsions"}.intersection(self.families))

    @property
    def is_collective(self) -> bool:
        return "collective" in self.families

    @property
    def atoms(self) -> list[int]:
        """Those that its tuples and functions name."""
        named = [site for sites in self.tuples for site in sites] + [atoms for _, atoms in self.functions]
        return [atom for site in named for atom in site]


def parse_dictionary(dictionary: Any, universe: Universe) -> DictionarySpec:
    """``dictionary`` is a family's name, a tuple of atoms or groups, a Function, or a list of these."""
    spec = DictionarySpec()
    single = not _is_sequence(dictionary) or (len(dictionary) > 0 and all(map(_is_site, dictionary)))
    for item in [dictionary] if single else dictionary:
        if isinstance(item, str):
            check_choice("A name in dictionary", item, FAMILIES)
            spec.families.append(item)
        elif isinstance(item, Function):
            spec.functions.append((item, _indices(item.atoms, universe)))
        elif (_is_sequence(item) or isinstance(item, AtomGroup)) and 2 <= len(item) <= 4:
            sites = tuple(_indices(site, universe) for site in item)
            if len({frozenset(site) for site in sites}) < len(sites):
                raise InputError(f"The dictionary entry {item!r} names the same atom or group twice.")
            spec.tuples.append(sites)
        else:
            raise InputError(
                f"Cannot read {item!r} as a dictionary entry. Give the name of a family ({', '.join(FAMILIES)}), "
                "a tuple of two to four atom indices or AtomGroups, or a Function."
            )
    if not (spec.families or spec.tuples or spec.functions):
        raise InputError("dictionary is empty. Leave it out to use the bonded torsions.")
    return spec


def _is_sequence(item: object) -> bool:
    return isinstance(item, Sequence | np.ndarray) and not isinstance(item, str)


def _is_site(item: object) -> bool:
    return isinstance(item, Integral | Atom | AtomGroup)


def _indices(site: Any, universe: Universe) -> tuple[int, ...]:
    if isinstance(site, Atom | AtomGroup):
        if site.universe is not universe or isinstance(site, UpdatingAtomGroup):
            raise InputError("Groups in dictionary must be fixed selections from the Universe that is analysed.")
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
            f"Atoms in dictionary must be AtomGroups that are not empty, or 0-based indices below {n_atoms}, "
            f"not {site!r}."
        )
    return tuple(indices.tolist())
