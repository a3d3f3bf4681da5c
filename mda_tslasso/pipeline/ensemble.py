"""From the frames that were read to the frames that are fitted."""

from dataclasses import dataclass

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray, blocks
from .._text import RoutineNote, count
from ..errors import InputError
from ..kinetics.repeats import repeated_rows
from ..manifold.sampling import effective_size, spread
from ..molecule import graph
from ..molecule.checks.bond_history import BondHistory
from ..thresholds import FEW_FRAMES, LEAST_FRAMES, MIN_FRAMES
from ..trajectory.boxes import Frames, pair_lengths
from ..trajectory.rows import rows_by_layout
from . import limits

_N_LENGTHS = 12


@dataclass(frozen=True)
class Ensemble:
    """Distinct, whole frames with positive weight, copy by copy in the order of the trajectory."""

    rows: IntArray  #: into the frames that were read
    copies: IntArray  #: the copy that each is of
    positions: FloatArray
    weights: FloatArray
    sound: BoolArray  #: for every frame that was read, whether it is undamaged and no replay of another
    replay_note: str  #: says that some frames replay earlier ones; empty if none does
    notes: list[str]  #: on the frames that are fitted
    cautions: list[str]
    few_frames: str  #: a caution on their number, which bears only on the choice of coordinates


def weights_of_frames(weights: FloatArray | None, numbers: IntArray, n_frames: int, n_copies: int) -> FloatArray | None:
    """Return the weights of the rows, given one for each of the frames ``numbers`` or for each of all ``n_frames``."""
    if weights is None:
        return None
    if len(weights) not in (n_frames, len(numbers)):
        raise InputError(
            f"weights has {len(weights):,} entries. Give one for each of the trajectory's {n_frames:,} frames, "
            f"or for each of the {len(numbers):,} that are analysed."
        )
    weights = rows_by_layout("weights", weights, [(n_frames, numbers), (len(numbers), np.arange(len(numbers)))])
    weights = np.tile(weights, n_copies)
    limits.check_frames(int(np.count_nonzero(weights)), "frames with a weight above zero", _least_of(len(weights)))
    return weights


def prepare_ensemble(
    frames: Frames, n_copies: int, history: BondHistory, weights: FloatArray | None, max_frames: int | None
) -> Ensemble:
    """Choose the frames to fit."""
    intact, cautions = history.intact, list(filter(None, [history.misfit, history.damage]))
    notes, replay_note = list[str](), ""
    n_frames = len(frames.numbers) // n_copies
    order = (np.argsort(frames.numbers[:n_frames], kind="stable") + n_frames * np.arange(n_copies)[:, None]).ravel()
    usable, firsts = np.zeros(len(order)), _first_occurrences(frames.positions, order)
    if n_frames > 1 and (firsts.reshape(n_copies, -1) == firsts[::n_frames, None]).all():
        raise InputError(
            "All frames are identical, so there is no motion to describe. Check that the trajectory was loaded, "
            "and that the selected atoms were not frozen."
        )
    replayed = np.tile(replayed_rows(frames.positions, order[:n_frames]), n_copies)
    np.maximum.at(usable, firsts, ~replayed * (1.0 if weights is None else weights))
    n_distinct = int(np.count_nonzero(usable))
    limits.check_frames(n_distinct, "distinct frames", _least_of(len(order)))
    n_repeats = (len(order) if weights is None else int(np.count_nonzero(weights))) - n_distinct
    if replayed.any():
        replay_note = (
            f"{replayed.sum():,} frames are duplicates that replay earlier ones, as if a run were given twice. "
            "They count once."
        )
    elif n_repeats:
        notes.append(f"Left {count(n_repeats, 'frame')} out of the fit, since duplicates count once.")
    if not intact.all() and np.count_nonzero(usable * intact) >= MIN_FRAMES:
        usable *= intact
        cautions[-1] += " Those frames are left out of the fit."

    chosen, fit_weights = spread(usable[order], max_frames)
    limits.check_frames(len(chosen), "frames that carry nearly all the weight", _least_of(len(order)))
    if len(chosen) < np.count_nonzero(usable):
        note = f"Fitted on {len(chosen):,} frames spread over the run (max_frames); the motions use all."
        notes.append(RoutineNote(note))
    size = round(float(effective_size(fit_weights / fit_weights.max())))
    few_frames = ""
    if size < FEW_FRAMES:
        what = f"There are only {size} frames" if weights is None else f"The weights leave only {size} effective frames"
        few_frames = f"{what}; with fewer than {FEW_FRAMES}, coordinates are easily missed."
    rows = order[chosen]
    return Ensemble(
        rows,
        rows // n_frames,
        frames.positions[rows],
        fit_weights / fit_weights.max(),
        intact & ~replayed,
        replay_note,
        notes,
        cautions,
        few_frames,
    )


def _least_of(n_frames: int) -> int:
    """Return how many usable frames are needed. A run that is long enough for a fit must stay so without the rest."""
    return MIN_FRAMES if n_frames >= MIN_FRAMES else LEAST_FRAMES


def _first_occurrences(positions: FloatArray, order: IntArray) -> IntArray:
    """Return, for each frame, the earliest in ``order`` that has exactly the same positions."""
    words = np.ascontiguousarray(positions).reshape(len(positions), -1).view(np.uint32)
    mix = np.random.default_rng(0).integers(2**63, size=words.shape[1], dtype=np.uint64) * np.uint64(2) + np.uint64(1)
    digests = np.concatenate([words[block].astype(np.uint64) @ mix for block in blocks(len(words), len(mix), 2**18)])
    if np.diff(np.sort(digests)).all():
        return np.arange(len(digests))
    distinct, firsts = np.unique(digests[order], return_index=True)
    return order[firsts][np.searchsorted(distinct, digests)]


def replayed_rows(positions: FloatArray, order: IntArray) -> BoolArray:
    """Mark the rows that replay earlier ones. ``order`` lists the rows of one copy in order of time."""
    n_atoms = positions.shape[1]
    ends = np.arange(_N_LENGTHS) * n_atoms // _N_LENGTHS
    pairs = graph.canonical(np.column_stack([ends, (ends + n_atoms // 2 + np.arange(_N_LENGTHS) % 3) % n_atoms]))
    atoms = np.unique(pairs)
    parts = blocks(len(order), 3 * len(atoms), 2**18)
    lengths = np.hstack(
        [pair_lengths(positions[np.ix_(order[b], atoms)], np.searchsorted(atoms, pairs)) for b in parts]
    )
    replayed = np.zeros(len(order), dtype=bool)
    replayed[order] = repeated_rows(lengths.T) if len(pairs) >= 3 else False
    return replayed
