import MDAnalysis as mda
import pytest

from ..helpers import analyse, ethanol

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
    assert "C[0]-C[1]-O-H[8]" in labels
