"""How the choice was made: the path, the replicates' votes, the variance at each dimension, the cosines."""

from collections import Counter
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ..coordinates.coordinate import Coordinate
from ..molecule.naming.names import Labeller
from ..records.record import Record
from ..records.structures import COLORS
from ..thresholds import MIN_EXPLAINED
from .style import GREY, color_of, escaped, legend_below, name_of, open_frame, put_ticks, styled

_MAX_NAMED = 8
_MAX_NODES = 24
_MAX_BARS = 14


def path(record: Record, ax: Axes, **style: Any) -> None:
    diagnostics, stand_in = record.diagnostics, _stand_ins(record)
    penalties = diagnostics.path_penalties / diagnostics.path_penalties[0]
    norms: dict[Coordinate, Any] = {}
    for j, column in zip(diagnostics.path_functions, diagnostics.path_norms.T, strict=True):
        norms[stand_in[j]] = norms.get(stand_in[j], 0) + column
    uses: Counter[str] = Counter()
    for rank, coordinate in enumerate(sorted(norms, key=lambda c: (c not in record.selected, -norms[c].sum()))):
        color = color_of(record, coordinate)
        look: dict[str, Any] = {"linewidth": 0.5}
        if rank < _MAX_NAMED:
            look = {"linestyle": ("-", "--", ":", "-.")[uses[color] % 4], "label": name_of(coordinate)}
            uses[color] += 1
        ax.plot(penalties, norms[coordinate], **styled(style, color=color, **look))
    choice = diagnostics.penalty / diagnostics.path_penalties[0]
    ax.axvline(choice, color="black", linewidth=0.8, label="λ of the lasso's choice")
    ax.set(xlabel="λ, as a fraction of λ max", ylabel="Group norm", ylim=(0, None))
    legend_below(ax)
    open_frame(ax)


def watch(record: Record, ax: Axes, **style: Any) -> None:
    by_function = not record.settings["distinct_bonds"]
    in_pairs = by_function and all(len(support) == 2 for support in record.supports)
    (_pairs if in_pairs else _bars)(record, ax, **style)


def explained(record: Record, ax: Axes, **style: Any) -> None:
    scan = record.explained_by_dimension
    look = styled(style, marker="o", color=COLORS[0], label="Best of each size", clip_on=False)
    ax.plot(list(scan), list(scan.values()), **look)
    if record.selected:
        ring: dict[str, Any] = {"markersize": 14, "markerfacecolor": "none", "markeredgewidth": 2, "clip_on": False}
        ax.plot(record.dimension, record.explained, "o", color=COLORS[1], label="Selected", **ring)
    ax.axhline(MIN_EXPLAINED, color=GREY, linestyle="--", linewidth=1, label="Needed")
    ax.set(xlabel="Number of coordinates, d", ylabel="Shape variance explained, held out", ylim=(0, 1))
    ax.set_xlim(0.5, max([*scan, record.dimension]) + 0.5)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    legend_below(ax, n_columns=3)
    open_frame(ax)


def _stand_ins(record: Record) -> list[Coordinate]:
    """Return, for each function of the dictionary, the one that its bond is named by everywhere else."""
    if not record.settings["distinct_bonds"]:
        return record.dictionary
    named = [c for c in record.dictionary if c.name]
    known = {
        c.bond: c for c in [*record.dictionary[::-1], *named, *record.measurements.coordinates, *record.best_attempt]
    }
    return [known[c.bond] if c.bond else c for c in record.dictionary]


def _pairs(record: Record, ax: Axes, **style: Any) -> None:
    """Draw the paper's watch plot, in which a line joins two functions that were chosen together."""
    pairs = Counter(record.supports)
    nodes = list(range(len(record.dictionary)))
    if len(nodes) > _MAX_NODES:
        nodes = sorted(j for j, _ in Counter(j for pair in record.supports for j in pair).most_common(_MAX_NODES))
        ax.set_title(f"{len(nodes)} of {len(record.dictionary):,} functions: those chosen most", fontsize="small")
    nodes.sort(key=lambda j: record.dictionary[j].bond or ())
    turns = 2 * np.pi * (np.arange(len(nodes)) + 0.5) / len(nodes)
    places = dict(zip(nodes, np.column_stack([np.sin(turns), np.cos(turns)]), strict=True))
    rim = np.linspace(0, 2 * np.pi, 200)
    ax.plot(np.sin(rim), np.cos(rim), color="0.88", linewidth=1, zorder=0)
    for rank, ((a, b), votes) in enumerate(pairs.most_common()):
        if a in places and b in places:
            width = 0.5 + 6 * votes / len(record.supports)
            ax.plot(
                *np.transpose([places[a], places[b]]),
                **styled(style, color="0.25", linewidth=width, alpha=0.7, zorder=1),
            )
            if votes > 1 or len(pairs) <= _MAX_NAMED:
                spot = places[a] + (0.3 + 0.2 * (rank % 3)) * (places[b] - places[a])
                box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "0.6"}
                ax.text(spot[0], spot[1], str(votes), ha="center", va="center", fontsize="small", bbox=box)
    for j, (x, y) in places.items():
        coordinate = record.dictionary[j]
        ax.scatter(x, y, s=60, color=color_of(record, coordinate), zorder=2)
        side = "left" if x > -1e-9 else "right"
        ax.text(1.08 * x, y * (1.06 + 0.16 * y**8), name_of(coordinate), ha=side, va="center", fontsize="x-small")
    ax.set(xlim=(-1.9, 1.9), ylim=(-1.3, 1.3), aspect="equal")
    ax.set_axis_off()


