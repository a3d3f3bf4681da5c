"""
What does my TICA component mean?
=================================

``explain`` names the torsions behind any per-frame array: TICA, PCA, a diffusion map or a learned CV.
"""

# %%
# Here deeptime finds the slowest combination of 45 distances in alanine dipeptide. Its 45 coefficients say
# little to a chemist.

import matplotlib.pyplot as plt
import numpy as np
from deeptime.decomposition import TICA
from mda_tslasso import TSLassoAnalysis, datasets
from scipy.spatial.distance import pdist

u = datasets.alanine_dipeptide()
heavy = u.select_atoms("not element H")
distances = np.array([pdist(heavy.positions) for _ in u.trajectory])
slowest = TICA(lagtime=1, dim=1).fit_transform(distances)

ts = TSLassoAnalysis(u, hydrogens=False).run()
explanation = ts.explain(slowest)
print(explanation.summary())

# %%
# The component follows ψ, and changes with φ as well.

fig, axes = plt.subplots(1, 2, figsize=(8, 3.4), sharey=True, layout="constrained")
for ax, coordinate, values in zip(axes, ts.results.selected, ts.results.timeseries.T, strict=True):
    ax.plot(values, slowest, ".", markersize=1.5)
    ax.set_xlabel(f"{coordinate.label} (deg)")
axes[0].set_ylabel("TICA component")

# %%
# One column gets one function. If that explains too little, ask for more.

print(ts.explain(slowest, n_functions=2).summary())
