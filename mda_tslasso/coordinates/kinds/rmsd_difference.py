"""How far a structure has come from one reference towards another: the RMSD to the first, less that to the second."""

from dataclasses import replace

import numpy as np

from ..._arrays import FloatArray
from ..coordinate import ANGSTROM, Coordinate
from .base import Kind
from .primitives import DeviationDifference
from .rmsd import Rmsd


class RmsdDifference(Kind):
    """``reference`` has both structures, one after the other. Unlike one RMSD, it pulls well in both directions."""

    name, unit, limits, outline = "rmsd difference", ANGSTROM, (-np.inf, np.inf), "cloud"

    def values(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        first, second = _halves(coordinate)
        return Rmsd().values(first, x) - Rmsd().values(second, x)

    def gradients(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        first, second = _halves(coordinate)
        return Rmsd().gradients(first, x) - Rmsd().gradients(second, x)

    def primitive(self, coordinate: Coordinate) -> DeviationDifference:
        return DeviationDifference(*map(Rmsd().primitive, _halves(coordinate)))

    def is_through_space(self, coordinate: Coordinate) -> bool:
        return True


def _halves(coordinate: Coordinate) -> list[Coordinate]:
    size = len(coordinate.reference) // 2
    return [replace(coordinate, reference=coordinate.reference[start : start + size]) for start in (0, size)]
