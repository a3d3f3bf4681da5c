"""Awkward partners, assemblies and starts, each with a known right answer."""

import re

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysis.analysis.rms import rmsd
from MDAnalysis.lib.distances import distance_array
from scipy.spatial.transform import Rotation

from mda_tslasso import compare
from mda_tslasso.findings.partners import shortest_distance

from .helpers import analyse, build, embedded, public_case
from .proteins import LOOP, N, swung, trace, universe_of, with_ligand

FRAMES = np.arange(N)


def words(results):
    return " ".join(results.summary().split())


def test_a_still_ring_of_chains_in_any_order_is_not_torn_by_its_box():
    rng, chain = np.random.default_rng(0), trace().positions - trace().positions.mean(axis=0)
    turns = Rotation.from_euler("z", np.array([[0], [180], [60], [300], [120], [240]]), degrees=True).as_matrix()
    ring = np.concatenate([(chain + np.array([42, 0, 0])) @ turn for turn in turns])
    x = ring + rng.normal(0, 0.2, (100, *ring.shape)) + np.cumsum(rng.normal(0, 3, (100, 1, 3)), axis=0)
    universe = universe_of(x, *[trace()] * 6, box=[150, 150, 150, 90, 90, 90])
    universe.add_TopologyAttr("chainIDs", np.repeat(list("ABCDEF"), 214))
    assert {finding.kind for finding in analyse(universe).findings} == {"steady"}


def test_a_clash_in_the_first_frame_does_not_hide_a_ligand():
    universe = with_ligand(30.0 * (FRAMES >= 400))
    first = universe.trajectory.coordinate_array[0]
    first[-3:] += first[12] + np.array([1.6, 0, 0]) - first[-3]
    assert "Ligand LIG leaves its pocket at 4 ns (frame 400)" in words(analyse(universe))


def test_a_symmetric_ligand_that_turns_end_over_end_keeps_its_pose():
    shape = embedded("c1ccccc1").GetConformer().GetPositions()[:6]
    shape -= shape.mean(axis=0)
    ligand = build(shape[None], names=[f"C{k}" for k in range(6)], residues=[("BNZ", 6)])
    ligand.residues.resids = 300
    x = swung()
    y = np.where((FRAMES < 300)[:, None, None], shape, np.roll(shape, 3, axis=0)) + x[0, [12, 34, 87, 122]].mean(axis=0)
    y += np.random.default_rng(0).normal(0, 0.03, y.shape)
    text = words(analyse(universe_of(np.concatenate([x, y], axis=1), trace(), ligand.atoms)))
    assert "stays bound" in text
    assert "changes its pose" not in text


def test_a_change_is_not_given_the_interactions_of_the_next_molecule_in_the_file():
    universe = with_ligand(30.0 * (FRAMES >= 400))
    universe.trajectory.coordinate_array[400:, 209:214] += np.outer(np.arange(1, 6), [1.5, 1.5, 0]).astype("f4")
    tail = next(own for own in analyse(universe).findings if own.parts[0].kind == "tail")
    assert tail.frame == 400
    assert "LIG" not in tail.text


def test_a_restrained_start_is_no_equilibrium():
    x = swung()
    x = trace().positions + (x - trace().positions) * np.where(FRAMES < 200, 0.2, 2)[:, None, None]
    results = analyse(universe_of(x))
    assert results.equilibrated_from == pytest.approx(200, abs=5)


def test_a_quiet_start_is_no_restraint_if_the_run_is_as_quiet_again():
    is_quiet = (FRAMES < 100) | ((FRAMES >= 380) & (FRAMES < 440))
    x = trace().positions + (swung() - trace().positions) * np.where(is_quiet, 0.2, 2)[:, None, None]
    assert analyse(universe_of(x)).equilibrated_from in (0, None)


