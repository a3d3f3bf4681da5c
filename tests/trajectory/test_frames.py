"""Files, formats, and frames that are few, repeated or damaged."""

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysis.lib.distances import calc_dihedrals
from MDAnalysis.transformations import translate

from mda_tslasso import InputError, TSLassoAnalysis, TSLassoWarning
from mda_tslasso.trajectory.frames import timesteps

from ..helpers import (
    BONDS,
    N_FRAMES,
    NAMES,
    ROTORS,
    analyse,
    assert_angles_close,
    assert_is_ethanol,
    bonds_of,
    build,
    cyclopentane,
    ethanol,
    ethanol_positions,
)

TYPES = ["C.3", "C.3", "O.3", *"HHHHHH"]


def write_mol2(path, x):
    atoms = [f"{k + 1} {NAMES[k]} {x[k, 0]:.4f} {x[k, 1]:.4f} {x[k, 2]:.4f} {TYPES[k]} 1 EOH 0.0" for k in range(9)]
    bonds = [f"{k + 1} {a + 1} {b + 1} 1" for k, (a, b) in enumerate(BONDS)]
    head = ["@<TRIPOS>MOLECULE", "ethanol", "9 8 1", "SMALL", "USER_CHARGES"]
    path.write_text("\n".join([*head, "@<TRIPOS>ATOM", *atoms, "@<TRIPOS>BOND", *bonds, ""]))


def write_psf(path):
    types, masses = ["CT3", "CT2", "OH1", *["HA"] * 5, "H"], [12.011, 12.011, 15.999, *[1.008] * 6]
    atoms = [
        f"{k + 1:8d} A    1    EOH  {NAMES[k]:4s} {types[k]:4s} {0:10.6f} {masses[k]:13.4f} {0:11d}" for k in range(9)
    ]
    bonds = ["".join(f"{atom + 1:8d}" for bond in BONDS[k : k + 4] for atom in bond) for k in (0, 4)]
    head = ["PSF", "", "       1 !NTITLE", " REMARKS ethanol", "", "       9 !NATOM"]
    path.write_text("\n".join([*head, *atoms, "", "       8 !NBOND: bonds", *bonds, "", ""]))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    source = ethanol(bonds=None, elements=list("CCOHHHHHH"))
    for extension in ("pdb", "gro", "xyz"):
        source.atoms.write(folder / f"ethanol.{extension}")
    write_mol2(folder / "ethanol.mol2", source.atoms.positions)
    write_psf(folder / "ethanol.psf")
    for extension in ("dcd", "xtc", "trr", "ncdf"):
        source.atoms.write(str(folder / f"ethanol.{extension}"), frames="all")
    return folder


@pytest.mark.parametrize("topology", ["pdb", "gro", "xyz", "mol2", "psf"])
@pytest.mark.parametrize("trajectory", ["dcd", "xtc", "trr", "ncdf"])
def test_every_format_gives_one_answer(clean, files, topology, trajectory):
    universe = mda.Universe(str(files / f"ethanol.{topology}"), str(files / f"ethanol.{trajectory}"))
    assert_is_ethanol(analyse(universe), clean, atol=0.05)


def test_chained_files_are_one_trajectory(clean, files, tmp_path):
    parts = [str(tmp_path / name) for name in ("a.dcd", "b.trr")]
    for path, frames in zip(parts, (slice(250), slice(250, None)), strict=True):
        ethanol().atoms.write(path, frames=frames)
    assert_is_ethanol(analyse(mda.Universe(files / "ethanol.pdb", parts)), clean)


def chained(files, folder, extensions, stretches, **options):
    source, paths = ethanol(), [str(folder / f"part{k}.{extension}") for k, extension in enumerate(extensions)]
    for path, frames in zip(paths, stretches, strict=True):
        with mda.Writer(path, n_atoms=9, multiframe=True) as writer:
            for _ in source.trajectory[frames]:
                writer.write(source.atoms)
    return mda.Universe(files / "ethanol.pdb", paths, **options).trajectory


def assert_reads_as_the_chain_does(chain, numbers):
    def seen(timestep):
        assert timestep is chain.ts
        return timestep.frame, timestep.time, chain.time, timestep.positions.tolist()

    assert list(map(seen, timesteps(chain, numbers))) == [seen(chain[number]) for number in numbers]


