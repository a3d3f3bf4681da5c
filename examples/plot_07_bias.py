"""
What should I bias, and does it work?
=====================================

Scout at a high temperature, let the analysis choose, and run metadynamics at 300 K.
"""

# %%
# The scouting run is the bundled alanine dipeptide, at 500 K. Its methyls change the shape too, but get no bias.

import matplotlib.pyplot as plt
import MDAnalysis as mda
import numpy as np
import openmm
from mda_tslasso import TSLassoAnalysis, datasets
from openmm import app, unit

scout = datasets.alanine_dipeptide()
results = TSLassoAnalysis(scout).run().results
print(results.to_plumed(metadynamics=True))

# %%
# ``to_colvars`` writes the same for NAMD, LAMMPS and GROMACS. ``to_openmm`` gives the variables themselves. Here are
# 500 ps with them, and 500 ps without.

pdb = app.PDBFile(scout.filename)


def simulate(variables: list[app.BiasVariable]) -> mda.Universe:
    forces = app.ForceField("amber14-all.xml")
    system = forces.createSystem(pdb.topology, constraints=app.HBonds)
    bias = variables and app.Metadynamics(system, variables, 300, 10, 1.2, 250)
    integrator = openmm.LangevinMiddleIntegrator(300, 1, 0.002)
    integrator.setRandomNumberSeed(1)
    platform = openmm.Platform.getPlatformByName("Reference")
    simulation = app.Simulation(pdb.topology, system, integrator, platform)
    simulation.context.setPositions(pdb.positions)
    frames = []
    for _ in range(1000):
        if bias:
            bias.step(simulation, 250)
        else:
            simulation.step(250)
        state = simulation.context.getState(getPositions=True)
        frames.append(state.getPositions(True).value_in_unit(unit.angstrom))
    return mda.Universe(scout.filename, np.array(frames), dt=0.5)


runs = {"No bias": simulate([]), "Biased": simulate(results.to_openmm())}

# %%
# ``transform`` measures the same coordinates on the new runs. The bias drives the molecule out of the region that
# it otherwise keeps to.

labels = [coordinate.label for coordinate in results.selected]
phi, psi = labels.index("φ ALA2"), labels.index("ψ ALA2")
_, axes = plt.subplots(1, 2, figsize=(8, 3.8), sharey=True, layout="constrained")
for ax, (title, run) in zip(axes, runs.items(), strict=True):
    ax.plot(*results.transform(run)[:, [phi, psi]].T, ".", markersize=3)
    ax.set(title=title, xlabel="φ (deg)", xlim=(-180, 180), ylim=(-180, 180))
axes[0].set_ylabel("ψ (deg)")

# %%
# To analyse a biased run afresh, pass its ``weights=``, or give the command its COLVAR file with ``--bias``.
# :doc:`../accuracy` has the errors of the free energy from longer runs, in OpenMM and in GROMACS.
