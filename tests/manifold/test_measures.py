import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mda_tslasso.manifold import prediction
from mda_tslasso.manifold.connectivity import find_basins, is_thin_curve
from mda_tslasso.manifold.diagnostics import cosine_matrix, levina_bickel, recovery
from mda_tslasso.manifold.diffusion import diffusion_map
from mda_tslasso.manifold.kernels import smallest_in_rows
from mda_tslasso.manifold.sampling import spread
from mda_tslasso.manifold.validation import choose_functions, explained_variance


def circle(angles):
    return np.column_stack([np.cos(angles), np.sin(angles)])


def test_explained_is_high_for_the_true_coordinate_and_zero_for_noise():
    angle, noise = np.random.default_rng(0).uniform(-np.pi, np.pi, (2, 1000, 1))
    assert explained_variance(circle(angle), np.ones(1000), angle, np.array([2 * np.pi])) > 0.99
    assert explained_variance(circle(angle), np.ones(1000), noise, np.array([2 * np.pi])) == 0


def test_neighbours_in_time_do_not_flatter_explained():
    rng = np.random.default_rng(0)
    points, unrelated = rng.normal(size=(50, 3)).repeat(40, axis=0), rng.normal(size=(50, 1)).repeat(40, axis=0)
    assert explained_variance(points, np.ones(2000), unrelated, np.zeros(1)) < 0.1


def test_dimension_search_goes_past_a_plateau_and_drops_what_adds_little():
    def score(functions):
        return 0.3 * (0 in functions) + 0.01 * (1 in functions) + 0.6 * (3 in functions)

    assert choose_functions([(0,), (0, 1), (0, 1, 2), (0, 1, 2, 3)], score, lambda chosen: chosen) == (0, 3)


@pytest.mark.parametrize("dimension", [1, 2, 4])
def test_levina_bickel_finds_the_dimension_of_a_sphere(dimension):
    points = np.random.default_rng(0).normal(size=(4000, dimension + 1))
    scales, estimates = levina_bickel(points / np.linalg.norm(points, axis=1, keepdims=True), np.ones(4000))
    assert np.all(np.diff(scales) > 0)
    assert estimates[2] == pytest.approx(dimension, rel=0.1)


def test_cosines_and_recovery_quantities_match_a_case_worked_by_hand():
    design = np.tile([[1.0, 0.0, 0.06], [0.0, 1.0, 0.08]], (100, 1, 1))
    np.testing.assert_allclose(cosine_matrix(design), [[1, 0, 0.6], [0, 1, 0.8], [0.6, 0.8, 1]], atol=1e-6)
    found = recovery(design, np.ones((100, 3)), [0, 1], penalty=1.0)
    assert (found.mu, found.nu, found.phi, found.b) == pytest.approx((0.08, 0, 1, 1))
    assert found.holds
    assert not recovery(design * [1, 1, 10], np.ones((100, 3)), [0, 1], penalty=1.0).holds


def test_diffusion_map_of_an_unevenly_sampled_circle_is_a_circle_in_little_memory():
    angle = np.random.default_rng(0).vonmises(0, 0.7, 50_000)
    tracemalloc.start()
    embedding = diffusion_map(circle(angle), 2, 0.2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    wave = np.column_stack([circle(angle), np.ones(50_000)])
    assert np.all(np.linalg.lstsq(wave, embedding, rcond=None)[1] / 50_000 < 0.02)
    assert peak < 300e6


def test_two_clouds_are_basins_told_apart_by_the_right_function():
    points = np.random.default_rng(0).normal(size=(900, 3))
    assert find_basins(points, np.ones(900), points.__getitem__, np.zeros(3)).shares.tolist() == [1]
    points[600:, 1] += 20
    basins = find_basins(points, np.ones(900), points.__getitem__, np.zeros(3))
    assert basins.shares == pytest.approx([2 / 3, 1 / 3], abs=0.01)
    assert (basins.crossings(np.zeros(900)), basins.separators(np.arange(3))) == (1, [1])
    assert basins.crossings(np.arange(900) // 600) == 0


def test_a_curve_is_thin_in_any_order_and_a_cloud_or_a_grid_is_not():
    rng = np.random.default_rng(0)
    curve = np.sin(np.linspace(0, 5, 500)[:, None] * rng.uniform(1, 3, 10))
    grid = np.indices((40, 40)).reshape(2, -1).T * [1.0, 1.5]
    assert is_thin_curve(curve)
    assert is_thin_curve(rng.permutation(curve))
    assert not is_thin_curve(rng.normal(size=(500, 3)))
    assert not is_thin_curve(rng.permutation(grid))


@given(st.integers(2, 12), st.integers(500, 1000))
def test_spread_does_not_fall_in_step_with_interleaved_walkers(n_walkers, limit):
    rows, _ = spread(np.ones(n_walkers * limit), limit)
    assert len(rows) == limit
    assert np.all(np.diff(rows) > 0)
    assert np.bincount(rows % n_walkers, minlength=n_walkers).min() > 0.8 * limit / n_walkers


@pytest.mark.parametrize("n_known", [7, 10, 125, 500, 2411])
def test_both_ways_find_the_same_neighbours_in_the_same_order(n_known):
    rng = np.random.default_rng(0)
    known, asked = rng.normal(size=(n_known, 6)), rng.normal(size=(300, 6))
    by_tree = prediction._nearest_by_tree(known, asked, box=np.zeros(6))
    np.testing.assert_array_equal(prediction._nearest_by_all_pairs(known, asked), by_tree)


@given(st.integers(0, 2**32 - 1), st.integers(1, 10), st.integers(10, 300), st.sampled_from([3, 10**6]))
def test_the_smallest_entries_of_each_row_are_those_of_a_sort_also_among_ties(seed, count, n_columns, n_values):
    table = np.random.default_rng(seed).integers(n_values, size=(7, n_columns)).astype(np.float32)
    assert (smallest_in_rows(table, count) == np.argsort(table, axis=1, kind="stable")[:, :count]).all()
