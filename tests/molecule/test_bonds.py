"""Bonds and elements, from topologies that lack them or mislead."""

import numpy as np
import pytest

from mda_tslasso import InputError, TSLassoWarning

from ..helpers import (
    BONDS,
    NAMES,
    analyse,
    assert_is_ethanol,
    bonds_of,
    build,
    dipeptide,
    ethanol,
    ethanol_positions,
    free_rotation,
    from_z_matrix,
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
def test_a_bond_that_breaks_gets_a_warning_with_the_frame(bonds, first):
    x = ethanol_positions()
    x[first:, 8] += 4 * (x[first:, 8] - x[first:, 2])
    with pytest.warns(TSLassoWarning, match=rf"atom 2 .* atom 8 .* broken in frame {first}"):
        assert analyse(ethanol(x, bonds=bonds)).trust != "high"


@pytest.mark.parametrize("bonds", [[(0, 0)], [(0, 9)], [(0, 1, 2)], "all", [(0.5, 1)]])
def test_bad_bonds_are_refused(bonds):
    with pytest.raises(InputError, match="bonds must be"):
        analyse(ethanol(), bonds=bonds)
