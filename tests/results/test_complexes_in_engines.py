"""A path between two structures, and a ligand in another periodic image, have our values in all three engines."""

import subprocess
from functools import cache

import numpy as np
import pytest

from mda_tslasso import TSLassoWarning

from ..engines import LAMMPS, needs_lammps, needs_plumed, openmm_energies, run_plumed
from ..helpers import analyse
from ..proteins import N, hinge_results, hinged, universe_of, with_ligand

EDGE, FRAMES = 110, np.arange(0, N, 40)
AWAY = np.clip(np.arange(N) - 400.0, 0, 15)


@cache
def leaving():
    return analyse(with_ligand(AWAY))


def case(name):
    """The results, the coordinate to bias, the Universe, some frames of it, and our values in Å."""
    results, universe = (hinge_results(), universe_of(hinged())) if name == "path" else (leaving(), with_ligand(AWAY))
    coordinate = results.findings[0].bias_coordinate
    x = universe.trajectory.timeseries(order="fac")[FRAMES].astype(float)
    if name == "path":
        assert coordinate.label.startswith("RMSD difference between two extremes of")
        ends = np.reshape(coordinate.reference, (2, -1, 3))
        rmsd = pytest.importorskip("MDAnalysis.analysis.rms").rmsd
        start, end = (
            [rmsd(y[list(coordinate.atoms)], own, center=True, superposition=True) for y in x] for own in ends
        )
        return results, coordinate, universe, x, np.subtract(start, end)
    # The ligand is whole, and in a different image in each frame.
    images = np.random.default_rng(0).integers(-1, 2, (len(x), 1, 3))
    x[:, -3:] -= EDGE * np.round((x[:, -3:] - x[:, :1]) / EDGE)
    first, second = np.split(np.array(coordinate.atoms), [coordinate.sites[0]])
    weights = np.split(np.array(coordinate.masses), [coordinate.sites[0]])
    centers = [np.average(x[:, own], axis=1, weights=w) for own, w in zip((first, second), weights, strict=True)]
    x[:, -3:] += EDGE * images
    return results, coordinate, universe, x, np.linalg.norm(centers[0] - centers[1], axis=1)


@needs_plumed
@pytest.mark.parametrize("name", ["path", "ligand"])
def test_plumed(tmp_path, name):
    results, coordinate, _, x, expected = case(name)
    text = results.to_plumed(tmp_path / "plumed.dat", coordinates=coordinate, metadynamics=True)
    np.testing.assert_allclose(10 * run_plumed(tmp_path, text, x, [EDGE] * 3)[:, 0], expected, atol=0.01)


@needs_lammps
@pytest.mark.parametrize("name", ["path", "ligand"])
def test_colvars(tmp_path, name):
    results, coordinate, _, x, expected = case(name)
    config = results.to_colvars(tmp_path / "colvars.in", coordinates=coordinate, metadynamics=True)
    (tmp_path / "colvars.in").write_text(config.replace("Frequency 500", "Frequency 1"))
    masses = dict(zip(coordinate.atoms, coordinate.masses, strict=False))
    lines = ["units real", "atom_modify map yes", f"region box block 0 {EDGE} 0 {EDGE} 0 {EDGE}"]
    lines += [f"create_box {x.shape[1]} box"]
    lines += [f"mass {k + 1} {masses.get(k, 1)}\ncreate_atoms {k + 1} single {k / 3} 1 1" for k in range(x.shape[1])]
    lines += ["fix cv all colvars colvars.in output out"]
    for frame in x:
        for k, (inside, image) in enumerate(zip(frame % EDGE, (frame // EDGE).astype(int), strict=True)):
            lines += ["set atom {} x {} y {} z {} image {} {} {}".format(k + 1, *inside, *image)]
        lines += ["run 1"]
    (tmp_path / "in.lmp").write_text("\n".join([*lines, ""]))
    done = subprocess.run([LAMMPS, "-in", "in.lmp"], cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout[-2000:]
    table = np.loadtxt(tmp_path / "out.colvars.traj")
    np.testing.assert_allclose(table[np.unique(table[:, 0], return_index=True)[1][1:], 1], expected, atol=0.01)


def energies(force, x):
    return openmm_energies(force, x, EDGE)


@pytest.mark.parametrize("name", ["path", "ligand"])
def test_openmm_with_solvent_after_the_solute(name):
    pytest.importorskip("openmm")
    results, coordinate, _, x, expected = case(name)
    x = np.concatenate([x, np.zeros((len(x), 30, 3))], axis=1)
    (variable,) = results.to_openmm(coordinate, n_particles=x.shape[1])
    np.testing.assert_allclose(10 * energies(variable.force, x), expected, atol=0.01)
    assert variable.minValue < expected.min() / 10 < expected.max() / 10 < variable.maxValue


def test_a_ligand_named_by_its_finding_has_a_wall_in_every_engine(tmp_path):
    pytest.importorskip("openmm")
    results, _, _, x, _ = case("ligand")
    options = {"coordinates": results.findings[0], "metadynamics": True}
    assert "UPPER_WALLS" in results.to_plumed(tmp_path / "plumed.dat", **options)
    assert "harmonicWalls" in results.to_colvars(**options)
    with pytest.warns(TSLassoWarning, match="wall"):
        (variable,) = results.to_openmm(results.findings[0])
    far = x[0].copy()
    far[-3:, 0] += 45
    inside, outside = energies(variable.wall, np.array([x[0], far]))
    assert inside == 0 < outside
