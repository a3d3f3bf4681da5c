"""What is said to have happened, on runs where that is known."""

import json
import re

import MDAnalysis as mda
import numpy as np
import pytest

from benchmarks.calibration import wobble
from mda_tslasso import compare, datasets, load

from .helpers import (
    PENTANE,
    analyse,
    build,
    chain_positions,
    in_wells,
    jumping,
    polyethylene,
    proton_transfer,
    two_states,
)
from .proteins import LID, LOOP, N, hinge_results, hinged, is_about, swung, trace, universe_of, with_ligand

FRAMES = np.arange(N)


def first_finding(universe, **options):
    return analyse(universe, **options).findings[0]


def test_a_hinge_that_opens_and_closes_jumps_with_its_time():
    results = hinge_results()
    finding = results.findings[0]
    assert (finding.kind, finding.sampled, finding.frame) == ("jumps", True, None)
    assert "switches between open" in finding.text
    assert 40 < finding.timescale < 160
    assert {conformer.name.split()[-1] for conformer in results.conformers} == {"open", "closed"}
    assert results.equilibrated_from == 0
    assert not results.cautions


def test_every_output_opens_with_the_findings():
    results = hinge_results()
    text = results.findings[0].text
    assert " ".join(results.summary().split()).startswith(f"214 residues in one chain. 600 frames, 5.99 ns. {text}")
    assert json.loads(results.to_json())["findings"][0]["text"] == text
    page = results.to_html()
    assert page.index("switches between open") < page.index("Votes")
    assert len(results.summary().splitlines()) <= 25


def test_a_loop_that_flips_once_is_an_event_at_its_frame():
    results = analyse(universe_of(swung(LOOP, 75.0 * (FRAMES >= 400))))
    finding = results.findings[0]
    assert (finding.kind, finding.frame, finding.sampled) == ("event", 400, False)
    assert is_about(finding.parts[0], LOOP)
    assert results.equilibrated_from is None


def test_a_ramp_has_no_states_and_never_high_trust():
    results = analyse(universe_of(swung(LID, np.linspace(0, 40, N))))
    assert results.findings[0].kind == "drift"
    assert "steadily" in results.findings[0].text
    assert (results.motions, results.equilibrated_from) == ([], None)
    assert results.trust != "high"


def test_breathing_is_a_fluctuation():
    finding = first_finding(universe_of(swung(LID, 12 * wobble(np.random.default_rng(0), N, 4))))
    assert (finding.kind, finding.sampled) == ("fluctuation", True)
    assert 20 < finding.timescale < 80


def test_a_relaxation_gives_the_start_to_use():
    results = analyse(universe_of(swung(LID, 35 * np.exp(-FRAMES / 20))))
    assert 30 < results.equilibrated_from < 150
    assert f"start={results.equilibrated_from}" in results.summary()


@pytest.mark.parametrize(("visits", "start"), [([0, 320, 400], 0), ([0], 30)])
def test_a_start_in_a_rare_state_is_dropped_only_if_that_never_comes_again(visits, start):
    is_closed = np.isin(FRAMES, np.add.outer(visits, np.arange(30)))
    assert analyse(universe_of(swung(LID, 35.0 * is_closed))).equilibrated_from == start


def test_a_protein_that_does_nothing_is_said_to_hold():
    results = analyse(universe_of(swung()))
    assert [finding.kind for finding in results.findings] == ["steady"]
    assert results.findings[0].text.startswith("The fold holds")
    assert results.summary().lower().count("the fold holds") == 1


def test_shuffled_frames_have_no_event_and_are_not_sampled():
    x = np.random.default_rng(0).permutation(swung(LOOP, 75.0 * (FRAMES >= 400)))
    results = analyse(universe_of(x))
    assert not any(f.sampled or f.timescale or f.kind in ("event", "drift") for f in results.findings)
    assert results.equilibrated_from is None


@pytest.mark.parametrize(
    ("away", "kind", "words"),
    [
        (30.0 * (FRAMES >= 400), "event", "leaves its pocket at 4 ns (frame 400)"),
        (30.0 * (FRAMES < 400), "event", "binds to its pocket at 4 ns (frame 400)"),
        (30.0 * two_states(0.4, 8, N), "jumps", "switches between bound"),
        (0.0, "steady", "stays bound"),
        (45.0, "steady", "never touches"),
    ],
)
def test_a_ligand_always_gets_a_finding(away, kind, words):
    # In a protein that does nothing, that the fold holds comes first.
    (finding,) = [own for own in analyse(with_ligand(away)).findings[:2] if own.parts[0].kind == "ligand"]
    assert finding.kind == kind
    assert words in finding.text


def test_an_ion_pair_has_its_shells():
    states = two_states(0.5, 20, 3000)
    x = np.zeros((3000, 2, 3))
    x[:, 1, 0] = np.where(states, 2.8, 5.1) + np.random.default_rng(0).normal(0, 0.15, 3000)
    finding = first_finding(build(x, names=["NA", "CL"], residues=[("NA", 1), ("CL", 1)]), select="all")
    assert (finding.kind, finding.coordinate.kind) == ("jumps", "distance")
    assert re.search(r"2\.[78]\d? Å .* and 5\.[01]\d? Å", finding.text)


def test_small_molecules_have_findings_in_their_own_words():
    results = analyse(datasets.alanine_dipeptide())
    assert len(results.conformers) > 1
    assert "C7eq" in results.findings[0].text
    assert "proton" in first_finding(proton_transfer()[0]).text


