"""Input for PLUMED, in its default units: radians, nm and kJ/mol."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from ..coordinates.coordinate import DEGREES, site_slices
from . import engines
from .engines import Variable, comment

if TYPE_CHECKING:
    from ..results.results import TSLassoResults

_ACTIONS = {"torsion": "TORSION", "improper": "TORSION", "angle": "ANGLE", "distance": "DISTANCE"}


def plumed_text(results: TSLassoResults, metadynamics: bool, temperature: float) -> str:
    chosen = engines.variables(results, "PLUMED", metadynamics, temperature)
    lines = engines.preamble(results, "Units are PLUMED's defaults: radians (torsions have period 2 pi), nm, kJ/mol.")
    if not all(v.along_bonds for v in chosen):
        lines += ["", f"WHOLEMOLECULES ENTITY0={_joined((results._molecule.indices + 1).tolist())}"]
    for variable in chosen:
        lines += ["", comment(variable.coordinate.label), *_definition(variable)]
    printed = [v.name for v in chosen]
    if metadynamics:
        lines += ["", *_metadynamics(chosen, temperature)]
        printed.append("metad.bias")
    return "\n".join([*lines, "", f"PRINT ARG={_joined(printed)} STRIDE={engines.PACE} FILE=COLVAR", ""])


def _definition(variable: Variable) -> list[str]:
    lines, points, coordinate = [], [], variable.coordinate
    for number, (atoms, site) in enumerate(zip(variable.sites, site_slices(coordinate), strict=True), start=1):
        points.append(str(atoms[0]) if len(atoms) == 1 else f"{variable.name}_center{number}")
        if len(atoms) > 1:
            weights = _joined([f"{mass:.6g}" for mass in coordinate.masses[site]])
            lines.append(f"{points[-1]}: CENTER ATOMS={_joined(atoms)} WEIGHTS={weights} NOPBC")
    flag = "" if variable.along_bonds else " NOPBC"
    return [*lines, f"{variable.name}: {_ACTIONS[coordinate.kind]} ATOMS={_joined(points)}{flag}"]


def _metadynamics(chosen: list[Variable], temperature: float) -> list[str]:
    widths = [math.radians(v.width) if v.coordinate.unit == DEGREES else v.width / 10 for v in chosen]
    grid = f"  GRID_MIN={_joined(['-pi'] * len(chosen))} GRID_MAX={_joined(['pi'] * len(chosen))}"
    return [
        *engines.bias_remarks(chosen),
        "metad: METAD ...",
        f"  ARG={_joined([v.name for v in chosen])}",
        f"  SIGMA={_joined([f'{width:.3g}' for width in widths])}",
        f"  HEIGHT={engines.hill_height(temperature):.3g} PACE={engines.PACE}",
        f"  BIASFACTOR={engines.BIAS_FACTOR} TEMP={temperature:g}",
        *([grid] if engines.fits_on_grid(chosen) else []),
        "  FILE=HILLS",
        "...",
    ]


def _joined(items: list[str] | list[int]) -> str:
    return ",".join(map(str, items))
