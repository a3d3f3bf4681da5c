"""From atoms to a Coordinate with the name, the group and the symmetry that a chemist knows it by."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..errors import InputError
from ..molecule.molecule import Molecule
from ..molecule.naming.names import Labeller
from ..molecule.symmetry import Axis, AxisEnd
from .coordinate import REACTIVE, Coordinate
from .kinds import KINDS
from .kinds.torsion import Torsion


class Namer:
    """Makes the coordinates of one solute, from Universe indices. No two of them get the same label."""

    def __init__(self, solute: Molecule, axes: Iterable[Axis]) -> None:
        self.solute, self.labeller = solute, Labeller(solute, axes)
        self._place = {index: place for place, index in enumerate(solute.indices.tolist())}
        self._owners: dict[str, tuple[int, ...]] = {}

    def coordinate(self, kind: str, indices: Sequence[int], order: int = 0) -> Coordinate:
        atoms = tuple(self._place[index] for index in indices)
        naming = KINDS[kind].naming(self.labeller, atoms, order)
        return KINDS[kind].make(indices, self._unique(naming.pop("label"), atoms), order=order, **naming)

    def about(self, axis: Axis) -> Coordinate:
        """Return the one torsion that stands for an axis."""
        for end, other in (axis.ends, axis.ends[::-1]):
            if end.inverts and axis.is_bond:
                return self._to_midpoint(end, other, axis.symmetry)
        convention = self.labeller.conventions.get(frozenset(axis.torsion[1:3]))
        atoms = convention.atoms if convention else axis.torsion
        # In the direction in which the family of bonded torsions lists it.
        forwards = atoms if atoms[1] < atoms[2] else atoms[::-1]
        torsion = self.coordinate("torsion", self.solute.indices[list(forwards)].tolist())
        if axis.is_bond:
            return torsion
        branched = any(len(self.solute.neighbors[end.inner]) > 2 for end in axis.ends)
        group = "across a ring" if branched else "across a linear group"
        return replace(torsion, label=f"{torsion.label} ({group})", group=group)

    def reactive(self, indices: Sequence[int]) -> Coordinate:
        """Return the length of a bond that forms or breaks; or for three atoms, the difference of two."""
        plain = self.coordinate("distance" if len(indices) == 2 else "distance difference", indices)
        return replace(plain, group=REACTIVE)

    def between_centers(self, kind: str, sites: Sequence[tuple[int, ...]]) -> Coordinate:
        places = [[self._place[index] for index in site] for site in sites]
        masses = [self.solute.masses[site] for site in places]
        if any(site.sum() <= 0 for site in masses):
            raise InputError("A group in dictionary has no mass, and so no centre of mass. Add a heavy atom to it.")
        indices = sum(sites, ())
        label = f"{kind} {'-'.join(f'[{self._site_name(site)}]' for site in places)}"
        flat = tuple(mass for site in masses for mass in site.tolist())
        return KINDS[kind].make(indices, self._unique(label, indices), sites=tuple(map(len, sites)), masses=flat)

    def _to_midpoint(self, end: AxisEnd, other: AxisEnd, symmetry: int) -> Coordinate:
        """Return a torsion to the midpoint of two equivalent arms, which stays put when an inversion swaps them."""
        atoms = [other.arms[0], other.atom, end.atom, *end.arms]
        names = self.labeller.names
        chain, _, where = self.labeller.atoms(atoms[:3]).partition(" ")
        label = f"{chain}-[{names[atoms[3]]},{names[atoms[4]]}] {where}".strip()
        indices = tuple(self.solute.indices[atoms].tolist())
        return Torsion().make(indices, label, sites=(1, 1, 1, 2), masses=(1.0,) * 5, symmetry=symmetry)

    def _site_name(self, site: list[int]) -> str:
        if len(site) <= 3:
            return self.labeller.atoms(site)
        first, last = self.solute.residues[[min(site), max(site)]]
        if first == last:
            first, last = self.labeller.atoms([min(site)]), self.labeller.atoms([max(site)])
        return f"{first}..{last}"

    def _unique(self, label: str, atoms: tuple[int, ...]) -> str:
        candidate, number = label, 1
        while self._owners.setdefault(candidate, atoms) not in (atoms, atoms[::-1]):
            number += 1
            candidate = f"{label} #{number}"
        return candidate
