"""Input for the Colvars module of NAMD, LAMMPS and GROMACS."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..coordinates.coordinate import ANGSTROM
from ..errors import check_choice
from ..molecule import graph
from . import engines
from .engines import Variable, comment

if TYPE_CHECKING:
    from ..results.results import TSLassoResults

#: For each unit system of Colvars: its length and energy units, and their sizes in Å and kJ/mol.
UNITS = {
    "real": ("A", "kcal/mol", 1.0, 4.184),
    "metal": ("A", "eV", 1.0, 96.48533),
    "gromacs": ("nm", "kJ/mol", 10.0, 1.0),
}
_COMPONENTS = {"torsion": "dihedral", "improper": "dihedral", "angle": "angle", "distance": "distance"}


def colvars_text(results: TSLassoResults, metadynamics: bool, temperature: float, units: str) -> str:
    check_choice("units", units, UNITS)
    length_name, energy_name, length, energy = UNITS[units]
    chosen = engines.variables(results, "Colvars", metadynamics, temperature)
    widths = [v.width / length if v.coordinate.unit == ANGSTROM else v.width for v in chosen]
    lines = engines.preamble(results, f"Units: degrees (torsions have period 360), {length_name}, {energy_name}.")
    lines += ["", f"colvarsTrajFrequency {engines.PACE}"]
    if metadynamics:
        # With this line, an engine that works in other units stops rather than misread the numbers.
        lines.append(f"units {units}")
    on_grid = metadynamics and engines.fits_on_grid(chosen)
    for variable, width in zip(chosen, widths, strict=True):
        # Colvars wants a periodic range to be a whole number of bins.
        grid = [f"width {360 / np.ceil(720 / width):.12g}", "lowerBoundary -180", "upperBoundary 180"]
        body = [f"name {variable.name}", *(grid if on_grid else []), *_component(results, variable)]
        lines += ["", comment(variable.coordinate.label), *_block("colvar", body)]
    if metadynamics:
        body = [
            f"colvars {' '.join(v.name for v in chosen)}",
            f"gaussianSigmas {' '.join(f'{width:.3g}' for width in widths)}",
            f"hillWeight {engines.hill_height(temperature) / energy:.3g}",
            f"newHillFrequency {engines.PACE}",
            "wellTempered on",
            f"biasTemperature {(engines.BIAS_FACTOR - 1) * temperature:g}",
            f"useGrids {'on' if on_grid else 'off'}",
        ]
        lines += ["", *engines.bias_remarks(chosen), *_block("metadynamics", body)]
    return "\n".join([*lines, ""])


def _component(results: TSLassoResults, variable: Variable) -> list[str]:
    body = [
        f"group{number} {{ atomNumbers {' '.join(map(str, atoms))} }}"
        for number, atoms in enumerate(variable.sites, start=1)
    ]
    if variable.coordinate.sites:
        body.insert(0, comment("The centres use the masses of the simulation."))
    if not variable.along_bonds and _in_one_molecule(results, variable):
        body += [comment("Within one molecule, which the engine must pass whole."), "forceNoPBC yes"]
    return _block(_COMPONENTS[variable.coordinate.kind], body)


def _in_one_molecule(results: TSLassoResults, variable: Variable) -> bool:
    """By the bonds, or for one atom per residue, which has none, by the segment."""
    molecule = results._molecule
    owners = graph.pieces(molecule.bonds, len(molecule)) if len(molecule.bonds) else molecule.segids
    return len(set(owners[np.searchsorted(molecule.indices, variable.coordinate.atoms)])) == 1


def _block(keyword: str, body: list[str]) -> list[str]:
    return [f"{keyword} {{", *(f"  {line}" for line in body), "}"]
