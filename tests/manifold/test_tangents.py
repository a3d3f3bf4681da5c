import numpy as np
import pytest
from scipy.linalg import subspace_angles

from mda_tslasso.manifold.kernels import KERNELS, Kernel, geometric_bandwidth, neighbor_bandwidth
from mda_tslasso.manifold.problem import normalization
from mda_tslasso.manifold.tangents import tangent_bases


@pytest.fixture(scope="module")
def sphere():
    points = np.random.default_rng(0).normal(size=(3000, 3))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("gaussian", [1, np.exp(-0.25), np.exp(-2.25), 0]), ("epanechnikov", [1, 0.75, 0, 0]), ("constant", [1, 1, 1, 0])],
)
def test_kernels_follow_their_formulas_inside_the_radius(name, expected):
    np.testing.assert_allclose(Kernel(name, bandwidth=2, radius=3.5)(np.array([0.0, 1, 3, 4]) ** 2), expected)


@pytest.mark.parametrize("name", KERNELS)
def test_tangent_planes_of_a_sphere_are_normal_to_its_radius(sphere, name):
    bases, _ = tangent_bases(sphere, np.ones(3000), np.arange(30), kernel=Kernel.create(name, 0.3), dimension=2)
    assert np.abs(np.einsum("ij,ijk->ik", sphere[:30], bases)).max() < 0.06


@pytest.mark.parametrize("bandwidth", [0.1, 2.0])
def test_local_pca_equals_the_textbook_computation(bandwidth):
    rng = np.random.default_rng(0)
    points, weights = rng.normal(size=(4000, 4)) * [3, 0.1, 0.03, 0.01], rng.uniform(0.1, 1, 4000)
    kernel, centers = Kernel.create("gaussian", bandwidth), np.argsort(np.abs(points[:, 0]))[:5]
    bases, counts = tangent_bases(points, weights, centers, kernel=kernel, dimension=2)
    for center, basis, count in zip(centers, bases, counts, strict=True):
        local = weights * kernel(np.sum((points - points[center]) ** 2, axis=1))
        expected = np.linalg.eigh(np.cov(points.T, aweights=local))[1][:, -2:]
        assert subspace_angles(basis, expected).max() < 1e-2
        assert count == pytest.approx(local.sum() ** 2 / (local @ local), rel=1e-3)


def test_automatic_bandwidth_is_that_of_a_cap_with_a_twentieth_of_the_sphere(sphere):
    assert neighbor_bandwidth(sphere, np.ones(3000)) == pytest.approx((4 / 20 / 2) ** 0.5, rel=0.05)


def test_geometric_bandwidth_lies_between_spacing_and_curvature_and_scales_with_the_data(sphere):
    found = geometric_bandwidth(sphere, np.ones(3000), 2)
    assert 0.06 < found < 0.8
    assert geometric_bandwidth(10 * sphere, np.ones(3000), 2) == pytest.approx(10 * found, rel=1e-3)


def test_normalisation_is_the_papers_without_outliers_and_one_outlier_cannot_decide_it():
    lengths = np.random.default_rng(0).uniform(1, 2, (100, 3)) * [1, 50, 0]
    plain = normalization(lengths, np.ones(100))
    np.testing.assert_allclose(plain[0], [*np.mean(lengths[:, :2] ** 2, axis=0) ** -0.5, 0])
    lengths[5, 0] = 1e6
    assert normalization(lengths, np.ones(100))[0, 0] == pytest.approx(plain[0, 0], rel=0.05)
