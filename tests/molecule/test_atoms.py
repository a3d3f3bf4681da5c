"""Which atoms are analysed."""

import re

import MDAnalysis as mda
import numpy as np
import pytest

from mda_tslasso import InputError, TSLassoAnalysis

from ..helpers import (
    BONDS,
    NAMES,
    PENTANE,
    WATER,
    analyse,
    assert_identical,
    assert_is_ethanol,
    beside,
    bonds_of,
    build,
    chain_positions,
    dipeptide,
    ethanol,
    ethanol_positions,
    free_rotation,
)

FOUR_SITE_WATER = np.vstack([WATER, [0.09, 0.12, 0]])


@pytest.mark.parametrize(("water", "ion"), [("SOL", "NA"), ("XYZ", "QQ")])
def test_solute_is_found_among_water_ions_and_virtual_sites(clean, water, ion):
    universe = build(
        beside(FOUR_SITE_WATER, ethanol_positions(), [[0, 0, 0]], FOUR_SITE_WATER),
        residues=[(water, 4), ("EOH", 9), (ion, 1), (water, 4)],
        names=["OW", "HW1", "HW2", "MW", *NAMES, "NA", "OW", "HW1", "HW2", "MW"],
    )
    assert_is_ethanol(analyse(universe), clean, range(4, 13))


def test_solute_is_found_when_the_file_has_no_residues(clean):
    universe = build(beside(WATER, WATER, ethanol_positions()), names=list("OHHOHHCCOHHHHHH"))
    assert_is_ethanol(analyse(universe), clean, range(6, 15))


@pytest.mark.parametrize("masses", [None, [12, 12, 16, 1, 1, 1, 1, 1, 1, 0]])
def test_a_lone_pair_on_the_solute_is_left_out(clean, masses):
    x = ethanol_positions()
    universe = build(np.hstack([x, x[:, [2]] + 0.3]), names=[*NAMES, "LP1"], masses=masses)
    assert_is_ethanol(analyse(universe), clean)


@pytest.mark.parametrize("residues", [[("AAA", 9), *[("BBB", 5)] * 4], [("MOL", 29)]], ids=["named", "unnamed"])
def test_a_mixture_is_listed_with_selections_that_work(clean, residues):
    other = chain_positions(free_rotation(), free_rotation(1))
    universe = build(beside(ethanol_positions(), *[other] * 4), residues=residues, names=NAMES + 4 * PENTANE["names"])
    with pytest.raises(InputError, match="5 separate molecules") as caught:
        analyse(universe)
    first, second = re.findall(r'select="([^"]+)"', str(caught.value))[:2]
    assert_is_ethanol(analyse(universe, first), clean)
    assert bonds_of(analyse(universe, second)) == [(10, 11), (11, 12)]


def test_an_atom_group_may_come_in_any_order_and_with_repeats(clean):
    assert_identical(analyse(ethanol().atoms[[8, 3, 0, 5, 1, 1, 7, 2, 6, 4]]), clean)


def test_bonds_that_leave_the_selection_do_not_count():
    universe = dipeptide()
    results = analyse(universe, "resname ALA", dimension=1)
    inside = set(universe.select_atoms("resname ALA").indices)
    assert all(inside.issuperset(c.atoms) for c in results.dictionary)
    assert len(results.dictionary) == 3 + 9 + 3


def test_backbone_gives_phi_and_psi_under_the_universes_indices():
    universe = dipeptide(2000)
    results = analyse(universe, "backbone or name CH3", dimension=2)
    assert [universe.atoms[list(c.atoms)].names.tolist() for c in results.selected] == [
        ["C", "N", "CA", "C"],
        ["N", "CA", "C", "N"],
    ]


def test_alternate_locations_do_not_double_atoms(clean, tmp_path):
    x = ethanol_positions()
    x = np.hstack([x, x[:, [2, 8]] + 0.4])
    source = build(x, names=[*NAMES, "O1", "H6"], altLocs=["", "", "A", *[""] * 5, "A", "B", "B"])
    source.atoms.write(tmp_path / "two.pdb")
    assert_is_ethanol(analyse(mda.Universe(tmp_path / "two.pdb", x.astype(np.float32))), clean)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda u: (u, "name XX"), "is empty"),
        (lambda u: (u, ""), "is empty"),
        (lambda u: (u.atoms[:0],), "is empty"),
        (lambda u: (u, "nmae C1"), "cannot apply"),
        (lambda u: (u.select_atoms("prop x > 0", updating=True),), "updating"),
        (lambda _: ("topology.pdb",), "Universe or AtomGroup"),
        (lambda _: (mda.Universe.empty(5),), "no coordinates"),
    ],
)
def test_unusable_selections_fail_at_construction(make, message):
    with pytest.raises(InputError, match=message):
        TSLassoAnalysis(*make(ethanol()))


@pytest.mark.parametrize(
    ("shape", "names", "resname"),
    [
        (0.63 * np.array([[0, 0, 0], [1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]), "CHHHH", "MET"),
        (WATER, "OHH", "SOL"),
        (WATER, "OHH", "UNK"),
    ],
)
def test_a_molecule_with_no_torsion_is_described_by_bonds_and_angles_unless_it_is_solvent(shape, names, resname):
    x = shape + np.random.default_rng(0).normal(scale=0.02, size=(200, *shape.shape))
    universe = build(x, names=list(names), residues=[(resname, len(names))])
    if resname == "SOL":
        with pytest.raises(InputError, match="not for liquids"):
            analyse(universe)
    else:
        assert {c.kind for c in analyse(universe).dictionary} == {"distance", "angle"}


def test_the_callers_universe_is_not_changed():
    box = [12, 12, 12, 90, 90, 90]
    universe = ethanol(ethanol_positions() % 12, bonds=None, box=box)
    universe.trajectory[17]
    positions, attributes = universe.trajectory.coordinate_array.copy(), [a.attrname for a in universe._topology.attrs]
    assert bonds_of(analyse(universe)) == BONDS[:2]
    assert universe.trajectory.frame == 17
    assert [a.attrname for a in universe._topology.attrs] == attributes
    np.testing.assert_array_equal(universe.trajectory.coordinate_array, positions)


@pytest.mark.parametrize("name", ["DO1", "X9"])
@pytest.mark.parametrize("select", [None, "not index 9"])
def test_a_drude_particle_with_no_stated_mass_is_left_out(clean, name, select):
    x = ethanol_positions()
    assert_is_ethanol(analyse(build(np.hstack([x, x[:, [2]] + 0.06]), names=[*NAMES, name]), select), clean)


def test_a_membrane_protein_needs_no_selection():
    datafiles = pytest.importorskip("MDAnalysisTests.datafiles")
    universe = mda.Universe(datafiles.GRO_MEMPROT)
    x = universe.atoms.positions + np.random.default_rng(0).normal(scale=0.02, size=(50, len(universe.atoms), 3))
    results = analyse(universe.load_new(x.astype(np.float32), order="fac", dimensions=universe.dimensions))
    assert set(universe.select_atoms("protein").indices) <= set(results._solute.indices)
    assert not {"POPE", "POPG"} & set(results._solute.resnames)
    assert any("lipids" in note for note in results.notes)
