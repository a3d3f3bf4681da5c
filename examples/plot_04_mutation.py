"""
What did the mutation change?
=============================

``compare`` takes the results of any two runs: a mutant, bound against free, another force field or a replica.
"""

# %%
# The smallest mutation is alanine to glycine, in the dipeptide. Analyse each run, then compare. Atoms are matched by
# residue and name, so the two need not have the same atoms.

import warnings

import MDAnalysis as mda
from mda_tslasso import TSLassoAnalysis, compare, datasets
from MDAnalysisTests.datafiles import DCD, PSF

warnings.simplefilter("ignore")  # the summaries repeat the cautions
alanine = TSLassoAnalysis(datasets.alanine_dipeptide())
glycine = TSLassoAnalysis(mda.Universe("data/glycine_dipeptide.pdb", "data/glycine_dipeptide.xtc"))
comparison = compare(alanine.run().results, glycine.run().results)
print(comparison.summary())
comparison.plot()

# %%
# Without its methyl, the backbone is free to take positive φ.
#
# Always run a control. Two halves of one run differ only by chance, and should be reported so.

halves = alanine.run(stop=3500).results, alanine.run(start=3500).results
print(*compare(*halves).findings, sep="\n")

# %%
# For proteins, the parts are found on both runs together, and the findings are about those. Here are the early and
# the late frames of adenylate kinase. Its domains differ, but one slow transition is too little to test that, and the
# finding says so.

kinase = TSLassoAnalysis(mda.Universe(PSF, DCD))
early, late = kinase.run(stop=50).results, kinase.run(start=48).results
print(*compare(early, late).findings[:3], sep="\n")

# %%
# ``to_dataframe`` and ``to_html`` have every coordinate. Saved results can be compared too, also with
# ``mda-tslasso --compare a.npz b.npz``. For more than two runs, see :doc:`plot_05_campaign`.
