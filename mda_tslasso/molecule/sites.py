"""The atoms that can interact: donors, acceptors, charged groups, aromatic rings and metals.

A small molecule's charges come from its bond graph if it has its hydrogens. All else is told from elements, neighbours
and bond lengths, and from a residue's name where that gives its protonation.
"""

from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from .charges import charged_atoms
from .composition import residue_numbers
from .molecule import Molecule
from .topology.elements import NONMETALS

#: Å. A bond from carbon is single past these: to oxygen, as in a hydroxyl; and to nitrogen, as in an amine.
_SINGLE_TO_OXYGEN, _SINGLE_TO_NITROGEN = 1.31, 1.425
#: Å. No bond of an aromatic ring is longer on average, unless it is to sulfur.
_AROMATIC = 1.47
#: The names that force fields give to residues that are not in their usual protonation state.
_NEUTRAL = ("ASH", "ASPP", "ASPH", "GLH", "GLUP", "GLUH", "LYN", "LSN", "LYSN", "ARN", "ARGN")
_CHARGED_HISTIDINE = ("HIP", "HSP", "HISH", "HISP", "HIS2")


class Sites(NamedTuple):
    """All are places in the molecule."""

    #: (k, 4): two heavy neighbours (one twice, if it has no more), the donor, and a hydrogen (the donor, if none).
    donors: IntArray
    acceptors: IntArray
    cations: IntArray  #: such as the nitrogens of ammonium and guanidinium groups
    anions: IntArray  #: such as the oxygens of carboxylates and phosphates
    rings: IntArray  #: (k, 6); a ring of five has its first atom again in the sixth place
    metals: IntArray
    halogens: IntArray  #: (k, 2) the atom that bears each chlorine, bromine or iodine, and that


def find_sites(molecule: Molecule, frames: FloatArray) -> Sites:
    """Find the donors, acceptors, charges, aromatic rings, metals and halogens.

    ``frames`` are some whole frames, over which the bond lengths are averaged.
    """
    groups = _Groups(molecule, frames)
    polar = np.flatnonzero(np.isin(molecule.elements, ("N", "O"))).tolist()
    cations, anions = set(filter(groups.is_cation, polar)), list(filter(groups.is_anion, polar))
    positive, negative, judged = (set(atoms.tolist()) for atoms in charged_atoms(molecule))
    cations, anions = (cations - judged) | positive, sorted((set(anions) - judged) | negative)
    halogens = np.flatnonzero(np.isin(molecule.elements, ("Cl", "Br", "I"))).tolist()
    donors = [
        [(groups.heavy[atom] or [atom])[0], (groups.heavy[atom] or [atom])[-1], atom, hydrogen]
        for atom in polar
        if groups.heavy[atom] or groups.hydrogens[atom]
        for hydrogen in groups.hydrogens_of(atom, is_cation=atom in cations)
    ]
    acceptors = [atom for atom in polar if atom not in cations and groups.accepts(atom)]
    rings = [[*ring, ring[0]][:6] for ring in molecule.rings if groups.is_aromatic(ring)]
    return Sites(
        np.array(donors, dtype=int).reshape(-1, 4),
        np.array(acceptors, dtype=int),
        np.array(sorted(cations), dtype=int),
        np.array(anions, dtype=int),
        np.array(rings, dtype=int).reshape(-1, 6),
        np.flatnonzero(~np.isin(molecule.elements, NONMETALS)),
        np.array([[groups.heavy[atom][0], atom] for atom in halogens if groups.heavy[atom]], dtype=int).reshape(-1, 2),
    )


