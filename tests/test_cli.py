import json
import os
import subprocess
import sys

import pytest

from mda_tslasso import load
from mda_tslasso.cli import main

from .helpers import ROTORS, bonds_of, ethanol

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
    return tmp_path


def status(arguments):
    try:
        return main(arguments)
    except SystemExit as stop:
        return stop.code


def command(*arguments, **environment):
    return subprocess.run(
        [sys.executable, "-m", "mda_tslasso", *arguments],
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
    assert "Replicates" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "TOPOLOGY or --example"),
        (["missing.pdb"], "no file missing.pdb"),
        (["e.gro"], "Too few frames"),
        (["junk.foo"], "cannot load"),
        (["wide.gro", "e.dcd"], "byte-order mark"),
        (["junk.pdb", "e.dcd"], "cannot load"),
        (["other.gro", "e.dcd"], "cannot load"),
        ([*FILES, "--select", "nmae C"], "--select 'nmae C'"),
        ([*FILES, "--no-hydrogens"], "drop --no-hydrogens"),
        ([*FILES, "--dimension", "two"], "not a whole number or auto"),
        ([*FILES, "--step", "0"], "step not zero"),
        ([*FILES, "--dimenson", "2"], "unrecognized"),
        ([*FILES, "--metadynamics"], "needs --plumed"),
        (["junk.foo", "--report", "no/r.html"], "folder does not exist"),
        ([*FILES, "--save", "."], "is a folder"),
        ([*FILES, "--csv", "./e.dcd"], "an input"),
        ([*FILES, "--csv", "x", "--save", "x"], "output of --save"),
    ],
)
def test_bad_input_gets_one_line_and_a_failing_status(capsys, arguments, message):
    assert status(arguments) in (1, 2)
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


def test_an_export_that_cannot_be_made_costs_nothing_else(folder, capsys):
    assert main([*FILES, "--dictionary", "angles", "--plumed", "p.dat", "--save", "r.npz"]) == 1
    out, err = capsys.readouterr()
    assert out.startswith("None")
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