def test_a_label_keeps_its_insertion_codes():
    universe = universe_of(swung(LOOP, 75.0 * (FRAMES >= 400)))
    universe.add_TopologyAttr("icodes", [""] * 71 + list("ABCDEFGHI") + [""] * 134)
    universe.residues[71:80].resids = 71
    assert analyse(universe).findings[0].parts[0].label.split()[1].startswith("71A–71")


def test_a_hydrogen_that_shifts_to_the_next_carbon_is_no_damage_and_leads_the_coordinates():
    x = np.tile([[0, 0, 0], [1.5, 0, 0], [-0.8, -1.2, 0], [2.3, -1.2, 0.3], [0, 0.95, 0.5]], (200, 1, 1))
    x[:, 4, 0] = np.interp(np.arange(200), [0, 50, 70, 200], [-0.25, -0.2, 1.7, 1.75])
    results = analyse(build(x + np.random.default_rng(0).normal(0, 0.01, x.shape), names=["C1", "C2", "C3", "C4", "H"]))
    assert not any("damage" in caution for caution in results.cautions)
    assert results.selected[0].kind == "distance difference"
    assert results.findings[0].frame == pytest.approx(60, abs=3)


def test_a_comparison_of_a_cold_and_a_hot_run_opens_with_the_fold(public):
    cold, hot = (public_case(public, f"myoglobin_{t}K") for t in (300, 500))
    assert "fold" in compare(analyse(cold), analyse(hot)).findings[0].text


def test_a_place_on_the_surface_is_called_a_site_and_not_a_pocket():
    universe = with_ligand(0.0)
    x = universe.trajectory.coordinate_array
    universe.dimensions, out = None, np.array([0.0, 0.0, 1.0])
    site = x[0, np.argmax(x[0, :214] @ out)] + 4 * out
    x[:, -3:] += (site + np.outer(30 * (FRAMES >= 400), out))[:, None] - x[:, -3:].mean(axis=1, keepdims=True)
    assert "Ligand LIG leaves its site at 4 ns (frame 400)" in words(analyse(universe_of(x, universe.atoms)))


def test_one_of_many_brief_stops_on_the_surface_is_no_pocket():
    universe = with_ligand(0.0)
    x = universe.trajectory.coordinate_array
    universe.dimensions, center = None, trace().positions.mean(axis=0)
    directions = Rotation.random(12, random_state=0).apply([1, 0, 0])
    reach = ((trace().positions - center) @ directions.T).argmax(axis=0)
    stops = np.repeat(trace().positions[reach] + 4.5 * directions, 50, axis=0)
    away = np.repeat(directions, 50, axis=0) * 30 * (np.abs(FRAMES % 50 - 25) > 12)[:, None]
    x[:, -3:] += (stops + away)[:, None] - x[:, -3:].mean(axis=1, keepdims=True)
    results = analyse(universe_of(x, universe.atoms))
    assert "Ligand LIG is within 8 Å of the chain in" in words(results)
    assert not re.search("its (pocket|site)", words(results))


def test_the_rmsd_leaves_out_a_chain_that_diffuses_apart_from_the_largest():
    second = mda.Merge(trace()[:40])
    second.segments.segids = "B"
    walk = np.array([70, 0, 0]) + np.cumsum(np.random.default_rng(0).normal(0, 0.6, (N, 1, 3)), axis=0)
    x = np.concatenate([swung(), swung(seed=1)[:, :40] + walk], axis=1)
    results = analyse(universe_of(x, trace(), second.atoms))
    assert results.overview[0].label == "Cα RMSD of chain 4AKE from the start"
    alone = [rmsd(frame[:214], x[0, :214], superposition=True) for frame in x]
    np.testing.assert_allclose(results.overview[0].values, alone, atol=0.01)


def test_a_peptide_that_keeps_its_helix_is_said_to_have_one():
    datafiles = pytest.importorskip("MDAnalysisTests.datafiles")
    results = analyse(mda.Universe(datafiles.PSF, datafiles.DCD), select="resid 160:176")
    (helix,) = [finding for finding in results.overview if finding.label.startswith("helix fraction of")]
    assert re.fullmatch(r"helix fraction of residues 16\d–17\d", helix.label)
    assert helix.values.mean() > 0.8


