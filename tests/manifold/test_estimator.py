import pickle

import numpy as np
import pytest
from scipy.spatial import KDTree
from sklearn.base import clone
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

from mda_tslasso import InputError, TSLasso, TSLassoWarning, datasets


@pytest.fixture(scope="module")
def roll():
    return datasets.swiss_roll(3000)


def fit(roll, **options):
    return TSLasso(**{"dimension": 2, "n_replicates": 4, **options}).fit(roll.points, gradients=roll.gradients)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"bandwidth": 0.18},
        {"bandwidth": "geometric"},
        {"kernel": "constant"},
        {"kernel": "epanechnikov"},
        {"bandwidth": 1.0, "radius": 0.4},
    ],
    ids=str,
)
def test_swiss_roll_gives_its_two_intrinsic_coordinates(roll, options):
    model = fit(roll, **options)
    assert model.support_.tolist() == [0, 1]
    assert model.frequencies_.shape == (51,)
    assert model.converged_


def test_gradients_as_an_array_equal_gradients_as_a_callable(roll):
    # Looked up, not computed again: BLAS may round a row differently in a batch of another size.
    array, tree = roll.gradients(roll.points), KDTree(roll.points)
    given = TSLasso(2, n_replicates=4).fit(roll.points, gradients=array)
    called = TSLasso(2, n_replicates=4).fit(roll.points, gradients=lambda points: array[tree.query(points)[1]])
    np.testing.assert_array_equal(given.diagnostics_.path_norms, called.diagnostics_.path_norms)


def test_answer_ignores_the_scale_of_a_function_and_the_origin_of_the_points(roll):
    scaled = roll.gradients(roll.points) * np.geomspace(1e-6, 1e6, 51)[:, None]
    assert TSLasso(2, n_replicates=4).fit(roll.points + 1e5, gradients=scaled).support_.tolist() == [0, 1]


def test_fixed_regularization_sets_the_size_of_the_support(roll):
    largest = fit(roll).diagnostics_.path_penalties[0]
    sizes = [len(fit(roll, regularization=share * largest).support_) for share in (2, 0.5, 0.01)]
    assert sizes[:2] == [0, 2]
    assert sizes[2] > 2


def test_estimator_clones_pickles_and_takes_parameters(roll):
    model = fit(roll, kernel="constant")
    assert clone(model).get_params() == model.get_params()
    assert not hasattr(clone(model), "support_")
    assert pickle.loads(pickle.dumps(model)).supports_ == model.supports_
    assert len(model.set_params(dimension=1).fit(roll.points, gradients=roll.gradients).support_) == 1


@pytest.mark.parametrize("heavy", [0, 1])
def test_weights_decide_which_part_of_the_data_counts(heavy):
    along = np.random.default_rng(0).uniform(2, 3, (400, 1))
    which = np.arange(400) % 2
    points, gradients = along * np.eye(2)[which], np.tile(np.eye(2), (400, 1, 1))
    model = TSLasso(1).fit(points, gradients=gradients, sample_weight=np.where(which == heavy, 1, 0.01))
    assert model.support_.tolist() == [heavy]


def test_sparse_neighbourhoods_warn_and_empty_ones_fail(roll):
    with pytest.warns(TSLassoWarning, match="few effective neighbours"):
        fit(roll, bandwidth=0.06)
    with pytest.raises(InputError, match="too few neighbours"):
        fit(roll, bandwidth=1e-4)


@pytest.mark.parametrize(
    ("options", "arguments", "message"),
    [
        ({"dimension": 0}, {}, "dimension must be"),
        ({"dimension": 4}, {}, "exceeds"),
        ({"kernel": "box"}, {}, "kernel must be"),
        ({"bandwidth": -1}, {}, "bandwidth must be"),
        ({}, {"gradients": None}, "pass gradients="),
        ({}, {"gradients": np.ones((50, 3, 4))}, "must have shape"),
        ({}, {"gradients": np.full((50, 4, 3), np.nan)}, "not finite"),
        ({}, {"gradients": np.zeros((50, 4, 3))}, "No function"),
        ({}, {"points": np.full((50, 3), np.nan)}, "NaN"),
        ({}, {"points": np.ones((50, 3))}, "coincide"),
        ({}, {"sample_weight": np.ones(3)}, "3 entries"),
        ({}, {"groups": [0]}, "one label"),
    ],
)
def test_bad_input_is_refused(options, arguments, message):
    good = {"points": np.random.default_rng(0).normal(size=(50, 3)), "gradients": np.ones((50, 4, 3))}
    with pytest.raises(InputError, match=message):
        TSLasso(**options).fit(**{**good, **arguments})


def test_points_are_the_data_and_not_routed_metadata():
    assert "points" not in TSLasso().get_metadata_routing().fit.requests


def cylinder(n=600):
    angle, height = np.random.default_rng(0).uniform([-2, 0], [2, 3], (n, 2)).T
    return np.column_stack([np.cos(angle), np.sin(angle), height]), angle + height


def on_cylinder(points):
    x, y, z = points.T
    return np.column_stack([np.hypot(x, y), np.arctan2(y, x), x, z])


def test_it_is_the_selecting_step_of_a_pipeline():
    points, target = cylinder()
    pipeline = make_pipeline(TSLasso(2, dictionary=on_cylinder, n_replicates=3), LinearRegression())
    assert pipeline.fit(points, target).score(points, target) > 0.999
    assert pipeline[0].get_support().tolist() == [False, True, False, True]
    assert pipeline[:1].get_feature_names_out().tolist() == ["function1", "function3"]


def test_a_grid_search_tunes_it_alone_or_in_a_pipeline():
    points, target = cylinder()
    model = TSLasso(dictionary=on_cylinder, n_replicates=3)
    assert GridSearchCV(model, {"dimension": [1, 2]}, cv=2).fit(points).best_params_ == {"dimension": 2}
    search = GridSearchCV(make_pipeline(model, LinearRegression()), {"tslasso__dimension": [1, 2]}, cv=2)
    assert search.fit(points, target).best_params_ == {"tslasso__dimension": 2}


def test_without_a_dictionary_it_selects_columns_of_a_table_of_values():
    roll = datasets.swiss_roll(2000)
    model = TSLasso(2, n_replicates=3).fit(roll.points, gradients=roll.gradients)
    np.testing.assert_array_equal(model.transform(np.hstack([roll.coordinates, roll.points])), roll.coordinates)
    with pytest.raises(InputError, match="dictionary="):
        model.transform(roll.points)
