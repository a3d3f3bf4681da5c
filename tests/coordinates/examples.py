"""One coordinate of every kind, on eight atoms."""

import numpy as np
from hypothesis import strategies as st

from mda_tslasso.coordinates.kinds import KINDS

seeds = st.integers(0, 10**6)


def coordinate(kind, atoms, **extras):
    return KINDS[kind].make(atoms, kind, **extras)


def cloud(seed, n_frames=1, n_atoms=8):
    return 2 * np.random.default_rng(seed).normal(size=(n_frames, n_atoms, 3))


def differences(function, x, step=1e-6):
    """Shape (outputs, 3 n_atoms), at the one frame ``x``."""
    nudges = step * np.eye(x.size).reshape(-1, *x.shape[1:])
    return (function(x + nudges) - function(x - nudges)).T / (2 * step)


MASSES = (12.0, 1.0, 16.0, 14.0, 1.0, 32.0)
REFERENCE = tuple(cloud(99)[0, :7].round(3).ravel().tolist())
EVERY_KIND = [
    coordinate("distance", [0, 5]),
    coordinate("angle", [3, 1, 6]),
    coordinate("torsion", [7, 2, 0, 4]),
    coordinate("improper", [1, 0, 2, 3]),
    coordinate("distance difference", [4, 0, 6]),
    coordinate("distance", range(6), sites=(4, 2), masses=MASSES),
    coordinate("angle", [0, 1, 2, 2, 4, 5], sites=(3, 1, 2), masses=(12.0, 1.0, 16.0, 16.0, 1.0, 32.0)),
    coordinate("torsion", range(6), sites=(2, 1, 1, 2), masses=MASSES),
    coordinate("puckering phase", range(5), order=2),
    coordinate("puckering phase", range(7), order=3),
    coordinate("puckering angle", range(6)),
    coordinate("puckering amplitude", range(5)),
    coordinate("puckering amplitude", range(6)),
    coordinate("rmsd", [6, 1, 2, 4, 0], reference=REFERENCE[:15]),
    coordinate("rmsd", [3, 1, 2, 4, 7, 0, 5], reference=REFERENCE, n_fitted=4),
    coordinate("rmsd difference", [6, 1, 2, 4, 0], reference=REFERENCE[:15] + REFERENCE[6:]),
    coordinate("gyration", [0, 2, 3, 5, 7]),
    coordinate("contacts", [0, 5, 0, 6, 2, 7], reference=(4.0, 5.5, 4.75), order=20),
]
