"""
How do I offer my own coordinates?
==================================

The answer can only come from the dictionary. It takes families by name, tuples of atoms, and functions.
"""

# %%
# Offer alanine dipeptide a dictionary without φ and ψ: its bond angles, the distance between its two ends, and
# the hydrogen bond that closes a seven-membered ring. With a length among the candidates, shapes are described
# by distances.

import matplotlib.pyplot as plt
import numpy as np
from mda_tslasso import Function, TSLassoAnalysis, datasets

u = datasets.alanine_dipeptide()
ends = u.select_atoms("name CH3")
donor_and_acceptor = u.select_atoms("(resname ACE and name O) or (resname NME and name N)")
dictionary = ["angles", tuple(ends), tuple(donor_and_acceptor)]
print(TSLassoAnalysis(u, hydrogens=False, dictionary=dictionary).run().results.summary())

# %%
# A function of your own gets the positions of its atoms in many frames at once, shape
# ``(n_frames, n_atoms, 3)``. It comes with its gradient, which is checked against finite differences.


def gyration_radius(x: np.ndarray) -> np.ndarray:
    return np.sqrt(x.var(axis=1).sum(axis=1))


def gyration_gradient(x: np.ndarray) -> np.ndarray:
    return (x - x.mean(axis=1, keepdims=True)) / (x.shape[1] * gyration_radius(x)[:, None, None])


size = Function(
    gyration_radius,
    gyration_gradient,
    u.select_atoms("not element H"),
    "radius of gyration",
    unit="Å",
)
results = (
    TSLassoAnalysis(u, hydrogens=False, dictionary=["angles", size], dimension=1).run().results
)
print(results.summary())

fig, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
results.plot_embedding(left)
results.plot_free_energy(right)

# %%
# For rings, add ``"puckering"``. :doc:`../parameters` lists the families.
