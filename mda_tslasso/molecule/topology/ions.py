"""The ions that are bound to a biopolymer, and so are partners and not solvent."""

import numpy as np
from MDAnalysis import AtomGroup
from MDAnalysis.lib.distances import capped_distance

from ...trajectory.boxes import Frames, is_real
from .attributes import names
from .polymers import is_polymer_residue, is_trace, trace_atoms

#: These ions seldom sit on a biopolymer by chance, so one or two bonds make a site. Other ions must be surrounded.
_MULTIVALENT = ("ZN", "MG", "CA", "CAL", "MN", "FE", "CU", "CO", "NI", "CD")
_MONOVALENT = ("NA", "SOD", "K", "POT", "LI", "LIT", "RB", "CS", "CES")
_LEAST_BONDS = {**dict.fromkeys(_MULTIVALENT, 1), **dict.fromkeys(_MONOVALENT, 3)}
#: Atoms hold an ion within 3.1 Å. In a model without those atoms, 3 residues must be within 7 Å.
_COORDINATION_DISTANCE, _TRACE_DISTANCE, _LEAST_RESIDUES = 3.1, 7.0, 3
#: It is bound if the same atoms hold it in this share of the frames that were looked at.
_LEAST_OCCUPANCY = 0.25
_MAX_IONS = 20


def bound_ions(solvent: AtomGroup, solute: AtomGroup, probe: Frames) -> AtomGroup:
    """Return the lone atoms of ``solvent`` that keep a site on the biopolymer.

    If many do, the most firmly held are taken.
    """
    alone = solvent[np.bincount(solvent.universe.atoms.resindices)[solvent.resindices] == 1]
    alone = alone[~is_polymer_residue(alone)]
    least = np.array([_LEAST_BONDS.get(name.upper().strip("+0123456789"), 0) for name in names(alone)], dtype=int)
    ions, least = alone[least > 0], least[least > 0]
    # Modified residues, such as phosphoserine, hold ions too.
    polymer, reach = solute[np.isin(solute.resindices, solute.resindices[trace_atoms(solute)])], _COORDINATION_DISTANCE
    donors = polymer[np.isin(names(polymer).astype("U1"), ("N", "O", "S"))]
    if is_trace(polymer) or "BB" in names(polymer):
        donors, reach, least = polymer, _TRACE_DISTANCE, least * _LEAST_RESIDUES
    if not (len(ions) and len(donors)):
        return ions[:0]
    held = np.zeros((len(ions), len(donors)), np.int8)
    for x, box, has_box in zip(np.nan_to_num(probe.positions), probe.boxes, is_real(probe.boxes), strict=True):
        options = {"box": box if has_box else None, "return_distances": False}
        held[tuple(capped_distance(x[ions.indices], x[donors.indices], reach, **options).T)] += 1
    n_bonds = np.sum(held >= max(2, _LEAST_OCCUPANCY * len(probe.numbers)), axis=1)
    firmest = np.argsort(-n_bonds, kind="stable")
    return ions[np.sort(firmest[(n_bonds >= least)[firmest]][:_MAX_IONS])]