def _bars(record: Record, ax: Axes, **style: Any) -> None:
    stand_in, n = _stand_ins(record), len(record.supports)
    votes = Counter(c for support in record.supports for c in {stand_in[j] for j in support})
    # As in the summary, a vote for a near twin counts for the coordinate that is reported.
    reported = {c: round(share * n) for c, share in zip(record.best_attempt, record.agreement, strict=True)}
    others = sorted(
        ((c, count) for c, count in votes.items() if c not in reported), key=lambda item: (-item[1], item[0].atoms)
    )
    shown = dict([*reported.items(), *others][:_MAX_BARS])
    rows = np.arange(len(shown))
    ax.barh(rows, list(shown.values()), **styled(style, color=[color_of(record, c) for c in shown] or None))
    put_ticks(ax.yaxis, rows, map(name_of, shown))
    ax.set_ylim(max(len(shown), 4) - 0.4, -0.6)
    ax.set(xlabel=f"Subsamples that chose it, of {n}", xlim=(0, n))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    if len(reported) + len(others) > len(shown):
        ax.set_title(f"The {len(shown)} chosen most, of {len(reported) + len(others)} chosen at all", fontsize="small")
    open_frame(ax)


_MAX_ROW_LABELS = 30
_MAX_GROUP_LABELS = 20


def cosines(record: Record, ax: Axes, **style: Any) -> None:
    functions = [record.dictionary[j] for j in record.diagnostics.cosine_functions]
    order = sorted(range(len(functions)), key=lambda k: (functions[k].kind, functions[k].bond or ()))
    functions = [functions[k] for k in order]
    image = ax.imshow(record.diagnostics.cosines[np.ix_(order, order)], **styled(style, cmap="Blues", vmin=0, vmax=1))
    ax.figure.colorbar(image, ax=ax, label="Mean |cosine| between gradients", shrink=0.8)

    labeller, indices = Labeller(record.solute), record.solute.indices
    groups = [(key, list(members)) for key, members in groupby(functions, lambda c: (c.kind, c.bond))]
    edges = np.cumsum([0] + [len(members) for _, members in groups]) - 0.5
    colors = [color_of(record, members[0]) if bond else GREY for (_, bond), members in groups]
    names = [
        escaped(labeller.atoms(np.searchsorted(indices, bond).tolist())) if bond else kind for (kind, bond), _ in groups
    ]
    crowded = len(groups) > _MAX_GROUP_LABELS
    shown = [k for k, color in enumerate(colors) if not crowded or color != GREY]
    group_ticks = [((edges[k] + edges[k + 1]) / 2, names[k], colors[k]) for k in shown]
    for edge in [] if crowded else edges[1:-1]:
        ax.axhline(edge, color="white", linewidth=1.5 if len(groups) < 15 else 0.4)
        ax.axvline(edge, color="white", linewidth=1.5 if len(groups) < 15 else 0.4)

    rows = [(float(k), name_of(c), color_of(record, c)) for k, c in enumerate(functions)]
    if len(rows) > _MAX_ROW_LABELS:
        chosen = [row for row, c in zip(rows, functions, strict=True) if c in record.selected]
        rows = group_ticks if any(c.bond for c in functions) else chosen
    for axis, ticks in ((ax.xaxis, group_ticks), (ax.yaxis, rows)):
        size = "small" if len(ticks) <= 15 else "x-small" if len(ticks) <= 24 else "xx-small"
        axis.set_ticks([tick[0] for tick in ticks], [tick[1] for tick in ticks], fontsize=size)
        for label, (_, _, color) in zip(axis.get_ticklabels(), ticks, strict=True):
            label.set_color("black" if color == GREY else color)
    ax.tick_params(length=2)
    ax.tick_params(axis="x", labelrotation=90 if len(group_ticks) > 3 else 0)
    if all(c.bond for c in functions):
        ax.set_xlabel("Central bond")
    if len(functions) < len(record.dictionary):
        ax.set_title(f"{len(functions):,} of {len(record.dictionary):,} functions", fontsize="small")
