"""What every MD user checks first: the RMSD, the size, the secondary structure and the RMSF, run by run."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from .._arrays import FloatArray, IntArray
from ..kinetics.changes import even_places
from ..molecule.composition import PROTEIN_POINTS, point_name
from ..molecule.together import staying_together
from ..parts.secondary import HELIX, STRAND, secondary_structure
from ..parts.superposition import rms_length, superposed
from ..records.record import Record
from ..records.structures import COLORS, backbones, part_colors, part_of_atoms
from .polymer import label_places
from .style import open_frame, time_scale

_MAX_FRAMES, _MAX_RUNS = 300, 8
#: With fewer frames of DSSP than the first, the second many are judged from the Cα atoms instead.
_LEAST_BY_DSSP, _N_BY_TRACE = 12, 30
_HELIX_COLOR, _STRAND_COLOR = "#7b52ab", "#e0b030"


@dataclass(frozen=True)
class Overview:
    record: Record
    points: IntArray  #: the atoms of the solute that stand for the residues
    runs: list[IntArray]  #: some rows of each run
    positions: list[FloatArray]  #: of the points in those, fitted on the first of their run
    has_all: bool  #: False if it leaves out chains that come off the largest

    @property
    def atoms(self) -> str:
        return point_name(self.record.solute, self.points) or "Bead"

    @property
    def has_protein(self) -> bool:
        return bool(np.isin(self.record.solute.names[self.points], PROTEIN_POINTS).sum() > 5)


def overview_of(record: Record) -> Overview | None:
    """None if there is no chain. Of several copies, it shows the first."""
    if record.composition is None or not (chains := backbones(record)):
        return None
    measured, points, order = record.measurements, np.concatenate(chains), record.timeline.order
    rows = order[np.isin(order, measured.rows) & (record.copies[order] == 0)]
    runs = np.split(rows, np.flatnonzero(np.diff(record.runs[rows])) + 1)
    runs = [run[even_places(len(run), _MAX_FRAMES)] for run in (runs if len(runs) <= _MAX_RUNS else [rows])]
    atoms = np.searchsorted(measured.indices, record.solute.indices[points])
    sorter = np.argsort(measured.rows)
    frames = [
        measured.positions[np.ix_(sorter[np.searchsorted(measured.rows, run, sorter=sorter)], atoms)] for run in runs
    ]
    stays = staying_together(np.concatenate(frames), record.composition.molecules[points])
    frames = [x[:, stays] for x in frames]
    return Overview(record, points[stays], runs, [superposed(x, x[0]) for x in frames], has_all=bool(stays.all()))


def _lines(view: Overview, ax: Axes, rows: list[IntArray], values: list[FloatArray], **style: Any) -> None:
    """Each run against the time since its own start."""
    record = view.record
    is_timed = record.time_unit == "ps" and record.timeline.ordered
    clock = record.times if is_timed else record.frames
    starts = [clock[run[0]] * (len(view.runs) > 1) for run in view.runs]
    unit, scale = time_scale(max(clock[run[-1]] - start for run, start in zip(view.runs, starts, strict=True)))
    look = {"linewidth": 1} if record.timeline.ordered else {"linestyle": "none", "marker": ".", "markersize": 3}
    for k, (run_rows, series) in enumerate(zip(rows, values, strict=True)):
        options = {"color": COLORS[k], "label": f"Run {k + 1}" if len(rows) > 1 else None} | look | style
        ax.plot((clock[run_rows] - starts[k]) / (scale if is_timed else 1), series, **options)
    ax.set_xlabel((f"Time ({unit})" if is_timed else "Frame") + " in its run" * (len(view.runs) > 1))
    ax.margins(x=0)
    open_frame(ax)


def rmsd(view: Overview, ax: Axes) -> None:
    _lines(view, ax, [run[1:] for run in view.runs], [rms_length(x[1:] - x[0]) for x in view.positions])
    ax.set(ylabel=f"{view.atoms} RMSD from\nthe first frame (Å)", ylim=(0, None))
    if len(view.runs) > 1:
        ax.legend(fontsize="small", frameon=False, ncols=4, loc="lower right", columnspacing=1)


def gyration(view: Overview, ax: Axes) -> None:
    _lines(view, ax, view.runs, [rms_length(x - x.mean(axis=1, keepdims=True)) for x in view.positions])
    ax.set_ylabel(f"{view.atoms} radius\nof gyration (Å)")


def secondary(view: Overview, ax: Axes) -> None:
    record, is_protein = view.record, np.isin(view.record.solute.names[view.points], PROTEIN_POINTS)
    rows, codes = [], []
    for run, x in zip(view.runs, view.positions, strict=True):
        if len(record.secondary_frames) >= _LEAST_BY_DSSP * len(view.runs):
            first, last = record.frames[run[[0, -1]]]
            in_run = (record.secondary_frames >= first) & (record.secondary_frames <= last)
            rows.append(np.array([np.argmax(record.frames == frame) for frame in record.secondary_frames[in_run]], int))
            codes.append(record.secondary[np.ix_(in_run, view.points[is_protein])])
        else:
            some = even_places(len(run), max(_N_BY_TRACE // len(view.runs), _LEAST_BY_DSSP))
            rows.append(run[some])
            codes.append(secondary_structure(x[np.ix_(some, is_protein)]))
    for code, name, dashes in ((HELIX, "Helix", "-"), (STRAND, "Strand", "--")):
        shares = [np.mean(run_codes == code, axis=1) for run_codes in codes]
        _lines(view, ax, rows, shares, linestyle=dashes, label=None)
        ax.plot([], [], color="0.3", linestyle=dashes, linewidth=1, label=name)
    ax.set(ylabel="Share of the residues", ylim=(0, 1.18), yticks=np.linspace(0, 1, 5))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.legend(fontsize="small", frameon=False, ncols=2, loc="upper right", borderaxespad=0)


def along_sequence(view: Overview, figure: Figure) -> None:
    """The RMSF, with the findings' parts shaded, over the usual secondary structure."""
    record, places = view.record, np.arange(len(view.points))
    curves, strip = figure.subplots(2, sharex=True, height_ratios=[14, 1])
    for k, x in enumerate(view.positions):
        curves.plot(
            places, np.sqrt(x.var(axis=0).sum(axis=1)), color=COLORS[k] if view.runs[1:] else "0.2", linewidth=1
        )
    labels = part_of_atoms(record)[view.points]
    for label, color in part_colors(record).items():
        if color in COLORS and label in labels:
            options = {"color": color, "alpha": 0.18, "linewidth": 0, "transform": curves.get_xaxis_transform()}
            curves.fill_between(places, 0, 1, where=labels == label, step="mid", **options)
    curves.set(ylabel=f"{view.atoms} RMSF (Å)", ylim=(0, None))
    open_frame(curves)
    codes = record.secondary[:, view.points] if len(record.secondary) else secondary_structure(view.positions[0][:1])
    usual = HELIX * (np.mean(codes == HELIX, axis=0) > 0.5) + STRAND * (np.mean(codes == STRAND, axis=0) > 0.5)
    palette = ListedColormap(["#f0f0f0", _HELIX_COLOR, _STRAND_COLOR])
    strip.imshow(usual[None] * view.has_protein, cmap=palette, vmin=0, vmax=2, aspect="auto", interpolation="nearest")
    strip.set(yticks=[], xlabel="Residue")
    label_places(strip.xaxis, record.solute.residues[view.points].tolist(), 10)
