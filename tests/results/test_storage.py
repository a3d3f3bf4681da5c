import io
import json
import pickle
from dataclasses import asdict, is_dataclass

import MDAnalysis as mda
import numpy as np
import pytest

from mda_tslasso import InputError, compare, load
from mda_tslasso.records import storage

from ..helpers import DATA, assert_angles_close, ethanol
from ..proteins import hinge_results


def plain(results):
    def unpacked(value):
        if isinstance(value, list):
            return list(map(unpacked, value))
        return asdict(value) if is_dataclass(value) else value

    return {name: unpacked(value) for name, value in results.items()}


@pytest.mark.parametrize("name", ["clean", "mixed", "nothing", "pucker", "odd_names"])
def test_every_field_survives_saving_and_pickling(request, tmp_path, name):
    results = request.getfixturevalue(name)
    results.save(tmp_path / "run")
    for copy in (load(tmp_path / "run"), pickle.loads(pickle.dumps(results))):
        np.testing.assert_equal(plain(copy), plain(results))
        assert copy.summary() == results.summary()


def test_a_version_1_file_still_does_everything():
    results = load(DATA / "version1.npz")
    assert [c.label for c in results.selected] == ["H3-C1-C2-O1 (methyl rotor)", "C1-C2-O1-H6"]
    assert_angles_close(results.transform(ethanol(), frames=results.frames), results.timeseries)
    assert "TORSION ATOMS=1,2,3,9" in results.to_plumed(metadynamics=True)
    assert "dihedral" in results.to_colvars()
    assert "no motions" in results.summary()
    assert results.to_csv().startswith("frame,time (ps),")
    assert results.to_html().count("<img") >= 8
    assert results.free_energy().values.min() == 0


def test_a_version_1_file_saved_again_is_the_same(tmp_path):
    load(DATA / "version1.npz").save(tmp_path / "again.npz")
    np.testing.assert_equal(plain(load(tmp_path / "again.npz")), plain(load(DATA / "version1.npz")))


def test_a_version_2_file_still_does_everything(tmp_path):
    results = load(DATA / "version2.npz")
    assert [motion.coordinate.label for motion in results.motions] == ["C1-C2-O1-H6 (hydroxyl)"]
    assert_angles_close(results.transform(ethanol(), frames=results.frames), results.timeseries)
    assert "The conformers" in results.to_html()
    results.write_conformers(tmp_path / "conformers.pdb")
    assert (tmp_path / "conformers.pdb").read_text().count("ENDMDL") == len(results.conformers) == 2


def test_damage_anywhere_is_an_error_or_changes_nothing(tmp_path):
    whole, path = (DATA / "version1.npz").read_bytes(), tmp_path / "bad.npz"
    expected, n_refused = plain(load(DATA / "version1.npz")), 0
    for place in range(0, len(whole), 199):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        try:
            np.testing.assert_equal(plain(load(path)), expected)
        except InputError:
            n_refused += 1
    assert n_refused > 50


@pytest.mark.parametrize("length", [0, 10, 5000])
def test_a_truncated_file_is_refused(tmp_path, length):
    (tmp_path / "cut.npz").write_bytes((DATA / "version1.npz").read_bytes()[:length])
    with pytest.raises(InputError, match="damaged"):
        load(tmp_path / "cut.npz")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": np.array(6)}, "newer release"),
        ({"timeseries": np.zeros((3, 2))}, "do not fit"),
        ({"times": np.array([io.StringIO()], dtype=object)}, "damaged"),
        ({"header": np.frombuffer(b"[]", np.uint8)}, "damaged"),
    ],
)
def test_newer_inconsistent_and_pickled_contents_are_refused(tmp_path, change, message):
    with np.load(DATA / "version1.npz") as arrays:
        np.savez(tmp_path / "changed.npz", **{**arrays, **change})
    with pytest.raises(InputError, match=message):
        load(tmp_path / "changed.npz")


def test_a_failed_save_leaves_the_old_file_and_no_litter(clean, tmp_path, monkeypatch):
    def disk_fills(file, *_, **__):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    path = tmp_path / "run.npz"
    path.write_text("old")
    monkeypatch.setattr(np.lib.format, "write_array", disk_fills)
    with pytest.raises(InputError, match="No space"):
        clean.save(path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("run.npz", "old")]


