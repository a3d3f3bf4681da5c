"""Which coordinates an export defines, and which of them it biases."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

from .._text import listing
from ..coordinates.coordinate import Coordinate
from ..coordinates.kinds import is_through_space, kind_of
from ..errors import Cure, InputError, TSLassoWarning
from ..records.findings import Finding
from ..records.lookup import named_coordinates, one_or_several, require_some
from ..records.ranking import MAX_BIASED, by_importance, worth_biasing
from ..records.record import Record
from .periodic import has_nearest_image, is_between_molecules, ways_out

PLUMED, COLVARS, OPENMM = "PLUMED", "Colvars", "OpenMM"
_STACK_LEVEL = 5


class ExportChoice(NamedTuple):
    defined: list[Coordinate]
    biased: list[Coordinate]


def choose(record: Record, program: str, which: Any, *, with_bias: bool) -> ExportChoice:
    """Choose the coordinates that ``which`` names.

    By default the selected are defined, and the few that are worth it are biased.
    """

    def can_have(coordinate: Coordinate) -> bool:
        # Only PLUMED can be told to bring the molecules of a complex together.
        is_safe = program == PLUMED or not (record.box_width and is_between_molecules(record, coordinate))
        return is_safe or has_nearest_image(record, coordinate)

    if which is None:
        return _by_default(record, program, can_have, with_bias=with_bias)
    items: list[Any] = [
        record.watched.get(item, item) if isinstance(item, str) else item for item in one_or_several(which)
    ]
    # A series with no gradient cannot be written for an engine, so the finding's coordinate to bias stands for it.
    items = [(item.bias_coordinate or item) if _has_no_gradient(item) else item for item in items]
    defined = named_coordinates(record, items[0] if len(items) == 1 else items)
    for coordinate in (c for c in defined if not c.atoms):
        raise InputError(f"{coordinate.label!r} has no gradient, so {program} cannot have it. Name another coordinate.")
    biased = list(dict.fromkeys(_to_bias(record, item, can_have) for item in items)) if with_bias else []
    defined = biased if program == OPENMM else list(dict.fromkeys([*defined, *biased]))
    for coordinate in (c for c in defined if not can_have(c)):
        options = [repr(c.label) for c in _substitutes(record, coordinate) if can_have(c)]
        names = listing(options[:2], 2).replace("{", "{{").replace("}", "}}")
        cures = [Cure(f"name {names} with {{}}", coordinates=...)] if options else []
        raise InputError(
            f"{coordinate.label!r} is measured across molecules, and {program} would get it wrong whenever one of them "
            "is in another periodic image.",
            *cures,
            "use PLUMED, which brings them together",
        )
    return ExportChoice(defined, biased)


def _has_no_gradient(item: Any) -> bool:
    return isinstance(item, Finding) and item.coordinate is None


def _by_default(
    record: Record, program: str, can_have: Callable[[Coordinate], bool], *, with_bias: bool
) -> ExportChoice:
    wanted = require_some(worth_biasing(record), f"write for {program}")
    options = ([option for option in [c, *_substitutes(record, c)] if can_have(option)][:1] for c in wanted)
    ranked = list(dict.fromkeys(c for alternatives in options for c in alternatives))
    if not ranked:
        raise InputError(
            f"{program} cannot keep the molecules of {wanted[0].label!r} together.", "use PLUMED, which can"
        )
    if program == OPENMM:
        # Its Metadynamics takes periodic variables or others, and not both.
        biased = [c for c in ranked if bool(c.period) == bool(ranked[0].period)][:MAX_BIASED]
        return ExportChoice(biased, biased)
    biased, selected = ranked[:MAX_BIASED], list(filter(can_have, record.selected))
    if lost := [repr(c.label) for c in record.selected if c not in selected]:
        message = f"Left out {listing(lost, 3)}, which {program} cannot measure across periodic images. PLUMED can."
        warnings.warn(message, TSLassoWarning, stacklevel=_STACK_LEVEL)
    defined = [*selected, *(biased if with_bias or not selected else [])]
    return ExportChoice(list(dict.fromkeys(defined)), biased if with_bias else [])


def _to_bias(record: Record, item: Any, can_have: Callable[[Coordinate], bool]) -> Coordinate:
    """Return the coordinate to bias for an item. One whose gradient vanishes far away is replaced by one that pulls."""
    (coordinate,) = named_coordinates(record, [item])
    if isinstance(item, Finding) and item.bias_coordinate and can_have(item.bias_coordinate):
        return item.bias_coordinate
    if not kind_of(coordinate).saturates:
        return coordinate
    other = next(filter(can_have, _substitutes(record, coordinate)), coordinate)
    instead = f"The bias is on {other.label!r} instead." if other != coordinate else "Keep it away from its ends."
    message = f"{coordinate.label!r} goes flat at both ends, where a bias has nothing to push with. {instead}"
    warnings.warn(message, TSLassoWarning, stacklevel=_STACK_LEVEL + 1)
    return other


def _substitutes(record: Record, coordinate: Coordinate) -> list[Coordinate]:
    """Return other coordinates that follow the same motion and can be biased, the most alike first."""
    findings = [f for f in record.findings if coordinate in (f.coordinate, f.bias_coordinate)]
    others = [*(c for f in findings for c in (f.bias_coordinate, f.coordinate) if c), *ways_out(record, coordinate)]
    atoms = set(coordinate.atoms)
    others += [c for c in by_importance(record) if is_through_space(c) and not atoms.isdisjoint(kind_of(c).subject(c))]
    return [c for c in dict.fromkeys(others) if c != coordinate and not (kind_of(c).saturates or c.n_fitted)]
