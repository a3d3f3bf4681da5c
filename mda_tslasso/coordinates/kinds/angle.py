"""The angle at the middle one of three atoms or centres."""

from ..._arrays import FloatArray
from ..coordinate import DEGREES, Coordinate
from . import geometry
from .base import Kind
from .primitives import Primitive, Term, Terms


class Angle(Kind):
    name, unit, limits = "angle", DEGREES, (0, 180)

    def values(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        return geometry.angle(x)

    def gradients(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        return geometry.angle_gradient(x)

    def primitive(self, coordinate: Coordinate) -> Primitive:
        return Terms([Term("angle", (0, 1, 2))])
