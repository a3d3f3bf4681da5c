"""Input for the Colvars module of NAMD, LAMMPS and GROMACS."""

from dataclasses import replace
from typing import Any

from ..coordinates.coordinate import ANGSTROM
from ..coordinates.kinds.primitives import Formula, Term, Terms
from ..coordinates.kinds.torsion import Torsion
from ..errors import check_choice
from ..records.record import Record
from . import engines
from .engines import Variable, comment

#: For each unit system of Colvars: its length and energy units, and their sizes in Å and kJ/mol.
UNITS = {
    "real": ("A", "kcal/mol", 1.0, 4.184),
    "metal": ("A", "eV", 1.0, 96.48533),
    "gromacs": ("nm", "kJ/mol", 10.0, 1.0),
}
_RING_HILL = 8.0  # degrees; about the spread of a ring's torsion within one pucker


def colvars_text(record: Record, which: Any, copy: int, metadynamics: bool, temperature: float, units: str) -> str:
    check_choice("units", units, UNITS)
    length_name, energy_name, length, energy = UNITS[units]
    chosen = engines.variables(record, "Colvars", which, copy, metadynamics, temperature)
    chosen = list(map(_with_stand_in, chosen))
    biased = [v for v in chosen if v.biased]
    bins = dict(zip((v.name for v in biased), engines.grid_bins(biased), strict=False))
    lines = engines.preamble(record, f"Units: degrees (torsions have period 360), {length_name}, {energy_name}.")
    lines += ["", f"colvarsTrajFrequency {engines.PACE}"]
    if metadynamics:
        # With this line, an engine that works in other units stops rather than misread the numbers.
        lines.append(f"units {units}")
    for v in chosen:
        grid = [f"width {360 / bins[v.name]:.12g}", "lowerBoundary -180", "upperBoundary 180"] if v.name in bins else []
        lines += ["", comment(v.coordinate.label), *_block("colvar", [f"name {v.name}", *grid, *_components(v)])]
    if metadynamics:
        widths = [v.width / length if v.coordinate.unit == ANGSTROM else v.width for v in biased]
        body = [
            f"colvars {' '.join(v.name for v in biased)}",
            f"gaussianSigmas {' '.join(f'{width:.3g}' for width in widths)}",
            f"hillWeight {engines.hill_height(temperature) / energy:.3g}",
            f"newHillFrequency {engines.PACE}",
            "wellTempered on",
            f"biasTemperature {(engines.BIAS_FACTOR - 1) * temperature:g}",
            f"useGrids {'on' if bins else 'off'}",
        ]
        lines += ["", *engines.bias_remarks(biased), *_block("metadynamics", body)]
    return "\n".join([*lines, ""])


def _with_stand_in(variable: Variable) -> Variable:
    """Colvars has no language for a formula, so a dihedral that changes with it takes its place."""
    if not isinstance(variable.primitive, Formula):
        return variable
    original, places = variable.coordinate, variable.primitive.stand_in
    label = f"Colvars has no equivalent of {original.label}, so this torsion of the ring stands in for it."
    torsion = Torsion().make([original.atoms[k] for k in places], label)
    primitive = Terms([Term("dihedral", places)])
    return replace(
        variable, coordinate=torsion, name=f"torsion_for_{variable.name}", primitive=primitive, width=_RING_HILL
    )


def _components(variable: Variable) -> list[str]:
    assert isinstance(variable.primitive, Terms)
    return [line for term in variable.primitive.terms for line in _term(variable, term)]


def _term(variable: Variable, term: Term) -> list[str]:
    sites = [variable.sites[point] for point in term.points]
    body = [f"group{k} {{ atomNumbers {' '.join(map(str, atoms))} }}" for k, atoms in enumerate(sites, start=1)]
    if variable.coordinate.sites:
        body.insert(0, comment("The centres use the masses of the simulation."))
    if not variable.along_bonds:
        body += [comment("The engine must pass the solute whole, with its parts together."), "forceNoPBC yes"]
    return _block(term.function, body + ([] if term.coefficient == 1 else [f"componentCoeff {term.coefficient}"]))


def _block(keyword: str, body: list[str]) -> list[str]:
    return [f"{keyword} {{", *(f"  {line}" for line in body), "}"]
