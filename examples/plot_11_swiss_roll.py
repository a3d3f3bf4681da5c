"""
Can I use it on data that are not a molecule?
=============================================

``TSLasso`` is the method on plain arrays: points, and the gradients of some candidate functions at them.
"""

# %%
# This swiss roll is turned at random into 49 dimensions. The dictionary has its two intrinsic coordinates
# (functions 0 and 1) and the 49 ambient ones.

import matplotlib.pyplot as plt
from mda_tslasso import TSLasso, datasets

roll = datasets.swiss_roll()
model = TSLasso(dimension=2).fit(roll.points, gradients=roll.gradients)
print(
    "Chosen:",
    model.support_,
    "by these fractions of the subsamples:",
    model.frequencies_[model.support_],
)

# %%
# As λ falls, those two come in long before any other. If you do not know the dimension, the Levina–Bickel
# estimate (right) is a guide: look for a plateau.

diagnostics = model.diagnostics_
fig, (left, middle, right) = plt.subplots(1, 3, figsize=(11, 3.3), layout="constrained")
x, y, _ = roll.axes @ roll.points.T
left.scatter(x, y, s=2, c=roll.coordinates[:, 0])
left.set(title="The roll from above, by function 0", aspect="equal")
middle.plot(
    diagnostics.path_penalties,
    diagnostics.path_norms,
    label=[f"function {j}" for j in diagnostics.path_functions],
)
middle.set(xlabel="λ", ylabel="Group norm")
middle.legend()
right.plot(diagnostics.scales, diagnostics.intrinsic_dimension, "o-")
right.set(xlabel="Radius", ylabel="Estimated dimension", ylim=(0, 4))
