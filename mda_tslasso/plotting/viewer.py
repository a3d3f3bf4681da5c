"""A structure that can be turned in a page. The viewer is plotly's, and the page holds all of its code."""

import json
from html import escape
from itertools import chain
from typing import Any

import numpy as np

from .._arrays import FloatArray
from ..records.lookup import leading_findings
from ..records.record import Record
from ..records.structures import COLORS, CORE_COLOR, overlay, part_colors, part_of_atoms, representative_structure
from .picture import colored_atoms, strokes_of

MISSING_VIEWER = 'For a 3D view in the report, install plotly: pip install "mda_tslasso[view]".'
#: From here, a sphere that just fits the scene's cube fills the view.
_CAMERA = {"eye": {"x": 0.8, "y": 0.8, "z": 0.75}, "up": {"x": 0, "y": 0, "z": 1}, "center": dict.fromkeys("xyz", 0)}
#: The cover takes the wheel and the finger until it is clicked, so that the page scrolls. Leaving puts it back.
_FRAME = """<h2>The structure</h2>
<div style="position:relative;border:1px solid #ddd" onmouseleave="this.lastElementChild.hidden = false">{}
<button id="cover" onclick="this.hidden = true" style="position:absolute;inset:0;width:100%;border:0;background:none;
cursor:pointer;z-index:2000">
<span style="position:absolute;top:.5rem;right:.7rem">Click to turn it</span></button></div>
<button id="reset" onclick='Plotly.relayout("viewer", {{"scene.camera": {}}})'>Reset the view</button>"""


def viewer_html(record: Record) -> str:
    """Return the HTML of the 3D view, or nothing if plotly is not installed."""
    try:
        import plotly.io
    except ImportError:
        return ""
    colors, labels = part_colors(record), part_of_atoms(record)
    # Parts of one colour are one entry of the legend.
    names = {color: label if color in COLORS else "the rest" for label, color in reversed(colors.items())}
    labels = np.array([names.get(colors.get(label, ""), label) for label in labels])
    colors = {name: color for color, name in names.items()}
    scenes = {"Parts" if record.parts else "Molecule": _lines(record, representative_structure(record), labels, colors)}
    for number, finding in enumerate(leading_findings(record), start=1):
        colored, lines = colored_atoms(record, finding), []
        for k, (name, x) in enumerate(overlay(record, finding).items()):
            groups = np.where(colored, name, "" if k else "the rest")
            lines += _lines(record, x, groups, {name: COLORS[k], "the rest": CORE_COLOR})
        if lines:
            scenes[f"Finding {number}"] = lines

    owners = [title for title, lines in scenes.items() for _ in lines]
    traces = [
        {"type": "scatter3d", **line, "visible": owner == owners[0]}
        for owner, line in zip(owners, chain(*scenes.values()), strict=True)
    ]
    buttons = [
        {"label": title, "method": "restyle", "args": [{"visible": [owner == title for owner in owners]}]}
        for title in scenes
    ]
    points = np.hstack([np.array([trace[axis] for axis in "xyz"], dtype=float) for trace in traces]).T
    points = points[np.isfinite(points[:, 0])]
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    radius = float(np.linalg.norm(points - middle, axis=1).max()) + 0.5
    cube = {
        f"{axis}axis": {"visible": False, "range": [center - radius, center + radius]}
        for axis, center in zip("xyz", middle.tolist(), strict=True)
    }
    layout = {
        "scene": {**cube, "aspectmode": "cube", "dragmode": "orbit", "camera": _CAMERA},
        "updatemenus": [{"buttons": buttons, "x": 0, "y": 1, "xanchor": "left"}],
        "margin": dict.fromkeys("lrtb", 0),
        "legend": {"orientation": "h"},
    }
    options = {"full_html": False, "default_height": "28rem", "config": {"displayModeBar": False}, "div_id": "viewer"}
    view = plotly.io.to_html({"data": traces, "layout": layout}, include_plotlyjs=True, validate=False, **options)
    return _FRAME.format(view, json.dumps(_CAMERA))


def _lines(record: Record, x: FloatArray, groups: Any, colors: dict[str, str]) -> list[dict[str, Any]]:
    """Return one broken line for each group of atoms that has a colour; with no colours, one for the whole molecule."""
    strokes, lines = strokes_of(record, x), []
    for name, color in (colors or {"": "#707070"}).items():
        in_group = groups[strokes.atoms] == name
        if in_group.any():
            # A point of None breaks the line between two strokes.
            ends = np.full((in_group.sum(), 3, 3), None)
            ends[:, :2] = np.round(strokes.ends[in_group].astype(float), 2)
            # plotly reads a few tags in its labels.
            residues, places = np.unique(record.solute.residues[strokes.atoms[in_group]], return_inverse=True)
            texts = np.array([escape(label) for label in residues.tolist()])[places].repeat(3).tolist()
            look = {"mode": "lines", "line": {"color": color, "width": 9}, "hoverinfo": "text", "text": texts}
            lines.append(
                dict(zip("xyz", ends.reshape(-1, 3).T.tolist(), strict=True))
                | look
                | {"name": escape(name), "showlegend": bool(name)}
            )
    return lines
