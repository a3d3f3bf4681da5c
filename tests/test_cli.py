import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from mda_tslasso import load
from mda_tslasso.cli import arguments, main
from mda_tslasso.coordinates.families import FAMILIES
from mda_tslasso.coordinates.features import FEATURES
from mda_tslasso.export.colvars import UNITS

from .helpers import BONDS, ROTORS, bonds_of, ethanol, ethanol_positions

FILES = ["e.gro", "e.dcd", "--n-replicates", "3"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ethanol().atoms.write("e.gro")
    ethanol().atoms.write("e.dcd", frames="all")
    ethanol().atoms[:5].write("other.gro")
    for name in ("junk.xtc", "junk.dcd", "junk.pdb", "junk.foo"):
        (tmp_path / name).write_text("not what it seems\n")
    (tmp_path / "wide.gro").write_text((tmp_path / "e.gro").read_text(), encoding="utf-16")
    (tmp_path / "empty.xtc").touch()
    (tmp_path / "many.gro").write_text((tmp_path / "e.gro").read_text() * 60)
    ethanol().atoms.write("e.pdb")
    atoms = [line for line in (tmp_path / "e.pdb").read_text().splitlines() if line.startswith("ATOM")]
    (tmp_path / "ends.pdb").write_text("\n".join([*atoms, "END"] * 60))
    return tmp_path


def status(words):
    try:
        return main(words)
    except SystemExit as stop:
        return stop.code


def command(*words, **environment):
    return subprocess.run(
        [sys.executable, "-m", "mda_tslasso", *words],
        capture_output=True,
        text=True,
        env={**os.environ, **environment},
    )


def test_one_command_prints_the_summary_and_writes_every_file(folder, capsys):
    flags = ["--save", "r.npz", "--report", "r.html", "--csv", "r.csv", "--plumed", "p.dat", "--colvars", "c.in"]
    assert main([*FILES, *flags, "--metadynamics", "--temperature", "500"]) == 0
    results = load("r.npz")
    assert bonds_of(results) == ROTORS
    assert capsys.readouterr() == (results.summary() + "\n", "")
    assert (folder / "p.dat").read_text() == results.to_plumed(metadynamics=True, temperature=500)
    assert (folder / "c.in").read_text() == results.to_colvars(metadynamics=True, temperature=500)
    assert (folder / "r.csv").read_text() == results.to_csv()
    assert "<img" in (folder / "r.html").read_text(encoding="utf-8")


def test_flags_reach_the_analysis_and_json_is_all_that_is_printed(capsys):
    flags = (
        "--json --start 100 --step 2 --dimension 1 --seed 4 --max-frames all --dictionary angles --dictionary torsions"
    )
    assert main(["e.gro", *flags.split(), "e.dcd", "--workers", "2"]) == 0
    content = json.loads(capsys.readouterr().out)
    assert (content["n_frames"], content["dimension"]) == (250, 1)
    assert (content["settings"]["random_state"], content["settings"]["max_frames"]) == (4, None)


def test_progress_is_shown_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert main(FILES) == 0
    assert "Subsamples" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "TOPOLOGY or --example"),
        (["missing.pdb"], "no file missing.pdb"),
        (["e.gro"], "Give a trajectory after the topology"),
        (["e.dcd", "e.gro"], "the topology must come first"),
        (["e.gro", "empty.xtc"], "is empty"),
        (["many.gro"], "only the first frame"),
        (["ends.pdb"], "parted by END"),
        ([*FILES, "--bias", "e.gro"], "--temperature"),
        ([*FILES, "--weights", "e.gro"], "Line 3 of e.gro"),
        ([*FILES, "--box", "0"], "box must be"),
        ([*FILES, "--scan", "--csv", "x"], "only --save and --report"),
        (["junk.foo"], "cannot load"),
        (["wide.gro", "e.dcd"], "byte-order mark"),
        (["junk.pdb", "e.dcd"], "cannot load"),
        (["other.gro", "e.dcd"], "cannot load"),
        ([*FILES, "--select", "nmae C"], "--select 'nmae C'"),
        ([*FILES, "--watch", "x=name ZZ"], "Cannot watch 'x'"),
        ([*FILES, "--dimension", "two"], "not a whole number or auto"),
        ([*FILES, "--step", "0"], "step not zero"),
        ([*FILES, "--dimenson", "2"], "did you mean --dimension?"),
        ([*FILES, "--metadynamics"], "needs --plumed"),
        (["junk.foo", "--report", "no/r.html"], "folder does not exist"),
        ([*FILES, "--save", "."], "is a folder"),
        ([*FILES, "--csv", "./e.dcd"], "an input"),
        ([*FILES, "--csv", "x", "--save", "x"], "output of --save"),
    ],
)
def test_bad_input_gets_one_line_and_a_failing_status(capsys, words, message):
    assert status(words) in (1, 2)
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


