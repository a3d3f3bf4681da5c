import csv
import io
import json
import re

import numpy as np
import pytest

from mda_tslasso import Function, InputError
from mda_tslasso.coordinates.kinds import geometry
from mda_tslasso.export.bias import hill_width

from ..helpers import analyse, dipeptide, ethanol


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
    text = mixed.to_plumed(metadynamics=True, temperature=400, coordinates=mixed.selected)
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
    assert "GRID_MIN=-pi,-pi GRID_MAX=pi,pi" in clean.to_plumed(metadynamics=True, coordinates=[0, 1])
    assert "METAD" not in clean.to_plumed()
    assert "metadynamics" not in clean.to_colvars()


def test_colvars_bias_follows_the_unit_system(mixed):
    def numbers(units):
        text = mixed.to_colvars(metadynamics=True, units=units, coordinates=range(4))
        return np.array(" ".join(re.findall(r"(?:gaussianSigmas|hillWeight) (.*)", text)).split(), float)

    assert numbers("gromacs") / numbers("real") == pytest.approx([1, 0.1, 1, 0.1, 4.184], rel=0.01)


@pytest.mark.parametrize(("centres", "period"), [([0], None), ([180], 360), ([-60, 60, 180], 360)])
def test_hills_are_as_wide_as_a_torsions_well_and_half_as_wide_as_others(centres, period):
    rng = np.random.default_rng(0)
    values = (rng.choice(centres, 20_000) + rng.normal(scale=14, size=20_000) + 180) % 360 - 180
    assert hill_width(values, None, period) == pytest.approx(14 if period else 7, rel=0.15)


@pytest.mark.parametrize("method", ["to_plumed", "to_colvars"])
def test_what_has_no_equivalent_is_an_error(nothing, method):
    bend = Function(geometry.angle, geometry.angle_gradient, [0, 1, 2], "bend")
    with pytest.raises(InputError, match="no exact equivalent"):
        getattr(analyse(ethanol(), dictionary=bend, dimension=1), method)()
    with pytest.raises(InputError, match="No coordinates were selected"):
        getattr(nothing, method)()


@pytest.mark.parametrize("method", ["to_plumed", "to_colvars"])
def test_names_cannot_break_the_input(odd_names, method):
    text = getattr(odd_names, method)()
    assert text.isascii()
    assert text.count("{") == text.count("}")
    assert all(re.fullmatch(r"(#.*|[\w ={},:]*)", line) for line in text.splitlines())


def biased(text):
    return re.search(r"METAD \.\.\.\s+ARG=(\S+)", text)[1].split(",")


def test_the_default_bias_is_on_the_slowest_two_and_no_rotor(planted, clean):
    assert biased(planted.to_plumed(metadynamics=True)) == ["C1_C2_C3_C4", "C2_C3_C4_O5"]
    assert biased(clean.to_plumed(metadynamics=True)) == ["C1_C2_O1_H6"]
    assert sorted(biased(analyse(dipeptide(2000)).to_plumed(metadynamics=True))) == ["phi_ALA2", "psi_ALA2"]


def test_coordinates_are_named_by_label_position_or_object(planted):
    motion = planted.motions[1]
    ways = [motion, motion.coordinate, motion.coordinate.label, planted.selected.index(motion.coordinate)]
    assert {biased(planted.to_plumed(metadynamics=True, coordinates=[way]))[0] for way in ways} == {"C2_C3_C4_O5"}
    with pytest.raises(InputError, match="C2-C3-C4-O5"):
        planted.to_plumed(coordinates="phi")


def test_a_grid_that_would_not_fit_in_memory_is_left_out():
    results = analyse(dipeptide(), dimension=5)
    assert "GRID" not in results.to_plumed(metadynamics=True, coordinates=results.selected)


def test_lammps_atom_ids_are_the_atom_numbers():
    universe = ethanol(names=None, types=list("112333334"), ids=np.arange(9) * 2 + 101)
    assert "ATOMS=101,103,105,117" in analyse(universe).to_plumed()


def test_no_csv_cell_starts_like_a_formula():
    mine = Function(geometry.angle, geometry.angle_gradient, [0, 1, 2], "=1+1")
    assert next(csv.reader(io.StringIO(analyse(ethanol(), dictionary=mine, dimension=1).to_csv())))[-1] == "'=1+1"
