"""Inputs on which a plausible statement would be false."""

import re

import MDAnalysis as mda
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.calibration import CLAIMS, rate, settled_from
from mda_tslasso import InputError, TSLassoAnalysis, datasets
from mda_tslasso.cli import main
from mda_tslasso.cli.columns import read_columns
from mda_tslasso.cli.matching import rows_of_frames

from .helpers import (
    NAMES,
    PENTANE,
    QUICK,
    analyse,
    bonds_of,
    build,
    chain_positions,
    embedded,
    ethanol,
    ethanol_positions,
    in_wells,
    jumping,
    two_states,
)
from .proteins import N, hinged, swung, trace, universe_of

NEEDS_ANALYSIS = ("not in time order", "a reaction", "an event or states, in a whole protein")


@pytest.mark.parametrize("claim", CLAIMS)
def test_a_claim_is_seldom_made_when_false_and_mostly_when_true(claim):
    """A few trials of benchmarks/calibration.py."""
    when_false, when_true = (rate(trial, 20 if claim in NEEDS_ANALYSIS else 80) for trial in CLAIMS[claim])
    assert when_false <= 0.05
    assert when_true >= 0.75


def written(path, x, times):
    universe = build(x, **PENTANE)
    with mda.Writer(str(path), x.shape[1]) as writer:
        for step, time in zip(universe.trajectory, times, strict=True):
            step.time = time
            writer.write(universe.atoms)
    return universe.load_new(str(path))


def test_a_change_of_frame_spacing_leaves_the_shares_or_is_named(tmp_path):
    frames = np.concatenate([np.arange(3000), np.arange(3000, 6000, 10)])
    results = analyse(written(tmp_path / "run.trr", jumping()[frames], frames))
    assert re.search(r"spac|apart", " ".join(results.notes + results.cautions))


def test_single_precision_times_late_in_a_run_are_one_run(tmp_path, planted):
    results = analyse(written(tmp_path / "run.trr", jumping(), 4e6 + 0.2 * np.arange(6000)))
    assert results.motions[0].crossings == planted.motions[0].crossings
    assert results.motions[0].timescale == pytest.approx(0.2 * planted.motions[0].timescale, rel=0.02)


def test_a_fitted_copy_of_a_run_is_no_new_evidence(planted):
    x = jumping()
    results = analyse(build(np.concatenate([x, x @ Rotation.random(len(x), random_state=0).as_matrix()]), **PENTANE))
    assert [m.crossings for m in results.motions] == [m.crossings for m in planted.motions]
    assert "duplicates" in " ".join(results.notes)


def test_identical_frames_are_refused():
    with pytest.raises(InputError, match="identical"):
        analyse(ethanol(np.repeat(ethanol_positions()[:1], 100, axis=0)))


def test_the_joins_between_replicas_are_no_crossings():
    basins = np.repeat(np.arange(16) % 2, 500)
    x = chain_positions(in_wells(basins), in_wells(two_states(0.5, 5, 8000), seed=1))
    results = analyse(build(x, **PENTANE))
    (stuck,) = (motion for motion in results.motions if motion.coordinate.bond == (1, 2))
    assert (stuck.crossings, stuck.sampled) == (0, False)
    assert "16 separate runs" in " ".join(results.cautions)


def test_sparse_frames_are_in_order_and_shuffled_ones_are_never_sampled():
    x = jumping(slow=(0.4, 1.1), fast=(0.5, 0.2), n_frames=2000)
    assert analyse(build(x, **PENTANE)).motions[0].timescale
    shuffled = analyse(build(np.random.default_rng(0).permutation(x), **PENTANE))
    assert not any(motion.sampled or motion.timescale for motion in shuffled.motions)
    assert not re.search(r"all sampled|Sampled", shuffled.summary(verbose=True))


def test_a_hinge_that_returns_is_no_single_path():
    assert "along one path" not in analyse(universe_of(hinged())).summary(verbose=True)


def test_a_frame_gets_the_row_of_its_own_time_and_other_times_are_named(tmp_path):
    trajectory = written(tmp_path / "run.trr", jumping()[:60], 100.0 * np.arange(60)).trajectory

    def matched(times):
        np.savetxt(tmp_path / "COLVAR", np.column_stack([times, times]), header="FIELDS time m.rbias", comments="#! ")
        return rows_of_frames(read_columns(str(tmp_path / "COLVAR")), trajectory)

    rows, cautions = matched(np.arange(6000.0))
    assert (rows.tolist(), cautions) == (list(range(0, 6000, 100)), [])
    assert "paired in order" in matched(6000 + 100.0 * np.arange(60))[1][0]


def test_our_own_bias_input_prints_what_reweighting_needs(planted):
    assert re.search(r"CALC_RCT.*PRINT.*metad\.rbias", planted.to_plumed(metadynamics=True), re.DOTALL)
    assert "outputEnergy on" in planted.to_colvars(metadynamics=True)


@pytest.mark.parametrize("metal", ["Ti", "Zr", "W", "La", "U"])
def test_any_metal_in_an_xyz_file_stays_on_its_ligand(metal):
    x = ethanol_positions().copy()
    arm = x[:, 8] - x[:, 2]
    x[:, 8] = x[:, 2] + 1.95 * arm / np.linalg.norm(arm, axis=1, keepdims=True)
    symbols = [*(name[0] for name in NAMES[:8]), metal]
    assert bonds_of(analyse(build(x, names=symbols, elements=symbols))) == [(0, 1), (1, 2)]


def test_a_carbon_named_ce_is_no_cerium():
    assert bonds_of(analyse(build(jumping()[:1500], names=["CB", "CG", "CD", "CE", "NZ"]))) == [(1, 2), (2, 3)]


