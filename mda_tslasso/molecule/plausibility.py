"""Whether a set of bonds could be a molecule's, by its lengths and valences."""

from typing import Any

import numpy as np
from MDAnalysis import AtomGroup

from .._arrays import BoolArray, FloatArray, IntArray
from ..errors import InputError
from ..trajectory.boxes import Frames, link_lengths
from . import graph
from .attributes import describe
from .elements import NONMETALS, RADII, UNKNOWN

_MAX_BONDS = {"H": 1, "F": 1, "O": 3, "C": 4, "N": 4, UNKNOWN: 6}


def ideal_lengths(elements: Any, pairs: IntArray) -> FloatArray:
    return np.array([RADII[symbol] for symbol in elements])[pairs].sum(axis=1)


def max_bonds(elements: Any) -> IntArray:
    return np.array([_MAX_BONDS.get(symbol, 12) for symbol in elements])


def excess_bonds(elements: Any, bonds: IntArray) -> IntArray:
    """How many bonds each atom has beyond its valence. Bonds to metals do not count."""
    covalent = bonds[np.isin(elements, NONMETALS)[bonds].all(axis=1)]
    return graph.degrees(covalent, len(elements)) - max_bonds(elements)


def looks_atomistic(elements: Any, bonds: IntArray, lengths: FloatArray) -> bool:
    stretch = lengths.min(axis=0) / ideal_lengths(elements, bonds)
    return bool(np.mean((stretch > 0.7) & (stretch < 1.3)) > 0.5)


def check_steady(atoms: AtomGroup, bonds: IntArray, lengths: FloatArray) -> None:
    """Bonds of any model keep their lengths, a reaction or two aside.

    Those of a molecule that is split beyond repair do not.
    """
    short, long = np.quantile(lengths, [0.1, 0.9], axis=0)
    unsteady = np.flatnonzero(long > 2 * short)
    if len(unsteady) > max(2, 0.2 * len(bonds)):
        k = unsteady[0]
        a, b = (describe(atoms, index) for index in atoms.indices[bonds[k]])
        raise InputError(
            f"Many bonds change their length wildly: that between {a} and {b} from {short[k]:.1f} to {long[k]:.1f} Å. "
            "If the molecule is split across a box, supply the box, or make it whole before any fit. Otherwise "
            "check that the atoms are in the topology's order."
        )


def find_fault(atoms: AtomGroup, frames: Frames, elements: Any, bonds: IntArray, needed: BoolArray) -> str:
    """Why the bonds are no molecule's, or nothing if they could be."""
    degrees = graph.degrees(bonds, len(atoms))
    lengths = np.median(link_lengths(frames, bonds), axis=0)
    if not len(bonds) and np.isin(elements, NONMETALS).any():
        return "no two atoms are within bonding distance"
    for k in np.flatnonzero((lengths < 0.72 * ideal_lengths(elements, bonds)) & needed[bonds].any(axis=1)):
        a, b = (describe(atoms, index) for index in atoms.indices[bonds[k]])
        return f"{a} and {b} overlap or are too close, at {lengths[k]:.2f} Å from frame {frames.numbers[0]} on"
    for k in np.flatnonzero(needed & (excess_bonds(elements, bonds) > 0)):
        return f"{describe(atoms, atoms.indices[k])} would have {degrees[k]} bonds"
    alone = np.bincount(atoms.resindices)[atoms.resindices] == 1
    for k in np.flatnonzero(needed & (degrees == 0) & np.isin(elements, ("H", "C", "N")) & ~alone):
        return f"{describe(atoms, atoms.indices[k])} would have no bond, as in a molecule split across a missing box"
    return ""


def misorder_cautions(atoms: AtomGroup, elements: Any, bonds: IntArray) -> tuple[str, ...]:
    """An oxygen between three heavy atoms is nearly always a carbon under the wrong name."""
    organic = bonds[np.isin(elements, ("C", "N", "O"))[bonds].all(axis=1)]
    odd = np.flatnonzero((elements == "O") & (graph.degrees(organic, len(atoms)) > 2))
    return tuple(
        f"By its distances, the oxygen {describe(atoms, index)} has three bonds. If the trajectory's atoms are "
        "not in the topology's order, the labels are wrong: load the matching topology."
        for index in atoms.indices[odd[:1]]
    )
