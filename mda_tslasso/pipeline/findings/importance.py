"""The order in which a scientist would want to hear things."""


class Importance:
    """Findings are sorted by these. A few points for size are added where there may be several of a kind."""

    REACTION = 100
    BINDING = 95
    FOLDING = 90
    DUPLEX = 85
    DOMAIN = 70
    POSE = 69
    HELICES = 68
    #: A loop that changes state or moves far. The smaller ones come after the fold that holds.
    LOOP = 55
    SKELETON = 54
    STAYING_LIGAND = 53
    DOCKING_TAIL = 50
    FOLD_HOLDS = 45
    SMALL_LOOPS = 40
    LIGAND_TORSION = 35
    BACKBONE_EVENT = 34
    STAYING_CHAIN = 33
    TAILS = 32
    BACKBONE = 30
    SWINGING = 25
    RING_HOLDS = 22
    POCKET_SIDE_CHAINS = 20
    SIDE_CHAINS = 15
    HYDROXYLS = 10
