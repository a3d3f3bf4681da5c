import MDAnalysis as mda
import numpy as np
import pytest

from mda_tslasso import TSLassoScan
from mda_tslasso.coordinates.kinds import kind_of

from ..helpers import (
    analyse,
    assert_angles_close,
    build,
    cyclopentane,
    embedded,
    ethanol,
    in_wells,
    turned_molecule,
    two_states,
)

datafiles = pytest.importorskip("MDAnalysisTests.datafiles")


def test_conventional_names_sit_on_the_atoms_that_mdanalysis_gives_them():
    universe = mda.Universe(datafiles.PSF, datafiles.DCD)
    found = {c.label: c.atoms for c in analyse(universe, "resid 1:3", dimension=1).dictionary}
    arginine = universe.residues[1]
    expected = {
        "φ ARG2": arginine.phi_selection(),
        "ψ ARG2": arginine.psi_selection(),
        "ω ARG2-ILE3": arginine.omega_selection(),
        "χ1 ARG2": arginine.chi1_selection(),
    }
    assert {label: found[label] for label in expected} == {
        label: tuple(atoms.indices) for label, atoms in expected.items()
    }
    assert {"χ4 ARG2", "χ3 MET1", "χ2 ILE3"} <= set(found)


def test_atoms_that_share_a_name_are_told_apart():
    labels = [c.label for c in analyse(ethanol(names=list("CCOHHHHHH"))).dictionary]
    assert len(set(labels)) == 12
    assert "C[0]-C[1]-O-H[8] (hydroxyl)" in labels


def labels_of(universe, **options):
    return [c.label for c in analyse(universe, dimension=1, n_replicates=1, **options).dictionary]


def shaken(atoms):
    copy = mda.Merge(atoms)
    noise = np.random.default_rng(0).normal(scale=0.02, size=(60, len(atoms), 3))
    return copy.load_new((atoms.positions + noise).astype(np.float32), order="fac")


def test_a_nucleotides_torsions_have_their_names_and_the_scan_offers_them_all():
    source = mda.Universe(datafiles.RNA_PSF, datafiles.RNA_PDB)
    scan = TSLassoScan(shaken(source.residues[1:4].atoms), dimension=1, n_replicates=1, hydrogens=False).run().results
    name = scan.names[1]
    assert {f"{symbol} {name}" for symbol in "αβγδεζχ"} <= {c.label for c in scan.analyses[name].dictionary}


def test_the_riboses_of_a_helical_rna_are_north():
    source = mda.Universe(datafiles.RNA_PSF, datafiles.RNA_PDB)
    universe = shaken(source.residues[2].atoms)
    results = analyse(universe, dictionary="puckering", dimension=3)
    (k,) = [k for k, c in enumerate(results.selected) if c.group == "furanose"]
    center = np.median(results.timeseries[:, k])
    assert kind_of(results.selected[k]).state_names(
        results.selected[k], np.array([center]), [np.empty(0)], results._solute
    ) == ["north"]


def test_a_glycosidic_link_has_phi_psi_and_omega():
    universe = turned_molecule("OC1OC(COC2OC(CO)C(O)C(O)C2O)C(O)C(O)C1O", {}, 60)
    named = [c.name for c in analyse(universe, dimension=1, hydrogens=False).dictionary if c.name]
    assert sorted(named) == ["φ", "ψ", "ω", "ω"]


@pytest.mark.parametrize(
    ("smiles", "group"),
    [("CCC(=O)O", "carboxyl"), ("CC(=O)NC", "amide"), ("CCc1ccccc1", "phenyl"), ("CCO", "hydroxyl")],
)
def test_a_torsion_is_named_for_its_group(smiles, group):
    assert any(label.endswith(f"({group})") for label in labels_of(turned_molecule(smiles, {}, 60)))


def test_labels_are_unique_where_residues_repeat():
    universe = shaken(mda.Universe(datafiles.PSF, datafiles.DCD).select_atoms("resid 36:39"))
    universe.residues.resids, universe.residues.resnames = 5, "ALA"
    labels = labels_of(universe)
    assert len(set(labels)) == len(labels)


def test_a_pucker_does_not_depend_on_the_order_of_the_atoms():
    source, order = cyclopentane(), np.random.default_rng(0).permutation(15)
    x = source.trajectory.timeseries(order="fac")
    ours, theirs = (
        analyse(build(x[:, own], names=source.atoms.names[own]), dictionary="puckering")
        for own in (np.arange(15), order)
    )
    assert_angles_close(ours.timeseries, theirs.timeseries)


def test_the_scan_offers_phi_and_psi_across_a_cyclic_peptides_closure():
    molecule = embedded("N1CC(=O)NCC(=O)NCC(=O)NCC(=O)NCC1=O")
    x = molecule.GetConformer().GetPositions()[:20] + np.random.default_rng(0).normal(scale=0.02, size=(60, 20, 3))
    universe = build(x, names=["N", "CA", "C", "O"] * 5, residues=[("GLY", 4)] * 5)
    scan = TSLassoScan(universe, dimension=1, n_replicates=1).run().results
    assert {"φ GLY1", "ψ GLY1"} <= {c.label for c in scan.analyses["GLY1"].dictionary}
    assert {"ψ GLY5", "ω GLY5-GLY1"} <= {c.label for c in scan.analyses["GLY5"].dictionary}


def test_a_trans_amide_reads_as_trans():
    turn = in_wells(two_states(0.1, 5, 600), (180, 0))
    (motion,) = analyse(turned_molecule("CC(=O)NC", {(0, 1, 3, 4): turn})).motions
    assert max(motion.states, key=lambda state: state.share).name == "trans"
