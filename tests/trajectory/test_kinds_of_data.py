"""Pieces, joined runs, sorted sets, clocks and unfinished files are known for what they are."""

import MDAnalysis as mda
import numpy as np
import pytest

from mda_tslasso import InputError, TSLassoAnalysis, load
from mda_tslasso.cli import main
from mda_tslasso.trajectory import memory

from ..helpers import WATER, analyse, build, chain_positions, ethanol, in_wells
from ..proteins import LID, N, swung, trace, universe_of


def words(results):
    return " ".join(results.summary(verbose=True).split())


def written(universe, path, frames=slice(None), **options):
    with mda.Writer(str(path), len(universe.atoms), **options) as writer:
        for number, step in enumerate(universe.trajectory[frames]):
            step.time, step.dimensions = 10.0 * number, [200, 200, 200, 90, 90, 90]
            writer.write(universe.atoms)
    return str(path)


def in_files(tmp_path, *pieces):
    files = [written(universe_of(x), tmp_path / f"{k}.xtc") for k, x in enumerate(pieces)]
    return mda.Merge(trace()).load_new(files)


def test_pieces_whose_clocks_start_again_are_one_run(tmp_path):
    results = analyse(in_files(tmp_path, *np.split(swung(LID, np.linspace(0, 40, N)), 3)))
    assert "separate runs" not in words(results)
    assert "steadily" in results.findings[0].text


def test_replicas_stay_apart_and_the_one_that_differs_is_named(tmp_path):
    results = analyse(in_files(tmp_path, *(swung(LID, angle, seed)[:200] for seed, angle in enumerate((0, 30, 0)))))
    assert "in 3 runs" in words(results)
    assert "is open in runs 1 and 3, and closed in run 2" in results.findings[0].text
    assert [stage.first for stage in results.findings[0].stages] == [0, 200, 400]
    assert results.equilibrated_from is None


def test_runs_of_unequal_length_in_one_file_are_found_by_their_join():
    x = swung()
    x[170:] += np.sin(x[0] @ np.random.default_rng(0).normal(0, 0.1, (3, 3))) * 3
    assert "Runs were joined at frame 170" in words(analyse(universe_of(x)))


def test_structures_sorted_by_energy_have_no_event(tmp_path):
    x = chain_positions(in_wells((np.arange(300) >= 200).astype(int)), in_wells(np.zeros(300, int), seed=1))
    lines = []
    for energy, frame in zip(np.linspace(-35.2, -35.19, len(x)), x, strict=True):
        lines += ["5", f"{energy:.8f}", *(f"{e} {a} {b} {c}" for e, (a, b, c) in zip("CCCCO", frame, strict=True))]
    (tmp_path / "set.xyz").write_text("\n".join([*lines, ""]))
    results = analyse(mda.Universe(tmp_path / "set.xyz"))
    assert "event" not in [finding.kind for finding in results.findings]
    assert "sorted by the energies" in words(results)


@pytest.mark.parametrize("step", [1e-38, 0.0])
def test_a_clock_that_was_never_set_gives_frames(tmp_path, step):
    universe = ethanol()
    with mda.Writer(str(tmp_path / "e.xtc"), 9) as writer:
        for number, frame in enumerate(universe.trajectory):
            frame.time = step * (number % 100)
            writer.write(universe.atoms)
    results = analyse(universe.load_new(str(tmp_path / "e.xtc")))
    assert results.time_unit == "frames"
    assert "separate runs" not in words(results)


def test_the_command_takes_a_time_step_and_a_list_with_spaces(tmp_path):
    path, saved = written(ethanol(), tmp_path / "e.xyz"), str(tmp_path / "run.npz")
    assert main([path, "--dt", "2", "--frames", "0-199, 300-499", "--n-replicates", "3", "--save", saved]) == 0
    results = load(saved)
    assert (results.time_unit, len(results.frames), results.times[-1]) == ("ps", 400, 998)


def test_a_backward_range_is_refused(tmp_path, capsys):
    with pytest.raises(SystemExit):
        raise SystemExit(main([written(ethanol(), tmp_path / "e.xyz"), "--frames", "0-199,499-300"]))
    assert "499-300" in capsys.readouterr().err


@pytest.mark.parametrize("cut", [3, 40])
@pytest.mark.parametrize("extension", ["xtc", "trr", "dcd", "xyz", "ncdf", "pdb"])
def test_a_half_written_last_frame_is_left_out_with_a_note(tmp_path, extension, cut):
    path, saved = tmp_path / f"e.{extension}", str(tmp_path / "run.npz")
    ethanol().atoms.write(tmp_path / "e.gro")
    written(ethanol(), path, slice(200), **({"multiframe": True} if extension == "pdb" else {}))
    whole = path.read_bytes()
    if extension == "pdb":
        whole = whole[: whole.rindex(b"ATOM")][:-40]
    path.write_bytes(whole.rstrip()[:-cut] if extension == "xyz" else whole[:-cut])
    assert main([str(tmp_path / "e.gro"), str(path), "--n-replicates", "3", "--save", saved]) == 0
    results = load(saved)
    assert len(results.frames) == 199
    assert "half written" in words(results)


def test_too_many_frames_are_refused_at_once_with_a_step(monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: 20_000)
    with pytest.raises(InputError, match=r"memory.*step=\d+"):
        TSLassoAnalysis(ethanol()).run()


def test_water_with_a_proton_is_told_at_once_what_the_package_is_for():
    sites = 3.1 * np.argwhere(np.ones((3, 3, 3)))
    x = np.vstack([(sites[:, None] + WATER).reshape(-1, 3), [0, 0, 0.97]])
    x = x + np.random.default_rng(0).normal(0, 0.02, (100, *x.shape))
    with pytest.raises(InputError, match="for molecules and their complexes"):
        analyse(build(x, names=[*"OHH" * 27, "H"]))


def test_a_crystal_is_told_at_once_what_the_package_is_for():
    sites = np.argwhere(np.ones((4, 4, 4)))
    x = 2.8 * sites + np.random.default_rng(0).normal(0, 0.05, (100, 64, 3))
    names = np.where(sites.sum(axis=1) % 2, "Na", "Cl")
    with pytest.raises(InputError, match="for molecules and their complexes"):
        analyse(build(x, names=names, box=[11.2] * 3 + [90] * 3))


def test_go_sites_on_the_backbone_beads_change_nothing():
    x = swung(LID, np.linspace(0, 40, N))
    residues = [(name, 2) for name in trace().resnames]
    results = analyse(build(np.repeat(x, 2, axis=1), names=["BB", "CA"] * 214, residues=residues))
    assert results.findings[0].text.startswith("Domain 12")
    assert "virtual" in words(results)
