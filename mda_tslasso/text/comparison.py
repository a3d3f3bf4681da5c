"""A comparison in words and tables: of two runs in depth, or of many runs in one table."""

from collections.abc import Sequence
from math import isfinite
from typing import Any

from .._text import Table, count, duration, error_percent, listing
from ..coordinates.coordinate import Coordinate, short_label
from ..records.difference import Difference
from ..records.runs import RunTable


def leading(differences: list[Difference], limit: int) -> list[Difference]:
    """Return the significant differences, and then the largest others."""
    return sorted(differences, key=lambda difference: not difference.significant)[:limit]


def differences_parts(
    differences: list[Difference], unmatched: Sequence[list[Coordinate]], names: list[str], limit: int
) -> list[str | Table]:
    """Say how many coordinates changed, a table of at most ``limit`` of them, and what only one run has."""
    n_significant, n_unsampled = sum(d.significant for d in differences), sum(not d.sampled for d in differences)
    moving = count(len(differences), "moving coordinate")
    headline = f"{n_significant or 'None'} of {moving} changed from {names[0]} to {names[1]}."
    if n_unsampled:
        headline += f" For {n_unsampled}, the runs crossed too seldom to tell."
    if len(differences) > limit:
        headline += f" The table has the first {limit}."
    parts: list[str | Table] = ["No coordinate has more than one state in the two runs together."]
    if differences:
        runs = [name.removeprefix("the ") for name in names]
        rows = list(map(_row, leading(differences, limit)))
        parts = [headline, Table(["Coordinate", "State", *runs, "Change", "ΔΔG (kT)", ""], rows)]
    for name, field in zip(names, ("only_in_a", "only_in_b"), strict=True):
        if states := [f"{short_label(d.coordinate)} {state}" for d in differences for state in getattr(d, field)]:
            parts.append(f"Only {name} visits {listing(states, limit // 2)}.")
    for name, coordinates in zip(names, unmatched, strict=True):
        if coordinates:
            parts.append(f"Only {name} has {listing(list(map(short_label, coordinates)), limit // 2)}.")
    return parts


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


def runs_table(table: RunTable) -> Table:
    """Tabulate the runs, without the many contacts of single residues."""
    header, rows = table.cells(with_shares=False)
    cells = [[_cell(title, value) for title, value in zip(header, row, strict=True)] for row in rows]
    return Table([title.removesuffix(" (ps)") for title in header], cells)


def runs_in_columns(table: RunTable, width: int) -> list[Table]:
    """Lay out the runs for a terminal: a column for each, in as many tables as it takes to stay within ``width``."""
    header, rows = runs_table(table)
    room = width - max(map(len, header)) - 2
    n_columns = max(1, room // (2 + max(len(cell) for row in rows for cell in row)))
    tables = []
    for start in range(0, len(rows), n_columns):
        first, *others = zip(header, *rows[start : start + n_columns], strict=True)
        tables.append(Table(first, others))
    return tables


def _cell(title: str, value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    if not isfinite(value):
        return "-"
    return duration(value, "ps", 3) if title.endswith("(ps)") else f"{value:.2f}"
