"""The Watson–Crick pairs of a nucleic acid."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from .._arrays import FloatArray, IntArray
from . import graph
from .composition import residue_numbers
from .molecule import Molecule

#: Å between N1 of a purine and N3 of a pyrimidine: under the first they are paired, and over the second open.
PAIRED, OPEN = 3.4, 4.5


def base_pairs(solute: Molecule, positions: FloatArray) -> IntArray:
    """The two nitrogens ``(k, 2)`` of each pair that is formed in a fifth of a few whole frames, along the strand."""
    residues, names = residue_numbers(solute), solute.names
    nucleotide = np.isin(residues, residues[np.isin(names, ("C1'", "C1*"))])
    purine = np.isin(residues, residues[names == "N9"])
    donors = np.flatnonzero(nucleotide & purine & (names == "N1"))
    acceptors = np.flatnonzero(nucleotide & ~purine & (names == "N3"))
    if not (len(donors) and len(acceptors)):
        return np.empty((0, 2), dtype=int)
    formed = np.mean([cdist(x[donors], x[acceptors]) < PAIRED for x in positions], axis=0)
    formed[np.abs(residues[donors, None] - residues[acceptors]) < 2] = 0
    rows, columns = linear_sum_assignment(formed, maximize=True)
    lasting = formed[rows, columns] >= 0.2
    return graph.canonical(np.column_stack([donors[rows[lasting]], acceptors[columns[lasting]]]))
