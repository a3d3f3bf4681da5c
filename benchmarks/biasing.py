"""A hot scouting run, our choice, then metadynamics at 300 K in OpenMM: ``python -m benchmarks.biasing``.

Alanine dipeptide is scouted at 700 K, and the others at 1,100 K. The reference is four runs of 3 ns that bias the rare
state's own torsion. The run with no bias gets 2.5 ns. Our hills have their own widths, and the others 15°.
"""

import tempfile
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import MDAnalysis as mda
import numpy as np
import openmm
from MDAnalysis.lib.distances import calc_dihedrals
from openmm import app, unit
from scipy.interpolate import RegularGridInterpolator
from scipy.stats import circvar

from examples.simulate_data import embed, mmff_system, name_atoms
from mda_tslasso import Coordinate, TSLassoAnalysis, TSLassoResults, datasets
from mda_tslasso.records.ranking import worth_biasing
from mda_tslasso.results.results import record_of

from .common import report

KT = 2.494  # kJ/mol at 300 K
STEPS_PER_FRAME = 250  # of 2 fs; a hill is added at each frame
SCOUTING_FRAMES, BIASED_FRAMES, REFERENCE_FRAMES = 1000, 4000, 6000
SEEDS = (1, 2, 3, 4)

Model = tuple[app.Topology, openmm.System, np.ndarray]


def dipeptide() -> Model:
    pdb = app.PDBFile(str(Path(datasets.__file__).parent / "data" / "alanine_dipeptide.pdb"))
    return pdb.topology, app.ForceField("amber14-all.xml").createSystem(pdb.topology), pdb.getPositions(True)._value


def from_smiles(smiles: str) -> Model:
    molecule = embed(smiles)
    names = [(1, f"{atom.GetSymbol()}{atom.GetIdx() + 1}") for atom in molecule.GetAtoms()]
    return name_atoms(molecule, names, ["MOL"]), mmff_system(molecule), molecule.GetConformer().GetPositions() / 10


@dataclass(frozen=True)
class Case:
    model: Callable[[], Model]
    scouting_kelvin: float
    torsion: tuple[int, int, int, int]  #: the slow one, known beforehand, which only the scoring uses
    rare: float  #: the middle of its rare state, which reaches ``width`` degrees to either side
    width: float


CASES = {
    "alanine dipeptide, φ > 0": Case(dipeptide, 700, (1, 6, 7, 9), 65, 65),
    "paracetamol, cis amide": Case(partial(from_smiles, "CC(=O)Nc1ccc(O)cc1"), 1100, (0, 1, 3, 4), 0, 90),
    "ethyl lactate, E ester": Case(partial(from_smiles, "CCOC(=O)[C@H](C)O"), 1100, (1, 2, 3, 4), 180, 90),
}


def simulate(
    case: Case, kelvin: float, n_frames: int, seed: int, variables: list[app.BiasVariable]
) -> tuple[np.ndarray, np.ndarray]:
    """Positions in Å, and each frame's weight under the final bias."""
    topology, system, start = case.model()
    for atom in topology.atoms():
        if atom.element.symbol == "H":
            system.setParticleMass(atom.index, 4)  # allows the time step, and changes no population
    bias = variables and app.Metadynamics(system, variables, kelvin, 10, KT / 2, STEPS_PER_FRAME)
    integrator = openmm.LangevinMiddleIntegrator(kelvin, 1, 0.002)
    integrator.setRandomNumberSeed(seed)
    simulation = app.Simulation(topology, system, integrator, openmm.Platform.getPlatformByName("Reference"))
    simulation.context.setPositions(start)
    simulation.minimizeEnergy()
    simulation.context.setVelocitiesToTemperature(kelvin, seed)
    advance = partial(bias.step, simulation) if bias else simulation.step
    frames, values = [], []
    for _ in range(n_frames):
        advance(STEPS_PER_FRAME)
        frames.append(simulation.context.getState(getPositions=True).getPositions(True).value_in_unit(unit.angstrom))
        values.append(bias and bias.getCollectiveVariables(simulation))
    if not bias:
        return np.array(frames, np.float32), np.ones(n_frames)
    axes = [np.linspace(v.minValue, v.maxValue, v.gridWidth) for v in variables]
    final = RegularGridInterpolator(axes, -0.9 * bias.getFreeEnergy()._value.T, bounds_error=False, fill_value=0)(
        values
    )
    return np.array(frames, np.float32), np.exp((final - final.max()) / KT)


