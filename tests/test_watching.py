"""A user's own questions, checked against plain MDAnalysis."""

import pickle

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysis.analysis.rms import RMSD
from MDAnalysis.lib.distances import calc_angles, calc_dihedrals, distance_array

from mda_tslasso import Function, InputError, TSLassoAnalysis, load
from mda_tslasso.cli import main

from .helpers import QUICK, WATER, analyse, assert_identical, beside, build, ethanol, ethanol_positions
from .proteins import N, hinge_results, hinged, swung, universe_of
from .test_interactions import IS_THERE, complex_of, salt_bridge

QUESTIONS = {
    "lid": "resid 125:155",
    "gap": ("resid 140:150", "resid 40:50"),
    "pair": ("resid 145", "resid 45"),
    "bend": ("resid 130:150", "resid 100:110", "resid 40:50"),
    "twist": ("resid 140", "resid 120", "resid 100", "resid 50"),
}


@pytest.fixture(scope="module")
def watching():
    return analyse(universe_of(hinged()), watch=QUESTIONS)


def test_each_series_is_what_plain_mdanalysis_measures(watching):
    universe = universe_of(hinged())
    core = f"index {' '.join(map(str, watching.parts[0].atoms))}"
    expected = {"lid": RMSD(universe, select=core, groupselections=[QUESTIONS["lid"]]).run().results.rmsd[:, 3]}
    for name, measure in {"gap": None, "pair": None, "bend": calc_angles, "twist": calc_dihedrals}.items():
        groups = [universe.select_atoms(selection) for selection in QUESTIONS[name]]
        expected[name] = [
            np.degrees(measure(*(group.center_of_mass() for group in groups)))
            if measure
            else distance_array(*groups).min()
            for _ in universe.trajectory
        ]
    for name, values in expected.items():
        np.testing.assert_allclose(watching.watched[name].values, values, atol=0.01, err_msg=name)


def test_watching_changes_no_other_result(watching):
    plain = hinge_results()
    assert_identical(watching, plain)
    for name in ("findings", "overview", "interactions"):
        assert list(map(str, watching[name])) == list(map(str, plain[name]))
    assert watching.to_plumed(metadynamics=True) == plain.to_plumed(metadynamics=True)


def test_the_questions_come_first_in_every_output_and_survive_saving(watching, tmp_path):
    watching.save(tmp_path / "saved.npz")
    loaded = load(tmp_path / "saved.npz")
    assert loaded.summary() == watching.summary()
    assert loaded.summary().split("\n")[2].startswith("Lid ")
    assert loaded.to_csv().startswith("frame,time (ps),lid (Å),gap (Å),pair (Å),bend (deg),twist (deg),")
    assert "<h3>1. Lid " in loaded.to_html()
    assert loaded.to_dataframe("runs")["mean gap (Å)"].item() == pytest.approx(watching.watched["gap"].values.mean())
    again = analyse(universe_of(hinged()), watch=loaded.settings["watch"])
    np.testing.assert_array_equal(again.watched["bend"].values, watching.watched["bend"].values)


@pytest.mark.parametrize("name", QUESTIONS)
def test_the_exports_and_the_free_energy_take_a_question_by_name(watching, name):
    assert "METAD" in watching.to_plumed(coordinates=name, metadynamics=True)
    assert "metadynamics" in watching.to_colvars(coordinates=name, metadynamics=True)
    (centers,), values = watching.free_energy(name).centers, watching.watched[name].values
    assert centers[0] <= np.median(values) <= centers[-1]


def test_two_selections_get_their_interactions():
    results = analyse(complex_of(salt_bridge), watch={"bridge": ("resname LIG", "resid 157")})
    assert f"a salt bridge to LYS157 ({IS_THERE.mean():.0%})" in results.watched["bridge"].text


def test_a_coordinate_and_a_function_can_be_watched(clean):
    height = Function(lambda x: x[:, 0, 2] - x[:, 1, 2], None, [0, 8], "height", unit="Å")
    results = analyse(ethanol(), watch={"turn": clean.selected[0], "mine": height})
    np.testing.assert_allclose(results.watched["turn"].values, clean.timeseries[:, 0], atol=0.01)
    x = ethanol_positions()
    np.testing.assert_allclose(results.watched["mine"].values, x[:, 0, 2] - x[:, 8, 2], atol=1e-4)
    assert pickle.loads(pickle.dumps(results)).summary() == results.summary()


def test_a_distance_may_reach_into_the_solvent_across_the_box():
    x, box = beside(ethanol_positions(), WATER), [11, 30, 30, 90, 90, 90]
    names = ["C1", "C2", "O1", "H1", "H2", "H3", "H4", "H5", "H6", "OW", "HW1", "HW2"]
    universe = build(x, names=names, residues=[("ETH", 9), ("SOL", 3)], box=box)
    values = analyse(universe, watch={"wet": ("name O1", "resname SOL")}).watched["wet"].values
    np.testing.assert_allclose(values, [distance_array(one[2], one[9], np.float32(box)).item() for one in x], atol=1e-3)


@pytest.mark.parametrize(
    ("watch", "message"),
    [
        ({"x": "name ZZ"}, "Cannot watch 'x'.*empty"),
        ({"x": "resid one"}, "Cannot watch 'x'.*cannot apply"),
        ({"x": ("name C1 C2", "name C2")}, "share atoms"),
        ({"x": ["name C1"] * 5}, "one selection for an RMSD"),
        ({"x": 1.5}, "not a selection"),
        (["name C1"], "must be a dict"),
    ],
)
def test_a_bad_question_fails_before_any_frame_is_read(watch, message):
    with pytest.raises(InputError, match=message):
        TSLassoAnalysis(ethanol(), watch=watch, **QUICK)


def test_the_command_writes_the_structures_before_and_after(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    universe = universe_of(swung(degrees=35.0 * (np.arange(N) > N // 2)))
    universe.atoms.write("p.pdb")
    universe.atoms.write("p.dcd", frames="all")
    words = ["p.pdb", "p.dcd", "--watch", "gap=resid 145; resid 45", "--structures", "out.pdb", "--finding", "gap"]
    assert main(words) == 0
    assert "Gap goes from" in capsys.readouterr().out

    def gaps(source):
        ends = source.select_atoms("resid 145"), source.select_atoms("resid 45")
        return np.array([distance_array(*ends).item() for _ in source.trajectory])

    halves = np.array_split(gaps(universe), 2)
    assert gaps(mda.Universe("out.pdb")) == pytest.approx([np.median(half) for half in halves], abs=0.3)
