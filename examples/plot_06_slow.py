"""
What is slow in my peptide, and have I sampled it?
==================================================

Met-enkephalin has over twenty bonds that can turn. Which of them matter, and was 10 ns enough?
"""

# %%

import warnings

from mda_tslasso import TSLassoAnalysis, datasets

warnings.simplefilter("ignore")  # the summary repeats the cautions
u = datasets.enkephalin()
results = TSLassoAnalysis(u).run().results
print(results.summary(verbose=True))

# %%
# The verbose summary adds the table of *motions*: every coordinate that jumps between states, slowest first. A star
# marks those that were not sampled.
# The time series show why: a share can be believed only if its state was entered and left many times.

results.plot_motions()

# %%
# Along the chain, hollow dots are the motions that were not sampled.

results.plot_sequence()

# %%
# Many crossings are not enough if they are all between the same two states. Every state must be left five times,
# and the run must be ten relaxation times long. These need a longer run, or a bias:

for motion in results.motions:
    if not motion.sampled:
        rarest = min(motion.states, key=lambda state: state.share)
        print(f"{motion.coordinate}: {rarest.name} holds {rarest.share:.0%}")

# %%
# Every motion is in a DataFrame, and the common combinations of states are the conformers.
# ``results.write_conformers("conformers.pdb")`` writes a structure for each.

table = results.to_dataframe("motions")
print(table[["crossings", "timescale", "size"]].head().round(2))
for conformer in results.conformers[:3]:
    print(f"{conformer.share:.0%} of the run is like frame {conformer.frame}")
