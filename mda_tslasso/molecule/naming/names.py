"""Names that a chemist would give to atoms and to the group that a torsion turns."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..molecule import Molecule
from ..symmetry import Axis
from ..topology.elements import UNKNOWN
from .conventions import Convention, conventional_torsions

#: By the element of the turning atom and the sorted formulas of its arms, each an element and its hydrogens.
_GROUPS = {
    ("C", "H H H"): "methyl rotor",
    (UNKNOWN, "H H H"): "methyl rotor",
    ("N", "H H H"): "NH3 rotor",
    ("Si", "H H H"): "SiH3 rotor",
    ("C", "F F F"): "trifluoromethyl",
    ("C", "CH3 CH3 CH3"): "tert-butyl",
    ("N", "CH3 CH3 CH3"): "trimethylammonium",
    ("C", "CH3 CH3 H"): "isopropyl",
    ("O", "H"): "hydroxyl",
    ("S", "H"): "thiol",
    ("N", "H H"): "amino",
    ("N", "O O"): "nitro",
    ("C", "O O"): "carboxylate",
    ("C", "O OH"): "carboxyl",
    ("C", "H O"): "formyl",
    ("C", "NH2 O"): "carboxamide",
    ("P", "O O O"): "phosphate",
    ("S", "O O O"): "sulfonate",
}


DOUBLE_BOND = "double bond"
#: Å. Between carbons or nitrogens, a single bond in a conjugated chain is longer than this, and a double one shorter.
_LONGEST_DOUBLE = 1.385
_LANDMARKS = {"P": "phosphorus", "S": "sulfur", "N": "nitrogen", "Si": "silicon", "F": "fluorine", "Cl": "chlorine"}


class Labeller:
    """Labels for tuples of a molecule's atoms, given as positions in its arrays."""

    def __init__(self, molecule: Molecule, axes: Iterable[Axis] = ()) -> None:
        self._symmetries = {frozenset(end.atom for end in axis.ends): axis.symmetry for axis in axes}
        self.molecule = molecule
        self._residues = molecule.residues.tolist()
        self._one_residue = len(set(self._residues)) == 1
        uses = Counter(zip(molecule.names, self._residues, strict=True))
        #: Each atom's name, with its index if that alone does not say which atom of the residue it is.
        self.names = []
        for atom, name in enumerate(molecule.names.tolist()):
            if uses[name, self._residues[atom]] > 1 or not name[:1].isalnum() or name.isdigit():
                stem = molecule.elements[atom] if name.isdigit() or not name else name
                name = f"{stem}[{molecule.indices[atom]}]"
            self.names.append(name)

    def atoms(self, atoms: Sequence[int]) -> str:
        """Name atoms as in ``C1-C2-O1``, ``CA-C-N ALA2/NME3`` or, if they are not bonded, ``ARG36:CA-GLY150:CA``."""
        residues = dict.fromkeys(self._residues[atom] for atom in atoms)
        if len(residues) > 1 and not self.bonded(atoms):
            return "-".join(f"{self._residues[atom]}:{self.names[atom]}" for atom in atoms)
        joined = "-".join(self.names[atom] for atom in atoms)
        return joined if self._one_residue else f"{joined} {'/'.join(residues)}"

    @cached_property
    def conventions(self) -> dict[frozenset[int], Convention]:
        return conventional_torsions(self.molecule)

    def symmetry(self, torsion: Sequence[int]) -> int:
        """Return the n of a torsion that turns a group onto itself every 360°/n."""
        on_arms = self.bonded(torsion[:2]) and self.bonded(torsion[2:])
        return self._symmetries.get(frozenset(torsion[1:3]), 1) if on_arms else 1

    def bonded(self, atoms: Sequence[int]) -> bool:
        return all(b in self.molecule.neighbors[a] for a, b in pairwise(atoms))

    def group(self, b: int, c: int) -> str:
        """Name the group that turns about the bond between ``b`` and ``c``, such as "hydroxyl" or "amide".

        Empty if it has no name.
        """
        if frozenset((b, c)) in self.molecule.ring_bonds:
            return ""
        if self._is_double(b, c):
            return DOUBLE_BOND
        ends = ((b, c), (c, b))
        found = [self._linkage(*end) for end in ends] + [self._terminal(*end) for end in ends]
        # A methyl on a phenyl ring is a methyl.
        return next(filter(None, found), "") or ("phenyl" if any(self._is_phenyl(atom) for atom in (b, c)) else "")

    def bond_in_words(self, b: int, c: int) -> str:
        """Describe a bond as in ``C–C bond next to the hydroxyl``, for a molecule whose atom names say nothing."""
        molecule, elements = self.molecule, self.molecule.elements
        bond = ("=" if self.group(b, c) == DOUBLE_BOND else "–").join(sorted(elements[[b, c]])) + " bond"
        beside = [(atom, inner) for inner in (b, c) for atom in molecule.neighbors[inner] if atom not in (b, c)]
        groups = [self._terminal(*pair) for pair in beside]
        landmarks = [
            *(name for name in groups if name and not name.endswith("rotor")),
            *("carbonyl" for atom, _ in beside if elements[atom] == "O" and len(molecule.neighbors[atom]) == 1),
            *("ring" for atom, inner in beside if frozenset((atom, inner)) in molecule.ring_bonds),
            *(_LANDMARKS[elements[atom]] for atom, _ in beside if elements[atom] in _LANDMARKS),
            *("methyl" for name in groups if name == "methyl rotor" and "=" not in bond),
        ]
        return f"{bond} next to the {landmarks[0]}" if landmarks else bond

    def _is_double(self, b: int, c: int) -> bool:
        """Judge whether a bond is double by its length.

        An excited one is long, so it also counts if neither atom has another neighbour with a bond to spare.
        """
        molecule = self.molecule

        def is_unsaturated(atom: int) -> bool:
            valence = {"C": 4, "N": 3, "O": 2}.get(molecule.elements[atom], 0)
            return len(molecule.neighbors[atom]) < valence

        if not ({*molecule.elements[[b, c]]} <= {"C", "N"} and is_unsaturated(b) and is_unsaturated(c)):
            return False
        others = [atom for atom in (*molecule.neighbors[b], *molecule.neighbors[c]) if atom not in (b, c)]
        if any(molecule.elements[atom] == "H" for atom in others) and not any(map(is_unsaturated, others)):
            return True
        # With no hydrogens, the short C–N bond of an amide or a guanidine would pass for a double bond.
        is_plain = molecule.elements[b] == molecule.elements[c] or any(molecule.elements[others] == "H")
        return bool(is_plain and self._bond_lengths.get(frozenset((b, c)), np.inf) < _LONGEST_DOUBLE)

    @cached_property
    def _bond_lengths(self) -> dict[frozenset[int], float]:
        return dict(zip(map(frozenset, self.molecule.bonds.tolist()), self.molecule.bond_lengths, strict=True))

    def _arms(self, atom: int, inner: int) -> list[str]:
        """Return the formula of each arm; with a dash if it goes on to further heavy atoms."""
        elements, around = self.molecule.elements, self.molecule.neighbors
        arms = []
        for arm in around[atom]:
            if arm != inner:
                n_hydrogens = sum(elements[other] == "H" for other in around[arm] if other != atom)
                hydrogens = {0: "", 1: "H"}.get(n_hydrogens, f"H{n_hydrogens}")
                arms.append(f"{elements[arm]}{hydrogens}{'-' if len(around[arm]) > n_hydrogens + 1 else ''}")
        return sorted(arms)

    def _terminal(self, atom: int, inner: int) -> str:
        return _GROUPS.get((self.molecule.elements[atom], " ".join(self._arms(atom, inner))), "")

    def _linkage(self, carbon: int, other: int) -> str:
        elements, arms = self.molecule.elements, self._arms(carbon, other)
        if elements[carbon] != "C" or len(arms) != 2 or "O" not in arms:
            return ""
        if elements[other] == "O":
            return "" if self._arms(other, carbon) == ["H"] else "ester"
        return "amide" if elements[other] == "N" else ""

    def _is_phenyl(self, atom: int) -> bool:
        molecule = self.molecule
        for ring in molecule.rings:
            if atom in ring and len(ring) == 6 and all(molecule.elements[list(ring)] == "C"):
                others = [molecule.neighbors[member] for member in ring if member != atom]
                return all(len(near) == 3 and molecule.heavy[near].sum() == 2 for near in others)
        return False
