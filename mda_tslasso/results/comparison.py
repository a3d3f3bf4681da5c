"""What changed from one run to another."""

from dataclasses import dataclass, field
from math import isfinite
from typing import TYPE_CHECKING, Any

from .._files import PathLike, deliver
from .._text import Table, count, error_percent, listing, parts_html, parts_text
from ..coordinates.coordinate import Coordinate, short_label
from ..errors import check_integer
from ..export.tables import described, described_finding, finite, import_pandas, json_text
from ..records.difference import Difference
from ..records.findings import Finding

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_N_SHOWN = 10
_NUMBERS = ("change", "error", "free_energy_shift")
_PLAIN = ("states", "state", "only_in_a", "only_in_b", "significant", "sampled")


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
    findings : list of Finding
        What differs, in words: first what is beyond chance, then what the runs are too short to judge. Their
        ``values`` are those of A and then of B, each in order of time.
    """

    differences: list[Difference]
    unmatched_a: list[Coordinate]
    unmatched_b: list[Coordinate]
    notes: list[str]
    files: list[str]
    findings: list[Finding] = field(default_factory=list)

    def summary(self) -> str:
        """The findings, the significant differences and the largest others, and what has no match."""
        return parts_text(self._parts(_N_SHOWN))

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
            json_text(
                {
                    "findings": list(map(described_finding, self.findings)),
                    "differences": differences,
                    **unmatched,
                    "notes": self.notes,
                    "files": self.files,
                }
            ),
            path,
        )

    def plot(self, n: int = 6, **style: Any) -> "Figure":
        """Both distributions of the ``n`` differences that the summary lists first. ``style`` goes to ``stairs``."""
        from ..plotting.comparison import plot_differences
        from ..plotting.style import new_figure

        check_integer("n", n, 1)
        with new_figure() as figure:
            plot_differences(self._leading(n), figure, **style)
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
        from ..plotting.comparison import plot_differences
        from ..plotting.page import figure_html

        parts = [parts_html(self._parts(n_rows))]
        if self.differences:
            caption = "The distributions in the two runs."
            parts.append(figure_html(lambda figure: plot_differences(self._leading(n_plots), figure), caption))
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
        parts: list[str | Table] = [*(finding.text for finding in self.findings[: max(limit // 2, 1)]), headline]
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
    error = f" ± {error_percent(difference.error)}" if difference.sampled else ""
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
