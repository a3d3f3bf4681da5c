"""The distance between two atoms or centres."""

from ..._arrays import FloatArray
from ...molecule.base_pairs import OPEN, PAIRED
from ...molecule.bonding.plausibility import ideal_lengths
from ...molecule.molecule import Molecule
from ..coordinate import ANGSTROM, BASE_PAIR, REACTIVE, Coordinate
from . import geometry
from .base import Kind
from .primitives import Primitive, Term, Terms


class Distance(Kind):
    name, unit, outline = "distance", ANGSTROM, "arc"
    table = staticmethod(geometry.distance_table)

    def values(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        return geometry.distance(x)

    def gradients(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        return geometry.distance_gradient(x)

    def primitive(self, coordinate: Coordinate) -> Primitive:
        return Terms([Term("distance", (0, 1))])

    def state_names(
        self, coordinate: Coordinate, centers: FloatArray, members: list[FloatArray], solute: Molecule
    ) -> list[str]:
        if coordinate.group == REACTIVE and len(centers) == 2:
            return ["bonded", "broken"]
        if coordinate.group == BASE_PAIR:
            return ["paired", "open"]
        return super().state_names(coordinate, centers, members, solute)

    def divide(self, coordinate: Coordinate, values: FloatArray, solute: Molecule) -> tuple[float, float] | None:
        if coordinate.group == BASE_PAIR:
            return (PAIRED + OPEN) / 2, (OPEN - PAIRED) / 2
        if coordinate.group != REACTIVE:
            return None
        atoms = solute.places(coordinate.atoms)
        stretched = ideal_lengths(solute.elements, atoms[None])[0] + (0.3 if "H" in solute.elements[atoms] else 0.5)
        # A run that starts at a transition state never shows the bond at its usual length.
        return float(max(stretched, values.min() + 0.25)), 0.1

    def subject(self, coordinate: Coordinate) -> tuple[int, ...]:
        return coordinate.atoms[: coordinate.sites[0]] if coordinate.sites else coordinate.atoms

    def is_through_space(self, coordinate: Coordinate) -> bool:
        return coordinate.group != REACTIVE