def test_an_export_that_cannot_be_made_costs_nothing_else(folder, capsys):
    assert main([*FILES, "--dictionary", "angles", "--plumed", "p.dat", "--save", "r.npz"]) == 1
    out, err = capsys.readouterr()
    assert "No small set of coordinates" in out
    assert "p.dat was not written" in err
    assert load("r.npz").selected == []
    assert not (folder / "p.dat").exists()


@pytest.mark.parametrize("trajectory", ["junk.xtc", "junk.dcd"])
def test_a_reader_that_cannot_open_leaves_no_traceback(trajectory):
    done = command("e.gro", trajectory)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)


def test_the_example_runs_even_where_greek_cannot_be_shown():
    done = command("--example", "alanine-dipeptide", "--no-hydrogens", "--stop", "2000", PYTHONIOENCODING="ascii")
    assert (done.returncode, done.stderr) == (0, "")
    assert "\\u03c6 ALA2" in done.stdout


def saved(*words):
    assert main([*words, "--save", "r.npz"]) == 0
    return load("r.npz")


def test_the_choices_of_the_flags_are_those_of_the_code():
    assert (set(arguments.FAMILIES), set(arguments.FEATURES)) == (set(FAMILIES), set(FEATURES))
    assert {name: entry[1] for name, entry in UNITS.items()} == arguments.UNITS


@pytest.mark.parametrize("flag", ["--help", "--dimenson"])
def test_help_and_a_mistyped_flag_import_nothing_heavy(flag):
    imported = command(flag, PYTHONPROFILEIMPORTTIME="1").stderr
    assert "argparse" in imported
    assert [name for name in ("MDAnalysis", "scipy", "sklearn", "numpy") if name in imported] == []


def test_bonds_frames_and_a_box_can_be_given(folder):
    ethanol(10 * (ethanol_positions() % 12)).atoms.write("large.dcd", frames="all")
    (folder / "bonds.txt").write_text("".join(f"{a} {b}\n" for a, b in BONDS))
    results = saved("e.gro", "large.dcd", "--bonds", "bonds.txt", "--frames", "0-99,101-499", "--box", "120")
    assert bonds_of(results) == ROTORS
    assert results.frames.tolist() == [*range(100), *range(101, 500)]


@pytest.mark.parametrize(
    ("header", "flags", "size"),
    [("#! FIELDS time phi metad.bias", [], 1), ("# step phi E_metadynamics1", ["--bias-unit", "kcal/mol"], 4.184)],
    ids=["PLUMED", "Colvars"],
)
def test_a_bias_becomes_weights(folder, header, flags, size):
    bias = np.sin(np.arange(600))
    (folder / "bias").write_text("\n".join([header, *(f" {k} 0.5 {value}" for k, value in enumerate(bias))]))
    results = saved(*FILES, "--bias", "bias", "--temperature", "400", *flags)
    np.testing.assert_allclose(results.weights, np.exp(size * (bias - bias.max()) / 3.32579), rtol=1e-4)


def test_a_bias_that_was_printed_more_often_is_matched_by_time(folder):
    times = np.arange(0, 600, 0.25)
    (folder / "COLVAR").write_text("\n".join(["#! FIELDS time opes.bias", *(f"{t} {np.sin(t)}" for t in times)]))
    results = saved(*FILES, "--bias", "COLVAR", "--temperature", "300")
    assert np.corrcoef(np.log(results.weights), np.sin(np.arange(600)))[0, 1] > 0.9999


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_weights_are_read_as_people_save_them(folder, encoding, end):
    lines = ["# pondération", "frame,weight", *(f"{k},{1 + k % 2}" for k in range(600)), ""]
    (folder / "w.csv").write_bytes(end.join(lines).encode(encoding))
    assert saved(*FILES, "--weights", "w.csv").weights[:4].tolist() == [0.5, 1, 0.5, 1]


@pytest.mark.parametrize("name", ["run.extxyz", "run.trj"])
def test_the_format_is_told_from_the_content(folder, name):
    ethanol(elements=list("CCOHHHHHH")).atoms.write("run.xyz", frames="all")
    (folder / "run.xyz").rename(name)
    assert bonds_of(saved(name, "--n-replicates", "3")) == ROTORS


