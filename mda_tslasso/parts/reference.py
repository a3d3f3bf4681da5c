"""The structure that a chain keeps coming back to, and the place that a ligand keeps."""

import numpy as np
from scipy.spatial.distance import cdist

from .._arrays import FloatArray, IntArray
from ..geometry.superposition import pairwise_rmsd, rms_length

_MAX_COMPARED = 150
#: A chain has a fold if a tenth of its frames lie within this share of its radius of gyration of one structure.
_FOLD_TOLERANCE = 0.2
#: Frames have the same pose if the ligand's centre is within this many Å.
_SAME_PLACE = 2.5
#: A place where a ligand has this share of the contacts that it has in its usual one is as much a pocket.
_WELL_BURIED = 0.7
#: A ligand on a protein's surface is near fewer residues than this.
_LEAST_POCKET_RESIDUES = 18
#: A shallow place with under this share of all a ligand's contacts is one of many that it brushes in passing.
_LEAST_CONTACT_SHARE = 0.25


def without_ends(residues: np.ndarray) -> np.ndarray:
    """Leave out the one or two residues at either end of a chain, which flap whether or not it is folded."""
    size = 0 if len(residues) < 7 else 1 if len(residues) < 15 else 2
    return residues[size : len(residues) - size]


def commonest_structure(x: FloatArray) -> tuple[int, IntArray, bool]:
    """Return the most typical frame, the tenth of the frames nearest it, and whether those make a fold."""
    rows = np.arange(0, len(x), -(-len(x) // _MAX_COMPARED))
    distances = pairwise_rmsd(without_ends(x[rows].swapaxes(0, 1)).swapaxes(0, 1)[:, :: -(-x.shape[1] // 100)])
    size = max(3, len(rows) // 10)
    reach = np.partition(distances, size, axis=1)[:, size]
    best = int(np.argmin(reach))
    radius = rms_length(x[rows[best]] - x[rows[best]].mean(axis=0))
    return int(rows[best]), rows[np.argsort(distances[best])[:size]], bool(reach[best] < _FOLD_TOLERANCE * radius)


def typical_positions(fitted: FloatArray, row: int) -> FloatArray:
    """Return the mean of the superposed frames that are most like one.

    An RMSD from a single frame would be zero in it.
    """
    nearest = np.argsort(rms_length(fitted - fitted[row]), kind="stable")
    return fitted[nearest[: max(3, len(fitted) // 20)]].mean(axis=0)


def bound_frames(centers: FloatArray, n_contacts: IntArray) -> IntArray:
    """Return the frames in which a ligand sits in its pocket, the most typical first; none if it has no pocket.

    ``centers`` are in the frame of its host. The pocket is where it starts or else ends, if it is well buried there.
    Otherwise it is the place where it is most often and most deeply, if that stands out from the others.
    """
    touching = n_contacts > 0
    alike = (cdist(centers, centers) < _SAME_PLACE) & touching & touching[:, None]
    lasting = alike.sum(axis=1) >= max(3, 0.03 * len(centers))
    burial = alike @ n_contacts / np.maximum(alike.sum(axis=1), 1)
    best = [int(np.argmax(lasting * alike.sum(axis=1) * burial**2))] if lasting.any() else []
    usual = burial[best].sum()
    # A ligand may leave a deep pocket at once, or find one at the last.
    is_pocket = (lasting & (burial > _WELL_BURIED * usual)) | (n_contacts > max(usual, _LEAST_POCKET_RESIDUES))
    # One frame alone, next to a lasting place, is a clash or an unminimised pose.
    ends = [
        end for end, beside in ((0, 1), (-1, -2)) if is_pocket[end] and (alike[end].sum() > 1 or not lasting[beside])
    ]
    is_main = alike @ n_contacts > _LEAST_CONTACT_SHARE * n_contacts.sum()
    best = [row for row in best if is_main[row] or burial[row] > _LEAST_POCKET_RESIDUES or touching.all()]
    if not (ends or best):
        return np.empty(0, dtype=int)
    members = np.flatnonzero(alike[[*ends, *best][0]])
    return members[np.argsort(np.linalg.norm(centers[members] - np.median(centers[members], axis=0), axis=1))]
