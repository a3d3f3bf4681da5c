"""Input for PLUMED, in its default units: radians, nm and kJ/mol."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from .._files import PathLike, check_writable, returned_and_written
from .._text import listing
from ..coordinates.coordinate import Coordinate, site_slices
from ..coordinates.kinds.primitives import Deviation, DeviationDifference, Formula, Radius, SwitchedPairs
from ..errors import TSLassoWarning
from ..molecule import graph
from ..records.record import Record
from . import engines
from .bias import BIAS_FACTOR, PACE, WALL_STIFFNESS, grid_bins, hill_height
from .engines import ENGINE_SCALES, Variable, comment
from .periodic import ways_out
from .what_to_bias import PLUMED

_ACTIONS = {"dihedral": "TORSION", "angle": "ANGLE", "distance": "DISTANCE"}


def write_plumed(
    record: Record, path: PathLike | None, which: Any, copy: int, metadynamics: bool, temperature: float
) -> str:
    """Return PLUMED input. With a ``path``, write it there, and the reference structures that it names beside it."""
    chosen = engines.variables(record, PLUMED, which, copy, metadynamics, temperature)
    stem = re.sub(r"[^A-Za-z0-9]+", "_", Path(path or "plumed").stem)
    references = {
        f"{stem}_{name}.pdb": _reference(v, deviation) for v in chosen for name, deviation in _deviations(v).items()
    }
    if path is not None:
        check_writable(path)
        for name, content in references.items():
            returned_and_written(content, Path(path).with_name(name))
    text = _text(record, chosen, copy, stem, temperature)
    if references and path is None:
        message = (
            f"This input needs {listing(list(references), 3)}. Give to_plumed a path, to have that written beside it."
        )
        warnings.warn(message, TSLassoWarning, stacklevel=3)
        text = f"{comment(message)}\n{text}"
    return returned_and_written(text, path)


def _deviations(variable: Variable) -> dict[str, Deviation]:
    """Return the RMSDs that a variable is made of, by their labels in the input."""
    if isinstance(primitive := variable.primitive, DeviationDifference):
        return {f"{variable.name}_start": primitive.first, f"{variable.name}_end": primitive.second}
    return {variable.name: primitive} if isinstance(primitive, Deviation) else {}


def _reference(variable: Variable, deviation: Deviation) -> str:
    """Return a PDB file in which the occupancy marks the atoms to fit on, and the B factor those to measure."""
    marks = np.zeros((len(variable.sites), 2))
    marks[deviation.fitted, 0] = marks[deviation.measured, 1] = 1
    lines = [
        f"ATOM  {_hybrid_36(serial)}  X   UNK X   1    {x:8.3f}{y:8.3f}{z:8.3f}{fit:6.2f}{measure:6.2f}"
        for (serial,), (x, y, z), (fit, measure) in sorted(
            zip(variable.sites, deviation.reference.tolist(), marks.tolist(), strict=True)
        )
    ]
    return "\n".join([*lines, "END", ""])


def _hybrid_36(serial: int) -> str:
    """Write a serial number in five columns, in the hybrid-36 form in which PLUMED reads numbers past 99,999."""
    return f"{serial:5d}" if serial < 100_000 else np.base_repr(serial - 100_000 + 10 * 36**4, 36)


def _text(record: Record, chosen: list[Variable], copy: int, stem: str, temperature: float) -> str:
    lines = engines.preamble(record, "Units are PLUMED's defaults: radians (torsions have period 2 pi), nm, kJ/mol.")
    loose = [v.coordinate for v in chosen if not v.along_bonds]
    ways = [way for v in chosen if not v.by_nearest_image for way in ways_out(record, v.coordinate) if record.box_width]
    if atoms := [atom for c in [*loose, *ways] for atom in c.atoms]:
        lines += ["", _whole(_paths(record, atoms, copy))]
    for number, way in enumerate(dict.fromkeys(ways), start=1):
        lines += ["", *_to_nearest_image(record, way, atoms, copy, f"partner{number}")]
    for variable in chosen:
        lines += ["", comment(variable.coordinate.label), *_definition(variable, stem)]
    printed = [v.name for v in chosen]
    if biased := [v for v in chosen if v.biased]:
        lines += ["", *_metadynamics(biased, temperature), *(line for v in biased for line in _walls(v))]
        printed += ["metad.bias", "metad.rbias"][: 1 + bool(grid_bins([v.extent for v in biased]))]
    return "\n".join([*lines, "", f"PRINT ARG={_joined(printed)} STRIDE={PACE} FILE=COLVAR", ""])


def _whole(paths: Sequence[Sequence[object]]) -> str:
    return "WHOLEMOLECULES " + " ".join(f"ENTITY{k}={_joined(path)}" for k, path in enumerate(paths))


def _to_nearest_image(record: Record, way_out: Coordinate, atoms: list[int], copy: int, name: str) -> list[str]:
    """Write the actions that move a partner's ``atoms`` to the periodic image nearest its pocket."""
    assert record.composition
    solute, numbers = record.solute, engines.serials(record, copy)
    lines = [comment(f"Take the image in which the {way_out.label} is shortest.")]
    for end, site in zip(("own", "site"), site_slices(way_out), strict=True):
        serials = numbers[solute.places(way_out.atoms[site])].tolist()
        lines.append(_center(f"{name}_{end}", serials, way_out.masses[site]))
    molecules, first = record.composition.molecules, way_out.atoms[0]
    same_molecule = np.compress(molecules[solute.places(atoms)] == molecules[solute.places([first])], atoms).tolist()
    lead = [f"{name}_site", f"{name}_own", numbers[solute.places([first])[0]]]
    return [*lines, _whole([lead, *_paths(record, [first, *same_molecule], copy)])]


