"""One HTML file that needs nothing else: summary, plots, settings and what to cite."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable
from html import escape
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._text import table_html
from . import method, molecule, series

if TYPE_CHECKING:
    from ..results.results import TSLassoResults

_CITATIONS = (
    "H. Zhang, S. Koelle and M. Meilă, “Dictionary-based Manifold Learning”, arXiv:2302.00263 (2023).",
    "N. Michaud-Agrawal, E. J. Denning, T. B. Woolf and O. Beckstein, “MDAnalysis: A Toolkit for the Analysis of "
    "Molecular Dynamics Simulations”, J. Comput. Chem. 32, 2319 (2011).",
    "R. J. Gowers et al., “MDAnalysis: A Python Package for the Rapid Analysis of Molecular Dynamics Simulations”, "
    "Proc. 15th Python in Science Conference, 98 (2016).",
)
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 68rem; margin: 2rem auto;
       padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; margin-bottom: 0; } h2 { font-size: 1.2rem; margin-top: 2rem; border-bottom: 1px solid #ddd; }
table { border-collapse: collapse; } th, td { padding: .2rem 1.5rem .2rem 0; border-bottom: 1px solid #eee; }
.caution { background: #fff4e0; border-left: 4px solid #d55e00; padding: .4rem .8rem; }
.note, figcaption, .source { color: #555; font-size: .9rem; }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(26rem, 100%), 1fr)); gap: 1.5rem; }
figure { margin: 0; break-inside: avoid; } img { width: 100%; }
"""


def report_html(results: TSLassoResults, summary: str) -> str:
    files = escape(", ".join(results.settings["files"]))
    settings = {**results.settings, "bandwidth used": f"{results.bandwidth:.4g}"}
    settings["weights"] = "none" if results.weights is None else "given"
    settings["frames"] = f"{len(results.frames):,}, from {results.frames.min()} to {results.frames.max()}"
    rows = [[name, str(value)] for name, value in settings.items() if name != "files"]
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>TSLasso report {files}</title>
<style>{_STYLE}</style>
</head>
<body>
<h1>TSLasso report</h1>
<p class="source">{files}</p>
{summary}
<h2>The motion</h2>
<div class="plots">{"".join(_motion_figures(results))}</div>
<h2>How the choice was made</h2>
<div class="plots">{"".join(_choice_figures(results))}</div>
<p class="note">{escape(_recovery(results))}</p>
<h2>Settings</h2>
{table_html(["Setting", "Value"], rows)}
<h2>What to cite</h2>
<ul>{"".join(f"<li>{escape(citation)}</li>" for citation in _CITATIONS)}</ul>
</body>
</html>
"""


def _motion_figures(results: TSLassoResults) -> list[str]:
    figures = [_figure(lambda ax: molecule.bonds(results, ax), "The molecule, with any chosen coordinates marked.")]
    # Rotors come last: the surface that a chemist wants is that of the other coordinates.
    leading = sorted(range(results.dimension), key=lambda k: bool(results.selected[k].group))[:2]
    if leading:
        figures += [
            _figure(
                lambda ax: series.free_energy(results, ax, leading),
                "Free energy, from how often each place is visited.",
            ),
            _figure(lambda ax: series.timeseries(results, ax, None), "The chosen coordinates over the run."),
        ]
    first = leading[0] if leading else 0
    caption = "The frames on the first two principal components of the shape."
    return [*figures, _figure(lambda ax: series.embedding(results, ax, results.points, "PC", first), caption)]


def _choice_figures(results: TSLassoResults) -> list[str]:
    return [
        _figure(lambda ax: method.explained(results, ax), "What d chosen coordinates predict of held-out frames."),
        _figure(
            lambda ax: method.watch(results, ax),
            "What the replicates chose. Torsions about one bond share a colour.",
        ),
        _figure(lambda ax: method.path(results, ax), "Regularization path of the first replicate."),
        _figure(lambda ax: method.cosines(results, ax), "Dark cells mark functions that move together."),
    ]


def _figure(draw: Callable[[Axes], None], caption: str) -> str:
    # Not through pyplot, so that the user's figures and backend are left alone.
    figure, image = Figure(figsize=(5.8, 4.4), layout="constrained"), io.BytesIO()
    draw(figure.subplots())
    figure.savefig(image, format="png", dpi=150, metadata={"Software": None})
    source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
    return f'<figure><img src="{source}" alt="{escape(caption)}"><figcaption>{escape(caption)}</figcaption></figure>\n'


def _recovery(results: TSLassoResults) -> str:
    r = results.diagnostics.recovery
    return (
        f"The paper's recovery condition {'holds' if r.holds else 'does not hold'} (μ = {r.mu:.3g}, ν = {r.nu:.3g}, "
        f"φ = {r.phi:.3g}, b = {r.b:.3g}). It is sufficient and not necessary, and seldom holds when a bond has "
        "several torsions."
    )