class _Groups:
    """What an atom is, by its surroundings. Where a residue has polar hydrogens, they have the last word."""

    def __init__(self, molecule: Molecule, frames: FloatArray) -> None:
        self.elements = molecule.elements.tolist()
        self.resnames = molecule.resnames.tolist()
        covalent = np.isin(molecule.elements, NONMETALS).tolist()
        self.heavy = [[k for k in near if self.elements[k] != "H" and covalent[k]] for near in molecule.neighbors]
        self.hydrogens = [[k for k in near if self.elements[k] == "H"] for near in molecule.neighbors]
        residues, bonds = residue_numbers(molecule), molecule.bonds
        self.has_hydrogens = np.isin(residues, residues[~molecule.heavy]).tolist()
        bonds = bonds[molecule.heavy[bonds].all(axis=1)]
        some = frames[:: -(-len(frames) // 20)]
        lengths = np.median(np.linalg.norm(some[:, bonds[:, 0]] - some[:, bonds[:, 1]], axis=2), axis=0)
        self._lengths = dict(zip(map(tuple, np.sort(bonds).tolist()), lengths.tolist(), strict=True))
        self.in_ring = {atom: len(ring) for ring in molecule.rings for atom in ring}

    def length(self, a: int, b: int) -> float:
        return self._lengths[min(a, b), max(a, b)]

    def terminal(self, center: int, element: str) -> list[int]:
        """Return the neighbours of an atom that are of this element and have no other heavy neighbour."""
        return [k for k in self.heavy[center] if self.elements[k] == element and len(self.heavy[k]) == 1]

    def is_cation(self, atom: int) -> bool:
        near = self.heavy[atom]
        if self.elements[atom] != "N" or not near or self._is_named_neutral(atom):
            return False
        if not self.has_hydrogens[atom] and self.resnames[atom] in _CHARGED_HISTIDINE and atom in self.in_ring:
            return True
        for carbon in (k for k in near if self.elements[k] == "C"):
            nitrogens = [k for k in self.heavy[carbon] if self.elements[k] == "N"]
            if len(nitrogens) < 2:
                continue
            n_hydrogens = sum(len(self.hydrogens[k]) for k in nitrogens)
            is_urea = any(self.elements[k] in ("O", "S") for k in self.heavy[carbon])
            if len(self.terminal(carbon, "N")) == 2 and not is_urea:
                return n_hydrogens > len(nitrogens) + 1 or not self.has_hydrogens[atom]
            if len(nitrogens) == n_hydrogens == len(self.heavy[carbon]) == 2 and self.in_ring.get(carbon) == 5:
                return True  # an imidazolium
        if self.has_hydrogens[atom]:
            return len(near) + len(self.hydrogens[atom]) == 4
        return all(self.elements[k] == "C" and self.length(atom, k) > _SINGLE_TO_NITROGEN for k in near)

    def is_anion(self, atom: int) -> bool:
        if self.elements[atom] != "O" or len(self.heavy[atom]) != 1 or self.hydrogens[atom]:
            return False
        if self._is_named_neutral(atom):
            return False
        center = self.heavy[atom][0]
        n_bare = sum(not self.hydrogens[k] for k in self.terminal(center, "O"))
        return n_bare >= {"C": 2, "P": 2, "S": 3}.get(self.elements[center], 5)

    def _is_named_neutral(self, atom: int) -> bool:
        return not self.has_hydrogens[atom] and self.resnames[atom] in _NEUTRAL

    def hydrogens_of(self, atom: int, *, is_cation: bool) -> list[int]:
        """Return the hydrogens that an atom can donate; or the atom itself, if the model lacks its hydrogen."""
        near = self.heavy[atom]
        if self.has_hydrogens[atom]:
            return self.hydrogens[atom]
        if self.elements[atom] == "O":
            is_hydroxyl = len(near) == 1 and self.elements[near[0]] == "C" and not self.is_anion(atom)
            return [atom] if is_hydroxyl and self.length(atom, near[0]) > _SINGLE_TO_OXYGEN else []
        return [atom] if len(near) < 3 or (is_cation and len(near) == 3) else []

    def accepts(self, atom: int) -> bool:
        if self.elements[atom] == "O":
            return True
        if self.has_hydrogens[atom]:
            # An amine has a free lone pair, unlike the nitrogen of an amide or an aniline.
            is_amine = all(self.elements[k] == "C" and self._n_bonds(k) == 4 for k in self.heavy[atom])
            return self._n_bonds(atom) < 3 + is_amine
        return len(self.heavy[atom]) == 2 and atom in self.in_ring

    def _n_bonds(self, atom: int) -> int:
        return len(self.heavy[atom]) + len(self.hydrogens[atom])

    def is_aromatic(self, ring: tuple[int, ...]) -> bool:
        if len(ring) not in (5, 6) or not all(self.elements[atom] in ("C", "N", "O", "S") for atom in ring):
            return False
        bonds = [(a, b) for a, b in zip(ring, (*ring[1:], ring[0]), strict=True)]
        return all(self.length(a, b) < _AROMATIC or "S" in (self.elements[a], self.elements[b]) for a, b in bonds)
