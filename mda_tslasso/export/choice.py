"""Which coordinates an export, a surface or a plot is about: those that the user names, or the defaults."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from .._arrays import FloatArray
from .._text import listing
from ..coordinates.coordinate import Coordinate, folded_period, short_label
from ..errors import Cure, InputError
from ..kinetics.jumps import analyse_jumps
from ..kinetics.states import divided_at
from ..manifold.connectivity import centered
from ..thresholds import MIN_GAIN_TURNING

if TYPE_CHECKING:
    from ..results.motions import Motion
    from ..results.results import TSLassoResults

MAX_BIASED = 2
N_MOTIONS_SHOWN = 5


def named(results: TSLassoResults, which: Any) -> list[Coordinate]:
    """Given one or several of: a label, a Coordinate, a Motion, or a position in ``selected``.

    If nothing is selected, a position is one in ``motions``.
    """
    leaders = [motion.coordinate for motion in results.motions]
    known: dict[object, Coordinate] = {}
    for c in [*results._measurements.coordinates, *results.selected]:
        known |= {short_label(c): c, c.label.removesuffix(f" ({c.group})"): c, c.label: c, c: c}
    known |= dict(enumerate(results.selected or leaders))
    many = isinstance(which, Sequence | np.ndarray) and not isinstance(which, str)
    items = [getattr(item, "coordinate", item) for item in (which if many else [which])]
    if not items or not all(isinstance(item, Integral | str | Coordinate) and item in known for item in items):
        labels = [repr(c.label) for c in dict.fromkeys([*results.selected, *leaders])]
        options = f"Use {listing(labels, 8)}, or a position." if labels else "There are none."
        raise InputError(f"{which!r} does not name chosen coordinates or motions. {options}")
    return list(dict.fromkeys(known[item] for item in items))


def named_motions(results: TSLassoResults, which: Any) -> list[Motion]:
    """Given Motions, labels or positions in ``motions``; by default the first few."""
    motions = results.motions
    if which is None:
        return motions[:N_MOTIONS_SHOWN]
    many = isinstance(which, Sequence | np.ndarray) and not isinstance(which, str)
    owners = {c.bond or c: motion for motion in motions for c in (*motion.partners, motion.coordinate)}
    found = []
    for item in which if many else [which]:
        by_position = isinstance(item, Integral) and -len(motions) <= int(item) < len(motions)
        coordinate = motions[int(item)].coordinate if by_position else named(results, item)[0]
        if (coordinate.bond or coordinate) not in owners or (isinstance(item, Integral) and not by_position):
            labels = listing([repr(motion.coordinate.label) for motion in motions], 8)
            raise InputError(f"{item!r} is no motion. " + (f"Use {labels}." if motions else "There are none."))
        found.append(owners[coordinate.bond or coordinate])
    return found or motions[:N_MOTIONS_SHOWN]


def values_of(results: TSLassoResults, coordinate: Coordinate) -> FloatArray:
    """At every row of the time series."""
    if coordinate in results.selected:
        return results.timeseries[:, results.selected.index(coordinate)]
    return results._measurements.of(coordinate).astype(float)


def is_rotor(results: TSLassoResults, coordinate: Coordinate) -> bool:
    """Whether all that it does is to turn a threefold group onto itself."""
    return coordinate.symmetry > 2 and all(motion.coordinate.bond != coordinate.bond for motion in results.motions)


def by_importance(results: TSLassoResults) -> list[Coordinate]:
    """The selected by what each adds, and then the motions; symmetric rotors only if there is nothing else."""
    order = np.argsort(-np.nan_to_num(results.gains[: results.dimension]), kind="stable")
    coordinates = [*(results.selected[k] for k in order), *(motion.coordinate for motion in results.motions)]
    return _one_per_bond([c for c in coordinates if not is_rotor(results, c)] or coordinates)


def marked(results: TSLassoResults) -> list[Coordinate]:
    """What a picture of the molecule points out: the selected, and the first few motions."""
    return _one_per_bond([*results.selected, *(motion.coordinate for motion in results.motions[:N_MOTIONS_SHOWN])])


def worth_biasing(results: TSLassoResults) -> list[Coordinate]:
    """The slowest motions that matter to the shape, each by a selected coordinate if it has one; then the rest."""
    selected = {c.bond or c: c for c in results.selected}
    by_trace = not len(results._molecule.bonds)
    # A distance that drifts has no states, and yet is slower than any motion.
    ranked = [c for c in by_importance(results) if by_trace and c in results.selected and not is_sampled(results, c)]
    for motion in results.motions:
        members = [motion.coordinate] if motion.coordinate.bond else [motion.coordinate, *motion.partners]
        chosen = [selected[c.bond or c] for c in members if (c.bond or c) in selected]
        if chosen or (motion.size >= MIN_GAIN_TURNING and has_own_size(motion, by_trace)):
            ranked.append([*chosen, motion.coordinate][0])
    return _one_per_bond([*ranked, *by_importance(results)])


def has_own_size(motion: Motion, by_trace: bool) -> bool:
    """False for a torsion's few flips that no distance follows: those line up with a trace's drift by chance."""
    return not by_trace or motion.sampled or any(c.kind == "distance" for c in [motion.coordinate, *motion.partners])


def for_surface(results: TSLassoResults) -> list[Coordinate]:
    """The two most important that were sampled, along the chain; or if none was, the most important."""
    ranked = by_importance(results)
    if results.selected:
        ranked = [c for c in ranked if c in results.selected] or ranked
    sampled = [c for c in ranked[:12] if is_sampled(results, c)][:2]
    return sorted(sampled, key=lambda c: c.bond or c.atoms) or ranked[:1]


def is_sampled(results: TSLassoResults, coordinate: Coordinate) -> bool:
    """As its motion is; or, if it has no states, whether it went back and forth across its range often enough."""
    for motion in results.motions:
        if (coordinate.bond or coordinate) in [c.bond or c for c in (motion.coordinate, *motion.partners)]:
            return motion.sampled
    deviations = centered(values_of(results, coordinate)[:, None], np.array([folded_period(coordinate)]))[1][:, 0]
    halves = divided_at(deviations, float(np.median(deviations)), 0.3 * float(deviations.std()) + 1e-12)
    if halves is None:
        return True
    return analyse_jumps(halves.labels(halves.bins(deviations), results._timeline), 2, results._timeline).sampled


def require_some(coordinates: list[Coordinate], purpose: str) -> list[Coordinate]:
    if not coordinates:
        raise InputError(
            f"No coordinates were selected, and none changes state, so there are none to {purpose}.",
            Cure("run with {} to get some all the same", dimension=...),
        )
    return coordinates


def _one_per_bond(coordinates: list[Coordinate]) -> list[Coordinate]:
    first: dict[object, Coordinate] = {}
    for coordinate in coordinates:
        first.setdefault(coordinate.bond or coordinate, coordinate)
    return list(first.values())
