"""A strip along the sequence: the parts, how far each residue moves, and its secondary structure over time."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..manifold.sampling import spread_rows
from ..parts.rigid import mobility_against
from ..parts.secondary import COIL, HELIX, STRAND, secondary_structure
from ..records.record import Record
from ..records.structures import CORE_COLOR, backbones, part_colors, part_of_atoms, steady_atoms
from .polymer import label_places
from .style import literal, open_frame

_MAX_FRAMES = 200
#: Secondary structure is drawn over time if at least this many residues spend a fifth of the run in another.
_CHANGING = 3


def residue_strip(record: Record, figure: Figure) -> None:
    solute, measured, chains = record.solute, record.measurements, backbones(record)
    points = np.concatenate(chains)
    rows = np.flatnonzero(np.isin(measured.rows, record.timeline.order))
    rows = rows[spread_rows(len(rows), _MAX_FRAMES)]
    x = measured.positions[rows][:, np.searchsorted(measured.indices, solute.indices[points])]
    fitted = np.flatnonzero(np.isin(points, steady_atoms(record)))
    moves = mobility_against(x, fitted if len(fitted) >= 3 else np.arange(len(points)))
    codes = secondary_structure(x) * np.isin(solute.names[points], ("CA", "BB"))
    agreement = np.max([np.mean(codes == code, axis=0) for code in (COIL, HELIX, STRAND)], axis=0)
    changes = np.sum(agreement < 0.8) >= _CHANGING

    figure.set_size_inches(8, 4.2 if changes else 2.7)
    bars, strip = figure.subplots(2, sharex=True, height_ratios=[1, 1] if changes else [9, 1])
    colors, labels = part_colors(record), part_of_atoms(record)[points]
    bars.bar(np.arange(len(points)), moves, width=1.02, color=[colors.get(label, CORE_COLOR) for label in labels])
    bars.set_ylabel("Moves (Å)")
    named = [part.label for part in record.parts if part.label in labels][:10]
    keys = [Patch(color=colors[label], label=literal(label)) for label in named]
    bars.legend(handles=keys, ncols=5, fontsize="small", frameon=False, loc="lower left", bbox_to_anchor=(0, 1))
    open_frame(bars)

    palette = ListedColormap(["#f4f4f4", "#7b52ab", "#e0b030"])
    frames = record.frames[measured.rows[rows]] if record.n_copies == 1 else np.arange(len(rows))
    shown = codes if changes else np.median(codes, axis=0, keepdims=True).round()
    extent = (-0.5, len(points) - 0.5, frames.min(), frames.max())
    strip.imshow(
        shown, cmap=palette, vmin=0, vmax=2, aspect="auto", origin="lower", interpolation="nearest", extent=extent
    )
    strip.set(ylabel="Frame") if changes else strip.set_yticks([])
    strip.set_xlabel(
        "Residue. Helix is purple and strand yellow, judged from the Cα atoms" if codes.any() else "Residue"
    )
    label_places(strip.xaxis, solute.residues[points].tolist(), 12)
