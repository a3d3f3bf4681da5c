"""Ring puckers as algebra, in the expression language that PLUMED and OpenMM share."""

import numpy as np

from .._arrays import FloatArray
from ..coordinates.coordinate import Coordinate


def pucker_formula(coordinate: Coordinate) -> tuple[dict[str, FloatArray], str]:
    """Vectors, each a weighted sum of the ring's positions; and the coordinate in terms of their components.

    The components of a vector ``a`` are called ``ax``, ``ay`` and ``az``. Every set of weights sums to zero.
    """
    size = len(coordinate.atoms)
    turn = 2 * np.pi * np.arange(size) / size
    vectors = {"a": np.sin(turn), "b": np.cos(turn)}
    orders = range(2, (size + 1) // 2) if coordinate.kind == "puckering amplitude" else [coordinate.order or 2]
    for m in orders:
        vectors |= {f"c{m}": np.sqrt(2 / size) * np.cos(m * turn), f"s{m}": -np.sqrt(2 / size) * np.sin(m * turn)}
    if size % 2 == 0 and coordinate.kind != "puckering phase":
        vectors["h"] = (-1.0) ** np.arange(size) / np.sqrt(size)

    normal = ["(ay*bz-az*by)", "(az*bx-ax*bz)", "(ax*by-ay*bx)"]
    heights = [
        "(" + "+".join(f"{name}{axis}*{part}" for axis, part in zip("xyz", normal, strict=True)) + ")"
        for name in list(vectors)[2:]
    ]
    if coordinate.kind == "puckering phase":
        return vectors, f"atan2({heights[1]},{heights[0]})"
    if coordinate.kind == "puckering angle":
        return vectors, f"atan2(sqrt({_squares(heights[:2])}),{heights[2]})"
    return vectors, f"sqrt(({_squares(heights)})/({_squares(normal)}))"


def _squares(terms: list[str]) -> str:
    return "+".join(f"{term}^2" for term in terms)
