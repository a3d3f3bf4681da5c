"""What a scan found, as a table."""

from typing import Any

import numpy as np
from MDAnalysis.analysis.results import Results

from .._text import one_line, table, table_html, wrapped
from .results import TSLassoResults
from .tables import import_pandas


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
    _HEADER = ("Selection", "Explained", "Trust", "Coordinates")

    def summary(self) -> str:
        """A table with a row for each selection, and the cautions."""
        return "\n\n".join(filter(None, [table(self._HEADER, self._cells()), "\n".join(map(wrapped, self._remarks()))]))

    def to_dataframe(self) -> Any:
        """The table as a pandas DataFrame, indexed by selection."""
        columns = ["selection", "explained", "trust", "coordinates"]
        return import_pandas().DataFrame(self._rows(), columns=columns).set_index("selection")

    def __repr__(self) -> str:
        return self.summary() if "names" in self else "ScanResults()"

    def _repr_html_(self) -> str:
        remarks = [[remark] for remark in self._remarks()]
        return table_html(self._HEADER, self._cells()) + (table_html(["Remarks"], remarks) if remarks else "")

    def _rows(self) -> list[tuple[str, float, str, list[str]]]:
        return [
            (name, found.explained, found.trust, [c.label for c in found.selected])
            if (found := self.analyses.get(name))
            else (name, np.nan, "skipped", [])
            for name in self.names
        ]

    def _cells(self) -> list[list[str]]:
        return [
            [name, "" if np.isnan(share) else f"{share:.0%}", trust, ", ".join(labels) or "-"]
            for name, share, trust, labels in self._rows()
        ]

    def _remarks(self) -> list[str]:
        """Each caution once, with the selections that it is about."""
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
