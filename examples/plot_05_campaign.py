"""
How do my many runs compare?
============================

``compare`` puts any number of named runs in one table, and judges groups of replicas against their spread.
"""

# %%
# The trajectory of the receptor 5-HT1B that comes with ProLIF is three runs, one after another. They could as well have
# three different ligands, which are lined up by the residues that they touch.

import warnings

import MDAnalysis as mda
from mda_tslasso import TSLassoAnalysis, compare
from prolif.datafiles import TOP, TRAJ

warnings.simplefilter("ignore")  # the summaries repeat the cautions
receptor = TSLassoAnalysis(
    mda.Universe(TOP, TRAJ), watch={"anchor": ("resname LIG", "resname ASP and resid 129")}
)
runs = {"first": (0, 84), "second": (84, 167), "third": (167, 250)}
comparison = compare({name: receptor.run(*frames).results for name, frames in runs.items()})
print(comparison.summary())
comparison.plot_runs()

# %%
# ``to_dataframe("runs")`` has a row for each run. It also has the ligand's share with every residue that it touches in
# any of them, which the heat map shows.

comparison.plot_contacts()

# %%
# A list under one name is a group of replicas. Do the first 30 frames of these runs differ from the last 30?

early = [receptor.run(start, start + 30).results for start, _ in runs.values()]
late = [receptor.run(stop - 30, stop).results for _, stop in runs.values()]
groups = compare({"early": early, "late": late})
print(*groups.findings, sep="\n")

# %%
# For a whole project, list the runs in a spreadsheet, and let the command work through it (:doc:`../command`):
#
# .. code-block:: console
#
#    $ mda-tslasso --runs runs.csv --watch "anchor=resname LIG; resid 129" --workers 4
