"""The dihedral of an atom and its three neighbours, which is zero where they lie flat."""

from ..._arrays import FloatArray
from ..coordinate import DEGREES, Coordinate
from . import geometry
from .base import Kind
from .primitives import Primitive, Term, Terms


class Improper(Kind):
    name, unit, period, limits = "improper", DEGREES, 360.0, (-180, 180)
    table = staticmethod(geometry.torsion_table)

    def values(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        return geometry.torsion(x)

    def gradients(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        return geometry.torsion_gradient(x)

    def primitive(self, coordinate: Coordinate) -> Primitive:
        return Terms([Term("dihedral", (0, 1, 2, 3))])
