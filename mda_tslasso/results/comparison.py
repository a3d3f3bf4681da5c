"""What changed from one run to another."""

from dataclasses import dataclass
from html import escape
from math import isfinite
from typing import TYPE_CHECKING, Any

from .._arrays import FloatArray
from .._text import Table, count, listing, wrapped
from ..coordinates.coordinate import Coordinate, short_label
from ..errors import check_integer
from ..export.files import PathLike, deliver
from .tables import described, finite, import_pandas, json_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_N_SHOWN = 10
_NUMBERS = ("change", "error", "free_energy_shift")
_PLAIN = ("states", "state", "only_in_a", "only_in_b", "significant", "sampled")


@dataclass(frozen=True, eq=False, repr=False)
class Difference:
    """One coordinate in two runs, A and B, on common states.

    Attributes
    ----------
    coordinate : Coordinate
        As A has it.
    states, centers : list of str, ndarray
        The common states' names and centres.
    shares, errors : ndarray of shape (2, n_states)
        The populations in A and in B, and one standard error of each.
    state : str
        The state whose share changes most, or most among those whose change is significant.
    change, error : float
        Its share in B less that in A, and one standard error of that.
    free_energy_shift : float
        Its free energy against the other states in B, less that in A, in kT. Infinite if a run misses either side.
    only_in_a, only_in_b : list of str
        The states that only one run visits.
    significant : bool
        Whether some state's change is beyond chance, given the correlation in time and the number of tests.
    sampled : bool
        False if the change rests on a few crossings. It is then never significant.
    edges, densities : ndarray
        The two distributions, as histograms.
    """

    coordinate: Coordinate
    states: list[str]
    centers: FloatArray
    shares: FloatArray
    errors: FloatArray
    state: str
    change: float
    error: float
    free_energy_shift: float
    only_in_a: list[str]
    only_in_b: list[str]
    significant: bool
    sampled: bool
    edges: FloatArray
    densities: FloatArray

    @property
    def verdict(self) -> str:
        """``"significant"``, ``"unsampled"`` or ``"within error"``."""
        if self.significant:
            return "significant"
        return "within error" if self.sampled else "unsampled"

    def __repr__(self) -> str:
        return f"<Difference {self.coordinate.label!r}: {self.state} {self.change:+.0%}, {self.verdict}>"


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The answer of :func:`compare`.

    Attributes
    ----------
    differences : list of Difference
        One for each coordinate that has states in the two runs together, the largest change first.
    unmatched_a, unmatched_b : list of Coordinate
        The coordinates of each run that have no counterpart in the other.
    notes : list of str
        What else to know.
    files : list of str
        The files of each run.
    """

    differences: list[Difference]
    unmatched_a: list[Coordinate]
    unmatched_b: list[Coordinate]
    notes: list[str]
    files: list[str]

    def summary(self) -> str:
        """The significant differences and the largest others, and what has no match."""
        return "\n\n".join(wrapped(part) if isinstance(part, str) else part.text() for part in self._parts(_N_SHOWN))

    def to_dataframe(self) -> Any:
        """Every difference, as a pandas DataFrame indexed by the coordinate's label."""
        columns = ["coordinate", *_PLAIN, *_NUMBERS, "shares_a", "shares_b"]
        rows = [
            [d.coordinate.label, *(getattr(d, name) for name in (*_PLAIN, *_NUMBERS)), *d.shares.tolist()]
            for d in self.differences
        ]
        return import_pandas().DataFrame(rows, columns=columns).set_index("coordinate")

    def to_json(self, path: PathLike | None = None) -> str:
        """Every difference as JSON; also written to ``path``, if given."""
        differences = [
            {"coordinate": described(d.coordinate)}
            | {name: getattr(d, name) for name in _PLAIN}
            | {name: finite(getattr(d, name)) for name in _NUMBERS}
            | {name: getattr(d, name).tolist() for name in ("centers", "shares", "errors")}
            for d in self.differences
        ]
        unmatched = {name: list(map(described, getattr(self, name))) for name in ("unmatched_a", "unmatched_b")}
        return deliver(
            json_text({"differences": differences, **unmatched, "notes": self.notes, "files": self.files}), path
        )

    def plot(self, n: int = 6, **style: Any) -> "Figure":
        """Both distributions of the ``n`` differences that the summary lists first. ``style`` goes to ``stairs``."""
        from ..plotting import collections
        from ..plotting.style import new_figure

        check_integer("n", n, 1)
        with new_figure() as figure:
            collections.differences(self._leading(n), figure, **style)
        return figure

    def to_html(self, path: PathLike | None = None) -> str:
        """A self-contained report; also written to ``path``, if given."""
        from ..plotting.page import page

        source = f"A: {self.files[0]}. B: {self.files[1]}."
        return deliver(page("What changed between two runs", source, self._html(100, 12)), path)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return self._html(_N_SHOWN, 4)

    def _html(self, n_rows: int, n_plots: int) -> str:
        from ..plotting import collections
        from ..plotting.page import figure_html

        parts = [f"<p>{escape(part)}</p>" if isinstance(part, str) else part.html() for part in self._parts(n_rows)]
        if self.differences:
            caption = "The distributions in the two runs."
            parts.append(figure_html(lambda figure: collections.differences(self._leading(n_plots), figure), caption))
        return "\n".join(parts)

    def _leading(self, limit: int) -> list[Difference]:
        return sorted(self.differences, key=lambda difference: not difference.significant)[:limit]

    def _parts(self, limit: int) -> list[str | Table]:
        n_significant = sum(d.significant for d in self.differences)
        n_unsampled = sum(not d.sampled for d in self.differences)
        headline = (
            f"{n_significant or 'None'} of {count(len(self.differences), 'moving coordinate')} changed from A to B."
        )
        if n_unsampled:
            headline += f" For {n_unsampled}, the runs crossed too seldom to tell."
        if not self.differences:
            headline = "No coordinate has more than one state in the two runs together."
        shown = self._leading(limit)
        parts: list[str | Table] = [headline]
        if shown:
            parts.append(Table(["Coordinate", "State", "A", "B", "Change", "ΔΔG (kT)", ""], list(map(_row, shown))))
        for run, name in (("A", "only_in_a"), ("B", "only_in_b")):
            states = [f"{short_label(d.coordinate)} {state}" for d in self.differences for state in getattr(d, name)]
            if states:
                parts.append(f"Only {run} visits {listing(states, limit // 2)}.")
        for run, unmatched in (("A", self.unmatched_a), ("B", self.unmatched_b)):
            if unmatched:
                parts.append(f"Only {run} has {listing(list(map(short_label, unmatched)), limit // 2)}.")
        return parts + [f"Note: {note}" for note in self.notes]


def _row(difference: Difference) -> list[str]:
    a, b = difference.shares[:, difference.states.index(difference.state)]
    error = f" ± {max(1, round(100 * difference.error))}" if difference.sampled else ""
    shift = difference.free_energy_shift
    return [
        short_label(difference.coordinate),
        difference.state,
        f"{a:.0%}",
        f"{b:.0%}",
        f"{100 * difference.change:+.0f}{error}",
        f"{shift:+.1f}" if isfinite(shift) and difference.sampled else "-",
        difference.verdict,
    ]
