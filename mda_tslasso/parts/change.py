"""How a part differs between two sets of frames."""

from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray
from .bodies import Region
from .secondary import is_helix
from .superposition import rms_length, superposed, turn_between


class Change(NamedTuple):
    shift: float  #: the RMS distance in Å between its mean positions
    outwards: float  #: how much further its centre is from what it moves against, in Å
    turn: float  #: of a rigid body, in degrees; zero if it does not move as one
    helix: float  #: the change in the number of its residues that are helical

    @property
    def opens(self) -> int:
        """1 if it moves out and −1 if in; 0 if it mostly moves sideways."""
        return int(np.sign(self.outwards)) if abs(self.outwards) > max(1.0, 0.3 * self.shift) else 0


def change_between(region: Region, first: FloatArray, second: FloatArray) -> Change:
    """Given the kept atoms in some frames of each side."""
    size = len(region.points)
    before, after = (region.fitted(x).mean(axis=0) for x in (first, second))
    reaches = [np.linalg.norm(x[:size].mean(axis=0) - x[size:].mean(axis=0)) for x in (before, after)]
    shift = float(rms_length(after[:size] - before[:size]))
    is_rigid = size >= 10 and rms_length(superposed(after[:size], before[:size]) - before[:size]) < 0.4 * shift
    helices = [is_helix(x[:, region.points]).sum(axis=1).mean() for x in (first, second)]
    turn = turn_between(before[:size], after[:size]) if is_rigid else 0.0
    return Change(shift, float(reaches[1] - reaches[0]), turn, float(helices[1] - helices[0]))
