"""
How do I get from a trajectory to metadynamics input?
=====================================================

Find φ and ψ in alanine dipeptide without being told, then write input that biases them.
"""

# %%
# With all atoms, the three methyl groups count too: they change the shape as much as a backbone torsion does.

import matplotlib.pyplot as plt

from mda_tslasso import TSLassoAnalysis, datasets

u = datasets.alanine_dipeptide()
print(TSLassoAnalysis(u).run().results.summary())

# %%
# They turn fast and need no bias. Leave out the hydrogens, and the backbone remains.

results = TSLassoAnalysis(u, hydrogens=False).run().results
print(results.summary())

fig, (left, right) = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
results.plot_explained(left)
results.plot_free_energy(right)

# %%
# This run never reaches the basin near φ = 60°, which is a reason to bias it. The hill widths come from the data.
# Give a path as the first argument to write a file.

print(results.to_plumed(metadynamics=True, temperature=500))

# %%
# The same for Colvars, in NAMD, LAMMPS or GROMACS:

print(results.to_colvars(metadynamics=True, temperature=500))

# %%
# Afterwards, ``transform`` measures the same coordinates on the new trajectory. To analyse a biased run
# afresh, pass its ``weights=``.

print(results.transform(u, stop=3).round(1))
