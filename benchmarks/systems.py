"""Trajectory files of any size, made from the bundled dipeptide or from a model chain."""

from collections.abc import Iterable
from pathlib import Path

import MDAnalysis as mda
import numpy as np
from MDAnalysis.lib.formats.libdcd import DCDFile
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
