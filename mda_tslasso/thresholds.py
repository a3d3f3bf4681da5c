"""The numbers that decide an answer or its trust, each with its reason."""

# Frames

#: Held-out stretches and ten nearest neighbours need about this many frames.
MIN_FRAMES = 50
#: With fewer frames than that, but at least this many, there are findings and no selected coordinates.
LEAST_FRAMES = 5
#: With fewer frames, neighbourhoods are so coarse that coordinates are easily missed.
FEW_FRAMES = 500

# The parametrization

#: Coordinates that predict under half of the shape variance do not describe the molecule.
MIN_EXPLAINED = 0.5
#: One coordinate that predicts this much alone is selected all the same, though the rest of the motion is diffuse.
DOMINANT = 1 / 3
#: Bonds and angles vibrate too, so a description that scores this much leaves out little else.
WELL_EXPLAINED = 0.75
#: A coordinate is kept if it adds this share of the variance, which a mere vibration seldom does.
MIN_GAIN = 0.05
#: A torsion that really turns is kept for less, since a chain's many torsions each add little.
MIN_GAIN_TURNING = 0.02
#: The same for a length that does more than vibrate. Lengths are many, so one of them adds 2% by chance.
MIN_GAIN_STRETCHING = 0.03
#: More coordinates than this are not "a few", and nearest neighbours cannot judge them.
MAX_COORDINATES = 12
#: A later description, which leaves out more of the molecule, must explain this much more to be preferred.
WORTH_LEAVING_OUT = 0.1
#: Mirror images matter if the signed features vary this many times as much as the angles. Usually they vary alike.
HIDDEN_BY_MIRRORS = 4.0
#: A distance between two atoms must add this much more than a coordinate that names the parts, to take its place.
WORTH_A_PAIR = 0.015
#: Scores this close differ by little more than their noise, so the simpler answer wins.
NEAR_TIE = 0.02
#: At most this much of the variance is given up to keep the lasso's choice, and to leave out arbitrary coordinates.
SPARED = 0.04
#: Neighbourhoods of 1/20 of the frames resolve tangent spaces of at most about this many dimensions.
MAX_LASSO_DIMENSION = 6
#: By unit, the standard deviation within one well. A coordinate that stays under it only vibrates.
VIBRATION = {"deg": 20.0, "Å": 0.3}
#: The same for coordinates of whole parts, whose long arms make a few degrees a real motion.
COLLECTIVE_VIBRATION = {"deg": 2.0, "Å": 0.3, "": 0.03}

# Motions

#: Two peaks are two states if the density between them falls to this share of the lower one: a barrier of 0.7 kT.
DIP = 0.5
#: The dip must also be this many times the counting noise, since thousands of coordinates may be looked at.
DIP_SIGMAS = 3.0
#: The same for a distance or a collective coordinate, which unlike a torsion is not expected to have wells.
REMOTE_DIP_SIGMAS = 3.6
#: A peak with less of the frames is an excursion, and its shape cannot be told from noise in a run of usual length.
MIN_STATE_SHARE = 0.02
#: A frame enters a state where the density is this share of the peak's, so that rattling on a barrier is no crossing.
CORE_HEIGHT = 0.7
#: Behind a high barrier it enters sooner, at this many times the barrier's density (1.6 kT down), or jumps are lost.
COMMITTED = 5
#: But never at less than this share of the peak's density, where one stray frame would count.
CORE_FLOOR = 0.03
#: The lag is doubled until the slowest eigenvalue is under this: long enough to forget recrossings, and still precise.
DECAYED = 0.7
#: With this many crossings each way, a share is known to about a third of itself.
CROSSINGS_EACH_WAY = 5
#: Crossings that come in one burst do not sample a slower change, so the run must also be this many relaxation times.
RELAXATIONS_NEEDED = 10
#: A lower bound on a time allows for as many crossings as chance would fall short of this seldom.
BOUND_RISK = 0.01
#: A coordinate is a motion's partner if their slow eigenvectors share this much of their variance.
PARTNER_R2 = 0.5
#: After few crossings that happens by chance, so they must then be this alike, or close in space.
SAME_EVENT_R2 = 0.9
#: Frames are in time order if some series correlates by 0.05 with itself a step later, at a significance of 1%.
MIN_PERSISTENCE, ORDER_RISK = 0.05, 0.01
#: Replicas are being swapped if most motions change in 2% of the steps, and their changes correlate by 0.25.
SWAP_RATE, SWAP_COINCIDENCE = 0.02, 0.25
#: They also are if even the slowest motion relaxes within 5 frames, and yet correlates by 0.05 with itself long after.
SWAP_FRAMES, SWAP_ECHO = 5.0, 0.05
#: How often a comparison of two runs of one process may report any difference.
FALSE_ALARMS = 0.05
#: A part moves further in one run than in another if its standard deviation is at least this many times as large.
WIDER = 1.4

# The description of a series

#: Two levels are states, with no need of a histogram, if they lie 4.5 standard deviations apart and the series relaxes
#: 8 times as fast within a level as between them; or if they lie 8 standard deviations apart.
LEVELS_APART, LEVELS_LAST, LEVELS_FAR_APART = 4.5, 8.0, 8.0
#: A series with no states was sampled if the run is this many of its relaxation times. Random walks seldom seem so.
RELAXATIONS_TO_FLUCTUATE = 30
#: The halves of a run agree if their means differ by under this share of the spread. Thirty independent frames do.
HALVES_AGREE = 0.4
#: Nothing is called sampled on fewer frames.
LEAST_TO_SAMPLE = 100
#: A start is out of equilibrium if it lies this many standard deviations from the rest of the run.
START_SIGMAS = 4.0
#: A frame or two far out at the start, such as an unminimised structure, are not worth dropping.
LEAST_START = 3

# Findings

#: A part must move this many Å to be told, since every loop moves a little.
WORTH_TELLING = 2.0
#: A part with a smaller share of the motion is left to the verbose summary.
WORTH_TELLING_SHARE = 0.04
#: A change of this many Å is told also if the fold holds, and the run has not settled while it goes on.
LARGE_CHANGE = 3.0
#: A terminus of up to this many residues does not lead the findings, and does not make a run unsettled.
SHORT_TERMINUS = 3
#: A chain of up to this many residues is a peptide. Its helices are shown, and if it is bound it counts as a ligand.
MAX_PEPTIDE = 30

# Trust

#: Functions that are not periodic, and correlate this well, say the same thing and count as the same choice.
SAME_CHOICE = 0.95
#: If fewer than half of the replicates choose a coordinate, another choice is as likely.
LOW_AGREEMENT = 0.5
#: One replicate in five may stray by chance.
HIGH_AGREEMENT = 0.8
#: A share that rests on this many crossings is known to about a third of itself.
MANY_CROSSINGS = 10
