"""From the frames that were read to the frames that are fitted."""

from dataclasses import dataclass

import numpy as np

from .._arrays import FloatArray, IntArray
from ..errors import InputError
from ..manifold.sampling import effective_size, spread
from ..molecule.checks import clean, first_copies
from ..molecule.molecule import Molecule
from ..thresholds import FEW_FRAMES, MIN_FRAMES
from ..trajectory.boxes import Frames
from . import limits


@dataclass(frozen=True)
class Ensemble:
    """Distinct, whole frames with positive weight, in the order of the trajectory."""

    rows: IntArray  #: into the frames that were read
    positions: FloatArray
    weights: FloatArray
    notes: list[str]
    cautions: list[str]


def sole_reading(name: str, array: FloatArray, layouts: list[tuple[int, IntArray]]) -> FloatArray:
    """The wanted rows of ``array``. Each layout is a length that it may have, with where those rows then are."""
    first, *others = (array[rows] for length, rows in layouts if length == len(array))
    if not all(np.array_equal(first, other, equal_nan=True) for other in others):
        raise InputError(
            f"The rows of {name} could follow the trajectory or the order in which the frames were analysed, and "
            "the two differ. Run the frames in rising order, each once: their order does not change the answer."
        )
    return first


def weights_of_frames(weights: FloatArray | None, numbers: IntArray, n_frames: int) -> FloatArray | None:
    """The weights of the frames ``numbers``, given one for each of those or for each of all ``n_frames``."""
    if weights is None:
        return None
    if len(weights) not in (n_frames, len(numbers)):
        raise InputError(
            f"weights has {len(weights):,} entries. Give one for each of the trajectory's {n_frames:,} frames, "
            f"or for each of the {len(numbers):,} that are analysed."
        )
    weights = sole_reading("weights", weights, [(n_frames, numbers), (len(numbers), np.arange(len(numbers)))])
    limits.check_frames(int(np.count_nonzero(weights)), "frames with a weight above zero")
    return weights


def prepare_ensemble(
    molecule: Molecule, frames: Frames, weights: FloatArray | None, max_frames: int | None
) -> Ensemble:
    """Make ``frames`` whole in place, check them, and choose those to fit."""
    intact, cautions = clean(molecule, frames)
    notes = []
    order = np.argsort(frames.numbers, kind="stable")
    usable = np.zeros(len(order))
    np.maximum.at(usable, first_copies(frames.positions, order), 1 if weights is None else weights)
    n_distinct = int(np.count_nonzero(usable))
    if n_distinct == 1:
        raise InputError(
            "All frames are identical, so there is no motion to describe. Check that the trajectory was loaded, "
            "and that the selected atoms were not frozen."
        )
    limits.check_frames(n_distinct, "distinct frames")
    n_repeats = (len(order) if weights is None else np.count_nonzero(weights)) - n_distinct
    if n_repeats:
        notes.append(f"{n_repeats:,} frames are duplicates of others, and count once in the fit.")
    if not intact.all() and np.count_nonzero(usable * intact) >= MIN_FRAMES:
        usable *= intact
        cautions[-1] += " Those frames are left out of the fit."

    chosen, fit_weights = spread(usable[order], max_frames)
    limits.check_frames(len(chosen), "frames that carry nearly all the weight")
    if len(chosen) < np.count_nonzero(usable):
        notes.append(f"Fitted on {len(chosen):,} frames spread over the run (max_frames); the time series has all.")
    size = round(float(effective_size(fit_weights / fit_weights.max())))
    if size < FEW_FRAMES:
        what = f"There are only {size} frames" if weights is None else f"The weights leave only {size} effective frames"
        cautions.append(f"{what}; with fewer than {FEW_FRAMES}, coordinates are easily missed. Supply more if you can.")
    rows = order[chosen]
    return Ensemble(rows, frames.positions[rows], fit_weights / fit_weights.max(), notes, cautions)
