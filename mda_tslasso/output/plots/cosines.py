"""How alike the dictionary's functions are on the data."""

from itertools import groupby

import numpy as np
from matplotlib.axes import Axes

from ...findings import Findings
from ...molecule.labels import Labeller
from .style import GREY, color_of, literal, short_label

_MAX_ROW_LABELS = 30
_MAX_GROUP_LABELS = 40


def cosines(findings: Findings, ax: Axes) -> None:
    functions = [findings.dictionary[j] for j in findings.diagnostics.cosine_functions]
    order = sorted(range(len(functions)), key=lambda k: (functions[k].kind, functions[k].bond or ()))
    functions = [functions[k] for k in order]
    image = ax.imshow(findings.diagnostics.cosines[np.ix_(order, order)], cmap="Blues", vmin=0, vmax=1)
    ax.figure.colorbar(image, ax=ax, label="Mean |cosine| between gradients", shrink=0.8)

    labeller, indices = Labeller(findings._molecule), findings._molecule.indices
    groups = [(key, list(members)) for key, members in groupby(functions, lambda c: (c.kind, c.bond))]
    edges = np.cumsum([0] + [len(members) for _, members in groups]) - 0.5
    colors = [color_of(findings, members[0]) if bond else GREY for (_, bond), members in groups]
    names = [
        literal(labeller.atoms(np.searchsorted(indices, bond).tolist())) if bond else kind for (kind, bond), _ in groups
    ]
    crowded = len(groups) > _MAX_GROUP_LABELS
    shown = [k for k, color in enumerate(colors) if not crowded or color != GREY]
    group_ticks = [((edges[k] + edges[k + 1]) / 2, names[k], colors[k]) for k in shown]
    for edge in [] if crowded else edges[1:-1]:
        ax.axhline(edge, color="white", linewidth=1.5 if len(groups) < 15 else 0.4)
        ax.axvline(edge, color="white", linewidth=1.5 if len(groups) < 15 else 0.4)

    rows = [(float(k), short_label(c), color_of(findings, c)) for k, c in enumerate(functions)]
    if len(rows) > _MAX_ROW_LABELS:
        chosen = [row for row, c in zip(rows, functions, strict=True) if c in findings.selected]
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
    if len(functions) < len(findings.dictionary):
        ax.set_title(f"{len(functions):,} of {len(findings.dictionary):,} functions", fontsize="small")
