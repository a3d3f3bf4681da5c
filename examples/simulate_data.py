"""Simulate the trajectories that ship with the package and with its tests.

Run from the root of a clone, after ``pip install ".[simulate]"``::

    python examples/simulate_data.py

All are Langevin dynamics of one molecule, in vacuum or implicit water. OpenMM does not promise the same
trajectory on another machine, so a new run gives another sample of the same ensemble.
"""

import io
from itertools import combinations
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
) -> np.ndarray:
    """Centred positions in Å, shape ``(n_frames, n_atoms, 3)``, after 20,000 steps of equilibration."""
    integrator = openmm.LangevinMiddleIntegrator(kelvin, 1.0, fs_per_step / 1000)
    integrator.setRandomNumberSeed(SEED)
    platform = openmm.Platform.getPlatformByName("Reference" if len(start) < 50 else "CPU")
    context = openmm.Context(system, integrator, platform)
    context.setPositions(start / 10)
    openmm.LocalEnergyMinimizer.minimize(context)
    context.setVelocitiesToTemperature(kelvin, SEED)
    integrator.step(20_000)
    frames = np.empty((n_frames, *start.shape))
    for frame in frames:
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


def alanine_dipeptide(stem: Path, kelvin: float, n_frames: int) -> None:
    order = sorted(range(len(DIPEPTIDE_ATOMS)), key=lambda i: DIPEPTIDE_ATOMS[i][0])
    molecule = Chem.RenumberAtoms(embed(DIPEPTIDE), order)
    topology = name_atoms(molecule, [DIPEPTIDE_ATOMS[i] for i in order], ["ACE", "ALA", "NME"])
    system = app.ForceField("amber14-all.xml").createSystem(topology)
    frames = simulate(system, molecule.GetConformer().GetPositions(), kelvin, n_frames, 1000)
    write(stem, topology, frames, 1000)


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


if __name__ == "__main__":
    bundled = ROOT / "mda_tslasso" / "datasets" / "data"
    small_molecule(bundled / "ethanol", "CCO", "EOH", kelvin=500, n_frames=5000)
    alanine_dipeptide(bundled / "alanine_dipeptide", kelvin=500, n_frames=7000)
    enkephalin(bundled / "enkephalin", kelvin=320, n_frames=2500)
    small_molecule(
        ROOT / "tests" / "data" / "cyclopentane", "C1CCCC1", "CPE", kelvin=300, n_frames=1500
    )
