"""The radius of gyration. All atoms weigh the same."""

from ..._arrays import FloatArray
from ...geometry.superposition import centroid, rms_length
from ..coordinate import ANGSTROM, Coordinate
from .base import Kind, Selector
from .geometry import divide
from .primitives import Primitive, Radius


class Gyration(Kind):
    name, unit, outline = "gyration", ANGSTROM, "cloud"

    def values(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        return rms_length(x - centroid(x))

    def gradients(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        centered = x - centroid(x)
        return divide(centered, x.shape[-2] * rms_length(centered)[..., None, None])

    def definition(self, coordinate: Coordinate, selection: Selector) -> str:
        return f'The radius of gyration of "{selection(coordinate.atoms)}", with equal weights.'

    def primitive(self, coordinate: Coordinate) -> Primitive:
        return Radius()

    def is_through_space(self, coordinate: Coordinate) -> bool:
        return True
