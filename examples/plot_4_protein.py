"""
How do my protein's domains move?
=================================

Adenylate kinase opens in this trajectory of 98 frames, which comes with the ``MDAnalysisTests`` package.
"""

# %%
# A protein has too many torsions for a few to describe it. The analysis turns to Cα atoms and their distances.

import warnings

import matplotlib.pyplot as plt
import MDAnalysis as mda
import numpy as np
from mda_tslasso import TSLassoAnalysis, TSLassoScan
from MDAnalysisTests.datafiles import DCD, PSF

warnings.simplefilter("ignore")  # the summaries repeat the cautions
u = mda.Universe(PSF, DCD)
results = TSLassoAnalysis(u).run().results
print(results.summary())

# %%
# The distance joins the NMP domain (residues 30–59) to the LID (122–159), and follows their opening. Trust is
# low for a good reason: on a single transition, anything that changes steadily describes the path.

lid = u.select_atoms("name CA and resid 122:159")
nmp = u.select_atoms("name CA and resid 30:59")
opening = [np.linalg.norm(lid.centroid() - nmp.centroid()) for _ in u.trajectory]

_, (left, right) = plt.subplots(1, 2, figsize=(10, 4.6), layout="constrained")
results.plot_bonds(left)
results.plot_timeseries(right)
right.plot(results.times, opening, color="0.4", label="LID–NMP centres")
right.legend()

# %%
# To choose among candidates of your own, list them. A group stands for its centre of mass.

core = u.select_atoms("name CA") - lid - nmp
candidates = [(lid, nmp), (lid, core), (nmp, core), (lid, core, nmp)]
domains = TSLassoAnalysis(u, "name CA", dictionary=candidates).run()
print(*domains.results.selected)

# %%
# For local motion, scan the residues. The trajectory is read once.

scan = TSLassoScan(u.select_atoms("resid 33:37"), hydrogens=False).run()
print(scan.results.summary())
