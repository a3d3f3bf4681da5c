"""Coordinates that change state together: the partners of a motion, and the swaps of replica exchange."""

from collections.abc import Callable, Sequence

import numpy as np

from .._arrays import FloatArray, IntArray
from ..thresholds import PARTNER_R2, SWAP_COINCIDENCE, SWAP_ECHO, SWAP_FRAMES, SWAP_RATE
from .jumps import persistence
from .timeline import Timeline


def gather_partners(
    modes: FloatArray, families: Sequence[object], may_join: Callable[[int, int, float], bool]
) -> list[list[int]]:
    """Group the coordinates into motions, each a leader and its partners, by their slow eigenvectors along the rows.

    Earlier rows of ``modes`` lead. Coordinates of one of ``families`` are always one motion, and
    ``may_join(leader, partner, r²)`` can forbid any other match.
    """
    modes = modes - modes.mean(axis=1, keepdims=True)
    modes /= np.maximum(np.linalg.norm(modes, axis=1, keepdims=True), 1e-30)
    leading = np.empty_like(modes)
    motions: list[list[int]] = []
    home: dict[object, int] = {}
    for j, (mode, family) in enumerate(zip(modes, families, strict=True)):
        if family not in home:
            r2 = (leading[: len(motions)] @ mode) ** 2
            close = np.flatnonzero(r2 > PARTNER_R2)
            matches = (k for k in close[np.argsort(-r2[close])] if may_join(motions[k][0], j, float(r2[k])))
            home[family] = next(matches, len(motions))
        if home[family] == len(motions):
            leading[len(motions)] = mode
            motions.append([])
        motions[home[family]].append(j)
    return motions


def jump_together(series: Sequence[IntArray], timeline: Timeline) -> bool:
    """Return whether separate motions keep changing in the same steps, as they do when replicas swap."""
    within = ~timeline.starts[1:]
    changes = [(labels[1:] != labels[:-1])[within][:20_000] for labels in series[:50]]
    busy = [steps for steps in changes if steps.sum() >= 20 and SWAP_RATE < steps.mean() < 1]
    if len(busy) < max(2, len(changes) / 2):
        return False
    # Motions that are busy in the same stretch of a run coincide a few steps apart too.
    apart = [np.corrcoef(busy, np.roll(busy, lag, axis=1))[: len(busy), len(busy) :] for lag in (6, 7)]
    excess = (np.corrcoef(busy) - np.minimum(*apart))[np.triu_indices(len(busy), 1)]
    return bool(np.median(excess) > max(SWAP_COINCIDENCE, 6 / np.sqrt(len(busy[0]))))


def recalls_old_states(labels: IntArray, relaxation: float, timeline: Timeline) -> bool:
    """Return whether a series decorrelates at once and yet correlates much later, as when a replica returns."""
    lag = int(8 * max(relaxation, 1))
    if relaxation > SWAP_FRAMES or 10 * lag > timeline.longest:
        return False
    noise = np.sqrt(max(relaxation, 1) / len(labels))
    recalled = np.mean([persistence(labels, timeline, lag + k * lag // 4) for k in range(4)])
    return bool(recalled > max(SWAP_ECHO, 3 * noise))
