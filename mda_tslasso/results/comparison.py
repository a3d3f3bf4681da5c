"""What differs between runs."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from .._files import PathLike, returned_and_written
from .._text import WIDTH, Table, capitalized, count, parts_html, parts_text
from ..coordinates.coordinate import Coordinate
from ..errors import check_choice, check_integer
from ..export.tables import as_csv, described, described_finding, finite, import_pandas, json_text, runs_dataframe
from ..records.difference import Difference
from ..records.findings import Finding
from ..records.runs import RunTable, run_table
from ..text.comparison import differences_parts, leading, runs_in_columns, runs_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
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
        One for each coordinate that has states in two runs together, the largest change first. Empty for more runs.
    unmatched_a, unmatched_b : list of Coordinate
        The coordinates of each run that have no counterpart in the other.
    notes : list of str
        What else to know.
    files : list of str
        The files of each run.
    findings : list of Finding
        What differs, in words: first what is beyond chance, then what the runs are too short to judge. Their
        ``values`` are those of the first run and then of the second, each in order of time. For groups of replicas
        they are a column of ``to_dataframe("runs")``.
    names : list of str
        What the findings call the runs, or the groups.
    """

    differences: list[Difference]
    unmatched_a: list[Coordinate]
    unmatched_b: list[Coordinate]
    notes: list[str]
    files: list[str]
    findings: list[Finding] = field(default_factory=list)
    names: list[str] = field(default_factory=lambda: ["the first run", "the second run"])
    _table: RunTable = field(default_factory=lambda: run_table([]))
    _is_in_depth: bool = True

    def summary(self) -> str:
        """Return the findings in words; then for two runs the largest differences, and for more their table."""
        details = self._differences(_N_SHOWN) if self._is_in_depth else runs_in_columns(self._table, WIDTH)
        return parts_text([*self._told(_N_SHOWN // 2), *details, *self._remarks()])

    def to_dataframe(self, table: str | None = None) -> Any:
        """Return a pandas DataFrame: the ``"differences"`` of two runs by coordinate, or the ``"runs"`` by name.

        By default it is the first for two runs, and the second for more.
        """
        check_choice("table", table or "runs", ["differences", "runs"])
        if table == "runs" or not (table or self._is_in_depth):
            return runs_dataframe(self._table)
        columns = ["coordinate", *_PLAIN, *_NUMBERS, "shares_a", "shares_b"]
        rows = [
            [d.coordinate.label, *(getattr(d, name) for name in (*_PLAIN, *_NUMBERS)), *d.shares.tolist()]
            for d in self.differences
        ]
        return import_pandas().DataFrame(rows, columns=columns).set_index("coordinate")

    def to_csv(self, path: PathLike | None = None) -> str:
        """Return the table of runs as CSV; also write it to ``path``, if given."""
        return returned_and_written(as_csv(*self._table.cells()), path)

    def to_json(self, path: PathLike | None = None) -> str:
        """Return every difference as JSON; also write it to ``path``, if given."""
        differences = [
            {"coordinate": described(d.coordinate)}
            | {name: getattr(d, name) for name in _PLAIN}
            | {name: finite(getattr(d, name)) for name in _NUMBERS}
            | {name: getattr(d, name).tolist() for name in ("centers", "shares", "errors")}
            for d in self.differences
        ]
        unmatched = {name: list(map(described, getattr(self, name))) for name in ("unmatched_a", "unmatched_b")}
        header, rows = self._table.cells()
        runs = [
            {title: finite(cell) if isinstance(cell, float) else cell for title, cell in zip(header, row, strict=True)}
            for row in rows
        ]
        content: dict[str, Any] = {
            "findings": list(map(described_finding, self.findings)),
            "differences": differences,
            **unmatched,
        }
        content |= {"notes": self.notes, "files": self.files, "names": self.names, "runs": runs}
        return returned_and_written(json_text(content), path)

    def plot(self, n: int = 6, **style: Any) -> "Figure":
        """Plot both distributions of the first ``n`` differences of two runs.

        For more runs, this is :meth:`plot_runs`.
        """
        from ..plotting.comparison import plot_differences
        from ..plotting.style import new_figure

        check_integer("n", n, 1)
        if not self._is_in_depth:
            return self.plot_runs(**style)
        with new_figure() as figure:
            plot_differences(leading(self.differences, n), self.names, figure, **style)
        return figure

    def plot_runs(self, **style: Any) -> "Figure":
        """Plot each series of the table, with the runs laid over one another. ``style`` goes to ``plot``."""
        from ..plotting.runs import overlay_figure

        return overlay_figure(self._table, style)

    def plot_contacts(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw a heat map of how often the ligand touches each residue in each run. ``style`` goes to ``imshow``."""
        from ..plotting import runs
        from ..plotting.style import drawing_on

        with drawing_on(ax, runs.heat_map_size(self._table)) as target:
            runs.heat_map(self._table, target, **style)
        return target

    def to_html(self, path: PathLike | None = None) -> str:
        """Return a self-contained report; also write it to ``path``, if given."""
        from ..plotting.page import page
        from ..text.comparison_report import distributions_html, findings_html, runs_html

        if not self._is_in_depth:
            body = parts_html([*self._told(100), *self._remarks()]) + runs_html(self._table)
            return returned_and_written(page("The runs side by side", count(len(self._table.runs), "run"), body), path)
        sections = [
            findings_html(self.findings, self.names),
            distributions_html(leading(self.differences, 6), self.names),
            parts_html([*self._differences(2 * _N_SHOWN), *self._remarks()]),
            runs_html(self._table) if self._table.runs else "",
        ]
        source = " ".join(f"{capitalized(name)}: {files}." for name, files in zip(self.names, self.files, strict=True))
        return returned_and_written(page("What differs between two runs", source, "\n".join(sections)), path)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        from ..text.comparison_report import distributions_html

        details = self._differences(_N_SHOWN) if self._is_in_depth else [runs_table(self._table)]
        words = parts_html([*self._told(_N_SHOWN // 2), *details, *self._remarks()])
        return words + distributions_html(leading(self.differences, 4), self.names)

    def _told(self, limit: int) -> list[str]:
        """Return the first findings, and how many more there are."""
        rest = self.findings[limit:]
        texts = [finding.text for finding in self.findings[:limit]]
        return [*texts, f"{count(len(rest), 'more finding')}."] if rest else texts

    def _differences(self, limit: int) -> list[str | Table]:
        return differences_parts(self.differences, [self.unmatched_a, self.unmatched_b], self.names, limit)

    def _remarks(self) -> list[str]:
        return [f"Note: {note}" for note in self.notes]
