"""Large molecules: one atom per residue, the limits, and the scan."""

import MDAnalysis as mda
import numpy as np
import pytest
from matplotlib.figure import Figure
from MDAnalysis.analysis.dihedrals import Dihedral

from mda_tslasso import InputError, TSLassoAnalysis, TSLassoScan, TSLassoWarning, load
from mda_tslasso.pipeline import limits

from .helpers import N_FRAMES, QUICK, analyse, assert_angles_close, assert_identical, dipeptide, ethanol

datafiles = pytest.importorskip("MDAnalysisTests.datafiles")


@pytest.fixture
def adk():
    return mda.Universe(datafiles.PSF, datafiles.DCD)


def count_reads(universe):
    reads = []
    universe.trajectory.add_transformations(lambda ts: reads.append(ts.frame) or ts)
    reads.clear()
    return reads


@pytest.mark.parametrize("select", [None, "name CA"])
def test_adk_gives_a_distance_that_tracks_the_opening_with_a_caution(adk, select):
    with pytest.warns(TSLassoWarning, match="along one path"):
        results = TSLassoAnalysis(adk, select).run().results
    lid, nmp = adk.select_atoms("resid 122:159"), adk.select_atoms("resid 30:59")
    opening = [np.linalg.norm(lid.center_of_mass() - nmp.center_of_mass()) for _ in adk.trajectory]
    assert [c.kind for c in results.selected] == ["distance"]
    assert np.corrcoef(opening, results.timeseries[:, 0])[0, 1] > 0.95
    assert results.description == "the distances between 214 CA atoms, gathered into 80 centres"
    assert not any(motion.sampled for motion in results.motions[:5])
    assert "ARG=distance_" in results.to_plumed(metadynamics=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dictionary": "torsions"}, "limit of 500"),
        ({"select": "resid 1:3", "dictionary": "all_torsions"}, "limit of 10,000"),
    ],
)
def test_limits_are_enforced_before_any_frame_is_read(adk, options, message):
    reads = count_reads(adk)
    with pytest.raises(InputError, match=message):
        TSLassoAnalysis(adk, **options)
    assert reads == []


def test_the_memory_limit_is_enforced_before_the_walk_and_says_what_to_change(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 30_000)
    universe = ethanol()
    reads = count_reads(universe)
    with pytest.raises(InputError, match="step=3"):
        analyse(universe)
    assert len(reads) < 20


def test_a_scan_reads_once_and_equals_separate_analyses():
    universe, selections = dipeptide(), ["resid 1:2", "resid 2:3"]
    reads = count_reads(universe)
    results = TSLassoScan(universe, selections, dimension=2, **QUICK).run().results
    assert len(reads) < N_FRAMES + 20
    for selection in selections:
        assert_identical(results.analyses[selection], analyse(dipeptide(), selection, dimension=2))


def test_a_residue_scan_offers_phi_and_psi_and_gives_a_table(adk):
    results = TSLassoScan(adk.select_atoms("resid 10:12"), hydrogens=False, **QUICK).run().results
    assert results.names == ["GLY10", "ALA11", "GLY12"]
    assert {"φ GLY10", "ψ GLY10"} <= {c.label for c in results.analyses["GLY10"].dictionary}
    assert results.to_dataframe().loc["ALA11", "coordinates"] == [c.label for c in results.analyses["ALA11"].selected]
    assert "Caution (all): There are only 98 frames" in results.summary()
    assert "<td" in results._repr_html_()


def test_a_selection_with_no_shape_is_skipped_with_its_reason():
    universe = dipeptide()
    with pytest.warns(TSLassoWarning, match="skipped"):
        results = TSLassoScan(universe, {"methyl": "name CB", "all": universe.atoms}, **QUICK).run().results
    assert "atom" in results.skipped["methyl"]
    assert list(results.analyses) == ["all"]
    with pytest.raises(InputError, match="No selection can be analysed"):
        TSLassoScan(universe, ["name CB"]).run()


@pytest.mark.parametrize("selections", [[], "resid 1", ["name XX"], [ethanol().atoms]], ids=range(4))
def test_bad_selections_fail_at_construction(selections):
    with pytest.raises(InputError):
        TSLassoScan(dipeptide(), selections)


def test_every_torsion_of_a_protein_is_measured_exactly_alike_on_every_backend(adk):
    analysis = TSLassoAnalysis(adk, "resid 1:40", **QUICK)
    serial = analysis.run().results
    parallel = analysis.run(backend="multiprocessing", n_workers=2, n_parts=3).results
    assert_identical(parallel, serial)
    np.testing.assert_array_equal(parallel._measurements.table, serial._measurements.table)
    (chi,) = [c for c in serial._measurements.coordinates if c.label == "χ1 MET34"]
    expected = Dihedral([adk.residues[33].chi1_selection()]).run().results.angles[:, 0]
    assert_angles_close(serial._measurements.of(chi), expected)


def test_a_proteins_motions_are_drawn_at_their_residues(adk):
    results = analyse(adk, "resid 30:60", dictionary="distances")
    dots = np.vstack([dots.get_offsets() for dots in results.plot_sequence(Figure().subplots()).collections])
    for motion in [motion for motion in results.motions if motion.coordinate.bond]:
        assert [adk.atoms[motion.coordinate.atoms[1]].resid - 30, motion.timescale] in dots.tolist()
    circle = results.plot_bonds(Figure().subplots()).lines[-1].get_xydata()[0]
    assert circle.tolist() == (adk.atoms[list(results.selected[-1].atoms)].resids - 30).tolist()


def test_a_scan_is_saved_plotted_and_reported(adk, tmp_path):
    scan = TSLassoScan(adk.select_atoms("resid 33:35"), hydrogens=False, **QUICK).run().results
    scan.save(tmp_path / "scan.npz")
    assert load(tmp_path / "scan.npz").summary() == scan.summary()
    n_dots = sum(len(dots.get_offsets()) for dots in scan.plot(Figure().subplots()).collections)
    assert n_dots == sum(len(found.motions) for found in scan.analyses.values()) > 0
    assert "ω MET34-LEU35" in {c.label for c in scan.analyses["MET34"].dictionary}
    assert scan.to_html().count("<details>") == 3
