"""The search, and the descriptions that are tried for the user."""

import numpy as np
import pytest

from mda_tslasso.pipeline.votes import VoteCounter

from .helpers import analyse, bonds_of, build, ethanol, free_rotation, from_z_matrix, in_wells, turned_molecule

N = 2000


def wells(seed, n_states=3):
    return in_wells(np.random.default_rng(seed).integers(n_states, size=N), seed=seed)


def alkane(n_torsions):
    rows = [(k + 2, k + 1, k, 1.53, 114, wells(k, 2)) for k in range(n_torsions)]
    size = n_torsions + 3
    return build(
        from_z_matrix(rows, N), names=[f"B{k}" for k in range(size)], bonds=[(k, k + 1) for k in range(size - 1)]
    )


@pytest.fixture(scope="module")
def seven():
    return analyse(alkane(7))


def test_more_than_six_coordinates_are_taken_and_listed_by_what_each_adds(seven):
    assert bonds_of(seven) == [(k, k + 1) for k in range(1, 8)]
    assert seven.gains.sum() == pytest.approx(seven.explained)
    assert np.all(np.diff(seven.gains) <= 0)
    assert seven.refined == ("search" in seven.chosen_by)
    assert seven.agreement.min() >= 0.8


def test_the_answer_does_not_change_with_the_seed(seven):
    assert analyse(alkane(7), random_state=3).selected == seven.selected


def test_without_refinement_the_answer_is_the_lassos_on_all_atoms():
    results = analyse(alkane(7), refine=False)
    assert not results.refined
    assert len(results.best_attempt) <= 6
    assert "all 10" in results.description


def test_the_lassos_choice_stands_where_it_is_as_good(clean):
    assert not clean.refined
    assert clean.chosen_by == ["lasso", "lasso"]
    assert "TSLasso chose them." in " ".join(clean.summary().split())
    assert bonds_of(clean) == bonds_of(analyse(ethanol(), refine=False))


def test_many_motions_at_once_give_none_and_say_so():
    rng = np.random.default_rng(0)
    x = 9 * rng.uniform(size=(40, 3)) + rng.normal(scale=0.25, size=(600, 40, 3))
    results = analyse(build(3 * x, names=["B"] * 40), dictionary="distances", bonds=[(k, k + 1) for k in range(39)])
    assert results.selected == []
    assert results.explained < 0.2
    assert results.best_attempt[0].label in results.summary(verbose=True)


def test_mirror_images_are_told_apart():
    hand = np.random.default_rng(0).integers(2, size=N)
    rows = [(k + 2, k + 1, k, 1.53, 112, in_wells(hand, (-60, 60), k)) for k in range(3)]
    results = analyse(build(from_z_matrix(rows, N), names=["C"] * 6))
    assert results.gains.max() > 0.7
    assert "mirror images" in results.description
    assert [len(motion.partners) for motion in results.motions] == [2]


def test_a_rotor_about_a_triple_bond_gets_a_torsion_that_skips_it():
    turn = free_rotation()
    rows = [(2, 1, 0, 1.5, 110, 180), (3, 2, 1, 1.2, 179, 0), (4, 3, 2, 1.47, 179, 180), (5, 2, 1, 1.5, 110, turn)]
    (torsion,) = analyse(build(from_z_matrix(rows), names=["C"] * 7)).selected
    assert torsion.atoms == (1, 2, 5, 6)


def test_methyls_do_not_crowd_out_real_torsions():
    torsions = {(0, 1, 3, 4): wells(0), (1, 3, 4, 5): wells(1), (3, 4, 5, 6): wells(2)}
    methyls = {(8, 0, 1, 3): wells(3), (12, 2, 1, 3): wells(4), (20, 6, 5, 4): wells(5), (23, 7, 5, 4): wells(6)}
    results = analyse(turned_molecule("CC(C)CCC(C)C", torsions | methyls, N))
    real = {(1, 3), (3, 4), (4, 5)}
    assert real <= set(bonds_of(results))
    assert {motion.coordinate.bond for motion in results.motions} == real


@pytest.mark.parametrize("features", ["angles", "distances"])
def test_explicit_features_are_not_overridden(features):
    results = analyse(alkane(3), features=features)
    assert results.settings["features"] == features
    assert "mirror" not in results.description


def test_the_search_replaces_a_poor_choice_of_the_lasso_and_says_so(monkeypatch):
    monkeypatch.setattr(VoteCounter, "elect", lambda _, __, size, favoured: tuple(favoured[: size - 1]))
    results = analyse(alkane(3))
    assert sorted(results.chosen_by) == ["lasso", "lasso", "search"]
    replaced = results.selected[results.chosen_by.index("search")].label
    assert results.refined
    assert f"TSLasso chose 2, and a greedy search added {replaced}" in " ".join(results.summary().split())
    assert f"A greedy search, and not TSLasso, selected {replaced}." in results.methods()
