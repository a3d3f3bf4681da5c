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
# Each finding rests on one coordinate, whose values you can use. This one is a *drift*: it goes one way, and the run
# never sees it come back. That is also why trust in the chosen coordinate is low. Along a single transition, anything
# that changes steadily describes the path.

finding = results.findings[0]
print(finding.kind, "|", finding.coordinate.label, "|", finding.values[[0, -1]].round(1))

# %%
# If you have your own names and boundaries, give them. The findings and the coordinates then use them.

own = {"lid": "resid 122:159", "NMP": "resid 30:59"}
named = TSLassoAnalysis(u, parts=own).run().results
print(named.findings[0], *named.selected, sep="\n")

# %%
# ``results.to_html("report.html")`` puts all this on a page to send to a colleague, and
# ``results.to_pymol("parts.pml")`` opens it in PyMOL.
