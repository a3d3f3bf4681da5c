"""
What is slow in my peptide, and have I sampled it?
==================================================

Met-enkephalin has some thirty bonds that can turn. Which of them matter, and was 10 ns enough?
"""

# %%

import warnings

from mda_tslasso import TSLassoAnalysis, datasets

warnings.simplefilter("ignore")  # the summary repeats the cautions
u = datasets.enkephalin()
results = TSLassoAnalysis(u).run().results
print(results.summary())

# %%
# The first table says what predicts the shape. The second says what is slow, and a star marks what was not sampled.
# The time series show why: a share can be believed only if its state was entered and left many times.

results.plot_motions()

# %%
# Along the chain, hollow dots are the motions that were not sampled.

results.plot_sequence()

# %%
# A run needs at least ten relaxation times. For a motion that was not sampled the time is a lower bound, and so is
# the length that follows from it.

for motion in results.motions:
    if not motion.sampled:
        needed = 10 * motion.timescale / 1000
        print(
            f"{motion.coordinate.label:12} {motion.crossings:3} crossings; needs over {needed:.0f} ns"
        )

# %%
# Every motion is in a DataFrame, and the common combinations of states are the conformers.
# ``results.write_conformers("conformers.pdb")`` writes a structure for each.

print(results.to_dataframe("motions")[["crossings", "timescale", "size"]].head().round(2))
for conformer in results.conformers[:3]:
    print(f"{conformer.share:.0%} of the run is like frame {conformer.frame}")
