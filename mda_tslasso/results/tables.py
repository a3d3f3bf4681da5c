"""The results for other programs: CSV, DataFrames and JSON."""

from __future__ import annotations

import csv
import io
import json
import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from ..coordinates.coordinate import Coordinate, axis_label
from ..errors import optional_module
from .motions import Motion

if TYPE_CHECKING:
    from .results import TSLassoResults

_MOTION_FIELDS = ("crossings", "timescale", "size", "sampled", "one_way")
_PLAIN = (
    "dimension", "explained", "trust", "trust_reason", "reason", "description", "refined", "cautions", "notes",
    "time_unit", "n_copies",
)  # fmt: skip


def csv_text(results: TSLassoResults) -> str:
    names, columns = _columns(results)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    # A spreadsheet would run a cell that starts like a formula.
    writer.writerow(f"'{name}" if name.startswith(("=", "+", "-", "@", "\t", "\r")) else name for name in names)
    writer.writerows(zip(*(column.tolist() for column in columns), strict=True))
    return text.getvalue()


def dataframe(results: TSLassoResults) -> Any:
    names, columns = _columns(results)
    table = import_pandas().DataFrame(dict(enumerate(columns)))
    return table.set_axis(names, axis="columns").set_index("frame")


def motions_dataframe(results: TSLassoResults) -> Any:
    rows = [
        [
            motion.coordinate.label,
            *([getattr(state, name) for state in motion.states] for name in ("name", "center", "share", "error")),
            *(getattr(motion, name) for name in _MOTION_FIELDS),
            [c.label for c in motion.partners],
        ]
        for motion in results.motions
    ]
    columns = ["motion", "states", "centers", "shares", "errors", *_MOTION_FIELDS, "partners"]
    return import_pandas().DataFrame(rows, columns=columns).set_index("motion")


def import_pandas() -> Any:
    return optional_module("pandas", "A DataFrame", "pandas")


def json_content(results: TSLassoResults) -> dict[str, Any]:
    attempt = [
        {**described(c), "agreement": float(share), "gain": finite(gain)}
        for c, share, gain in zip(results.best_attempt, results.agreement, results.gains, strict=True)
    ]
    return {
        "selected": attempt if results.selected else [],
        **{name: results[name] for name in _PLAIN},
        "motions": [_motion(motion) for motion in results.motions],
        "conformers": [asdict(conformer) for conformer in results.conformers],
        "best_attempt": attempt,
        "explained_by_dimension": results.explained_by_dimension,
        "basin_shares": results.basin_shares.tolist(),
        "basin_separators": [described(c) for c in results.basin_separators],
        "recovery": {name: finite(value) for name, value in asdict(results.diagnostics.recovery).items()},
        "bandwidth": results.bandwidth,
        "n_frames": len(results.frames) // results.n_copies,
        "settings": results.settings,
    }


def json_text(content: dict[str, Any]) -> str:
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def described(coordinate: Coordinate) -> dict[str, Any]:
    return {name: getattr(coordinate, name) for name in ("label", "kind", "atoms", "unit", "period", "symmetry")}


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _motion(motion: Motion) -> dict[str, Any]:
    return {
        "coordinate": described(motion.coordinate),
        "partners": [described(c) for c in motion.partners],
        "states": [asdict(state) for state in motion.states],
        **{name: getattr(motion, name) for name in _MOTION_FIELDS},
    }


def _columns(results: TSLassoResults) -> tuple[list[str], list[Any]]:
    columns = [("frame", results.frames)]
    if results.n_copies > 1:
        columns.append(("copy", results.copies))
    columns.append((f"time ({results.time_unit})", results.times))
    columns += zip(map(axis_label, results.selected), results.timeseries.T, strict=True)
    if results.weights is not None:
        columns.append(("weight", results.weights))
    return [name for name, _ in columns], [column for _, column in columns]
