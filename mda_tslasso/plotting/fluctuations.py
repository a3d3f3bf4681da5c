"""The RMSF along the sequence, over the usual secondary structure."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from ..geometry.dssp import HELIX, STRAND
from ..molecule.composition import point_name
from ..records.record import Record
from ..records.structures import COLORS, part_colors, part_of_atoms
from .polymer import label_places
from .style import open_frame

_HELIX_COLOR, _STRAND_COLOR = "#7b52ab", "#e0b030"
#: The height of the strip of secondary structure, as a fraction of that of the curve.
_STRIP_HEIGHT = 0.07


def shaded_parts(record: Record) -> dict[str, str]:
    """Return the colour of each part that a finding is about, if it lies in a chain."""
    assert record.composition
    in_chains = part_of_atoms(record)[record.composition.points & record.composition.in_chain]
    return {label: color for label, color in part_colors(record).items() if color in COLORS and label in in_chains}


def along_sequence(record: Record, ax: Axes) -> None:
    """Draw the RMSF of each residue, with the parts of the findings shaded."""
    assert record.composition
    points = np.flatnonzero(record.composition.points & record.composition.in_chain)
    residues, places = record.solute.residues[points].tolist(), np.arange(len(points))
    rmsf = np.array([record.rmsf.get(residue, np.nan) for residue in residues])
    ax.plot(places, rmsf, color="0.2", linewidth=1)
    labels = part_of_atoms(record)[points]
    for label, color in shaded_parts(record).items():
        options: Any = {"color": color, "alpha": 0.18, "linewidth": 0, "transform": ax.get_xaxis_transform()}
        ax.fill_between(places, 0, 1, where=labels == label, step="mid", **options)

    top = 1.05 * max(np.nanmax(rmsf), 0.01)
    codes = record.secondary[:, points]
    usual = HELIX * (np.mean(codes == HELIX, axis=0) > 0.5) + STRAND * (np.mean(codes == STRAND, axis=0) > 0.5)
    palette = ListedColormap(["#f0f0f0", _HELIX_COLOR, _STRAND_COLOR])
    ends, below = (-0.5, len(points) - 0.5), -_STRIP_HEIGHT * top
    ax.imshow(usual[None], cmap=palette, vmin=0, vmax=2, aspect="auto", interpolation="none", extent=(*ends, below, 0))
    ylabel = f"{point_name(record.solute, points) or 'Bead'} RMSF (Å)"
    ax.set(xlabel="Residue", ylabel=ylabel, xlim=ends, ylim=(below, top))
    label_places(ax.xaxis, residues, 10)
    open_frame(ax)
