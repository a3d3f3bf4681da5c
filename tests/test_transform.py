"""Carrying an analysis over to new frames, and repeating it."""

import json
import pickle

import numpy as np
import pytest
from MDAnalysis.lib.distances import calc_dihedrals

from mda_tslasso import Function, InputError, datasets, load
from mda_tslasso.coordinates.kinds import geometry

from .helpers import (
    DATA,
    NAMES,
    QUICK,
    WATER,
    analyse,
    assert_angles_close,
    beside,
    build,
    dipeptide,
    ethanol,
    ethanol_positions,
    wrapped,
)

HYDROXYL = Function(lambda x: np.degrees(geometry.torsion(x)), None, [0, 1, 2, 8], "OH", unit="deg", period=360)


def test_transform_repeats_the_time_series_across_a_box_and_on_one_frame(clean):
    box = [11, 12, 13, 80, 95, 70]
    assert_angles_close(clean.transform(ethanol(wrapped(ethanol_positions(), box), box=box)), clean.timeseries)
    assert_angles_close(clean.transform(ethanol(ethanol_positions(1))), clean.timeseries[:1])
    np.testing.assert_array_equal(clean.transform(ethanol(), step=7), clean.timeseries[::7])


def test_the_same_molecule_at_other_indices_is_passed_as_a_group(clean):
    universe = build(beside(WATER, ethanol_positions()), names=["OW", "HW1", "HW2", *NAMES])
    with pytest.raises(InputError, match=r"do not match: atom 0 \(OW"):
        clean.transform(universe)
    assert_angles_close(clean.transform(universe.atoms[3:]), clean.timeseries)


@pytest.mark.parametrize(
    "make",
    [dipeptide, lambda: ethanol().atoms[:5], lambda: ethanol(ethanol_positions()[:, ::-1])],
    ids=["another molecule", "too few atoms", "same names in another order"],
)
def test_other_atoms_are_refused(clean, make):
    with pytest.raises(InputError, match="do not match"):
        clean.transform(make())


def test_transform_takes_findings_motions_and_labels():
    universe = datasets.enkephalin()
    results = analyse(universe)
    findings = [finding for finding in results.findings if finding.coordinate and not finding.coordinate.period]
    values = results.transform(universe, coordinates=findings)
    np.testing.assert_allclose(values.T, [finding.values for finding in findings], atol=1e-3)

    motion = next(motion for motion in results.motions if motion.coordinate.kind == "torsion")
    atoms = universe.atoms[list(motion.coordinate.atoms)]
    expected = [np.degrees(calc_dihedrals(*atoms.positions)) for _ in universe.trajectory[::50]]
    for name in (motion, motion.coordinate.label):
        assert_angles_close(results.transform(universe, coordinates=name, step=50)[:, 0], np.array(expected))


def test_a_function_needs_no_gradient_and_is_transformed_while_its_code_is_at_hand(tmp_path):
    results = analyse(ethanol(), dictionary=[(3, 0, 1, 2), "angles", HYDROXYL])
    assert [c.kind for c in results.selected] == ["torsion", "custom"]
    assert_angles_close(results.transform(ethanol()), results.timeseries)

    results.save(tmp_path / "run.npz")
    for without_code in (load(tmp_path / "run.npz"), pickle.loads(pickle.dumps(results))):
        with pytest.raises(InputError, match="Pass the Function itself"):
            without_code.transform(ethanol())
        with pytest.raises(InputError, match="'OH' is a function of yours"):
            again(ethanol(), without_code)
        assert_angles_close(without_code.transform(ethanol(), coordinates=HYDROXYL), results.timeseries[:, 1:])


def test_a_function_that_is_a_staircase_is_refused():
    steps = Function(lambda x: np.round(geometry.angle(x)), None, [0, 1, 2], "steps")
    with pytest.raises(InputError, match="no gradient"):
        analyse(ethanol(), dictionary=steps)


