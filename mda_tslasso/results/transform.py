"""The chosen coordinates on frames that the analysis never saw."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from MDAnalysis import AtomGroup, Universe

from .._arrays import FloatArray
from ..coordinates.dictionary import Dictionary
from ..errors import InputError, TSLassoWarning
from ..molecule import attributes
from ..molecule.checks import clean
from ..molecule.molecule import Molecule
from ..molecule.selection import select_atoms
from ..trajectory.walk import read_frames

if TYPE_CHECKING:
    from .results import TSLassoResults

_CURE = "Load the topology that was analysed, or pass an AtomGroup of just the analysed atoms, in the same order."


def transform(results: TSLassoResults, atoms: Universe | AtomGroup, options: dict[str, Any]) -> FloatArray:
    """``options`` are those of ``run``."""
    for coordinate in results.selected:
        if coordinate.kind == "custom":
            raise InputError(
                f"{coordinate.label!r} is a function of yours, and results keep no code. Call it on the new positions."
            )
    molecule = results._molecule
    group = _matching_atoms(molecule, select_atoms(atoms, None))
    frames = read_frames(group.universe.trajectory, group.indices, **options)
    intact, cautions = clean(replace(molecule, indices=group.indices), frames)
    if len(intact) and not intact.any():
        raise InputError(f"The atoms do not match those that were analysed. {cautions[0]} {_CURE}")
    for caution in cautions:
        warnings.warn(caution, TSLassoWarning, stacklevel=3)
    return Dictionary(results.selected, molecule.indices).values(frames.positions)


def _matching_atoms(molecule: Molecule, group: AtomGroup) -> AtomGroup:
    if len(group) != len(molecule):
        missing = np.setdiff1d(molecule.indices, group.indices)
        if len(missing):
            raise InputError(
                f"The atoms do not match: {len(molecule)} were analysed, {len(group):,} were given, and atom "
                f"{missing[0]} is not among them. {_CURE}"
            )
        group = group.universe.atoms[molecule.indices]
    pairs = [(molecule.names, attributes.names(group)), (molecule.resnames, attributes.texts(group, "resnames"))]
    for then, now in pairs:
        # Formats cut names short: PDB and GRO at four or five letters.
        differing = (then != "") & (now != "") & (then.astype("U4") != now.astype("U4"))
        for k in np.flatnonzero(differing).tolist():
            raise InputError(
                f"The atoms do not match: {attributes.describe(group, group.indices[k])} stands where "
                f"{molecule.describe(k)} was analysed. {_CURE}"
            )
    return group
