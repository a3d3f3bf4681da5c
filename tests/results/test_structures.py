import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysis.analysis.rms import rmsd
from scipy.spatial.distance import pdist

from mda_tslasso import InputError

from ..helpers import analyse, dipeptide, ethanol, ethanol_positions


@pytest.mark.parametrize("name", ["models.pdb", "models.xyz"])
def test_conformers_are_whole_and_superposed(tmp_path, name):
    results = analyse(ethanol(ethanol_positions() % 12, box=[12, 12, 12, 90, 90, 90]))
    results.write_conformers(tmp_path / name)
    models = [step.positions.copy() for step in mda.Universe(tmp_path / name).trajectory]
    assert len(models) == 3
    for model, conformer in zip(models, results.conformers, strict=True):
        np.testing.assert_allclose(pdist(model), pdist(ethanol_positions()[conformer.frame]), atol=0.003)
        assert rmsd(model[:3], models[0][:3]) < 0.15


def test_conformers_have_their_hydrogens_though_the_analysis_had_none(dipeptide_run, tmp_path):
    dipeptide_run.results.write_conformers(tmp_path / "models.pdb")
    assert mda.Universe(tmp_path / "models.pdb").atoms.names.tolist() == dipeptide().atoms.names.tolist()


def test_an_unknown_format_is_refused(clean, tmp_path):
    with pytest.raises(InputError, match=r"\.pdb"):
        clean.write_conformers(tmp_path / "models.doc")


def test_the_pymol_script_is_python_whatever_the_names_and_marks_each_coordinate(odd_names):
    script = odd_names.to_pymol()
    compile(script.partition("python\n")[2].removesuffix("python end\n"), "script", "exec")
    assert script.count("cmd.dihedral(") == 2


def test_the_viewer_gets_each_conformer(clean):
    pytest.importorskip("py3Dmol")
    assert clean.view().write_html().count("addModel(") == 3
    assert clean.view(1).write_html().count("addModel(") == 1
