"""Where a partner is another periodic image of itself: bringing it back, or leaving those frames out."""

import numpy as np
from scipy.spatial.distance import cdist

from .._arrays import BoolArray
from ..molecule.composition import RESIDUE_REACH, Composition
from ..molecule.molecule import Molecule
from ..trajectory.boxes import Frames, is_real, shortest_image
from .pockets import count_contacts, image_leaps

_MAX_FITTED = 40
#: With fewer points, it cannot be told whether a molecule has turned.
_LEAST_POINTS = 4
#: A leap across the box is at least this many Å, since no box that holds a complex is narrower.
_LEAST_LEAP = 10.0


def gather_partners_in_box(frames: Frames, composition: Composition) -> None:
    """Move each partner that touches nothing to the periodic image nearest the first molecule, in place.

    This is done before any pocket is known.
    """
    if not is_real(frames.boxes).any():
        return
    host = composition.points_of(0)
    for number in range(1, composition.n_molecules):
        guest, x = composition.points_of(number), frames.positions
        earlier = np.flatnonzero(composition.points & (composition.molecules < number))
        # One pair that touches in the first frame clears most frames of a partner that stays.
        gaps = cdist(x[0, guest], x[0, earlier])
        ours, theirs = np.unravel_index(np.argmin(gaps), gaps.shape)
        loose = np.flatnonzero(np.linalg.norm(x[:, guest[ours]] - x[:, earlier[theirs]], axis=1) >= RESIDUE_REACH)
        loose = loose[count_contacts(x[loose], guest, earlier, RESIDUE_REACH)[0] == 0]
        if len(loose):
            vectors = x[loose][:, guest].mean(axis=1) - x[loose][:, host].mean(axis=1)
            shifts = shortest_image(vectors, frames.boxes[loose]) - vectors
            x[np.ix_(loose, composition.molecules == number)] += shifts[:, None].astype(np.float32)


def leaping_frames(frames: Frames, atoms: Molecule, composition: Composition) -> tuple[BoolArray, str]:
    """Find the frames in which a partner has jumped by a missing or rotated box, and word a caution."""
    leaping, cause = np.zeros(len(frames.numbers), dtype=bool), ""
    x, host = frames.positions, composition.points_of(0)
    anchor = host[:: -(-len(host) // _MAX_FITTED)]
    for number in range(1, composition.n_molecules):
        guest = composition.points_of(number)
        spans = np.linalg.norm(x[:, guest].mean(axis=1) - x[:, anchor].mean(axis=1), axis=1)
        if min(len(guest), len(anchor)) < _LEAST_POINTS or np.abs(np.diff(spans)).max(initial=0) < _LEAST_LEAP:
            continue
        earlier = np.flatnonzero(composition.points & (composition.molecules < number))
        touching = count_contacts(x, guest, earlier, RESIDUE_REACH)[0] > 0
        away = image_leaps(x, guest[:: -(-len(guest) // _MAX_FITTED)], anchor, touching)
        leaping |= away
        if away.any() and not cause:
            cause = (
                f"The molecule with {atoms.describe(guest[0])} leaps away without turning in {away.sum():,} "
                f"frames, first in frame {frames.numbers[np.argmax(away)]}. That is a jump across a periodic box "
                "that is missing or does not match the positions."
            )
    return leaping, cause
