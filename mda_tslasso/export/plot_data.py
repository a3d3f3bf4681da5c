"""The numbers behind each plot of the report, as CSV."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from .._arrays import FloatArray
from ..coordinates.coordinate import Coordinate, axis_label
from ..records.free_energy import FreeEnergy
from ..records.lookup import values_of
from ..records.record import Record
from ..records.runs import RunTable
from .tables import as_csv

_DECIMALS = 4


def _columns(columns: dict[str, np.ndarray]) -> str:
    return as_csv(list(columns), []) + _rows(list(columns.values()))


def _rows(columns: list[np.ndarray]) -> str:
    """Write columns of numbers as CSV. One format for whole rows is several times faster than the csv module."""
    row_format = ",".join(f"%.{_DECIMALS}f" if column.dtype.kind == "f" else "%d" for column in columns) + "\n"
    table = np.column_stack(columns)
    return (row_format * len(table) % tuple(table.ravel().tolist())).replace("nan", "")


def series(record: Record, coordinates: Sequence[Coordinate]) -> str:
    when = {"frame": record.frames, f"time ({record.time_unit})": record.times}
    when |= {"copy": record.copies} if record.n_copies > 1 else {}
    return _columns(when | {axis_label(c): values_of(record, c) for c in coordinates})


def overlay(table: RunTable, label: str) -> str:
    """Tabulate one series in every run that has it."""
    shown = [(run, trace) for run, trace in zip(table.runs, table.traces[label], strict=True) if trace]
    lines = [as_csv(["run", f"time ({shown[0][0].time_unit})", label], [])]
    for run, trace in shown:
        name = as_csv([run.name], []).removesuffix("\n")
        lines += [f"{name},{row}" for row in _rows([trace.times, trace.values]).splitlines(keepends=True)]
    return "".join(lines)


def interactions(record: Record) -> str:
    present = {one.label: record.presence[one].astype(int) for one in record.interactions}
    return _columns({"frame": record.frames[record.presence_rows]} | present)


def surface(found: FreeEnergy) -> str:
    grids = np.meshgrid(*found.centers, indexing="ij")
    places = {axis_label(c): grid.ravel() for c, grid in zip(found.coordinates, grids, strict=True)}
    energies: FloatArray = np.where(np.isfinite(found.values), found.values, np.nan).ravel()
    return _columns(places | {f"free energy ({found.unit})": energies, "standard error": found.errors.ravel()})


def rmsf(record: Record) -> str:
    return as_csv(["residue", "RMSF (Å)"], ((label, round(value, _DECIMALS)) for label, value in record.rmsf.items()))


def motions(record: Record) -> str:
    """Tabulate the motions, with a row for each state."""
    header = ["motion", "state", "population", "error", f"time ({record.time_unit})", "size", "crossings", "sampled"]
    rows = (
        [m.coordinate.label, state.name, state.share, state.error, m.timescale, m.size, m.crossings, m.sampled]
        for m in record.motions
        for state in m.states
    )
    return as_csv(header, rows)


def explained(record: Record) -> str:
    return as_csv(["coordinates", "explained"], record.explained_by_dimension.items())


def votes(record: Record) -> str:
    counts = Counter(j for support in record.supports for j in support)
    return as_csv(["function", "votes"], ((record.dictionary[j].label, n) for j, n in counts.most_common()))


def embedding(record: Record) -> str:
    components = {f"PC {k}": column for k, column in enumerate(record.points.T[:2], start=1)}
    return _columns({"frame": record.frames[record.fit_rows]} | components)


def cosines(record: Record) -> str:
    labels = [record.dictionary[j].label for j in record.diagnostics.cosine_functions]
    rows = record.diagnostics.cosines.astype(float).round(_DECIMALS).tolist()
    return as_csv(["function", *labels], ([label, *row] for label, row in zip(labels, rows, strict=True)))


def path(record: Record) -> str:
    found = record.diagnostics
    labels = [record.dictionary[j].label for j in found.path_functions]
    return as_csv(["λ", *labels], np.column_stack([found.path_penalties, found.path_norms]).tolist())
