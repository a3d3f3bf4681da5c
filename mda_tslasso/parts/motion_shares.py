"""The account of a run's motion: terms that do not overlap, and the share of the whole that each has."""

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import FloatArray
from .regions import Body, Region

#: Frames are averaged in this many blocks of time, which keeps what is slow. The number hardly matters.
_N_BLOCKS = 20
#: Displacements under 0.75 Å are thermal noise, and are ignored. Those over 8 Å are capped, so that a free tail does
#: not outrank everything.
_THERMAL_NOISE, _DISPLACEMENT_CAP = 0.75, 8.0
#: The weight of motion within a block of time, against that between blocks. It decides only where nothing is slow.
_FAST_WEIGHT = 0.05
#: An atom of a ligand counts as this much of a residue.
_ATOM_WEIGHT = 1 / 3


@dataclass(frozen=True)
class MotionShares:
    """Shares that add up to one, or to zero if nothing moves."""

    #: By label: each partner as a rigid body against its host, and each domain, loop and tail against its core.
    relative: dict[str, float]
    #: By the label of a molecule: its core within itself, or all of it if it has none.
    internal: dict[str, float]


def share_out_motion(bodies: list[Body], x: FloatArray) -> MotionShares:
    """Share out the run's motion among the bodies and their parts.

    ``x`` has a sample of frames of the kept atoms, in order of time.
    """
    relative, internal = dict[str, float](), dict[str, float]()
    for body in bodies:
        rigid, weight = body.core or body.whole, 1 if body.is_chain else _ATOM_WEIGHT
        inside = weight * _motion(by_itself(rigid), x)
        relative |= {region.label: _motion(region, x) for region in body.moving}
        if body.is_chain or not body.binding:
            internal[body.whole.label] = inside
        if body.binding:
            as_one = weight * _motion(replace(body.whole, points=rigid.points), x)
            relative[body.whole.label] = max(as_one - inside, 0) if body.is_chain else as_one
    total = sum([*relative.values(), *internal.values()]) or 1.0
    return MotionShares(*({label: motion / total for label, motion in terms.items()} for terms in (relative, internal)))


def by_itself(region: Region) -> Region:
    """Return the region fitted on its own points, so that only its change of shape is measured."""
    return replace(region, carrier=region.points, anchor_label=region.label)


def _motion(region: Region, x: FloatArray) -> float:
    """Return how much a region moves, in Å² summed over its points. Fast motion counts for less than slow."""
    placed = region.placed(x)
    placed -= placed.mean(axis=0)
    edges = np.linspace(0, len(x), min(_N_BLOCKS, len(x)) + 1).round().astype(int)
    sums = np.add.reduceat(placed, edges[:-1])
    slow = np.einsum("bij,bij,b->i", sums, sums, 1 / np.diff(edges)) / len(x)
    whole = np.einsum("fij,fij->i", placed, placed) / len(x)
    slow, whole = (np.clip(variances - _THERMAL_NOISE**2, 0, _DISPLACEMENT_CAP**2).sum() for variances in (slow, whole))
    return float(slow + _FAST_WEIGHT * (whole - slow))
