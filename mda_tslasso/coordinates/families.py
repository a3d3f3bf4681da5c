"""The built-in families of dictionary entries, as tuples of a molecule's atoms."""

from collections.abc import Callable, Iterator
from itertools import combinations
from math import comb
from typing import NamedTuple

from ..molecule.molecule import Molecule
from ..molecule.naming.conventions import numbered_ring


class AtomTuple(NamedTuple):
    kind: str
    atoms: tuple[int, ...]
    order: int = 0


def bonded_torsions(molecule: Molecule) -> Iterator[AtomTuple]:
    around = molecule.neighbors
    for b, c in molecule.bonds.tolist():
        yield from (AtomTuple("torsion", (a, b, c, d)) for a in around[b] for d in around[c] if len({a, b, c, d}) == 4)


def all_torsions(molecule: Molecule) -> Iterator[AtomTuple]:
    """Yield six torsions for every four atoms, one about each edge of their tetrahedron."""
    for b, c in combinations(range(len(molecule)), 2):
        others = [atom for atom in range(len(molecule)) if atom not in (b, c)]
        yield from (AtomTuple("torsion", (a, b, c, d)) for a, d in combinations(others, 2))


def bond_angles(molecule: Molecule) -> Iterator[AtomTuple]:
    for b, around in enumerate(molecule.neighbors):
        yield from (AtomTuple("angle", (a, b, c)) for a, c in combinations(around, 2))


def distances(molecule: Molecule) -> Iterator[AtomTuple]:
    return (AtomTuple("distance", pair) for pair in combinations(range(len(molecule)), 2))


def impropers(molecule: Molecule) -> Iterator[AtomTuple]:
    """Yield an improper torsion for each atom with three bonds.

    It is zero when the atom and its neighbours are flat.
    """
    for center, around in enumerate(molecule.neighbors):
        if len(around) == 3:
            yield AtomTuple("improper", (center, *around))


def numbered_rings(molecule: Molecule) -> list[tuple[int, ...]]:
    return [numbered_ring(molecule, ring) for ring in molecule.rings]


def puckering_angles(molecule: Molecule) -> Iterator[AtomTuple]:
    for ring in numbered_rings(molecule):
        yield from (AtomTuple("puckering phase", ring, order) for order in range(2, (len(ring) + 1) // 2))
        if len(ring) == 6:
            yield AtomTuple("puckering angle", ring)


def puckering_amplitudes(molecule: Molecule) -> Iterator[AtomTuple]:
    return (AtomTuple("puckering amplitude", ring) for ring in numbered_rings(molecule) if len(ring) > 3)


FAMILIES: dict[str, Callable[[Molecule], Iterator[AtomTuple]]] = {
    "torsions": bonded_torsions,
    "all_torsions": all_torsions,
    "angles": bond_angles,
    "distances": distances,
    "impropers": impropers,
    "puckering": puckering_angles,
    "puckering_amplitudes": puckering_amplitudes,
    "collective": lambda _: iter(()),  # built from the frames, in collective.py
}


def combinatorial_size(family: str, n_atoms: int) -> int:
    """Return the size of a family that grows faster than the molecule; zero for the others."""
    return {"all_torsions": 6 * comb(n_atoms, 4), "distances": comb(n_atoms, 2)}.get(family, 0)