def torsion_values(frames: np.ndarray, atoms: tuple[int, ...]) -> np.ndarray:
    return calc_dihedrals(*(frames[:, atom] for atom in atoms))


def outcome(case: Case, frames: np.ndarray, weights: np.ndarray) -> tuple[int, float]:
    """Crossings into and out of the rare state; and its free energy in kJ/mol, from the last two thirds."""
    away = np.abs((np.degrees(torsion_values(frames, case.torsion)) - case.rare + 180) % 360 - 180)
    inside = away < case.width
    settled = inside[np.abs(away - case.width) > 25]
    late = np.arange(len(frames)) > len(frames) / 3
    with np.errstate(divide="ignore"):
        energy = KT * (np.log(weights[late & ~inside].sum()) - np.log(weights[late & inside].sum()))
    return int(np.count_nonzero(np.diff(settled))), float(energy)


def scout(case: Case, seed: int) -> tuple[TSLassoResults, np.ndarray]:
    frames = simulate(case, case.scouting_kelvin, SCOUTING_FRAMES, seed, [])[0]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "molecule.pdb")
        with path.open("w") as file:
            app.PDBFile.writeFile(case.model()[0], frames[0] * unit.angstrom, file)
        universe = mda.Universe(path, frames, dt=0.002 * STEPS_PER_FRAME)
    return TSLassoAnalysis(universe).run().results, frames


def most_varied(results: TSLassoResults, frames: np.ndarray, *, heavy: bool) -> list[Coordinate]:
    """Torsions about the two bonds of largest circular variance."""
    solute = record_of(results).solute
    allowed = set(solute.indices[solute.heavy | (not heavy)])
    torsions = [c for c in results.dictionary if c.bond and allowed.issuperset(c.atoms)]
    torsions.sort(key=lambda c: -circvar(torsion_values(frames, c.atoms)))
    first = torsions[0]
    return [first, next(c for c in torsions if c.bond != first.bond)]


def plain_variable(atoms: tuple[int, ...]) -> app.BiasVariable:
    force = openmm.CustomTorsionForce("theta")
    force.addTorsion(*atoms, [])
    return app.BiasVariable(force, -np.pi, np.pi, np.radians(15), True)


def trial(case: Case, seed: int) -> dict[str, tuple[str, int, float]]:
    """For each way to choose: what was biased, the crossings, and the free energy."""
    warnings.simplefilter("ignore")
    results, frames = scout(case, seed)
    choices = {"our choice": (worth_biasing(record_of(results))[:2], results.to_openmm())}
    for name, heavy in (("largest variance", False), ("largest variance, heavy atoms", True)):
        chosen = most_varied(results, frames, heavy=heavy)
        choices[name] = chosen, [plain_variable(c.atoms) for c in chosen]
    found = {}
    for name, (chosen, variables) in choices.items():
        labels = " + ".join(sorted(c.label for c in chosen))
        found[name] = labels, *outcome(case, *simulate(case, 300, BIASED_FRAMES, seed, variables))
    unbiased = simulate(case, 300, SCOUTING_FRAMES + BIASED_FRAMES, seed, [])
    return found | {"no bias": ("", *outcome(case, *unbiased))}


def reference(case: Case, seed: int) -> float:
    return outcome(case, *simulate(case, 300, REFERENCE_FRAMES, 100 + seed, [plain_variable(case.torsion)]))[1]


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for title, case in CASES.items():
            references = list(pool.map(partial(reference, case), SEEDS))
            trials = list(pool.map(partial(trial, case), SEEDS))
            truth, rows = np.mean(references), []
            for name in trials[0]:
                labels, crossings, energies = zip(*(found[name] for found in trials), strict=True)
                errors = [f"{energy - truth:+.1f}" if np.isfinite(energy) else "none" for energy in energies]
                rows.append([name, " ".join(map(str, crossings)), " ".join(errors), "; ".join(dict.fromkeys(labels))])
            error = np.std(references, ddof=1) / np.sqrt(len(references))
            header = ["bias", "crossings, by seed", "error of ΔG (kJ/mol)", "biased"]
            report(f"{title}: ΔG = {truth:.1f} ± {error:.1f} kJ/mol", header, rows)
