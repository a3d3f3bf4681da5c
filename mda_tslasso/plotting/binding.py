"""When each interaction is present, and a ligand among the residues that hold it."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patheffects import withStroke

from .._text import percent
from ..coordinates.coordinate import site_slices
from ..geometry.criteria import CONTACT
from ..molecule.composition import residue_numbers
from ..records.findings import Interaction, Part
from ..records.record import Record
from ..records.structures import COLORS, part_colors, representative_structure
from .picture import ELEMENT_COLORS, Strokes, draw_strokes, viewpoint
from .series import time_axis
from .style import escaped, put_ticks, styled, write_message

MAX_LANES, _MAX_COLUMNS, _MAX_RESIDUES = 20, 600, 5


def size_of(record: Record) -> tuple[float, float]:
    return 7.2, 0.7 + 0.23 * int(np.clip(len(record.interactions), 2, MAX_LANES))


def lanes(record: Record, ax: Axes, **style: Any) -> None:
    """Draw a lane for each interaction, which is dark while it is there.

    Where frames are many, a column's shade is the share of its frames that have the interaction.
    """
    shown = record.interactions[:MAX_LANES]
    if not shown:
        return write_message(ax, "No interaction holds a partner, or changes with a finding.")
    order = np.argsort(record.presence_rows)
    present = np.array([record.presence[interaction][order] for interaction in shown], dtype=float)
    edges = np.linspace(0, len(order), min(len(order), _MAX_COLUMNS) + 1).astype(int)
    shares = np.add.reduceat(present, edges[:-1], axis=1) / np.diff(edges)
    x = time_axis(record, ax)[1]
    shades = LinearSegmentedColormap.from_list("presence", ["white", COLORS[0]])
    extent = (x[0], x[-1], len(shown) - 0.5, -0.5)
    ax.imshow(shares, **styled(style, cmap=shades, vmin=0, vmax=1, aspect="auto", interpolation="none", extent=extent))
    ax.hlines(np.arange(len(shown) + 1) - 0.5, x[0], x[-1], color="white", linewidth=4)
    labels = [f"{escaped(interaction.label)}, {percent(interaction.share)}" for interaction in shown]
    put_ticks(ax.yaxis, range(len(shown)), labels)
    ax.tick_params(axis="y", length=0)
    ax.spines[["top", "right", "left"]].set_visible(False)
    return None


def holding(record: Record, ligand: Part) -> list[Interaction]:
    """Return one interaction for each of the residues that hold a ligand best."""
    of_ligand = [one for one in record.interactions if one.coordinate.atoms[0] in ligand.atoms]
    of_ligand.sort(key=lambda one: (one.kind == CONTACT, -one.share))
    by_residue: dict[str, Interaction] = {}
    for one in of_ligand:
        by_residue.setdefault(record.solute.residues[record.solute.places(one.coordinate.atoms[-1:])[0]], one)
    return list(by_residue.values())[:_MAX_RESIDUES]


def pocket(record: Record, ax: Axes, ligand: Part) -> None:
    solute, x, held = record.solute, representative_structure(record), holding(record, ligand)
    residues, is_own = residue_numbers(solute), np.isin(solute.indices, ligand.atoms)
    ends = solute.places(one.coordinate.atoms[-1] for one in held)
    drawn = solute.heavy & (is_own | np.isin(residues, residues[ends]))
    bonds = solute.bonds[drawn[solute.bonds].all(axis=1)]
    lone = np.setdiff1d(np.flatnonzero(drawn), bonds)
    atoms = np.concatenate([bonds[:, 0], bonds[:, 1], lone])
    tips = np.concatenate([x[bonds].mean(axis=1), x[bonds].mean(axis=1), x[lone] + 0.05])
    color = part_colors(record)[ligand.label]
    colors = [ELEMENT_COLORS.get(solute.elements[atom], color if is_own[atom] else "#8a8a8a") for atom in atoms]
    axes = viewpoint(x[drawn], x[ends])
    strokes = Strokes(np.stack([x[atoms], tips], axis=1), atoms, np.ones(len(atoms), dtype=bool))
    draw_strokes(ax, strokes, colors, np.where(is_own[atoms], 0.7, 0.4), axes, {})
    for one, end in zip(held, ends, strict=True):
        c = one.coordinate
        line = np.array([x[solute.places(c.atoms[site])].mean(axis=0) for site in site_slices(c)]) @ axes
        ax.plot(line[:, 0], line[:, 1], ":", color="0.15", linewidth=1.2)
        middle = x[drawn & (residues == residues[end])].mean(axis=0) @ axes
        outline = [withStroke(linewidth=3, foreground="white")]
        name = escaped(solute.residues[end].rpartition(":")[2])
        ax.text(middle[0], middle[1], name, ha="center", va="center", fontsize="small", path_effects=outline)
