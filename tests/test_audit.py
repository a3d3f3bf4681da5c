"""The numbers in each kind of sentence, measured again from its words with MDAnalysis and NumPy alone."""

import re
from functools import cache

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysis.analysis.align import rotation_matrix
from MDAnalysis.analysis.dssp import DSSP
from MDAnalysis.analysis.rms import rmsd
from MDAnalysis.lib.distances import calc_dihedrals, distance_array

from mda_tslasso import TSLassoAnalysis, datasets

from .helpers import PENTANE, build, jumping, polyethylene, proton_transfer, public_case
from .proteins import LOOP, N, hinged, swung, trace, universe_of, with_ligand

NUMBER = r"(\d[\d,]*\.?\d*)"


class Run:
    def __init__(self, universe):
        self.universe, self.results = universe, TSLassoAnalysis(universe, n_replicates=3).run().results
        self.x = universe.trajectory.timeseries(order="fac").astype(float)
        self.text = " ".join([*(own.text for own in self.results.findings), *self.results.summary().split()])

    def said(self, words):
        """The numbers that stand at each # of the words."""
        match = re.search(words.replace("#", NUMBER), self.text)
        assert match, self.text
        return [float(own.replace(",", "")) for own in match.groups()]

    def atoms(self, selection):
        return self.x[:, self.universe.select_atoms(selection).indices]

    def alphas(self, part):
        return self.x[:, self.universe.atoms[part.atoms].select_atoms("name CA").indices]

    def against_core(self, x, core=None):
        core = self.alphas(self.results.parts[0]) if core is None else core
        core, x = (own - core.mean(axis=1, keepdims=True) for own in (core, x))
        return np.array([y @ rotation_matrix(own, core[0])[0].T for own, y in zip(core, x, strict=True)])


@cache
def adk():
    datafiles = pytest.importorskip("MDAnalysisTests.datafiles")
    return Run(mda.Universe(datafiles.PSF, datafiles.DCD))


def public_run(public, name):
    return Run(public_case(public, name))


def from_first(x):
    return np.array([rmsd(own, x[0], center=True, superposition=True) for own in x])


def rms(vectors):
    return np.sqrt(np.mean(np.sum(vectors**2, axis=-1), axis=-1))


def gyration(x):
    return rms(x - x.mean(axis=1, keepdims=True))


def gaps(x, y):
    return np.array([distance_array(a, b).min() for a, b in zip(x, y, strict=True)])


def rounded(value):
    """Two digits are printed."""
    return pytest.approx(value, rel=0.04, abs=0.06)


