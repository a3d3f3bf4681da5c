"""
Which torsions describe my molecule?
====================================

Ethanol has 12 torsions. How many does it take to describe its motion, and which?
"""

# %%
# For your own run, use ``MDAnalysis.Universe(topology, trajectory)`` in place of the bundled one.

import matplotlib.pyplot as plt
from mda_tslasso import TSLassoAnalysis, datasets

u = datasets.ethanol()
results = TSLassoAnalysis(u).run().results
print(results.summary())

# %%
# It takes two: one about each bond between heavy atoms. *Replicates* counts the random subsets of frames that led to
# each bond. The percentage says how well the two angles alone predict the shape of frames that were held out.
# Only the hydroxyl is a *motion*: the methyl changes nothing when it turns by 120°.

_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
results.plot_bonds(left)
results.plot_free_energy(right)

# %%
# The nine torsions about the C–C bond move together, and so do the three about C–O. Any one from each block
# would serve, so the replicates' votes (right) are counted by bond.

fig, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
results.plot_cosines(left)
results.plot_watch(right)

# %%
# A diffusion map of the same frames shows three clusters, and leaves you to work out what they mean. Colouring
# it by the methyl torsion answers that.

results.plot_embedding(coordinate=0, embedding="diffusion")

# %%
# The values are in ``timeseries``, in degrees, with a column for each of ``selected``.

print(*results.selected, sep=", ")
print(results.timeseries[:3].round(1))
