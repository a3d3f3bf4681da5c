"""The states of a coordinate as chemists define and name them."""

import numpy as np

from .._arrays import FloatArray
from ..molecule.conventions import GLYCAN, NUCLEOTIDE, PEPTIDE
from ..molecule.molecule import Molecule
from ..molecule.names import Labeller
from ..molecule.plausibility import ideal_lengths
from .coordinate import DEGREES, REACTIVE, Coordinate

#: Upper ends in degrees, with the name of what lies below each.
_TORSION = {-150: "trans", -100: "skew−", -30: "gauche−", 30: "cis", 100: "gauche+", 150: "skew+", 181: "trans"}
_STAGGERED = {"trans": 180, "gauche+": 60, "gauche−": -60}
_HYDROXYMETHYL = {-120: "tg", 0: "gg", 120: "gt", 181: "tg"}
_BASE = {-30: "anti", 110: "syn", 181: "anti"}
_SIX_RING = {45: "chair", 135: "boat", 181: "inverted chair"}
_PYRANOSE = {45: "4C1", 135: "boat", 181: "1C4"}
# The pseudorotation phase P of Altona and Sundaralingam is φ₂ + 90°.
_FURANOSE = {-45: "north", 30: "east", 150: "south", 181: "west"}


def state_names(coordinate: Coordinate, centers: FloatArray, members: list[FloatArray], solute: Molecule) -> list[str]:
    """``members`` has some values from each state. The centres serve where names would repeat, or there are none."""
    if coordinate.group == REACTIVE and len(centers) == 2:
        if coordinate.kind == "distance":
            return ["bonded", "broken"]
        labeller = Labeller(solute)
        return [f"on {labeller.names[atom]}" for atom in solute.places(coordinate.atoms[::2])]
    ranges = _ranges(coordinate, solute)
    names = [next(name for end, name in ranges.items() if center < end) for center in centers if ranges]
    if len(set(names)) == len(centers):
        if ranges is _TORSION:
            return ["/".join([name, *_other_wells(own, names)]) for name, own in zip(names, members, strict=True)]
        return names
    if coordinate.unit == DEGREES:
        return [f"{round(center)}°".replace("-", "−") for center in centers]
    return [f"{center:.3g} {coordinate.unit}".strip().replace("-", "−") for center in centers]


def _other_wells(values: FloatArray, taken: list[str]) -> list[str]:
    """The staggered wells that a state takes in besides its own, because no dip sets them apart."""
    if not set(taken) <= set(_STAGGERED) or not len(values):
        return []
    shares = {name: np.mean(np.abs((values - center + 180) % 360 - 180) < 30) for name, center in _STAGGERED.items()}
    return [name for name, share in shares.items() if name not in taken and share > 0.2]


def chemical_divide(coordinate: Coordinate, values: FloatArray, solute: Molecule) -> tuple[float, float] | None:
    """For a bond that forms or breaks: the value that parts its two states, and the margin on either side."""
    if coordinate.group != REACTIVE:
        return None
    atoms = solute.places(coordinate.atoms)
    ideal = ideal_lengths(solute.elements, np.column_stack([atoms[:-1], atoms[1:]]))
    if coordinate.kind == "distance":
        # A run that starts at a transition state never shows the bond at its usual length.
        return float(max(ideal[0] + (0.3 if "H" in solute.elements[atoms] else 0.5), values.min() + 0.25)), 0.1
    return float(ideal[0] - ideal[1]), 0.3


def _ranges(coordinate: Coordinate, solute: Molecule) -> dict[int, str]:
    if coordinate.kind == "puckering angle":
        aldose = coordinate.group == "pyranose" and solute.names[solute.places(coordinate.atoms)[1]] == "C1"
        return _PYRANOSE if aldose else _SIX_RING
    if coordinate.kind == "puckering phase":
        return _FURANOSE if coordinate.group == "furanose" else {}
    backbone = coordinate.group == PEPTIDE and coordinate.name in ("φ", "ψ")
    if coordinate.kind != "torsion" or coordinate.symmetry > 1 or backbone:
        return {}
    return {(GLYCAN, "ω"): _HYDROXYMETHYL, (NUCLEOTIDE, "χ"): _BASE}.get((coordinate.group, coordinate.name), _TORSION)
