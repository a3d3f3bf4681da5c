import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from MDAnalysis.analysis.base import AnalysisBase
from MDAnalysis.analysis.dihedrals import Dihedral
from scipy.spatial.transform import Rotation
from threadpoolctl import threadpool_limits

from mda_tslasso import InputError, TSLassoAnalysis, TSLassoWarning, datasets
from mda_tslasso.manifold import lasso

from .helpers import (
    BONDS,
    N_FRAMES,
    NAMES,
    ROTORS,
    analyse,
    assert_angles_close,
    assert_identical,
    assert_is_ethanol,
    bonds_of,
    build,
    ethanol,
    ethanol_positions,
    free_rotation,
    from_z_matrix,
    vibrating,
)


def test_defaults_find_both_rotors_of_the_bundled_ethanol():
    analysis = TSLassoAnalysis(datasets.ethanol()).run()
    results = analysis.results
    assert isinstance(analysis, AnalysisBase)
    assert bonds_of(results) == ROTORS
    assert (results.dimension, len(results.supports), results.trust, results.cautions) == (2, 25, "high", [])
    assert results.explained > 0.85
    for text in (
        "C1-C2-O1-H6",
        "methyl rotor",
        "Symmetric rotors",
        "TSLasso chose them",
        "25/25",
        f"{results.explained:.0%}",
    ):
        assert text in " ".join(results.summary(verbose=True).split())
    assert "hydrogens" not in results.summary()


def test_defaults_find_phi_psi_and_the_methyls_of_the_bundled_dipeptide():
    labels = [c.label for c in analyse(datasets.alanine_dipeptide()).selected]
    assert [label for label in labels if "methyl" not in label] == ["φ ALA2", "ψ ALA2"]
    assert len(labels) == 5


def test_timeseries_equals_mdanalysis_dihedral(clean):
    universe = ethanol()
    expected = Dihedral([universe.atoms[list(c.atoms)] for c in clean.selected]).run().results.angles
    assert_angles_close(clean.timeseries, expected, atol=1e-3)


@settings(max_examples=3)
@given(st.integers(0, 10**6))
def test_selection_ignores_rotation_and_translation(clean, seed):
    shifts = np.random.default_rng(seed).uniform(-50, 50, (N_FRAMES, 1, 3))
    results = analyse(ethanol(ethanol_positions() @ Rotation.random(N_FRAMES, random_state=seed).as_matrix() + shifts))
    assert_is_ethanol(results, clean)
    assert results.supports == clean.supports


@settings(max_examples=4)
@given(st.permutations(range(9)))
def test_selection_ignores_atom_order(clean, order):
    index = np.argsort(order)
    results = analyse(build(ethanol_positions()[:, order], names=np.array(NAMES)[order], bonds=index[BONDS]))
    assert_is_ethanol(results, clean, index)
    assert {frozenset(c.atoms) for c in results.selected} == {frozenset(index[list(c.atoms)]) for c in clean.selected}


def test_the_same_seed_gives_the_same_result_on_any_number_of_threads(clean):
    with threadpool_limits(1):
        assert_identical(analyse(ethanol()), clean)
    assert analyse(ethanol(), random_state=1).diagnostics.penalty != clean.diagnostics.penalty


def test_a_molecule_that_only_vibrates_gives_none_and_keeps_the_attempt():
    results = analyse(vibrating())
    assert (results.selected, results.dimension, results.trust) == ([], 0, "none")
    assert results.timeseries.shape == (N_FRAMES, 0)
    assert results.best_attempt
    assert results.findings[0].text == "No torsion of the skeleton changes state."
    assert "No small set of coordinates" in results.summary()


def test_an_explicit_dimension_is_kept_with_a_warning():
    with pytest.warns(TSLassoWarning, match="explain only"):
        results = analyse(vibrating(), dimension=2)
    assert (results.dimension, results.trust) == (2, "low")


def test_the_papers_rule_may_take_two_torsions_of_one_bond():
    results = analyse(ethanol(), dimension=3, distinct_bonds=False)
    assert results.dimension == 3
    assert set(bonds_of(results)) == set(ROTORS)


def test_a_fixed_regularization_can_leave_nothing(clean):
    assert bonds_of(analyse(ethanol(), dimension=2, regularization=clean.diagnostics.penalty / 1.5)) == ROTORS
    assert "Lower it" in analyse(ethanol(), dimension=2, regularization=1e6).reason


def test_a_solver_that_stops_short_is_reported(monkeypatch):
    monkeypatch.setitem(lasso.GroupLasso.solve.__kwdefaults__, "max_iter", 1)
    with pytest.warns(TSLassoWarning, match="did not converge"):
        assert analyse(ethanol()).trust == "low"


