"""The trajectories that examples/simulate_data.py made."""

from pathlib import Path

import numpy as np
from MDAnalysis import Universe
from MDAnalysis.lib.formats.libmdaxdr import XTCFile

_FOLDER = Path(__file__).parent / "data"


def ethanol() -> Universe:
    """Load ethanol in vacuum at 500 K, with MMFF94 parameters: 9 atoms, 5,000 frames 0.5 ps apart."""
    return _load("ethanol")


def alanine_dipeptide() -> Universe:
    """Load alanine dipeptide in vacuum at 500 K, with Amber ff14SB: 22 atoms, 7,000 frames 1 ps apart."""
    return _load("alanine_dipeptide")


def enkephalin() -> Universe:
    """Load Met-enkephalin in implicit water at 320 K, with Amber ff99SB-ILDN: 75 atoms, 2,500 frames 4 ps apart."""
    return _load("enkephalin")


def _load(name: str) -> Universe:
    # Into memory, because MDAnalysis's reader would write an index file into the installed package.
    with XTCFile(str(_FOLDER / f"{name}.xtc")) as file:
        frames = list(file)
    positions = 10 * np.array([frame.x for frame in frames])
    return Universe(str(_FOLDER / f"{name}.pdb"), positions, order="fac", dt=frames[1].time - frames[0].time)
