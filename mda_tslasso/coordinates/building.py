"""Building the dictionary that was asked for, for one molecule."""

from collections.abc import Iterable

import numpy as np

from .._arrays import FloatArray
from .._text import count
from ..errors import Cure, InputError
from ..molecule.molecule import Molecule
from ..molecule.naming.names import Labeller
from ..molecule.symmetry import LINEAR
from .coordinate import DEGREES
from .dictionary import Dictionary
from .families import FAMILIES, AtomTuple
from .kinds import KINDS, geometry, kind_of
from .kinds.custom import as_coordinate, check_gradient
from .kinds.puckering import is_flat
from .naming import Namer
from .specification import DictionarySpec

_KIND_BY_SIZE = {2: "distance", 3: "angle", 4: "torsion"}


def build_dictionary(
    spec: DictionarySpec, molecule: Molecule, positions: FloatArray, namer: Namer, *, keep_flat: bool
) -> tuple[Dictionary, list[str]]:
    """Build the coordinates of ``spec``, each once, and check them on a few whole frames. Also return notes."""
    entries = [entry for name in FAMILIES if name in spec.families for entry in FAMILIES[name](molecule)]
    entries += [
        AtomTuple(_KIND_BY_SIZE[len(sites)], _places(molecule, (site[0] for site in sites)))
        for sites in spec.tuples
        if max(map(len, sites)) == 1
    ]
    entries, notes = _defined(_distinct(entries), positions, Labeller(molecule))
    flat = [e for e in entries if _is_pucker_angle(e) and is_flat(positions[:, e.atoms])]
    if 0 < len(flat) < len(entries) and not keep_flat:
        entries = [entry for entry in entries if entry not in flat]
        notes.append(f"A flat ring has no pucker, so the dictionary leaves out {count(len(flat), 'puckering angle')}.")
    indices = molecule.indices.tolist()
    coordinates = [namer.coordinate(kind, [indices[atom] for atom in atoms], order) for kind, atoms, order in entries]
    for sites in spec.tuples:
        if max(map(len, sites)) > 1:
            _places(molecule, sum(sites, ()))
            coordinates.append(namer.between_centers(_KIND_BY_SIZE[len(sites)], sites))
    for coordinate in spec.coordinates:
        _places(molecule, coordinate.atoms)
    known = {kind_of(c).identity(c) for c in spec.coordinates}
    coordinates = [*(c for c in coordinates if kind_of(c).identity(c) not in known), *dict.fromkeys(spec.coordinates)]

    functions = {}
    for function, atoms in spec.functions:
        check_gradient(function, positions[:, _places(molecule, atoms)].astype(float))
        coordinate = as_coordinate(function, atoms)
        if coordinate in functions:
            raise InputError(f"Two functions in dictionary are labelled {function.label!r}. Give each its own label.")
        functions[coordinate] = function
    return Dictionary([*coordinates, *functions], molecule.indices, functions), notes


def _places(molecule: Molecule, indices: Iterable[int]) -> tuple[int, ...]:
    wanted = list(indices)
    missing = np.setdiff1d(wanted, molecule.indices)
    if len(missing):
        raise InputError(
            f"The dictionary uses atom {missing[0]}, which is not among the analysed atoms, so the features "
            "cannot see it.",
            Cure("widen {}", select=...),
            Cure("{}", hydrogens=True),
            "drop the atom from the entry",
        )
    return tuple(np.searchsorted(molecule.indices, wanted).tolist())


def _is_pucker_angle(entry: AtomTuple) -> bool:
    return KINDS[entry.kind].outline == "ring" and KINDS[entry.kind].unit == DEGREES


def _distinct(entries: list[AtomTuple]) -> list[AtomTuple]:
    """Leave out repeats. A coordinate is the same read backwards, and a torsion with its outer atoms swapped."""
    first: dict[object, AtomTuple] = {}
    for entry in entries:
        ends, middle = frozenset(entry.atoms[:: len(entry.atoms) - 1]), frozenset(entry.atoms[1:-1])
        first.setdefault((entry.kind, ends, middle) if entry.kind in _KIND_BY_SIZE.values() else entry, entry)
    return list(first.values())


def _defined(entries: list[AtomTuple], positions: FloatArray, labeller: Labeller) -> tuple[list[AtomTuple], list[str]]:
    """Leave out the torsions that run through three atoms in a line."""
    torsions = [entry for entry in entries if entry.kind == "torsion"]
    atoms = np.array([entry.atoms for entry in torsions], dtype=int).reshape(-1, 4)
    triples = np.stack([atoms[:, :3], atoms[:, 1:]], axis=1)
    angles = np.median(np.degrees(geometry.angle(positions[:, triples])), axis=0)
    straight = (angles > LINEAR) | (angles < 2)
    undefined = {entry for entry, row in zip(torsions, straight, strict=True) if row.any()}
    if not undefined:
        return entries, []
    lines = sorted({labeller.atoms(min(triple, triple[::-1])) for triple in triples[straight].tolist()})
    listed = ", ".join(lines[:4]) + (", ..." if len(lines) > 4 else "")
    note = (
        f"Torsions through nearly linear atoms are undefined, so the dictionary leaves out {len(undefined)}: {listed}."
    )
    return [entry for entry in entries if entry not in undefined], [note]
