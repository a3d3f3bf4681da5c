"""Which coordinates an export, a surface or a plot is about, if the user names none."""

import numpy as np

from ..coordinates.coordinate import Coordinate, choice_key, folded_period
from ..coordinates.kinds import is_remote
from ..kinetics.jumps import analyse_jumps
from ..kinetics.states import divided_at
from ..manifold.connectivity import centered
from ..thresholds import MIN_GAIN_TURNING
from .lookup import N_MOTIONS_SHOWN, values_of
from .record import Record

MAX_BIASED = 2


def is_rotor(record: Record, coordinate: Coordinate) -> bool:
    """Whether all that it does is to turn a threefold group onto itself."""
    return coordinate.symmetry > 2 and all(motion.coordinate.bond != coordinate.bond for motion in record.motions)


def by_importance(record: Record) -> list[Coordinate]:
    """The selected by what each adds, and then the motions; symmetric rotors only if there is nothing else."""
    order = np.argsort(-np.nan_to_num(record.gains[: record.dimension]), kind="stable")
    coordinates = [*(record.selected[k] for k in order), *(motion.coordinate for motion in record.motions)]
    return _one_per_bond([c for c in coordinates if not is_rotor(record, c)] or coordinates)


def marked(record: Record) -> list[Coordinate]:
    """What a picture of the molecule points out: the selected, and the first few motions."""
    return _one_per_bond([*record.selected, *(motion.coordinate for motion in record.motions[:N_MOTIONS_SHOWN])])


def worth_biasing(record: Record) -> list[Coordinate]:
    """The slowest motions that matter to the shape, each by a selected coordinate if it has one; then the rest."""
    selected = {choice_key(c): c for c in record.selected}
    # A distance that drifts has no states, and yet is slower than any motion.
    ranked = [c for c in by_importance(record) if is_remote(c) and c in record.selected and not is_sampled(record, c)]
    for motion in record.motions:
        members = [motion.coordinate] if motion.coordinate.bond else [motion.coordinate, *motion.partners]
        chosen = [selected[choice_key(c)] for c in members if choice_key(c) in selected]
        if chosen or (motion.size >= MIN_GAIN_TURNING and record.scheme.shapes_molecule(motion)):
            ranked.append([*chosen, motion.coordinate][0])
    return _one_per_bond([*ranked, *by_importance(record)])


def for_surface(record: Record) -> list[Coordinate]:
    """The two most important that were sampled, along the chain; or if none was, the most important."""
    ranked = by_importance(record)
    if record.selected:
        ranked = [c for c in ranked if c in record.selected] or ranked
    sampled = [c for c in ranked[:12] if is_sampled(record, c)][:2]
    return sorted(sampled, key=lambda c: c.bond or c.atoms) or ranked[:1]


def is_sampled(record: Record, coordinate: Coordinate) -> bool:
    """As its motion is; or, if it has no states, whether it went back and forth across its range often enough."""
    for motion in record.motions:
        if choice_key(coordinate) in [choice_key(c) for c in (motion.coordinate, *motion.partners)]:
            return motion.sampled
    deviations = centered(values_of(record, coordinate)[:, None], np.array([folded_period(coordinate)]))[1][:, 0]
    halves = divided_at(deviations, float(np.median(deviations)), 0.3 * float(deviations.std()) + 1e-12)
    if halves is None:
        return True
    return analyse_jumps(halves.labels(halves.bins(deviations), record.timeline), 2, record.timeline).sampled


def _one_per_bond(coordinates: list[Coordinate]) -> list[Coordinate]:
    first: dict[object, Coordinate] = {}
    for coordinate in coordinates:
        first.setdefault(choice_key(coordinate), coordinate)
    return list(first.values())


def for_timeseries(record: Record) -> list[Coordinate]:
    """The selected, less any symmetric rotors; or failing that the most important."""
    return [c for c in record.selected if not is_rotor(record, c)] or by_importance(record)[:N_MOTIONS_SHOWN]