def test_atom_names_keep_their_case_at_the_start_of_a_sentence():
    x = chain_positions(in_wells(two_states(0.5, 5, N)), in_wells(np.zeros(N, int), seed=1))
    names = [name.lower() for name in PENTANE["names"]]
    assert first_finding(build(x, **PENTANE | {"names": names})).text.startswith("c1-c2-c3-c4 jumps")


def test_the_skeleton_ranks_by_share_and_an_event_has_its_frame():
    once = in_wells((np.arange(3000) >= 2000).astype(int))
    results = analyse(build(chain_positions(once, in_wells(two_states(0.5, 5, 3000), seed=1)), **PENTANE))
    first, second = results.findings[:2]
    assert first.share > second.share > 0
    assert (second.kind, second.frame, second.coordinate.bond, second.parts) == ("event", 2000, (1, 2), [])


def test_a_comparison_names_the_part_also_for_a_shorter_mutant():
    mutant = universe_of(hinged(share=0.8, seed=1))
    mutant.residues[50].resname = "TRP"
    finding = compare(hinge_results(), analyse(mutant.atoms[2:-3])).findings[0]
    assert is_about(finding.parts[0], LID)
    assert "is open in" in finding.text


def test_a_comparison_sees_a_domain_that_moves_half_as_far():
    rng = np.random.default_rng(0)
    wide, narrow = (analyse(universe_of(swung(LID, size * wobble(rng, N, 1.5)))) for size in (16, 8))
    assert "as far in the second run as in the first run" in compare(wide, narrow).findings[0].text


def test_a_large_difference_that_cannot_be_tested_is_not_called_noise():
    runs = [analyse(universe_of(swung(LID, np.linspace(start, start + 25, N), seed=start))) for start in (0, 30)]
    first, second = compare(*runs).findings[:2]
    assert "too short to test" in first.text
    assert is_about(second.parts[0], LID)


def test_a_coil_is_told_and_compared_by_its_size():
    stiff, floppy = (analyse(polyethylene(share)) for share in (0.1, 0.5))
    finding = floppy.findings[0]
    assert finding.text.startswith("The molecule varies in size")
    assert finding.bias_coordinate.kind == "gyration"
    assert "GYRATION" in floppy.to_plumed()
    assert "radius of gyration" in compare(stiff, floppy).findings[0].text
    assert "radius of gyration" not in compare(floppy, floppy).summary()


def test_runs_of_one_process_do_not_differ_and_a_missing_ligand_is_named():
    assert compare(hinge_results(), analyse(universe_of(hinged(seed=1)))).findings[0].kind == "steady"
    found = compare(analyse(with_ligand(0.0)), analyse(universe_of(swung(seed=1), trace()))).findings
    assert [finding.text for finding in found] == [
        "No difference beyond the noise.",
        "Only the first run has ligand LIG.",
    ]


def test_a_fold_that_creeps_everywhere_has_not_settled():
    creep = np.random.default_rng(0).normal(0, 0.5, (214, 3)) * np.linspace(0, 1, N)[:, None, None]
    results = analyse(universe_of(swung() + creep))
    assert results.equilibrated_from is None
    assert "Not settled: the Cα RMSD" in results.summary()


def test_the_two_halves_of_a_chain_with_a_gap_have_their_own_labels():
    kept = np.r_[0:100, 120:214]
    second = mda.Merge(trace()[:60])
    second.segments.segids = "B"
    x = np.concatenate([swung()[:, kept], swung(seed=1)[:, :60] + [90, 0, 0]], axis=1)
    labels = [part.label for part in analyse(universe_of(x, trace()[kept], second.atoms)).parts]
    assert len(set(labels)) == len(labels) > 1


def test_a_short_terminus_neither_leads_nor_unsettles_the_run():
    x = swung()[:, :60]
    x[500:, -3:] += np.arange(1, 4)[:, None] * [3.0, 0, 0]
    results = analyse(universe_of(x, trace()[:60]))
    assert results.findings[0].text.startswith("The fold holds")
    assert results.equilibrated_from == 0


def test_every_output_has_the_same_series(tmp_path):
    results = hinge_results()
    results.save(tmp_path / "run.npz")
    table, content = results.to_dataframe(), json.loads(results.to_json())
    entries, loaded = content["findings"] + content["overview"], load(tmp_path / "run.npz")
    for finding, entry, saved in zip(
        results.findings + results.overview, entries, loaded.findings + loaded.overview, strict=True
    ):
        np.testing.assert_allclose(table[f"{finding.label} ({finding.unit})"], finding.values, atol=1e-4)
        assert (entry["definition"], entry["range"]) == (
            finding.definition,
            [finding.values.min(), finding.values.max()],
        )
        assert (saved.stages, saved.states, saved.definition) == (finding.stages, finding.states, finding.definition)
    assert loaded.summary() == results.summary()
    assert results.to_dataframe("findings")["text"].tolist() == [finding.text for finding in results.findings]


def test_the_overview_of_a_chain_is_never_cut_and_nothing_is_printed_twice():
    results = hinge_results()
    labels = ["Cα RMSD from the start", "Cα radius of gyration", "Cα RMSD of the core from the start"]
    assert [finding.label for finding in results.overview] == labels
    assert len(re.findall("[▁-█]{30}", results.summary())) == len(
        {finding.label for finding in [results.findings[0], *results.overview]}
    )


def without_residues(x):
    """As an XYZ file is."""
    universe = build(x, names=PENTANE["names"])
    universe.residues.resnames = "UNK"
    return universe


def test_a_small_molecules_overview_says_what_held():
    assert [finding.text for finding in analyse(datasets.alanine_dipeptide()).overview] == ["Both amides stay trans."]
    assert "no bond breaks or forms" in analyse(without_residues(jumping())).summary()
    assert "no bond" not in analyse(proton_transfer()[0]).summary()
