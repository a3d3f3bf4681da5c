"""The parts of chains and complexes, and the coordinates that are built on them."""

import numpy as np
import pytest

from mda_tslasso import InputError, TSLassoAnalysis, datasets, load
from mda_tslasso.pipeline import limits

from .helpers import QUICK, analyse
from .proteins import LID, LOOP, N, hinge_results, hinged, is_about, resids, swung, trace, universe_of, with_ligand


def test_a_domain_is_found_and_names_the_coordinate():
    results = hinge_results()
    core, domain = results.parts
    assert (core.kind, domain.kind) == ("core", "domain")
    assert is_about(domain, LID)
    assert resids(core) | resids(domain) == set(trace().resids)
    assert domain.amplitude > 2 > core.amplitude
    assert domain.label in results.selected[0].label
    assert set(universe_of(hinged()).select_atoms(domain.selection).indices) == set(domain.atoms)


def test_a_loop_that_moves_for_a_twentieth_of_the_run_is_a_part():
    results = analyse(universe_of(swung(LOOP, 75.0 * (np.arange(N) >= 0.95 * N))))
    assert [part.kind for part in results.parts] == ["core", "loop"]
    assert is_about(results.parts[1], LOOP)


def test_a_protein_that_only_shakes_is_all_core():
    assert [(part.kind, len(part.atoms)) for part in analyse(universe_of(swung())).parts] == [("core", 214)]


def test_a_peptide_is_one_chain_and_a_small_molecule_has_no_parts(clean):
    assert [part.kind for part in analyse(datasets.enkephalin()).parts] == ["chain"]
    assert clean.parts == []


def test_distances_still_gives_pairs_of_atoms():
    results = analyse(universe_of(hinged()), dictionary="distances")
    assert {(c.kind, len(c.atoms)) for c in results.dictionary} == {("distance", 2)}
    assert abs(results.explained - hinge_results().explained) < 0.05


def test_a_user_can_name_a_part():
    results = analyse(universe_of(hinged()), parts={"lid": "resid 122:159"})
    assert resids(results.parts[1]) == set(range(122, 160))
    assert results.findings[0].text.startswith("The lid switches between open")
    assert "lid" in results.selected[0].label


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"lid": "resid 999"}, "is empty"),
        ({"a": "resid 1:50", "b": "resid 40:60"}, "shares residues"),
        (["resid 1:5"], "must be a dict"),
    ],
)
def test_parts_that_cannot_be_used_are_refused(parts, message):
    with pytest.raises(InputError, match=message):
        analyse(universe_of(hinged()), parts=parts)


def test_the_way_out_of_a_pocket_is_measured_across_the_box_and_after_loading(tmp_path):
    away = np.clip(np.arange(N) - 400.0, 0, 30)
    universe = with_ligand(away)
    results = analyse(universe)
    assert [part.kind for part in results.parts] == ["core", "ligand"]
    assert abs(np.corrcoef(results.timeseries[:, 0], away)[0, 1]) > 0.98
    results.save(tmp_path / "run.npz")
    loaded = load(tmp_path / "run.npz")
    np.testing.assert_allclose(loaded.transform(universe), results.timeseries, atol=1e-3)
    assert loaded.summary(verbose=True) == results.summary(verbose=True)


def test_an_embedding_is_explained_by_a_part():
    analysis = TSLassoAnalysis(universe_of(hinged()), **QUICK).run()
    found = analysis.explain(analysis.results.findings[0].values)
    assert found.selected[0].group == "collective"
    assert found.explained[0] > 0.9


@pytest.mark.parametrize("backend", ["multiprocessing", "dask"])
def test_a_run_too_long_to_keep_is_measured_while_reading_alike_on_every_backend(monkeypatch, backend):
    pytest.importorskip(backend)
    monkeypatch.setattr(limits, "MAX_KEPT_BYTES", 10**6)
    analysis = TSLassoAnalysis(universe_of(hinged()), **QUICK)
    serial, parallel = analysis.run().results, analysis.run(backend=backend, n_workers=2).results
    assert "frames spread over the run" in " ".join(serial.notes)
    assert serial.summary() == parallel.summary()
    assert len(serial.findings[0].values) == N
    assert serial.findings[0].timescale == hinge_results().findings[0].timescale