def test_missing_places_are_named(clean, tmp_path):
    with pytest.raises(InputError, match="folder does not exist"):
        clean.save(tmp_path / "no" / "run.npz")
    with pytest.raises(InputError, match="no file"):
        load(tmp_path / "run.npz")


def test_a_version_3_file_of_a_complex_still_does_everything(tmp_path):
    results = load(DATA / "version3.npz")
    assert [part.kind for part in results.parts] == ["core", "ligand"]
    assert (results.findings[0].kind, results.findings[0].frame) == ("event", 160)
    assert "leaves" in results.to_html()
    assert "UPPER_WALLS" in results.to_plumed(tmp_path / "plumed.dat", metadynamics=True)
    assert compare(results, results).findings[0].kind == "steady"


def test_a_version_4_file_of_a_complex_has_its_interactions_and_shares(tmp_path):
    results = load(DATA / "version4.npz")
    assert [(own.label, round(own.share, 2)) for own in results.interactions] == [("salt bridge LIG300–LYS157", 0.54)]
    assert results.findings[0].share > 0.5
    assert "What holds it" in results.to_html()
    with np.load(DATA / "version4.npz") as arrays:
        saved = json.loads(arrays["header"].tobytes())["findings"]
    assert [finding.text for finding in results.findings] == [entry["text"] for entry in saved]
    assert " ".join(results.summary().split()).startswith(saved[0]["text"])
    assert (results.overview, results.findings[0].label) == ([], results.findings[0].coordinate.label)
    assert "DISTANCE" in results.to_plumed(tmp_path / "plumed.dat", metadynamics=True)


def test_a_version_5_file_has_its_questions_and_its_table_of_runs():
    results = load(DATA / "version5.npz")
    assert "a salt bridge to LYS157" in results.watched["bridge"].text
    assert results.to_dataframe("runs")["contact of ligand LIG with LYS157"].item() == pytest.approx(0.46)
    assert "METAD" in results.to_plumed(coordinates="bridge", metadynamics=True)


def test_a_version_2_file_of_a_protein_still_does_everything(tmp_path):
    datafiles = pytest.importorskip("MDAnalysisTests.datafiles")
    results = load(DATA / "version2_protein.npz")
    assert {c.kind for c in results.selected} == {"distance"}
    np.testing.assert_allclose(results.transform(mda.Universe(datafiles.PSF, datafiles.DCD)), results.timeseries)
    assert results.motions[0].coordinate.label.removeprefix("distance ") in results.to_html()
    assert "DISTANCE" in results.to_plumed(metadynamics=True)
    assert not any(difference.significant for difference in compare(results, results).differences)
    results.save(tmp_path / "again.npz")
    assert load(tmp_path / "again.npz").summary() == results.summary()


def test_a_long_run_is_saved_with_every_series_and_a_sample_of_its_positions(tmp_path, monkeypatch):
    results = hinge_results()
    results.save(tmp_path / "all.npz")
    monkeypatch.setattr(storage, "_MIN_FRAMES_SAVED", 100)
    monkeypatch.setattr(storage, "_POSITION_BYTES", 0)
    results.save(tmp_path / "few.npz")
    loaded = load(tmp_path / "few.npz")
    assert np.load(tmp_path / "few.npz")["measured_positions"].shape == (100, 214, 3)
    assert (loaded.summary(verbose=True), loaded.to_csv()) == (results.summary(verbose=True), results.to_csv())
    assert loaded.to_plumed(metadynamics=True) == results.to_plumed(metadynamics=True)
    assert compare(loaded, results).findings[0].text == "No difference beyond the noise."


def test_a_large_table_of_torsions_is_saved_to_three_thousandths_of_a_degree(clean, tmp_path, monkeypatch):
    monkeypatch.setattr(storage, "_EXACT_TABLE_BYTES", 0)
    clean.save(tmp_path / "packed.npz")
    assert np.load(tmp_path / "packed.npz")["measured_table"].dtype == np.uint16
    np.testing.assert_allclose(load(tmp_path / "packed.npz")._measurements.table, clean._measurements.table, atol=0.003)
