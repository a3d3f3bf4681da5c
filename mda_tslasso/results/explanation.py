"""What somebody else's coordinates mean, in terms of the dictionary."""

from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

from .._arrays import FloatArray
from .._text import Table, filled
from ..coordinates.coordinate import Coordinate

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
        The share of each column's gradient that each function supplies; if ``refined``, of its explained variance.
        Columns sum to one.
    explained : ndarray of shape (m,)
        The held-out fraction of each column's variance that ``selected`` predicts.
    agreement : ndarray of shape (len(selected),)
        The share of replicates that chose each.
    supports : list of tuple of int
        The indices in ``results.dictionary`` that each replicate chose. A large biopolymer's torsions have none.
    cautions : list of str
        Reasons for doubt, also given as warnings.
    refined : bool
        Whether the search chose, because the lasso's choice predicted held-out frames less well.
    """

    selected: list[Coordinate]
    drives: list[int]
    loadings: FloatArray
    explained: FloatArray
    agreement: FloatArray
    supports: list[tuple[int, ...]]
    cautions: list[str]
    refined: bool = False

    def summary(self) -> str:
        """Return a table of the functions, the columns that they drive, and how well."""
        n = len(self.supports)
        rows = [
            [c.label, f"column {column}", f"{self.loadings[k, column]:.0%}", f"{round(self.agreement[k] * n)}/{n}"]
            for k, (c, column) in enumerate(zip(self.selected, self.drives, strict=True))
        ]
        explained = ", ".join(f"column {column} {share:.0%}" for column, share in enumerate(self.explained))
        chooser = "search" if self.refined else "lasso"
        lines = [Table(["Coordinate", "Drives", "Explains", "Votes"], rows).text(), ""]
        lines += [filled(f"Held-out variance explained: {explained}. Chosen by the {chooser}.")]
        return "\n".join(lines + [filled(f"Caution: {caution}") for caution in self.cautions])

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Plot what is explained of each column, split among the coordinates. ``style`` goes to ``barh``."""
        from ..plotting.explanation import plot_loadings
        from ..plotting.style import drawing_on

        with drawing_on(ax) as target:
            plot_loadings(self.selected, self.loadings, self.explained, target, **style)
        return target

    def _repr_html_(self) -> str:
        from ..plotting.page import Plot

        size = (6, 1.8 + 0.35 * len(self.explained))
        figure = Plot("The explanation", "What each column depends on.", size).of_axes(self.plot)
        return f"<pre>{escape(self.summary())}</pre>{figure}"

    def __repr__(self) -> str:
        return self.summary()
