import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist

from mda_tslasso import InputError, TSLassoAnalysis, TSLassoWarning

from .helpers import N_FRAMES, PENTANE, ROTORS, build, dipeptide, ethanol, jumping


@pytest.mark.parametrize("wave", [np.cos, np.sin])
@pytest.mark.parametrize("column", [0, 1])
def test_a_wave_of_one_torsion_names_its_bond(ethanol_run, wave, column):
    found = ethanol_run.explain(wave(np.radians(ethanol_run.results.timeseries[:, column])))
    assert [c.bond for c in found.selected] == [ROTORS[column]]
    assert found.explained[0] > 0.9


def test_each_function_is_matched_to_the_column_it_drives_whatever_the_scale(ethanol_run):
    found = ethanol_run.explain(np.cos(np.radians(ethanol_run.results.timeseries[:, ::-1])) * [1e-3, 1e3])
    assert [c.bond for c in found.selected] == ROTORS[::-1]
    assert found.drives == [0, 1]
    assert "column 1" in found.summary()


def test_the_count_is_the_lesser_of_columns_and_dimension_unless_told(ethanol_run):
    assert sorted(c.bond for c in ethanol_run.explain(ethanol_run.results.diffusion_map(4)).selected) == ROTORS
    mixed = np.cos(np.radians(ethanol_run.results.timeseries)).sum(axis=1)
    assert ethanol_run.explain(mixed, n_functions=2).explained[0] > 0.9


def test_the_slowest_tica_component_of_the_dipeptide_is_phi_or_psi(dipeptide_run):
    decomposition = pytest.importorskip("deeptime.decomposition")
    heavy = dipeptide(3000).select_atoms("not element H")
    distances = np.array([pdist(heavy.positions) for _ in heavy.universe.trajectory])
    found = dipeptide_run.explain(decomposition.TICA(lagtime=1, dim=1).fit_transform(distances))
    assert [c.label for c in found.selected] in (["φ ALA2"], ["ψ ALA2"])


def test_noise_is_not_explained_in_silence(ethanol_run):
    with pytest.warns(TSLassoWarning, match="predict only"):
        ethanol_run.explain(np.random.default_rng(0).normal(size=N_FRAMES))


@pytest.mark.parametrize(
    ("embedding", "message"),
    [
        (np.ones(N_FRAMES), "constant"),
        (np.arange(N_FRAMES - 1), "needs a row"),
        (np.full(N_FRAMES, np.nan), "not finite"),
        ("tica", "real numbers"),
    ],
)
def test_unusable_embeddings_are_refused(ethanol_run, embedding, message):
    with pytest.raises(InputError, match=message):
        ethanol_run.explain(embedding)


def test_an_embedding_of_reversed_frames_is_refused_only_if_it_can_be_read_two_ways(ethanol_run):
    wave = np.cos(np.radians(ethanol_run.results.timeseries[:, 0]))
    backwards = TSLassoAnalysis(ethanol(), n_replicates=4).run(start=N_FRAMES - 2, step=-1)
    assert backwards.explain(wave).explained[0] > 0.9
    with pytest.raises(InputError, match="rising order"):
        backwards.explain(backwards.results.diffusion_map(2))


def test_explain_needs_a_run():
    with pytest.raises(InputError, match=r"run\(\) first"):
        TSLassoAnalysis(ethanol()).explain(np.arange(N_FRAMES))


def test_a_jump_that_tangents_cannot_see_is_named_and_drawn():
    analysis = TSLassoAnalysis(build(jumping(), **PENTANE), n_replicates=5).run()
    found = analysis.explain(analysis.results.motions[1].labels)
    assert [c.bond for c in found.selected] == [(2, 3)]
    assert found.explained[0] > 0.95
    assert found.plot(Figure().subplots()).patches[0].get_width() == pytest.approx(found.explained[0])
    assert "<img" in found._repr_html_()
