"""Bias variables for OpenMM's Metadynamics, in its units: radians and nm."""

import warnings
from typing import Any

import numpy as np

from ..coordinates.coordinate import DEGREES, Coordinate, site_slices
from ..coordinates.kinds import kind_of
from ..coordinates.kinds.primitives import Formula, Primitive, Terms
from ..errors import TSLassoWarning, optional_module
from ..records.lookup import named, require_some, values_of
from ..records.ranking import MAX_BIASED, worth_biasing
from ..records.record import Record
from . import engines


def bias_variables(record: Record, which: Any, copy: int) -> list[Any]:
    engines.check_copy(record, copy)
    if which is None:
        ranked = require_some(worth_biasing(record), "bias")
        chosen = [c for c in ranked if bool(c.period) == bool(ranked[0].period)][:MAX_BIASED]
    else:
        chosen = named(record, which)
    if len({bool(c.period) for c in chosen}) > 1:
        warnings.warn(
            "OpenMM's Metadynamics takes periodic variables or others, not both.", TSLassoWarning, stacklevel=3
        )

    app = optional_module("openmm.app", "to_openmm", "openmm")
    variables = []
    for c in chosen:
        primitive = engines.primitive_for(c, "OpenMM")
        values, scale = values_of(record, c), np.pi / 180 if c.unit == DEGREES else 0.1
        width = engines.hill_width(values, record.weights, c.period)
        low, high = _range(c, values, width)
        atoms = record.copy_indices[copy, record.solute.places(c.atoms)].tolist()
        force = _force(c, primitive, atoms)
        variables.append(app.BiasVariable(force, scale * low, scale * high, scale * width, bool(c.period)))
    return variables


def _range(coordinate: Coordinate, values: np.ndarray, width: float) -> tuple[float, float]:
    """A bias pushes a length beyond what was seen, so that range is widened by itself on either side."""
    lowest, highest = kind_of(coordinate).limits
    margin = np.inf if coordinate.unit == DEGREES else float(np.ptp(values)) + 5 * width
    return max(float(values.min()) - margin, lowest), min(float(values.max()) + margin, highest)


def _force(coordinate: Coordinate, primitive: Primitive, atoms: list[int]) -> Any:
    openmm = optional_module("openmm", "to_openmm", "openmm")
    if coordinate.period and isinstance(primitive, Terms) and not coordinate.sites:
        force = openmm.CustomTorsionForce("theta")
        force.addTorsion(*atoms, [])
        return force
    sites = site_slices(coordinate)
    force = openmm.CustomCentroidBondForce(len(sites), _expression(primitive))
    for site in sites:
        force.addGroup(atoms[site], list(coordinate.masses[site]) or [1.0])
    force.addBond(list(range(len(sites))), [])
    return force


def _expression(primitive: Terms | Formula) -> str:
    if isinstance(primitive, Terms):
        return "+".join(
            f"({term.coefficient})*{term.function}({','.join(f'g{point + 1}' for point in term.points)})"
            for term in primitive.terms
        )
    vectors, formula, _ = primitive
    definitions = [
        f"{name}{axis}="
        + "+".join(f"({weight:.9f})*({axis}{k}-{axis}1)" for k, weight in enumerate(weights[1:], start=2))
        for name, weights in vectors.items()
        for axis in "xyz"
    ]
    return ";".join([formula, *definitions])
