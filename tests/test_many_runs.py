"""Many runs in one table: pooled, compared, and from the command's list."""

import csv
import os
from dataclasses import replace
from functools import cache
from itertools import combinations

import MDAnalysis as mda
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from MDAnalysis.analysis.rms import RMSD
from MDAnalysis.lib.distances import distance_array, minimize_vectors

from mda_tslasso import InputError, TSLassoAnalysis, compare, load
from mda_tslasso.cli import main
from mda_tslasso.cli.run_list import read_run_list
from mda_tslasso.plotting.runs import overlay
from mda_tslasso.records.runs import run_table, runs_of
from mda_tslasso.results.results import record_of

from .helpers import analyse, ethanol, ethanol_positions
from .proteins import N, hinged, universe_of, with_ligand

LID = {"lid": ("resid 145", "resid 45")}


@cache
def replica(share, seed):
    return analyse(universe_of(hinged(share, seed)), watch=LID)


@cache
def unbinding(frame, name):
    universe = with_ligand(25.0 * (np.arange(N) >= frame))
    universe.residues[-1].resname = name
    return analyse(universe)


def test_analogues_line_up_by_their_site_each_with_its_exit_time():
    found = compare({"007": unbinding(200, "AAA"), "b": unbinding(400, "BBB"), "stays": unbinding(N, "CCC")})
    table = found.to_dataframe("runs")
    assert list(table.index) == ["007", "b", "stays"]
    assert list(table["ligand"]) == ["ligand AAA", "ligand BBB", "ligand CCC"]
    np.testing.assert_allclose(table["time at which the ligand leaves (ps)"], [2000, 4000, np.nan], atol=20)
    shares = table.filter(like="contact of")
    assert shares.notna().all(axis=None)
    assert list(shares.max(axis=1)) == pytest.approx([1 / 3, 2 / 3, 1], abs=0.05)
    assert [label.get_text() for label in found.plot_contacts().get_xticklabels()] == list(table.index)
    assert [text.get_text() for text in found.plot_runs().legends[0].texts] == list(table.index)
    assert "Contacts of the ligand" in found.to_html()
    pyplot.close("all")


def test_groups_differ_only_beyond_the_spread_of_their_replicas():
    shut, again, ajar = ([replica(share, seed + k) for k in range(3)] for share, seed in ((0.1, 0), (0.1, 3), (0.8, 6)))
    assert [str(one) for one in compare({"a": shut, "b": again}).findings] == [
        "No difference between a and b stands out from the spread of their replicas."
    ]
    (finding,) = [one for one in compare({"shut": shut, "ajar": ajar}).findings if one.label == "mean lid"]
    means = [one.watched["lid"].values.mean() for one in shut]
    assert f"{np.mean(means):.1f} ± {np.std(means, ddof=1):.1f} Å in shut" in finding.text


def test_two_named_runs_are_compared_in_depth_under_their_names():
    found = compare({"apo": replica(0.1, 0), "holo": replica(0.8, 6)})
    assert "in holo and" in found.findings[0].text
    assert list(found.to_dataframe("runs").index) == ["apo", "holo"]


@pytest.mark.parametrize("runs", [{}, {"a": []}, {"a": 3}, {1: None}])
def test_what_is_no_run_is_refused(runs):
    with pytest.raises(InputError):
        compare(runs)


@pytest.fixture
def listed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ethanol().atoms.write("e.gro")
    for number, x in enumerate(np.split(ethanol_positions(), 2)):
        ethanol(x).atoms.write(f"e{number}.dcd", frames="all")
    (tmp_path / "runs.csv").write_text(
        "name,topology,trajectory\n007,e.gro,e0.dcd\nbad,e.gro,no.dcd\n1e3,e.gro,e1.dcd\n"
    )
    return ["--runs", "runs.csv", "--table", "table.csv", "--n-replicates", "3", "--watch", "OH=name O1; name C1"]


def table_rows():
    with open("table.csv", encoding="utf-8") as file:  # noqa: PTH123
        return list(csv.DictReader(file))


@pytest.mark.parametrize("workers", ["1", "2"])
def test_a_run_that_fails_is_named_and_the_others_go_on(listed, capsys, tmp_path, workers):
    assert main([*listed, "--workers", workers]) == 1
    assert "1 of 3 runs failed: bad." in capsys.readouterr().err
    assert [row["run"] for row in table_rows()] == ["007", "1e3"]
    saved = load(tmp_path / "runs_results" / "007.npz")
    assert float(table_rows()[0]["mean OH (Å)"]) == pytest.approx(saved.watched["OH"].values.mean())
    assert "bad failed" in (tmp_path / "runs_results" / "report.html").read_text(encoding="utf-8")


def test_started_again_it_repeats_only_what_has_changed(listed, capsys):
    def statuses(*flags):
        main([*listed, *flags])
        return [line.split()[2] for line in capsys.readouterr().err.splitlines() if line.startswith("[")]

    assert statuses() == ["done.", "failed.", "done."]
    first = table_rows()
    os.utime("e1.dcd", (1, 1))
    assert statuses() == ["unchanged.", "failed.", "done."]
    assert table_rows() == first
    assert statuses("--stop", "200") == ["done.", "failed.", "done."]


