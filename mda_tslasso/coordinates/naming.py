"""From atoms to a Coordinate with the name, the group and the symmetry that a chemist knows it by."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from ..errors import InputError
from ..molecule.conventions import Convention, conventional_torsions, is_sugar
from ..molecule.molecule import Molecule
from ..molecule.names import Labeller
from ..molecule.symmetry import Axis, AxisEnd
from .coordinate import KINDS, REACTIVE, Coordinate


class Namer:
    """Makes the coordinates of one solute, from Universe indices. No two of them get the same label."""

    def __init__(self, solute: Molecule, axes: Iterable[Axis]) -> None:
        self.solute, self.labeller = solute, Labeller(solute)
        self._place = {index: place for place, index in enumerate(solute.indices.tolist())}
        self._symmetries = {frozenset(end.atom for end in axis.ends): axis.symmetry for axis in axes}
        self._owners: dict[str, tuple[int, ...]] = {}

    @cached_property
    def conventions(self) -> dict[frozenset[int], Convention]:
        return conventional_torsions(self.solute)

    def coordinate(self, kind: str, indices: Sequence[int], order: int = 0) -> Coordinate:
        atoms = tuple(self._place[index] for index in indices)
        if kind == "torsion":
            return self._torsion(tuple(indices), atoms)
        label = f"{kind}{f' {order}' if order > 2 else ''} {self.labeller.atoms(atoms)}"
        group = ""
        if kind.startswith("puckering"):
            group = {5: "furanose", 6: "pyranose"}[len(atoms)] if is_sugar(self.solute, atoms) else ""
            first, *others = set(self.solute.residues[list(atoms)])
            if first and not others and (group or self.solute.resnames[atoms[0]] in ("PRO", "HYP")):
                label = f"{kind} {first}"
        return Coordinate(kind, tuple(indices), self._unique(label, atoms), *KINDS[kind], order=order, group=group)

    def about(self, axis: Axis) -> Coordinate:
        """The one torsion that stands for an axis."""
        for end, other in (axis.ends, axis.ends[::-1]):
            if end.inverts and axis.is_bond:
                return self._to_midpoint(end, other, axis.symmetry)
        convention = self.conventions.get(frozenset(axis.torsion[1:3]))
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
        """The length of a bond that forms or breaks; or for three atoms, the difference of two."""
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
        return Coordinate(kind, indices, self._unique(label, indices), *KINDS[kind], tuple(map(len, sites)), flat)

    def _torsion(self, indices: tuple[int, ...], atoms: tuple[int, ...]) -> Coordinate:
        axis = frozenset(atoms[1:3])
        convention = self.conventions.get(axis)
        if convention and convention.atoms in (atoms, atoms[::-1]):
            label, name, group = convention.label, convention.name, convention.family
        else:
            name, group = "", self.labeller.group(*atoms[1:3]) if self.labeller.bonded(atoms) else ""
            label = self.labeller.atoms(atoms) + (f" ({group})" if group else "")
        neighbors = self.solute.neighbors
        on_arms = atoms[0] in neighbors[atoms[1]] and atoms[3] in neighbors[atoms[2]]
        symmetry = self._symmetries.get(axis, 1) if on_arms else 1
        label = self._unique(label, atoms)
        return Coordinate("torsion", indices, label, *KINDS["torsion"], name=name, group=group, symmetry=symmetry)

    def _to_midpoint(self, end: AxisEnd, other: AxisEnd, symmetry: int) -> Coordinate:
        """Two like arms of an atom that inverts swap places, and the point between them does not notice."""
        atoms = [other.arms[0], other.atom, end.atom, *end.arms]
        names = self.labeller.names
        chain, _, where = self.labeller.atoms(atoms[:3]).partition(" ")
        label = f"{chain}-[{names[atoms[3]]},{names[atoms[4]]}] {where}".strip()
        indices = tuple(self.solute.indices[atoms].tolist())
        return Coordinate("torsion", indices, label, *KINDS["torsion"], (1, 1, 1, 2), (1.0,) * 5, symmetry=symmetry)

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
