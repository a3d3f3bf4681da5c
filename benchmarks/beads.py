"""A bead for each residue, with two structures as its basins, for OpenMM. It is crude, and quick."""

import numpy as np
import openmm
from MDAnalysis.analysis.align import rotation_matrix
from openmm import app
from scipy.spatial.distance import pdist

KT = 2.494  # kJ/mol at 300 K
#: Å. Pairs within the first in both structures, and alike to the second, are springs.
NEAR, ALIKE = 10.0, 1.0
#: Å. A pair that is within this in one structure alone is a contact of that one, and can break.
CONTACT = 8.0
#: kJ/mol/nm² for neighbours in the chain and for other springs, and kJ/mol for a contact.
BOND, SPRING, DEPTH = 10_000.0, 200.0, 1.5


def two_basin_system(first: np.ndarray, second: np.ndarray) -> openmm.System:
    """The structures are in Å. What they share is held, and nothing guides the rest from one to the other."""
    system = openmm.System()
    springs = openmm.CustomBondForce("k/2*(max(low-r,0)+max(r-high,0))^2")
    contacts = openmm.CustomBondForce(f"-{DEPTH}*exp(-(r-r0)^2/(2*0.07^2))")
    repulsion = openmm.CustomNonbondedForce("2000*max(0.42-r,0)^2")
    repulsion.setNonbondedMethod(repulsion.CutoffNonPeriodic)
    repulsion.setCutoffDistance(0.42)
    contacts.addPerBondParameter("r0")
    for name in ("k", "low", "high"):
        springs.addPerBondParameter(name)
    for _ in first:
        system.addParticle(100.0)
        repulsion.addParticle([])

    pairs = np.transpose(np.triu_indices(len(first), 1)).tolist()
    for (i, j), (low, high) in zip(pairs, np.sort([pdist(first), pdist(second)], axis=0).T, strict=True):
        if j - i == 1 and high < NEAR / 2:
            springs.addBond(i, j, [BOND, low / 10, high / 10])
            repulsion.addExclusion(i, j)
        elif high < NEAR and (high - low < ALIKE or j - i == 2):
            springs.addBond(i, j, [SPRING, low / 10, high / 10])
        elif low < CONTACT and high - low > 2 * ALIKE:
            contacts.addBond(i, j, [low / 10])
    for force in (springs, contacts, repulsion):
        system.addForce(force)
    return system


def simulation_of(system: openmm.System, start: np.ndarray, seed: int) -> app.Simulation:
    integrator = openmm.LangevinMiddleIntegrator(300, 0.3, 0.03)
    integrator.setRandomNumberSeed(seed)
    platform = openmm.Platform.getPlatformByName("CPU")
    simulation = app.Simulation(app.Topology(), system, integrator, platform, {"Threads": "1"})
    simulation.context.setPositions(start / 10)
    return simulation


def positions_of(simulation: app.Simulation) -> np.ndarray:
    """In Å."""
    return 10 * np.array(simulation.context.getState(getPositions=True).getPositions(asNumpy=True))


def fitted(x: np.ndarray, target: np.ndarray) -> np.ndarray:
    """``x`` turned onto ``target``, about the origin."""
    x = x - x.mean(axis=0)
    return x @ rotation_matrix(x, target - target.mean(axis=0))[0].T


def distance(x: np.ndarray, target: np.ndarray, measured: np.ndarray) -> float:
    """The RMSD of the beads ``measured``, after a fit of all."""
    offsets = fitted(x, target) - (target - target.mean(axis=0))
    return float(np.sqrt(np.mean(np.sum(offsets[measured] ** 2, axis=1))))
