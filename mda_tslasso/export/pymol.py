"""A PyMOL script that holds its own structures, so that it runs from any folder."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._arrays import FloatArray
from .._text import one_line
from ..coordinates.coordinate import BINDING, COLLECTIVE
from ..coordinates.kinds import kind_of
from ..coordinates.kinds.primitives import Terms
from ..kinetics.description import DRIFT, EVENT
from ..records.lookup import shown_findings
from ..records.ranking import marked
from ..records.record import Record
from ..records.structures import COLORS, overlay, part_colors
from .names import distinct_names
from .structures import MANY_ATOMS, fitted_conformers, models_text


def pymol_text(record: Record) -> str:
    lines = [
        "# The conformers found by mda_tslasso, a state for each. Open with: pymol FILE.pml",
        "python",
        "from pymol import cmd",
        "cmd.set('retain_order', 1)",
        *_loading(record, "conformers", fitted_conformers(record)),
    ]
    for state, conformer in enumerate(record.conformers, start=1):
        lines.append(f"cmd.set_title('conformers', {state}, {f'{conformer.share:.0%} {conformer.name}'!a})")
    events = [k for k, finding in enumerate(shown_findings(record)) if finding.kind in (EVENT, DRIFT)]
    scenes: dict[str, Any] = {}
    for k in events:
        shown = overlay(record, record.findings[k])
        scenes |= {
            f"finding{k + 1}_{name}": (k, x) for name, x in zip(distinct_names(shown), shown.values(), strict=True)
        }
    for name, (_, x) in scenes.items():
        lines += _loading(record, name, x[None])
    lines += [*_styles(record), *_parts(record), *_coordinates(record)]

    for name, (k, _) in scenes.items():
        finding = record.findings[k]
        is_first = name == next(other for other, scene in scenes.items() if scene[0] == k)
        atoms = np.concatenate([part.atoms for part in finding.parts] or [record.solute.indices])
        lines += [
            f"# {name}: {finding.text!a}",
            f"cmd.color('0x{COLORS[not is_first][1:]}', {_selection(record, name, atoms)!r})",
        ]
    if scenes:
        lines += ["cmd.disable('finding*')", "cmd.enable('finding1_*')"]
    return "\n".join([*lines, "cmd.deselect()", "cmd.orient('conformers')", "python end", ""])


def _loading(record: Record, name: str, structures: FloatArray) -> list[str]:
    models = (f"{line!a}," for line in models_text(record, ".pdb", structures).splitlines())
    return ["cmd.read_pdbstr('\\n'.join([", *models, f"]), {name!r})"]


def _selection(record: Record, name: str, indices: Iterable[int]) -> str:
    """Select atoms by PyMOL's index, which with retain_order is the place in the file, counted from 1."""
    places = np.unique(record.solute.places(indices)) + 1
    runs = np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)
    return f"{name} and index " + "+".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _styles(record: Record) -> list[str]:
    lines = [
        "cmd.hide('everything')",
        "cmd.color('gray80', 'elem C')",
        "cmd.set('label_color', 'black')",
        "cmd.bg_color('white')",
    ]
    solute, composition = record.solute, record.composition
    is_trace = (
        not len(solute.bonds)
        if composition is None
        else composition.in_chain.any() and composition.points[composition.in_chain].mean() > 0.3
    )
    if is_trace:
        return [
            *lines,
            "cmd.set('ribbon_trace_atoms', 1)",
            "cmd.show('ribbon')",
            "cmd.set('nb_spheres_size', 0.3)",
            "cmd.show('nb_spheres')",
            "cmd.show('sticks', 'not polymer')",
        ]
    large = ["cmd.dss()", "cmd.show('cartoon')", "cmd.show('sticks', 'not polymer')"]
    return [
        *lines,
        *(large if len(solute) > MANY_ATOMS else ["cmd.show('sticks')"]),
        "cmd.show('nb_spheres', 'not bonded')",
    ]


def _parts(record: Record) -> list[str]:
    lines, colors = [], part_colors(record, every=True)
    names = distinct_names([part.label for part in record.parts])
    for part, part_name in sorted(zip(record.parts, names, strict=True), key=lambda pair: -len(pair[0].atoms)):
        # The prefix keeps a name such as "core" or "all" from being taken for one of PyMOL's own words.
        name = f"part_{part_name}"
        lines.append(f"cmd.select({name!r}, {_selection(record, 'conformers', part.atoms)!r})")
        lines.append(
            f"cmd.color('0x{colors[part.label][1:]}', {name + ' and not elem N+O+S' * (part.kind == 'ligand')!r})"
        )
        if part.kind == "ligand":
            lines.append(f"cmd.show('sticks', {name!r})")
    return lines


def _coordinates(record: Record) -> list[str]:
    """Return the commands that mark the coordinates of a few atoms. The others are shown by their parts."""
    lines = []
    for k, coordinate in enumerate(marked(record)):
        if coordinate.group in (COLLECTIVE, BINDING):
            continue
        name, color = f"cv{k + 1}", f"0x{COLORS[k % len(COLORS)][1:]}"
        atoms = [_selection(record, "conformers", [atom]) for atom in coordinate.atoms]
        lines.append(f"# {name}: {one_line(coordinate.label)!a}")
        lines.append(f"cmd.show('sticks', 'byres ({_selection(record, 'conformers', coordinate.atoms)})')")
        primitive = kind_of(coordinate).primitive(coordinate)
        if isinstance(primitive, Terms) and len(primitive.terms) == 1 and not coordinate.sites:
            lines.append(f"cmd.{primitive.terms[0].function}({name!r}, {', '.join(map(repr, atoms))})")
            lines.append(f"cmd.color({color!r}, {name!r})")
        lines.append(f"cmd.color({color!r}, {_selection(record, 'conformers', coordinate.bond or coordinate.atoms)!r})")
    return lines
