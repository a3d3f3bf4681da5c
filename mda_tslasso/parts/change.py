"""How a part differs between two sets of frames."""

from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from .bodies import Region
from .superposition import rms_length, superposed, turn_between

#: A part moves out or in if its centre does so by this many Å, and by this share of its whole shift.
_LEAST_OUTWARDS, _MOSTLY_OUTWARDS = 1.0, 0.3
#: It turns as one body if it has this many points, and changes its own shape by under this share of its shift.
_LEAST_BODY, _RIGID = 10, 0.4
#: A stretch carries the change of a long part if at most half of its residues have this share of the squared shift.
_LONG_PART, _CARRIES = 16, 0.7


class Shift(NamedTuple):
    size: float  #: the RMSD in Å between its mean positions
    opens: int  #: 1 if it moves out and −1 if in; 0 if it mostly moves sideways
    turn: float  #: of a rigid body, in degrees; zero if it does not move as one
    tip: IntArray  #: the stretch of a long part that carries most of it; else empty
    tip_size: float


def shift_between(region: Region, first: FloatArray, second: FloatArray) -> Shift:
    """Given the kept atoms in some frames of each side."""
    before, after = (region.placed(x).mean(axis=0) for x in (first, second))
    size, center = float(rms_length(after - before)), region.reference[region.carrier].mean(axis=0)
    outwards = np.linalg.norm(after.mean(axis=0) - center) - np.linalg.norm(before.mean(axis=0) - center)
    opens = int(np.sign(outwards)) if abs(outwards) > max(_LEAST_OUTWARDS, _MOSTLY_OUTWARDS * size) else 0
    is_rigid = len(before) >= _LEAST_BODY and rms_length(superposed(after, before) - before) < _RIGID * size
    squares = np.sum((after - before) ** 2, axis=1)
    tip = np.empty(0, dtype=int) if is_rigid else _carrying_stretch(squares)
    tip_size = float(np.sqrt(squares[tip].mean())) if len(tip) else 0.0
    return Shift(size, opens, turn_between(before, after) if is_rigid else 0.0, region.points[tip], tip_size)


def _carrying_stretch(squares: FloatArray) -> IntArray:
    for length in range(3, len(squares) // 2 + 1) if len(squares) >= _LONG_PART else ():
        sums = np.convolve(squares, np.ones(length), "valid")
        if sums.max() > _CARRIES * squares.sum():
            return np.argmax(sums) + np.arange(length)
    return np.empty(0, dtype=int)
