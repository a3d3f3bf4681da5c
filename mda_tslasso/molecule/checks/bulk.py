"""Telling a liquid or a crystal from a molecule, so as to say at once that the package is not for those."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from MDAnalysis.lib.distances import self_capped_distance
from MDAnalysis.lib.mdamath import box_volume

from ...errors import Cure, InputError
from ...trajectory.boxes import Frames, is_real
from ..bonding.close_pairs import surroundings, typical_spacing
from ..topology.elements import UNKNOWN, infer_elements, is_organic
from ..topology.polymers import is_polymer_residue
from ..topology.selection import NOT_FOR, Selection

_LEAST_ATOMS = 30
#: Å between neighbouring atoms, from a bond to hydrogen to one between large ions.
_ATOMIC_SPACING = (0.8, 3.6)
#: A solid fills its box if it has this many times as many neighbours across the box as without it.
_FILLED_BOX_RATIO = 1.1
#: A solid has at most this volume for each atom, in cubes of the distance between neighbouring atoms.
_MAX_SOLID_VOLUME = 3.0
_CRYSTAL = "a crystal or other bulk matter"
_CURE = Cure("name one molecule in it with {}", select=...)


@contextmanager
def explaining_bulk_errors(selection: Selection, probe: Frames) -> Iterator[None]:
    """If the system is a liquid or a crystal, raise an error that says so in place of any other."""
    if not selection.explicit and _fills_box(selection, probe):
        raise InputError(NOT_FOR.format(_CRYSTAL), _CURE)
    try:
        yield
    except InputError as error:
        if not selection.explicit and (matter := _bulk_matter(selection, probe)):
            raise InputError(NOT_FOR.format(matter), _CURE) from error
        raise


def _bulk_matter(selection: Selection, probe: Frames) -> str:
    """Say what kind of bulk matter many atoms with no organic molecule among them look like.

    Empty for anything else.
    """
    atoms, frames = selection.atoms, probe.at(slice(2)).of_atoms(selection.atoms.indices)
    if len(atoms) < _LEAST_ATOMS or is_polymer_residue(atoms).any() or not np.isfinite(frames.positions).all():
        return ""
    if not _ATOMIC_SPACING[0] < typical_spacing(frames) < _ATOMIC_SPACING[1]:
        return ""
    elements = set(infer_elements(atoms, *surroundings(frames)).tolist())
    if UNKNOWN in elements or ("C" in elements and elements & {"H", "N", "O"}):
        return ""
    return "water or another liquid of very small molecules" if "H" in elements else _CRYSTAL


def _fills_box(selection: Selection, probe: Frames) -> bool:
    """Return whether the atoms are a solid with no surface, as a cluster or a cage in a large box is not."""
    if not is_real(probe.boxes[:1])[0] or is_organic(selection.atoms) or _bulk_matter(selection, probe) != _CRYSTAL:
        return False
    frame = probe.at(slice(1)).of_atoms(selection.atoms.indices)
    x, reach = frame.positions[0], _FILLED_BOX_RATIO * typical_spacing(frame)
    with_box, without = (len(self_capped_distance(x, reach, box=box)[0]) for box in (frame.boxes[0], None))
    # A molecule that is split has more neighbours with the box too, but leaves most of that empty.
    return bool(
        with_box > _FILLED_BOX_RATIO * without and box_volume(frame.boxes[0]) < _MAX_SOLID_VOLUME * len(x) * reach**3
    )
