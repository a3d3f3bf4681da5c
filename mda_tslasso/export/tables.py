"""The results for other programs: CSV, DataFrames and JSON."""

import csv
import io
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, fields
from itertools import chain
from typing import Any

import numpy as np

from ..coordinates.coordinate import Coordinate, axis_label
from ..coordinates.kinds import kind_of
from ..errors import optional_module
from ..records.findings import FINDING_PLAIN, Finding, Interaction, axis_of
from ..records.motions import MOTION_NUMBERS, Motion
from ..records.record import Record
from ..records.runs import RunTable
from ..records.settings import plain_settings

_PLAIN = (
    "dimension", "explained", "trust", "trust_reason", "reason", "description", "refined", "cautions", "notes",
    "time_unit", "n_copies", "chosen_by",
)  # fmt: skip


def csv_text(record: Record) -> str:
    names, columns = _columns(record)
    return as_csv(names, zip(*(column.tolist() for column in columns), strict=True))


def as_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Write a table as CSV. A missing number is left blank."""

    def cell(value: Any) -> Any:
        # A spreadsheet would run a text that starts like a formula.
        if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
            return f"'{value}"
        return None if value != value else value

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(cell, row) for row in chain([header], rows))
    return text.getvalue()


def dataframe(record: Record) -> Any:
    names, columns = _columns(record)
    table = import_pandas().DataFrame(dict(enumerate(columns)))
    return table.set_axis(names, axis="columns").set_index("frame")


def motions_dataframe(record: Record) -> Any:
    rows = [
        [
            motion.coordinate.label,
            *([getattr(state, name) for state in motion.states] for name in ("name", "center", "share", "error")),
            *(getattr(motion, name) for name in MOTION_NUMBERS),
            [c.label for c in motion.partners],
        ]
        for motion in record.motions
    ]
    columns = ["motion", "states", "centers", "shares", "errors", *MOTION_NUMBERS, "partners"]
    return import_pandas().DataFrame(rows, columns=columns).set_index("motion")


def findings_dataframe(record: Record) -> Any:
    columns = [*FINDING_PLAIN, "parts", "range", "stages", "states"]
    findings = [*record.watched.values(), *record.findings]
    return import_pandas().DataFrame(list(map(described_finding, findings)), columns=columns)


def runs_dataframe(table: RunTable) -> Any:
    header, rows = table.cells()
    return import_pandas().DataFrame(rows, columns=header).set_index(header[0])


def interactions_dataframe(record: Record) -> Any:
    columns = [field.name for field in fields(Interaction) if field.name != "coordinate"]
    return import_pandas().DataFrame(list(map(vars, record.interactions)), columns=columns).set_index("label")


def import_pandas() -> Any:
    return optional_module("pandas", "A DataFrame", "pandas")


def json_content(record: Record) -> dict[str, Any]:
    attempt = [
        {**described(c), "agreement": float(share), "gain": finite(gain)}
        for c, share, gain in zip(record.best_attempt, record.agreement, record.gains, strict=True)
    ]
    return {
        "watched": {name: described_finding(finding) for name, finding in record.watched.items()},
        "findings": list(map(described_finding, record.findings)),
        "overview": list(map(described_finding, record.overview)),
        "rmsf": record.rmsf,
        "interactions": [
            vars(interaction) | {"coordinate": described(interaction.coordinate)} for interaction in record.interactions
        ],
        "equilibrated_from": record.equilibrated_from,
        "parts": [
            {name: getattr(part, name) for name in ("label", "kind", "selection", "amplitude")} for part in record.parts
        ],
        "selected": attempt if record.selected else [],
        **{name: getattr(record, name) for name in _PLAIN},
        "motions": [_motion(motion) for motion in record.motions],
        "conformers": [asdict(conformer) for conformer in record.conformers],
        "best_attempt": attempt,
        "explained_by_dimension": record.explained_by_dimension,
        "basin_shares": record.basin_shares.tolist(),
        "basin_separators": [described(c) for c in record.basin_separators],
        "recovery": {name: finite(value) for name, value in asdict(record.diagnostics.recovery).items()},
        "bandwidth": record.bandwidth,
        "n_frames": len(record.frames) // record.n_copies,
        "settings": plain_settings(record.settings),
    }


def json_text(content: dict[str, Any]) -> str:
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def described(coordinate: Coordinate) -> dict[str, Any]:
    names = ["label", "kind", "atoms", "unit", "period", "symmetry"]
    if kind_of(coordinate).saturates:
        names.append("reference")
    return {name: getattr(coordinate, name) for name in names}


def described_finding(finding: Finding) -> dict[str, Any]:
    return {
        **{name: getattr(finding, name) for name in FINDING_PLAIN},
        "parts": [part.label for part in finding.parts],
        "range": None
        if finding.values is None
        else [float(np.nanmin(finding.values)), float(np.nanmax(finding.values))],
        "stages": [stage._asdict() for stage in finding.stages],
        "states": list(map(asdict, finding.states)),
        "coordinate": finding.coordinate and described(finding.coordinate),
        "bias_coordinate": finding.bias_coordinate and described(finding.bias_coordinate),
    }


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _motion(motion: Motion) -> dict[str, Any]:
    return {
        "coordinate": described(motion.coordinate),
        "partners": [described(c) for c in motion.partners],
        "states": [asdict(state) for state in motion.states],
        **{name: getattr(motion, name) for name in MOTION_NUMBERS},
    }


def _columns(record: Record) -> tuple[list[str], list[Any]]:
    columns: list[tuple[str, Any]] = [("frame", record.frames)]
    if record.n_copies > 1:
        columns.append(("copy", record.copies))
    columns.append((f"time ({record.time_unit})", record.times))
    columns += [(axis_label(axis_of(finding)), finding.values) for finding in record.watched.values()]
    columns += zip(map(axis_label, record.selected), record.timeseries.T, strict=True)
    if record.weights is not None:
        columns.append(("weight", record.weights))
    for interaction in record.interactions:
        # A long run has them only in the frames whose positions were kept.
        present = np.full(len(record.frames), None)
        present[record.presence_rows] = record.presence[interaction].astype(int).tolist()
        is_whole = len(record.presence_rows) == len(record.frames)
        columns.append((interaction.label, present.astype(int) if is_whole else present))
    series = {axis_label(axis_of(f)): f.values for f in record.all_findings if f.values is not None and f.definition}
    columns += [(name, values) for name, values in series.items() if name not in dict(columns)]
    return [name for name, _ in columns], [column for _, column in columns]
