"""Reading the user's ``watch=``, before any frame is known."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any, NamedTuple

from MDAnalysis import Universe

from .._text import one_line
from ..errors import InputError
from ..molecule.topology.selection import select_atoms
from .coordinate import Coordinate
from .kinds import kind_of
from .kinds.custom import Function
from .specification import Sites, atom_indices

_EXAMPLE = '{"loop": "resid 45:55", "bridge": ("resid 36", "resid 158")}'


class Question(NamedTuple):
    """One thing to watch. It has either ``sites`` or a ``formula``. Atoms are Universe indices."""

    name: str
    sites: Sites = ()  #: one to four selections
    formula: Coordinate | Function | None = None

    @property
    def atom_sets(self) -> Sites:
        """The atoms of each selection, or those of the formula."""
        return (tuple(self.formula.atoms),) if self.formula else self.sites

    @property
    def entry(self) -> Any:
        """A value of ``watch=`` that gives this again, and that does not refer to the Universe."""
        return self.formula or [list(site) for site in self.sites]


def parse_questions(watch: Any, universe: Universe) -> list[Question]:
    """Check every name and selection of ``watch=`` against the topology."""
    if not isinstance(watch, Mapping) or not all(isinstance(name, str) and one_line(name) for name in watch):
        raise InputError(f"watch must be a dict of names and what to follow, such as {_EXAMPLE}.")
    questions = []
    for name, entry in watch.items():
        try:
            questions.append(_question(name, entry, universe))
        except InputError as error:
            raise InputError(f"Cannot watch {name!r}. {error.cause}") from error
    return questions


def _question(name: str, entry: Any, universe: Universe) -> Question:
    if isinstance(entry, Function):
        return Question(name, formula=replace(entry, atoms=atom_indices(entry.atoms, universe, "watch")))
    if isinstance(entry, Coordinate) and kind_of(entry).is_builtin:
        atom_indices(entry.atoms, universe, "watch")
        return Question(name, formula=entry)
    if isinstance(entry, Coordinate | dict):
        raise InputError("It is a function of yours, without its code. Put the Function in its place.")

    selections = entry if isinstance(entry, list | tuple) else [entry]
    if not 1 <= len(selections) <= 4:
        raise InputError("Give one selection for an RMSD, two for a distance, three for an angle, four for a torsion.")
    sites = tuple(_site(selection, universe) for selection in selections)
    if len(sites) == 2 and not set(sites[0]).isdisjoint(sites[1]):
        raise InputError("Its two selections share atoms, so their distance is always zero. Narrow one of them.")
    if len(set(sites)) < len(sites):
        raise InputError("It has the same selection twice.")
    return Question(name, sites)


def _site(selection: Any, universe: Universe) -> tuple[int, ...]:
    if isinstance(selection, str):
        selection = select_atoms(universe, selection)
    elif not (isinstance(selection, Integral | list | tuple) or hasattr(selection, "ix_array")):
        raise InputError(f"{selection!r} is not a selection string, AtomGroup, Coordinate or Function.")
    return tuple(sorted(set(atom_indices(selection, universe, "watch"))))
