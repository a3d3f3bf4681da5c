"""Elements from whatever evidence there is: stated elements, names, types, masses and distances."""

import re
from functools import lru_cache
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup
from MDAnalysis.core.selection import NucleicSelection, ProteinSelection
from rdkit import Chem

from ..._arrays import BoolArray, FloatArray
from .attributes import names, stated_masses, texts

UNKNOWN = "X"
_TABLE = Chem.GetPeriodicTable()
#: Up to lawrencium. The symbols of later elements are far likelier to be atom names, such as SG and NH.
ATOMIC_NUMBERS = {_TABLE.GetElementSymbol(number): number for number in range(1, 104)}
#: Covalent radii in Å. An unknown atom is taken as carbon-sized.
RADII = {UNKNOWN: _TABLE.GetRcovalent("C")} | {symbol: _TABLE.GetRcovalent(symbol) for symbol in ATOMIC_NUMBERS}
#: Atoms that are never guessed to be bonded.
IONS = ("Li", "Na", "K", "Rb", "Cs", "Mg", "Ca", "Sr", "Ba", "He", "Ne", "Ar", "Kr")
NONMETALS = (UNKNOWN, "H", "B", "C", "N", "O", "F", "P", "S", "I", "Cl", "Br", "Si", "Se", "As", "Te")
_ORGANIC = ("H", "C", "N", "O", "S", "P", "F", "Cl", "Br")
_MASSES = {symbol: _TABLE.GetAtomicWeight(symbol) for symbol in ATOMIC_NUMBERS}
#: Each element by its mass; and by the masses that it has as a united atom, with its hydrogens.
_BY_MASS = [(mass, symbol) for symbol, mass in _MASSES.items() if mass > 11.5] + [
    (_MASSES[symbol] + count * _MASSES["H"], symbol)
    for symbol, most in {"C": 4, "N": 3, "O": 1, "S": 1}.items()
    for count in range(1, most + 1)
]
_ALONE, _IN_POLYMER, _IN_MOLECULE = range(3)  # what an atom's residue is
_POLYMER_RESNAMES = sorted({*ProteinSelection.prot_res, *NucleicSelection.nucl_res})
_MAX_HYDROGEN_MASS = 4.6  # deuterium, tritium and repartitioned masses
_VIRTUAL_NAME = re.compile(r"(LP|EP|DUM)\w*|MW\d*|VS\d*|DM\d+|M")
_DUMMY_MASS_NAME = re.compile(r"M[CN][A-Z]\d+|M[CN]H?3?[12]")  # GROMACS's stand-ins for CH3 and NH3


def is_virtual(atoms: AtomGroup) -> BoolArray:
    """Mark lone pairs, charge sites, Drude particles and dummy masses. Massless hydrogens still count as atoms."""
    labels, which = np.unique(np.char.upper(names(atoms)), return_inverse=True)
    masses = stated_masses(atoms)

    def named(pattern: re.Pattern[str]) -> BoolArray:
        return np.array([bool(pattern.fullmatch(label)) for label in labels], dtype=bool)[which]

    hydrogen = named(re.compile(r"\d*H.*")) | (texts(atoms, "elements") == "H")
    # Relative to the heaviest atom, since masses may be in reduced units. A Drude particle has about 0.4 u.
    weightless = masses < min(0.5, 0.04 * _largest_mass(atoms))
    # MDAnalysis gives no mass to an element that is not in its table.
    weightless &= ~np.isin(texts(atoms, "elements"), [symbol for symbol in ATOMIC_NUMBERS if symbol not in _ORGANIC])
    dummy = named(_DUMMY_MASS_NAME) & (masses < 9)
    # Beside dummy masses, the carbon or nitrogen that they stand for is massless too, and yet an atom.
    carried = named(re.compile(r"[CN].*")) & np.isin(atoms.resindices, atoms.resindices[dummy])
    unweighed = named(_VIRTUAL_NAME) | _is_drude(atoms)
    return np.where(np.isnan(masses), unweighed, weightless & ~hydrogen & ~carried) | dummy | _is_go_site(atoms)


