"""An HTML page that needs nothing else, and figures to put in it."""

import re
import textwrap
from collections.abc import Callable, Iterable
from html import escape
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .images import data_address, png_of, svg_of

#: CSS pixels to the inch of a figure: as usual, and the fewest at which its labels can be read. Below that it scrolls.
_USUAL_SCALE, _LEAST_SCALE = 105, 64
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
        source = data_address("image/svg+xml", svg_of(draw, self.size))
        stem = re.sub(r"\W+", "_", self.title).strip("_")[:60]
        links = f'<a download="{escape(stem)}.svg" href="{source}">SVG</a>'
        links += download(f"{stem}.csv", self.data, "CSV") if self.data else ""
        caption = escape(self.caption)
        if len(self.caption) > _LONGEST_CAPTION:
            caption = f"<details><summary>{escape(textwrap.shorten(self.caption, 80))}</summary>{caption}</details>"
        return (
            f'<figure><div class="title">{escape(self.title)}</div>{_image(source, self.title, self.size[0])}'
            f"<figcaption>{caption} {links}</figcaption></figure>\n"
        )

    def of_axes(self, draw: Callable[[Axes], object]) -> str:
        """Return the HTML of what ``draw`` puts on one Axes."""
        return self.of_figure(lambda figure: draw(figure.subplots()))


def picture_html(draw: Callable[[Axes], object], caption: str, size: tuple[float, float], *, captioned: bool) -> str:
    """Return the HTML of a drawing of a molecule. It has thousands of strokes, so it is a PNG."""
    image = png_of(lambda figure: draw(figure.subplots()), size)
    tag = _image(data_address("image/png", image), caption, size[0], least_scale=0)
    return f"<figure>{tag}{f'<figcaption>{escape(caption)}</figcaption>' * captioned}</figure>\n"


def download(name: str, text: str, words: str) -> str:
    """Return a link that saves ``text`` as a CSV file."""
    # With the mark of its encoding, a spreadsheet shows Å and α as they are.
    address = data_address("text/csv", text.encode("utf-8-sig"))
    return f'<a download="{escape(name)}" href="{address}">{escape(words)}</a>'


def grid(blocks: Iterable[str]) -> str:
    """Lay blocks of HTML side by side, as far as the width allows."""
    return f'<div class="plots">{"".join(blocks)}</div>'


def _image(source: str, description: str, inches: float, least_scale: int = _LEAST_SCALE) -> str:
    style = f"width:{round(inches * _USUAL_SCALE)}px;max-width:100%;min-width:{round(inches * least_scale)}px"
    return f'<div class="drawing"><img src="{source}" alt="{escape(description)}" style="{style}"></div>'
