"""Bonds and elements, from topologies that lack them or mislead."""

import numpy as np
import pytest

from mda_tslasso import InputError, TSLassoWarning

from ..helpers import (
    BONDS,
    NAMES,
    PENTANE,
    analyse,
    assert_is_ethanol,
    bonds_of,
    build,
    chain_positions,
    dipeptide,
    ethanol,
    ethanol_positions,
    free_rotation,
    from_z_matrix,
    jumping,
    proton_transfer,
)

MASSES = [12.011, 12.011, 15.999, *[1.008] * 6]
REPARTITIONED = [5.963, 7.979, 13.983, *[3.024] * 6]
TOPOLOGIES = {
    "no bonds": {"bonds": None},
    "some bonds": {"bonds": BONDS[2:4]},
    "H-H constraint": {"bonds": [*BONDS, (3, 4)]},
    "restraint": {"bonds": [*BONDS, (0, 8), (0, 2)]},
    "force-field types": {"bonds": None, "names": None, "types": ["CT", "CT", "OH", *["HC"] * 3, "H1", "H1", "HO"]},
    "OPLS types": {"bonds": None, "types": [f"opls_{k}" for k in (135, 157, 154, 140, 140, 140, 140, 140, 155)]},
    "misleading names": {"bonds": None, "names": ["CA", "C3S", "OS", "1HH3", "2HH3", "HG", "HE", "HF", "HO"]},
    "carbons named as chlorine": {"bonds": None, "names": ["CL1", "CD", *NAMES[2:]]},
    "wrong elements": {"bonds": None, "elements": ["Ca", "Cs", "O", *"HHHHHH"]},
    "repartitioned masses": {"bonds": None, "masses": REPARTITIONED},
    "numeric types": {"bonds": None, "names": None, "types": list("112333334"), "masses": MASSES},
    "numeric types, repartitioned": {"names": None, "types": list("123444445"), "masses": REPARTITIONED},
    "numeric types alone": {"bonds": None, "names": None, "types": list("112333334")},
}


@pytest.mark.parametrize("changes", TOPOLOGIES.values(), ids=TOPOLOGIES)
def test_every_kind_of_topology_gives_the_clean_answer(clean, changes):
    results = analyse(ethanol(**changes))
    assert_is_ethanol(results, clean)
    assert "methyl rotor" in results.selected[0].label


@pytest.mark.parametrize(("name", "length"), [("CL1", 1.78), ("CL1", 1.52), ("SE", 1.96), ("BR", 1.94), ("NA", 1.45)])
def test_a_misleading_name_is_bonded_at_its_true_length(name, length):
    turn = free_rotation()
    x = from_z_matrix([(2, 1, 0, length, 110, turn), (2, 1, 0, 1.5, 110, turn + 120)])
    results = analyse(build(x, names=["C1", "C2", "C3", name, "C4"]), dimension=1)
    assert sorted(c.atoms for c in results.dictionary) == [(0, 1, 2, 3), (0, 1, 2, 4)]


def test_repartitioned_hydrogens_are_still_hydrogens():
    source = dipeptide()
    hydrogen = source.atoms.elements == "H"
    masses = np.where(
        hydrogen,
        3.024,
        source.atoms.masses - 2.016 * np.array([np.sum(a.bonded_atoms.elements == "H") for a in source.atoms]),
    )
    universe = build(source.trajectory.coordinate_array, types=["1"] * 22, masses=masses)
    used = {atom for c in analyse(universe, hydrogens=False, dimension=1).dictionary for atom in c.atoms}
    assert used == set(np.flatnonzero(~hydrogen))


def test_one_distorted_frame_does_not_decide_the_bonds():
    x = ethanol_positions()
    x[0, 8] = x[0, 0] + 1.1 * (x[0, 8] - x[0, 0]) / np.linalg.norm(x[0, 8] - x[0, 0])
    assert len(analyse(ethanol(x, bonds=None)).dictionary) == 12


@pytest.mark.parametrize("scale", [0.1, 0.3, 0.65, 1.89, 10])
def test_other_units_give_a_message_without_bonds_and_the_answer_with_them(clean, scale):
    x = scale * ethanol_positions()
    with pytest.raises(InputError, match="in Å"):
        analyse(ethanol(x, bonds=None))
    assert_is_ethanol(analyse(ethanol(x)), clean)
    assert_is_ethanol(analyse(ethanol(x, bonds=None), bonds=BONDS), clean)