def _is_go_site(atoms: AtomGroup) -> BoolArray:
    """Mark the sites named CA that Martini's Gō model puts on each BB bead."""
    sites = (names(atoms) == "CA") & is_polymer_name(texts(atoms, "resnames"))
    if not sites.any():
        return sites
    everywhere = names(atoms.universe.atoms)
    return sites & bool(np.sum(everywhere == "BB") >= sites.sum() and "N" not in everywhere and not sites.all())


def infer_elements(atoms: AtomGroup, nearest: FloatArray, hydrogen_like: BoolArray) -> Any:
    """Return an element symbol for each atom, or ``UNKNOWN``.

    ``nearest`` is the distance to the closest other atom, or NaN if lengths are not to be trusted.
    ``hydrogen_like`` marks the atoms that sit where only a hydrogen could.
    """
    # With nothing as heavy as a real heavy atom, the masses are in reduced units.
    masses = stated_masses(atoms) if _largest_mass(atoms) > _MAX_HYDROGEN_MASS else np.full(len(atoms), np.nan)
    if np.isnan(masses).all() and (numbered := _from_atomic_numbers(names(atoms), nearest, hydrogen_like)):
        return np.array(numbered)

    repartitioned = np.any(masses[hydrogen_like] > 2.1)
    united = np.isin(np.round(masses), [13, 15]).any()
    labels = zip(*(texts(atoms, name).tolist() for name in ("elements", "names", "types")), strict=True)
    elements = []
    sizes = np.bincount(atoms.universe.atoms.resindices)[atoms.resindices]
    places = np.select(
        [sizes == 1, is_polymer_name(texts(atoms, "resnames"))], [_ALONE, _IN_POLYMER], _IN_MOLECULE
    ).tolist()
    for own_labels, mass, gap, terminal, place in zip(
        labels, masses.tolist(), nearest.tolist(), hydrogen_like, places, strict=True
    ):
        element = next(filter(None, (_from_label(label, mass, gap, place) for label in own_labels)), "")
        # Beads may weigh 1, and only a hydrogen 1.008.
        if not element and (terminal or abs(mass - _MASSES["H"]) < 0.002) and not mass >= _MAX_HYDROGEN_MASS:
            element = "H"
        # A mass says nothing if part of it was moved to a hydrogen, or if rounding hides whether 14 is N or CH2.
        shifted = repartitioned and gap < 1.2
        rounded = united and mass in (14, 16) and not gap < 1.2
        elements.append(element or (UNKNOWN if shifted or rounded else _from_mass(mass)))
    return np.array(elements)


def is_organic(atoms: AtomGroup) -> bool:
    """Return whether the labels alone read as those of an organic molecule's atoms, and not as those of beads."""
    atoms = atoms[np.random.default_rng(0).permutation(len(atoms))[:1000]]
    elements = infer_elements(atoms, np.full(len(atoms), np.nan), np.zeros(len(atoms), dtype=bool))
    return bool(np.isin(elements, _ORGANIC).mean() > 0.9 and "C" in elements and np.isin(elements, list("HNO")).any())


def element_masses(elements: Any) -> FloatArray:
    """Return the masses in u, with 1 where the element is unknown."""
    return np.array([_MASSES.get(symbol, 1.0) for symbol in elements])


def _largest_mass(atoms: AtomGroup) -> float:
    return float(np.nan_to_num(getattr(atoms.universe.atoms, "masses", 0)).max())


def _is_drude(atoms: AtomGroup) -> BoolArray:
    """Mark Drude particles, which are named D and the name of a heavy atom of their residue."""
    labels = names(atoms)
    drude = np.char.startswith(labels, "D")
    for k in np.flatnonzero(drude):
        parent_name = labels[k][1:]
        drude[k] = parent_name[:1] not in ("", "H") and parent_name in names(atoms[k].residue.atoms)
    return drude


