"""Whether the box that made a molecule whole is really its box."""

import numpy as np

from ..._arrays import FloatArray
from ...errors import InputError
from ...trajectory.boxes import pair_lengths
from ..molecule import Molecule

#: How much the length of a bond scatters in a hot run, in Å.
_THERMAL = 0.04
_MISFIT = "The molecule is split across the box, and the box does not match the positions: the bonds across it"
_TURNED = "Most likely the frames were turned by a fit, or the box is that of another frame."
_TURNED_CURES = ("make the molecule whole before any fit", "load the trajectory as it was before the fit")


def check_box_fit(molecule: Molecule, as_read: FloatArray, made_whole: FloatArray) -> str:
    """Return a caution, or raise an error, if the box mends bonds only roughly, as after a fit of a split molecule."""
    if np.array_equal(as_read, made_whole):
        return ""
    is_stiff = molecule.bond_limits < 2 * molecule.bond_lengths
    before, after = (pair_lengths(x, molecule.bonds[is_stiff]) for x in (as_read, made_whole))
    mended = np.abs(after - before) > 0.1
    usable = after < molecule.bond_limits[is_stiff, None]
    in_vain = mended & ~usable
    if np.sum(in_vain[:, :-1] & usable[:, 1:]) >= 10 and in_vain.sum() > mended.sum() / 2:
        raise InputError(f"{_MISFIT} stay broken. {_TURNED}", *_TURNED_CURES)
    squares, expected, count = 0.0, 0.0, int(np.sum(mended & usable))
    for bond in np.flatnonzero(mended.any(axis=1)):
        lengths, is_mended = after[bond], mended[bond] & usable[bond]
        whole = lengths[usable[bond] & ~is_mended]
        usual, variance = (whole.mean(), whole.var()) if len(whole) >= 20 else (np.median(lengths), _THERMAL**2)
        squares += np.sum((lengths[is_mended] - usual) ** 2)
        expected += is_mended.sum() * variance
    if count < 10 or squares < expected * (1.3 + 5 * np.sqrt(2 / count)):
        return ""
    excess = np.sqrt((squares - expected) / count)
    fact = f"{_MISFIT} are off by {excess:.2f} Å. {_TURNED}"
    if excess > 2 * _THERMAL:
        raise InputError(fact, *_TURNED_CURES)
    return f"{fact} Torsions may be off by several degrees." if excess > _THERMAL / 2 else ""
