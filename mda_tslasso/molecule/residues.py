"""Cutting a chain into residues, each with the atoms that its backbone torsions need."""

from collections import Counter

import numpy as np
from MDAnalysis import AtomGroup
from MDAnalysis.lib.distances import distance_array

from . import attributes
from .boxes import is_real
from .candidates import is_alternate

_LINKERS = ("C", "N", "P", "O3'", "O3*")
_LONGEST_LINK = 2.0  # Å


def residue_groups(atoms: AtomGroup) -> dict[str, AtomGroup]:
    """By a name such as ``ALA2``: each residue's part of ``atoms``, and the backbone atoms bonded to it."""
    parts = atoms.split("residue")
    names = [f"{attributes.texts(part, 'resnames')[0] or 'residue '}{attributes.resids(part)[0]}" for part in parts]
    if len(set(names)) < len(names) and len(set(attributes.texts(atoms, "segids"))) > 1:
        names = [f"{attributes.texts(part, 'segids')[0]}:{name}" for part, name in zip(parts, names, strict=True)]
    uses = Counter(names)
    return {
        name if uses[name] == 1 else f"{name}[{part.resindices[0]}]": part | _links(part)
        for name, part in zip(names, parts, strict=True)
    }


def _links(part: AtomGroup) -> AtomGroup:
    universe, here = part.universe, part.resindices[0]
    beside = universe.residues[[k for k in (here - 1, here + 1) if 0 <= k < len(universe.residues)]].atoms
    ours, theirs = (group[np.isin(attributes.names(group), _LINKERS)] for group in (part, beside))
    if not (len(ours) and len(theirs)):
        return part[:0]
    theirs, box = theirs[~is_alternate(theirs)], universe.dimensions
    gaps = distance_array(theirs.positions, ours.positions)
    if box is not None and is_real(box[None])[0]:
        gaps = np.minimum(gaps, distance_array(theirs.positions, ours.positions, box=box))
    return theirs[gaps.min(axis=1) < _LONGEST_LINK]
