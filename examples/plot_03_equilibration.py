"""
Has it equilibrated?
====================

This run of octa-alanine in vacuum begins from a loose chain that was built by a program, and nothing was discarded.
"""

# %%
# The line after the findings says how much of the start to drop. Nothing is dropped unless you ask.

import warnings

import MDAnalysis as mda
from mda_tslasso import TSLassoAnalysis

warnings.simplefilter("ignore")  # the summaries repeat the cautions
analysis = TSLassoAnalysis(mda.Universe("data/collapse.pdb", "data/collapse.xtc"))
results = analysis.run().results
print(results.summary())

# %%
# In the plots, that stretch is shaded.

results.plot_findings(findings=[0]).figure.set_size_inches(7, 2.6)

# %%
# ``equilibrated_from`` is the first frame after it. Pass it as ``start``.

rest = analysis.run(start=results.equilibrated_from).results
print(rest.summary())

# %%
# There are two other answers. If the RMSD is still growing at the end, or something large changes for good,
# ``equilibrated_from`` is None, as in :doc:`plot_01_protein`. If no relaxation is seen, it is the first frame.
#
# That last answer is about this run only. A slower change that the run never began leaves no trace, so it cannot prove
# that the molecule is in equilibrium. Independent runs are the better test: see :doc:`plot_04_mutation`.
