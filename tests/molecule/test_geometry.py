"""Shapes at which torsions or angles are singular."""

import numpy as np
import pytest

from ..helpers import N_FRAMES, analyse, bonds_of, build, free_rotation, from_z_matrix

TURN = free_rotation()


def assert_finite(results):
    arrays = [results.timeseries, results.points, results.diagnostics.cosines, results.diagnostics.path_norms]
    assert all(np.isfinite(array).all() for array in [*arrays, results.explained, results.agreement])


@pytest.mark.parametrize("noise", [0, 0.02])
def test_torsions_through_a_nitrile_are_left_out(noise):
    rows = [(2, 1, 0, 1.47, 110, TURN), (2, 1, 0, 1.5, 110, TURN + 120), (3, 2, 1, 1.16, 180, 0)]
    results = analyse(build(from_z_matrix(rows, noise=noise), names=["C1", "C2", "C3", "C4", "C5", "N1"]))
    assert bonds_of(results) == [(1, 2)]
    assert all(5 not in c.atoms for c in results.dictionary)
    assert "linear" in results.summary()
    assert_finite(results)


def test_a_three_membered_ring_is_not_picked_over_the_rotor_on_it():
    rows = [(2, 1, 0, 1.5, 118, TURN), (2, 1, 0, 1.5, 118, TURN + 69), (2, 1, 0, 1.08, 114, TURN + 214)]
    results = analyse(build(from_z_matrix(rows), names=["C1", "C2", "C3", "C4", "C5", "H1"]))
    assert (2, 3) in {c.bond for c in results.dictionary}
    assert all(len(set(c.atoms)) == 4 for c in results.dictionary)
    assert bonds_of(results) == [(1, 2)]
    assert_finite(results)


@pytest.mark.parametrize("turned", [False, True])
def test_an_exactly_planar_molecule_gives_none(turned):
    bends = 120 + 4 * np.random.default_rng(0).normal(size=(3, N_FRAMES))
    x = from_z_matrix(
        [(2, 1, 0, 1.4, bends[0], 180), (3, 2, 1, 1.4, bends[1], 180), (4, 3, 2, 1.4, bends[2], 0)], noise=0
    )
    x[:, :, 2] = 0
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0] if turned else np.eye(3)
    results = analyse(build(x @ rotation, names=["C"] * 6))
    assert results.selected == []
    assert_finite(results)


def test_a_planar_frame_among_others_does_not_decide_the_answer():
    turn = np.where(np.arange(N_FRAMES) % 20, TURN, 180)
    x = from_z_matrix([(2, 1, 0, 1.5, 112, turn), (3, 2, 1, 1.5, 112, 180)], noise=0)
    results = analyse(build(x, names=["C"] * 5))
    assert bonds_of(results) == [(1, 2)]
    assert_finite(results)


def test_a_linear_molecule_is_offered_no_torsion():
    x = 1.25 * np.arange(5)[:, None] * [1, 0, 0] + np.random.default_rng(0).normal(scale=0.02, size=(200, 5, 3))
    assert "torsion" not in {c.kind for c in analyse(build(x, names=["C"] * 5)).dictionary}
