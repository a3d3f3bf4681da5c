"""Building the dictionary that was asked for, for one molecule."""

from collections.abc import Iterable

import numpy as np

from .._arrays import FloatArray
from ..errors import Cure, InputError
from ..molecule.molecule import Molecule
from ..molecule.names import Labeller
from . import geometry
from .coordinate import KINDS, Coordinate
from .custom import check_gradient
from .dictionary import Dictionary
from .families import FAMILIES, Entry
from .specification import DictionarySpec, Sites

LINEAR = 160.0  # degrees; a torsion through a wider angle swings at random
_KIND_BY_SIZE = {2: "distance", 3: "angle", 4: "torsion"}


def build_dictionary(spec: DictionarySpec, molecule: Molecule, positions: FloatArray) -> tuple[Dictionary, list[str]]:
    """The coordinates of ``spec``, each once, checked on a few whole frames ``positions``; and notes."""
    labeller = Labeller(molecule)
    entries = [entry for name in FAMILIES if name in spec.families for entry in FAMILIES[name](molecule)]
    entries += [
        Entry(_KIND_BY_SIZE[len(sites)], _local(molecule, (site[0] for site in sites)))
        for sites in spec.tuples
        if max(map(len, sites)) == 1
    ]
    entries, notes = _defined(_distinct(entries), positions, labeller)
    coordinates = [_coordinate(entry, molecule, labeller) for entry in entries]
    coordinates += [_between_centers(sites, molecule, labeller) for sites in spec.tuples if max(map(len, sites)) > 1]

    functions = {}
    for function, atoms in spec.functions:
        check_gradient(function, positions[:, _local(molecule, atoms)].astype(float))
        coordinate = Coordinate(
            "custom", atoms, function.label, function.unit, function.period and float(function.period)
        )
        if coordinate in functions:
            raise InputError(f"Two functions in dictionary are labelled {function.label!r}. Give each its own label.")
        functions[coordinate] = function
    return Dictionary([*coordinates, *functions], molecule.indices, functions), notes


def _local(molecule: Molecule, indices: Iterable[int]) -> tuple[int, ...]:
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


def _distinct(entries: list[Entry]) -> list[Entry]:
    """Read backwards a coordinate is the same; with its outer atoms swapped a torsion only changes sign."""
    first: dict[object, Entry] = {}
    for entry in entries:
        ends, middle = frozenset(entry.atoms[:: len(entry.atoms) - 1]), frozenset(entry.atoms[1:-1])
        first.setdefault((entry.kind, ends, middle) if entry.kind in _KIND_BY_SIZE.values() else entry, entry)
    return list(first.values())


def _defined(entries: list[Entry], positions: FloatArray, labeller: Labeller) -> tuple[list[Entry], list[str]]:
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


def _coordinate(entry: Entry, molecule: Molecule, labeller: Labeller) -> Coordinate:
    atoms = tuple(molecule.indices[list(entry.atoms)].tolist())
    if entry.kind == "torsion":
        name, group = labeller.conventional(entry.atoms), labeller.rotor(entry.atoms)
        label = name or labeller.atoms(entry.atoms) + (f" ({group})" if group else "")
        return Coordinate(entry.kind, atoms, label, *KINDS[entry.kind], name=name, group=group)
    label = f"{entry.kind}{f' {entry.order}' if entry.order > 2 else ''} {labeller.atoms(entry.atoms)}"
    return Coordinate(entry.kind, atoms, label, *KINDS[entry.kind], order=entry.order)


def _between_centers(sites: Sites, molecule: Molecule, labeller: Labeller) -> Coordinate:
    def name(site: tuple[int, ...]) -> str:
        first, last = molecule.residue(min(site)), molecule.residue(max(site))
        if len(site) <= 3:
            return labeller.atoms(site)
        return f"{first}..{last}" if first != last else f"{labeller.atoms([min(site)])}..{labeller.atoms([max(site)])}"

    kind, atoms = _KIND_BY_SIZE[len(sites)], sum(sites, ())
    local = [_local(molecule, site) for site in sites]
    if any(molecule.masses[list(site)].sum() <= 0 for site in local):
        raise InputError("A group in dictionary has no mass, and so no centre of mass. Add a heavy atom to it.")
    label = f"{kind} {'-'.join(f'[{name(site)}]' for site in local)}"
    masses = tuple(molecule.masses[list(sum(local, ()))].tolist())
    return Coordinate(kind, atoms, label, *KINDS[kind], sites=tuple(map(len, sites)), masses=masses)
