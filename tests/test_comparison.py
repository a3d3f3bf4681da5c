"""What changed between two runs."""

import json

import numpy as np
import pytest
from matplotlib import pyplot

from mda_tslasso import InputError, compare, load
from mda_tslasso.molecule.identity.correspondence import corresponding_atoms
from mda_tslasso.results.results import record_of

from .helpers import (
    DATA,
    PENTANE,
    analyse,
    build,
    chain_positions,
    dipeptide,
    embedded,
    ethanol,
    in_wells,
    jumping,
    two_states,
)


def run(positions):
    return analyse(build(positions, **PENTANE), n_replicates=2)


@pytest.fixture(scope="module")
def shifted():
    return run(jumping(fast=(0.8, 6), seed=1))


def test_a_planted_shift_is_found_first_with_its_size(planted, shifted):
    first, second = compare(planted, shifted).differences
    assert (first.coordinate.bond, first.state, first.significant) == ((2, 3), "gauche+", True)
    assert abs(first.change - 0.3) < 2.5 * first.error
    assert first.free_energy_shift == pytest.approx(-np.log(4), abs=0.3)
    assert not second.significant


def test_loaded_results_and_another_atom_order_compare_alike(planted, shifted, tmp_path):
    order = [3, 0, 4, 2, 1]
    analyse(build(jumping(fast=(0.8, 6), seed=1)[:, order], names=list("CCOCC"))).save(tmp_path / "b.npz")
    found, expected = compare(planted, load(tmp_path / "b.npz")), compare(planted, shifted)
    assert [d.change for d in found.differences] == pytest.approx([d.change for d in expected.differences], abs=0.005)
    assert found.unmatched_a == found.unmatched_b == []


def test_runs_of_one_process_seldom_raise_an_alarm():
    runs = [run(jumping(slow=(0.3, 20), n_frames=1000, seed=seed)) for seed in range(12)]
    alarms = [any(d.significant for d in compare(a, b).differences) for k, a in enumerate(runs) for b in runs[:k]]
    assert np.mean(alarms) <= 0.1


def test_a_difference_that_rests_on_one_crossing_is_unsampled():
    fast = in_wells(two_states(0.5, 5, 1000), seed=1)
    a, b = (run(chain_positions(in_wells(1 * (np.arange(1000) > cut)), fast)) for cut in (200, 800))
    first = compare(a, b).differences[0]
    assert (first.coordinate.bond, first.significant, first.verdict) == ((1, 2), False, "unsampled")


def test_a_state_that_one_run_never_visits_is_listed(planted):
    still = run(chain_positions(in_wells(np.zeros(3000, int)), in_wells(two_states(0.5, 6, 3000), seed=1)))
    found = compare(planted, still)
    assert found.differences[0].only_in_a == ["gauche+"]
    assert "Only the first run visits" in found.summary()


def test_a_mutant_is_matched_on_the_backbone_and_the_rest_is_listed():
    mutant = dipeptide()
    mutant.residues[1].resname = "GLY"
    mutant.select_atoms("name CB").names = ["HA2"]
    found = compare(analyse(dipeptide()), analyse(mutant, "not name HA2 HB*"))
    assert [c.group for c in found.unmatched_a] == ["methyl rotor"]
    assert not any(difference.significant for difference in found.differences)


def test_it_has_a_table_a_plot_and_a_report(planted, shifted):
    found = compare(planted, shifted)
    assert found.to_dataframe()["significant"].tolist() == [True, False]
    assert json.loads(found.to_json())["differences"][0]["change"] == found.differences[0].change
    drawn = [patch.get_data().values for patch in found.plot().axes[0].patches]
    pyplot.close("all")
    np.testing.assert_array_equal(drawn, found.differences[0].densities)
    assert found.to_html().index("<img") < found.to_html().index("<table")


def test_what_cannot_be_compared_is_refused(planted, clean):
    for other, message in ((clean, "no coordinate in common"), (load(DATA / "version1.npz"), "version 1"), (3, "run")):
        with pytest.raises(InputError, match=message):
            compare(planted, other)


def test_a_rigid_molecule_is_refused_for_that_with_a_cure_that_works():
    shape = embedded("c1ccccc1").GetConformer().GetPositions()
    runs = [
        build(shape + np.random.default_rng(k).normal(0, 0.02, (200, 12, 3)), names=list("C" * 6 + "H" * 6))
        for k in (0, 1)
    ]
    with pytest.raises(InputError, match=r'their atoms match: .* dictionary="distances"'):
        compare(*map(analyse, runs))
    assert "No difference" in compare(*(analyse(universe, dictionary="distances") for universe in runs)).summary()


def test_two_fragments_with_only_elements_for_names_are_matched_by_their_order():
    def solute(names):
        shape = np.vstack([embedded(smiles).GetConformer().GetPositions()[:4] for smiles in ("CCCO", "CCCN")])
        shape[4:] += [0, 0, 5]
        x = shape + np.random.default_rng(0).normal(0, 0.02, (100, 8, 3))
        return record_of(analyse(build(x, names=list(names), residues=[("ONE", 4), ("TWO", 4)]), select="all")).solute

    assert corresponding_atoms(solute("CCCOCCCN"), solute("CCCOCCCN")) == {atom: atom for atom in range(8)}
    assert len(corresponding_atoms(solute("CCCOCCCN"), solute("CCCOCCCC"))) < 8


def test_weights_on_a_fast_torsion_give_back_their_free_energy(clean):
    trans = np.abs(clean.timeseries[:, 1]) > 120
    (found,) = compare(clean, analyse(ethanol(), weights=np.exp(1.0 * trans))).differences
    assert (found.state, found.free_energy_shift) == ("trans", pytest.approx(-1, abs=0.15))
