from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from MDAnalysis.lib import distances
from scipy.spatial.distance import pdist

from mda_tslasso.coordinates.dictionary import Dictionary
from mda_tslasso.coordinates.features import PairDistances, PlanarAngles
from mda_tslasso.coordinates.kinds import geometry
from mda_tslasso.coordinates.pullback import PullBack

from .examples import EVERY_KIND, cloud, coordinate, differences, seeds


@given(seeds)
def test_values_agree_with_mdanalysis(seed):
    x = cloud(seed, 5).astype(np.float32)
    expected = [
        distances.calc_bonds(x[:, 0], x[:, 5]),
        np.degrees(distances.calc_angles(x[:, 3], x[:, 1], x[:, 6])),
        np.degrees(distances.calc_dihedrals(x[:, 7], x[:, 2], x[:, 0], x[:, 4])),
    ]
    np.testing.assert_allclose(Dictionary(EVERY_KIND[:3], np.arange(8)).values(x).T, expected, atol=1e-2)


@given(st.floats(-179, 179), st.floats(5, 175))
def test_puckering_recovers_the_numbers_that_a_ring_was_built_from(phase, theta):
    turn = 2 * np.pi * np.arange(6) / 6
    boat, chair = np.cos(np.radians(phase) + 2 * turn) / 3**0.5, np.cos(3 * turn) / 6**0.5
    height = 0.6 * (np.sin(np.radians(theta)) * boat + np.cos(np.radians(theta)) * chair)
    ring = np.column_stack([1.5 * np.sin(turn), 1.5 * np.cos(turn), height])
    kinds = [
        coordinate("puckering phase", range(6), order=2),
        coordinate("puckering angle", range(6)),
        coordinate("puckering amplitude", range(6)),
    ]
    np.testing.assert_allclose(Dictionary(kinds, np.arange(6)).values(ring[None])[0], [phase, theta, 0.6], atol=1e-6)


def test_collinear_and_flat_atoms_give_no_nan():
    line = np.arange(8.0)[None, :, None] * [1, 0, 0]
    dictionary = Dictionary(EVERY_KIND, np.arange(8))
    for x in (line, cloud(0) * [1, 1, 0]):
        assert np.isfinite(dictionary.values(x)).all()
        assert np.isfinite(dictionary.gradients(x).toarray()).all()
        assert np.isfinite(PlanarAngles(x[0], np.random.default_rng(0)).jacobian(x)).all()


def all_angles(x):
    corners = [np.roll(triple, k) for triple in combinations(range(x.shape[1]), 3) for k in range(3)]
    return geometry.angle(x[:, corners])


def test_angle_features_keep_the_distances_of_the_papers_full_set():
    x = cloud(0, 6)
    np.testing.assert_allclose(pdist(PlanarAngles(x[0], np.random.default_rng(0)).values(x)), pdist(all_angles(x)))


def test_sampled_triples_cover_every_atom_and_keep_the_papers_units():
    x = cloud(0, 4, 30)
    features = PlanarAngles(x[0], np.random.default_rng(0))
    assert len(features.atoms) == 1000
    assert set(features.atoms.ravel()) == set(range(30))
    np.testing.assert_allclose(pdist(features.values(x)), pdist(all_angles(x)), rtol=0.05)


@pytest.mark.parametrize("kind", [PlanarAngles, PairDistances])
@given(seed=seeds)
def test_pull_back_equals_its_formula(kind, seed):
    rng, x = np.random.default_rng(seed), cloud(seed)
    features, dictionary = kind(x[0], rng), Dictionary(EVERY_KIND[1:4], np.arange(8))
    basis = np.linalg.qr(rng.normal(size=(features.size, 5)))[0]
    expected = dictionary.gradients(x) @ np.linalg.pinv(differences(features.values, x, 1e-5), rcond=1e-5) @ basis
    found = PullBack(features, basis).gradients(dictionary, x)[0]
    np.testing.assert_allclose(found, expected, atol=1e-3 * np.abs(expected).max())
