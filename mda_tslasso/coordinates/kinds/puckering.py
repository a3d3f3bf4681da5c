"""The three puckering coordinates of a ring, whose atoms come in order around it."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ..._arrays import BoolArray, FloatArray
from ...molecule.molecule import Molecule
from ...molecule.naming.conventions import is_sugar
from ...molecule.naming.names import Labeller
from ..coordinate import ANGSTROM, DEGREES, Coordinate
from . import cremer_pople
from .base import Kind, names_by_range
from .primitives import Formula, Primitive

#: The names of puckers that the angle θ alone cannot tell apart.
BOAT_OR_TWIST, BOAT_OR_SKEW = "twist-boat or boat", "skew-boat or boat"
_SIX_RING = {45: "chair", 135: BOAT_OR_TWIST, 181: "inverted chair"}
_PYRANOSE = {45: "4C1", 135: BOAT_OR_SKEW, 181: "1C4"}
#: A pyranose's boats and skew-boats, every 30° of φ₂ from zero.
_EQUATOR = ("3,OB", "3S1", "B1,4", "5S1", "2,5B", "2SO", "B3,O", "1S3", "1,4B", "1S5", "B2,5", "OS2")
# The pseudorotation phase P of Altona and Sundaralingam is φ₂ + 90°.
_FURANOSE = {-45: "north", 30: "east", 150: "south", 181: "west"}
#: An aromatic ring's amplitude stays under this at room temperature, in Å. Proline's is twice as much.
_FLAT = 0.17
_NORMAL = ["(ay*bz-az*by)", "(az*bx-ax*bz)", "(ax*by-ay*bx)"]


class Pucker(Kind):
    """What the three share."""

    outline = "ring"

    def naming(self, labeller: Labeller, atoms: tuple[int, ...], order: int) -> dict[str, Any]:
        solute = labeller.molecule
        group = {5: "furanose", 6: "pyranose"}[len(atoms)] if is_sugar(solute, atoms) else ""
        first, *others = set(solute.residues[list(atoms)])
        if first and not others and (group or solute.resnames[atoms[0]] in ("PRO", "HYP")):
            return {"label": f"{self.name} {first}", "group": group}
        return super().naming(labeller, atoms, order) | {"group": group}

    def identity(self, coordinate: Coordinate) -> object:
        return self.name, coordinate.order, frozenset(coordinate.atoms)

    def family(self, coordinate: Coordinate) -> object:
        return frozenset(coordinate.atoms)


class PuckeringPhase(Pucker):
    name, unit, period, limits = "puckering phase", DEGREES, 360.0, (-180, 180)

    def values(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        return cremer_pople.angle_values(x, coordinate.order)

    def gradients(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        return cremer_pople.phase(x, coordinate.order)[1]

    def primitive(self, coordinate: Coordinate) -> Primitive:
        return _formula(coordinate, [coordinate.order], False, lambda z: f"atan2({z[1]},{z[0]})")

    def state_names(
        self, coordinate: Coordinate, centers: FloatArray, members: list[FloatArray], solute: Molecule
    ) -> list[str]:
        if coordinate.group != "furanose":
            return super().state_names(coordinate, centers, members, solute)
        # North and south say which side of the ring an atom is on, beside the exocyclic carbon.
        shift = 180 * (1 + _is_d_sugar(coordinate, solute))
        turned = [(values + shift + 180) % 360 - 180 for values in (centers, *members)]
        names = names_by_range(turned[0], turned[1:], _FURANOSE)
        return names or super().state_names(coordinate, centers, members, solute)


class PuckeringAngle(Pucker):
    name, unit, limits = "puckering angle", DEGREES, (0, 180)

    def values(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        return cremer_pople.angle_values(x, 0)

    def gradients(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        return cremer_pople.polar_angle(x)[1]

    def primitive(self, coordinate: Coordinate) -> Primitive:
        return _formula(coordinate, [2], True, lambda z: f"atan2(sqrt({_squares(z[:2])}),{z[2]})")

    def state_names(
        self, coordinate: Coordinate, centers: FloatArray, members: list[FloatArray], solute: Molecule
    ) -> list[str]:
        aldose = coordinate.group == "pyranose" and solute.names[solute.places(coordinate.atoms)[1]] == "C1"
        names = names_by_range(centers, members, _PYRANOSE if aldose else _SIX_RING)
        return names or super().state_names(coordinate, centers, members, solute)


class PuckeringAmplitude(Pucker):
    name, unit = "puckering amplitude", ANGSTROM

    def values(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        return cremer_pople.amplitude(x)[0]

    def gradients(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        return cremer_pople.amplitude(x)[1]

    def primitive(self, coordinate: Coordinate) -> Primitive:
        size = len(coordinate.atoms)
        orders = range(2, (size + 1) // 2)
        return _formula(coordinate, orders, size % 2 == 0, lambda z: f"sqrt(({_squares(z)})/({_squares(_NORMAL)}))")


def equator_name(vague: str, x: FloatArray) -> str:
    """Name the pucker that a six-membered ring with θ near 90° has in most of the frames ``x``.

    If no pucker prevails, the name is ``vague``.
    """
    sectors = np.round(np.degrees(cremer_pople.angle_values(x, 2)) / 30).astype(int) % 12
    commonest, is_twisted = int(np.bincount(sectors).argmax()), np.mean(sectors % 2)
    if vague == BOAT_OR_SKEW and np.mean(sectors == commonest) > 0.5:
        return _EQUATOR[commonest]
    return vague.partition(" ")[0] if is_twisted > 0.6 else "boat" if is_twisted < 0.4 else vague


def is_flat(x: FloatArray) -> bool:
    """Return whether a ring only vibrates about a plane in these frames. Its puckering angles are then mere noise."""
    return bool(are_flat(x[:, None])[0])


def are_flat(x: FloatArray) -> BoolArray:
    """Return whether each of several rings of one size is flat, given positions ``(n_frames, n_rings, size, 3)``."""
    x, size = x.astype(float), x.shape[2]
    lengths = np.linalg.norm(x - np.roll(x, 1, axis=2), axis=3).mean(axis=0)
    is_aromatic = (lengths.min(axis=1) > 1.25) & (lengths.max(axis=1) < 1.46)
    limits = _FLAT * (0.5 if size == 4 else np.where(is_aromatic, 2, 1))
    return (size < 4) | (np.median(cremer_pople.amplitude_values(x), axis=0) < limits)


def _is_d_sugar(coordinate: Coordinate, solute: Molecule) -> bool:
    """Return whether a ring is a D sugar, by the side that its exocyclic carbon is on. One with none counts as D."""
    ring = solute.places(coordinate.atoms)
    outer = [atom for atom in solute.neighbors[ring[-1]] if atom not in ring and solute.elements[atom] == "C"]
    x, turn = solute.positions[ring], 2 * np.pi * np.arange(len(ring)) / len(ring)
    return not outer or bool(np.cross(np.sin(turn) @ x, np.cos(turn) @ x) @ (solute.positions[outer[0]] - x[-1]) > 0)


def _formula(
    coordinate: Coordinate, orders: Iterable[int], alternating: bool, expression: Callable[[list[str]], str]
) -> Formula:
    """Write a puckering coordinate as a formula for the engines.

    ``expression`` gets the heights of the cosine and sine modes of ``orders``, and then of the alternating mode.
    """
    size = len(coordinate.atoms)
    turn = 2 * np.pi * np.arange(size) / size
    modes: dict[str, FloatArray] = {}
    for m in orders:
        modes |= {f"c{m}": np.sqrt(2 / size) * np.cos(m * turn), f"s{m}": -np.sqrt(2 / size) * np.sin(m * turn)}
    if alternating:
        modes["h"] = (-1.0) ** np.arange(size) / np.sqrt(size)
    products = [[f"{name}{axis}*{part}" for axis, part in zip("xyz", _NORMAL, strict=True)] for name in modes]
    heights = [f"({'+'.join(terms)})" for terms in products]
    # Each coordinate of a ring gets another of its torsions.
    stand_in = tuple(((coordinate.order + 1) // 2 + k) % size for k in range(4))
    return Formula({"a": np.sin(turn), "b": np.cos(turn), **modes}, expression(heights), stand_in)


def _squares(terms: list[str]) -> str:
    return "+".join(f"{term}^2" for term in terms)
