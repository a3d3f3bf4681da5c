"""Does a bias on our coordinate repeat a protein's change? ``python -m benchmarks.pulling [name ...]``.

The Cα trace of a real run is analysed, and the two sides of its first moving finding become the basins of a bead
model. That is pulled from each to the other along ``to_openmm``'s variable, and along its rivals.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from copy import deepcopy
from dataclasses import dataclass
from unittest import mock

import MDAnalysis as mda
import numpy as np
import openmm
from openmm import app

from mda_tslasso import TSLassoAnalysis
from mda_tslasso.coordinates.dictionary import Dictionary
from mda_tslasso.coordinates.kinds import kind_of
from mda_tslasso.findings import biasing

from .beads import KT, distance, fitted, positions_of, simulation_of, two_basin_system
from .common import load, report, workspace

CHANGES = {"adk": "hinge", "psi_domain": "loop", "trpcage_folding": "fold", "myoglobin_500K": "fold", "p38": "loop"}
#: The plain ones choose among the coordinates that need no reference structure.
RULES = ("Lasso", "Prediction", "Plain lasso", "Plain prediction", "Variance", "PC1")
SEEDS = (1, 2, 3)
#: The restraint costs this many kT at a distance of the whole way, and moves in this many stages of 100 steps.
STIFFNESS, N_STAGES = 500, 60
N_HILLS, STEPS_PER_HILL = 1500, 100


@dataclass
class Model:
    ends: np.ndarray  #: (2, n, 3), in Å
    measured: np.ndarray  #: the beads of the loop; or all
    labels: list[str]
    forces: list[openmm.Force]  #: for each rule


def prepare(files: list[str], change: str) -> Model:
    trace = load(files).select_atoms("protein and name CA")
    x = trace.universe.trajectory.timeseries(trace, order="fac").astype(float)
    with mock.patch.object(biasing, "along_the_motion", wraps=biasing.along_the_motion) as choice:
        results = TSLassoAnalysis(mda.Merge(trace).load_new(x, order="fac")).run().results
    findings = [finding for finding in results.findings if finding.bias_coordinate and finding.parts]
    finding = next(finding for finding in findings if change != "loop" or finding.parts[0].kind == "loop")
    # The search makes such a choice too, but is offered no path.
    calls = [call.args for call in choice.call_args_list if any(c.kind == "rmsd difference" for c in call.args[0])]
    candidates, indices, sample, moving, points = next(
        arguments for arguments in calls if biasing.along_the_motion(*arguments) == finding.bias_coordinate
    )
    candidates = [c for c in candidates if not kind_of(c).saturates]
    plain = [c for c in candidates if not c.reference]
    lengths = [c for c in plain if c.unit == "Å"]
    chosen = [
        finding.bias_coordinate,
        candidates[np.argmax(biasing.predictions(candidates, indices, sample, moving))],
        biasing.along_the_motion(plain, indices, sample, moving, points),
        plain[np.argmax(biasing.predictions(plain, indices, sample, moving))],
        lengths[np.argmax(Dictionary(lengths, indices).table(sample).var(axis=1))],
    ]
    # The ends are real frames, the furthest apart along the subject's own displacement.
    moving = moving.reshape(len(moving), -1)
    progress = np.linalg.svd(moving - moving.mean(axis=0), full_matrices=False)[0][:, 0]
    ends = sample[[progress.argmin(), progress.argmax()]].astype(float)
    measured = np.concatenate([part.atoms for part in finding.parts]) if change == "loop" else np.arange(len(trace))
    forces = [results.to_openmm(c)[0].force for c in chosen]
    return Model(ends, measured, [c.label for c in chosen], [*forces, first_component(x)])


def first_component(x: np.ndarray) -> openmm.Force:
    """The projection on it, which is a difference of squared RMSDs to two points along it."""
    aligned = np.array([fitted(frame, x[0]) for frame in x])
    mean = aligned.mean(axis=0)
    _, sizes, axes = np.linalg.svd((aligned - mean).reshape(len(x), -1), full_matrices=False)
    step = (sizes[0] / np.sqrt(len(x)) * axes[0]).reshape(-1, 3)
    force = openmm.CustomCVForce("a^2-b^2")
    force.addCollectiveVariable("a", openmm.RMSDForce((mean - step) / 10))
    force.addCollectiveVariable("b", openmm.RMSDForce((mean + step) / 10))
    return force


def values_at_ends(model: Model, rule: int) -> list[float]:
    system = openmm.System()
    for _ in model.ends[0]:
        system.addParticle(1.0)
    system.addForce(deepcopy(model.forces[rule]))
    states = (simulation_of(system, end, 1).context.getState(getEnergy=True) for end in model.ends)
    return [state.getPotentialEnergy()._value for state in states]


def pull(model: Model, rule: int, start: int, seed: int) -> float:
    """The RMSD that is left to the other end, while the restraint rests there."""
    values, system = values_at_ends(model, rule), two_basin_system(*model.ends)
    restraint = openmm.CustomCVForce(f"{STIFFNESS * KT / np.ptp(values) ** 2}*(value-goal)^2")
    restraint.addCollectiveVariable("value", deepcopy(model.forces[rule]))
    restraint.addGlobalParameter("goal", values[start])
    system.addForce(restraint)
    simulation, left = simulation_of(system, model.ends[start], seed), []
    for goal in [*np.linspace(values[start], values[1 - start], N_STAGES), *[values[1 - start]] * 10]:
        simulation.context.setParameter("goal", goal)
        simulation.step(100)
        left.append(distance(positions_of(simulation), model.ends[1 - start], model.measured))
    return float(np.mean(left[-10:]))


def count_passages(model: Model, rule: int, seed: int) -> int:
    """In well-tempered metadynamics. An end is reached within 40% of the RMSD between the two."""
    (low, high), system = sorted(values_at_ends(model, rule)), two_basin_system(*model.ends)
    variable = app.BiasVariable(deepcopy(model.forces[rule]), 2 * low - high, 2 * high - low, (high - low) / 15)
    metadynamics = app.Metadynamics(system, [variable], 300, 20, KT, STEPS_PER_HILL)
    simulation, visits = simulation_of(system, model.ends[0], seed), [0]
    reach = 0.4 * distance(*model.ends, model.measured)
    for _ in range(N_HILLS):
        metadynamics.step(simulation, STEPS_PER_HILL)
        x = positions_of(simulation)
        visits += [k for k, end in enumerate(model.ends) if distance(x, end, model.measured) < reach]
    return int(np.count_nonzero(np.diff(visits)))


def main(names: list[str]) -> None:
    warnings.simplefilter("ignore")
    rows, rules = [], range(len(RULES))
    with workspace() as (_, cases), ProcessPoolExecutor() as pool:
        models = {name: prepare(cases[name]["files"], CHANGES[name]) for name in names if name in cases}
        for name, model in models.items():
            jobs = [[pool.submit(pull, model, k, end, seed) for end in (0, 1) for seed in SEEDS] for k in rules]
            left = np.reshape([[job.result() for job in row_jobs] for row_jobs in jobs], (len(RULES), 2, -1)).mean(
                axis=2
            )
            apart = distance(*model.ends, model.measured)
            rows.append([name, CHANGES[name], f"{apart:.1f}", *(f"{a:.1f}, {b:.1f}" for a, b in left)])
            print(name, dict(zip(RULES, model.labels, strict=False)), flush=True)
        report("RMSD left after a pull each way, in Å", ["Run", "Change", "Apart", *RULES], rows)
        if "adk" in models:
            jobs = [[pool.submit(count_passages, models["adk"], k, seed) for seed in SEEDS[:2]] for k in rules]
            counts = [", ".join(str(job.result()) for job in row_jobs) for row_jobs in jobs]
            report("Passages between the ends in metadynamics, for each seed", ["Run", *RULES], [["adk", *counts]])


if __name__ == "__main__":
    main(sys.argv[1:] or list(CHANGES))
