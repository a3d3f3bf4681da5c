"""What a topology says about its atoms, with stand-ins for what it leaves out."""

from collections import Counter
from pathlib import PurePath
from string import ascii_uppercase
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup, Universe
from MDAnalysis.guesser import tables

from ..._arrays import FloatArray, IntArray

_LAMMPS_SUFFIXES = (".data", ".lmp", ".dump", ".lammpsdump", ".lammpstrj")
#: Attributes that all the atoms of a residue share.
_OF_RESIDUES = ("resnames", "resids", "icodes", "segids")


def texts(atoms: AtomGroup, attribute: str) -> Any:
    """Return a per-atom attribute as an array of strings, empty where the topology has none."""
    if not hasattr(atoms, attribute):
        return np.full(len(atoms), "")
    if attribute in _OF_RESIDUES:
        return _cleaned(getattr(atoms.residues, attribute))[np.searchsorted(atoms.residues.ix, atoms.resindices)]
    return _cleaned(getattr(atoms, attribute))


def _cleaned(array: Any) -> Any:
    values = array.tolist()
    distinct = {value: place for place, value in enumerate(dict.fromkeys(values))}
    found = np.char.strip(np.array(list(distinct), dtype=str))
    codes = found.view(np.uint32)
    # Names end up in files and terminals, where a line break or an escape would be acted on.
    is_control = ((codes > 0) & (codes < 32)) | ((codes >= 127) & (codes < 160))
    codes[is_control | (codes == 0x2028) | (codes == 0x2029)] = ord("_")
    return found[np.fromiter(map(distinct.__getitem__, values), np.intp, len(values))]


def names(atoms: AtomGroup) -> Any:
    """Return the atoms' names, or failing that their elements or types."""
    found = texts(atoms, "names")
    for fallback in ("elements", "types"):
        if (found == "").any():
            found = np.where(found == "", texts(atoms, fallback), found)
    return found


def resids(atoms: AtomGroup) -> IntArray:
    return np.asarray(atoms.resids if hasattr(atoms, "resids") else atoms.resindices + 1, dtype=int)


def stated_masses(atoms: AtomGroup) -> FloatArray:
    """Return the masses that the topology file gives, or NaN.

    MDAnalysis fills in missing masses from the atom types, which it guesses from the names, and does not
    mark them as guessed. Masses that are all just that, or all equal, are no evidence about elements.
    """
    everything = atoms.universe.atoms
    unknown = np.full(len(atoms), np.nan)
    if not hasattr(everything, "masses") or np.ptp(np.nan_to_num(everything.masses)) == 0:
        return unknown
    for attribute in ("types", "elements"):
        labels, which = np.unique(texts(everything, attribute), return_inverse=True)
        looked_up = np.array([tables.masses.get(label, tables.masses.get(label.upper(), 0)) for label in labels])
        if np.array_equal(looked_up[which], np.nan_to_num(everything.masses)):
            return unknown
    return np.asarray(atoms.masses, dtype=float)


def stated_bonds(atoms: AtomGroup) -> IntArray:
    """Return the topology's bonds in the whole Universe, shape ``(n, 2)``, as Universe indices."""
    everything = atoms.universe.atoms
    if not hasattr(everything, "bonds"):
        return np.empty((0, 2), dtype=int)
    return np.array(atoms.universe._topology.bonds.values, dtype=int).reshape(-1, 2)


def describe(atoms: AtomGroup, index: int) -> str:
    """Name the Universe's atom ``index`` for a message, as in ``atom 7 (CA ALA2)``."""
    atom = atoms.universe.atoms[[index]]
    resname = texts(atom, "resnames")[0]
    details = f"{names(atom)[0]} {resname}{resids(atom)[0] if resname else ''}".strip()
    return f"atom {index} ({details})" if details else f"atom {index}"


def selection_string(atoms: AtomGroup) -> str:
    """Return a short MDAnalysis selection that gives exactly these atoms."""
    resnames, numbers = np.unique(texts(atoms, "resnames")), resids(atoms)
    low, high = numbers.min(), numbers.max()
    tries = [f"resname {' '.join(resnames)}"] if len(resnames) <= 4 and all(map(str.isalnum, resnames)) else []
    if hasattr(atoms, "resids") and low >= 0:
        tries.append(f"resid {low}" if low == high else f"resid {low}:{high}")
    for text in tries:
        if np.array_equal(atoms.universe.select_atoms(text).indices, atoms.indices):
            return text
    return f"index {_ranges(atoms.indices)}"


