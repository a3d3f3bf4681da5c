import numpy as np
import pytest
from MDAnalysis.lib.distances import calc_angles

from mda_tslasso import Function, InputError, TSLassoAnalysis
from mda_tslasso.coordinates.kinds import geometry

from ..helpers import ROTORS, analyse, assert_angles_close, bonds_of, cyclopentane, dipeptide, ethanol

HYDROXYL = Function(geometry.torsion, geometry.torsion_gradient, [0, 1, 2, 8], "my OH", unit="rad", period=2 * np.pi)


@pytest.mark.parametrize(
    ("dictionary", "size"),
    [
        ("torsions", 12),
        ("angles", 13),
        ("distances", 36),
        ("all_torsions", 756),
        (["torsions", "all_torsions"], 756),
        (["torsions", "angles", (0, 8), (8, 0), (8, 2, 1, 0)], 26),
        ([(0, 1, 2, 8), (3, 0, 1, 2)], 2),
        (np.array([(0, 1, 2, 8), (3, 0, 1, 2)]), 2),
    ],
    ids=lambda value: str(value)[:30],
)
def test_families_have_their_sizes_and_combine_without_repeats(dictionary, size):
    assert len(analyse(ethanol(), dictionary=dictionary, dimension=1).dictionary) == size


def test_impropers_sit_on_the_atoms_with_three_bonds():
    universe = dipeptide()
    found = analyse(universe, dictionary="impropers", dimension=1).dictionary
    assert universe.atoms[[c.atoms[0] for c in found]].names.tolist() == ["C", "N", "C", "N"]


@pytest.mark.parametrize("options", [{"dictionary": ["torsions", "angles"]}, {"features": "distances"}], ids=str)
def test_the_rotors_win_with_decoys_and_with_distance_features(options):
    assert bonds_of(analyse(ethanol(), **options)) == ROTORS


def test_pseudorotation_is_one_phase_where_torsions_need_two():
    assert [c.kind for c in analyse(cyclopentane()).selected] == ["torsion", "torsion"]
    results = analyse(cyclopentane(), dictionary=["torsions", "puckering"])
    assert [c.kind for c in results.selected] == ["puckering phase"]
    assert results.explained > 0.8


def test_centres_of_groups_are_centres_of_mass():
    universe = dipeptide()
    ace, ala, nme = (residue.atoms for residue in universe.residues)
    results = analyse(universe, dictionary=[(ace, nme), (ace, ala, nme)], dimension=2)
    a, b, c = np.array([universe.atoms.center_of_mass(compound="residues") for _ in universe.trajectory]).swapaxes(0, 1)
    np.testing.assert_allclose(results.timeseries[:, 0], np.linalg.norm(a - c, axis=1), atol=1e-3)
    np.testing.assert_allclose(results.timeseries[:, 1], np.degrees(calc_angles(a, b, c)), atol=1e-2)


def test_a_users_function_is_chosen_and_keeps_its_unit(clean):
    results = analyse(ethanol(), dictionary=[(3, 0, 1, 2), "angles", HYDROXYL])
    assert [c.kind for c in results.selected] == ["torsion", "custom"]
    assert_angles_close(np.degrees(results.timeseries[:, 1]), clean.timeseries[:, 1])
    np.testing.assert_allclose(results.transform(ethanol()), results.timeseries)


def height_gradient(x):
    return np.broadcast_to([0.0, 0.0, 1.0], x.shape)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"dictionary": Function(geometry.angle, lambda x: -geometry.angle_gradient(x), [0, 1, 2], "a")},
            "finite differences",
        ),
        ({"dictionary": Function(lambda _: 1.0, height_gradient, [0], "a")}, "many frames at once"),
        ({"dictionary": Function(lambda x: x[:, 0, 2], height_gradient, [0], "z")}, "moved or turned"),
        ({"dictionary": "distances", "features": "angles"}, "features='distances'"),
        ({"dictionary": [(0, 1, 2, 8)], "hydrogens": False}, "atom 8, which is not among"),
        ({"dictionary": "puckering"}, "none of the coordinates"),
        ({"dimension": 3}, "2 distinct bonds"),
    ],
)
def test_entries_that_cannot_work_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        analyse(ethanol(), **options)


@pytest.mark.parametrize(
    "dictionary", ["torsion", [], [(0, 0)], [(0, 99)], [(0, -1)], [(0, 1, 2, 3, 4)], [(0.5, 1)], 7]
)
def test_unreadable_dictionaries_fail_at_construction(dictionary):
    with pytest.raises(InputError, match="dictionary"):
        TSLassoAnalysis(ethanol(), dictionary=dictionary)
