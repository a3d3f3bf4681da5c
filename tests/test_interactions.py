"""Each kind of interaction, put beside a real protein in a known share of the frames."""

import json
from functools import cache

import MDAnalysis as mda
import numpy as np
import pytest
from matplotlib.figure import Figure

from mda_tslasso import compare, load
from mda_tslasso.geometry import criteria

from .helpers import analyse, build, embedded, two_states

N = 120
IS_THERE = two_states(0.7, 3, N).astype(bool)


@cache
def protein():
    datafiles = pytest.importorskip("MDAnalysisTests.datafiles")
    return mda.Merge(mda.Universe(datafiles.PSF, datafiles.DCD).select_atoms("resid 137:165")).atoms


def unit(vector):
    return vector / np.linalg.norm(vector)


def position(selection):
    return protein().select_atoms(selection).center_of_geometry()


def pointing(smiles, tip, base, site, direction, gap):
    """A molecule whose atom ``tip`` is ``gap`` Å from the site, with its atom ``base`` straight behind."""
    molecule = embedded(smiles)
    x = molecule.GetConformer().GetPositions()
    x -= x[tip]
    mirror = unit(unit(x[base]) - direction)
    return molecule, x - 2 * np.outer(x @ mirror, mirror) + site + gap * direction


def hydrogen_bond():
    out = unit(position("resid 152 and name HN") - position("resid 152 and name N"))
    return *pointing("O=C(C)C", 0, 1, position("resid 152 and name N"), out, 2.9), out


def salt_bridge():
    out = unit(position("resid 157 and name NZ") - position("resid 157 and name CE"))
    return *pointing("[O-]C(=O)C", 0, 1, position("resid 157 and name NZ"), out, 3.0), out


def stacking():
    ring = protein().select_atoms("resid 137 and name CG CD1 CD2 CE1 CE2 CZ").positions
    axes = np.linalg.svd(ring - ring.mean(axis=0))[2]
    out = axes[2] * np.sign(axes[2] @ (ring.mean(axis=0) - position("all")))
    molecule = embedded("c1ccccc1")
    x = molecule.GetConformer().GetPositions()
    x -= x.mean(axis=0)
    return molecule, x @ np.linalg.svd(x)[2].T @ axes + ring.mean(axis=0) + 3.9 * out, out


def complex_of(make, is_there=IS_THERE, *, hydrogens=True):
    molecule, y, out = make()
    symbols = [atom.GetSymbol() for atom in molecule.GetAtoms()]
    ligand = build(y[None], names=[f"{own}{k}" for k, own in enumerate(symbols)], residues=[("LIG", len(y))])
    ligand.residues.resids = 300
    y = y + np.outer(~is_there, 2.2 * out)[:, None]
    x = np.concatenate([np.broadcast_to(protein().positions, (N, len(protein()), 3)), y], axis=1)
    universe = mda.Merge(protein(), ligand.atoms)
    universe.load_new(np.float32(x + np.random.default_rng(0).normal(0, 0.03, x.shape)), order="fac")
    if hydrogens:
        return universe
    heavy = universe.select_atoms("not name H*")
    return mda.Merge(heavy).load_new(universe.trajectory.timeseries(heavy, order="fac"), order="fac")


@pytest.mark.parametrize("hydrogens", [True, False])
@pytest.mark.parametrize(
    ("make", "label"),
    [
        (hydrogen_bond, "hydrogen bond LIG300–GLU152"),
        (salt_bridge, "salt bridge LIG300–LYS157"),
        (stacking, "stacking LIG300–PHE137"),
    ],
)
def test_an_interaction_has_its_share_with_or_without_hydrogens(make, label, hydrogens):
    results = analyse(complex_of(make, hydrogens=hydrogens))
    found = {own.label: own for own in results.interactions}
    assert found[label].share == pytest.approx(IS_THERE.mean(), abs=0.02)
    assert found[label].kind == label.rpartition(" ")[0]
    assert "DISTANCE" in results.to_plumed(coordinates=found[label])


