"""
What happened in my protein run?
================================

Adenylate kinase opens in this trajectory of 98 frames, which comes with the ``MDAnalysisTests`` package.
"""

# %%
# Pass the Universe as it is. The summary opens with the *findings*: what happened, most important first.

import warnings

import matplotlib.pyplot as plt
import MDAnalysis as mda
from mda_tslasso import TSLassoAnalysis
from MDAnalysisTests.datafiles import DCD, PSF

warnings.simplefilter("ignore")  # the summaries repeat the cautions
u = mda.Universe(PSF, DCD)
results = TSLassoAnalysis(u).run().results
print(results.summary())

# %%
# Nobody told it where the domains are. It split the protein into *parts* that move as one, from the frames alone.
# The two domains are those that the literature calls LID (residues 122–159) and NMP (30–59).

for part in results.parts:
    print(f"{part.label:16} moves {part.amplitude:.1f} Å    {part.selection}")

_, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
results.plot_parts(left)
results.plot_findings(right, findings=[0, 1])

# %%
# Each finding is one series, whose values you can use. Its definition says how to compute it again.

finding = results.findings[0]
print(finding.kind, "|", finding.label, "|", finding.values[[0, -1]].round(1))
print(finding.definition)

# %%
# If you have your own names and boundaries, give them. The findings and the coordinates then use them.

own = {"lid": "resid 122:159", "NMP": "resid 30:59"}
named = TSLassoAnalysis(u, parts=own).run().results
print(named.findings[0], *named.selected, sep="\n")

# %%
# ``results.to_html("report.html")`` puts all this on a page to send to a colleague, and
# ``results.to_pymol("parts.pml")`` opens it in PyMOL.

# %%
# Has it equilibrated?
# --------------------
# The last line of the overview says so. Adenylate kinase was still changing. This run of octa-alanine in vacuum begins
# from a loose chain that was built by a program, and then settles. In the plot, the start is shaded.

analysis = TSLassoAnalysis(mda.Universe("data/collapse.pdb", "data/collapse.xtc"))
results = analysis.run().results
print(results.summary())
results.plot_findings(findings=[0]).figure.set_size_inches(7, 2.6)

# %%
# Nothing is dropped unless you ask. ``equilibrated_from`` is the first settled frame, so pass it as ``start``.
#
# A slower change that the run never began leaves no trace, so this cannot prove that the molecule is in equilibrium.
# Independent runs are the better test: see :doc:`plot_05_campaign`.

print(analysis.run(start=results.equilibrated_from).results.findings[0])
