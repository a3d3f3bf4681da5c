"""Simulate the trajectories that ship with the package, its tutorials and its tests.

Run from the root of a clone, after ``pip install ".[simulate]"``::

    python examples/simulate_data.py [NAME ...]

All are Langevin dynamics of one or two molecules, in vacuum or implicit water. OpenMM does not promise the same
trajectory on another machine, so a new run gives another sample of the same ensemble.
"""

import io
import sys
from functools import partial
from itertools import combinations, product
from pathlib import Path

import MDAnalysis as mda
import numpy as np
import openmm
from openmm import app, unit
from rdkit import Chem
from rdkit.Chem import AllChem

ROOT = Path(__file__).resolve().parent.parent
SEED = 1
KCAL = 4.184  # kJ
MDYNE_ANGSTROM = 143.9325 * KCAL  # kJ/mol

# fmt: off
DIPEPTIDE = "CC(=O)N[C@@H](C)C(=O)NC"
# (residue, name) in the order that RDKit gives the atoms: heavy atoms, then hydrogens.
DIPEPTIDE_ATOMS = [
    (1, "CH3"), (1, "C"), (1, "O"), (2, "N"), (2, "CA"), (2, "CB"), (2, "C"), (2, "O"), (3, "N"),
    (3, "CH3"), (1, "HH31"), (1, "HH32"), (1, "HH33"), (2, "H"), (2, "HA"), (2, "HB1"), (2, "HB2"),
    (2, "HB3"), (3, "H"), (3, "HH31"), (3, "HH32"), (3, "HH33"),
]
# fmt: on


def embed(smiles: str) -> Chem.Mol:
    """A relaxed three-dimensional structure, with hydrogens."""
    molecule = Chem.AddHs(Chem.MolFromSmiles(smiles))
    AllChem.EmbedMolecule(molecule, randomSeed=SEED)
    AllChem.MMFFOptimizeMolecule(molecule)
    return molecule


def mmff_system(molecule: Chem.Mol) -> openmm.System:
    """MMFF94 parameters in a simpler form: harmonic bonds and angles, no stretch-bend term."""
    mmff = AllChem.MMFFGetMoleculeProperties(molecule)
    bonded = [[other.GetIdx() for other in atom.GetNeighbors()] for atom in molecule.GetAtoms()]
    bonds, angles = openmm.HarmonicBondForce(), openmm.HarmonicAngleForce()
    torsions = openmm.PeriodicTorsionForce()
    planes = openmm.CustomTorsionForce("0.5*k*sin(theta)^2")
    planes.addPerTorsionParameter("k")
    pairs = openmm.CustomBondForce(
        "e*(1.07*s/(r+0.07*s))^7*(1.12*s^7/(r^7+0.12*s^7)-2)+q/(r+0.005)"
    )
    for name in "seq":
        pairs.addPerBondParameter(name)

    for b, around in enumerate(bonded):
        for a, c in combinations(around, 2):
            _, k, theta = mmff.GetMMFFAngleBendParams(molecule, a, b, c)
            angles.addAngle(a, b, c, np.radians(theta), k * MDYNE_ANGSTROM)
        plane = len(around) == 3 and mmff.GetMMFFOopBendParams(molecule, around[0], b, *around[1:])
        if plane and plane > 0:
            planes.addTorsion(around[0], b, *around[1:], [3 * plane * MDYNE_ANGSTROM])
        for c in (c for c in around if c > b):
            _, k, length = mmff.GetMMFFBondStretchParams(molecule, b, c)
            bonds.addBond(b, c, length / 10, 100 * k * MDYNE_ANGSTROM)
            for path in [(a, b, c, d) for a in around for d in bonded[c] if len({a, b, c, d}) == 4]:
                _, *barriers = mmff.GetMMFFTorsionParams(molecule, *path) or (None,)
                for n, barrier in enumerate(barriers, start=1):
                    if barrier:
                        torsions.addTorsion(*path, n, np.pi * (n == 2), KCAL * barrier / 2)

    apart = Chem.GetDistanceMatrix(molecule)
    for a, b in np.argwhere(np.triu(apart >= 3)).tolist():
        *_, size, depth = mmff.GetMMFFVdWParams(a, b)
        coulomb = 138.935 * mmff.GetMMFFPartialCharge(a) * mmff.GetMMFFPartialCharge(b)
        pairs.addBond(a, b, [size / 10, KCAL * depth, coulomb * (0.75 if apart[a, b] == 3 else 1)])

    system = openmm.System()
    for atom in molecule.GetAtoms():
        system.addParticle(atom.GetMass())
    for force in (bonds, angles, torsions, planes, pairs):
        system.addForce(force)
    return system


