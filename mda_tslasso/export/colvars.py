"""Input for the Colvars module of NAMD, LAMMPS and GROMACS."""

from dataclasses import replace
from typing import Any

from ..coordinates.coordinate import ANGSTROM
from ..coordinates.kinds.primitives import Deviation, DeviationDifference, Formula, Radius, SwitchedPairs, Term, Terms
from ..coordinates.kinds.torsion import Torsion
from ..errors import check_choice
from ..records.record import Record
from . import engines
from .bias import BIAS_FACTOR, PACE, WALL_STIFFNESS, Extent, grid_bins, hill_height
from .engines import Variable, comment
from .names import distinct_names
from .what_to_bias import COLVARS

#: For each unit system of Colvars: its length and energy units, and their sizes in Å and kJ/mol.
UNITS = {
    "real": ("A", "kcal/mol", 1.0, 4.184),
    "metal": ("A", "eV", 1.0, 96.48533),
    "gromacs": ("nm", "kJ/mol", 10.0, 1.0),
}
_HEADER_WIDTH = 21  # characters of a name that the header of a .colvars.traj has
_RING_HILL = 8.0  # degrees; about the spread of a ring's torsion within one pucker


def colvars_text(record: Record, which: Any, copy: int, metadynamics: bool, temperature: float, units: str) -> str:
    check_choice("units", units, UNITS)
    length_name, energy_name, length, energy = UNITS[units]
    chosen = list(map(_with_stand_in, engines.variables(record, COLVARS, which, copy, metadynamics, temperature)))
    names = distinct_names((v.name for v in chosen), _HEADER_WIDTH)
    chosen = [replace(v, name=name) for v, name in zip(chosen, names, strict=True)]
    biased = [v for v in chosen if v.biased]
    bins = dict(zip((v.name for v in biased), grid_bins([v.extent for v in biased]), strict=False))
    scales = {v.name: length if v.coordinate.unit == ANGSTROM else 1 for v in chosen}

    lines = engines.preamble(record, f"Units: degrees (torsions have period 360), {length_name}, {energy_name}.")
    lines += ["", f"colvarsTrajFrequency {PACE}"]
    if metadynamics or any(v.coordinate.reference for v in chosen):
        # With this line, an engine that works in other units stops rather than misread the numbers.
        lines.append(f"units {units}")
    for v in chosen:
        low, high = (round(end / scales[v.name], 3) for end in (v.extent.low, v.extent.high))
        grid = (
            [f"width {(high - low) / bins[v.name]:.12g}", f"lowerBoundary {low:g}", f"upperBoundary {high:g}"]
            if v.name in bins
            else []
        )
        lines += [
            "",
            comment(v.coordinate.label),
            *_block("colvar", [f"name {v.name}", *grid, *_components(v, length)]),
        ]
    if not metadynamics:
        return "\n".join([*lines, ""])

    body = [
        f"colvars {' '.join(v.name for v in biased)}",
        f"gaussianSigmas {' '.join(f'{v.extent.width / scales[v.name]:.3g}' for v in biased)}",
        f"hillWeight {hill_height(temperature) / energy:.3g}",
        f"newHillFrequency {PACE}",
        "wellTempered on",
        f"biasTemperature {(BIAS_FACTOR - 1) * temperature:g}",
        f"useGrids {'on' if bins else 'off'}",
        "writeHillsTrajectory on",
        "outputEnergy on",
    ]
    walls = [line for v in biased for line in _walls(v, bins.get(v.name), length, energy)]
    return "\n".join([*lines, *walls, "", *engines.bias_remarks(biased), *_block("metadynamics", body), ""])


