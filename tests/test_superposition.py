"""Fits of many frames at once, against SciPy's fit of each."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mda_tslasso.geometry.superposition import pairwise_rmsd, rms_length, superposed

SHAPES = {"solid": [1, 1, 1], "flat": [1, 1, 0], "thin": [1, 0.01, 0.01], "line": [1, 0, 0], "point": [0, 0, 0]}


def least_rmsd(x, reference):
    x, reference = x - x.mean(axis=0), reference - reference.mean(axis=0)
    return rms_length(Rotation.align_vectors(reference, x)[0].apply(x) - reference)


def frames_of(shape, noise, n_frames):
    """Every other frame is a mirror image, which no rotation undoes."""
    rng = np.random.default_rng(0)
    reference = 5 * rng.normal(size=(12, 3)) * SHAPES[shape]
    x = (reference + noise * rng.normal(size=(n_frames, 12, 3))) @ Rotation.random(n_frames, 0).as_matrix()
    x[::2] *= -1
    return x + rng.normal(size=(n_frames, 1, 3)), reference


@pytest.mark.filterwarnings("ignore:Optimal rotation is not uniquely")
@pytest.mark.parametrize("noise", [0, 0.1, 10])
@pytest.mark.parametrize("shape", SHAPES)
def test_many_frames_are_fitted_as_well_as_one_and_keep_their_shape(shape, noise):
    x, reference = frames_of(shape, noise, 100)
    fitted = superposed(x, reference)
    np.testing.assert_allclose(rms_length(fitted - reference), [least_rmsd(own, reference) for own in x], atol=1e-6)
    np.testing.assert_allclose(rms_length(fitted - fitted[:, :1]), rms_length(x - x[:, :1]), atol=1e-6)


@pytest.mark.filterwarnings("ignore:Optimal rotation is not uniquely")
@pytest.mark.parametrize("shape", SHAPES)
def test_pairwise_rmsd_is_that_after_each_pairs_own_fit(shape):
    x, _ = frames_of(shape, 0.1, 15)
    np.testing.assert_allclose(pairwise_rmsd(x), [[least_rmsd(a, b) for a in x] for b in x], atol=1e-5)
