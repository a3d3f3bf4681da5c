import csv
import io
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from mda_tslasso import InputError
from mda_tslasso.export.engines import hill_width

from ..helpers import assert_angles_close, dipeptide, ethanol

LAMMPS = shutil.which("lmp", path=Path(sys.executable).parent) or shutil.which("lmp")
needs_lammps = pytest.mark.skipif(not LAMMPS, reason="needs LAMMPS with Colvars: install the lammps extra")


@pytest.mark.parametrize("name", ["clean", "odd_names"])
def test_csv_and_dataframe_hold_the_time_series(request, name, tmp_path):
    results = request.getfixturevalue(name)
    text = results.to_csv(tmp_path / "series.csv")
    header, *rows = csv.reader(io.StringIO(text))
    assert (tmp_path / "series.csv").read_text(encoding="utf-8") == text
    assert header == ["frame", "time (ps)", *(f"{c.label} (deg)" for c in results.selected)]
    np.testing.assert_array_equal(
        np.array(rows, float), np.column_stack([results.frames, results.times, results.timeseries])
    )
    np.testing.assert_array_equal(results.to_dataframe()[header[2:]], results.timeseries)


def test_json_is_strict_and_holds_the_answer(clean, nothing):
    content = json.loads(clean.to_json(), parse_constant=pytest.fail)
    assert [tuple(entry["atoms"]) for entry in content["selected"]] == [c.atoms for c in clean.selected]
    assert content["explained"] == clean.explained
    assert json.loads(nothing.to_json(), parse_constant=pytest.fail)["selected"] == []


def test_plumed_has_one_based_atoms_and_its_own_units(mixed):
    text = mixed.to_plumed(metadynamics=True, temperature=400)
    for part in (
        "TORSION ATOMS=2,7,8,10",
        "DISTANCE ATOMS=1,18",
        "ANGLE ATOMS=2,8,17",
        "CENTER ATOMS=1,2,3,4,5,6 ",
        "TEMP=400",
    ):
        assert part in text
    assert "Universe as loaded" in text
    assert text.index("WHOLEMOLECULES") < text.index("NOPBC")
    widths = [hill_width(x, mixed.weights, c.period) for x, c in zip(mixed.timeseries.T, mixed.selected, strict=True)]
    sigmas = [float(sigma) for sigma in re.search(r"SIGMA=(\S+)", text)[1].split(",")]
    assert sigmas == pytest.approx(np.multiply(widths, [np.pi / 180, 0.1, np.pi / 180, 0.1]), rel=0.01)


def test_a_periodic_bias_gets_a_periodic_grid_and_only_on_request(clean):
    assert "GRID_MIN=-pi,-pi GRID_MAX=pi,pi" in clean.to_plumed(metadynamics=True)
    assert "METAD" not in clean.to_plumed()
    assert "metadynamics" not in clean.to_colvars()


def test_colvars_bias_follows_the_unit_system(mixed):
    def numbers(units):
        text = mixed.to_colvars(metadynamics=True, units=units)
        return np.array(" ".join(re.findall(r"(?:gaussianSigmas|hillWeight) (.*)", text)).split(), float)

    assert numbers("gromacs") / numbers("real") == pytest.approx([1, 0.1, 1, 0.1, 4.184], rel=0.01)


@pytest.mark.parametrize(("centres", "period"), [([0], None), ([180], 360), ([-60, 60, 180], 360)])
def test_hills_are_half_as_wide_as_a_well(centres, period):
    rng = np.random.default_rng(0)
    values = (rng.choice(centres, 20_000) + rng.normal(scale=14, size=20_000) + 180) % 360 - 180
    assert hill_width(values, None, period) == pytest.approx(7, rel=0.15)


@pytest.mark.parametrize("method", ["to_plumed", "to_colvars"])
def test_what_has_no_equivalent_is_an_error(pucker, nothing, method):
    with pytest.raises(InputError, match="no exact equivalent"):
        getattr(pucker, method)()
    with pytest.raises(InputError, match="No coordinates were selected"):
        getattr(nothing, method)()


@pytest.mark.parametrize("method", ["to_plumed", "to_colvars"])
def test_names_cannot_break_the_input(odd_names, method):
    text = getattr(odd_names, method)()
    assert text.isascii()
    assert text.count("{") == text.count("}")
    assert all(re.fullmatch(r"(#.*|[\w ={},:]*)", line) for line in text.splitlines())


def run_colvars(folder, config, universe, frames, masses):
    """The values that Colvars, in LAMMPS, gives the frames."""
    (folder / "colvars.in").write_text(config.replace("Frequency 500", "Frequency 1"))
    n = len(universe.atoms)
    lines = ["units real", "atom_modify map yes", "region box block -20 20 -20 20 -20 20", f"create_box {n} box"]
    lines += [f"mass {k + 1} {masses[k]}\ncreate_atoms {k + 1} single {k / 2} {k % 3} {k % 2}" for k in range(n)]
    lines += ["fix cv all colvars colvars.in output out"]
    for frame in frames:
        lines += [
            f"set atom {k + 1} x {x} y {y} z {z}" for k, (x, y, z) in enumerate(universe.trajectory[frame].positions)
        ]
        lines += ["run 1"]
    (folder / "in.lmp").write_text("\n".join([*lines, ""]))
    done = subprocess.run([LAMMPS, "-in", "in.lmp"], cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout[-2000:]
    table = np.loadtxt(folder / "out.colvars.traj")
    return table[np.unique(table[:, 0], return_index=True)[1][1:], 1:]


@needs_lammps
@pytest.mark.parametrize("metadynamics", [False, True])
@pytest.mark.parametrize(("name", "make"), [("clean", ethanol), ("mixed", dipeptide), ("odd_names", ethanol)])
def test_colvars_in_lammps_gives_the_time_series(request, tmp_path, name, make, metadynamics):
    results, frames = request.getfixturevalue(name), range(0, 600, 30)
    config = results.to_colvars(metadynamics=metadynamics)
    values = run_colvars(tmp_path, config, make(), frames, results._molecule.masses)
    assert_angles_close(values, results.timeseries[frames], atol=1e-3)
