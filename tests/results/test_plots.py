from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

from mda_tslasso import InputError, TSLassoResults

from ..helpers import N_FRAMES, analyse, ethanol

PLOTS = [name for name in dir(TSLassoResults) if name.startswith("plot_")]


def new_axes():
    return Figure().subplots()


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("name", PLOTS)
def test_each_plot_draws_on_the_given_axes_or_on_new_ones(clean, name):
    ax = new_axes()
    assert getattr(clean, name)(ax) is ax
    assert ax.has_data()
    assert pyplot.get_fignums() == []
    assert getattr(clean, name)().figure is pyplot.gcf()
    pyplot.close("all")


def test_watch_counts_the_pairs_and_turns_into_bars_for_other_sizes(clean, mixed):
    assert sum(int(text.get_text()) for text in clean.plot_watch(new_axes()).texts if text.get_text().isdigit()) == 5
    assert [bar.get_width() for bar in mixed.plot_watch(new_axes()).patches] == [5] * 4


def test_cosines_show_a_block_for_each_bond(clean):
    ax = clean.plot_cosines(new_axes())
    image = ax.images[0].get_array()
    assert [label.get_text() for label in ax.get_xticklabels()] == ["C1-C2", "C2-O1"]
    assert min(image[:9, :9].min(), image[9:, 9:].min()) > 0.9 > 0.5 > image[:9, 9:].max()


@pytest.mark.parametrize("embedding", ["pca", "diffusion", np.arange(2.0 * N_FRAMES).reshape(-1, 2)], ids=range(3))
def test_an_angle_colours_the_embedding_on_a_cyclic_map(clean, embedding):
    dots = clean.plot_embedding(new_axes(), coordinate="C1-C2-O1-H6", embedding=embedding).collections[0]
    np.testing.assert_array_equal(dots.get_array(), clean.timeseries[:, 1])
    np.testing.assert_allclose(dots.to_rgba(-180.0), dots.to_rgba(180.0), atol=0.02)


def test_free_energy_follows_the_weights(clean):
    weights = np.where(clean.timeseries[:, 1] > 0, 1, np.exp(-3))
    results = analyse(ethanol(), weights=weights, dictionary=[c.atoms for c in clean.selected], dimension=2)
    angle, energy = results.plot_free_energy(new_axes(), coordinates=1).lines[0].get_data()
    assert np.nanmin(energy[(angle > -140) & (angle < -30)]) == pytest.approx(3, abs=0.7)


def test_bad_plot_arguments_are_refused_and_leave_no_figure(clean, nothing):
    with pytest.raises(InputError, match="does not name"):
        clean.plot_timeseries(coordinates=[5])
    with pytest.raises(InputError, match="No coordinates were selected"):
        nothing.plot_free_energy()
    assert pyplot.get_fignums() == []


@pytest.mark.parametrize(("name", "n_plots"), [("mixed", 8), ("nothing", 6), ("pucker", 8), ("crowded", 8)])
def test_report_stands_alone_with_summary_warnings_settings_and_citation(request, name, n_plots):
    results = request.getfixturevalue(name)
    page = Page(results.to_html())
    assert len(page.links) == n_plots
    assert all(link.startswith("data:image/png") for link in page.links)
    for text in (*results.cautions, *(c.label for c in results.best_attempt), "n_replicates", "arXiv:2302.00263"):
        assert text in page.text


def test_atom_and_file_names_stay_text(odd_names):
    report, notebook = Page(odd_names.to_html()), Page(odd_names._repr_html_())
    assert "script" not in report.tags + notebook.tags
    assert report.tags.count("img") == 8
    assert "<img src=x> & {more}.pdb" in report.text
    assert "C<script>" in notebook.text
