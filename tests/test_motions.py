"""What changes state, how slowly, and whether it was sampled."""

import json

import MDAnalysis as mda
import numpy as np
import pytest

from mda_tslasso import TSLassoAnalysis

from .helpers import (
    PENTANE,
    QUICK,
    analyse,
    build,
    chain_positions,
    free_rotation,
    in_wells,
    jumping,
    turned_molecule,
    two_states,
    vibrating,
)


def pentane(positions):
    return build(positions, **PENTANE)


def words(results):
    return " ".join(results.summary(verbose=True).split())


def on_disk(folder, parts, starts):
    """Chained XTC files, 2 ps a frame, that start at these times."""
    paths = [str(folder / f"part{k}.xtc") for k in range(len(parts))]
    for path, x, start in zip(paths, parts, starts, strict=True):
        universe = pentane(x)
        with mda.Writer(path, 5) as writer:
            for step in universe.trajectory:
                step.time = start + 2.0 * step.frame
                writer.write(universe.atoms)
    return pentane(parts[0]).load_new(paths)


def test_planted_motions_come_slowest_first_with_their_shares_and_times(planted):
    assert [motion.coordinate.bond for motion in planted.motions] == [(1, 2), (2, 3)]
    for motion, share, time in zip(planted.motions, (0.3, 0.5), (60, 6), strict=True):
        states = {state.name: state for state in motion.states}
        assert set(states) == {"trans", "gauche+"}
        assert abs(states["gauche+"].share - share) < 2.5 * states["gauche+"].error
        assert motion.timescale == pytest.approx(time, rel=0.35)
        assert motion.crossings == np.count_nonzero(np.diff(motion.labels))
        assert [motion.labels[state.frame] for state in motion.states] == [0, 1]
        assert motion.sampled
        assert 0.1 < motion.size < 0.8


def test_conformers_are_the_combinations_of_states_most_populated_first(planted):
    shares = [conformer.share for conformer in planted.conformers]
    assert (len(shares), sum(shares)) == (4, pytest.approx(1))
    assert shares == sorted(shares, reverse=True)
    for conformer in planted.conformers:
        at_frame = {m.coordinate.label: m.states[m.labels[conformer.frame]].name for m in planted.motions}
        assert conformer.states == at_frame


def test_every_motion_is_in_the_json_and_the_dataframe(planted):
    times = [motion.timescale for motion in planted.motions]
    assert [entry["timescale"] for entry in json.loads(planted.to_json())["motions"]] == times
    assert planted.to_dataframe("motions")["timescale"].tolist() == times


def test_a_rigid_molecule_has_no_motion_and_says_that_it_is_rigid():
    results = analyse(vibrating())
    assert results.motions == []
    assert "rigid" in results.reason


@pytest.mark.parametrize(
    ("lengths", "phrase"), [([400, 300, 300], "crossed twice"), ([600, 400], "changed and never came back")]
)
def test_a_motion_with_few_crossings_is_called_not_sampled(lengths, phrase):
    states = np.repeat(np.arange(len(lengths)) % 2, lengths)
    results = analyse(pentane(chain_positions(in_wells(states), in_wells(two_states(0.5, 5, 1000), seed=1))))
    assert [one.sampled for one in results.findings if one.label == "C1-C2-C3-C4"] == [False]
    assert [motion.sampled for motion in results.motions] == [False, True]
    assert phrase in words(results)
    assert "lower bound" in words(results)
    assert results.trust_reason


def test_torsions_that_jump_together_are_one_motion():
    states = two_states(0.5, 20, 3000)
    (motion,) = analyse(pentane(chain_positions(in_wells(states), in_wells(states, seed=1)))).motions
    assert {c.bond for c in (motion.coordinate, *motion.partners)} == {(1, 2), (2, 3)}


def test_shuffled_frames_get_no_times_and_are_ordered_by_size():
    results = analyse(pentane(np.random.default_rng(0).permutation(jumping(slow=(0.1, 60)))))
    assert [(motion.coordinate.bond, motion.timescale) for motion in results.motions] == [
        ((2, 3), None),
        ((1, 2), None),
    ]
    assert "do not follow one another" in words(results)


