"""The common combinations of the main motions' states, and a whole structure for each."""

from collections.abc import Callable

import numpy as np

from .._arrays import FloatArray, IntArray
from ..kinetics.jumps import shares_and_errors
from ..kinetics.timeline import Rows
from ..records.motions import Conformer, Motion
from ..records.scheme import Scheme
from ..thresholds import MIN_GAIN_TURNING, MIN_STATE_SHARE
from ..trajectory.boxes import Frames
from ..trajectory.whole import make_whole
from .ensemble import Ensemble
from .system import Subject

MAX_MAIN_MOTIONS = 5
MAX_CONFORMERS = 10


def find_conformers(
    scheme: Scheme, motions: list[Motion], rows: Rows, ensemble: Ensemble, points: FloatArray
) -> list[Conformer]:
    """Most populated first. A molecule with no motion has one."""
    timeline, frames, weights = rows.timeline, rows.frames, rows.weights_in_order
    shaping = list(filter(scheme.shapes_molecule, motions)) or motions
    by_size = sorted(shaping, key=lambda motion: -motion.size)[:MAX_MAIN_MOTIONS]
    main = [motion for motion in by_size if motion.size >= MIN_GAIN_TURNING] or by_size[:1]
    shape = [len(motion.states) for motion in main]
    combinations = np.zeros(len(frames), dtype=np.intp)
    for motion, n_states in zip(main, shape, strict=True):
        combinations = combinations * n_states + motion.labels
    shares, errors = shares_and_errors(timeline.sorted(combinations), int(np.prod(shape)), weights)

    conformers: list[Conformer] = []
    fitted = combinations[ensemble.rows]
    for code in np.argsort(-shares, kind="stable")[:MAX_CONFORMERS]:
        members = np.flatnonzero(fitted == code)
        if not len(members) or (conformers and shares[code] < MIN_STATE_SHARE / 2):
            continue
        mean = np.average(points[members], axis=0, weights=ensemble.weights[members])
        typical = members[np.argmin(np.sum((points[members] - mean) ** 2, axis=1))]
        states = [
            motion.states[k] for motion, k in zip(main, np.unravel_index(code, shape) if main else (), strict=True)
        ]
        # Batches miss a change that is slower than they are long, which the states' own errors allow for.
        inherited = max((state.error / state.share for state in states), default=0) * shares[code]
        conformers.append(
            Conformer(
                share=float(shares[code]),
                error=float(max(errors[code], inherited)),
                frame=int(frames[ensemble.rows[typical]]),
                copy=int(ensemble.copies[typical]),
                states={motion.coordinate.label: state.name for motion, state in zip(main, states, strict=True)},
            )
        )
    return conformers


def read_structures(
    subject: Subject, conformers: list[Conformer], look_at: Callable[[IntArray, IntArray], Frames]
) -> FloatArray:
    """Every atom of the solute, whole, in each conformer's frame: ``(n_conformers, n_atoms, 3)``."""
    structures = np.empty((len(conformers), len(subject.solute), 3), np.float32)
    for structure, conformer in zip(structures, conformers, strict=True):
        frame = look_at(np.array([conformer.frame]), subject.copies[conformer.copy])
        make_whole(frame, subject.solute.links, subject.solute.link_lengths)
        structure[:] = frame.positions[0]
    return structures
