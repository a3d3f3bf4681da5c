"""
Which torsions describe my molecule?
====================================

Ethanol has 12 torsions. How many does it take to describe its motion, and which?
"""

# %%
# For your own run, use ``MDAnalysis.Universe(topology, trajectory)`` in place of the bundled one.

import matplotlib.pyplot as plt
import MDAnalysis as mda
import numpy as np
from mda_tslasso import TSLassoAnalysis, datasets

u = datasets.ethanol()
results = TSLassoAnalysis(u).run().results
print(results.summary())

# %%
# It takes two: one about each bond between heavy atoms. *Votes* counts the random subsets of frames that led to
# each bond. The percentage says how well the two angles alone predict the shape of frames that were held out.
# Only the hydroxyl is a *motion*: the methyl changes nothing when it turns by 120°.

_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
results.plot_bonds(left)
results.plot_free_energy(right)

# %%
# The nine torsions about the C–C bond move together, and so do the three about C–O. Any one from each block
# would serve, so the votes (right) are counted by bond.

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

# %%
# Many copies, in a periodic box
# ------------------------------
# The copies of a molecule are found, made whole and pooled, so a few frames of a liquid are enough.
#
# To have such a system without a large download, cut the bundled ethanol into 125 runs of 40 frames, and put them on
# a grid. Wrap every atom into the box, and keep no bonds or elements, as in a GRO file.

one = datasets.ethanol()
runs = one.trajectory.timeseries(order="fac").reshape(125, 40, 9, 3)
sites = 7.0 * np.indices((5, 5, 5)).reshape(3, -1).T
frames = np.hstack(runs + sites[:, None, None]) % 35

residues = np.repeat(np.arange(125), 9)
u = mda.Universe.empty(1125, 125, atom_resindex=residues, residue_segindex=[0] * 125)
u.add_TopologyAttr("names", np.tile(one.atoms.names, 125))
u.add_TopologyAttr("resnames", ["EOH"] * 125)
u.load_new(frames, order="fac", dimensions=[35, 35, 35, 90, 90, 90], dt=0.5)

# %%
# The notes say what was done to the input. Each copy is a run of its own, so no crossing is counted from one to the
# next.

results = TSLassoAnalysis(u).run().results
print(results.summary())
results.plot_motions()

# %%
# Each row of the time series says which frame and copy it is, and an export is for one copy.

print(results.to_dataframe().iloc[38:42].round().to_string())
print(*results.to_plumed(copy=2).splitlines()[-6:], sep="\n")

# %%
# Water and ions would have been left out. For a mixture, the error lists a ``select=`` for each kind.
# :doc:`../inputs` has the other cases.
