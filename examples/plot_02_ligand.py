"""
Did my ligand stay?
===================

First a ligand that stays: a run of the receptor 5-HT1B, which comes with the package ProLIF. Then one that leaves.
"""

# %%
# There is nothing to select. A ligand always gets a finding, which names the residues that hold it.

import warnings

import MDAnalysis as mda
from mda_tslasso import TSLassoAnalysis
from prolif.datafiles import TOP, TRAJ

warnings.simplefilter("ignore")  # the summaries repeat the cautions
results = TSLassoAnalysis(mda.Universe(TOP, TRAJ)).run().results
print(*results.findings[:2], sep="\n")

# %%
# Each interaction has a lane, which is dark while it is there. ``results.interactions`` lists them.

results.plot_interactions()

# %%
# Here toluene sits in cucurbit[7]uril, and from halfway a force pushes it out. The event is where it has lost half of
# its contacts.

results = TSLassoAnalysis(mda.Universe("data/guest.pdb", "data/guest.xtc")).run().results
print(results.summary())
results.plot_findings(findings=[0]).figure.set_size_inches(7, 2.6)

# %%
# One exit gives no binding free energy. To sample it, export a bias. By default that pushes on the ligand's way out,
# with a wall to keep it near.

plumed = results.to_plumed(metadynamics=True)
print(plumed[plumed.index("metad:") :])
