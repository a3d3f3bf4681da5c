"""A biopolymer's motions along its sequence, and its distances on a map of residues."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from .._arrays import FloatArray, IntArray
from .._text import duration
from ..coordinates.coordinate import is_atom_pair, site_slices
from ..coordinates.kinds import is_through_space, kind_of
from ..export.tables import as_csv
from ..molecule.molecule import Molecule
from ..molecule.naming.conventions import MAIN_CHAIN
from ..records.motions import Motion
from ..records.record import Record
from ..records.structures import COLORS
from .style import color_of, escaped, legend_below, name_of, open_frame, styled, write_message


def sequence(record: Record, ax: Axes, **style: Any) -> None:
    """Draw a dot for each motion at its residue. A distance has a dot at either end."""
    if not record.motions:
        return write_message(ax, "No coordinate changes state.")
    numbers, labels = _residues(record.solute)
    spots = []
    for motion in record.motions:
        atoms = kind_of(motion.coordinate).subject(motion.coordinate)
        shown = (
            atoms
            if is_atom_pair(motion.coordinate)
            else atoms[len(atoms) // 2 :][:1]
            if is_through_space(motion.coordinate)
            else atoms[1:2]
        )
        spots += [(numbers[place], motion) for place in record.solute.places(shown)]
    motion_dots(ax, spots, record.time_unit, **style)
    label_places(ax.xaxis, labels)
    ax.set_xlim(-1, len(labels))
    return None


def motion_dots(ax: Axes, spots: list[tuple[int, Motion]], time_unit: str, **style: Any) -> None:
    """Draw each motion's time, or its size if some have no time, at a place along the x axis.

    The dot is hollow if it was not sampled.
    """
    timed = all(motion.timescale is not None for _, motion in spots)
    kinds = ["Backbone or linkage", "Other torsion, ring or bond", "Part or distance"]
    for kind, color in zip(kinds, COLORS, strict=False):
        for sampled in (True, False):
            of_kind = [(x, motion) for x, motion in spots if kinds[_kind(motion)] == kind and motion.sampled == sampled]
            if of_kind:
                heights = np.array([motion.timescale if timed else motion.size for _, motion in of_kind])
                look = {} if "color" in style else {"edgecolors": color, "facecolors": color if sampled else "none"}
                label = kind if sampled else f"{kind}, not sampled"
                options = styled(style, label=label, linewidths=0.9, s=14 if len(spots) > 100 else 34, **look)
                ax.scatter([x for x, _ in of_kind], heights, **options)
    if timed:
        ax.set(yscale="log", ylabel="Relaxation time")
        ax.yaxis.set_major_formatter(FuncFormatter(lambda time, _: duration(time, time_unit)))
        low, high = ax.get_ylim()
        ax.yaxis.set_minor_formatter(FuncFormatter(lambda time, _: duration(time, time_unit) if high < 8 * low else ""))
    else:
        ax.set(ylabel="Fraction of the shape variance", ylim=(0, None))
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    legend_below(ax, gap=4)
    open_frame(ax)


def _rows_of_map(solute: Molecule) -> tuple[IntArray, list[str]]:
    """Return each atom's row in the map, and the rows' labels. Beads in one residue get a row each."""
    numbers, labels = _residues(solute)
    return (numbers, labels) if len(labels) > 1 else (np.arange(len(solute)), list(map(str, solute.indices)))


def _distance_spreads(record: Record) -> tuple[FloatArray, FloatArray]:
    """Return up to 400 rows of the map, and the standard deviation of the distance between each two of them."""
    measured, solute = record.measurements, record.solute
    if len(measured.indices) <= 2:
        return np.empty(0), np.empty((0, 0))
    numbers = _rows_of_map(solute)[0][solute.places(measured.indices)]
    places, shown = np.unique(numbers.astype(float), return_index=True)
    places, shown = (array[:: -(-len(shown) // 400)] for array in (places, shown))
    x = measured.positions[:: max(1, len(measured.positions) // 300)][:, shown]
    return places, np.array([np.linalg.norm(x - x[:, [atom]], axis=2).std(axis=0) for atom in range(x.shape[1])])


def residue_map_data(record: Record) -> str:
    """Return the numbers of :func:`residue_map` as CSV."""
    places, spread = _distance_spreads(record)
    names = np.array(_rows_of_map(record.solute)[1])[places.astype(int)].tolist()
    rows = ([name, *row] for name, row in zip(names, spread.astype(float).round(3).tolist(), strict=True))
    return as_csv(["standard deviation of the distance (Å)", *names], rows)


def residue_map(record: Record, ax: Axes, **style: Any) -> None:
    """Draw how much each distance between residues varies, with the selected ones and the motions marked."""
    solute = record.solute
    numbers, labels = _rows_of_map(solute)
    places, spread = _distance_spreads(record)
    if len(places):
        mesh = ax.pcolormesh(
            _edges(places), _edges(places), spread, **styled(style, cmap="Greys", vmin=0, rasterized=True)
        )
        ax.figure.colorbar(mesh, ax=ax, label="Standard deviation of the distance (Å)", shrink=0.8)

    def ends(coordinates: list[Any]) -> IntArray:
        middles = [
            [c.atoms[(site.start + site.stop) // 2] for site in site_slices(c)]
            for c in coordinates
            if kind_of(c).outline == "arc"
        ]
        pairs = [sorted(numbers[solute.places(atoms)]) for atoms in middles]
        return np.array(pairs, dtype=int).reshape(-1, 2).T

    changing = ends([c for motion in record.motions for c in (motion.coordinate, *motion.partners)])
    if changing.size:
        ax.plot(
            *changing[::-1],
            "s",
            color="#E69F00",
            markersize=float(np.clip(200 / len(labels), 2, 5)),
            markeredgewidth=0,
            label="Changes state",
        )
    for c in record.selected:
        if kind_of(c).outline == "arc":
            ax.plot(
                *ends([c]),
                "o",
                color=color_of(record, c),
                markeredgecolor="white",
                markersize=9,
                label=name_of(c),
                clip_on=False,
            )
    ax.set(xlim=(-0.5, len(labels) - 0.5), ylim=(-0.5, len(labels) - 0.5), aspect="equal")
    label_places(ax.xaxis, labels, 5)
    label_places(ax.yaxis, labels)
    legend_below(ax, gap=4)


def label_places(axis: Axis, labels: list[str], n_ticks: int = 9) -> None:
    ticks = [
        int(tick)
        for tick in MaxNLocator(n_ticks, integer=True).tick_values(0, max(len(labels) - 1, 1))
        if 0 <= tick < len(labels)
    ]
    slant: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if axis.axis_name == "x" else {}  # type: ignore[attr-defined]
    axis.set_ticks(ticks, [escaped(labels[tick]) for tick in ticks], fontsize="small", **slant)


def _kind(motion: Motion) -> int:
    if motion.coordinate.name in MAIN_CHAIN:
        return 0
    return 2 if is_through_space(motion.coordinate) else 1


def _residues(solute: Molecule) -> tuple[IntArray, list[str]]:
    """Return each atom's residue, counted along the file; and the residues' labels."""
    starts = np.append(True, solute.residues[1:] != solute.residues[:-1])
    return np.cumsum(starts) - 1, solute.residues[starts].tolist()


def _edges(places: FloatArray) -> FloatArray:
    return np.concatenate([places[:1] - 0.5, (places[1:] + places[:-1]) / 2, places[-1:] + 0.5])