def test_a_calcium_named_ca_is_no_residue_of_the_chain():
    ion = build(np.zeros((1, 1, 3)), names=["CA"], residues=[("CA", 1)])
    wandering = 60 + np.random.default_rng(0).normal(0, 1, (N, 1, 3)).cumsum(axis=0)
    results = analyse(universe_of(np.concatenate([swung(), wandering], axis=1), trace(), ion.atoms), "name CA")
    assert all(214 not in part.atoms or part.kind == "ligand" for part in results.parts)
    assert "CA" in " ".join([*results.notes, *results.cautions, *(finding.text for finding in results.findings)])


def test_a_chain_that_jumps_by_a_box_length_with_no_box_is_never_the_answer():
    second = mda.Merge(trace()[:100])
    second.segments.segids = "B"
    x = swung()
    y = swung(seed=1)[:, :100] + [np.ptp(x[0, :, 0]) - 8, 0, 0]
    y[two_states(0.2, 10, N) > 0] += [120, 0, 0]
    results = analyse(universe_of(np.concatenate([x, y], axis=1), trace(), second.atoms))
    assert "box" in " ".join(results.notes + results.cautions)
    assert all(finding.kind != "jumps" for finding in results.findings)


def test_modified_residues_keep_their_chi():
    universe = datasets.enkephalin()
    universe.residues[0].resname = "PTR"
    results = TSLassoAnalysis(universe, **QUICK).run(step=3).results
    assert "χ1 PTR1" in [motion.coordinate.label for motion in results.motions]


def test_line_breaks_and_escapes_in_names_stay_text():
    results = analyse(build(jumping()[:1500], **{**PENTANE, "names": ["C1", "C2\nrun x", "C3\x1b[2J", "C4", "O5"]}))
    for text in (results.summary(verbose=True), results.to_pymol(), results.to_plumed()):
        assert "\x1b" not in text
        assert "\nrun x" not in text


def test_h5md_with_a_fixed_time_step_is_refused_with_that_cause(tmp_path, capsys):
    h5py = pytest.importorskip("h5py")
    ethanol().atoms.write(tmp_path / "top.gro")
    with h5py.File(tmp_path / "run.h5md", "w") as file:
        file.create_group("h5md").attrs["version"] = [1, 1]
        file.create_group("particles/all/box").attrs.update(dimension=3, boundary=["none"] * 3)
        position = file.create_group("particles/all/position")
        position.update(value=ethanol_positions(), step=10, time=2.0)
        position["value"].attrs["unit"], position["time"].attrs["unit"] = "Angstrom", "ps"
    assert main([str(tmp_path / "top.gro"), str(tmp_path / "run.h5md")]) == 1
    assert "fixed time step" in capsys.readouterr().err


def test_a_huge_number_of_samples_is_lowered_with_a_note():
    assert "Lowered n_samples" in " ".join(analyse(ethanol(), n_samples=10**9).notes)


def test_a_trailing_comma_is_ordinary(tmp_path):
    (tmp_path / "bonds.csv").write_text("0,1,\n1,2,\n")
    assert read_columns(str(tmp_path / "bonds.csv")).column("2").tolist() == [1, 2]


def test_a_flat_ring_that_vibrates_has_no_pucker_to_select():
    ring = embedded("c1ccccc1").GetConformer().GetPositions()[:6]
    x = ring + np.random.default_rng(0).normal(scale=0.04, size=(600, 6, 3))
    assert analyse(build(x, names=list("CCCCCC"))).selected == []


def turned_pentane(degrees):
    noise = np.random.default_rng(0).normal(0, 8, (2, len(degrees)))
    return analyse(build(chain_positions(degrees + noise[0], 180 + noise[1]), **PENTANE))


def test_a_torsion_that_passes_once_through_three_wells_keeps_all_three():
    results = turned_pentane(np.repeat([180, -60, 60], [170, 230, 200]))
    assert {state.name for state in results.motions[0].states} == {"trans", "gauche−", "gauche+"}
    assert "stays there" not in results.findings[0].text


def test_a_torsion_that_is_driven_all_the_way_round_does_not_fall_back():
    finding = turned_pentane(np.linspace(180, 540, 600)).findings[0]
    assert finding.text.count("steadily") == finding.text.count(" to ") - 1 == 1


@pytest.mark.parametrize(
    ("turned", "ending"), [(range(595, 600), "to 55° at 595 ps"), (range(300, 306), "(frame 306)")]
)
def test_a_torsion_that_changes_for_a_few_frames_is_not_called_still(turned, ending):
    finding = turned_pentane(np.where(np.isin(np.arange(600), turned), 60, 180)).findings[0]
    assert ending in finding.text
    assert not finding.sampled
    assert "No torsion" in turned_pentane(np.full(600, 180)).findings[0].text


def test_a_decay_has_not_settled_before_its_tail_has_ended():
    steps = np.arange(1000)
    values = 20 * np.exp(-steps / 30) + np.random.default_rng(0).normal(0, 0.05, len(steps))
    assert values[settled_from(values)] < 0.5


def test_a_small_chain_that_unfolds_at_the_end_has_not_settled():
    helix = mda.Merge(trace()[162:170]).atoms
    x = np.repeat(helix.positions[None], N, axis=0) + np.random.default_rng(0).normal(0, 0.15, (N, len(helix), 3))
    axis = x[0, -1] - x[0, 0]
    x[-N // 10 :] += 0.7 * np.outer(np.linspace(-0.5, 0.5, len(helix)), axis)
    results = analyse(universe_of(x, helix))
    assert "unfolds" in results.findings[0].text
    assert results.equilibrated_from is None
