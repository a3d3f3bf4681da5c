"""Trajectory files of any size, made from the bundled dipeptide, adenylate kinase or a model chain."""

from collections.abc import Iterable
from itertools import product
from pathlib import Path

import MDAnalysis as mda
import numpy as np
from MDAnalysis.lib.formats.libdcd import DCDFile
from rdkit import Chem
from rdkit.Chem import AllChem, rdMolTransforms
from scipy.spatial.transform import Rotation

from mda_tslasso import datasets

WATER = np.array([[0, 0, 0], [0.96, 0, 0], [-0.24, 0.93, 0]])


def dipeptide(folder: Path, n_frames: int, n_waters: int = 0) -> list[str]:
    """The bundled frames over and over, with a little noise so that no two are the same."""
    rng, atoms = np.random.default_rng(0), datasets.alanine_dipeptide().atoms
    source = atoms.universe.trajectory.timeseries(order="fac")
    waters = (10 + 3.1 * np.array(np.unravel_index(np.arange(n_waters), (20, 20, 20))).T[:, None] + WATER).reshape(
        -1, 3
    )
    if n_waters:
        solvent = _universe(["OW", "HW1", "HW2"] * n_waters, ["SOL"] * n_waters, waters)
        atoms = mda.Merge(atoms, solvent.atoms).atoms
    frames = (np.vstack([source[k % len(source)] + rng.normal(0, 0.01, (22, 3)), waters]) for k in range(n_frames))
    return _write(folder / f"dipeptide-{n_frames}-{n_waters}", atoms, frames)


def chain(folder: Path, n_atoms: int, n_frames: int) -> tuple[list[str], list[tuple[int, int]]]:
    """A zigzag of carbons that swings about two of its bonds, and those bonds."""
    rng, k = np.random.default_rng(0), np.arange(n_atoms)
    straight = np.column_stack([1.27 * k, 0.85 * (k % 2), 0 * k])
    hinges = [(n_atoms // 3, n_atoms // 3 + 1), (2 * n_atoms // 3, 2 * n_atoms // 3 + 1)]

    def frame() -> np.ndarray:
        x = straight + rng.normal(0, 0.02, straight.shape)
        for a, b in hinges:
            turn = Rotation.from_rotvec(rng.uniform(0.5, 2.5) * (x[b] - x[a]) / np.linalg.norm(x[b] - x[a]))
            x[b:] = x[b] + turn.apply(x[b:] - x[b])
        return x

    atoms = _universe([f"C{number}" for number in k], ["MOL"], straight).atoms
    return _write(folder / f"chain-{n_atoms}", atoms, (frame() for _ in range(n_frames))), hinges


def protein(folder: Path, n_frames: int, n_residues: int = 300, select: str = "all") -> list[str]:
    """Adenylate kinases in a row, the last cut short, as XTC. They open and close at random, with noise."""
    from MDAnalysisTests.datafiles import DCD, PSF

    rng, source = np.random.default_rng(0), mda.Universe(PSF, DCD)
    chains = [source.residues[: n_residues - start].atoms.select_atoms(select) for start in range(0, n_residues, 214)]
    path = source.trajectory.timeseries(chains[0], order="fac")
    whole = mda.Merge(*chains)
    whole.residues.resids = np.arange(n_residues) + 1
    stages = np.abs((np.cumsum(rng.integers(-3, 4, (n_frames, len(chains))), axis=0) + 97) % 194 - 97)
    shifts = np.repeat(np.arange(len(chains)), list(map(len, chains)))[:, None] * [55, 0, 0]
    frames = (path[row].reshape(-1, 3)[: len(shifts)] + shifts for row in stages)
    noise = 0.02 if select == "all" else 0.2
    return _write_xtc(
        folder / f"protein-{n_residues}-{n_frames}", whole.atoms, (x + rng.normal(0, noise, x.shape) for x in frames)
    )


def liquid(folder: Path, n_copies: int, n_frames: int) -> list[str]:
    """Copies of butanol on a grid, wrapped into their box, as XTC. Three torsions of each jump between their wells."""
    rng, molecule = np.random.default_rng(0), Chem.AddHs(Chem.MolFromSmiles("CCCCO"))
    AllChem.EmbedMolecule(molecule, randomSeed=1)
    conformer, shapes = molecule.GetConformer(), []
    for angles in product((180, 65, -65), repeat=3):
        for atoms, angle in zip(((0, 1, 2, 3), (1, 2, 3, 4), (2, 3, 4, 14)), angles, strict=True):
            rdMolTransforms.SetDihedralDeg(conformer, *atoms, angle)
        shapes.append(conformer.GetPositions())
    states = np.cumsum(
        (rng.random((n_frames, n_copies, 3)) < [0.02, 0.05, 0.2]) * rng.integers(1, 3, (n_frames, 1, 3)), 0
    )
    sites = 9.0 * np.array(np.unravel_index(np.arange(n_copies), (10, 10, 10))).T[:, None]
    frames = ((np.array(shapes)[frame_states % 3 @ [9, 3, 1]] + sites).reshape(-1, 3) for frame_states in states)
    names = [f"{atom.GetSymbol()}{atom.GetIdx() + 1}" for atom in molecule.GetAtoms()]
    universe = _universe(names * n_copies, ["BUT"] * n_copies, np.zeros((15 * n_copies, 3)))
    universe.dimensions = [90, 90, 90, 90, 90, 90]
    wrapped = ((x + rng.normal(0, 0.03, x.shape)) % 90 for x in frames)
    return _write_xtc(folder / f"liquid-{n_copies}", universe.atoms, wrapped)


def _write_xtc(stem: Path, atoms: mda.AtomGroup, frames: Iterable[np.ndarray]) -> list[str]:
    with mda.Writer(f"{stem}.xtc", len(atoms)) as writer:
        for number, positions in enumerate(frames):
            atoms.positions, atoms.ts.time = positions, number
            writer.write(atoms)
    atoms.write(f"{stem}.gro")
    return [f"{stem}.gro", f"{stem}.xtc"]


def _universe(names: list[str], resnames: list[str], positions: np.ndarray) -> mda.Universe:
    owners = np.arange(len(names)) * len(resnames) // len(names)
    universe = mda.Universe.empty(len(names), len(resnames), atom_resindex=owners, trajectory=True)
    for attribute, values in (("names", names), ("resnames", resnames), ("resids", 4 + np.arange(len(resnames)))):
        universe.add_TopologyAttr(attribute, values)
    universe.atoms.positions = positions
    return universe


def _write(stem: Path, atoms: mda.AtomGroup, frames: Iterable[np.ndarray]) -> list[str]:
    atoms.write(f"{stem}.gro")
    with DCDFile(f"{stem}.dcd", "w") as file:
        file.write_header("", len(atoms), istart=0, nsavc=1, delta=1, is_periodic=0)
        for positions in frames:
            file.write(positions)
    return [f"{stem}.gro", f"{stem}.dcd"]


def lengthened(folder: Path, files: list[str], n_frames: int) -> list[str]:
    """A short trajectory played forwards and backwards, with a little noise, as XTC."""
    source, rng = mda.Universe(*files), np.random.default_rng(0)
    path = source.trajectory.timeseries(order="fac")
    stages = np.abs((np.arange(n_frames) + len(path) - 1) % (2 * len(path) - 2) - len(path) + 1)
    frames = (path[stage] + rng.normal(0, 0.03, path[0].shape) for stage in stages)
    return [files[0], _write_xtc(folder / "lengthened", source.atoms, frames)[1]]
