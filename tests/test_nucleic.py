"""Duplexes, hairpins and single strands."""

import MDAnalysis as mda
import numpy as np
import pytest

from .helpers import analyse, public_case


def shaken(atoms, move=None):
    x = atoms.positions + np.random.default_rng(0).normal(0, 0.05, (100, len(atoms), 3))
    return mda.Merge(atoms).load_new(np.float32(x if move is None else x + move), order="fac", dimensions=None)


@pytest.fixture(scope="module")
def hairpin():
    """The one in MDAnalysis's test files."""
    datafiles = pytest.importorskip("MDAnalysisTests.datafiles")
    return mda.Universe(datafiles.RNA_PSF, datafiles.RNA_PDB).select_atoms("nucleic")


def text_of(results):
    return " ".join(finding.text for finding in results.findings)


def test_a_hairpin_is_called_one_and_its_pairs_are_counted(hairpin):
    text = text_of(analyse(shaken(hairpin)))
    assert "The hairpin keeps" in text
    # Seven Watson-Crick pairs and the wobble G7–U17. G8 and C16 are too far apart in this structure.
    assert "all its 8 base pairs" in text


def test_two_strands_are_one_duplex_and_no_ligand(hairpin):
    results = analyse(shaken(hairpin.residues[:6].atoms | hairpin.residues[-6:].atoms))
    assert "duplex" in results.findings[0].text.lower()
    assert "6 base pairs" in results.findings[0].text
    assert "ligand" not in [part.kind for part in results.parts]


def parted(hairpin, frames):
    """The two strands of its stem, which lie apart in these frames."""
    first, second = hairpin.residues[:6].atoms, hairpin.residues[-6:].atoms
    moves = np.outer(np.isin(np.arange(100), frames), np.isin((first | second).indices, second.indices))
    out = second.center_of_geometry() - first.center_of_geometry()
    return shaken(first | second, 2 * moves[..., None] * out)


@pytest.mark.parametrize(
    ("apart", "words", "frame"),
    [
        (range(60, 100), "loses base pairs", 60),
        (range(12, 100), "loses base pairs", 12),
        (range(40), "forms base pairs", 40),
        (range(88), "forms base pairs", 88),
    ],
)
def test_a_duplex_melts_or_pairs_up_at_its_frame(hairpin, apart, words, frame):
    finding = analyse(parted(hairpin, apart)).findings[0]
    assert finding.text.startswith(f"The duplex {words} at")
    assert np.flatnonzero(finding.values < finding.values.max() / 2).tolist() == list(apart)
    assert finding.frame == frame


def test_a_duplex_that_is_melted_throughout_one_run_is_not_said_to_melt(hairpin, tmp_path):
    universe, files = parted(hairpin, range(50, 100)), [str(tmp_path / name) for name in ("a.dcd", "b.dcd")]
    for file, frames in zip(files, (slice(50), slice(50, None)), strict=True):
        universe.atoms.write(file, frames=universe.trajectory[frames])
    finding = analyse(universe.load_new(files)).findings[0]
    assert finding.text.startswith("The duplex differs between the runs")
    assert finding.span is None


@pytest.mark.parametrize(
    ("apart", "words"),
    [(range(0), "keeps its 1 base pair."), (range(60, 100), "opens at")],
)
def test_a_lone_base_pair_is_spoken_of_in_the_singular(hairpin, apart, words):
    loop = hairpin.residues[7:16].atoms
    along = np.clip((loop.resindices - 11) / 4, 0, 1)
    out = loop.residues[-1].atoms.center_of_geometry() - loop.residues[0].atoms.center_of_geometry()
    moves = np.outer(np.isin(np.arange(100), apart), along)[..., None] * 0.7 * out
    assert words in text_of(analyse(shaken(loop, moves)))


def test_a_single_strand_has_stacks_and_no_pairs(hairpin):
    results = analyse(shaken(hairpin.residues[:4].atoms))
    assert "Stacking" in results.findings[0].text
    assert "pair" not in text_of(results)


def test_a_duplex_bent_round_its_protein_stays_one_and_its_end_comes_off(public):
    results = analyse(public_case(public, "nucleosome"))
    assert "146 base pairs" in text_of(results)
    assert results.findings[0].text.startswith("The duplex end I:62–73 moves")


def test_a_tail_and_a_loop_of_a_hairpin_are_parts(public):
    labels = [part.label for part in analyse(public_case(public, "dna_hairpin")).parts]
    assert {"tail 1–6", "hairpin loop 24–27"} <= set(labels)