def _from_atomic_numbers(labels: Any, nearest: FloatArray, hydrogen_like: BoolArray) -> list[str]:
    """Return the elements, if the labels are atomic numbers and not types that were counted from 1."""
    if not all(label.isdecimal() for label in labels) or not np.isfinite(nearest).any():
        return []
    numbers = labels.astype(int)
    heavy = numbers[numbers != 1]
    if 6 not in heavy or heavy.min() < 5 or heavy.max() > len(ATOMIC_NUMBERS) or np.nanmedian(nearest) > 1.7:
        return []
    if np.mean(hydrogen_like == (numbers == 1)) < 0.9:
        return []
    return [_TABLE.GetElementSymbol(number) for number in numbers.tolist()]


def _from_label(label: str, mass: float, nearest: float, place: int) -> str:
    """Tell whether a name such as ``CA`` or ``CL1`` is a carbon, by the atom's mass, residue and surroundings."""
    if not (both := _first_letters(label)):
        return ""
    first = both[0] if both[0] in NONMETALS and both[0] != UNKNOWN else ""
    if both in ATOMIC_NUMBERS and both != first and not (first and place == _IN_POLYMER and both != "Se"):
        # Helium is bonded to nothing, so an HE that weighs 4 is a hydrogen with repartitioned mass.
        if abs(mass - _MASSES[both]) < 1 and (both != "He" or place == _ALONE or nearest > 1.5):
            return both
        is_symbol = label == both and nearest > min(RADII[both], 1.6)
        if np.isnan(mass) and (is_symbol or nearest > _room_needed(both, first)):
            return both
    # Repartitioning and united atoms shift a mass by a few hydrogens, and no more.
    if first and (mass > _MASSES[first] + _MAX_HYDROGEN_MASS or 0.5 < mass < _MASSES[first] - 10):
        return ""
    return first


@lru_cache(maxsize=4096)
def _first_letters(label: str) -> str:
    """Return the first one or two letters of a label, written as an element's symbol."""
    letters = re.match(r"\d*([A-Za-z]{1,2})", label)
    return letters[1].capitalize() if letters and not label.lower().startswith("opls") else ""


def _room_needed(element: str, rival: str) -> float:
    """Return how far off an atom's nearest neighbour must be for it to be ``element`` and not the smaller ``rival``."""
    if not rival:
        return RADII[element]
    too_far_for_rival = 1.95 if rival == "H" else min(RADII[rival] + 0.95, 1.95)
    if element in NONMETALS:
        return min(RADII[element] + 0.6, too_far_for_rival)
    # A carbon's bond to sulfur is long, and yet far shorter than any of a large metal.
    return max(too_far_for_rival, 0.85 * (RADII[element] + RADII["O"]))


def _from_mass(mass: float) -> str:
    if np.isnan(mass):
        return UNKNOWN
    closest, element = min(_BY_MASS, key=lambda entry: abs(entry[0] - mass))
    return element if abs(closest - mass) < 0.1 else UNKNOWN


def is_labelled(atoms: AtomGroup) -> BoolArray:
    """Return whether each atom's name starts with the symbol of a common element."""
    return np.isin(np.char.lstrip(names(atoms), "0123456789").astype("U1"), _ORGANIC)


def is_polymer_name(resnames: Any) -> BoolArray:
    """Mark the names of amino acids, nucleotides and their caps."""
    return np.isin(resnames, _POLYMER_RESNAMES)


def are_named_for(atoms: AtomGroup, elements: Any) -> bool:
    """Return whether most names are their elements' symbols with at most a number, as in an inorganic compound."""
    stems = np.char.upper(np.char.strip(names(atoms), "0123456789_"))
    return bool(np.mean((stems == np.char.upper(elements)) | (stems == "")) > 0.5)
