"""Input for the Colvars module of NAMD, LAMMPS and GROMACS."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..coordinates.coordinate import ANGSTROM, KINDS, Coordinate
from ..errors import check_choice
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
_RING_HILL = 8.0  # degrees; about the spread of a ring's torsion within one pucker
_COMPONENTS = {"torsion": "dihedral", "improper": "dihedral", "angle": "angle", "distance": "distance"}


def colvars_text(
    results: TSLassoResults, which: Any, copy: int, metadynamics: bool, temperature: float, units: str
) -> str:
    check_choice("units", units, UNITS)
    length_name, energy_name, length, energy = UNITS[units]
    chosen = engines.variables(results, "Colvars", which, copy, metadynamics, temperature)
    chosen = [_ring_torsion(v) if v.coordinate.kind.startswith("puckering") else v for v in chosen]
    biased = [v for v in chosen if v.biased]
    bins = dict(zip((v.name for v in biased), engines.grid_bins(biased), strict=False))
    lines = engines.preamble(results, f"Units: degrees (torsions have period 360), {length_name}, {energy_name}.")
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


def _ring_torsion(variable: Variable) -> Variable:
    """Colvars has no puckering coordinate. A torsion of the ring changes with it, a different one for each."""
    pucker = variable.coordinate
    places = [(pucker.order // 2 + pucker.order % 2 + k) % len(pucker.atoms) for k in range(4)]
    label = f"Colvars has no equivalent of {pucker.label}, so this torsion of the ring stands in for it."
    torsion = Coordinate("torsion", tuple(pucker.atoms[k] for k in places), label, *KINDS["torsion"])
    sites = [variable.sites[k] for k in places]
    return replace(variable, coordinate=torsion, name=f"torsion_for_{variable.name}", sites=sites, width=_RING_HILL)


def _components(variable: Variable) -> list[str]:
    if variable.coordinate.kind != "distance difference":
        return _component(variable, _COMPONENTS[variable.coordinate.kind], variable.sites, [])
    first = _component(variable, "distance", variable.sites[:2], [])
    return first + _component(variable, "distance", variable.sites[1:], ["componentCoeff -1"])


def _component(variable: Variable, keyword: str, sites: list[list[int]], extra: list[str]) -> list[str]:
    body = [f"group{k} {{ atomNumbers {' '.join(map(str, atoms))} }}" for k, atoms in enumerate(sites, start=1)]
    if variable.coordinate.sites:
        body.insert(0, comment("The centres use the masses of the simulation."))
    if not variable.along_bonds:
        body += [comment("The engine must pass the solute whole, with its parts together."), "forceNoPBC yes"]
    return _block(keyword, body + extra)


def _block(keyword: str, body: list[str]) -> list[str]:
    return [f"{keyword} {{", *(f"  {line}" for line in body), "}"]
