"""Molecules to test on, and the comparisons that many tests make."""

import json
from bisect import bisect
from functools import cache
from pathlib import Path

import MDAnalysis as mda
import numpy as np
from MDAnalysis.lib.distances import apply_PBC, calc_dihedrals
from rdkit import Chem
from rdkit.Chem import AllChem, rdMolTransforms

from mda_tslasso import TSLassoAnalysis, datasets

DATA = Path(__file__).parent / "data"
QUICK = {"n_replicates": 5}
N_FRAMES = 600
NAMES = ["C1", "C2", "O1", "H1", "H2", "H3", "H4", "H5", "H6"]
BONDS = [(0, 1), (1, 2), (0, 3), (0, 4), (0, 5), (1, 6), (1, 7), (2, 8)]
ROTORS = [(0, 1), (1, 2)]
WATER = np.array([[0, 0, 0], [0.96, 0, 0], [-0.24, 0.93, 0]])


@cache
def _bundled(name):
    return getattr(datasets, name)().trajectory.timeseries(order="fac")


def ethanol_positions(n_frames=N_FRAMES):
    return _bundled("ethanol")[:n_frames].copy()


def dipeptide(n_frames=N_FRAMES):
    return datasets.alanine_dipeptide().load_new(_bundled("alanine_dipeptide")[:n_frames].copy(), order="fac")


def cyclopentane():
    return mda.Universe(DATA / "cyclopentane.pdb", DATA / "cyclopentane.xtc")


def build(positions, *, box=None, residues=None, **attributes):
    """An in-memory Universe with just the given topology attributes. ``residues`` is (name, size) pairs."""
    residues = residues or [("MOL", positions.shape[1])]
    owner = np.repeat(np.arange(len(residues)), [size for _, size in residues])
    universe = mda.Universe.empty(len(owner), len(residues), atom_resindex=owner, residue_segindex=[0] * len(residues))
    universe.add_TopologyAttr("resnames", [name for name, _ in residues])
    universe.add_TopologyAttr("resids", np.arange(len(residues)) + 1)
    for name, values in attributes.items():
        if values is not None:
            universe.add_TopologyAttr(name, values)
    dimensions = None if box is None else np.broadcast_to(box, (len(positions), 6)).astype(np.float32)
    return universe.load_new(np.array(positions, np.float32), order="fac", dimensions=dimensions)


def ethanol(positions=None, **changes):
    return build(ethanol_positions() if positions is None else positions, **{"names": NAMES, "bonds": BONDS, **changes})


def vibrating(n_frames=N_FRAMES):
    return ethanol(ethanol_positions()[0] + np.random.default_rng(0).normal(scale=0.03, size=(n_frames, 9, 3)))


def beside(*molecules):
    """Positions of several molecules, 8 Å apart in a row. One given as a single frame stays still."""
    n_frames = max(len(x) for x in molecules if np.ndim(x) == 3)
    parts = [
        np.broadcast_to(x, (n_frames, *np.shape(x)[-2:])) + np.array([8 * k, 0, 0]) for k, x in enumerate(molecules)
    ]
    return np.concatenate(parts, axis=1)


def wrapped(positions, box):
    boxes = np.broadcast_to(box, (len(positions), 6)).astype(np.float32)
    return np.array([apply_PBC(x.astype(np.float32), b) for x, b in zip(positions, boxes, strict=True)])


def from_z_matrix(rows, n_frames=N_FRAMES, noise=0.02):
    """Atoms 0, 1, 2 are a bent chain. Each row adds (c, b, a, length to c, angle b-c-new, torsion a-b-c-new)."""
    atoms = [np.tile(x, (n_frames, 1)) for x in ([-0.5, 1.41, 0.0], [0.0, 0.0, 0.0], [1.5, 0.0, 0.0])]
    for c, b, a, length, angle, torsion in rows:
        axis = atoms[c] - atoms[b]
        axis /= np.linalg.norm(axis, axis=1, keepdims=True)
        normal = np.cross(atoms[b] - atoms[a], axis)
        normal /= np.linalg.norm(normal, axis=1, keepdims=True)
        bend, twist = (np.radians(np.broadcast_to(x, n_frames))[:, None] for x in (angle, torsion))
        around = np.cos(twist) * np.cross(normal, axis) + np.sin(twist) * normal
        atoms.append(atoms[c] + length * (np.sin(bend) * around - np.cos(bend) * axis))
    positions = np.stack(atoms, axis=1)
    return positions + np.random.default_rng(1).normal(scale=noise, size=positions.shape)


def free_rotation(seed=0, n_frames=N_FRAMES):
    return np.random.default_rng(seed).uniform(-180, 180, n_frames)


def markov(rates, n_frames, seed=0):
    """States of a chain that jumps from i to j with the chance ``rates[i][j]`` in each frame."""
    rng, rates = np.random.default_rng(seed), np.array(rates, float)
    leaving, state, states, waits, length = rates.sum(axis=1), 0, [], [], 0
    ends = np.cumsum(rates / leaving[:, None], axis=1).tolist()
    # The first half lets the chain forget where it started.
    while length < 2 * n_frames:
        states.append(state)
        waits.append(rng.geometric(leaving[state]))
        length += waits[-1]
        state = bisect(ends[state], rng.random())
    return np.repeat(states, waits)[n_frames : 2 * n_frames]


def two_states(share, time, n_frames, seed=0):
    """1 for a ``share`` of the frames, with that relaxation ``time``."""
    rate = 1 - np.exp(-1 / time)
    return markov([[0, rate * share], [rate * (1 - share), 0]], n_frames, seed)


