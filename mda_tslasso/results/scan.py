"""What a scan found, as a table."""

from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from MDAnalysis.analysis.results import Results

from .._files import PathLike, returned_and_written
from .._text import Table, filled, one_line
from ..coordinates.coordinate import short_label
from ..export.tables import as_csv, import_pandas, json_content, json_text
from ..records import archive, storage
from ..text.summary import summarize, time_words
from .results import TSLassoResults, record_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ScanResults(Results):
    """The outcome of :meth:`TSLassoScan.run`.

    Attributes
    ----------
    names : list of str
        Every selection, in order.
    analyses : dict of str to TSLassoResults
        The full results of each selection that could be analysed.
    skipped : dict of str to str
        Why each of the others could not, such as having no torsion.
    """

    names: list[str]
    analyses: dict[str, TSLassoResults]
    skipped: dict[str, str]
    _HEADER = ("Selection", "Explained", "Trust", "Coordinates", "First motion")

    def summary(self) -> str:
        """Return a table with a row for each selection, and the cautions."""
        table = Table(self._HEADER, self._cells()).text()
        return "\n\n".join(filter(None, [table, "\n".join(map(filled, self._remarks()))]))

    def to_dataframe(self) -> Any:
        """Return the table as a pandas DataFrame, indexed by selection."""
        columns = ["selection", "explained", "trust", "coordinates", "motions"]
        return import_pandas().DataFrame(self._rows(), columns=columns).set_index("selection")

    def to_json(self, path: PathLike | None = None) -> str:
        """Return each selection's answer as JSON; also write it to ``path``, if given."""
        analyses = {name: json_content(record_of(found)) for name, found in self.analyses.items()}
        return returned_and_written(
            json_text({"names": self.names, "analyses": analyses, "skipped": self.skipped}), path
        )

    def save(self, path: PathLike) -> None:
        """Write every selection's results to one ``.npz`` file, at exactly ``path``, for :func:`load`."""
        arrays = {"scan": archive.encoded({"names": self.names, "skipped": self.skipped})}
        for k, name in enumerate(self.names):
            if name in self.analyses:
                arrays |= {
                    f"{k}/{key}": array for key, array in storage.to_arrays(record_of(self.analyses[name])).items()
                }
        archive.write(arrays, path)

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Plot the time of each selection's motions, or their size if there are no times.

        ``style`` goes to ``scatter``.
        """
        from ..plotting.scan import plot_scan
        from ..plotting.style import drawing_on

        with drawing_on(ax) as target:
            plot_scan(self.names, {name: record_of(found) for name, found in self.analyses.items()}, target, **style)
        return target

    def to_html(self, path: PathLike | None = None) -> str:
        """Return a self-contained report; also write it to ``path``, if given."""
        from ..plotting.page import page

        details = [
            f"<details><summary>{escape(name)}</summary>{summarize(record_of(found)).html()}</details>"
            for name, found in self.analyses.items()
        ]
        files = ", ".join(next(iter(self.analyses.values())).settings["files"])
        body = "\n".join([self._repr_html_(), "<h2>Each selection</h2>", *details])
        return returned_and_written(page("How each part moves", files, body), path)

    def __repr__(self) -> str:
        return self.summary() if "names" in self else "ScanResults()"

    def _repr_html_(self) -> str:
        from ..plotting.page import Plot

        data = as_csv(self._HEADER, self._cells())
        figure = Plot("The scan", "The motions of each selection.", (8, 3.6), data).of_axes(self.plot)
        remarks = [[remark] for remark in self._remarks()]
        return (
            figure + Table(self._HEADER, self._cells()).html() + (Table(["Remarks"], remarks).html() if remarks else "")
        )

    def _rows(self) -> list[tuple[str, float, str, list[str], list[str]]]:
        rows = []
        for name in self.names:
            if found := self.analyses.get(name):
                motions = [motion.coordinate.label for motion in found.motions]
                rows.append((name, found.explained, found.trust, [c.label for c in found.selected], motions))
            else:
                rows.append((name, np.nan, "skipped", [], []))
        return rows

    def _cells(self) -> list[list[str]]:
        cells = []
        for name, share, trust, labels, motions in self._rows():
            first = "-"
            if motions:
                motion = self.analyses[name].motions[0]
                time = "" if motion.timescale is None else f", {time_words(record_of(self.analyses[name]), motion)}"
                first = short_label(motion.coordinate) + time
            cells.append([name, "" if np.isnan(share) else f"{share:.0%}", trust, ", ".join(labels) or "-", first])
        return cells

    def _remarks(self) -> list[str]:
        """Return each caution once, with the selections that it is about."""
        about: dict[tuple[str, str], list[str]] = {}
        for name in self.names:
            if name in self.skipped:
                about.setdefault(("Skipped", one_line(self.skipped[name])), []).append(name)
            else:
                for caution in self.analyses[name].cautions:
                    about.setdefault(("Caution", caution), []).append(name)
        everywhere = list(self.analyses) if len(self.analyses) > 1 else None
        return [
            f"{kind} ({'all' if names == everywhere else ', '.join(names)}): {text}"
            for (kind, text), names in about.items()
        ]
