"""The files that people have: a solute without its solvent, a few models, restarts, and half-written tables."""

import MDAnalysis as mda
import numpy as np
import pytest

from mda_tslasso import TSLassoAnalysis, open_universe
from mda_tslasso.cli.columns import read_columns
from mda_tslasso.cli.inputs import read_frame_numbers
from mda_tslasso.errors import InputError

from .helpers import (
    NAMES,
    QUICK,
    WATER,
    analyse,
    assert_is_ethanol,
    beside,
    build,
    ethanol,
    ethanol_positions,
)
from .proteins import LID, hinged, is_about, trace, universe_of


def write_run(path, first, last):
    universe = ethanol()
    with mda.Writer(str(path), 9) as writer:
        for step in universe.trajectory[first:last]:
            step.time = 2.0 * step.frame
            writer.write(universe.atoms)


def test_a_whole_topology_opens_with_a_trajectory_of_its_solute(tmp_path, clean):
    x = beside(ethanol_positions(1), WATER, WATER, WATER)
    names = [*NAMES, *["OW", "HW1", "HW2"] * 3]
    build(x, names=names, residues=[("ETH", 9), *[("SOL", 3)] * 3]).atoms.write(tmp_path / "all.gro")
    ethanol().atoms.write(tmp_path / "solute.trr", frames="all")
    with pytest.warns(UserWarning, match="9 of"):
        universe = open_universe(tmp_path / "all.gro", tmp_path / "solute.trr")
    assert_is_ethanol(analyse(universe), clean)


@pytest.mark.parametrize("overlap", [1, 25])
def test_pieces_that_overlap_are_one_run(tmp_path, overlap):
    ethanol().atoms.write(tmp_path / "e.gro")
    write_run(tmp_path / "a.trr", 0, 300 + overlap)
    write_run(tmp_path / "b.trr", 300, 600)
    results = analyse(mda.Universe(tmp_path / "e.gro", [tmp_path / "a.trr", tmp_path / "b.trr"]))
    np.testing.assert_allclose(np.unique(results.times), 2.0 * np.arange(600))
    assert len(results.to_dataframe("runs")) == 1


def test_twenty_models_get_an_overview_and_their_parts_but_no_claim_about_sampling():
    results = TSLassoAnalysis(universe_of(hinged(0.5)), **QUICK).run(step=30).results
    assert results.selected == []
    assert any(is_about(part, LID) for part in results.parts)
    assert "radius of gyration" in results.summary()
    assert not any(finding.sampled for finding in results.findings)


def test_a_residue_with_an_unknown_name_stays_in_its_chain():
    atoms = mda.Merge(trace()).atoms
    atoms.residues[100].resname = "ZZZ"
    results = analyse(universe_of(hinged(), atoms))
    assert "214 residues in one chain" in results.summary()
    assert "ligand" not in {part.kind for part in results.parts}


def test_a_list_of_frames_reads_the_same_from_a_file_as_typed(tmp_path):
    (tmp_path / "frames.txt").write_text("0-3,7\n")
    for source in ("0-3,7", str(tmp_path / "frames.txt")):
        assert read_frame_numbers(source, 10).tolist() == [0, 1, 2, 3, 7]


def test_a_half_written_last_line_is_left_out_and_a_bad_first_row_is_not(tmp_path):
    (tmp_path / "COLVAR").write_text("#! FIELDS time x bias\n0 1.0 2.0\n1 1.5 2.5\n2 1.")
    assert read_columns(str(tmp_path / "COLVAR")).column("bias").tolist() == [2.0, 2.5]
    (tmp_path / "weights").write_text("1.0.0\n2.0\n3.0\n")
    with pytest.raises(InputError):
        read_columns(str(tmp_path / "weights")).every_column()


def test_a_few_frames_with_a_clock_keep_their_times():
    summary = TSLassoAnalysis(universe_of(hinged(0.5)), **QUICK).run(stop=11).results.summary()
    assert "11 frames, 100 ps." in summary
    assert "do not follow" not in summary


def test_more_chains_than_letters_in_a_file_without_chains_each_get_a_name():
    piece = trace()[:5]
    x = np.hstack([hinged()[:10, :5] + 30.0 * np.array([k % 6, k // 6, 0]) for k in range(28)])
    labels = [part.label for part in analyse(universe_of(x, *[piece] * 28)).parts]
    assert len(set(labels)) == len(labels) >= 28
    assert "chain AB" in labels
