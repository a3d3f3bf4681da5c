"""What every kind of coordinate must do. A new kind needs only a line in examples.py."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from scipy.spatial.transform import Rotation

from mda_tslasso import InputError, load
from mda_tslasso.coordinates.dictionary import Dictionary
from mda_tslasso.coordinates.kinds import KINDS
from mda_tslasso.results.results import record_of, results_from

from ..engines import needs_lammps, needs_plumed, run_colvars, run_openmm, run_plumed
from ..helpers import analyse, assert_angles_close, build
from .examples import EVERY_KIND, MASSES, cloud, differences, seeds

every_kind = pytest.mark.parametrize("coordinate", EVERY_KIND, ids=lambda c: f"{c.kind}-{len(c.atoms)}")
X = (cloud(0, 60) + 10).astype(np.float32)
ENGINE_UNITS = {"deg": np.pi / 180, "Å": 0.1, "": 1}


def values_of(coordinate, x):
    return Dictionary([coordinate], np.arange(8)).values(x)[:, 0]


@cache
def eight_atoms():
    return record_of(analyse(build(X, names=list("ABCDEFGH")), "all", dictionary="distances", bonds=[], dimension=1))


def results_with(coordinate):
    record, series = eight_atoms(), values_of(coordinate, X)[:, None]
    dictionary = [*record.dictionary, coordinate]
    return results_from(replace(record, selected=[coordinate], dictionary=dictionary, timeseries=series))


def test_every_kind_has_an_example():
    assert {c.kind for c in EVERY_KIND} == {name for name, kind in KINDS.items() if kind.is_builtin}


@every_kind
@given(seed=seeds)
def test_the_gradient_agrees_with_finite_differences(coordinate, seed):
    dictionary, x = Dictionary([coordinate], np.arange(8)), cloud(seed)
    expected = differences(dictionary.values, x)
    np.testing.assert_allclose(dictionary.gradients(x).toarray(), expected, rtol=1e-4, atol=1e-5)


@every_kind
def test_turning_and_moving_the_molecule_changes_nothing(coordinate):
    moved = X @ Rotation.random(len(X), random_state=0).as_matrix() + [3, -20, 7]
    assert_angles_close(values_of(coordinate, moved), values_of(coordinate, X), atol=1e-6)


@every_kind
def test_it_is_saved_and_loaded(tmp_path, coordinate):
    results_with(coordinate).save(tmp_path / "run.npz")
    assert load(tmp_path / "run.npz").selected == [coordinate]


@needs_plumed
@every_kind
def test_plumed_gives_its_value_in_every_frame(tmp_path, coordinate):
    text = results_with(coordinate).to_plumed(tmp_path / "input.dat")
    values = run_plumed(tmp_path, text, X, [900] * 3)[:, 0] / ENGINE_UNITS[coordinate.unit]
    assert_angles_close(values, values_of(coordinate, X), atol=2e-3)


@every_kind
def test_openmm_gives_its_value_in_every_frame(coordinate):
    pytest.importorskip("openmm")
    if coordinate.n_fitted:
        with pytest.raises(InputError, match=r"cannot fit on some atoms.*to_plumed"):
            results_with(coordinate).to_openmm(0)
        return
    values = run_openmm(results_with(coordinate).to_openmm(0)[0], X) / ENGINE_UNITS[coordinate.unit]
    assert_angles_close(values, values_of(coordinate, X), atol=2e-3)


@needs_lammps
@every_kind
def test_colvars_gives_its_value_or_says_what_stands_in(tmp_path, coordinate):
    config, masses = results_with(coordinate).to_colvars(), np.array([*MASSES, 1, 1])
    masses[list(coordinate.atoms[: len(coordinate.masses)])] = coordinate.masses
    values = run_colvars(tmp_path, config, build(X - 10), range(len(X)), masses)[:, 0]
    if "stands in" in config:
        assert coordinate.kind.startswith("puckering")
    else:
        assert_angles_close(values, values_of(coordinate, X), atol=2e-3)
