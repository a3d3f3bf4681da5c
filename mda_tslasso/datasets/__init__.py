"""Example trajectories that ship with the package, and the paper's synthetic data."""

from .bundled import alanine_dipeptide, enkephalin, ethanol
from .synthetic import SwissRoll, rigid_ethanol, swiss_roll

__all__ = ["SwissRoll", "alanine_dipeptide", "enkephalin", "ethanol", "rigid_ethanol", "swiss_roll"]
