"""The molecule in three dimensions: chains as tubes and small molecules as sticks, nearer ones drawn over the
others.
"""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.path import Path
from scipy.interpolate import CubicSpline

from .._arrays import BoolArray, FloatArray, IntArray
from ..molecule import graph
from ..molecule.composition import residue_numbers
from ..records.findings import Finding
from ..records.record import Record
from ..records.structures import (
    COLORS,
    CORE_COLOR,
    backbones,
    overlay,
    part_colors,
    part_of_atoms,
    representative_structure,
    steady_atoms,
    sticks,
)
from .style import escaped, legend_below, styled

#: A residue is drawn as 2 to 5 short lines, as far as 1,000 lines in all allow.
_PIECES_PER_RESIDUE, _MAX_PIECES = (2, 5), 1000
ELEMENT_COLORS = {"N": "#3050c8", "O": "#d83020", "S": "#c8b020", "H": "#dddddd"}
_FAINT = "#cfcfcf"


class Strokes(NamedTuple):
    """Short lines, each with its look."""

    ends: FloatArray  #: (n, 2, 3)
    atoms: IntArray  #: the atom of the solute that each belongs to
    is_stick: BoolArray


class StraightLines(LineCollection):
    """Lines between two ``ends`` each, shape ``(n, 2, 2)``.

    Each is a stretched copy of one line, since making a Path for each takes longer than drawing it.
    """

    def __init__(self, ends: FloatArray, **style: Any) -> None:
        super().__init__([[(0, 0), (1, 0)]], **style)
        self._ends = ends
        self._stretches = np.zeros((len(ends), 3, 3))
        self._stretches[:, :2, 0] = ends[:, 1] - ends[:, 0]
        self._stretches[:, :2, 2] = ends[:, 0]
        self._stretches[:, 2, 2] = 1

    def get_paths(self) -> list[Path]:
        return list(super().get_paths()) * len(self._ends)

    def get_transforms(self) -> Any:
        return self._stretches

    def get_segments(self) -> list[FloatArray]:
        return list(self._ends)