def simulate(
    system: openmm.System,
    start: np.ndarray,
    kelvin: float,
    n_frames: int,
    fs_per_frame: int,
    fs_per_step: int = 1,
    n_discarded: int = 20_000,
    pull_from: int | None = None,
) -> np.ndarray:
    """Centred positions in Å, shape ``(n_frames, n_atoms, 3)``, after ``n_discarded`` steps."""
    integrator = openmm.LangevinMiddleIntegrator(kelvin, 1.0, fs_per_step / 1000)
    integrator.setRandomNumberSeed(SEED)
    platform = openmm.Platform.getPlatformByName("Reference" if len(start) < 50 else "CPU")
    context = openmm.Context(system, integrator, platform)
    context.setPositions(start / 10)
    openmm.LocalEnergyMinimizer.minimize(context)
    context.setVelocitiesToTemperature(kelvin, SEED)
    integrator.step(n_discarded)
    frames = np.empty((n_frames, *start.shape))
    for number, frame in enumerate(frames):
        if number == pull_from:
            context.setParameter("pull", 1)
        integrator.step(fs_per_frame // fs_per_step)
        state = context.getState(getPositions=True)
        frame[:] = state.getPositions(asNumpy=True).value_in_unit(unit.angstrom)
    return frames - frames.mean(axis=1, keepdims=True)


def name_atoms(
    molecule: Chem.Mol, atoms: list[tuple[int, str]], resnames: list[str]
) -> app.Topology:
    """An OpenMM topology; ``atoms`` holds each atom's residue number and name, sorted by residue."""
    topology = app.Topology()
    chain = topology.addChain()
    residues = [topology.addResidue(name, chain) for name in resnames]
    added = [
        topology.addAtom(name, app.Element.getBySymbol(atom.GetSymbol()), residues[resid - 1])
        for atom, (resid, name) in zip(molecule.GetAtoms(), atoms, strict=True)
    ]
    for bond in molecule.GetBonds():
        topology.addBond(added[bond.GetBeginAtomIdx()], added[bond.GetEndAtomIdx()])
    return topology


def write(stem: Path, topology: app.Topology, frames: np.ndarray, fs_per_frame: int) -> None:
    """Write ``stem.pdb`` and ``stem.xtc``."""
    with stem.with_suffix(".pdb").open("w") as file:
        app.PDBFile.writeModel(topology, frames[0] * unit.angstrom, file)
        app.PDBFile.writeFooter(topology, file)
    universe = mda.Universe(stem.with_suffix(".pdb"), frames, dt=fs_per_frame / 1000)
    universe.atoms.write(stem.with_suffix(".xtc"), frames="all")


def small_molecule(stem: Path, smiles: str, resname: str, kelvin: float, n_frames: int) -> None:
    molecule = embed(smiles)
    symbols = [atom.GetSymbol() for atom in molecule.GetAtoms()]
    atoms = [(1, f"{symbol}{symbols[: i + 1].count(symbol)}") for i, symbol in enumerate(symbols)]
    start = molecule.GetConformer().GetPositions()
    frames = simulate(mmff_system(molecule), start, kelvin, n_frames, 500)
    write(stem, name_atoms(molecule, atoms, [resname]), frames, 500)


def dipeptide(stem: Path, kelvin: float, n_frames: int, *, glycine: bool = False) -> None:
    molecule, atoms = embed(DIPEPTIDE), DIPEPTIDE_ATOMS
    if glycine:
        molecule = embed(DIPEPTIDE.replace("[C@@H](C)", "C"))
        renamed = {"HA": "HA2", "HB1": "HA3"}
        atoms = [(i, renamed.get(n, n)) for i, n in atoms if n not in ("CB", "HB2", "HB3")]
    order = sorted(range(len(atoms)), key=lambda i: atoms[i][0])
    molecule = Chem.RenumberAtoms(molecule, order)
    resnames = ["ACE", "GLY" if glycine else "ALA", "NME"]
    topology = name_atoms(molecule, [atoms[i] for i in order], resnames)
    system = app.ForceField("amber14-all.xml").createSystem(topology)
    frames = simulate(system, molecule.GetConformer().GetPositions(), kelvin, n_frames, 1000)
    write(stem, topology, frames, 1000)


def peptide(sequence: str, *fields: str) -> tuple[app.Topology, openmm.System, np.ndarray]:
    """In a loose conformation, and ready for steps of 4 fs."""
    molecule = Chem.AddHs(Chem.MolFromSequence(sequence))
    AllChem.EmbedMolecule(molecule, randomSeed=SEED)
    AllChem.MMFFOptimizeMolecule(molecule)
    pdb = app.PDBFile(io.StringIO(Chem.MolToPDBBlock(Chem.RemoveHs(molecule), flavor=2)))
    forces, model = app.ForceField(*fields), app.Modeller(pdb.topology, pdb.positions)
    model.addHydrogens(forces)
    system = forces.createSystem(model.topology, constraints=app.HBonds, hydrogenMass=3 * unit.amu)
    return model.topology, system, np.array(model.positions.value_in_unit(unit.angstrom))


def collapsing_peptide(stem: Path, kelvin: float, n_frames: int) -> None:
    """Octa-alanine in vacuum, from its first step."""
    topology, system, start = peptide("A" * 8, "amber99sbildn.xml")
    frames = simulate(system, start, kelvin, n_frames, 200, fs_per_step=4, n_discarded=0)
    write(stem, topology, frames, 200)


def cucurbituril(n_units: int) -> Chem.Mol:
    """A ring of glycolurils, built on a cylinder about z and relaxed."""
    # Each atom's element, angle in units, radius and height. The last five are mirrored below.
    middle = [("C", -0.15, 5.75, 0), ("C", 0.15, 5.75, 0)]
    rim = [("N", -0.25, 5, 1.2), ("N", 0.25, 5, 1.2), ("C", 0, 4.6, 1.95), ("O", 0, 4.1, 3.05)]
    rim.append(("C", 0.5, 5.3, 1.65))
    unit_atoms = middle + rim + [(*atom[:3], -atom[3]) for atom in rim]
    size, molecule, positions = len(unit_atoms), Chem.RWMol(), []
    for k, (symbol, turn, radius, height) in product(range(n_units), unit_atoms):
        molecule.AddAtom(Chem.Atom(symbol))
        angle = 2 * np.pi * (k + turn) / n_units
        positions.append([radius * np.cos(angle), radius * np.sin(angle), height])
    for first in range(0, n_units * size, size):
        molecule.AddBond(first, first + 1, Chem.BondType.SINGLE)
        for n in (first + 2, first + 7):
            following = (n + size) % (n_units * size)
            bonds = [(first, n), (first + 1, n + 1), (n, n + 2), (n + 1, n + 2), (n + 1, n + 4)]
            for a, b in [*bonds, (n + 4, following)]:
                molecule.AddBond(a, b, Chem.BondType.SINGLE)
            molecule.AddBond(n + 2, n + 3, Chem.BondType.DOUBLE)
    conformer = Chem.Conformer(len(positions))
    conformer.SetPositions(np.array(positions))
    molecule.AddConformer(conformer)
    Chem.SanitizeMol(molecule)
    whole = Chem.AddHs(molecule, addCoords=True)
    AllChem.MMFFOptimizeMolecule(whole, maxIters=1000)
    return whole


def host_and_guest(stem: Path, kelvin: float, n_frames: int) -> None:
    """Toluene in cucurbit[7]uril. In the second half, a steady force pushes the two apart."""
    host, guest = cucurbituril(7), embed("Cc1ccccc1")
    both, n_host = Chem.CombineMols(host, guest), host.GetNumAtoms()
    Chem.SanitizeMol(both)
    ring, inside = (own.GetConformer().GetPositions() for own in (host, guest))
    inside = inside - inside.mean(axis=0)
    start = np.vstack([ring - ring.mean(axis=0), inside @ np.linalg.svd(inside)[2][::-1].T])
    system = mmff_system(both)
    for atom in both.GetAtoms():
        system.setParticleMass(atom.GetIdx(), max(atom.GetMass(), 4))
    push = openmm.CustomCentroidBondForce(2, "pull*150*max(0, 1.8-distance(g1,g2))")
    push.addGlobalParameter("pull", 0)
    push.addBond([push.addGroup(range(n_host)), push.addGroup(range(n_host, len(start)))], [])
    system.addForce(push)
    frames = simulate(system, start, kelvin, n_frames, 150, 3, 1000, pull_from=n_frames // 2)
    atoms = [
        (1 + (atom.GetIdx() >= n_host), f"{atom.GetSymbol()}{atom.GetIdx() + 1}")
        for atom in both.GetAtoms()
    ]
    write(stem, name_atoms(both, atoms, ["CB7", "TOL"]), frames, 150)


def enkephalin(stem: Path, kelvin: float, n_frames: int) -> None:
    molecule = Chem.AddHs(Chem.MolFromSequence("YGGFM"))
    AllChem.EmbedMolecule(molecule, randomSeed=SEED)
    AllChem.MMFFOptimizeMolecule(molecule)
    pdb = app.PDBFile(io.StringIO(Chem.MolToPDBBlock(Chem.RemoveHs(molecule), flavor=2)))
    forces, model = (
        app.ForceField("amber99sbildn.xml", "amber99_obc.xml"),
        app.Modeller(pdb.topology, pdb.positions),
    )
    model.addHydrogens(forces)
    system = forces.createSystem(model.topology, constraints=app.HBonds, hydrogenMass=3 * unit.amu)
    start = np.array(model.positions.value_in_unit(unit.angstrom))
    write(
        stem, model.topology, simulate(system, start, kelvin, n_frames, 4000, fs_per_step=4), 4000
    )


BUNDLED, TUTORIALS = ROOT / "mda_tslasso" / "datasets" / "data", ROOT / "examples" / "data"
#: What makes each trajectory, its temperature in K, and its number of frames.
RUNS = {
    BUNDLED / "ethanol": (partial(small_molecule, smiles="CCO", resname="EOH"), 500, 5000),
    BUNDLED / "alanine_dipeptide": (dipeptide, 500, 7000),
    BUNDLED / "enkephalin": (enkephalin, 320, 2500),
    TUTORIALS / "glycine_dipeptide": (partial(dipeptide, glycine=True), 500, 2000),
    TUTORIALS / "collapse": (collapsing_peptide, 400, 1000),
    TUTORIALS / "guest": (host_and_guest, 300, 300),
    ROOT / "tests/data/cyclopentane": (
        partial(small_molecule, smiles="C1CCCC1", resname="CPE"),
        300,
        1500,
    ),
}

if __name__ == "__main__":
    for stem, (make, kelvin, n_frames) in RUNS.items():
        if stem.name in sys.argv[1:] or not sys.argv[1:]:
            make(stem, kelvin=kelvin, n_frames=n_frames)
