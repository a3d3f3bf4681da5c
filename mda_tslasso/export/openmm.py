"""Bias variables for OpenMM's Metadynamics, in its units: radians and nm."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from ..coordinates.coordinate import DEGREES, Coordinate, site_slices
from ..errors import TSLassoWarning, optional_module
from . import engines
from .choice import MAX_BIASED, named, require_some, values_of, worth_biasing
from .formulas import pucker_formula

if TYPE_CHECKING:
    from ..results.results import TSLassoResults

_EXPRESSIONS = {
    "torsion": "dihedral(g1,g2,g3,g4)",
    "improper": "dihedral(g1,g2,g3,g4)",
    "angle": "angle(g1,g2,g3)",
    "distance": "distance(g1,g2)",
    "distance difference": "distance(g1,g2)-distance(g2,g3)",
}


def bias_variables(results: TSLassoResults, which: Any, copy: int) -> list[Any]:
    engines.check_copy(results, copy)
    if which is None:
        ranked = require_some(worth_biasing(results), "bias")
        chosen = [c for c in ranked if bool(c.period) == bool(ranked[0].period)][:MAX_BIASED]
    else:
        chosen = named(results, which)
    if len({bool(c.period) for c in chosen}) > 1:
        warnings.warn(
            "OpenMM's Metadynamics takes periodic variables or others, not both.", TSLassoWarning, stacklevel=3
        )

    app = optional_module("openmm.app", "to_openmm", "openmm")
    variables = []
    for c in chosen:
        engines.require_builtin(c, "OpenMM")
        values, scale = values_of(results, c), np.pi / 180 if c.unit == DEGREES else 0.1
        width = engines.hill_width(values, results.weights, c.period)
        low, high = _range(c, values, width)
        atoms = results._copy_indices[copy, results._solute.places(c.atoms)].tolist()
        variables.append(app.BiasVariable(_force(c, atoms), scale * low, scale * high, scale * width, bool(c.period)))
    return variables


def _range(coordinate: Coordinate, values: np.ndarray, width: float) -> tuple[float, float]:
    """A bias pushes a length beyond what was seen, so that range is widened by itself on either side."""
    if coordinate.unit == DEGREES:
        return (-180, 180) if coordinate.period else (0, 180)
    margin = float(np.ptp(values)) + 5 * width
    low = float(values.min()) - margin
    return low if coordinate.kind == "distance difference" else max(low, 0), float(values.max()) + margin


def _force(coordinate: Coordinate, atoms: list[int]) -> Any:
    openmm = optional_module("openmm", "to_openmm", "openmm")
    if coordinate.kind in ("torsion", "improper") and not coordinate.sites:
        force = openmm.CustomTorsionForce("theta")
        force.addTorsion(*atoms, [])
        return force
    sites = site_slices(coordinate)
    force = openmm.CustomCentroidBondForce(len(sites), _EXPRESSIONS.get(coordinate.kind) or _pucker(coordinate))
    for site in sites:
        force.addGroup(atoms[site], list(coordinate.masses[site]) or [1.0])
    force.addBond(list(range(len(sites))), [])
    return force


def _pucker(coordinate: Coordinate) -> str:
    vectors, formula = pucker_formula(coordinate)
    definitions = [
        f"{name}{axis}="
        + "+".join(f"({weight:.9f})*({axis}{k}-{axis}1)" for k, weight in enumerate(weights[1:], start=2))
        for name, weights in vectors.items()
        for axis in "xyz"
    ]
    return ";".join([formula, *definitions])
