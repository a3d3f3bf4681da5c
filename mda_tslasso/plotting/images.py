"""From a drawing function to an SVG or PNG file, without pyplot, so that the user's figures are left alone."""

import base64
import io
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from matplotlib import rc_context
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.image import imsave
from matplotlib.textpath import text_to_path

from .margins import fit_margins

#: Dots to the inch of a picture, and of the dense layers in an SVG.
_DPI = 160
_POINTS_PER_INCH = 72
#: Text stays text, so that it can be edited, and the same figure always gives the same file.
_SVG_OPTIONS: Any = {"svg.fonttype": "none", "svg.image_inline": True, "svg.hashsalt": "mda_tslasso"}
_NO_SVG_METADATA = dict.fromkeys(["Creator", "Date", "Format", "Type"])
_NO_PNG_METADATA: Any = {"Software": None}


def svg_of(draw: Callable[[Figure], object], size: tuple[float, float]) -> bytes:
    """Return what ``draw`` puts on an empty figure of ``size`` inches."""
    figure, text = _figure(draw, size, _POINTS_PER_INCH), io.StringIO()
    width, height = figure.bbox.size
    with rc_context(_SVG_OPTIONS):
        vectors = _RendererSVG(width, height, text, image_dpi=_DPI, metadata=_NO_SVG_METADATA)
        # One renderer both lays out and draws, so that no label is measured twice.
        renderer: Any = MixedModeRenderer(figure, *size, _DPI, vectors)
        fit_margins(figure, renderer)
        figure.draw(renderer)
        vectors.finalize()
    return text.getvalue().encode()


def png_of(draw: Callable[[Figure], object], size: tuple[float, float]) -> bytes:
    """Return what ``draw`` puts on an empty figure of ``size`` inches."""
    figure, image = _figure(draw, size, _DPI), io.BytesIO()
    canvas = FigureCanvasAgg(figure)
    fit_margins(figure, canvas.get_renderer())
    canvas.print_png(image, metadata=_NO_PNG_METADATA, pil_kwargs={"compress_level": 1})
    return image.getvalue()


def data_address(kind: str, content: bytes) -> str:
    """Return the address that holds a file of this media type in itself."""
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _figure(draw: Callable[[Figure], object], size: tuple[float, float], dpi: float) -> Figure:
    """Draw on a figure with a layout engine, which a colour bar or an outside legend looks for, and then remove it."""
    figure = Figure(figsize=size, dpi=dpi, layout="constrained")
    draw(figure)
    figure.set_layout_engine("none")
    return figure


class _RendererSVG(RendererSVG):
    """Matplotlib's SVG renderer, with less time spent on measuring text and on compressing layers of dots."""

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        """Measure a text. The size is kept for the next figure, since most tick labels come again."""
        return _text_size(s, prop.copy(), ismath)

    def draw_image(self, gc: GraphicsContextBase, x: float, y: float, im: Any, transform: Any = None) -> None:
        """Write an image, whose first row is the lowest. A plain one takes half the time, and a quarter more room."""
        if transform is not None or gc.get_clip_rectangle() or gc.get_clip_path()[0] or not im.size:
            return super().draw_image(gc, x, y, im, transform)
        png, rows = io.BytesIO(), im[::-1].copy()  # matplotlib 3.8 saves only a contiguous array
        imsave(png, rows, format="png", metadata=_NO_PNG_METADATA, pil_kwargs={"compress_level": 3})
        height, width = (n_dots * _POINTS_PER_INCH / _DPI for n_dots in im.shape[:2])
        place = {"x": x, "y": self.height - y - height, "width": width, "height": height}
        attributes = {name: f"{value:.3f}" for name, value in place.items()}
        attributes["xlink:href"] = data_address("image/png", png.getvalue())
        return self.writer.element("image", attrib=attributes)


@lru_cache(maxsize=4096)
def _text_size(text: str, font: FontProperties, is_math: Any) -> tuple[float, float, float]:
    return text_to_path.get_text_width_height_descent(text, font, is_math)
