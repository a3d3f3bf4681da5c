import sys
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from rdkit import Chem

from mda_tslasso import Function, InputError, TSLassoAnalysis, TSLassoResults, TSLassoWarning
from mda_tslasso.coordinates.kinds import geometry
from mda_tslasso.plotting.molecule import skeleton

from ..helpers import N_FRAMES, PENTANE, analyse, build, chain_positions, ethanol, in_wells, turned_molecule

PLOTS = [name for name in dir(TSLassoResults) if name.startswith("plot_") and name != "plot_interactions"]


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


def test_watch_gives_each_bond_the_votes_and_the_name_that_the_summary_does(dipeptide_run):
    results = dipeptide_run.results
    ax = results.plot_watch(new_axes())
    votes = {label.get_text(): bar.get_width() for label, bar in zip(ax.get_yticklabels(), ax.patches, strict=True)}
    assert votes == {"φ ALA2": 5, "ψ ALA2": 5}
    assert set(votes) <= {text.get_text() for text in results.plot_path(new_axes()).get_legend().get_texts()}


def test_under_the_papers_rule_watch_counts_the_pairs():
    ax = analyse(ethanol(), dimension=2, distinct_bonds=False).plot_watch(new_axes())
    assert sum(int(text.get_text()) for text in ax.texts if text.get_text().isdigit()) == 5


def test_each_motion_has_its_series_and_its_states_with_their_shares(planted):
    ax = planted.plot_motions(new_axes(), color="red")
    texts = [text.get_text() for text in ax.texts]
    for motion, line in zip(planted.motions, ax.lines, strict=True):
        assert (len(line.get_xdata()), line.get_color()) == (len(motion.labels), "red")
        assert abs(np.corrcoef(line.get_ydata(), motion.labels)[0, 1]) > 0.8
        for state in motion.states:
            assert any(text.startswith(f"{state.name}: {100 * state.share:.0f} ±") for text in texts)


def test_the_drawing_marks_each_coordinate_on_its_bond(clean):
    ax = clean.plot_bonds(new_axes())
    methyl, hydroxyl = (line.get_xydata() for line in ax.lines)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [c.label for c in clean.selected]
    np.testing.assert_array_equal(methyl[1], hydroxyl[0])


@pytest.mark.parametrize("smiles", ["CC(=O)Oc1ccccc1C(=O)O", "N#CCc1ccncc1", "CS(=O)(=O)NCC=C", "C[NH2+]CC(=O)[O-]"])
def test_the_drawing_has_the_molecules_bond_orders(smiles):
    solute = analyse(turned_molecule(smiles, {}, 60), dimension=1)._solute
    drawn = skeleton(solute, np.flatnonzero(solute.heavy).tolist(), set())
    Chem.SanitizeMol(drawn)
    assert Chem.MolToSmiles(drawn) == Chem.CanonSmiles(smiles)


def test_a_name_that_starts_with_an_underscore_stays_in_the_legend():
    mine = Function(geometry.angle, geometry.angle_gradient, [0, 1, 2], "_bend")
    legend = analyse(ethanol(), dictionary=mine, dimension=1).plot_path(new_axes()).get_legend()
    assert any(text.get_text().endswith("_bend") for text in legend.get_texts())


def test_after_a_backward_run_each_dot_has_its_own_frames_colour():
    results = TSLassoAnalysis(ethanol(), n_replicates=2).run(start=N_FRAMES - 2, step=-1).results
    with pytest.raises(InputError, match="rising order"):
        results.plot_embedding(new_axes(), embedding=results.timeseries)
    dots = results.plot_embedding(new_axes(), coordinate=1).collections[0]
    np.testing.assert_array_equal(dots.get_array(), results.timeseries[results.fit_rows, 1])


def test_free_energy_has_the_planted_difference_within_its_errors(planted):
    found = planted.free_energy(planted.motions[1], temperature=300)
    (centers,), weights = found.centers, np.exp(-found.values / 2.494)
    assert (found.unit, found.values.min()) == ("kJ/mol", 0)
    assert weights[abs(centers - 60) < 60].sum() / weights.sum() == pytest.approx(0.5, abs=0.05)
    assert not np.isfinite(found.values[abs(centers + 60) < 30]).any()
    assert 0 < found.errors[np.argmin(found.values)] < 0.4


def test_no_surface_is_drawn_for_a_coordinate_that_was_not_sampled():
    once = chain_positions(in_wells(1 * (np.arange(N_FRAMES) > 300)), in_wells(np.zeros(N_FRAMES, int), seed=1))
    results = analyse(build(once, **PENTANE))
    assert not results.plot_free_energy(new_axes(), coordinates=results.motions[0]).has_data()
    with pytest.warns(TSLassoWarning, match="not sampled"):
        assert not results.free_energy(results.motions[0]).sampled


def test_no_plot_defaults_to_a_symmetric_rotor(clean):
    assert clean.plot_free_energy(new_axes()).get_xlabel().startswith("C1-C2-O1-H6")
    np.testing.assert_array_equal(clean.plot_embedding(new_axes()).collections[0].get_array(), clean.timeseries[:, 1])
    assert len(clean.plot_timeseries(new_axes()).lines) == 1


def test_the_report_reads_from_the_answer_down_to_the_method(planted):
    text = Page(planted.to_html()).text
    parts = [
        planted.findings[0].text,
        "describe the shape",
        "The conformers",
        "What to do next",
        "were chosen",
    ]
    assert sorted(parts, key=text.index) == parts
    assert "does not hold" not in text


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


@pytest.mark.parametrize("name", ["mixed", "nothing", "pucker", "crowded"])
def test_report_stands_alone_with_summary_warnings_settings_and_citation(request, name):
    results = request.getfixturevalue(name)
    page = Page(results.to_html())
    assert len(page.links) > sum(finding.values is not None for finding in results.findings[:1] + results.overview)
    assert all(link.startswith(("data:image/", "data:text/csv")) for link in page.links)
    for text in (*results.cautions, *(c.label for c in results.best_attempt), "n_replicates", "arXiv:2302.00263"):
        assert text in page.text


def test_atom_and_file_names_stay_text(odd_names, monkeypatch):
    assert "C<script>" not in odd_names.to_html()
    monkeypatch.setitem(sys.modules, "plotly", None)
    report, notebook = Page(odd_names.to_html()), Page(odd_names._repr_html_())
    assert "script" not in report.tags + notebook.tags
    assert report.tags.count("img") + report.tags.count("a") == len(report.links)
    assert "mda_tslasso[view]" in report.text
    assert all(link.startswith("data:") for link in report.links)
    assert "<img src=x> & {more}.pdb" in report.text
    assert "C<script>" in notebook.text
