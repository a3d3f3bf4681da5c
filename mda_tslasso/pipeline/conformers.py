"""The common combinations of the states of the findings, and whole structures of chosen frames."""

import numpy as np

from .._arrays import FloatArray
from ..anatomy.solute_model import SoluteModel
from ..coordinates.coordinate import Coordinate
from ..coordinates.images import move_partners_to_nearest_image
from ..kinetics.jumps import shares_and_errors
from ..kinetics.timeline import Rows
from ..records.findings import Finding
from ..records.motions import Conformer, Motion
from ..thresholds import CROSSINGS_EACH_WAY, MIN_GAIN, MIN_GAIN_TURNING, MIN_STATE_SHARE
from ..trajectory.walk import FrameReader
from ..trajectory.whole import make_whole
from .ensemble import Ensemble

MAX_MAIN_MOTIONS = 5
MAX_CONFORMERS = 10


def defining_motions(findings: list[Finding], *, has_parts: bool) -> list[Motion]:
    """Return the motions whose states define the conformers: those of the main findings, or else the largest."""
    told = [finding._evidence.motion for finding in findings if finding._evidence.motion]
    main = [finding._evidence.motion for finding in findings if finding._evidence.motion and finding._evidence.matters]
    main = [motion for motion in main if motion.size >= MIN_GAIN_TURNING or motion is main[0]]
    if not main and has_parts:
        main = sorted((m for m in told if m.size >= MIN_GAIN and m.coordinate.bond), key=lambda motion: -motion.size)
    elif not main:
        main = told[:1]
    return list({motion.coordinate: motion for motion in main}.values())[:MAX_MAIN_MOTIONS]


def find_conformers(main: list[Motion], rows: Rows, ensemble: Ensemble, points: FloatArray) -> list[Conformer]:
    """Return the common combinations of the states of the motions ``main``, most populated first."""
    shape, timeline = [len(motion.states) for motion in main], rows.timeline
    combinations = np.zeros(len(rows.frames), dtype=np.intp)
    for motion, n_states in zip(main, shape, strict=True):
        combinations = combinations * n_states + motion.labels
    in_order = timeline.sorted(combinations)
    shares, errors = shares_and_errors(in_order, int(np.prod(shape)), rows.weights_in_order)
    exits = np.bincount(in_order[:-1][(np.diff(in_order) != 0) & ~timeline.starts[1:]], minlength=len(shares))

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
        has_lifetime = rows.has_times and exits[code] >= CROSSINGS_EACH_WAY
        conformers.append(
            Conformer(
                share=float(shares[code]),
                error=float(max(errors[code], inherited)),
                frame=int(rows.frames[ensemble.rows[typical]]),
                copy=int(ensemble.copies[typical]),
                states={motion.coordinate.label: state.name for motion, state in zip(main, states, strict=True)},
                lifetime=float(shares[code] * len(timeline) * timeline.step / exits[code]) if has_lifetime else None,
            )
        )
    return conformers


def read_structures(
    model: SoluteModel, distances: list[Coordinate], reader: FrameReader, places: list[tuple[int, int]]
) -> FloatArray:
    """Read every atom of the solute, made whole, at each (frame, copy): shape ``(len(places), n_atoms, 3)``.

    Partners are in the images that their ``distances`` from their pockets want.
    """
    solute, structures = model.solute, np.empty((len(places), len(model.solute), 3), np.float32)
    for copy in {copy for _, copy in places}:
        of_copy = [k for k, place in enumerate(places) if place[1] == copy]
        frames = reader.read_atoms(np.array([places[k][0] for k in of_copy]), model.copies[copy])
        make_whole(frames, solute.links, solute.link_lengths)
        if model.composition:
            move_partners_to_nearest_image(frames, solute, model.composition, distances)
        structures[of_copy] = frames.positions
    return structures
