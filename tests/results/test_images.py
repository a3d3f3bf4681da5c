"""The report's own way of laying out and saving a figure, against matplotlib's."""

import base64
import io
import re

import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.transforms import Bbox

from mda_tslasso.plotting.images import svg_of
from mda_tslasso.plotting.margins import fit_margins
from mda_tslasso.plotting.picture import StraightLines
from mda_tslasso.plotting.style import put_ticks
from mda_tslasso.plotting.ticks import StampedTicks


def plain(ax):
    ax.plot([0, 3, 10], [-1, 2, 0.5])
    ax.set(xlabel="Time (ns)", ylabel="RMSD (Å)")


def named_rows(ax):
    ax.barh(range(3), [5, 25, 12])
    put_ticks(ax.yaxis, range(3), ["a very long name of a coordinate", "φ", "ψ"])
    ax.invert_yaxis()
    ax.set_xlabel("Subsamples that chose it, of 25")


def colored_on_top(ax):
    plain(ax)
    ax.xaxis.tick_top()
    ax.set_xticks([1, 4, 8], ["a", "b", "c"], rotation=90)
    ax.get_xticklabels()[1].set_color("red")


def logarithmic(ax):
    ax.semilogy([1, 30, 900])


def with_offset(ax):
    ax.plot(1e6 + np.array([0.1, 0.4]))


def short_bar(ax):
    ax.figure.set_figheight(1.5)
    ax.figure.colorbar(ax.imshow([[0, 1]], aspect="auto"), label="Fraction of\nthe frames")


def laid_out(draw):
    figure = Figure(figsize=(4.4, 2.4))
    draw(figure.subplots())
    canvas = FigureCanvasAgg(figure)
    fit_margins(figure, canvas.get_renderer())
    return canvas


def pixels(canvas):
    canvas.draw()
    return np.array(canvas.buffer_rgba())


@pytest.mark.parametrize("style", [{}, {"axes.grid": True}, {"ytick.right": True, "xtick.minor.visible": True}])
@pytest.mark.parametrize("draw", [plain, named_rows, colored_on_top, logarithmic, with_offset, short_bar])
def test_stamped_ticks_give_the_picture_that_matplotlib_does(draw, style, monkeypatch):
    with rc_context(style):
        ours = pixels(laid_out(draw))
        monkeypatch.setattr(StampedTicks, "take_over", lambda _: None)
        np.testing.assert_array_equal(ours, pixels(laid_out(draw)))


@pytest.mark.parametrize("draw", [plain, named_rows, short_bar])
def test_an_axis_label_is_in_view_and_clear_of_the_ticks(draw):
    canvas = laid_out(draw)
    renderer, figure = canvas.get_renderer(), canvas.figure
    labelled = [axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis) if axis.get_label_text()]
    assert labelled
    for axis in labelled:
        box = axis.label.get_window_extent(renderer)
        assert not box.count_overlaps(StampedTicks(axis).label_boxes(renderer))
        np.testing.assert_allclose(Bbox.union([box, figure.bbox]).extents, figure.bbox.extents, atol=0.5)


def test_straight_lines_give_the_picture_that_a_line_collection_does():
    rng = np.random.default_rng(0)
    ends = rng.uniform(size=(40, 2, 2))
    style = {"colors": rng.uniform(size=(40, 3)), "linewidths": rng.uniform(1, 6, 40), "capstyle": "round"}

    def picture(kind):
        return pixels(laid_out(lambda ax: ax.add_collection(kind(ends, **style), autolim=False)))

    ours, theirs = picture(StraightLines), picture(LineCollection)
    assert len(np.unique(ours.reshape(-1, 4), axis=0)) > 40
    np.testing.assert_allclose(ours.astype(int), theirs, atol=1)
    np.testing.assert_array_equal(StraightLines(ends).get_segments(), ends)


def test_a_layer_of_dots_lies_where_the_same_dots_do_as_vectors():
    def one_dot_above_a_large_one(figure):
        ax = figure.subplots()
        ax.scatter([1, 3], [1, 2], s=[400, 16], linewidths=0, rasterized=True)
        ax.plot(3, 2, ".", gid="vector")
        ax.set(xlim=(0, 4), ylim=(0, 3))

    svg = svg_of(one_dot_above_a_large_one, (4, 3)).decode()
    image = dict(re.findall(r'([\w:]+)="([^"]*)"', re.search(r"<image[^>]*>", svg)[0]))
    x, y = map(float, re.search(r'id="vector">.*?<use [^>]*x="([\d.]+)" y="([\d.]+)"', svg, re.DOTALL).groups())
    alpha = imread(io.BytesIO(base64.b64decode(image["xlink:href"].partition(",")[2])))[..., 3]
    rows, columns = np.nonzero(alpha[: len(alpha) // 4] > 0.5)
    scale = float(image["width"]) / alpha.shape[1]
    assert float(image["x"]) + scale * (columns.mean() + 0.5) == pytest.approx(x, abs=0.7)
    assert float(image["y"]) + scale * (rows.mean() + 0.5) == pytest.approx(y, abs=0.7)
