"""The few definitions that MD engines are given. Points are numbered by their place in the coordinate."""

from typing import NamedTuple, TypeAlias

from ..._arrays import FloatArray


class Term(NamedTuple):
    function: str  #: "distance", "angle" or "dihedral"
    points: tuple[int, ...]
    coefficient: int = 1


class Terms(NamedTuple):
    """A sum of distances, angles or dihedrals of the points."""

    terms: list[Term]


class Formula(NamedTuple):
    """An expression in vectors, each a sum of the points with weights that add up to zero.

    The components of a vector ``a`` are ``ax``, ``ay`` and ``az``. PLUMED and OpenMM share the expression's language.
    """

    vectors: dict[str, FloatArray]
    expression: str
    stand_in: tuple[int, ...]  #: four points whose dihedral changes with it, for an engine that has no such language


Primitive: TypeAlias = Terms | Formula