def in_wells(states, centers=(180, 60, -60), seed=0):
    return np.array(centers)[states] + np.random.default_rng(seed).normal(scale=12, size=len(states))


PENTANE = {"names": ["C1", "C2", "C3", "C4", "O5"], "bonds": [(0, 1), (1, 2), (2, 3), (3, 4)]}


def chain_positions(first, second):
    """Five atoms, with these torsions about the bonds 1-2 and 2-3."""
    return from_z_matrix([(2, 1, 0, 1.5, 112, first), (3, 2, 1, 1.43, 112, second)], len(first))


def jumping(slow=(0.3, 60), fast=(0.5, 6), n_frames=6000, seed=0):
    """Positions whose two torsions jump between trans and gauche+, each with a (share, time)."""
    first, second = (two_states(*own, n_frames, 2 * seed + k) for k, own in enumerate((slow, fast)))
    return chain_positions(in_wells(first, seed=2 * seed), in_wells(second, seed=2 * seed + 1))


def polyethylene(gauche_share, n_frames=300, n_carbons=36):
    """A coil that avoids itself, and is drawn afresh in each frame."""
    chances, n_tried = [1 - gauche_share, gauche_share / 2, gauche_share / 2], 8 * n_frames
    states = np.random.default_rng(0).choice(3, (n_carbons - 3, n_tried), p=chances)
    rows = [(k + 2, k + 1, k, 1.53, 112, in_wells(series, seed=k)) for k, series in enumerate(states)]
    x, (first, second) = from_z_matrix(rows, n_tried), np.triu_indices(n_carbons, 4)
    x = x[np.linalg.norm(x[:, first] - x[:, second], axis=2).min(axis=1) > 2.2][:n_frames]
    names, bonds = [f"C{k + 1}" for k in range(n_carbons)], [(k, k + 1) for k in range(n_carbons - 1)]
    return build(x, names=names, bonds=bonds, masses=np.full(n_carbons, 12.0))


def embedded(smiles):
    """RDKit's molecule with hydrogens, relaxed."""
    molecule = Chem.AddHs(Chem.MolFromSmiles(smiles))
    AllChem.EmbedMolecule(molecule, randomSeed=1)
    AllChem.MMFFOptimizeMolecule(molecule)
    return molecule


def turned_molecule(smiles, torsions, n_frames=N_FRAMES, **attributes):
    """A Universe with no bonds, in which each of ``torsions``, by its atoms, takes the given values."""
    molecule = embedded(smiles)
    conformer, frames = molecule.GetConformer(), []
    for frame in range(n_frames):
        for atoms, values in torsions.items():
            rdMolTransforms.SetDihedralDeg(conformer, *atoms, float(values[frame]))
        frames.append(conformer.GetPositions())
    noise = np.random.default_rng(0).normal(scale=0.025, size=np.shape(frames))
    names = [f"{atom.GetSymbol()}{atom.GetIdx() + 1}" for atom in molecule.GetAtoms()]
    return build(frames + noise, **{"names": names, **attributes})


def analyse(atoms, *arguments, **options):
    return TSLassoAnalysis(atoms, *arguments, **{**QUICK, **options}).run().results


def bonds_of(results):
    return sorted(c.bond for c in results.selected)


def assert_angles_close(a, b, atol=0.02):
    assert np.shape(a) == np.shape(b)
    assert np.abs((np.asarray(a) - b + 180) % 360 - 180).max() < atol


def assert_is_ethanol(results, clean, index=range(9), atol=0.02):
    """The answer of tidy ethanol, whose atom k is now ``index[k]``; and the right values for it."""
    original = {new: old for old, new in enumerate(index)}
    atoms = np.array([[original[atom] for atom in c.atoms] for c in results.selected])
    assert sorted(tuple(sorted(row[1:3])) for row in atoms.tolist()) == ROTORS
    assert len(results.dictionary) == 12
    assert abs(results.explained - clean.explained) < 0.02
    x = ethanol_positions()[results.frames % N_FRAMES]
    expected = np.degrees([calc_dihedrals(*(x[:, atom] for atom in row)) for row in atoms]).T
    assert_angles_close(results.timeseries, expected, atol)


def assert_identical(a, b):
    assert (a.selected, a.supports, a.explained, a.bandwidth) == (b.selected, b.supports, b.explained, b.bandwidth)
    for name in ("timeseries", "frames", "times", "points"):
        np.testing.assert_array_equal(a[name], b[name])
    np.testing.assert_equal([vars(motion) for motion in a.motions], [vars(motion) for motion in b.motions])
    assert a.conformers == b.conformers


def proton_transfer():
    """A proton that hops between two oxygens, and which one it is on."""
    ring = np.array([[-1.25, 0, 0], [-1.2, 1.3, 0], [0, 2.0, 0], [1.2, 1.3, 0], [1.25, 0, 0], [0, -0.25, 0]])
    side = two_states(0.5, 10, N_FRAMES)
    x = ring + np.random.default_rng(0).normal(scale=0.02, size=(N_FRAMES, 6, 3))
    x[:, 5, 0] += 0.35 * (2 * side - 1)
    return build(x, names=["O1", "C1", "C2", "C3", "O2", "H"]), side


def public_case(public, name):
    """The Universe of a case that has expected findings."""
    cases = [case for file in ("findings.json", "stories.json") for case in json.loads((public / file).read_text())]
    files = next(case["files"] for case in cases if case["name"] == name)
    return mda.Universe(*(str(public / file) for file in files))