def _center(label: str, serials: list[int], masses: Sequence[float]) -> str:
    return f"{label}: CENTER ATOMS={_joined(serials)} WEIGHTS={_joined([f'{mass:.6g}' for mass in masses])} NOPBC"


def _paths(record: Record, indices: list[int], copy: int) -> list[list[int]]:
    """Return walks along the spanning tree by which the molecule was made whole. Each starts on an earlier one."""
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


def _definition(variable: Variable, stem: str) -> list[str]:
    lines, points, coordinate, name = [], [], variable.coordinate, variable.name
    for number, (atoms, site) in enumerate(zip(variable.sites, site_slices(coordinate), strict=True), start=1):
        points.append(str(atoms[0]) if len(atoms) == 1 else f"{name}_center{number}")
        if len(atoms) > 1:
            lines.append(_center(points[-1], atoms, coordinate.masses[site]))
    flag = "" if variable.along_bonds or variable.by_nearest_image else " NOPBC"
    if isinstance(variable.primitive, Radius):
        return [f"{name}: GYRATION TYPE=RADIUS ATOMS={_joined(points)}{flag}"]
    if isinstance(variable.primitive, Deviation | DeviationDifference):
        labels = list(_deviations(variable))
        lines = [f"{label}: RMSD TYPE=OPTIMAL REFERENCE={stem}_{label}.pdb{flag}" for label in labels]
        if len(labels) > 1:
            lines.append(f"{name}: COMBINE ARG={_joined(labels)} COEFFICIENTS=1,-1 PERIODIC=NO")
        return lines
    if isinstance(variable.primitive, SwitchedPairs):
        return [f"{name}: CONTACTMAP ...", *_contacts(variable.primitive, points), f"  SUM{flag}", "..."]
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


def _contacts(pairs: SwitchedPairs, points: list[str]) -> list[str]:
    powers, weight = f"NN={pairs.exponent} MM={2 * pairs.exponent}", 1 / len(pairs.cutoffs)
    return [
        f"  ATOMS{k}={_joined(points[2 * k - 2 : 2 * k])} SWITCH{k}={{RATIONAL R_0={cutoff / 10:.4f} {powers}}} "
        f"WEIGHT{k}={weight:.8f}"
        for k, cutoff in enumerate(pairs.cutoffs, start=1)
    ]


def _formula(variable: Variable, primitive: Formula, points: list[str], flag: str) -> list[str]:
    """Write a formula in terms of the vectors from the first point to the others."""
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
    widths = [f"{ENGINE_SCALES[v.coordinate.unit] * v.extent.width:.3g}" for v in biased]
    lines = [
        *engines.bias_remarks(biased),
        "metad: METAD ...",
        f"  ARG={_joined([v.name for v in biased])}",
        f"  SIGMA={_joined(widths)}",
        f"  HEIGHT={hill_height(temperature):.3g} PACE={PACE}",
        f"  BIASFACTOR={BIAS_FACTOR} TEMP={temperature:g}",
    ]
    if bins := grid_bins([v.extent for v in biased]):
        lows, highs = zip(*map(_grid_ends, biased), strict=True)
        lines.append(f"  GRID_MIN={','.join(lows)} GRID_MAX={','.join(highs)} GRID_BIN={_joined(bins)}")
        lines.append("  CALC_RCT RCT_USTRIDE=10")  # gives rbias, which reweighting needs
    return [*lines, "  FILE=HILLS", "..."]


def _grid_ends(variable: Variable) -> tuple[str, str]:
    """Return the limits of the grid, with a margin, since PLUMED stops at a value on or beyond its edge."""
    if variable.coordinate.period:
        return "-pi", "pi"
    width, low, high, _ = variable.extent
    scale = ENGINE_SCALES[variable.coordinate.unit]
    return f"{scale * (low - width):.4g}", f"{scale * (high + width):.4g}"


def _walls(variable: Variable) -> list[str]:
    lines = []
    for side, place in zip(("lower", "upper"), variable.extent.walls, strict=True):
        if place is not None:
            wall = f"{side.upper()}_WALLS ARG={variable.name} AT={place / 10:.3g} KAPPA={100 * WALL_STIFFNESS / 2:g}"
            lines += [comment("Trust the free energy only inside this wall."), f"{side}_{variable.name}: {wall}"]
    return lines


def _joined(items: Sequence[object]) -> str:
    return ",".join(map(str, items))