def test_the_fold_that_holds_and_the_rmsd_of_the_whole():
    run = adk()
    core = run.alphas(run.results.parts[0])
    assert run.said(r"the core \(# of # residues\) stays within # Å") == rounded(
        [core.shape[1], 214, from_first(core).max()]
    )
    last_quarter = from_first(run.atoms("name CA"))[-(len(run.x) // 4) :]
    assert run.said("RMSD from the first frame averages # Å in the last quarter") == rounded([last_quarter.mean()])


def test_a_peptide_too_short_for_a_core_keeps_its_helix_unless_it_loses_it():
    peptide, x = trace()[163:171], swung()[:, 163:171]
    run = Run(universe_of(x, peptide))
    first, last, size = run.said("keeps its helix: residues #–# stay within # Å Cα RMSD of the first frame")
    assert size == rounded(from_first(run.atoms(f"resid {first:.0f}:{last:.0f}")).max())
    x[400:] = swung()[400:, 0:8]  # a strand
    assert "keeps its" not in Run(universe_of(x, peptide)).text


def test_domains_that_open_and_the_salt_bridge_that_breaks():
    run = adk()
    first, last, _, _, size, _, start, stop = run.said("Domains #–# and #–# open by # and # Å.*? frames #–#")
    lid = run.against_core(run.atoms(f"name CA and resid {first:.0f}:{last:.0f}"))
    before, after = lid[: int(start) + 3].mean(axis=0), lid[int(stop) :].mean(axis=0)
    assert size == pytest.approx(rms(after - before), rel=0.1)
    acid, base = run.said(r"salt bridges? ASP#–[A-Z]+# ")
    gap = gaps(run.atoms(f"resid {acid:.0f} and name OD*"), run.atoms(f"resid {base:.0f} and name NZ NH* NE"))
    assert gap[0] < 4 < gap[-20:].min()


def test_a_loop_that_flips_and_the_same_run_backwards():
    x = swung(LOOP, 75.0 * (np.arange(N) >= 400))
    forwards, backwards = Run(universe_of(x)), Run(universe_of(x[::-1]))
    first, last, size, frame = forwards.said(r"Loop #–# \w+ by # Å.*? \(frame #\)")
    loop = forwards.against_core(forwards.atoms(f"resid {first:.0f}:{last:.0f}"))
    assert [size, frame] == rounded([rms(loop[400:].mean(axis=0) - loop[:400].mean(axis=0)), 400])
    assert backwards.said(r"Loop #–# \w+ by # Å.*? \(frame #\)") == [first, last, size, N - frame]


def test_a_hinge_has_its_share_and_as_many_crossings_backwards():
    forwards, backwards = Run(universe_of(hinged())), Run(universe_of(hinged()[::-1]))
    reach = np.linalg.norm(
        forwards.atoms("resid 122:159").mean(axis=1) - forwards.atoms("resid 1:29").mean(axis=1), axis=1
    )
    is_open = reach > (reach.min() + reach.max()) / 2
    words = "open # ± .*?Sampled: # crossings"
    assert forwards.said(words) == pytest.approx([100 * is_open.mean(), np.count_nonzero(np.diff(is_open))], abs=1)
    assert backwards.said(words) == forwards.said(words)


@pytest.mark.parametrize(
    ("shut", "ending"), [(range(592, N), "does not come back"), (range(300, 308), "comes back at")]
)
def test_a_large_change_is_told_however_brief(shut, ending):
    is_shut = np.isin(np.arange(N), shut)
    run = Run(universe_of(swung(degrees=35.0 * is_shut)))
    finding = run.results.findings[0]
    size, frame = run.said(r"closes by # Å and \d+° at [^(]*\(frame #\)")
    lid = run.against_core(run.x[:, finding.parts[0].atoms], run.atoms("resid 1:110"))
    assert size == pytest.approx(rms(lid[is_shut].mean(axis=0) - lid[~is_shut].mean(axis=0)), abs=0.2)
    assert frame == pytest.approx(shut[0], abs=1)
    assert ending in finding.text
    assert finding.kind == ("drift" if is_shut[-1] else "fluctuation")
    assert not finding.sampled


def test_a_brief_change_shows_in_the_rmsd():
    run = Run(universe_of(swung(degrees=35.0 * np.isin(np.arange(N), range(300, 308)))))
    peak, frame = run.said(r"but reaches # Å at [^(]*\(frame #\)")
    assert 300 <= frame < 308
    assert peak == rounded(from_first(run.x)[int(frame)])
    assert "reaches" not in Run(universe_of(swung())).text


def test_a_tail_that_wags():
    x = swung()
    x[:, -4:] += np.random.default_rng(0).normal(0, 0.5, (N, 1, 3)) * np.arange(1, 5)[:, None]
    run = Run(universe_of(x))
    first, last, rmsf = run.said("#–# wags with an RMSF of # Å against the core")
    tail = run.against_core(run.atoms(f"resid {first:.0f}:{last:.0f}"))
    assert rmsf == rounded(rms((tail - tail.mean(axis=0)).reshape(-1, 3)))


def test_a_ligand_that_stays_and_one_that_leaves():
    run = Run(with_ligand(0.0))
    ligand = run.atoms("resname LIG")
    ligand -= 110 * np.round((ligand - run.x[:, :1]) / 110)
    # The manual's pocket is the 30 nearest Cα atoms.
    alphas = run.atoms("protein")
    nearest = np.argsort(np.linalg.norm(alphas[0] - ligand[0].mean(axis=0), axis=1))[:30]
    pose = run.against_core(ligand, alphas[:, nearest])
    assert run.said("in the pocket within # Å RMSD of the first frame") == rounded([rms(pose - pose[0]).max()])
    assert Run(with_ligand(30.0 * (np.arange(N) >= 420))).said("It is free in #% of the frames") == [30]


def test_the_size_of_a_chain_with_no_fold():
    run = Run(datasets.enkephalin())
    usual = np.quantile(gyration(run.atoms("name CA")), [0.025, 0.975])
    assert run.said("Cα radius of gyration is mostly # to # Å") == rounded(usual.tolist())


def test_a_polymer_that_collapses_though_its_torsions_forget_at_once():
    coil = polyethylene(0.35, 900)
    x = coil.trajectory.timeseries(order="fac")
    small, _, large = map(np.sort, np.split(np.argsort(gyration(x)), 3))
    run = Run(coil.load_new(x[np.concatenate([large, small])], order="fac"))
    radii = np.array([coil.atoms.radius_of_gyration() for _ in coil.trajectory])
    assert run.said("^The molecule collapses at .*?frame #") == [300]
    assert run.said("heavy-atom radius of gyration goes from # to # Å") == rounded(radii.reshape(2, -1).mean(axis=1))
    assert run.results.equilibrated_from is None


def test_the_shares_and_crossings_of_a_torsion():
    run = Run(build(jumping(), **PENTANE))
    angle = np.degrees(calc_dihedrals(*run.x[:, :4].swapaxes(0, 1)))
    is_trans = np.abs(angle) > 120
    share, crossings = run.said(r"C1-C2-C3-C4 jumps between trans \(# ±.*?Sampled: # crossings")
    assert [share, crossings] == pytest.approx([100 * is_trans.mean(), np.count_nonzero(np.diff(is_trans))], abs=1)


def test_the_shares_of_a_proton():
    run = Run(proton_transfer()[0])
    nearer = gaps(run.atoms("name H"), run.atoms("name O1")) < gaps(run.atoms("name H"), run.atoms("name O2"))
    assert run.said(r"on O1 \(# ±") == pytest.approx([100 * nearer.mean()], abs=1)


def test_the_gap_between_two_flaps(public):
    run = public_run(public, "hiv_protease")
    a, b, usual, limit, share, most = run.said(
        r"atoms of A:\D+# and B:\D+# are usually # Å apart, over # Å in #% of the frames, and at most # Å"
    )
    gap = gaps(run.atoms(f"chainID A and resid {a:.0f}"), run.atoms(f"chainID B and resid {b:.0f}"))
    assert [usual, share, most] == rounded([np.median(gap), 100 * np.mean(gap > limit), gap.max()])


def test_a_loop_that_strays(public):
    run = public_run(public, "bpti")
    first, last, usual, limit, share = run.said("Loop #–# leaves its place.*?usually # Å, and over # Å in #%")
    loop = run.against_core(run.atoms(f"resid {first:.0f}:{last:.0f}"))
    out = rms(loop - np.median(loop, axis=0))
    assert usual == rounded(np.median(out))
    assert share == pytest.approx(100 * np.mean(out > limit), abs=1)


def test_a_fold_that_is_lost(public):
    run = public_run(public, "myoglobin_500K")
    start, stop, before, after = run.said("extends over frames #–# .*?radius of gyration goes from # to # Å")
    radius = gyration(run.atoms("name CA"))
    assert [before, after] == pytest.approx([radius[: int(start)].mean(), radius[int(stop) :].mean()], rel=0.1)
    ordered = DSSP(run.universe.select_atoms("protein")).run().results.dssp != "-"
    first, last = run.said("unfolds over frames #–#")
    assert run.said("helices and strands goes from #% to #%") == pytest.approx(
        [100 * ordered[: int(first) + 1].mean(), 100 * ordered[int(last) :].mean()], abs=5
    )


def test_base_pairs_that_open(public):
    run = public_run(public, "dna")
    strands = np.split(run.universe.select_atoms("nucleic").residues, [33])
    guanine, cytosine = strands[0][0].atoms.select_atoms("name N1"), strands[1][-1].atoms.select_atoms("name N3")
    gap = gaps(run.x[:, guanine.indices], run.x[:, cytosine.indices])
    assert run.said("of its # base pairs") == [33]
    assert run.said("A:DG1–B:DC33 is open in #%") == pytest.approx([100 * np.mean(gap > 4.5)], abs=1)


def test_what_holds_a_ligand(public):
    run = public_run(public, "myoglobin_300K")
    resid, share = run.said(r"contacts? with \D+# \(#%\)")
    gap = gaps(run.atoms("resname HEM"), run.atoms(f"protein and resid {resid:.0f}"))
    assert share == pytest.approx(100 * np.mean(gap <= 4.5), abs=1)
