"""The share of some pairs of atoms that are in contact: the mean of 1 / (1 + (r / r₀)ⁿ)."""

import numpy as np

from ..._arrays import FloatArray
from ...molecule.molecule import Molecule
from ..coordinate import BINDING, Coordinate
from .base import Kind, Selector
from .geometry import divide, dot
from .primitives import Primitive, SwitchedPairs


class Contacts(Kind):
    """``atoms`` lists the pairs one after another, ``reference`` has the r₀ of each, and ``order`` is n."""

    name, unit, limits, outline = "contacts", "", (0, 1), "cloud"
    saturates = True

    def values(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        return _switched(coordinate, x[..., 1::2, :] - x[..., ::2, :])[0].mean(axis=(-2, -1))

    def gradients(self, coordinate: Coordinate, x: FloatArray) -> FloatArray:
        vectors = x[..., 1::2, :] - x[..., ::2, :]
        formed, squares = _switched(coordinate, vectors)
        pull = divide(coordinate.order * formed * (1 - formed) * vectors, squares * len(coordinate.reference))
        return np.stack([pull, -pull], axis=-2).reshape(x.shape)

    def definition(self, coordinate: Coordinate, selection: Selector) -> str:
        ours, theirs = (selection(coordinate.atoms[side::2]) for side in (0, 1))
        return (
            f"The mean of 1 / (1 + (r / r0)^{coordinate.order}) over {len(coordinate.reference)} pairs of atoms, one "
            f'of "{ours}" and one of "{theirs}". '
            "The pairs are in coordinate.atoms, and each r0 is in coordinate.reference."
        )

    def primitive(self, coordinate: Coordinate) -> Primitive:
        return SwitchedPairs(coordinate.reference, coordinate.order)

    def state_names(
        self, coordinate: Coordinate, centers: FloatArray, members: list[FloatArray], solute: Molecule
    ) -> list[str]:
        if coordinate.group == BINDING:
            return ["out", "bound"]
        return [f"{center:.2f}" for center in centers]

    def divide(self, coordinate: Coordinate, values: FloatArray, solute: Molecule) -> tuple[float, float] | None:
        """Divide at 40% of the contacts: a partner counts as bound over 60%, and as unbound under 20%."""
        return (0.4, 0.2) if coordinate.group == BINDING else None

    def subject(self, coordinate: Coordinate) -> tuple[int, ...]:
        return tuple(dict.fromkeys(coordinate.atoms[:: 2 if coordinate.group == BINDING else 1]))

    def is_through_space(self, coordinate: Coordinate) -> bool:
        return True


def _switched(coordinate: Coordinate, vectors: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return how far each contact is formed, and its squared length."""
    squares = dot(vectors, vectors)
    ratios = np.minimum(squares / np.square(coordinate.reference)[:, None], 100)
    return 1 / (1 + ratios ** (coordinate.order // 2)), squares