def strokes_of(record: Record, x: FloatArray) -> Strokes:
    """Return the strokes that draw one structure of the solute."""
    ends, atoms, chains = [], [], backbones(record) if record.scheme.leads_with_parts else []
    smoothing = int(np.clip(_MAX_PIECES // max(sum(map(len, chains)), 1), *_PIECES_PER_RESIDUE))
    for points in chains:
        steps = np.linspace(0, len(points) - 1, smoothing * (len(points) - 1) + 1)
        path = CubicSpline(np.arange(len(points)), x[points])(steps) if len(points) > 1 else x[points]
        ends.append(np.stack([path[:-1], path[1:]], axis=1))
        atoms.append(points[np.rint((steps[:-1] + steps[1:]) / 2).astype(int)])
    n_tubes, bonds = sum(map(len, atoms)), sticks(record)
    bonds = (
        bonds[np.linalg.norm(np.diff(x[bonds], axis=1)[:, 0], axis=1) < 1.3 * np.median(record.solute.bond_limits)]
        if len(bonds)
        else bonds
    )
    for side in (0, 1):
        ends.append(np.stack([x[bonds[:, side]], x[bonds].mean(axis=1)], axis=1))
        atoms.append(bonds[:, side])
    # An ion, or a bead with no bond, is a dot.
    is_shown = record.composition.points & ~record.composition.in_chain if record.composition else record.solute.heavy
    lone = np.setdiff1d(np.flatnonzero(is_shown), bonds)
    ends.append(np.stack([x[lone], x[lone] + 0.05], axis=1))
    every = np.concatenate([*atoms, lone])
    return Strokes(np.concatenate(ends), every, np.arange(len(every)) >= n_tubes)


def parts(record: Record, ax: Axes, every: bool, /, **style: Any) -> None:
    """Draw the molecule with a colour for ``every`` part, or for those of the findings.

    ``style`` goes to the LineCollection.
    """
    x, colors, labels = representative_structure(record), part_colors(record, every=every), part_of_atoms(record)
    strokes = strokes_of(record, x)
    firsts = {color: label for label, color in reversed(colors.items())}
    shown = [label for label, color in colors.items() if every or (color in COLORS and firsts[color] == label)][:12]
    moving = np.isin(labels[strokes.atoms], [label for label in shown if colors[label] != CORE_COLOR])
    look = [colors.get(labels[atom], CORE_COLOR) for atom in strokes.atoms]
    draw_strokes(ax, strokes, look, np.ones(len(look)), viewpoint(strokes.ends[:, 0], strokes.ends[moving, 0]), style)
    legend_below(ax, [_key(label, colors[label]) for label in shown], n_columns=3, gap=0.2)


def finding_picture(record: Record, ax: Axes, finding: Finding) -> None:
    """Draw the subject of a finding in a colour for each state, on the rest in grey.

    The subject is its parts, or the side of its torsion that turns.
    """
    structures, colored = overlay(record, finding), colored_atoms(record, finding)
    layers, colors, widths = [], [], []
    for k, x in enumerate(structures.values() or record.structures[:1]):
        strokes = strokes_of(record, x)
        is_colored = colored[strokes.atoms]
        kept = is_colored | (k == 0)
        layers.append(Strokes(*(column[kept] for column in strokes)))
        backdrop = [
            ELEMENT_COLORS.get(record.solute.elements[atom], "#8a8a8a") if stick and not record.parts else _FAINT
            for atom, stick in zip(strokes.atoms[kept], strokes.is_stick[kept], strict=True)
        ]
        colors += [COLORS[k] if colored else other for colored, other in zip(is_colored[kept], backdrop, strict=True)]
        widths += np.where(is_colored[kept] | (not record.parts), 1.0, 0.6).tolist()
    both = Strokes(*map(np.concatenate, zip(*layers, strict=True)))
    shifts = np.diff([x[colored] for x in structures.values()][:2], axis=0)[0] if len(structures) > 1 else None
    draw_strokes(
        ax, both, colors, np.array(widths), viewpoint(both.ends[:, 0], both.ends[colored[both.atoms], 0], shifts), {}
    )
    legend_below(ax, [_key(name, COLORS[k]) for k, name in enumerate(structures)], n_columns=3, gap=0.2)


def colored_atoms(record: Record, finding: Finding) -> BoolArray:
    solute, coordinate = record.solute, finding.coordinate or finding.bias_coordinate
    if finding.parts:
        return np.isin(solute.indices, np.concatenate([part.atoms for part in finding.parts]))
    if coordinate and record.scheme.leads_with_parts:
        residues = residue_numbers(solute)
        return np.isin(residues, residues[solute.places(coordinate.atoms[coordinate.n_fitted :])])
    colored = np.ones(len(solute), dtype=bool)
    if coordinate and coordinate.bond and len(still := steady_atoms(record, finding)) == 3:
        near, far = still[1:] if still[0] == solute.places(coordinate.atoms)[0] else still[1::-1]
        colored[list(graph.steps_from(near, solute.neighbors, far, len(solute)))] = False
    return colored if colored.any() else ~colored


def viewpoint(points: FloatArray, marked: FloatArray, shifts: FloatArray | None = None) -> FloatArray:
    """Return the axes to view from, as columns: the molecule's broadest side, with the marked atoms in view."""
    centered = points - points.mean(axis=0)
    spread = centered.T @ centered / np.sum(centered**2)
    for vectors in (marked - points.mean(axis=0), shifts):
        if vectors is not None and np.any(vectors):
            spread += vectors.T @ vectors / np.sum(vectors**2)
    axes = np.linalg.eigh(spread)[1][:, ::-1]
    axes[:, 2] = np.cross(axes[:, 0], axes[:, 1])
    if len(marked) and (marked.mean(axis=0) - points.mean(axis=0)) @ axes[:, 2] < 0:
        axes[:, 1:] *= -1
    return axes


def draw_strokes(
    ax: Axes, strokes: Strokes, colors: list[str], widths: FloatArray, axes: FloatArray, style: dict[str, Any]
) -> None:
    ends = strokes.ends @ axes
    depths = ends[..., 2].mean(axis=1)
    nearness = (depths - depths.min()) / max(np.ptp(depths), 1e-9)
    palette, color_numbers = np.unique(colors, return_inverse=True)
    faded = 1 - (1 - to_rgba_array(palette.tolist())[color_numbers, :3]) * (0.55 + 0.45 * nearness[:, None])
    size = float(np.clip(190 / max(np.ptp(ends[..., 0]), np.ptp(ends[..., 1]), 1), 1.2, 14))
    thickness = size * widths * np.where(strokes.is_stick, 0.6, 1.0)
    # Each stroke lies on a wider white one that is a little further back, which sets it off from what it covers.
    order = np.argsort(np.append(depths - np.where(strokes.is_stick, 0.9, 1.8), depths), kind="stable")
    look = {
        "colors": np.vstack([np.ones_like(faded), faded])[order],
        "linewidths": np.append(thickness + 1.6, thickness)[order],
    }
    lines = StraightLines(np.vstack([ends, ends])[order, :, :2], **styled(style, capstyle="round", **look))
    ax.add_collection(lines, autolim=False)
    ax.update_datalim(ends[..., :2].reshape(-1, 2))
    ax.autoscale_view()
    ax.margins(0.06)
    ax.set_aspect("equal")
    ax.set_axis_off()


def _key(label: str, color: str) -> Line2D:
    return Line2D([], [], color=color, linewidth=5, label=escaped(label))
