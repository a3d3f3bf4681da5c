"""
What if my solute is in a periodic box?
=======================================

Pass the Universe as it is. The solute is found, its bonds are guessed, and it is made whole in a copy.
"""

# %%
# To have such a system without a large download, put the bundled ethanol on the corner of a box, surround it
# with (motionless) water, wrap every atom, and keep no bonds or elements, as in a GRO file.

import matplotlib.pyplot as plt
import MDAnalysis as mda
import numpy as np

from mda_tslasso import TSLassoAnalysis, datasets

dry, side = datasets.ethanol(), 16.0
sites = 4.0 * np.indices((4, 4, 4)).reshape(3, -1).T
sites = sites[np.sum(np.minimum(sites, side - sites), axis=1) > 4]
water = (sites[:, None] + [[0, 0, 0], [0.96, 0, 0], [-0.24, 0.93, 0]]).reshape(-1, 3)
frames = np.array([np.vstack([dry.atoms.positions, water]) % side for _ in dry.trajectory])

residue_of = np.repeat(np.arange(1 + len(sites)), [9] + [3] * len(sites))
u = mda.Universe.empty(
    len(residue_of), 1 + len(sites), atom_resindex=residue_of, residue_segindex=[0] * (1 + len(sites))
)
u.add_TopologyAttr("names", [*dry.atoms.names, *["OW", "HW1", "HW2"] * len(sites)])
u.add_TopologyAttr("resnames", ["EOH"] + ["SOL"] * len(sites))
u.load_new(frames, order="fac", dimensions=[side, side, side, 90, 90, 90])

# %%
# The notes say what was done to the input.

results = TSLassoAnalysis(u).run().results
print(results.summary())

# %%
# The solute is in pieces (left), and its torsions are those of the whole molecule (right).

fig, (left, right) = plt.subplots(1, 2, figsize=(8, 3.8), layout="constrained")
left.scatter(*frames[0, 9:, :2].T, s=10, color="0.7", label="water")
left.scatter(*frames[0, :9, :2].T, s=50, label="ethanol")
left.set(xlabel="x (Å)", ylabel="y (Å)", aspect="equal")
left.legend(loc="center")
right.plot(results.transform(dry)[:, 1], results.timeseries[:, 1], ".", markersize=2)
right.set(xlabel="Whole (deg)", ylabel="Wrapped (deg)", title=results.selected[1].label)

# %%
# With several solutes, the error lists a ``select=`` for each. :doc:`../inputs` has the other cases.
