"""Free energies from weighted histograms, with errors from blocks of frames."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from .._arrays import FloatArray
from ..coordinates.coordinate import Coordinate, value_range
from ..errors import InputError, check_positive
from ..kinetics.jumps import N_BATCHES
from ..manifold.sampling import effective_size
from .lookup import values_of
from .ranking import is_sampled
from .record import Record


@dataclass(frozen=True, eq=False)
class FreeEnergy:
    """The answer of :meth:`TSLassoResults.free_energy`.

    Attributes
    ----------
    coordinates : list of Coordinate
        One for each axis of ``values``.
    centers : list of ndarray
        The middle of each bin, along each of those.
    values : ndarray
        −ln of the weighted histogram, with the lowest at 0. Infinite where no frame came.
    errors : ndarray
        One standard error, from 20 blocks of consecutive frames. NaN where no frame came.
    unit : str
        ``"kT"`` or ``"kJ/mol"``.
    sampled : bool
        False if a coordinate was not sampled. The numbers then describe this run, and not the molecule.
    """

    coordinates: list[Coordinate]
    centers: list[FloatArray]
    values: FloatArray
    errors: FloatArray
    unit: str
    sampled: bool
    kt: float = field(default=1.0, repr=False)  #: kT in ``unit``


def free_energy(record: Record, coordinates: list[Coordinate], temperature: float | None) -> FreeEnergy:
    check_positive("temperature", temperature, also=[None])
    if len(coordinates) > 2:
        raise InputError("A free energy is along one or two coordinates. Name at most two.")
    order = record.timeline.order
    values = np.array([values_of(record, c)[order] for c in coordinates]).T
    is_measured = np.isfinite(values).all(axis=1)
    order, values = order[is_measured], values[is_measured]
    weights = np.ones(len(order)) if record.weights is None else record.weights[order]
    size = float(effective_size(weights))
    n_bins = int(np.clip(size**0.5, 16, 72) if len(coordinates) == 1 else np.clip(size**0.4, 12, 60))
    edges = [np.linspace(*value_range(c, column), n_bins + 1) for c, column in zip(coordinates, values.T, strict=True)]
    limits = np.arange(N_BATCHES + 1) * len(order) // N_BATCHES
    blocks = np.array([np.histogramdd(values[a:b], edges, weights=weights[a:b])[0] for a, b in pairwise(limits)])

    shares = blocks.sum(axis=0) / blocks.sum()
    excess = (blocks - np.multiply.outer(blocks.reshape(N_BATCHES, -1).sum(axis=1), shares)) / blocks.sum()
    with np.errstate(divide="ignore", invalid="ignore"):
        energies = np.log(shares.max() / shares)
        errors = np.sqrt(np.sum(excess**2, axis=0) * N_BATCHES / (N_BATCHES - 1)) / shares
    unit, scale = ("kT", 1.0) if temperature is None else ("kJ/mol", KJ_PER_MOL_KELVIN * temperature)
    sampled = all(is_sampled(record, c) for c in coordinates)
    centers = [(axis_edges[1:] + axis_edges[:-1]) / 2 for axis_edges in edges]
    return FreeEnergy(coordinates, centers, scale * energies, scale * errors, unit, sampled, scale)


KJ_PER_MOL_KELVIN = 0.008314462618
