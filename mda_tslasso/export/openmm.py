"""Bias variables for OpenMM's Metadynamics, in its units: radians and nm."""

import warnings
from collections.abc import Iterator
from copy import deepcopy
from typing import Any

import numpy as np

from ..coordinates.coordinate import ANGSTROM, Coordinate, site_slices
from ..coordinates.kinds.primitives import (
    Deviation,
    DeviationDifference,
    Formula,
    Primitive,
    Radius,
    SwitchedPairs,
    Terms,
)
from ..errors import Cure, InputError, TSLassoWarning, check_integer, optional_module
from ..records.record import Record
from . import engines
from .bias import WALL_STIFFNESS, extent_of
from .engines import ENGINE_SCALES
from .periodic import is_between_molecules, ways_out
from .what_to_bias import OPENMM, choose

#: A Universe with its solvent has at least this many times the atoms of the solute.
_SOLVATED_ATOM_RATIO = 2
_OTHER_ENGINES = "use to_plumed or to_colvars"


def bias_variables(record: Record, which: Any, copy: int, n_particles: int | None) -> list[Any]:
    engines.check_copy(record, copy)
    check_integer("n_particles", n_particles, int(record.copy_indices.max()) + 1, also=[None])
    chosen = choose(record, OPENMM, which, with_bias=True).biased
    if len({bool(c.period) for c in chosen}) > 1:
        warnings.warn(
            "OpenMM's Metadynamics takes periodic variables or others, not both.", TSLassoWarning, stacklevel=3
        )

    app = optional_module("openmm.app", "to_openmm", "openmm")
    variables = []
    for c in chosen:
        primitive = engines.primitive_for(c, OPENMM)
        scale, (width, low, high, walls) = ENGINE_SCALES[c.unit], extent_of(record, c)
        atoms = record.copy_indices[copy, record.solute.places(c.atoms)].tolist()
        force = _force(c, primitive, atoms, n_particles or record.n_universe_atoms)
        if record.box_width and is_between_molecules(record, c):
            force.setUsesPeriodicBoundaryConditions(True)
        variables.append(app.BiasVariable(force, scale * low, scale * high, scale * width, bool(c.period)))
        variables[-1].wall = _wall(force, *walls) if any(walls) else None
        for message in _advice(record, c, len(variables) - 1, knows_size=bool(n_particles)):
            warnings.warn(message, TSLassoWarning, stacklevel=3)
    return variables


def _advice(record: Record, coordinate: Coordinate, place: int, *, knows_size: bool) -> Iterator[str]:
    if coordinate.unit == ANGSTROM and ways_out(record, coordinate):
        yield (
            f"Metadynamics has no walls, and without one {coordinate.label!r} runs off its grid. Add ours before you "
            f"make the Simulation: system.addForce(variables[{place}].wall)."
        )
    is_stripped = record.n_universe_atoms < _SOLVATED_ATOM_RATIO * record.copy_indices.size
    if coordinate.reference and coordinate.unit == ANGSTROM and is_stripped and not knows_size:
        yield (
            f"{coordinate.label!r} is made for a System of {record.n_universe_atoms:,} particles. If yours has more, "
            "such as water, pass n_particles=system.getNumParticles()."
        )


def _wall(force: Any, lower: float | None, upper: float | None) -> Any:
    """Return a Force that keeps a length between two limits, which are in Å."""
    openmm = optional_module("openmm", "to_openmm", "openmm")
    beyond = [
        f"max({sign}*(length-({end / 10:.6g})),0)^2" for sign, end in ((-1, lower), (1, upper)) if end is not None
    ]
    wall = openmm.CustomCVForce(f"{100 * WALL_STIFFNESS / 2:g}*({'+'.join(beyond)})")
    wall.addCollectiveVariable("length", deepcopy(force))
    return wall


def _force(coordinate: Coordinate, primitive: Primitive, atoms: list[int], n_particles: int) -> Any:
    openmm = optional_module("openmm", "to_openmm", "openmm")
    if isinstance(primitive, Radius):
        if not hasattr(openmm, "RGForce"):
            raise InputError("This OpenMM has no force for a radius of gyration.", "upgrade it", _OTHER_ENGINES)
        return openmm.RGForce(atoms)
    if isinstance(primitive, DeviationDifference):
        force = openmm.CustomCVForce("start-end")
        for name, deviation in zip(("start", "end"), primitive, strict=True):
            force.addCollectiveVariable(name, _force(coordinate, deviation, atoms, n_particles))
        return force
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
