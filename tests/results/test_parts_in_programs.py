"""A protein's and a ligand's exports, run in the programs that they are for."""

import shutil
import subprocess
from functools import cache

import numpy as np
import pytest
from matplotlib.figure import Figure

from ..engines import needs_plumed, run_plumed
from ..helpers import analyse, assert_angles_close
from ..proteins import N, hinge_results, hinged, with_ligand

ENGINE_UNITS = {"deg": np.pi / 180, "Å": 0.1, "": 1}
AWAY = np.clip(np.arange(N) - 400.0, 0, 15)


@cache
def leaving():
    return analyse(with_ligand(AWAY))


@needs_plumed
def test_plumed_gives_the_value_of_every_finding_in_every_frame(tmp_path):
    positions = with_ligand(AWAY).trajectory.coordinate_array
    for results, x in ((leaving(), positions), (hinge_results(), hinged())):
        shown = [finding for finding in results.findings if finding.coordinate]
        values = run_plumed(tmp_path, results.to_plumed(tmp_path / "plumed.dat", coordinates=shown), x, [110] * 3)
        for column, finding in zip(values.T, shown, strict=True):
            assert_angles_close(column / ENGINE_UNITS[finding.coordinate.unit], finding.values, atol=3e-3)


@needs_plumed
def test_the_default_bias_is_on_the_way_out_behind_a_wall_and_runs(tmp_path):
    text = leaving().to_plumed(tmp_path / "plumed.dat", metadynamics=True)
    assert "UPPER_WALLS ARG=distance_ligand_LIG_to_pocket" in text
    values = run_plumed(tmp_path, text, with_ligand(AWAY).trajectory.coordinate_array, [110] * 3)
    assert np.isfinite(values).all()
    assert "harmonicWalls" in leaving().to_colvars(metadynamics=True)


@pytest.mark.skipif(not shutil.which("pymol"), reason="needs pymol on the PATH")
def test_pymol_runs_the_script_and_has_the_parts(tmp_path):
    leaving().to_pymol(tmp_path / "run.pml")
    command = ["pymol", "-cq", "run.pml", "-d", "print(cmd.get_names('all'))"]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120).stdout
    assert "Error" not in output
    assert all(name in output.splitlines()[-1] for name in ("ligand_LIG", "before", "after"))


def test_the_plots_and_the_page_show_the_parts():
    results = hinge_results()
    legend = [text.get_text() for text in results.plot_parts(Figure().add_subplot()).get_legend().get_texts()]
    assert results.parts[1].label in " ".join(legend)
    assert len(results.plot_findings(Figure().add_subplot()).lines[0].get_ydata()) == N
    assert "<details" in results.to_html()
    assert '<script src="http' not in results.to_html()