@pytest.mark.parametrize("period", [1, 3])
def test_swapped_replicas_get_no_times(period):
    replicas = np.array([jumping(slow=(0.5, 200), fast=(0.5, 100), n_frames=3000, seed=k) for k in range(8)])
    visited = np.random.default_rng(0).integers(8, size=3000 // period).repeat(period)
    results = analyse(pentane(replicas[visited, np.arange(3000)]))
    assert [motion.timescale for motion in results.motions] == [None, None]


def test_weights_change_the_shares_and_take_away_the_times(planted):
    labels = planted.motions[0].labels
    results = analyse(pentane(jumping()), weights=1 / np.bincount(labels)[labels])
    (motion,) = [motion for motion in results.motions if motion.coordinate.bond == (1, 2)]
    assert [state.share for state in motion.states] == pytest.approx([0.5, 0.5], abs=0.01)
    assert motion.timescale is None


def test_a_stride_and_a_backward_run_leave_the_times_as_they_are(planted):
    analysis = TSLassoAnalysis(pentane(jumping()), **QUICK)
    assert analysis.run(step=3).results.motions[0].timescale == pytest.approx(planted.motions[0].timescale, rel=0.15)
    assert analysis.run(step=-1).results.motions[0].timescale == pytest.approx(planted.motions[0].timescale)
    assert analysis.n_frames == 6000


@pytest.mark.parametrize(("second_start", "crossings"), [(0, 0), (600, 1)])
def test_chained_files_are_separate_runs_unless_their_times_continue(tmp_path, second_start, crossings):
    fast = in_wells(two_states(0.5, 5, 300), seed=1)
    parts = [chain_positions(in_wells(np.full(300, state)), fast) for state in (0, 1)]
    results = analyse(on_disk(tmp_path, parts, [0, second_start]))
    assert (results.time_unit, results.motions[0].crossings) == ("ps", crossings)
    assert results.motions[1].timescale == pytest.approx(10, rel=0.5)
    assert ("is trans in run 1, and gauche" in words(results)) == (not crossings)


@pytest.mark.parametrize("kind", ["XYZ", "LAMMPSDUMP"])
def test_frames_and_step_numbers_are_not_picoseconds(tmp_path, kind):
    lammps = "ITEM: TIMESTEP\n{}\nITEM: NUMBER OF ATOMS\n5\nITEM: BOX BOUNDS pp pp pp\n" + "-20 20\n" * 3
    head = "5\n{}\n" if kind == "XYZ" else lammps + "ITEM: ATOMS id x y z\n"
    frames = [
        head.format(500 * number) + "".join(f"{k + 1} {x} {y} {z}\n" for k, (x, y, z) in enumerate(frame))
        for number, frame in enumerate(jumping(n_frames=600))
    ]
    (tmp_path / "run").write_text("".join(frames))
    results = analyse(pentane(jumping(n_frames=1)).load_new(str(tmp_path / "run"), format=kind))
    assert results.time_unit == "frames"
    assert results.motions[-1].timescale == pytest.approx(6, rel=0.5)
    assert "(ps)" not in results.to_csv()


@pytest.mark.parametrize(
    ("smiles", "n"),
    [("OCCC(F)(F)F", 3), ("OCCC(=O)[O-]", 2), ("OCCc1ccccc1", 2), ("OCC[N+](=O)[O-]", 2), ("OCCC(C)(C)C", 3)],
)
def test_a_group_that_only_turns_onto_itself_is_no_motion_and_crowds_nothing_out(smiles, n):
    turns = in_wells(np.random.default_rng(0).integers(n, size=600), 60 + 360 / n * np.arange(n), seed=1)
    results = analyse(turned_molecule(smiles, {(0, 1, 2, 3): in_wells(two_states(0.5, 5, 600)), (1, 2, 3, 4): turns}))
    assert [motion.coordinate.bond for motion in results.motions] == [(1, 2)]
    assert (1, 2) in [c.bond for c in results.selected]


def test_the_users_dictionary_is_the_candidates():
    results = analyse(pentane(jumping(n_frames=2000)), dictionary=[(1, 2, 3, 4)], dimension=1)
    assert [motion.coordinate.atoms for motion in results.motions] == [(1, 2, 3, 4)]


def test_a_free_rotor_is_selected_though_it_has_no_states():
    results = analyse(pentane(chain_positions(free_rotation(), in_wells(np.zeros(600, int)))))
    assert (results.selected[0].bond, results.motions) == ((1, 2), [])
