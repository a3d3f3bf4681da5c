"""The secondary structure of a solute's residues."""

from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from ..geometry.dssp import dssp
from ..manifold.sampling import even_places
from ..molecule.composition import PROTEIN_POINTS, Composition, residue_numbers
from ..molecule.molecule import Molecule
from ..parts.secondary import secondary_structure

#: DSSP needs a few residues to see a turn.
_LEAST_RESIDUES = 6
#: Å. A peptide bond is shorter than this, so a residue that is further from the one before it starts a chain.
_PEPTIDE_BOND = 2.0
_BACKBONE = (("N",), ("CA",), ("C",), ("O", "OT1", "OC1", "O1", "OXT"))
#: Parts are named from DSSP in as many frames as hold 4,000 residues in all, and in at least 6 frames.
_RESIDUE_BUDGET, _LEAST_FRAMES = 4000, 6


class SecondaryStructure(NamedTuple):
    frames: IntArray
    codes: IntArray  #: (len(frames), n_atoms), at the atom that stands for each residue
    is_by_dssp: bool  #: and not from the Cα atoms alone


def sampled_structure(
    solute: Molecule, composition: Composition | None, frames: IntArray, x: FloatArray
) -> SecondaryStructure:
    """Return the structure of all protein chains together, in some of these whole frames."""
    points = amino_acids(solute, composition)
    rows = even_places(len(frames), max(_LEAST_FRAMES, _RESIDUE_BUDGET // max(len(points), 1)))
    codes, by_dssp = np.zeros((len(rows), len(solute)), np.int8), dssp_of(solute, points, x[rows])
    if len(points):
        codes[:, points] = secondary_structure(x[np.ix_(rows, points)]) if by_dssp is None else by_dssp
    return SecondaryStructure(frames[rows], codes, by_dssp is not None)


def amino_acids(solute: Molecule, composition: Composition | None) -> IntArray:
    """Return one atom of each residue of the protein chains; none if they are too few to have any structure."""
    if composition is None:
        return np.empty(0, dtype=int)
    points = np.flatnonzero(composition.points & composition.in_chain & np.isin(solute.names, PROTEIN_POINTS))
    return points if len(points) >= _LEAST_RESIDUES else points[:0]


def dssp_of(solute: Molecule, points: IntArray, x: FloatArray) -> IntArray | None:
    """Return the codes of the residues of ``points`` in these whole frames; None if the model lacks backbone atoms."""
    backbone = backbone_atoms(solute, points) if len(points) else None
    if backbone is None:
        return None
    links = np.linalg.norm(solute.positions[backbone[:, 0]] - solute.positions[np.roll(backbone[:, 2], 1)], axis=1)
    is_donor = (links < _PEPTIDE_BOND) & (solute.resnames[points] != "PRO")
    is_donor[0] = False
    return dssp(x[:, backbone], is_donor)


def backbone_atoms(solute: Molecule, points: IntArray) -> IntArray | None:
    """Return N, Cα, C and O of each of these residues; None if the model lacks some."""
    residues = residue_numbers(solute)
    atoms = np.full((residues.max() + 1, len(_BACKBONE)), -1)
    for column, names in enumerate(_BACKBONE):
        for name in reversed(names):
            found = np.flatnonzero(solute.names == name)
            atoms[residues[found], column] = found
    atoms = atoms[residues[points]]
    # A selection of the backbone leaves out the oxygens of each chain's last residue, which take part in nothing.
    lacks_oxygen = atoms[:, 3] < 0
    if lacks_oxygen.mean() < 0.5:
        atoms[lacks_oxygen, 3] = atoms[lacks_oxygen, 2]
    return atoms if (atoms >= 0).all() else None
