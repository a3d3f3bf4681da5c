"""Elements from whatever evidence there is: stated elements, names, types, masses and distances."""

import re
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup
from MDAnalysis.guesser import tables

from .._arrays import BoolArray, FloatArray, IntArray
from .attributes import names, stated_masses, texts

UNKNOWN = "X"
# fmt: off
#: Covalent radii in Å, after Cordero et al., Dalton Trans. 2832 (2008). An unknown atom is taken as carbon-sized.
RADII = {
    UNKNOWN: 0.76, "H": 0.31, "B": 0.84, "C": 0.76, "N": 0.71, "O": 0.66, "F": 0.57, "P": 1.07, "S": 1.05,
    "I": 1.39, "Cl": 1.02, "Br": 1.20, "Si": 1.11, "Se": 1.20, "As": 1.19, "Ge": 1.20, "Te": 1.38,
    "Sn": 1.39, "Al": 1.21, "Li": 1.28, "Na": 1.66, "K": 2.03, "Rb": 2.20, "Cs": 2.44, "Mg": 1.41,
    "Ca": 1.76, "Ti": 1.60, "Cr": 1.39, "Mn": 1.39, "Fe": 1.32, "Co": 1.26, "Ni": 1.24, "Cu": 1.32,
    "Zn": 1.22, "Mo": 1.54, "Ru": 1.46, "Rh": 1.42, "Pd": 1.39, "Ag": 1.45, "Cd": 1.44, "Ir": 1.41,
    "Pt": 1.36, "Au": 1.36, "Hg": 1.32,
}
#: Atoms that are never guessed to be bonded.
IONS = ("Li", "Na", "K", "Rb", "Cs", "Mg", "Ca")
NONMETALS = (UNKNOWN, "H", "B", "C", "N", "O", "F", "P", "S", "I", "Cl", "Br", "Si", "Se", "As", "Te")
# fmt: on
_MASSES = {
    symbol: tables.masses.get(symbol, tables.masses.get(symbol.upper())) for symbol in RADII if symbol != UNKNOWN
}
_MAX_HYDROGEN_MASS = 4.6  # deuterium, tritium and repartitioned masses
_VIRTUAL_NAME = re.compile(r"(LP|EP|DUM)\w*|MW\d*|VS\d*|M")
_DUMMY_MASS_NAME = re.compile(r"M[CN][A-Z]\d+|M[CN]H?3?[12]")  # GROMACS's stand-ins for CH3 and NH3


def is_virtual(atoms: AtomGroup) -> BoolArray:
    """Lone pairs, charge sites, Drude particles and dummy masses. Massless hydrogens still count as atoms."""
    labels, which = np.unique(np.char.upper(names(atoms)), return_inverse=True)
    masses = stated_masses(atoms)

    def named(pattern: re.Pattern[str]) -> BoolArray:
        return np.array([bool(pattern.fullmatch(label)) for label in labels], dtype=bool)[which]

    hydrogen = named(re.compile(r"\d*H.*")) | (texts(atoms, "elements") == "H")
    # Relative to the heaviest atom, since masses may be in reduced units. A Drude particle has about 0.4 u.
    weightless = masses < min(0.5, 0.04 * _largest_mass(atoms))
    dummy = named(_DUMMY_MASS_NAME) & (masses < 9)
    # Beside dummy masses, the carbon or nitrogen that they stand for is massless too, and yet an atom.
    carried = named(re.compile(r"[CN].*")) & np.isin(atoms.resindices, atoms.resindices[dummy])
    return np.where(np.isnan(masses), named(_VIRTUAL_NAME), weightless & ~hydrogen & ~carried) | dummy


def infer_elements(atoms: AtomGroup, nearest: FloatArray, crowd: IntArray) -> Any:
    """An element symbol for each atom, or ``UNKNOWN``.

    ``nearest`` is the distance to the closest other atom, or NaN if lengths are not to be trusted.
    ``crowd`` counts the atoms that are bonded to it, or close enough to be.
    """
    # With nothing as heavy as a real heavy atom, the masses are in reduced units.
    masses = stated_masses(atoms) if _largest_mass(atoms) > _MAX_HYDROGEN_MASS else np.full(len(atoms), np.nan)
    evidence = zip(
        texts(atoms, "elements"), texts(atoms, "names"), texts(atoms, "types"), masses, nearest, crowd,
        strict=True,
    )  # fmt: skip
    return np.array(
        [
            _from_label(stated, mass, gap)
            or _from_label(name, mass, gap)
            or _from_label(kind, mass, gap)
            or _from_mass_and_place(mass, gap, count)
            for stated, name, kind, mass, gap, count in evidence
        ]
    )


def element_masses(elements: Any) -> FloatArray:
    """In u; 1 where the element is unknown."""
    return np.array([_MASSES.get(symbol, 1.0) for symbol in elements])


def _largest_mass(atoms: AtomGroup) -> float:
    return float(np.nan_to_num(getattr(atoms.universe.atoms, "masses", 0)).max())


def _from_label(label: str, mass: float, nearest: float) -> str:
    """Read ``CA`` as carbon or calcium, ``CL1`` as carbon or chlorine, by the mass or the room around it."""
    letters = re.match(r"\d*([A-Za-z]{1,2})", label)
    if not letters or label.lower().startswith("opls"):
        return ""
    both = letters[1].capitalize()
    first = both[0] if both[0] in RADII and both[0] != UNKNOWN else ""
    if len(both) == 2 and both in RADII:
        if np.isnan(mass):
            if not first or nearest > min(RADII[both] + 0.6, 1.95):
                return both
        elif abs(mass - _MASSES[both]) < 1:
            return both
    # Repartitioning and united atoms shift a mass by a few hydrogens, and no more.
    if first and (mass > _MASSES[first] + _MAX_HYDROGEN_MASS or 0.5 < mass < _MASSES[first] - 10):
        return ""
    return first


def _from_mass_and_place(mass: float, nearest: float, crowd: int) -> str:
    if np.isnan(mass):
        return "H" if nearest < 1.135 and crowd == 1 else UNKNOWN
    if mass < _MAX_HYDROGEN_MASS and crowd <= 1:
        return "H"
    # Among the light elements these shifts make the mass ambiguous, and their sizes are alike.
    closest = min(_MASSES, key=lambda symbol: abs(_MASSES[symbol] - mass))
    return closest if abs(_MASSES[closest] - mass) < 0.1 and mass > 11.5 else UNKNOWN