def test_max_frames_thins_the_fit_and_not_the_time_series():
    results = analyse(ethanol(), max_frames=300)
    assert (len(results.fit_rows), len(results.timeseries)) == (300, N_FRAMES)
    assert len(analyse(ethanol(), max_frames=None).fit_rows) == N_FRAMES


@pytest.mark.parametrize("noise", [0, 0.01])
def test_rigid_ethanol_gives_its_two_bonds_with_full_trust(noise):
    results = analyse(datasets.rigid_ethanol(noise, n_grid=40))
    assert (bonds_of(results), results.trust) == (ROTORS, "high")


def chain(first, second):
    rows = [(2, 1, 0, 1.5, 112, first), (2, 1, 0, 1.5, 112, first + 120)]
    rows += [(3, 2, 1, 1.5, 112, second + turn) for turn in (0, 120)]
    x = from_z_matrix(rows, len(first))
    return build(x, names=["C"] * 7, bonds=[(0, 1), (1, 2), (2, 3), (2, 4), (3, 5), (3, 6)])


@pytest.mark.parametrize(("favoured", "bond"), [(True, (1, 2)), (False, (2, 3))])
@pytest.mark.parametrize("slight", [0, 1e-4])
def test_weights_choose_the_ensemble_that_is_described(favoured, bond, slight):
    part, turn = np.arange(1200) % 2 == 0, free_rotation(n_frames=1200)
    universe = chain(np.where(part, turn, 60), np.where(part, 60, turn))
    assert bonds_of(analyse(universe, weights=np.where(part == favoured, 1, slight))) == [bond]


def test_equal_weights_change_nothing_and_weights_follow_a_slice(clean):
    equal = analyse(ethanol(), weights=np.full(N_FRAMES, 7.0))
    assert (equal.selected, equal.supports, equal.explained) == (clean.selected, clean.supports, clean.explained)
    weights = np.linspace(0.5, 1, N_FRAMES)
    for given_weights in (weights, weights[1::2]):
        results = TSLassoAnalysis(ethanol(), weights=given_weights, n_replicates=2).run(start=1, step=2).results
        np.testing.assert_allclose(results.weights, weights[1::2])
    with pytest.raises(InputError, match="5 entries"):
        analyse(ethanol(), weights=np.ones(5))


def test_weights_of_reversed_frames_are_refused_only_if_they_can_be_read_two_ways():
    weights = np.linspace(0.5, 1, N_FRAMES)
    with pytest.raises(InputError, match="rising order"):
        TSLassoAnalysis(ethanol(), weights=weights).run(step=-1)
    for given_weights in (weights, weights[::-2]):
        results = TSLassoAnalysis(ethanol(), weights=given_weights, n_replicates=2).run(step=-2).results
        np.testing.assert_allclose(results.weights, weights[::-2])


def test_weights_that_rest_on_a_few_frames_give_low_trust():
    with pytest.warns(TSLassoWarning, match="only 31 effective frames"):
        assert analyse(ethanol(), weights=np.where(np.arange(N_FRAMES) % 20, 1e-3, 1), dimension=2).trust == "low"


def test_a_jump_between_unconnected_basins_is_reported_and_named():
    with pytest.warns(TSLassoWarning, match="disconnected"):
        results = analyse(chain(np.repeat([60.0, -60.0], 600), free_rotation(n_frames=1200)))
    assert results.basin_shares == pytest.approx([0.5, 0.5], abs=0.02)
    assert [c.bond for c in results.basin_separators] == [(1, 2)]
    assert bonds_of(results) == [(1, 2), (2, 3)]


@pytest.mark.parametrize(
    "options",
    [
        {"dimension": 0}, {"dimension": 1.5}, {"dimension": True}, {"dimension": 60}, {"hydrogens": "no"},
        {"n_components": 0}, {"bandwidth": 0}, {"bandwidth": np.nan}, {"bandwidth": "silverman"}, {"n_samples": 0},
        {"n_replicates": -1}, {"distinct_bonds": None}, {"random_state": -1}, {"kernel": "box"}, {"radius": -1},
        {"regularization": 1.0}, {"features": "rmsd"}, {"max_frames": 3}, {"weights": [-1, 1]}, {"weights": [np.nan]},
    ],
    ids=str,
)  # fmt: skip
def test_out_of_range_parameters_fail_at_construction(options):
    with pytest.raises(InputError, match=next(iter(options))):
        TSLassoAnalysis(ethanol(), **options)


def test_a_misspelt_keyword_fails_at_construction():
    with pytest.raises(TypeError, match="dimensions"):
        TSLassoAnalysis(ethanol(), dimensions=2)