@pytest.mark.parametrize("make", [datasets.alanine_dipeptide, datasets.enkephalin, datasets.ethanol])
def test_assign_gives_the_conformers_of_the_training_run(make, tmp_path):
    universe = make()
    results = analyse(universe)
    results.save(tmp_path / "run.npz")
    (labels,) = load(tmp_path / "run.npz").assign(universe)
    assert len(results.conformers) > 1
    assert labels.shape == results.frames.shape
    for number, conformer in enumerate(results.conformers):
        assert labels[conformer.frame] == number
        assert np.mean(labels == number) == pytest.approx(conformer.share, abs=1e-3)
    assert np.mean(labels == -1) == pytest.approx(1 - sum(c.share for c in results.conformers), abs=2e-3)


def test_assign_gives_an_array_for_each_run(tmp_path):
    universe = datasets.ethanol()
    results = analyse(universe)
    universe.atoms.write(tmp_path / "run.xtc", frames=universe.trajectory[:300])
    universe.load_new([str(tmp_path / "run.xtc")] * 2)
    first, second = results.assign(universe)
    np.testing.assert_array_equal(first, second)


def test_a_file_without_the_bounds_of_its_states_cannot_assign():
    with pytest.raises(InputError, match="Run the analysis again"):
        load(DATA / "version4.npz").assign(ethanol())


def test_the_dictionary_takes_coordinates_and_the_selections_of_a_residue():
    universe = datasets.enkephalin()
    torsions = [*universe.residues.phi_selections(), *universe.residues.psi_selections()]
    first = analyse(universe, dictionary=torsions, dimension=2)
    assert {c.atoms for c in first.dictionary} == {tuple(group.indices) for group in torsions if group}

    residue = universe.residues[2]
    pair = analyse(universe, dictionary=[residue.phi_selection(), residue.psi_selection()], dimension=2)
    assert [c.name for c in pair.selected] == ["φ", "ψ"]
    assert analyse(universe, dictionary=first.selected, dimension=2).dictionary == first.selected


def test_two_groups_of_four_that_are_no_dihedrals_are_still_two_centres():
    universe = dipeptide()
    results = analyse(universe, dictionary=[universe.atoms[:4], universe.atoms[-4:]], dimension=1)
    assert [c.kind for c in results.dictionary] == ["distance"]


def again(universe, results):
    options = {name: value for name, value in results.settings.items() if name not in ("version", "files")}
    return analyse(universe, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"dictionary": ["angles", (0, 8)], "random_state": None},
        {"weights": np.linspace(1, 2, len(ethanol_positions())), "box": 30},
        {"bonds": [(0, 1), (1, 2), (2, 8), (0, 3), (0, 4), (0, 5), (1, 6), (1, 7)], "n_replicates": np.int64(5)},
    ],
    ids=["dictionary", "weights", "bonds"],
)
def test_saved_settings_repeat_the_run(options, tmp_path):
    results = analyse(ethanol(), **options)
    results.save(tmp_path / "run.npz")
    repeated = again(ethanol(), load(tmp_path / "run.npz"))
    assert repeated.summary(verbose=True) == results.summary(verbose=True)
    assert repeated.supports == results.supports
    assert json.loads(results.to_json())["settings"]["features"] == "auto"


def test_settings_name_the_atoms_of_a_group():
    universe = datasets.enkephalin()
    results = analyse(universe.residues[1:3].atoms)
    assert again(universe, results).summary() == results.summary()


def test_methods_say_what_was_done(clean):
    paragraph = clean.methods()
    assert f"TSLasso selected {clean.selected[0].label} and {clean.selected[1].label}." in paragraph
    assert f"{QUICK['n_replicates']} subsamples of 100 frames" in paragraph
    assert "came from a greedy search" in paragraph
    assert "arXiv:2302.00263" in paragraph
    assert "search" not in analyse(ethanol(), refine=False).methods()
