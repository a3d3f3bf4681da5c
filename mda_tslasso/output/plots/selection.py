"""How the choice was made: the path, the replicates' votes, and the variance at each dimension."""

from collections import Counter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ...findings import Findings
from ...manifold.dimension import MIN_EXPLAINED
from .style import COLORS, GREY, color_of, open_frame, short_label

_MAX_NAMED = 8
_MAX_NODES = 24
_MAX_BARS = 20


def path(findings: Findings, ax: Axes) -> None:
    diagnostics = findings.diagnostics
    penalties, norms = diagnostics.path_penalties, diagnostics.path_norms
    uses: Counter[str] = Counter()
    coordinates = [findings.dictionary[j] for j in diagnostics.path_functions]
    for rank, k in enumerate(np.lexsort((-norms.sum(axis=0), [c not in findings.selected for c in coordinates]))):
        coordinate = coordinates[k]
        color = color_of(findings, coordinate)
        if rank < _MAX_NAMED:
            dashes = ("-", "--", ":", "-.")[uses[color] % 4]
            ax.plot(penalties / penalties[0], norms[:, k], color=color, linestyle=dashes, label=short_label(coordinate))
            uses[color] += 1
        else:
            ax.plot(penalties / penalties[0], norms[:, k], color=color, linewidth=0.5)
    ax.axvline(diagnostics.penalty / penalties[0], color="black", linewidth=0.8, label="λ of the choice")
    ax.set(xlabel=r"$\lambda\,/\,\lambda_\mathrm{max}$", ylabel=r"Group norm $\Vert B_j\Vert$", ylim=(0, None))
    ax.legend(fontsize="small", loc="upper right", edgecolor="none", framealpha=0.9)
    open_frame(ax)


def watch(findings: Findings, ax: Axes) -> None:
    if any(len(support) != 2 for support in findings.supports):
        return _bars(findings, ax)
    pairs = Counter(findings.supports)
    nodes = list(range(len(findings.dictionary)))
    if len(nodes) > _MAX_NODES:
        nodes = sorted(j for j, _ in Counter(j for pair in findings.supports for j in pair).most_common(_MAX_NODES))
        ax.set_title(f"{len(nodes)} of {len(findings.dictionary):,} functions: those chosen most", fontsize="small")
    nodes.sort(key=lambda j: findings.dictionary[j].bond or ())
    turns = 2 * np.pi * (np.arange(len(nodes)) + 0.5) / len(nodes)
    places = dict(zip(nodes, np.column_stack([np.sin(turns), np.cos(turns)]), strict=True))
    rim = np.linspace(0, 2 * np.pi, 200)
    ax.plot(np.sin(rim), np.cos(rim), color="0.88", linewidth=1, zorder=0)
    for rank, ((a, b), votes) in enumerate(pairs.most_common()):
        if a in places and b in places:
            share = votes / len(findings.supports)
            ax.plot(*np.transpose([places[a], places[b]]), color="0.25", linewidth=0.5 + 6 * share, alpha=0.7, zorder=1)
            if votes > 1 or len(pairs) <= _MAX_NAMED:
                spot = places[a] + (0.3 + 0.2 * (rank % 3)) * (places[b] - places[a])
                box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "0.6"}
                ax.text(spot[0], spot[1], str(votes), ha="center", va="center", fontsize="small", bbox=box)
    for j, (x, y) in places.items():
        coordinate = findings.dictionary[j]
        ax.scatter(x, y, s=60, color=color_of(findings, coordinate), zorder=2)
        side = "left" if x > -1e-9 else "right"
        height = y * (1.06 + 0.16 * y**8)
        ax.text(1.08 * x, height, short_label(coordinate), ha=side, va="center", fontsize="x-small")
    ax.set(xlim=(-1.9, 1.9), ylim=(-1.3, 1.3), aspect="equal")
    ax.set_axis_off()
    return None


def explained(findings: Findings, ax: Axes) -> None:
    scan = findings.explained_by_dimension
    ax.plot(list(scan), list(scan.values()), "o-", color=COLORS[0], label="Replicates' consensus", clip_on=False)
    if findings.selected:
        ring = {"markersize": 14, "markerfacecolor": "none", "markeredgewidth": 2, "clip_on": False}
        ax.plot(findings.dimension, findings.explained, "o", color=COLORS[1], label="Selected", **ring)  # type: ignore[arg-type]
    ax.axhline(MIN_EXPLAINED, color=GREY, linestyle="--", linewidth=1, label="Needed")
    ax.set(xlabel="Number of coordinates, d", ylabel="Shape variance explained, held out", ylim=(0, 1))
    ax.set_xlim(0.5, max([*scan, findings.dimension]) + 0.5)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.legend(fontsize="small", frameon=False, labelspacing=0.9)
    open_frame(ax)


def _bars(findings: Findings, ax: Axes) -> None:
    votes = Counter(j for support in findings.supports for j in support)
    shown = [j for j, _ in votes.most_common(_MAX_BARS)]
    shown.sort(key=lambda j: findings.dictionary[j].bond or ())
    coordinates = [findings.dictionary[j] for j in shown]
    rows = np.arange(len(shown))
    ax.barh(rows, [votes[j] for j in shown], color=[color_of(findings, c) for c in coordinates])
    ax.set_yticks(rows, [short_label(c) for c in coordinates], fontsize="x-small")
    ax.set_ylim(max(len(shown), 4) - 0.4, -0.6)
    ax.set(xlabel=f"Replicates that chose it, of {len(findings.supports)}", xlim=(0, len(findings.supports)))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    if len(votes) > len(shown):
        ax.set_title(f"The {len(shown)} chosen most, of {len(votes)} chosen at all", fontsize="small")
    open_frame(ax)
