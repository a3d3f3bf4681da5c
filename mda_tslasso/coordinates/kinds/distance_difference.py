"""Where an atom is between two others that hand it over: r₀₁ − r₁₂."""

import numpy as np

from ..._arrays import FloatArray
from ...molecule.bonding.plausibility import ideal_lengths
from ...molecule.molecule import Molecule
from ...molecule.naming.names import Labeller
from ..coordinate import ANGSTROM, Coordinate
from . import geometry
from .base import Kind, Selector, quoted_sites
from .primitives import Primitive, Term, Terms


class DistanceDifference(Kind):
    name, unit, limits = "distance difference", ANGSTROM, (-np.inf, np.inf)

    def values(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        return geometry.distance(x[..., :2, :]) - geometry.distance(x[..., 1:, :])

    def gradients(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        gradient = np.zeros(x.shape)
        gradient[..., :2, :] += geometry.distance_gradient(x[..., :2, :])
        gradient[..., 1:, :] -= geometry.distance_gradient(x[..., 1:, :])
        return gradient

    def definition(self, coordinate: Coordinate, selection: Selector) -> str:
        return (
            f"The distance between the first two of {quoted_sites(coordinate, selection)}, less that of the last two."
        )

    def primitive(self, coordinate: Coordinate) -> Primitive:
        return Terms([Term("distance", (0, 1)), Term("distance", (1, 2), -1)])

    def state_names(
        self, coordinate: Coordinate, centers: FloatArray, members: list[FloatArray], solute: Molecule
    ) -> list[str]:
        names = Labeller(solute).names
        return [f"on {names[atom]}" for atom in solute.places(coordinate.atoms[::2])]

    def divide(self, coordinate: Coordinate, values: FloatArray, solute: Molecule) -> tuple[float, float]:
        atoms = solute.places(coordinate.atoms)
        ideal = ideal_lengths(solute.elements, np.column_stack([atoms[:-1], atoms[1:]]))
        return float(ideal[0] - ideal[1]), 0.3

    def components(self, coordinate: Coordinate) -> list[frozenset[int]]:
        return [frozenset(coordinate.atoms[:2]), frozenset(coordinate.atoms[1:])]