@pytest.mark.filterwarnings("ignore:Reader has no dt")
@pytest.mark.parametrize("extension", ["dcd", "xtc", "trr", "ncdf", "xyz", "pdb"])
@pytest.mark.parametrize("options", [{}, {"dt": 5.0}, {"transformations": [translate([1, 2, 3])]}])
def test_each_frame_of_chained_files_is_the_one_that_the_chain_gives(files, tmp_path, extension, options):
    stretches = slice(4), slice(4, 5), slice(5, 12)
    chain = chained(files, tmp_path, [extension, "xtc", extension], stretches, **options)
    assert_reads_as_the_chain_does(chain, [*range(12), 2, 3, 7, 8, 9, 0])


def test_frames_that_a_continuous_chain_leaves_out_are_not_read(files, tmp_path):
    chain = chained(files, tmp_path, ["xtc", "xtc"], (slice(8), slice(5, 12)), continuous=True)
    assert len(chain) == 12
    assert_reads_as_the_chain_does(chain, range(12))


@pytest.mark.parametrize("frames", [[], [0], range(4)], ids=len)
def test_too_few_frames_say_how_many_are_needed(frames):
    with pytest.raises(InputError, match="at least 5 "):
        TSLassoAnalysis(ethanol()).run(frames=frames)


def test_a_hundred_frames_run_with_a_caution():
    with pytest.warns(TSLassoWarning, match="only 100 frames"):
        results = TSLassoAnalysis(ethanol()).run(step=6).results
    assert bonds_of(results) == ROTORS
    assert results.trust != "high"


def test_identical_frames_and_rigid_motion_are_refused():
    x = ethanol_positions()[:1].repeat(200, axis=0)
    with pytest.raises(InputError, match="identical"):
        analyse(ethanol(x))
    with pytest.raises(InputError, match="same shape"):
        analyse(ethanol(x + np.random.default_rng(0).normal(size=(200, 1, 3))))


def test_duplicated_frames_count_once(clean):
    results = analyse(ethanol(np.tile(ethanol_positions(), (3, 1, 1))))
    assert_is_ethanol(results, clean)
    assert results.explained == clean.explained
    assert len(results.timeseries) == 3 * N_FRAMES


@pytest.mark.parametrize("bonds", [BONDS, None])
@pytest.mark.parametrize("frame", [0, 123])
@pytest.mark.parametrize("value", [np.nan, np.inf, 1e12])
def test_a_non_finite_position_names_its_frame_and_atom(bonds, frame, value):
    x = ethanol_positions()
    x[frame, 7, 1] = value
    with pytest.raises(InputError, match=rf"Frame {frame} .* atom 7 \(H5"):
        analyse(ethanol(x, bonds=bonds))


@pytest.mark.parametrize("bonds", [BONDS, None])
@pytest.mark.parametrize("frame", [0, 123])
def test_overlapping_atoms_name_their_frame(bonds, frame):
    x = ethanol_positions()
    x[frame, 7] = x[frame, 1]
    with pytest.raises(InputError, match=rf"frame {frame}, atom 1 .* atom 7 .* overlap"):
        analyse(ethanol(x, bonds=bonds))


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize("source", [ethanol, cyclopentane])
def test_a_few_vibrations_saved_densely_are_no_parametrization(source, shuffled):
    rng, atoms = np.random.default_rng(0), source().atoms
    modes, periods = rng.normal(scale=0.012, size=(20, len(atoms), 3)), rng.uniform(12, 400, 20)
    x = atoms.positions + np.tensordot(np.sin(2 * np.pi * np.arange(0, 300, 0.5)[:, None] / periods), modes, 1)
    assert analyse(build(rng.permutation(x) if shuffled else x, names=atoms.names)).selected == []


def test_a_solvated_amber_dipeptide_is_found_and_measured():
    datafiles = pytest.importorskip("MDAnalysisTests.datafiles")
    source = mda.Universe(datafiles.PRMpbc, datafiles.TRJpbc_bz2, in_memory=True).trajectory
    x = np.tile(source.coordinate_array, (6, 1, 1))
    x += np.random.default_rng(0).normal(scale=0.01, size=x.shape)
    universe = mda.Universe(datafiles.PRMpbc, x, dimensions=source.dimensions_array[0])
    results = analyse(universe, dimension=1)
    assert len(results.dictionary) == 41
    expected = calc_dihedrals(*(x[:, atom] for atom in results.selected[0].atoms), box=universe.dimensions)
    assert_angles_close(results.timeseries[:, 0], np.degrees(expected))


def test_a_stream_is_refused_as_one(monkeypatch):
    def unknown_length(_):
        raise RuntimeError("the number of frames is unknown")

    universe = ethanol()
    monkeypatch.setattr(type(universe.trajectory), "__len__", unknown_length)
    with pytest.raises(InputError, match="is a stream"):
        TSLassoAnalysis(universe)
