"""Other people's simulations, with the answers that come with them."""

import json
import runpy

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysis.lib.distances import calc_dihedrals

from benchmarks.common import unmet, untold
from benchmarks.slow import slowest_component
from mda_tslasso import TSLassoAnalysis

from .helpers import assert_angles_close, bonds_of

CASES = [
    "ethanol", "malonaldehyde", "toluene", "aspirin", "aspirin-heavy", "benzene", "ala2-heavy", "ala2-all",
    "ala2-split", "ala2-small-box", "asp7",
]  # fmt: skip
HARDER = [
    "ibuprofen", "acetylcholine", "decane", "cyclohexane", "tolane", "glu7", "man5", "bpti", "glutathione", "helix",
    "acetylacetone", "sn2", "dna", "receptor",
]  # fmt: skip


@pytest.fixture(scope="module")
def cases(public):
    return {case["name"]: case for case in json.loads((public / "cases.json").read_text())}


def load(public, case):
    return mda.Universe(*(str(public / name) for name in case["files"]))


@pytest.mark.parametrize("name", CASES)
def test_defaults_give_the_listed_bonds(public, cases, name):
    results = TSLassoAnalysis(load(public, cases[name]), **cases[name]["options"]).run().results
    assert [list(bond) for bond in bonds_of(results)] == cases[name]["bonds"]


@pytest.mark.parametrize(
    ("name", "dimension", "bandwidth", "size"),
    [("ethanol", 2, 3.5, 12), ("malonaldehyde", 2, 3.5, 12), ("toluene", 1, 1.9, 30)],
)
def test_the_papers_settings_and_rule_pick_the_right_bonds(public, cases, name, dimension, bandwidth, size):
    options = {"dimension": dimension, "bandwidth": bandwidth, "distinct_bonds": False}
    results = TSLassoAnalysis(load(public, cases[name]), **options).run().results
    picks = [sorted(list(results.dictionary[j].bond) for j in support) for support in results.supports]
    assert len(results.dictionary) == size
    assert picks.count(cases[name]["bonds"]) >= 22


def test_phi_tells_the_unconnected_basins_apart_with_hydrogens(public, cases):
    results = TSLassoAnalysis(load(public, cases["ala2-split"])).run().results
    assert "φ ALA2" in [c.label for c in results.basin_separators]
    assert "disconnected" in results.summary()


def test_a_solvated_molecule_needs_no_selection_and_is_measured_across_the_box(public):
    universe = mda.Universe(*(str(public / "solvated" / f"SM25_Coulomb0000.{kind}") for kind in ("tpr", "xtc")))
    solute = set(universe.select_atoms("resname UNK").indices)
    assert {atom for c in TSLassoAnalysis(universe).run().results.dictionary for atom in c.atoms} == solute
    results = TSLassoAnalysis(universe, dimension=2).run().results
    atoms = np.array([c.atoms for c in results.selected]).T
    expected = [calc_dihedrals(*ts.positions[atoms], box=ts.dimensions) for ts in universe.trajectory]
    assert_angles_close(results.timeseries, np.degrees(expected))


@pytest.fixture(scope="module")
def harder(public):
    return {case["name"]: case for case in json.loads((public / "real.json").read_text())}


@pytest.mark.parametrize("name", HARDER)
def test_defaults_give_a_useful_answer_on_the_harder_cases(public, harder, name):
    results = TSLassoAnalysis(load(public, harder[name]), **harder[name].get("options", {})).run().results
    assert unmet(harder[name], results) == []


@pytest.mark.parametrize("listing", ["findings.json", "stories.json", "series.json"])
def test_the_listed_parts_and_findings_are_told(public, listing):
    datafiles = pytest.importorskip("MDAnalysisTests.datafiles")
    missing = {}
    for case in json.loads((public / listing).read_text()):
        is_adk = isinstance(case["files"], str)
        universe = mda.Universe(datafiles.PSF, datafiles.DCD) if is_adk else load(public, case)
        results = TSLassoAnalysis(universe, **case.get("options", {})).run(**case.get("run", {})).results
        missing[case["name"]] = untold(case, results, universe)
    assert missing == {name: [] for name in missing}


@pytest.mark.parametrize("name", ["quiet", "hinge", "breathing", "wandering", "settling", "loop", "leaving"])
def test_a_planted_motion_is_told(public, name):
    pytest.importorskip("MDAnalysisTests")
    universe, truth = runpy.run_path(str(public / "planted.py"))["planted"](name)
    assert untold(truth, TSLassoAnalysis(universe).run().results, universe) == []


def test_pooled_lipids_have_three_states_in_a_chain_and_none_in_the_double_bond(public):
    results = TSLassoAnalysis(load(public, {"files": ["dopc/dopc.mol2", "dopc/dopc.nc"]})).run().results
    motions = {motion.coordinate.label: motion for motion in results.motions}
    shares = {state.name: state.share for state in motions["C23-C24-C25-C26"].states}
    assert (results.n_copies, set(shares)) == (80, {"trans", "gauche+", "gauche−"})
    assert shares["trans"] == pytest.approx(0.71, abs=0.03)
    assert not any("-C29-C210-" in label for label in motions)


def test_the_slowest_tica_component_of_a_peptide_is_explained_by_its_slow_torsion(public, harder):
    universe = load(public, harder["glu7"])
    analysis = TSLassoAnalysis(universe).run()
    found = analysis.explain(slowest_component(universe, analysis.results))
    assert [c.label for c in found.selected] == ["ψ GLU3"]
    assert found.explained[0] > 0.7


def analysed(public, *files):
    return TSLassoAnalysis(load(public, {"files": files})).run().results


def test_beads_are_beads_and_their_soft_bonds_do_not_break(public):
    peptide = analysed(public, "gsh_cg/mapped.gro", "gsh_cg/mapped.xtc")
    assert {c.kind for c in peptide.selected} == {"torsion"}
    assert "broken" not in analysed(public, "sugar_cg/sugar_out.itp", "sugar_cg/sugar_out.xtc").summary(verbose=True)


def test_a_glycan_is_told_by_its_linkages_however_few_coordinates_are_asked_for(public, harder):
    results = TSLassoAnalysis(load(public, harder["man5"]), dimension=1).run().results
    assert results.findings[0].coordinate.name == "ω"


def test_a_mirrored_glycan_has_the_same_rotamers_and_a_skew_boat_is_no_boat(public, harder):
    universe = load(public, harder["man5"])
    universe.transfer_to_memory()

    def names():
        motions = TSLassoAnalysis(universe).run().results.motions
        return {m.coordinate.label: {s.name: round(s.share, 1) for s in m.states} for m in motions}

    original = names()
    universe.trajectory.coordinate_array[..., 0] *= -1
    mirrored = names()
    rotamers = [label for label, states in original.items() if "gg" in states]
    assert rotamers
    assert all(mirrored[label] == original[label] for label in rotamers)
    assert all("boat" not in states for states in original.values())


def test_written_structures_keep_the_strands_apart_and_separate_runs_are_counted(public, harder, tmp_path):
    analysed(public, *harder["dna"]["files"]).write_conformers(tmp_path / "dna.pdb")
    assert set(mda.Universe(tmp_path / "dna.pdb").atoms.chainIDs) == {"A", "B"}
    assert "in 3 runs" in analysed(public, *harder["receptor"]["files"]).summary()
