"""
Does this salt bridge hold?
===========================

``watch=`` names things to follow while the whole system is analysed. Each gets a sentence and a series.
"""

# %%
# Two selections give the shortest distance between them, with their interactions. One gives its RMSD from the start,
# after a fit on the core. Three give an angle, and four a torsion.

import warnings

import MDAnalysis as mda
from mda_tslasso import TSLassoAnalysis
from MDAnalysisTests.datafiles import DCD, PSF

warnings.simplefilter("ignore")  # the summaries repeat the cautions
questions = {
    "the bridge": ("resid 36", "resid 158"),
    "the P loop": "resid 7:15",
    "the hinge": ("resid 125:153", "resid 115:125", "resid 179:185"),
}
results = TSLassoAnalysis(mda.Universe(PSF, DCD), watch=questions).run().results
print(*results.watched.values(), sep="\n")
results.plot_findings(findings=list(questions))

# %%
# The answers come first in the summary, the report and the CSV, and change no other result. ``free_energy`` and the
# exports take them by name.

print(results.watched["the hinge"].definition)
print(results.to_plumed(coordinates="the hinge").splitlines()[-1])

# %%
# The command asks the same, and can write typical structures from before and after the change:
#
# .. code-block:: console
#
#    $ mda-tslasso adk.psf adk_dims.dcd --watch "bridge=resid 36; resid 158" --structures bridge.pdb