@pytest.mark.parametrize(
    ("scale", "names", "masses"),
    [
        (1, ["CH3", "CH2", "CH1", "CH3", "CH3"], [15, 14, 13, 15, 15]),
        (3, ["BB", "SC1", "SC2", "H1", "NC3"], [72] * 5),
        (0.65, list("ABBCC"), [0.2, 0.3, 0.3, 0.4, 0.4]),
    ],
    ids=["united atoms", "beads", "reduced units"],
)
def test_united_atoms_and_beads_work_from_their_bonds(scale, names, masses):
    turn = free_rotation()
    x = scale * from_z_matrix([(2, 1, 0, 1.5, 110, turn), (2, 1, 0, 1.5, 110, turn + 120)])
    bonds = [(0, 1), (1, 2), (2, 3), (2, 4)]
    assert bonds_of(analyse(build(x, names=names, masses=masses, bonds=bonds), hydrogens=False)) == [(1, 2)]
    assert bonds_of(analyse(build(x, names=names, masses=masses), bonds=bonds)) == [(1, 2)]


@pytest.mark.parametrize("bonds", [BONDS, None])
@pytest.mark.parametrize("first", [150, 500])
def test_a_bond_that_breaks_is_a_motion_that_never_came_back(bonds, first):
    x = ethanol_positions()
    x[first:, 8] += np.linspace(1, 4, 600 - first)[:, None] * (x[first:, 8] - x[first:, 2])
    results = analyse(ethanol(x, bonds=bonds))
    (motion,) = [motion for motion in results.motions if motion.coordinate.atoms == (2, 8)]
    assert (motion.one_way, motion.sampled, motion.crossings) == (True, False, 1)
    assert [state.name for state in motion.states] == ["bonded", "broken"]
    assert motion.states[0].share == pytest.approx(first / 600, abs=0.005)
    assert len(results.fit_rows) == 600
    assert results.findings[0].text == f"The O–H bond (O1–H6) breaks at {first} ps (frame {first})."
    assert (results.findings[0].kind, results.equilibrated_from) == ("event", None)


def test_a_bond_that_is_broken_in_one_frame_is_damage():
    x = ethanol_positions()
    x[150, 8] += 4 * (x[150, 8] - x[150, 2])
    with pytest.warns(TSLassoWarning, match=r"atom 2 .* atom 8 .* broken in frame 150"):
        assert 150 not in analyse(ethanol(x)).fit_rows


def test_a_proton_that_hops_is_described_by_the_difference_of_its_two_bonds():
    universe, side = proton_transfer()
    (motion,) = analyse(universe).motions
    assert (motion.coordinate.kind, motion.coordinate.atoms) == ("distance difference", (0, 5, 4))
    np.testing.assert_array_equal(motion.labels, side)


def test_atomic_numbers_stand_for_elements(clean):
    assert_is_ethanol(analyse(ethanol(names=list("668111111"), bonds=None)), clean)


@pytest.mark.parametrize(("metal", "length"), [("Pt", 2.05), ("Ru", 2.1), ("Hg", 2.1), ("U", 2.3), ("Sn", 2.15)])
def test_a_bonded_metal_is_kept(metal, length):
    x = from_z_matrix([(2, 1, 0, length, 112, free_rotation())])
    results = analyse(build(x, names=["C1", "C2", "C3", metal], elements=["C", "C", "C", metal]), dimension=1)
    assert results.selected[0].atoms == (0, 1, 2, 3)


def test_united_atoms_are_carbons_whatever_element_weighs_the_same():
    x = chain_positions(free_rotation(), free_rotation(1))
    universe = build(x, types=list("12223"), masses=[15.035, 14.027, 14.027, 14.027, 15.999], bonds=PENTANE["bonds"])
    assert "".join(analyse(universe)._solute.elements) == "CCCCO"


@pytest.mark.parametrize("scale", [0.66, 2.5, 3.1])
def test_beads_with_no_bonds_are_bonded_to_those_that_stay_nearest(scale):
    with pytest.warns(TSLassoWarning, match="look like beads"):
        results = analyse(build(scale * jumping(n_frames=1000), names=["B"] * 5))
    assert bonds_of(results) == [(1, 2), (2, 3)]


def test_a_trajectory_in_another_atom_order_selects_nothing_and_says_why():
    x = dipeptide().trajectory.coordinate_array[:, [0, 2, 1, *range(3, 22)]]
    results = analyse(build(x, names=dipeptide().atoms.names))
    assert (results.selected, results.motions, results.best_attempt) == ([], [], [])
    assert "not in the topology's order" in results.reason
    with pytest.raises(InputError, match="order"):
        analyse(ethanol(ethanol_positions()[:, [0, 1, 2, 3, 4, 8, 6, 7, 5]]))


@pytest.mark.parametrize("bonds", [[(0, 0)], [(0, 9)], [(0, 1, 2)], "all", [(0.5, 1)]])
def test_bad_bonds_are_refused(bonds):
    with pytest.raises(InputError, match="bonds must be"):
        analyse(ethanol(), bonds=bonds)


def test_a_long_bond_between_an_atom_and_a_bead_holds():
    x = ethanol_positions()
    bead = x[:, [2]] + 4 * (x[:, [8]] - x[:, [2]])
    universe = build(np.hstack([x[:, :8], bead]), names=[*NAMES[:8], "BB"], bonds=BONDS)
    assert bonds_of(analyse(universe)) == BONDS[:2]
