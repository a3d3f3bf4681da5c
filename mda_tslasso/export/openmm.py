"""Bias variables for OpenMM's Metadynamics, in its units: radians and nm."""

import warnings
from typing import Any

import numpy as np

from ..coordinates.coordinate import BINDING, Coordinate, site_slices
from ..coordinates.kinds.primitives import Deviation, Formula, Primitive, Radius, SwitchedPairs, Terms
from ..errors import Cure, InputError, TSLassoWarning, optional_module
from ..records.lookup import named, require_some
from ..records.ranking import MAX_BIASED, worth_biasing
from ..records.record import Record
from . import engines
from .bias import extent_of
from .engines import ENGINE_SCALES

_OTHER_ENGINES = "use to_plumed or to_colvars"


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
        scale, (width, low, high, _) = ENGINE_SCALES[c.unit], extent_of(record, c)
        atoms = record.copy_indices[copy, record.solute.places(c.atoms)].tolist()
        force = _force(c, primitive, atoms, record.n_universe_atoms)
        if c.group == BINDING and record.box_width:
            force.setUsesPeriodicBoundaryConditions(True)
        variables.append(app.BiasVariable(force, scale * low, scale * high, scale * width, bool(c.period)))
    return variables


def _force(coordinate: Coordinate, primitive: Primitive, atoms: list[int], n_particles: int) -> Any:
    openmm = optional_module("openmm", "to_openmm", "openmm")
    if isinstance(primitive, Radius):
        if not hasattr(openmm, "RGForce"):
            raise InputError("This OpenMM has no force for a radius of gyration.", "upgrade it", _OTHER_ENGINES)
        return openmm.RGForce(atoms)
    if isinstance(primitive, Deviation):
        if primitive.fits_on_others:
            raise InputError(
                f"OpenMM cannot fit on some atoms and measure others, as {coordinate.label!r} does.",
                Cure("name the part's distance with {}", coordinates=...),
                _OTHER_ENGINES,
            )
        reference = np.zeros((n_particles, 3))  # OpenMM wants a position for every particle, and uses only these
        reference[atoms] = primitive.reference / 10
        return openmm.RMSDForce(reference, atoms)
    if isinstance(primitive, SwitchedPairs):
        force = openmm.CustomBondForce(f"1/({len(primitive.cutoffs)}*(1+(r/r0)^{primitive.exponent}))")
        force.addPerBondParameter("r0")
        for first, second, cutoff in zip(atoms[::2], atoms[1::2], primitive.cutoffs, strict=True):
            force.addBond(first, second, [cutoff / 10])
        return force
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