def residue_labels(atoms: AtomGroup) -> Any:
    """Return the label of each atom's residue, such as ``ALA52A``, which no other residue of ``atoms`` has.

    It is empty if the residue has no name.
    """
    resindices, firsts, which = np.unique(atoms.resindices, return_index=True, return_inverse=True)
    heads = atoms[firsts]
    numbers = np.char.add(resids(heads).astype(str), texts(heads, "icodes"))
    labels = [residue_label(name, number) for name, number in zip(texts(heads, "resnames"), numbers, strict=True)]
    for attribute in ("segids", "chainIDs"):
        chains = texts(heads, attribute)
        if len(set(chains)) > 1 and (attribute == "segids" or len(set(labels)) < len(labels)):
            labels = [f"{chain}:{label}" if label else "" for chain, label in zip(chains, labels, strict=True)]
    # A file with no chains, such as a GRO, shows them by starting to count again.
    restarts = np.cumsum(np.diff(resids(heads), prepend=resids(heads)[:1]) < 0)
    if len(set(labels)) < len(labels) and restarts[-1] > 0:
        labels = [f"{_letters(k)}:{label}" if label else "" for k, label in zip(restarts, labels, strict=True)]
    uses = Counter(labels)
    labels = [
        f"{label}[{k}]" if label and uses[label] > 1 else label for label, k in zip(labels, resindices, strict=True)
    ]
    return np.array(labels)[which]


def _letters(number: int) -> str:
    """Name a chain by its number from zero: A to Z, then AA, AB and so on."""
    return (_letters(number // 26 - 1) if number >= 26 else "") + ascii_uppercase[number % 26]


def residue_label(resname: str, number: object) -> str:
    """Join a residue's name and number, as in ``ALA52``; or as in ``DA5(1)``, if the name ends in a digit."""
    if not resname:
        return ""
    return f"{resname}({number})" if resname[-1].isdigit() else f"{resname}{number}"


def engine_numbers(universe: Universe) -> IntArray:
    """Return the MD engine's number for each atom: its ID in LAMMPS, and elsewhere its place, counted from 1."""
    atoms = universe.atoms
    from_lammps = (
        not hasattr(atoms, "names")
        or PurePath(str(universe.filename)).suffix.lower() in _LAMMPS_SUFFIXES
        or type(universe.trajectory).__module__.endswith(".LAMMPS")
    )
    if from_lammps and hasattr(atoms, "ids") and len(np.unique(atoms.ids)) == len(atoms) and atoms.ids.min() > 0:
        return np.asarray(atoms.ids, dtype=int)
    return np.arange(len(atoms)) + 1


def residue_selection(universe: Universe | None, indices: IntArray) -> str:
    """Return a selection of the residues of these atoms: by number if that gives no others, and else by index."""
    if universe is not None and hasattr(universe.atoms, "resids") and not any(getattr(universe.residues, "icodes", ())):
        residues = universe.residues
        is_selected = np.isin(residues.resindices, universe.atoms[indices].resindices)
        numbers = np.unique(residues.resids[is_selected])
        segids = set(residues.segids[is_selected] if hasattr(residues, "segids") else ())
        matching, text = np.isin(residues.resids, numbers), f"resid {_ranges(numbers)}"
        if (matching != is_selected).any() and all(map(str.isalnum, segids)) and segids:
            matching &= np.isin(residues.segids, list(segids))
            text = f"segid {' '.join(sorted(segids))} and {text}"
        if (matching == is_selected).all() and numbers[0] >= 0 and _fills_residues(universe, indices):
            return text
    return index_selection(indices)


def atom_selection(universe: Universe, indices: Any) -> str:
    """Return a selection of just these atoms: by name and residue if that gives no others, and else by index."""
    indices = np.unique(indices)
    atoms = universe.atoms[indices]
    if (
        len(indices) > 1
        and hasattr(atoms, "names")
        and (residues := residue_selection(universe, indices))[:5] != "index"
    ):
        around, own_names = atoms.residues.atoms, sorted(set(atoms.names))
        if len(around) == len(atoms):
            return residues
        is_plain = len(own_names) <= 4 and all(name.replace("'", "").isalnum() for name in own_names)
        if is_plain and np.isin(around.names, own_names).sum() == len(atoms):
            return f"name {' '.join(own_names)} and {residues}"
        if np.array_equal(around.select_atoms("not name H*").indices, indices):
            return f"{residues} and not name H*"
    return index_selection(indices)


def index_selection(indices: Any) -> str:
    """Return the selection string for just these atoms of the Universe, such as ``index 0:8 12``."""
    return f"index {_ranges(np.unique(indices))}"


def _fills_residues(universe: Universe, indices: IntArray) -> bool:
    """Return False if one residue holds several molecules, as in a file that names none."""
    return len(universe.residues) > 1 or len(indices) == len(universe.atoms)


def _ranges(numbers: IntArray) -> str:
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return " ".join(f"{run[0]}:{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