def test_saved_results_give_files_and_a_comparison_without_the_trajectory(folder, capsys):
    results = saved(*FILES)
    assert main(["r.npz", "--conformers", "c.pdb", "--pymol", "c.pml", "--plumed", "p.dat", "--coordinates", "1"]) == 0
    assert (folder / "p.dat").read_text() == results.to_plumed(coordinates=1)
    assert (folder / "c.pdb").read_text().count("ENDMDL") == 3
    capsys.readouterr()
    assert main(["--compare", "r.npz", "r.npz", "--report", "changes.html"]) == 0
    assert capsys.readouterr().out.startswith("No difference beyond the noise.\n\nNone of 1 moving coordinate changed")
    assert "<img" in (folder / "changes.html").read_text(encoding="utf-8")


def test_a_scan_is_printed_saved_and_reported(folder, capsys):
    scan = saved(*FILES, "--part", "all", "--part", "not name H6", "--report", "scan.html")
    assert [found.dimension for found in scan.analyses.values()] == [2, 1]
    assert capsys.readouterr().out == scan.summary() + "\n"
    assert "not name H6" in (folder / "scan.html").read_text(encoding="utf-8")


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
@pytest.mark.parametrize("wait", [0.4, 1.5])
def test_ctrl_c_leaves_one_line(wait):
    words = [sys.executable, "-m", "mda_tslasso", "--example", "alanine-dipeptide", "--n-replicates", "3000"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        time.sleep(wait)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[1].strip() == "mda-tslasso: interrupted"
    assert process.returncode in (130, -signal.SIGINT)  # a shell shows both as 130


@pytest.mark.parametrize(
    ("row", "message"),
    [("{},", "Line 2"), ("{};0,5", "Line 2"), ("{},n/a", "Line 2"), ("{}", "not clear which column")],
)
def test_frame_numbers_are_never_taken_for_missing_weights(folder, capsys, row, message):
    header = "frame" + ",weight" * (row != "{}")
    (folder / "w.csv").write_text("\n".join([header, *map(row.format, range(600))]))
    assert main([*FILES, "--weights", "w.csv"]) == 1
    assert message in capsys.readouterr().err


def test_a_lammps_dump_is_read_under_its_usual_name(folder):
    head = "ITEM: TIMESTEP\n{}\nITEM: NUMBER OF ATOMS\n9\nITEM: BOX BOUNDS pp pp pp\n" + "-9 9\n" * 3
    frames = [
        head.format(100 * number)
        + "ITEM: ATOMS id type x y z\n"
        + "".join(f"{k + 1} {'112333334'[k]} {x} {y} {z}\n" for k, (x, y, z) in enumerate(frame))
        for number, frame in enumerate(ethanol_positions())
    ]
    (folder / "run.lammpstrj").write_text("".join(frames))
    results = saved("run.lammpstrj", "--n-replicates", "3")
    assert (bonds_of(results), results.time_unit) == (ROTORS, "frames")


def test_a_cut_netcdf_and_a_legacy_code_page_are_named(folder, capsys):
    ethanol().atoms.write("e.ncdf", frames="all")
    (folder / "cut.nc").write_bytes((folder / "e.ncdf").read_bytes()[:-5000])
    (folder / "old.pdb").write_bytes("REMARK lengths in Å\n".encode("cp1252") + (folder / "e.pdb").read_bytes())
    for words, cause in ((["e.gro", "cut.nc"], "truncated"), (["old.pdb", "e.dcd"], "legacy code page")):
        assert main(words) == 1
        assert cause in capsys.readouterr().err


def test_three_atoms_are_described_by_their_bonds_and_angle(capsys):
    assert main([*FILES, "--no-hydrogens", "--json"]) == 0
    assert {c["kind"] for c in json.loads(capsys.readouterr().out)["best_attempt"]} <= {"distance", "angle"}


def test_a_column_is_found_in_any_case_and_a_growing_bias_gets_a_start(folder, capsys):
    times = np.arange(600.0)
    rows = np.column_stack([times, 30 * (1 - np.exp(-times / 60)), np.sin(times)])
    np.savetxt(folder / "COLVAR", rows, header="! FIELDS time metad.bias metad.rbias", comments="#")
    assert main([*FILES, "--bias", "COLVAR", "--temperature", "300", "--column", "METAD.RBIAS"]) == 0
    assert "--start" in capsys.readouterr().out


def test_help_leads_with_the_common_flags_and_a_longer_form_has_the_rest(capsys):
    assert status(["--help"]) == 0
    short = capsys.readouterr().out
    assert status(["--help-all"]) == 0
    assert "--watch" in short
    assert "--bandwidth" not in short
    assert "--bandwidth" in capsys.readouterr().out
