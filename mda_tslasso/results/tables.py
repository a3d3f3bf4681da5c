"""The results for other programs: CSV, a DataFrame and JSON."""

from __future__ import annotations

import csv
import io
import json
import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from ..coordinates.coordinate import Coordinate, axis_label

if TYPE_CHECKING:
    from .results import TSLassoResults


def csv_text(results: TSLassoResults) -> str:
    names, columns = _columns(results)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(names)
    writer.writerows(zip(*(column.tolist() for column in columns), strict=True))
    return text.getvalue()


def dataframe(results: TSLassoResults) -> Any:
    names, columns = _columns(results)
    table = import_pandas().DataFrame(dict(enumerate(columns)))
    return table.set_axis(names, axis="columns").set_index("frame")


def import_pandas() -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_dataframe needs pandas. Install it with: pip install pandas") from error
    return pandas


def json_text(results: TSLassoResults) -> str:
    attempt = [
        {**_described(c), "agreement": float(share)}
        for c, share in zip(results.best_attempt, results.agreement, strict=True)
    ]
    recovery = results.diagnostics.recovery
    content = {
        "selected": attempt if results.selected else [],
        **{name: results[name] for name in ("dimension", "explained", "trust", "reason", "cautions", "notes")},
        "best_attempt": attempt,
        "explained_by_dimension": results.explained_by_dimension,
        "basin_shares": results.basin_shares.tolist(),
        "basin_separators": [_described(c) for c in results.basin_separators],
        "recovery": {name: value if math.isfinite(value) else None for name, value in asdict(recovery).items()},
        "bandwidth": results.bandwidth,
        "n_frames": len(results.frames),
        "settings": results.settings,
    }
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def _described(coordinate: Coordinate) -> dict[str, Any]:
    return {name: getattr(coordinate, name) for name in ("label", "kind", "atoms", "unit", "period")}


def _columns(results: TSLassoResults) -> tuple[list[str], list[Any]]:
    names = ["frame", "time (ps)", *map(axis_label, results.selected)]
    columns = [results.frames, results.times, *results.timeseries.T]
    if results.weights is not None:
        return [*names, "weight"], [*columns, results.weights]
    return names, columns
