"""The RMSF along the sequence, over the usual secondary structure."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from ..geometry.dssp import HELIX, STRAND
from ..molecule.composition import point_name
from ..records.record import Record
from ..records.structures import COLORS, part_colors, part_of_atoms
from .polymer import label_places
from .style import open_frame

_HELIX_COLOR, _STRAND_COLOR = "#7b52ab", "#e0b030"


def shaded_parts(record: Record) -> dict[str, str]:
    """Return the colour of each part that a finding is about, if it lies in a chain."""
    assert record.composition
    in_chains = part_of_atoms(record)[record.composition.points & record.composition.in_chain]
    return {label: color for label, color in part_colors(record).items() if color in COLORS and label in in_chains}


def along_sequence(record: Record, figure: Figure) -> None:
    """Draw the RMSF of each residue, with the parts of the findings shaded."""
    assert record.composition
    points = np.flatnonzero(record.composition.points & record.composition.in_chain)
    residues, places = record.solute.residues[points].tolist(), np.arange(len(points))
    curves, strip = figure.subplots(2, sharex=True, height_ratios=[14, 1])
    curves.plot(places, [record.rmsf.get(residue, np.nan) for residue in residues], color="0.2", linewidth=1)
    labels = part_of_atoms(record)[points]
    for label, color in shaded_parts(record).items():
        options = {"color": color, "alpha": 0.18, "linewidth": 0, "transform": curves.get_xaxis_transform()}
        curves.fill_between(places, 0, 1, where=labels == label, step="mid", **options)
    curves.set(ylabel=f"{point_name(record.solute, points) or 'Bead'} RMSF (Å)", ylim=(0, None))
    open_frame(curves)
    codes = record.secondary[:, points]
    usual = HELIX * (np.mean(codes == HELIX, axis=0) > 0.5) + STRAND * (np.mean(codes == STRAND, axis=0) > 0.5)
    palette = ListedColormap(["#f0f0f0", _HELIX_COLOR, _STRAND_COLOR])
    strip.imshow(usual[None], cmap=palette, vmin=0, vmax=2, aspect="auto", interpolation="nearest")
    strip.set(yticks=[], xlabel="Residue")
    label_places(strip.xaxis, residues, 10)