def _walls(variable: Variable, n_bins: int | None, length: float, energy: float) -> list[str]:
    _, low, high, walls = variable.extent
    places = [
        f"{side}Walls {place / length:.3g}" for side, place in zip(("lower", "upper"), walls, strict=True) if place
    ]
    if not places:
        return []
    # Colvars measures a restraint in units of the coordinate's grid width.
    width = (high - low) / n_bins if n_bins else length
    body = [f"colvars {variable.name}", *places, f"forceConstant {WALL_STIFFNESS * width**2 / energy:.3g}"]
    return ["", comment("Trust the free energy only inside this wall."), *_block("harmonicWalls", body)]


def _with_stand_in(variable: Variable) -> Variable:
    """Replace a pucker by a dihedral that changes with it, since Colvars cannot define a formula."""
    if not isinstance(variable.primitive, Formula):
        return variable
    original, places = variable.coordinate, variable.primitive.stand_in
    label = f"Colvars has no equivalent of {original.label}, so this torsion of the ring stands in for it."
    torsion = Torsion().make([original.atoms[k] for k in places], label)
    primitive = Terms([Term("dihedral", places)])
    return replace(
        variable,
        coordinate=torsion,
        name=f"torsion_for_{variable.name}",
        primitive=primitive,
        extent=Extent(_RING_HILL, -180, 180, (None, None)),
    )


def _components(variable: Variable, length: float) -> list[str]:
    primitive, atoms = variable.primitive, [site[0] for site in variable.sites]
    if isinstance(primitive, Radius):
        return _block("gyration", _block("atoms", [_numbers(atoms)]))
    if isinstance(primitive, Deviation):
        return _rmsd(primitive, atoms, length)
    if isinstance(primitive, DeviationDifference):
        return [*_rmsd(primitive.first, atoms, length), *_rmsd(primitive.second, atoms, length, "componentCoeff -1")]
    if isinstance(primitive, SwitchedPairs):
        shared = [
            f"expNumer {primitive.exponent}",
            f"expDenom {2 * primitive.exponent}",
            f"componentCoeff {2 / len(atoms):.8f}",
        ]
        pairs = zip(atoms[::2], atoms[1::2], primitive.cutoffs, strict=True)
        bodies = (
            [f"group1 {{ atomNumbers {a} }}", f"group2 {{ atomNumbers {b} }}", f"cutoff {r / length:.6g}"]
            for a, b, r in pairs
        )
        return [line for body in bodies for line in _block("coordNum", body + shared)]
    assert isinstance(primitive, Terms)
    return [line for term in primitive.terms for line in _term(variable, term)]


def _rmsd(deviation: Deviation, atoms: list[int], length: float, *more: str) -> list[str]:
    def positions(which: slice) -> str:
        return "refPositions " + " ".join(
            "({:.6g}, {:.6g}, {:.6g})".format(*x) for x in deviation.reference[which] / length
        )

    group = [_numbers(atoms[deviation.measured])]
    if deviation.fits_on_others:
        fitted = _block("fittingGroup", [_numbers(atoms[deviation.fitted])])
        group += ["centerToReference yes", "rotateToReference yes", *fitted, positions(deviation.fitted)]
    return _block("rmsd", [*_block("atoms", group), positions(deviation.measured), *more])


def _numbers(atoms: list[int]) -> str:
    return f"atomNumbers {' '.join(map(str, atoms))}"


def _term(variable: Variable, term: Term) -> list[str]:
    sites = [variable.sites[point] for point in term.points]
    body = [f"group{k} {{ atomNumbers {' '.join(map(str, atoms))} }}" for k, atoms in enumerate(sites, start=1)]
    if variable.coordinate.sites:
        body.insert(0, comment("The centres use the masses of the simulation."))
    if not (variable.along_bonds or variable.by_nearest_image):
        body += [comment("The engine must pass the solute whole, with its parts together."), "forceNoPBC yes"]
    return _block(term.function, body + ([] if term.coefficient == 1 else [f"componentCoeff {term.coefficient}"]))


def _block(keyword: str, body: list[str]) -> list[str]:
    return [f"{keyword} {{", *(f"  {line}" for line in body), "}"]
