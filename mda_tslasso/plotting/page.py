"""An HTML page that needs nothing else, and figures to put in it."""

import base64
import io
import re
import textwrap
from collections.abc import Callable, Iterable
from html import escape
from typing import Any, NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .margins import fit_margins

#: Dots to the inch of a picture, and of the dense layers in an SVG.
_DPI = 160
#: CSS pixels to the inch of a figure: as usual, and the fewest at which its labels can be read. Below that it scrolls.
_USUAL_SCALE, _LEAST_SCALE = 105, 64
#: Text stays text, so that it can be edited, and the same figure always gives the same file.
_SVG_OPTIONS: Any = {"svg.fonttype": "none", "svg.hashsalt": "mda_tslasso"}
_LONGEST_CAPTION = 420
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 56rem; margin: 1rem auto;
       padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.4rem; margin: 0; } h2 { font-size: 1.2rem; margin-top: 2rem; border-bottom: 1px solid #ddd; }
table { border-collapse: collapse; font-size: .95rem; }
th, td { padding: .2rem 1.4rem .2rem 0; border-bottom: 1px solid #eee; vertical-align: top; }
code { background: #f3f3f3; padding: 0 .2em; overflow-wrap: anywhere; }
summary { cursor: pointer; font-weight: 600; margin: .6rem 0; }
.lead { font-size: 1.1rem; padding-left: 1.4rem; } .lead li { margin: .3rem 0; }
h3 { font-size: 1rem; font-weight: 600; margin: 1.2rem 0 0; break-after: avoid; }
.pair { display: grid; grid-template-columns: minmax(0, 5fr) minmax(0, 3fr); align-items: start; gap: 0 1rem; }
.pair figure { margin: .4rem 0; }
.caution { background: #fff4e0; border-left: 4px solid #d55e00; padding: .4rem .8rem; }
.note, figcaption, .source { color: #555; font-size: .9rem; }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(24rem, 100%), 1fr)); gap: 0 1.5rem; }
.plots > * { min-width: 0; } .source { margin: 0; } h2 { break-after: avoid; }
.title { font-size: .95rem; margin-bottom: .2rem; } .drawing { overflow-x: auto; } figcaption { font-size: .8rem; }
a[download] { white-space: nowrap; margin-right: .6rem; }
figure { margin: 1rem 0; break-inside: avoid; }
@media (max-width: 32rem) { .pair { display: block; } table { font-size: .8rem; } th, td { padding-right: .6rem; } }
@media print {
  a[download], .screen { display: none; } details::details-content { content-visibility: visible; }
  img { min-width: 0 !important; }
}
"""


def page(title: str, source: str, body: str, *, has_scripts: bool = False) -> str:
    """Return a whole HTML page.

    ``title`` and ``source`` are text, and ``body`` is HTML. Nothing in it can reach the network.
    """
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
    if has_scripts:
        policy += "; script-src 'unsafe-inline' 'unsafe-eval'"
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>{escape(title)}: {escape(source)}</title>
<style>{_STYLE}</style>
</head>
<body>
<h1>{escape(title)}</h1>
<p class="source">{escape(source)}</p>
{body}
</body>
</html>
"""


class Plot(NamedTuple):
    """A plot in a page, with links to save it as SVG and its ``data`` as CSV."""

    title: str
    caption: str
    size: tuple[float, float] = (5.8, 4.4)  #: in inches
    data: str = ""

    def of_figure(self, draw: Callable[[Figure], object]) -> str:
        """Return the HTML of what ``draw`` puts on an empty figure."""
        figure, image = _drawn(draw, self.size), io.BytesIO()
        with rc_context(_SVG_OPTIONS):
            figure.savefig(image, format="svg", dpi=_DPI, metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
        source, stem = _address("image/svg+xml", image.getvalue()), re.sub(r"\W+", "_", self.title).strip("_")[:60]
        links = f'<a download="{escape(stem)}.svg" href="{source}">SVG</a>'
        links += download(f"{stem}.csv", self.data, "CSV") if self.data else ""
        caption = escape(self.caption)
        if len(self.caption) > _LONGEST_CAPTION:
            caption = f"<details><summary>{escape(textwrap.shorten(self.caption, 80))}</summary>{caption}</details>"
        return (
            f'<figure><div class="title">{escape(self.title)}</div>{_image(source, self.title, figure)}'
            f"<figcaption>{caption} {links}</figcaption></figure>\n"
        )

    def of_axes(self, draw: Callable[[Axes], object]) -> str:
        """Return the HTML of what ``draw`` puts on one Axes."""
        return self.of_figure(lambda figure: draw(figure.subplots()))


def picture_html(draw: Callable[[Axes], object], caption: str, size: tuple[float, float], *, captioned: bool) -> str:
    """Return the HTML of a drawing of a molecule. It has thousands of strokes, so it is a PNG."""
    figure, image = _drawn(lambda figure: draw(figure.subplots()), size), io.BytesIO()
    FigureCanvasAgg(figure).print_png(image, metadata={"Software": None}, pil_kwargs={"compress_level": 1})
    tag = _image(_address("image/png", image.getvalue()), caption, figure, least_scale=0)
    return f"<figure>{tag}{f'<figcaption>{escape(caption)}</figcaption>' * captioned}</figure>\n"


def download(name: str, text: str, words: str) -> str:
    """Return a link that saves ``text`` as a CSV file."""
    # With the mark of its encoding, a spreadsheet shows Å and α as they are.
    return f'<a download="{escape(name)}" href="{_address("text/csv", text.encode("utf-8-sig"))}">{escape(words)}</a>'


def grid(blocks: Iterable[str]) -> str:
    """Lay blocks of HTML side by side, as far as the width allows."""
    return f'<div class="plots">{"".join(blocks)}</div>'


def _drawn(draw: Callable[[Figure], object], size: tuple[float, float]) -> Figure:
    """Draw a figure and lay it out, so that saving it draws it only once."""
    # Not through pyplot, so that the user's figures and backend are left alone.
    figure = Figure(figsize=size, dpi=_DPI, layout="constrained")
    draw(figure)
    FigureCanvasAgg(figure)
    # Text in an SVG is not fitted to pixels, and is measured faster so.
    with rc_context({"text.hinting": "no_hinting"}):
        fit_margins(figure)
    figure.set_layout_engine(None)
    return figure


def _address(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _image(source: str, description: str, figure: Figure, least_scale: int = _LEAST_SCALE) -> str:
    inches = figure.get_figwidth()
    style = f"width:{round(inches * _USUAL_SCALE)}px;max-width:100%;min-width:{round(inches * least_scale)}px"
    return f'<div class="drawing"><img src="{source}" alt="{escape(description)}" style="{style}"></div>'