def test_the_runs_can_be_sent_to_a_dask_cluster(listed, capsys):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, dashboard_address=None, host="127.0.0.1"
    ) as cluster:
        assert main([*listed, "--scheduler", cluster.scheduler_address]) == 1
    assert capsys.readouterr().err.count(": done.") == 2
    assert [row["frames"] for row in table_rows()] == ["300", "300"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_the_list_is_read_as_a_spreadsheet_saves_it(tmp_path, encoding, separator):
    rows = [["Group", "Name ", "topology", "trajectory", ""], ["NA", '"Å, 01"', "a b.gro", "1.xtc 2.xtc", ""], [""] * 5]
    (tmp_path / "runs.csv").write_bytes("\r\n".join(map(separator.join, rows)).encode(encoding))
    (run,) = read_run_list(str(tmp_path / "runs.csv"))
    assert run == ("Å, 01", "NA", [str(tmp_path.resolve() / name) for name in ("a b.gro", "1.xtc", "2.xtc")])


def test_a_title_and_a_comment_are_skipped_but_a_name_with_a_hash_is_not(tmp_path):
    (tmp_path / "runs.csv").write_text("sep=;\nMy runs;;\nname;topology;trajectory\n# later\n#1;t;x\n")
    assert [run.name for run in read_run_list(str(tmp_path / "runs.csv"))] == ["#1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no column 'name'"),
        ("name,topology,trajectory\n", "lists no runs"),
        ("name,topology,trajectory\na,t,x\na,t,y\n", "Line 3.*repeats"),
        ("name,topology,trajectory\n,t,x\n", "Line 2.*no name"),
        ("name,topology,trajectory\na,b,t,x\n", "more cells"),
    ],
)
def test_a_bad_list_is_refused_with_its_line(tmp_path, text, message):
    (tmp_path / "runs.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_run_list(str(tmp_path / "runs.csv"))


def with_ligand_in_nearest_image(universe):
    """Late in these runs the ligand crosses the box, and the files wrap it."""
    ligand, pocket = universe.select_atoms("resname 020"), universe.select_atoms("name CA and around 8 resname 020")
    universe.transfer_to_memory()
    for step in universe.trajectory:
        away = ligand.center_of_geometry() - pocket.center_of_geometry()
        ligand.translate(minimize_vectors(away, step.dimensions) - away)
    return universe


def test_six_replicas_of_an_unbinding_agree_with_plain_mdanalysis(public):
    topology, files = public / "hif2a_unbinding/Protein-lig.gro", sorted(public.glob("hif2a_unbinding/*.xtc"))
    singles = {path.stem: TSLassoAnalysis(mda.Universe(topology, path)).run().results for path in files}
    pooled = TSLassoAnalysis(mda.Universe(topology, files)).run().results
    tables = [compare(singles).to_dataframe("runs"), pooled.to_dataframe("runs")]
    for path in files:
        universe = with_ligand_in_nearest_image(mda.Universe(topology, path))
        ligand, protein = (universe.select_atoms(f"{which} and not name H*") for which in ("resname 020", "protein"))
        gaps = np.array([distance_array(ligand, protein).min(axis=0) for _ in universe.trajectory])
        shares = {
            f"contact of ligand 020 with {one.resname}{one.resid}": np.mean(
                gaps[:, protein.resids == one.resid].min(1) <= 4.5
            )
            for one in protein.residues
        }
        whole = RMSD(universe, select="name CA").run().results.rmsd[:, 2]
        for table, results in zip(tables, (singles[path.stem], pooled), strict=True):
            (pose,) = [one for one in results.overview if "RMSD of ligand" in one.label]
            core = pose.definition.split('"')[-2]
            rmsd = RMSD(universe, select=core, groupselections=["resname 020 and not name H*"]).run().results.rmsd
            row = table.loc[path.stem]
            assert row.notna().all()
            assert {name: row.get(name, 0) for name in shares} == pytest.approx(shares, abs=0.01)
            assert row["mean Cα RMSD from the start (Å)"] == pytest.approx(whole.mean(), abs=0.01)
            assert row["mean RMSD of ligand 020 (Å)"] == pytest.approx(rmsd[:, 3].mean(), abs=0.05)
            # The ligand is pulled at a steady speed, and is out of its pocket once it has moved by about 8 Å.
            left = row["time at which ligand 020 leaves (ps)"]
            assert left == pytest.approx(100 * np.argmax(rmsd[:, 3] > 8), abs=2000)
    for first, second in combinations(singles.values(), 2):
        assert not [d for d in compare(first, second).differences if d.significant and "χ" in d.coordinate.label]


def test_a_dozen_runs_get_a_colour_bar_that_names_the_first_and_the_last():
    names = [f"run {number}" for number in range(1, 13)]
    (run,) = runs_of(record_of(replica(0.3, 0)))
    table = run_table([replace(run, name=name, group=name) for name in names])
    figure = Figure()
    overlay(table, next(iter(table.traces)), figure.subplots())
    named = [label.get_text() for label in figure.axes[1].get_yticklabels()]
    assert (named[0], named[-1]) == ("run 1", "run 12")