def test_the_two_times_of_a_change_differ_however_late_the_run_starts(tmp_path):
    universe = universe_of(swung(LOOP, np.interp(FRAMES, [200, 260, 400, 460], [0, 75, 75, 0])))
    with mda.Writer(str(tmp_path / "late.xtc"), len(universe.atoms)) as writer:
        for ts in universe.trajectory:
            ts.time = 2e6 + 10 * ts.frame
            writer.write(universe.atoms)
    universe.load_new(str(tmp_path / "late.xtc"))
    start, end = re.search(r"\(([\d.]+) to ([\d.]+) µs\)", analyse(universe).findings[0].text).groups()
    assert (float(start), float(end)) == pytest.approx((2.002, 2.0026), abs=0.0006)
    assert start != end


def test_a_gradual_change_is_told_by_its_span_and_not_by_one_frame():
    finding = analyse(universe_of(swung(LOOP, np.interp(FRAMES, [250, 370], [0, 75])))).findings[0]
    first, last = map(int, re.search(r"over frames (\d+)–(\d+)", finding.text).groups())
    assert (first, last) == pytest.approx((250, 370), abs=15)


def test_a_loop_that_goes_only_half_way_back_has_neither_come_back_nor_settled():
    results = analyse(universe_of(swung(LOOP, np.select([FRAMES < 200, FRAMES < 400], [0, 75], 37))))
    assert [stage.first for stage in results.findings[0].stages] == [0, 200, 400]
    assert not re.search("return|stay", results.findings[0].text)
    assert results.equilibrated_from is None


def test_of_many_ligands_those_that_touch_the_protein_are_shown_and_the_rest_are_counted():
    bound = with_ligand(30.0 * (np.arange(N) >= 400))
    x, rng = bound.trajectory.timeseries(order="fac"), np.random.default_rng(0)
    free = [mda.Merge(bound.atoms[214:]).atoms for _ in range(5)]
    for number, ligand in enumerate(free):
        ligand.residues.resids = 301 + number
    places = x[0, :214].mean(axis=0) + 52 * np.array([[1, 0, 0], [0, 1, 0], [1, 1, 0], [0, 1, 1], [1, 1, 1]])
    shape = x[0, 214:] - x[0, 214:].mean(axis=0)
    walks = [place + shape + np.cumsum(rng.normal(0, 0.2, (N, 1, 3)), axis=0) for place in places]
    results = analyse(universe_of(np.concatenate([x, *walks], axis=1), bound.atoms, *free, box=[110] * 3 + [90] * 3))

    assert "with 6 ligands or ions" in words(results)
    assert "LIG300 leaves its pocket" in words(results)
    assert sum("never touches" in finding.text for finding in results.findings) == 5
    assert "The verbose summary has 5 more ligands" in words(results)
    assert "more ligands" not in results.summary(verbose=True)


@pytest.mark.parametrize("n_atoms", [1, 20, 200])
def test_the_shortest_distance_is_that_of_the_nearest_of_all_pairs(n_atoms):
    rng = np.random.default_rng(0)
    guest, host = rng.normal(12, 2, (n_atoms, 3)), rng.normal(0, 6, (500, 3))
    assert shortest_distance(guest, host) == pytest.approx(distance_array(guest, host).min(), abs=1e-4)


def test_the_report_speaks_of_shaded_parts_only_if_a_part_of_a_chain_is_shaded():
    leaving = analyse(with_ligand(30.0 * (FRAMES >= 400)))
    swinging = analyse(universe_of(swung(LOOP, 75.0 * (FRAMES >= 400))))
    assert ["parts are shaded" in results.to_html() for results in (leaving, swinging)] == [False, True]
