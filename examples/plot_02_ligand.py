"""
Did my ligand stay?
===================

Here toluene sits in the cavity of cucurbit[7]uril, and from halfway a force pushes it out. A ligand in a protein's
pocket is treated in the same way.
"""

# %%
# There is nothing to select. The smaller molecule is taken as the ligand, and it always gets a finding.

import warnings

import matplotlib.pyplot as plt
import MDAnalysis as mda
import numpy as np
from mda_tslasso import TSLassoAnalysis

warnings.simplefilter("ignore")  # the summaries repeat the cautions
u = mda.Universe("data/guest.pdb", "data/guest.xtc")
analysis = TSLassoAnalysis(u)
results = analysis.run().results
print(results.summary())

# %%
# It left. The finding rests on the share of its contacts with the pocket that the ligand keeps, and the event is
# where half of them are gone. On the right is the same thing in plain MDAnalysis.

host, guest = (u.select_atoms(f"resname {name}") for name in ("CB7", "TOL"))
gap = [np.linalg.norm(guest.centroid() - host.centroid()) for _ in u.trajectory]

_, (left, right) = plt.subplots(1, 2, figsize=(10, 3), layout="constrained")
results.plot_findings(left, findings=[0])
right.plot(results.times, gap, color="0.3")
right.axvline(results.times[results.findings[0].frame], linestyle="--")
right.set(xlabel="time (ps)", ylabel="distance between centres (Å)")

# %%
# A ligand that stays is reported too. These are the frames before the force was applied:

print(analysis.run(stop=150).results.findings[0])

# %%
# One exit gives no binding free energy. To sample it, export a bias. By default that pushes on the ligand's way out,
# with a wall to keep it near.

plumed = results.to_plumed(metadynamics=True)
print(plumed[plumed.index("metad:") :])