def test_a_bound_ion_is_a_partner_held_by_a_metal_bond():
    out = unit(position("resid 147 and name OD1 OD2") - position("resid 147 and name CG"))
    zinc = build((position("resid 147 and name CG") + 2.4 * out)[None, None], names=["ZN"], residues=[("ZN", 1)])
    zinc.residues.resids = 300
    universe = mda.Merge(protein(), zinc.atoms)
    x = universe.atoms.positions + np.random.default_rng(0).normal(0, 0.03, (N, len(universe.atoms), 3))
    results = analyse(universe.load_new(np.float32(x), order="fac"))
    assert ("metal", 1.0) in [(own.kind, own.share) for own in results.interactions if "ASP147" in own.label]
    assert "ZN" in results.summary()


def test_a_ligand_that_is_bonded_to_a_lysine_is_a_partner():
    tip = position("resid 157 and name NZ")
    molecule, shape = pointing("Cc1ccc2ccccc2c1", 0, 1, tip, unit(tip - position("resid 157 and name CE")), 1.47)
    n_heavy = molecule.GetNumHeavyAtoms()
    ligand = build(shape[None, :n_heavy], names=[f"C{k}" for k in range(n_heavy)], residues=[("LIG", n_heavy)])
    ligand.residues.resids = 300
    universe = mda.Merge(protein().select_atoms("not name H*"), ligand.atoms)
    x = universe.atoms.positions + np.random.default_rng(0).normal(0, 0.03, (N, len(universe.atoms), 3))
    results = analyse(universe.load_new(np.float32(x), order="fac"))
    assert any(finding.text.startswith("Ligand LIG stays bonded") for finding in results.findings[:2])


@pytest.mark.parametrize(("offset", "turned", "expected"), [(0, False, True), (4, False, False), (0, True, True)])
def test_rings_stack_face_or_edge_on_and_not_side_by_side(offset, turned, expected):
    turn = np.radians(60 * np.arange(6))
    ring = 1.4 * np.column_stack([np.cos(turn), np.sin(turn), np.zeros(6)])
    other = ring[:, ::-1] + np.array([0, 0, 5]) if turned else ring + np.array([offset, 0, 3.5])
    assert criteria.STACKS.holds(np.vstack([ring, other])[None], np.arange(12)[None]).item() == expected


def test_interactions_are_in_every_output_and_survive_saving(tmp_path):
    results = analyse(complex_of(salt_bridge))
    label = "salt bridge LIG300–LYS157"
    assert "salt bridge to LYS157" in " ".join(results.summary().split())
    assert label in results.to_csv().splitlines()[0]
    assert label in [own["label"] for own in json.loads(results.to_json())["interactions"]]
    assert "salt bridge to LYS157" in results.to_html()
    ax = results.plot_interactions(Figure().subplots())
    assert len(ax.get_yticklabels()) == len(results.interactions)
    results.save(tmp_path / "run.npz")
    again = load(tmp_path / "run.npz")
    assert list(map(vars, again.interactions)) == list(map(vars, results.interactions))
    assert (again.to_csv(), again.summary(verbose=True)) == (results.to_csv(), results.summary(verbose=True))


def test_a_comparison_says_which_interaction_is_lost():
    held, loose = (analyse(complex_of(salt_bridge, np.full(N, own))) for own in (True, False))
    assert "salt bridge LIG300–LYS157" in " ".join(own.text for own in compare(held, loose).findings)


def halogen_bond():
    oxygens = protein().select_atoms("name O")
    oxygen = oxygens[np.argmax(np.linalg.norm(oxygens.positions - position("all"), axis=1))]
    out = unit(oxygen.position - position(f"resid {oxygen.resid} and name C"))
    return *pointing("Brc1ccccc1", 0, 1, oxygen.position, out, 3.1), out


def cation_on_ring():
    ring, out = position("resid 137 and name CG CD1 CD2 CE1 CE2 CZ"), stacking()[2]
    return *pointing("[NH3+]CC", 0, 1, ring, out, 3.6), out


@pytest.mark.parametrize(("make", "kind"), [(halogen_bond, "halogen bond"), (cation_on_ring, "cation–π")])
def test_halogen_bonds_and_cations_on_rings_have_their_shares(make, kind):
    shares = [one.share for one in analyse(complex_of(make)).interactions if one.kind == kind]
    assert shares == pytest.approx([IS_THERE.mean()])
