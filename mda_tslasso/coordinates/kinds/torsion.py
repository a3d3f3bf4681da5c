"""The dihedral of a chain of four atoms or centres, with the names that chemists give it and its states."""

from typing import Any

import numpy as np

from ..._arrays import FloatArray
from ...molecule.molecule import Molecule
from ...molecule.naming.conventions import GLYCAN, NUCLEOTIDE, PEPTIDE
from ...molecule.naming.names import DOUBLE_BOND, Labeller
from ..coordinate import Coordinate, choice_key
from . import geometry
from .base import names_by_range
from .improper import Improper

_ROTAMERS = {-150: "trans", -100: "skew−", -30: "gauche−", 30: "cis", 100: "gauche+", 150: "skew+", 181: "trans"}
#: The upper end of each range of angles, with its name, for a bond that is flat at rest.
_CIS_OR_TRANS = {-120: "trans", -60: "twisted", 60: "cis", 120: "twisted", 181: "trans"}
_SPECIAL = {
    (DOUBLE_BOND, ""): _CIS_OR_TRANS,
    (GLYCAN, "ω"): {-120: "tg", 0: "gg", 120: "gt", 181: "tg"},
    (NUCLEOTIDE, "χ"): {-30: "anti", 110: "syn", 181: "anti"},
    (GLYCAN, "φ"): {},
    (GLYCAN, "ψ"): {},
    (PEPTIDE, "φ"): {},
    (PEPTIDE, "ψ"): {},
}


class Torsion(Improper):
    name = "torsion"

    def naming(self, labeller: Labeller, atoms: tuple[int, ...], order: int) -> dict[str, Any]:
        convention, symmetry = labeller.conventions.get(frozenset(atoms[1:3])), labeller.symmetry(atoms)
        if convention and convention.atoms in (atoms, atoms[::-1]):
            return {
                "label": convention.label,
                "name": convention.name,
                "group": convention.family,
                "symmetry": symmetry,
            }
        group = labeller.group(*atoms[1:3]) if labeller.bonded(atoms) else ""
        return {"label": labeller.atoms(atoms) + (f" ({group})" if group else ""), "group": group, "symmetry": symmetry}

    def state_names(
        self, coordinate: Coordinate, centers: FloatArray, members: list[FloatArray], solute: Molecule
    ) -> list[str]:
        has_names = coordinate.symmetry == 1 and not self.is_through_space(coordinate)
        ranges = _SPECIAL.get((coordinate.group, coordinate.name), _ROTAMERS) if has_names else {}
        hand = _sugar_hand(coordinate, solute) if (coordinate.group, coordinate.name) == (GLYCAN, "ω") else 1
        names = names_by_range(hand * centers, [hand * values for values in members], ranges)
        # Two staggered wells with no dip between them are a rotamer of sorts. A sweep past an eclipsed angle is not.
        if any("/" in name and ("skew" in name or "cis" in name) for name in names):
            names = []
        return names or super().state_names(coordinate, centers, members, solute)

    def family(self, coordinate: Coordinate) -> object:
        return choice_key(coordinate)


def cis_or_trans(angle: float) -> str:
    """Return the name of this torsion about a double bond; empty if it is twisted."""
    return "cis" if abs(angle) < 60 else "trans" if abs(angle) > 120 else ""


def _sugar_hand(omega: Coordinate, solute: Molecule) -> int:
    """Return 1 for a D sugar and −1 for an L sugar, in which gg and gt lie at the opposite signs of O5-C5-C6-O6."""
    atoms = solute.places(omega.atoms)
    oxygen, fifth, sixth, outer = atoms if frozenset(atoms[:2].tolist()) in solute.ring_bonds else atoms[::-1]
    fourth = next(atom for atom in solute.neighbors[fifth] if solute.heavy[atom] and atom not in (oxygen, sixth))
    torsions = geometry.torsion(solute.positions[[[oxygen, fifth, sixth, outer], [fourth, fifth, sixth, outer]]])
    return 1 if np.sin(torsions[1] - torsions[0]) > 0 else -1
