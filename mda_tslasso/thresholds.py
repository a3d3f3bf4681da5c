"""The numbers that decide an answer or its trust, each with its reason."""

# Frames

#: Held-out stretches and ten nearest neighbours need about this many frames.
MIN_FRAMES = 50
#: With fewer frames, neighbourhoods are so coarse that coordinates are easily missed.
FEW_FRAMES = 500

# The parametrization

#: Coordinates that predict under half of the shape variance do not describe the molecule.
MIN_EXPLAINED = 0.5
#: Bonds and angles vibrate too, so a description that scores this much leaves out little else.
WELL_EXPLAINED = 0.75
#: A coordinate is kept if it adds this share of the variance, which a mere vibration seldom does.
MIN_GAIN = 0.05
#: Scores this close differ by little more than their noise, so the simpler answer wins.
NEAR_TIE = 0.02
#: Neighbourhoods of 1/20 of the frames resolve tangent spaces of at most about this many dimensions.
MAX_LASSO_DIMENSION = 6
#: By unit, the standard deviation within one well. A coordinate that stays under it only vibrates.
VIBRATION = {"deg": 20.0, "Å": 0.3}

# Trust

#: Functions that are not periodic, and correlate this well, say the same thing and count as the same choice.
SAME_CHOICE = 0.95
#: If fewer than half of the replicates choose a coordinate, another choice is as likely.
LOW_AGREEMENT = 0.5
#: One replicate in five may stray by chance.
HIGH_AGREEMENT = 0.8
#: A share that rests on this many crossings is known to about a third of itself.
MANY_CROSSINGS = 10
