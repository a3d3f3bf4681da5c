"""Folding symmetry away: equivalent atoms swap labels, so that a group that turns onto itself seems to stay put."""

import numpy as np

from .._arrays import FloatArray, IntArray
from ..molecule.symmetry import SymmetricGroup
from .kinds import geometry


def fold(positions: FloatArray, groups: list[SymmetricGroup]) -> None:
    """Relabel the branches of each symmetric group so that it lies nearest its usual position, in place."""
    frames = np.arange(len(positions))[:, None, None]
    for group in groups:
        order = _by_hand(positions, group) if group.inverts else _by_torsion(positions, group)
        positions[:, group.branches] = positions[frames, group.branches[order]]


def _by_torsion(positions: FloatArray, group: SymmetricGroup) -> IntArray:
    n = len(group.branches)
    x = geometry.frames_last(positions[:, [*group.reference, *group.branches[:, 0]]])
    torsions = geometry.torsion_table(x, np.array([[0, 1, 2, 3 + k] for k in range(n)])).T
    usual = np.arctan2(np.sin(n * torsions).sum(), np.cos(n * torsions).sum()) / n
    return np.argsort((torsions - usual + np.pi / n) % (2 * np.pi), axis=1)


def _by_hand(positions: FloatArray, group: SymmetricGroup) -> IntArray:
    x = geometry.frames_last(positions[:, [*group.reference[1:], *group.branches[:, 0]]])
    inverted = geometry.volume_table(x, np.array([[0, 1, 2, 3]]))[0] < 0
    return np.column_stack([inverted, ~inverted]).astype(int)
