"""Names that a chemist would give to coordinates."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from .molecule import Molecule

METHYL = "methyl rotor"
_ALPHA = ("CA",)
_CAP_METHYL = ("CH3", "CAY", "CAT", "CL", "CR", "C")  # where a capping group has its Cα
_CARBONYL = ("C", "CY", "CLP", "CRP")
# fmt: off
_N_CHI = {
    "ARG": 5, "LYS": 4, "LYN": 4, "MET": 3, "MSE": 3, "GLU": 3, "GLH": 3, "GLN": 3, "ASP": 2, "ASH": 2, "ASN": 2,
    "ILE": 2, "LEU": 2, "PHE": 2, "TYR": 2, "TRP": 2, "PRO": 2, "HIS": 2, "HID": 2, "HIE": 2, "HIP": 2, "HSD": 2,
    "HSE": 2, "HSP": 2, "CYS": 1, "CYX": 1, "CYM": 1, "SER": 1, "THR": 1, "VAL": 1,
}
# fmt: on
_SIDE_CHAIN = ("N", "CA", "CB", "[CNOS]G1?", "[CNOS]D1?|SE", "[CNOS]E1?", "[CNOS]Z", "NH1")


class Labeller:
    """Labels for tuples of a molecule's atoms, given as positions in its arrays."""

    def __init__(self, molecule: Molecule) -> None:
        self._molecule = molecule
        self._residues = [molecule.residue(atom) for atom in range(len(molecule))]
        self._one_residue = len(set(self._residues)) == 1
        uses = Counter(zip(molecule.names, self._residues, strict=True))
        self._names = [
            name if uses[name, residue] == 1 and name[:1].isalnum() and not name.isdigit()
            else f"{element if name.isdigit() or not name else name}[{index}]"
            for name, residue, element, index in zip(
                molecule.names, self._residues, molecule.elements, molecule.indices, strict=True
            )
        ]  # fmt: skip

    def atoms(self, atoms: Sequence[int]) -> str:
        """Such as ``C1-C2-O1``, ``CA-C-N ALA2/NME3`` or, if they are not bonded, ``ARG36:CA-GLY150:CA``."""
        residues = dict.fromkeys(self._residues[atom] for atom in atoms)
        if len(residues) > 1 and not self._bonded(atoms):
            return "-".join(f"{self._residues[atom]}:{self._names[atom]}" for atom in atoms)
        joined = "-".join(self._names[atom] for atom in atoms)
        return joined if self._one_residue else f"{joined} {'/'.join(residues)}"

    def rotor(self, atoms: Sequence[int]) -> str:
        """The group that this torsion turns, if it is three hydrogens."""
        return (self._rotor(atoms[1]) or self._rotor(atoms[2])) if self._bonded(atoms) else ""

    def conventional(self, atoms: Sequence[int]) -> str:
        """φ, ψ, ω or χ with its residue, if these are exactly the atoms that IUPAC defines it by."""
        return (self._peptide(atoms) or self._peptide(atoms[::-1])) if self._bonded(atoms) else ""

    def _bonded(self, atoms: Sequence[int]) -> bool:
        return all(b in self._molecule.neighbors[a] for a, b in pairwise(atoms))

    def _peptide(self, atoms: Sequence[int]) -> str:
        molecule = self._molecule
        a, b, c, d = names = [str(molecule.names[atom]) for atom in atoms]
        nitrogen = [molecule.elements[atom] == "N" for atom in atoms]
        residue = self._residues[atoms[1]]
        if a in _CARBONYL and nitrogen[1] and c in _ALPHA and d in _CARBONYL:
            return f"φ {residue}".strip()
        if nitrogen[0] and b in _ALPHA and c in _CARBONYL and nitrogen[3]:
            return f"ψ {residue}".strip()
        if b in _CARBONYL and nitrogen[2] and "CA" in (a, d) and {a, d} <= {*_ALPHA, *_CAP_METHYL}:
            return f"ω {residue}-{self._residues[atoms[2]]}".strip(" -")
        resname = str(molecule.resnames[atoms[1]])
        for k in range(_N_CHI.get(resname[:3], _N_CHI.get(resname[1:], 0))):
            if all(map(re.fullmatch, _SIDE_CHAIN[k : k + 4], names)):
                return f"χ{k + 1} {residue}"
        return ""

    def _rotor(self, atom: int) -> str:
        elements, around = self._molecule.elements, self._molecule.neighbors[atom]
        if len(around) != 4 or sum(elements[around] == "H") != 3:
            return ""
        return METHYL if elements[atom] in ("C", "X") else f"{elements[atom]}H3 rotor"
