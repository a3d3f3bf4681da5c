import MDAnalysis as mda
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mda_tslasso import InputError
from mda_tslasso.trajectory.boxes import Frames, link_lengths

from ..helpers import (
    BONDS,
    N_FRAMES,
    NAMES,
    analyse,
    assert_is_ethanol,
    build,
    ethanol,
    ethanol_positions,
    wrapped,
)

CUBE = np.array([14.0, 15, 16, 90, 90, 90])
BREATHING = CUBE + np.sin(np.arange(N_FRAMES))[:, None] * [1, 1, 1, 0, 0, 0]
either_way = pytest.mark.parametrize("bonds", [BONDS, None], ids=["stated", "guessed"])


@either_way
@pytest.mark.parametrize("box", [CUBE, [15, 15, 15, 60, 60, 90], [14, 15, 16, 70, 100, 115], BREATHING], ids=range(4))
def test_a_molecule_split_in_every_frame_is_made_whole(clean, box, bonds):
    assert_is_ethanol(analyse(ethanol(wrapped(ethanol_positions(), box), box=box, bonds=bonds)), clean)


@either_way
@pytest.mark.parametrize(
    "box",
    [
        [1, 1, 1, 90, 90, 90],
        [0, 0, 0, 0, 0, 0],
        [0, 0, 0, 90, 90, 90],
        [2, 2.5, 2.2, 90, 90, 90],
        [4, 4, 4, 90, 90, 90],
    ],
    ids=str,
)
def test_a_placeholder_or_too_small_box_is_not_applied(clean, box, bonds):
    assert_is_ethanol(analyse(ethanol(box=box, bonds=bonds)), clean)


def test_a_bond_that_stays_across_the_box_is_a_bond_however_its_two_readings_jitter():
    rng = np.random.default_rng(0)
    x = np.array([[0.1, 3, 3], [-0.1, 4.5, 3]]) + rng.normal(scale=[0.005, 0.05, 0.05], size=(11, 2, 3))
    frames = Frames(np.arange(11), wrapped(x, CUBE), np.tile(CUBE, (11, 1)))
    assert link_lengths(frames, np.array([[0, 1]])) == pytest.approx(1.5, abs=0.25)


def turned(x):
    return x @ Rotation.random(len(x), random_state=0).as_matrix()


@either_way
def test_a_box_left_unrotated_after_a_fit_does_no_harm(clean, bonds):
    assert_is_ethanol(analyse(ethanol(turned(ethanol_positions() + 30), box=CUBE, bonds=bonds)), clean)


@either_way
@pytest.mark.parametrize("offset", [0, [1, 7, 7]], ids=["always", "sometimes"])
@pytest.mark.parametrize("fitted", [False, True], ids=["no box", "fitted while split"])
def test_a_split_molecule_that_no_box_can_mend_is_refused(bonds, offset, fitted):
    x = wrapped(ethanol_positions() + offset, CUBE)
    with pytest.raises(InputError, match="box"):
        analyse(ethanol(turned(x), box=CUBE, bonds=bonds) if fitted else ethanol(x, bonds=bonds))


@either_way
@pytest.mark.parametrize("degrees", [1, 2, 5])
def test_a_split_molecule_that_was_turned_slightly_is_refused(bonds, degrees):
    turns = Rotation.from_rotvec(np.radians(degrees) * Rotation.random(N_FRAMES, random_state=0).apply([1, 0, 0]))
    with pytest.raises(InputError, match="box"):
        analyse(ethanol(wrapped(ethanol_positions(), CUBE) @ turns.as_matrix(), box=CUBE, bonds=bonds))


@pytest.mark.parametrize("box", [14, [14, 14, 14], [14, 14, 14, 90, 90, 90]], ids=str)
def test_a_box_that_the_files_lack_can_be_given(clean, box):
    universe = ethanol(ethanol_positions() % 14, bonds=None)
    results = analyse(universe, box=box)
    assert_is_ethanol(results, clean)
    np.testing.assert_array_equal(results.transform(universe, box=box), results.timeseries)


def test_a_box_in_the_comments_of_an_xyz_file_is_used(clean, tmp_path):
    head = '9\nLattice="14 0 0 0 15 0 0 0 16" Properties=species:S:1:pos:R:3\n'
    frames = [
        head + "".join(f"{name[0]} {x} {y} {z}\n" for name, (x, y, z) in zip(NAMES, frame, strict=True))
        for frame in wrapped(ethanol_positions(), CUBE)
    ]
    (tmp_path / "run.xyz").write_text("".join(frames))
    assert_is_ethanol(analyse(mda.Universe(tmp_path / "run.xyz")), clean)


@pytest.mark.parametrize("box", [0, -3, [1, 2], "large", [9, 9, 9, 10, 10, 170]], ids=str)
def test_an_impossible_box_is_refused(box):
    with pytest.raises(InputError, match="box must be"):
        analyse(ethanol(), box=box)


def test_a_whole_dimer_in_a_tight_box_stays_as_it_is():
    x = np.hstack([ethanol_positions(), ethanol_positions() + np.array([5.8, 0, 0])])
    x += np.random.default_rng(0).normal(scale=0.01, size=x.shape)
    universe = build(x, names=NAMES * 2, box=[11.3, 30, 30, 90, 90, 90])
    results = analyse(universe, "all", dictionary=[(0, 9), (2, 11)], dimension=2)
    np.testing.assert_allclose(results.timeseries[:, 0], np.linalg.norm(x[:, 0] - x[:, 9], axis=1), atol=1e-3)


def test_a_box_in_one_cryst1_line_serves_every_model(clean, tmp_path):
    ethanol(wrapped(ethanol_positions(), CUBE), box=CUBE).atoms.write(tmp_path / "run.pdb", frames="all", bonds=None)
    lines = (tmp_path / "run.pdb").read_text().splitlines()
    cell = next(line for line in lines if line.startswith("CRYST1"))
    models = [line for line in lines if line.startswith(("MODEL", "ATOM", "ENDMDL"))]
    (tmp_path / "run.pdb").write_text("\n".join([cell, *models, "END"]))
    assert_is_ethanol(analyse(mda.Universe(tmp_path / "run.pdb")), clean, atol=0.3)
