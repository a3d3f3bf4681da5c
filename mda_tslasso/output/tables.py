"""The findings for other programs: CSV, a DataFrame and JSON."""

import csv
import io
import json
import math
from dataclasses import asdict
from typing import Any

from ..findings import Findings
from ..shape.coordinate import Coordinate
from .summary import axis_label


def csv_text(findings: Findings) -> str:
    names, columns = _columns(findings)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(names)
    writer.writerows(zip(*(column.tolist() for column in columns), strict=True))
    return text.getvalue()


def dataframe(findings: Findings) -> Any:
    names, columns = _columns(findings)
    table = import_pandas().DataFrame(dict(enumerate(columns)))
    return table.set_axis(names, axis="columns").set_index("frame")


def import_pandas() -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_dataframe needs pandas. Install it with: pip install pandas") from error
    return pandas


def json_text(findings: Findings) -> str:
    attempt = [
        {**_described(c), "agreement": float(share)}
        for c, share in zip(findings.best_attempt, findings.agreement, strict=True)
    ]
    recovery = findings.diagnostics.recovery
    content = {
        "selected": attempt if findings.selected else [],
        **{name: findings[name] for name in ("dimension", "explained", "trust", "reason", "cautions", "notes")},
        "best_attempt": attempt,
        "explained_by_dimension": findings.explained_by_dimension,
        "basin_shares": findings.basin_shares.tolist(),
        "basin_separators": [_described(c) for c in findings.basin_separators],
        "recovery": {name: value if math.isfinite(value) else None for name, value in asdict(recovery).items()},
        "bandwidth": findings.bandwidth,
        "n_frames": len(findings.frames),
        "settings": findings.settings,
    }
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def _described(coordinate: Coordinate) -> dict[str, Any]:
    return {name: getattr(coordinate, name) for name in ("label", "kind", "atoms", "unit", "period")}


def _columns(findings: Findings) -> tuple[list[str], list[Any]]:
    names = ["frame", "time (ps)", *map(axis_label, findings.selected)]
    columns = [findings.frames, findings.times, *findings.timeseries.T]
    if findings.weights is not None:
        return [*names, "weight"], [*columns, findings.weights]
    return names, columns
