"""The exports, run in the programs that they are for, give the time series."""

import numpy as np
import pytest

from ..engines import needs_lammps, needs_plumed, run_colvars, run_openmm, run_plumed
from ..helpers import (
    NAMES,
    analyse,
    assert_angles_close,
    beside,
    build,
    cyclopentane,
    dipeptide,
    embedded,
    ethanol,
    ethanol_positions,
    proton_transfer,
    wrapped,
)

FRAMES = range(0, 600, 30)


def shaken_ring():
    x = embedded("C1CCOCC1").GetConformer().GetPositions()[:6]
    return build(x + np.random.default_rng(0).normal(scale=0.06, size=(600, 6, 3)), names=list("CCCOCC"))


def dimer():
    return build(beside(ethanol_positions(), ethanol_positions()[::-1]), names=NAMES * 2)


def three_parts():
    universe = dipeptide()
    ace, ala, nme = (residue.atoms for residue in universe.residues)
    return universe, {"dictionary": [(1, 6, 7, 9), (0, 17), (1, 7, 16), (ace, nme), (ace, ala, nme)], "dimension": 5}


CASES = {
    "torsions": lambda: (ethanol(), {}),
    "centres": three_parts,
    "improper": lambda: (dipeptide(), {"dictionary": "impropers", "dimension": 1}),
    "five-ring": lambda: (cyclopentane(), {"dictionary": "puckering"}),
    "six-ring": lambda: (shaken_ring(), {"dictionary": ["puckering", "puckering_amplitudes"], "dimension": 3}),
    "transfer": lambda: (proton_transfer()[0], {}),
    "dimer": lambda: (dimer(), {"select": "all", "dictionary": [(3, 17), (0, 9)], "dimension": 2}),
}


def prepared(name):
    """The results, the positions in FRAMES, and the factors from the time series to radians and nm."""
    universe, options = CASES[name]()
    results = analyse(universe, **options)
    positions = np.array([universe.trajectory[frame].positions.copy() for frame in FRAMES])
    return results, positions, np.array([np.pi / 180 if c.unit == "deg" else 0.1 for c in results.selected])


@needs_plumed
@pytest.mark.parametrize("name", CASES)
def test_plumed_gives_the_time_series_of_a_molecule_split_across_a_box(tmp_path, name):
    results, positions, scales = prepared(name)
    split = wrapped(positions, [24, 16, 17, 90, 90, 90])
    values = run_plumed(tmp_path, results.to_plumed(metadynamics=True), split, [24, 16, 17])
    assert_angles_close(values[:, : results.dimension] / scales, results.timeseries[FRAMES], atol=2e-3)


@pytest.mark.parametrize("name", CASES)
def test_openmm_gives_the_time_series(name):
    pytest.importorskip("openmm")
    results, positions, scales = prepared(name)
    for k, scale in enumerate(scales):
        (variable,) = results.to_openmm(k)
        values = run_openmm(variable, positions)
        assert_angles_close(values / scale, results.timeseries[FRAMES, k], atol=2e-3)
        assert variable.minValue <= min(values) <= max(values) <= variable.maxValue
        assert variable.periodic == bool(results.selected[k].period)


@needs_lammps
@pytest.mark.parametrize("metadynamics", [False, True])
@pytest.mark.parametrize(("name", "make"), [("clean", ethanol), ("mixed", dipeptide), ("odd_names", ethanol)])
def test_colvars_in_lammps_gives_the_time_series(request, tmp_path, name, make, metadynamics):
    results, frames = request.getfixturevalue(name), range(0, 600, 30)
    config = results.to_colvars(metadynamics=metadynamics)
    values = run_colvars(tmp_path, config, make(), frames, results._kept_atoms.masses)
    assert_angles_close(values[:, : results.dimension], results.timeseries[frames], atol=1e-3)


@needs_lammps
@pytest.mark.parametrize("name", ["transfer", "dimer"])
def test_colvars_neither_folds_a_long_distance_nor_drops_a_term(tmp_path, name):
    universe, options = CASES[name]()
    results = analyse(universe, **options)
    values = run_colvars(tmp_path, results.to_colvars(metadynamics=True), universe, FRAMES, results._kept_atoms.masses)
    np.testing.assert_allclose(values[:, : results.dimension], results.timeseries[FRAMES], atol=1e-3)


@needs_lammps
def test_colvars_gets_a_ring_torsion_for_a_pucker_with_a_note(tmp_path, pucker):
    config = pucker.to_colvars(metadynamics=True)
    values = run_colvars(tmp_path, config, cyclopentane(), FRAMES, pucker._kept_atoms.masses)
    phase = np.radians(pucker.timeseries[FRAMES, 0])
    assert "stands in" in config
    assert np.linalg.lstsq(np.column_stack([np.cos(phase), np.sin(phase)]), values)[1] < 0.1 * np.sum(values**2)
