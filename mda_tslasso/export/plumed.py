"""Input for PLUMED, in its default units: radians, nm and kJ/mol."""

import math
from typing import Any

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from ..coordinates.coordinate import DEGREES, site_slices
from ..coordinates.kinds.primitives import Formula
from ..molecule import graph
from ..records.record import Record
from . import engines
from .engines import Variable, comment

_ACTIONS = {"dihedral": "TORSION", "angle": "ANGLE", "distance": "DISTANCE"}


def plumed_text(record: Record, which: Any, copy: int, metadynamics: bool, temperature: float) -> str:
    chosen = engines.variables(record, "PLUMED", which, copy, metadynamics, temperature)
    lines = engines.preamble(record, "Units are PLUMED's defaults: radians (torsions have period 2 pi), nm, kJ/mol.")
    if loose := [atom for v in chosen if not v.along_bonds for atom in v.coordinate.atoms]:
        entities = (f"ENTITY{k}={_joined(path)}" for k, path in enumerate(_paths(record, loose, copy)))
        lines += ["", f"WHOLEMOLECULES {' '.join(entities)}"]
    for variable in chosen:
        lines += ["", comment(variable.coordinate.label), *_definition(variable)]
    printed = [v.name for v in chosen]
    if metadynamics:
        lines += ["", *_metadynamics([v for v in chosen if v.biased], temperature)]
        printed.append("metad.bias")
    return "\n".join([*lines, "", f"PRINT ARG={_joined(printed)} STRIDE={engines.PACE} FILE=COLVAR", ""])


def _paths(record: Record, indices: list[int], copy: int) -> list[list[int]]:
    """Walks along the links that the analysis made the molecule whole by. Each starts where an earlier one passed."""
    molecule = record.kept_atoms if np.isin(indices, record.kept_atoms.indices).all() else record.solute
    numbers = engines.serials(record, copy)[record.solute.places(molecule.indices)]
    first, *others = molecule.places(indices).tolist()
    parents = breadth_first_order(graph.adjacency(molecule.links, len(molecule)), first, directed=False)[1]
    placed, paths = {first}, []
    for atom in others:
        path = [atom]
        while path[-1] not in placed:
            path.append(parents[path[-1]])
        placed.update(path)
        if len(path) > 1:
            paths.append(numbers[path[::-1]].tolist())
    return paths


def _definition(variable: Variable) -> list[str]:
    lines, points, coordinate, name = [], [], variable.coordinate, variable.name
    for number, (atoms, site) in enumerate(zip(variable.sites, site_slices(coordinate), strict=True), start=1):
        points.append(str(atoms[0]) if len(atoms) == 1 else f"{name}_center{number}")
        if len(atoms) > 1:
            weights = _joined([f"{mass:.6g}" for mass in coordinate.masses[site]])
            lines.append(f"{points[-1]}: CENTER ATOMS={_joined(atoms)} WEIGHTS={weights} NOPBC")
    flag = "" if variable.along_bonds else " NOPBC"
    if isinstance(variable.primitive, Formula):
        return _formula(variable, variable.primitive, points, flag)
    terms = variable.primitive.terms
    labels = [f"{name}_{k + 1}" for k in range(len(terms))] if len(terms) > 1 else [name]
    for label, term in zip(labels, terms, strict=True):
        lines.append(f"{label}: {_ACTIONS[term.function]} ATOMS={_joined([points[k] for k in term.points])}{flag}")
    if len(terms) > 1:
        coefficients = _joined([term.coefficient for term in terms])
        lines.append(f"{name}: COMBINE ARG={_joined(labels)} COEFFICIENTS={coefficients} PERIODIC=NO")
    return lines


def _formula(variable: Variable, primitive: Formula, points: list[str], flag: str) -> list[str]:
    """Built from the vectors that lead from the first point to the others."""
    name, others = variable.name, range(1, len(points))
    vectors, formula, _ = primitive
    lines = [f"{name}_r{k}: DISTANCE ATOMS={points[0]},{points[k]} COMPONENTS{flag}" for k in others]
    components = []
    for vector, weights in vectors.items():
        for axis in "xyz":
            components.append(vector + axis)
            arguments = _joined([f"{name}_r{k}.{axis}" for k in others])
            coefficients = _joined([f"{weight:.8f}" for weight in weights[1:]])
            lines.append(f"{name}_{components[-1]}: COMBINE ARG={arguments} COEFFICIENTS={coefficients} PERIODIC=NO")
    arguments = _joined([f"{name}_{component}" for component in components])
    periodic = "-pi,pi" if variable.coordinate.period else "NO"
    return [*lines, f"{name}: CUSTOM ARG={arguments} VAR={_joined(components)} FUNC={formula} PERIODIC={periodic}"]


def _metadynamics(biased: list[Variable], temperature: float) -> list[str]:
    widths = [math.radians(v.width) if v.coordinate.unit == DEGREES else v.width / 10 for v in biased]
    bins = engines.grid_bins(biased)
    grid = f"  GRID_MIN={_joined(['-pi'] * len(bins))} GRID_MAX={_joined(['pi'] * len(bins))} GRID_BIN={_joined(bins)}"
    return [
        *engines.bias_remarks(biased),
        "metad: METAD ...",
        f"  ARG={_joined([v.name for v in biased])}",
        f"  SIGMA={_joined([f'{width:.3g}' for width in widths])}",
        f"  HEIGHT={engines.hill_height(temperature):.3g} PACE={engines.PACE}",
        f"  BIASFACTOR={engines.BIAS_FACTOR} TEMP={temperature:g}",
        *([grid] if bins else []),
        "  FILE=HILLS",
        "...",
    ]


def _joined(items: list[str] | list[int]) -> str:
    return ",".join(map(str, items))
