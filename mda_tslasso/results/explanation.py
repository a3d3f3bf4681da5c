"""What somebody else's coordinates mean, in terms of the dictionary."""

from dataclasses import dataclass

from .._arrays import FloatArray
from .._text import table, wrapped
from ..coordinates.coordinate import Coordinate


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """The answer of :meth:`TSLassoAnalysis.explain`.

    Attributes
    ----------
    selected : list of Coordinate
        The functions that the embedding depends on, in the order of the columns that they drive.
    drives : list of int
        For each of those, the column in which it has its largest share.
    loadings : ndarray of shape (len(selected), m)
        The share of each column's gradient that each function supplies. Columns sum to one.
    explained : ndarray of shape (m,)
        The held-out fraction of each column's variance that ``selected`` predicts.
    agreement : ndarray of shape (len(selected),)
        The share of replicates that chose each.
    supports : list of tuple of int
        The dictionary indices that each replicate chose.
    cautions : list of str
        Reasons for doubt, also given as warnings.
    """

    selected: list[Coordinate]
    drives: list[int]
    loadings: FloatArray
    explained: FloatArray
    agreement: FloatArray
    supports: list[tuple[int, ...]]
    cautions: list[str]

    def summary(self) -> str:
        """A table of the functions, the columns that they drive, and how well."""
        n = len(self.supports)
        rows = [
            [c.label, f"column {column}", f"{self.loadings[k, column]:.0%}", f"{round(self.agreement[k] * n)}/{n}"]
            for k, (c, column) in enumerate(zip(self.selected, self.drives, strict=True))
        ]
        explained = ", ".join(f"column {column} {share:.0%}" for column, share in enumerate(self.explained))
        lines = [table(["Coordinate", "Drives", "Share of its gradient", "Replicates"], rows), ""]
        lines += [wrapped(f"Held-out variance explained: {explained}.")]
        return "\n".join(lines + [wrapped(f"Caution: {caution}") for caution in self.cautions])

    def __repr__(self) -> str:
        return self.summary()
