"""The sections of a comparison's report, as HTML."""

from functools import partial
from html import escape

import numpy as np

from .._text import capitalized, parts_html
from ..export import plot_data
from ..export.tables import as_csv
from ..plotting import runs
from ..plotting.comparison import both_series, plot_differences
from ..plotting.page import Plot, download, grid
from ..records.difference import Difference
from ..records.findings import Finding
from ..records.runs import RunTable
from .comparison import runs_in_columns, runs_table

#: So few runs get a column each, since a column for each measurement would not fit on a page of this many characters.
_MAX_RUN_COLUMNS, _TABLE_WIDTH = 6, 130


def findings_html(findings: list[Finding], names: list[str]) -> str:
    """Show each finding about two runs, with its series in both."""
    blocks = []
    for finding in findings:
        blocks.append(f"<h3>{escape(finding.text)}</h3>")
        if finding.values is not None and finding._evidence.events:
            n_first = finding._evidence.events[0]
            owners = np.repeat(names, [n_first, len(finding.values) - n_first]).tolist()
            data = as_csv(["run", finding.label], zip(owners, finding.values.round(4).tolist(), strict=True))
            plot = Plot(capitalized(finding.label), finding.definition, (5.4, 2.6), data)
            blocks.append(plot.of_axes(partial(both_series, finding, names, n_first)))
    return "\n".join(blocks)


def distributions_html(shown: list[Difference], names: list[str]) -> str:
    if not shown:
        return ""
    rows = [
        [d.coordinate.label, *row]
        for d in shown
        for row in np.column_stack([(d.edges[1:] + d.edges[:-1]) / 2, d.densities.T]).round(6).tolist()
    ]
    caption = f"The distributions, in the two runs, of the {len(shown)} coordinates whose states differ most."
    plot = Plot("The largest differences", caption, data=as_csv(["coordinate", "value", *names], rows))
    return plot.of_figure(partial(plot_differences, shown, names))


def runs_html(table: RunTable) -> str:
    """Return the table of runs, each series with the runs laid over one another, and the heat map of the contacts."""
    everything = as_csv(*table.cells())
    sections = [
        "<h2>The runs</h2>",
        parts_html(
            runs_in_columns(table, _TABLE_WIDTH) if len(table.runs) <= _MAX_RUN_COLUMNS else [runs_table(table)]
        ),
        download("runs.csv", everything, "The table as CSV"),
    ]
    overlays = []
    for label, traces in table.traces.items():
        example = next(run for run, trace in zip(table.runs, traces, strict=True) if trace)
        caption = f"In {example.name}: {next(filter(None, traces)).definition} At most 500 frames of a run are drawn."
        plot = Plot(capitalized(label), caption, (4.6, 3.2), plot_data.overlay(table, label))
        overlays.append(plot.of_axes(partial(runs.overlay, table, label)))
    sections.append(grid(overlays))
    if table.shares:
        caption = (
            "The fraction of each run's frames in which the ligand touches a residue. Grey: the run lacks one of them."
        )
        plot = Plot("Contacts of the ligand", caption, runs.heat_map_size(table), everything)
        sections.append(plot.of_axes(partial(runs.heat_map, table)))
    return "\n".join(sections)
