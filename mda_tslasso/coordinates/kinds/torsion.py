"""The dihedral of a chain of four atoms or centres, with the names that chemists give it and its states."""

from typing import Any

import numpy as np

from ..._arrays import FloatArray
from ...molecule.molecule import Molecule
from ...molecule.naming.conventions import GLYCAN, NUCLEOTIDE, PEPTIDE
from ...molecule.naming.names import Labeller
from ..coordinate import Coordinate, choice_key
from .base import names_by_range
from .improper import Improper

_ROTAMERS = {-150: "trans", -100: "skew−", -30: "gauche−", 30: "cis", 100: "gauche+", 150: "skew+", 181: "trans"}
_STAGGERED = {"trans": 180, "gauche+": 60, "gauche−": -60}
_SPECIAL = {
    (GLYCAN, "ω"): {-120: "tg", 0: "gg", 120: "gt", 181: "tg"},
    (NUCLEOTIDE, "χ"): {-30: "anti", 110: "syn", 181: "anti"},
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
        ranges = _SPECIAL.get((coordinate.group, coordinate.name), _ROTAMERS) if coordinate.symmetry == 1 else {}
        names = names_by_range(centers, ranges)
        if ranges is _ROTAMERS and names:
            return ["/".join([name, *_other_wells(own, names)]) for name, own in zip(names, members, strict=True)]
        return names or super().state_names(coordinate, centers, members, solute)

    def family(self, coordinate: Coordinate) -> object:
        return choice_key(coordinate)


def _other_wells(values: FloatArray, taken: list[str]) -> list[str]:
    """The staggered wells that a state takes in besides its own, because no dip sets them apart."""
    if not set(taken) <= set(_STAGGERED) or not len(values):
        return []
    shares = {name: np.mean(np.abs((values - center + 180) % 360 - 180) < 30) for name, center in _STAGGERED.items()}
    return [name for name, share in shares.items() if name not in taken and share > 0.2]
