"""Cα traces of adenylate kinase with a known motion put into them."""

from functools import cache

import MDAnalysis as mda
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.calibration import wobble

from .helpers import analyse, ethanol, ethanol_positions, two_states

N = 600
LID, LOOP = (122, 159), (72, 80)


@cache
def trace():
    datafiles = pytest.importorskip("MDAnalysisTests.datafiles")
    return mda.Merge(mda.Universe(datafiles.PSF, datafiles.DCD).select_atoms("name CA")).atoms


def swung(stretch=LID, degrees=0.0, seed=0):
    """Positions that shake, with a stretch of residues turned about the line between its two neighbours."""
    rng, x = np.random.default_rng(seed), np.repeat(trace().positions[None].astype(float), N, axis=0)
    first, last = stretch[0] - 1, stretch[1] - 1
    pivot, axis = x[0, last + 1].copy(), x[0, last + 1] - x[0, first - 1]
    turns = Rotation.from_rotvec(np.outer(np.radians(np.broadcast_to(degrees, N)), axis / np.linalg.norm(axis)))
    x[:, first : last + 1] = pivot + (x[:, first : last + 1] - pivot) @ turns.as_matrix().swapaxes(1, 2)
    waves = np.sin(x[0] @ rng.normal(0, 0.12, (3, 12)) + rng.uniform(0, 6, 12))
    shaking = np.array([wobble(rng, N, 2) for _ in range(36)]).T.reshape(N, 12, 3)
    return x + 0.12 * waves @ shaking + rng.normal(0, 0.12, x.shape)


def hinged(share=0.3, seed=0):
    return swung(LID, 35.0 * two_states(share, 8, N, seed), seed)


def universe_of(x, *groups, box=None):
    return mda.Merge(*(groups or [trace()])).load_new(np.float32(x), order="fac", dt=10.0, dimensions=box)


def with_ligand(away):
    """The protein and an ethanol in its cleft, ``away`` Å out of it in each frame. Both are wrapped into a box."""
    x, ligand = swung(), ethanol(residues=[("LIG", 9)]).atoms[:3]
    ligand.residues.resids = 300
    site = x[0, [12, 34, 87, 122]].mean(axis=0)
    out = (site - x[0].mean(axis=0)) / np.linalg.norm(site - x[0].mean(axis=0))
    shape = ethanol_positions()[0, :3] - ethanol_positions()[0, :3].mean(axis=0)
    y = site + shape + np.outer(np.broadcast_to(away, N), out)[:, None]
    y = y + np.random.default_rng(1).normal(0, 0.2, (N, 1, 3))
    y -= 110 * np.floor(y.mean(axis=1, keepdims=True) / 110)
    return universe_of(np.concatenate([x, y], axis=1), trace(), ligand, box=[110] * 3 + [90] * 3)


@cache
def hinge_results():
    return analyse(universe_of(hinged()))


def resids(part):
    return set(trace()[part.atoms].resids.tolist())


def is_about(part, stretch):
    return len(resids(part) ^ set(range(stretch[0], stretch[1] + 1))) <= 4
