"""Example trajectories that ship with the package, and the paper's synthetic data."""

from .bundled import alanine_dipeptide, ethanol
from .synthetic import SwissRoll, rigid_ethanol, swiss_roll

__all__ = ["SwissRoll", "alanine_dipeptide", "ethanol", "rigid_ethanol", "swiss_roll"]
