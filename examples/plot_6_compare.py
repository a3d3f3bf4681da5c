"""
What changed between two runs?
==============================

Bound against free, a mutant, another force field or a replica: ``compare`` takes the results of any two runs.
"""

# %%
# Start with two halves of one run, where any difference is chance.

import warnings

import numpy as np
from mda_tslasso import TSLassoAnalysis, compare, datasets

warnings.simplefilter("ignore")  # the summaries repeat the cautions
analysis = TSLassoAnalysis(datasets.enkephalin())
first = analysis.run(stop=1250).results
second = analysis.run(start=1250).results
print(compare(first, second).summary())

# %%
# Some shares differ a great deal. A difference that rests on a few crossings is called *unsampled*: the runs cannot
# say whether it is real.
#
# Now make a real change. Weights that favour ethanol's trans hydroxyl by 1 kT stand in for another force field.

u = datasets.ethanol()
before = TSLassoAnalysis(u).run().results
trans = np.abs(before.timeseries[:, 1]) > 120
after = TSLassoAnalysis(u, weights=np.exp(1.0 * trans)).run().results

comparison = compare(before, after)
print(comparison.summary())
comparison.plot()

# %%
# The shift in free energy is the 1 kT that was put in. ``to_dataframe`` and ``to_html`` have every coordinate. Results
# can be compared after ``save`` and ``load`` too, or with ``mda-tslasso --compare a.npz b.npz``.
