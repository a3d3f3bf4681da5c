"""
What if I have many copies, in a periodic box?
==============================================

Pass the Universe as it is. The copies are found, made whole and pooled, so a few frames of a liquid are enough.
"""

# %%
# To have such a system without a large download, cut the bundled ethanol into 125 runs of 40 frames, and put them on
# a grid. Wrap every atom into the box, and keep no bonds or elements, as in a GRO file.

import MDAnalysis as mda
import numpy as np
from mda_tslasso import TSLassoAnalysis, datasets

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
