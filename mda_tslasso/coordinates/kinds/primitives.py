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


class SwitchedPairs(NamedTuple):
    """The mean of 1 / (1 + (r / r₀)ⁿ), over the points taken two by two."""

    cutoffs: tuple[float, ...]  #: r₀ of each pair, in Å
    exponent: int


class Deviation(NamedTuple):
    """The RMSD of the points ``measured``, after a fit of the points ``fitted``."""

    reference: FloatArray  #: (n_points, 3) in Å
    fitted: slice
    measured: slice

    @property
    def fits_on_others(self) -> bool:
        return bool(self.measured.start)


class DeviationDifference(NamedTuple):
    """One RMSD less another, of the same points."""

    first: Deviation
    second: Deviation


class Radius(NamedTuple):
    """The unweighted radius of gyration of the points."""


Primitive: TypeAlias = Terms | Formula | SwitchedPairs | Deviation | DeviationDifference | Radius
