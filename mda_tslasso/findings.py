"""The data that a run leaves behind. ``output`` reads it, and ``results`` gives it its methods."""

from typing import Any

from MDAnalysis.analysis.results import Results

from ._types import FloatArray, IntArray
from .manifold.diagnostics import Diagnostics
from .molecule.molecule import Molecule
from .shape.coordinate import Coordinate


class Findings(Results):
    """The fields of :class:`~mda_tslasso.TSLassoResults`, which documents the public ones."""

    selected: list[Coordinate]
    dimension: int
    dictionary: list[Coordinate]
    supports: list[tuple[int, ...]]
    explained: float
    timeseries: FloatArray
    bandwidth: float
    best_attempt: list[Coordinate]
    agreement: FloatArray
    trust: str
    reason: str
    cautions: list[str]
    notes: list[str]
    explained_by_dimension: dict[int, float]
    basin_shares: FloatArray
    basin_separators: list[Coordinate]
    diagnostics: Diagnostics
    frames: IntArray
    times: FloatArray
    weights: FloatArray | None
    fit_rows: IntArray
    points: FloatArray
    settings: dict[str, Any]
    _molecule: Molecule
