"""The coordinate that runs from one extreme of a part's motion to the other."""

import numpy as np
from sklearn.utils.extmath import randomized_svd

from .._arrays import FloatArray
from ..geometry.superposition import superposed
from ..molecule.molecule import Molecule
from ..parts.regions import Region
from .coordinate import COLLECTIVE, Coordinate
from .kinds.rmsd_difference import RmsdDifference

#: Each reference is the mean of this share of the frames, the furthest out along the first principal component.
_EXTREME_FRACTION = 0.05
#: A path has at most this many atoms, since an engine pays for each at every step.
_MAX_POINTS = 250


def path_coordinate(atoms: Molecule, region: Region, x: FloatArray) -> Coordinate:
    """Build a path coordinate that rises from the run's start to its end.

    It is fitted on the part and its anchor together, which every engine can do.
    """
    placed = region.placed(x).reshape(len(x), -1)
    progress = randomized_svd(placed - placed.mean(axis=0), 1, n_iter=2, random_state=0)[0][:, 0]
    ranked = np.argsort(progress if progress[0] < progress[-1] else -progress)
    points = region.points[:: -(-len(region.points) // _MAX_POINTS)]
    points = points if region.anchor_label == region.label else np.union1d(points, region.anchor)
    size, references = max(3, round(_EXTREME_FRACTION * len(x))), []
    for rows in (ranked[:size], ranked[-size:]):
        mean = superposed(x[np.ix_(rows, points)], x[rows[0], points]).mean(axis=0, dtype=float)
        references += np.round(mean - mean.mean(axis=0), 3).ravel().tolist()  # so that a PDB file holds it exactly
    name = "the chain" if region.label == "chain" else region.label
    label = f"RMSD difference between two extremes of {name}"
    return RmsdDifference().make(atoms.indices[points].tolist(), label, reference=tuple(references), group=COLLECTIVE)
