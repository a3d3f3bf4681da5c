"""From points and gradients to the arrays that the lasso reads, for every dimension at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._arrays import FloatArray, IntArray, blocks
from ..errors import Cure, InputError
from .kernels import Kernel
from .lasso import GroupLasso
from .tangents import tangent_bases

#: A gradient may be this many times the length that nine in ten of its function's gradients stay under.
GRADIENT_CAP = 2.0
#: With fewer effective neighbours than this for each dimension, a tangent space is poorly determined.
NEIGHBORS_PER_DIMENSION = 2.5


@dataclass(frozen=True)
class TangentProblem:
    """The dictionary's normalised gradients in the tangent spaces of the sampled points."""

    points: FloatArray  #: (n, D), centred
    weights: FloatArray  #: (n,)
    kernel: Kernel
    centers: IntArray  #: (k,) rows of ``points`` that some replicate uses
    replicates: IntArray  #: (n_replicates, n_samples) indices into ``centers``
    bases: FloatArray  #: (k, D, largest d)
    neighbors: FloatArray  #: (k,) effective neighbour counts
    design: FloatArray  #: (k, largest d, p)
    lengths: FloatArray  #: (k, p) of the normalised gradients, before projection

    def lasso(self, samples: IntArray, dimension: int, targets: FloatArray | None = None) -> GroupLasso:
        """The lasso on ``samples``. Points with too few neighbours to span a tangent space are left out."""
        usable = samples[self.neighbors[samples] > dimension]
        if not len(usable):
            raise InputError(
                f"At bandwidth {self.kernel.bandwidth:.3g} and radius {self.kernel.radius:.3g} the points "
                f"have too few neighbours for tangent spaces of dimension {dimension}.",
                "raise them",
                Cure("use {}", bandwidth="auto"),
                "supply more data",
            )
        return GroupLasso(self.design[usable, :dimension], None if targets is None else targets[usable])

    def cautions(self, dimension: int) -> list[str]:
        """A warning if the neighbourhoods are too sparse for this dimension."""
        wanted = NEIGHBORS_PER_DIMENSION * max(dimension, 2)
        share = np.mean(self.neighbors[self.replicates] < wanted)
        if share < 0.25:
            return []
        return [
            "Many of the sampled points have few effective neighbours for this dimension, so their tangent "
            "spaces are noisy. Raise bandwidth or radius, or supply more data."
        ]


def tangent_problem(
    points: FloatArray,
    weights: FloatArray,
    gradients: Callable[[IntArray], FloatArray],
    samples: IntArray,
    *,
    kernel: Kernel,
    dimension: int,
    preference: FloatArray | None = None,
) -> TangentProblem:
    """Estimate tangent spaces at the rows ``samples`` and project the dictionary on them.

    ``gradients(rows)`` gives shape ``(len(rows), p, D)``. It is asked for a block of rows at a time.
    ``preference`` divides each function's penalty, as in a weighted lasso.
    """
    centers, inverse = np.unique(samples, return_inverse=True)
    replicates = inverse.reshape(samples.shape)
    bases, neighbors = tangent_bases(points, weights, centers, kernel=kernel, dimension=dimension)

    probe = gradients(centers[:1])
    design = np.empty((len(centers), dimension, probe.shape[1]), dtype=probe.dtype)
    lengths = np.empty((len(centers), probe.shape[1]), dtype=probe.dtype)
    for block in blocks(len(centers), probe.size, 2**22):
        ambient = gradients(centers[block])
        lengths[block] = np.sqrt(np.einsum("ijk,ijk->ij", ambient, ambient))
        design[block] = (ambient @ bases[block].astype(probe.dtype)).transpose(0, 2, 1)

    scale = normalization(lengths, np.bincount(replicates.ravel()))
    if preference is not None:
        scale *= preference
    design *= scale[:, None]
    lengths *= scale
    return TangentProblem(points, weights, kernel, centers, replicates, bases, neighbors, design, lengths)


def normalization(lengths: FloatArray, counts: IntArray) -> FloatArray:
    """The factor on each gradient, shape ``(k, p)``: the paper's 1/γ_j, after capping outliers.

    A gradient can blow up at a singular point, and one such point must not decide γ_j.
    """
    scale = np.zeros_like(lengths)
    for block in blocks(lengths.shape[1], len(lengths)):
        part = lengths[:, block]
        n_still = np.sum(part == 0, axis=0)
        rank = np.minimum(n_still + (0.9 * (len(part) - n_still)).astype(int), len(part) - 1)
        cap = GRADIENT_CAP * np.take_along_axis(np.sort(part, axis=0), rank[None], axis=0)
        capped = np.minimum(part, cap) / np.where(cap > 0, cap, 1)
        gamma = np.sqrt(counts @ capped**2 / counts.sum())
        np.divide(capped, part * gamma, out=scale[:, block], where=part > 0)
    return scale
