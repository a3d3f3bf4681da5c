"""Computing a finding's series again from its definition, with plain MDAnalysis and none of the package's code."""

import re
from collections.abc import Callable
from typing import Any

import MDAnalysis as mda
import numpy as np
from MDAnalysis.analysis import align
from MDAnalysis.analysis.dssp import assign
from MDAnalysis.lib.distances import calc_angles, calc_bonds, calc_dihedrals, distance_array, minimize_vectors

Measure = Callable[[], float]


class Ruler:
    """Measures in the current frame of a Universe. With ``unwraps``, it first joins each group across the box."""

    def __init__(self, universe: mda.Universe, *, unwraps: bool) -> None:
        self.universe, self.unwraps = universe, unwraps

    @property
    def box(self) -> Any:
        return self.universe.dimensions if self.unwraps else None

    def whole(self, atoms: mda.AtomGroup) -> np.ndarray:
        x = atoms.positions
        if self.box is None or len(x) < 2:
            return x
        order = np.argsort(atoms.indices)
        x[order[1:]] = x[order[0]] + np.cumsum(minimize_vectors(np.diff(x[order], axis=0), self.box), axis=0)
        return x

    def series(self, finding: Any, frames: Any, run_starts: Any = (0,)) -> np.ndarray | None:
        """None if the definition is of a kind that is not known here."""
        measure = self._measure(finding.definition, finding.coordinate, np.asarray(run_starts))
        return None if measure is None else np.array([measure() for _ in self.universe.trajectory[list(frames)]])

    def fitted(self, atoms: mda.AtomGroup, fit: mda.AtomGroup, reference: np.ndarray) -> np.ndarray:
        """The positions of ``atoms``, after a fit of ``fit`` on the last rows of ``reference``."""
        x = self.whole(atoms + fit).astype(float)
        x -= x[len(atoms) :].mean(axis=0)
        target = reference[len(atoms) :]
        rotation = align.rotation_matrix(x[len(atoms) :], target - target.mean(axis=0))[0]
        return x[: len(atoms)] @ rotation.T + target.mean(axis=0)

    def at(self, frame: int, atoms: mda.AtomGroup) -> np.ndarray:
        self.universe.trajectory[int(frame)]
        return self.whole(atoms).astype(float)

    def dssp(self, residues: Any) -> np.ndarray:
        """0 for coil, 1 for helix and 2 for strand."""
        oxygens = ("O", "OT1", "OC1", "O1", "OXT", "C")
        wanted = [["N"], ["CA"], ["C"], oxygens]
        atoms = [next(a.index for n in names for a in r.atoms if a.name == n) for r in residues for names in wanted]
        x = self.whole(self.universe.atoms[atoms]).reshape(-1, 4, 3)
        return assign(x, donor_mask=residues.resnames != "PRO").argmax(axis=1)

    def _measure(self, definition: str, coordinate: Any, starts: np.ndarray) -> Measure | None:
        groups = [self.universe.select_atoms(text) for text in re.findall(r'"([^"]*)"', definition)]
        if match := re.match(r"The largest (of|departure from (.*?) among) the following\. (.*)", definition):
            each = [self._measure(f"The {text}", None, starts) for text in match[3].split("The ")[1:]]
            return None if None in each else lambda: max(_departure(measure(), match[2]) for measure in each)
        if definition.startswith("The RMSD"):
            frame = re.search(r"from frame (\d+)", definition)
            return self._rmsd(groups[0], groups[-1], np.array([int(frame[1])]) if frame else starts)
        if definition.startswith("The radius of gyration"):
            return lambda: np.sqrt(self.whole(groups[0]).var(axis=0).sum())
        if definition.startswith("The mean of 1 /"):
            ends = [self.universe.atoms[list(coordinate.atoms[side::2])] for side in (0, 1)]
            return lambda: np.mean(1 / (1 + (calc_bonds(*ends, self.box) / coordinate.reference) ** coordinate.order))
        if definition.startswith("The shortest distance"):
            return lambda: distance_array(*groups, self.box).min()
        if definition.startswith("How many of these pairs"):
            limit = float(re.search(r"within ([\d.]+)", definition)[1])
            pairs = [
                list(map(self.universe.select_atoms, re.findall(r'"(.*?)"', one))) for one in definition.split(", ")
            ]
            return lambda: sum(any(calc_bonds(*way.positions, self.box) <= limit for way in ways) for ways in pairs)
        if definition.startswith("The fraction of the residues"):
            return lambda: np.mean(self.dssp(groups[0].residues) > 0)
        if definition.startswith("The fraction of helix"):
            is_within = np.isin(groups[1].residues.resindices, groups[0].resindices)
            return lambda: np.mean(self.dssp(groups[1].residues)[is_within] == 1)
        if definition.startswith("The distance between the first two"):
            return lambda: float(calc_bonds(*groups[:2], self.box)[0] - calc_bonds(*groups[1:], self.box)[0])
        if kind := re.match(r"The (distance|angle|torsion) between", definition):
            function = {"distance": calc_bonds, "angle": calc_angles, "torsion": calc_dihedrals}[kind[1]]
            unit = 1 if kind[1] == "distance" else 180 / np.pi
            by_mass = "centres of mass" in definition
            return lambda: unit * function(*(self._center(group, by_mass=by_mass) for group in groups), self.box)
        return None

    def _center(self, atoms: mda.AtomGroup, *, by_mass: bool) -> np.ndarray:
        return np.average(self.whole(atoms), axis=0, weights=atoms.masses if by_mass else None)

    def _rmsd(self, atoms: mda.AtomGroup, fit: mda.AtomGroup, references: np.ndarray) -> Measure:
        structures = [self.at(frame, atoms + fit) for frame in references]

        def rmsd() -> float:
            reference = structures[max(np.searchsorted(references, self.universe.trajectory.frame, "right") - 1, 0)]
            return np.sqrt(np.mean(np.sum((self.fitted(atoms, fit, reference) - reference[: len(atoms)]) ** 2, axis=1)))

        return rmsd


def _departure(value: float, ideal: str | None) -> float:
    return value if ideal is None else abs(value) if ideal == "0°" else 180 - abs(value)
