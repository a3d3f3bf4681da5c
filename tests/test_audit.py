"""All that a summary prints, measured again from its definitions by the audit in ``benchmarks``."""

from dataclasses import replace

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysis.analysis import align, rms
from MDAnalysis.analysis.dssp import DSSP

from benchmarks import claims
from benchmarks.audit import audit, in_memory
from mda_tslasso import datasets
from mda_tslasso.results.results import record_of

from .helpers import PENTANE, analyse, build, jumping, proton_transfer
from .proteins import LOOP, N, hinged, swung, universe_of, with_ligand


def adk():
    datafiles = pytest.importorskip("MDAnalysisTests.datafiles")
    return mda.Universe(datafiles.PSF, datafiles.DCD)


def flipping_loop():
    return universe_of(swung(LOOP, 75.0 * (np.arange(N) >= 400)))


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(
    ("make", "start", "stop"),
    [(datasets.enkephalin, 0, 1200), (datasets.alanine_dipeptide, 200, 1500), (datasets.ethanol, 0, 500), (adk, 5, 90)],
)
def test_a_window_of_a_real_run_has_no_false_statement(make, start, stop, backwards):
    verdict = audit(in_memory(make(), backwards=backwards), start, stop)
    assert verdict.faults == []
    assert verdict.tally["series"] > verdict.tally["series of another kind"]


@pytest.mark.parametrize(
    "make",
    [
        flipping_loop,
        lambda: universe_of(hinged()),
        lambda: with_ligand(0.0),
        lambda: with_ligand(30.0 * (np.arange(N) >= 420)),
        lambda: build(jumping(), **PENTANE),
        lambda: proton_transfer()[0],
    ],
    ids=["loop", "hinge", "ligand that stays", "ligand that leaves", "torsions", "proton"],
)
def test_a_planted_run_has_no_false_statement(make):
    universe = make()
    assert audit(universe, 0, len(universe.trajectory)).faults == []


def test_the_audit_sees_a_wrong_verb_and_a_wrong_bound():
    results = analyse(adk())
    opening = next(finding for finding in results.findings if " opens " in finding.text)
    arguments = opening.values, results.frames
    assert list(claims.faults_of_verbs(opening, *arguments)) == []
    assert list(claims.faults_of_verbs(replace(opening, text=opening.text.replace("opens", "closes")), *arguments))
    assert list(claims.faults_of_verbs(replace(opening, text=opening.text.replace("opens", "extends")), *arguments))
    assert list(claims.faults_of_numbers(replace(opening, text="It stays within 2 Å."), *arguments))


def test_a_change_has_the_mirrored_frame_backwards():
    universe = flipping_loop()
    assert analyse(universe).findings[0].frame == 400
    assert analyse(in_memory(universe, backwards=True)).findings[0].frame == N - 400


def test_the_rmsf_and_the_secondary_structure_are_those_of_mdanalysis():
    universe = in_memory(adk(), backwards=False)
    results, alphas = analyse(universe), universe.select_atoms("name CA")
    record = record_of(results)
    theirs = DSSP(universe).run(frames=record.secondary_frames).results.dssp_ndarray.argmax(axis=2)
    assert np.mean(record.secondary[:, record.solute.places(alphas.indices)] == theirs) > 0.999

    align.AlignTraj(universe, adk(), select="name CA", in_memory=True).run()
    assert list(results.rmsf)[:2] == ["MET1", "ARG2"]
    np.testing.assert_allclose(list(results.rmsf.values()), rms.RMSF(alphas).run().results.rmsf, atol=0.01)
