"""An HTML page that needs nothing else, and figures to put in it."""

import base64
import io
from collections.abc import Callable
from html import escape

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

_DPI = 140
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 56rem; margin: 2rem auto;
       padding: 0 1rem; overflow-wrap: break-word; }
h1 { font-size: 1.6rem; margin-bottom: 0; } h2 { font-size: 1.2rem; margin-top: 2rem; border-bottom: 1px solid #ddd; }
table { border-collapse: collapse; font-size: .95rem; }
th, td { padding: .2rem 1.4rem .2rem 0; border-bottom: 1px solid #eee; vertical-align: top; }
code { background: #f3f3f3; padding: 0 .2em; overflow-wrap: anywhere; }
summary { cursor: pointer; font-weight: 600; margin: .6rem 0; }
.lead { font-size: 1.1rem; padding-left: 1.4rem; } .lead li { margin: .3rem 0; }
h3 { font-size: 1rem; font-weight: 600; margin: 1.6rem 0 0; }
.pair { display: grid; grid-template-columns: 5fr 3fr; align-items: center; gap: 0 1rem; }
.pair figure { margin: .4rem 0; }
.caution { background: #fff4e0; border-left: 4px solid #d55e00; padding: .4rem .8rem; }
.note, figcaption, .source { color: #555; font-size: .9rem; }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(24rem, 100%), 1fr)); gap: 0 1.5rem; }
.small { grid-template-columns: repeat(auto-fit, minmax(16rem, 1fr)); } .small figure { margin: .3rem 0; }
figure { margin: 1rem 0; break-inside: avoid; }
@media (max-width: 32rem) { .pair { display: block; } table { font-size: .8rem; } th, td { padding-right: .6rem; } }
"""


def page(title: str, source: str, body: str, *, has_scripts: bool = False) -> str:
    """``title`` and ``source`` are text, and ``body`` is HTML. Nothing in it can reach the network."""
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
    policy += "; script-src 'unsafe-inline' 'unsafe-eval'" * has_scripts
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


def figure_html(
    draw: Callable[[Figure], None], caption: str, size: tuple[float, float] = (5.8, 4.4), *, captioned: bool = True
) -> str:
    # Not through pyplot, so that the user's figures and backend are left alone.
    figure, image = Figure(figsize=size, dpi=_DPI, layout="constrained"), io.BytesIO()
    draw(figure)
    # Laid out once and then drawn once, where savefig with a tight box would draw three times.
    canvas = FigureCanvasAgg(figure)
    ConstrainedLayoutEngine().execute(figure)
    figure.set_layout_engine("none")
    canvas.print_png(image, metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
    pixels = int.from_bytes(image.getvalue()[16:20])  # where a PNG file has its width
    tag = f'<img src="{source}" alt="{escape(caption)}" style="width:{round(pixels * 105 / _DPI)}px;max-width:100%">'
    return f"<figure>{tag}{f'<figcaption>{escape(caption)}</figcaption>' * captioned}</figure>\n"


def axes_html(
    draw: Callable[[Axes], object], caption: str, size: tuple[float, float] = (5.8, 4.4), *, captioned: bool = True
) -> str:
    def on_axes(figure: Figure) -> None:
        draw(figure.subplots())

    return figure_html(on_axes, caption, size, captioned=captioned)
