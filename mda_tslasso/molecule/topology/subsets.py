"""Which atoms of a whole system's topology a trajectory with fewer atoms holds."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from MDAnalysis import AtomGroup, Universe
from MDAnalysis.lib.distances import calc_bonds

from ..._arrays import FloatArray
from ..._text import joined
from ...errors import InputError
from .. import graph
from .attributes import names, stated_bonds, texts
from .polymers import is_polymer_residue, trace_atoms
from .selection import ENVIRONMENT, is_solvent

#: Bonded atoms are within 2.2 Å of each other, and neighbouring residues within 8 Å.
_LONGEST_BOND, _LONGEST_STEP = 2.2, 8.0
#: A selection fits if this share of its bonds have such lengths. A few may be constraints, or cross a gap.
_LEAST_FITTING_FRACTION = 0.95


def fitting_subset(system: Universe, positions: FloatArray, box: Any) -> tuple[str, AtomGroup] | None:
    """Return the one usual selection that has as many atoms as ``positions`` and fits them, with its name."""
    fitting: dict[bytes, tuple[str, AtomGroup]] = {}
    for name, atoms in _usual_selections(system.atoms, len(positions)):
        if len(atoms) == len(positions) and _fits(atoms, positions, box):
            fitting.setdefault(atoms.indices.tobytes(), (name, atoms))
    if len(fitting) > 1:
        raise InputError(
            f"The trajectory has {len(positions):,} of the topology's atoms, and several selections fit those: "
            f"{joined([name for name, _ in fitting.values()], 6)}. Give a topology of just the right ones."
        )
    return next(iter(fitting.values()), None)


def _usual_selections(atoms: AtomGroup, n_wanted: int) -> Iterator[tuple[str, AtomGroup]]:
    labels, resnames = names(atoms), texts(atoms, "resnames")
    is_polymer, solvent = is_polymer_residue(atoms), is_solvent(atoms)
    is_water = solvent & (np.bincount(atoms.resindices)[atoms.resindices] > 1)
    is_protein = is_polymer & np.isin(atoms.resindices, atoms.resindices[labels == "CA"])
    groups = {
        "the biopolymer": is_polymer,
        "the protein": is_protein,
        "the nucleic acid": is_polymer & ~is_protein,
        "all but water and ions": ~solvent,
        "all but water": ~is_water,
        "all but water, ions and lipids": ~solvent & ~np.isin(resnames, ENVIRONMENT),
        "the backbone": is_protein & np.isin(labels, ("N", "CA", "C")),
        "the backbone with its oxygens": is_protein & np.isin(labels, ("N", "CA", "C", "O", "O1", "O2", "OC1", "OC2")),
        "the Cα atoms": is_protein & (labels == "CA"),
    }
    for resname in np.unique(resnames[~is_polymer & ~solvent]):
        groups[f"the residues {resname}"] = resnames == resname
        groups[f"the biopolymer with {resname}"] = is_polymer | (resnames == resname)
    segids = texts(atoms, "segids")
    groups |= {f"the segment {segid}": segids == segid for segid in np.unique(segids)[:100]}
    if atoms.resindices[n_wanted - 1] != atoms.resindices[n_wanted]:
        groups["the first residues of the topology"] = np.arange(len(atoms)) < n_wanted
    is_heavy = ~np.char.startswith(np.char.lstrip(labels, "0123456789"), "H")
    for name, is_in in groups.items():
        yield name, atoms[is_in]
        yield f"{name}, without hydrogens", atoms[is_in & is_heavy]


def _fits(atoms: AtomGroup, positions: FloatArray, box: Any) -> bool:
    """Return whether positions belong to these atoms, by the lengths of the topology's bonds.

    If the topology has no bonds, its residues must be compact and follow one another.
    """
    pairs, limit = graph.within(stated_bonds(atoms), atoms.indices), _LONGEST_BOND
    if len(pairs) < len(atoms) / 2:
        trace = np.flatnonzero(trace_atoms(atoms))
        in_residue = np.flatnonzero(np.diff(atoms.resindices) == 0)
        pairs = np.vstack([np.column_stack([trace[:-1], trace[1:]]), np.column_stack([in_residue, in_residue + 1])])
        limit = _LONGEST_STEP
    lengths = calc_bonds(positions[pairs[:, 0]], positions[pairs[:, 1]], box if box is not None and box[0] else None)
    return bool(len(pairs) and np.mean(lengths < limit) >= _LEAST_FITTING_FRACTION)
