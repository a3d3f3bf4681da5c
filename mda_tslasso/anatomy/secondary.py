"""The secondary structure of a solute's residues."""

from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from ..kinetics.changes import even_places
from ..molecule.composition import PROTEIN_POINTS, Composition, residue_numbers
from ..molecule.molecule import Molecule
from ..parts.secondary import COIL, by_dssp, secondary_structure

#: DSSP costs the square of the residues. It gets as many frames as this many pairs allow, and at least this few.
_PAIR_BUDGET, _LEAST_FRAMES = 100_000, 4
#: It needs a few residues to see a turn.
_LEAST_RESIDUES = 6
_BACKBONE = (("N",), ("CA",), ("C",), ("O", "OT1", "OC1", "O1", "OXT"))


class SecondaryStructure(NamedTuple):
    frames: IntArray
    codes: IntArray  #: (len(frames), n_atoms), at the atom that stands for each residue


def sampled_structure(
    solute: Molecule, composition: Composition | None, frames: IntArray, x: FloatArray
) -> SecondaryStructure:
    """Of every chain, in some of these whole frames."""
    chains = [composition.points_of(k) for k in range(composition.n_molecules)] if composition else []
    n_pairs = sum(len(points) ** 2 for points in chains if solute.names[points[0]] in PROTEIN_POINTS)
    rows = even_places(len(frames), max(_LEAST_FRAMES, _PAIR_BUDGET // max(n_pairs, 1)))
    codes = np.zeros((len(rows), len(solute)), np.int8)
    for points in chains:
        if composition and composition.in_chain[points[0]]:
            codes[:, points] = structure_of(solute, points, x[rows])
    return SecondaryStructure(frames[rows], codes)


def structure_of(solute: Molecule, points: IntArray, x: FloatArray) -> IntArray:
    """``COIL``, ``HELIX`` or ``STRAND`` for the residues of ``points``, in these whole frames of the solute."""
    if len(points) < _LEAST_RESIDUES or solute.names[points[0]] not in PROTEIN_POINTS:
        return np.full((len(x), len(points)), COIL, np.int8)
    backbone = backbone_atoms(solute, points)
    return secondary_structure(x[:, points]) if backbone is None else by_dssp(x[:, backbone])


def backbone_atoms(solute: Molecule, points: IntArray) -> IntArray | None:
    """N, Cα, C and O of each of these residues; None if the model lacks some."""
    residues = residue_numbers(solute)
    atoms = np.full((residues.max() + 1, len(_BACKBONE)), -1)
    for column, names in enumerate(_BACKBONE):
        for name in reversed(names):
            found = np.flatnonzero(solute.names == name)
            atoms[residues[found], column] = found
    atoms = atoms[residues[points]]
    # A selection of the backbone leaves out the oxygens of the last residue, which take part in nothing.
    if atoms[-1, 3] < 0:
        atoms[-1, 3] = atoms[-1, 2]
    return atoms if (atoms >= 0).all() else None
