"""Finding the coordinates and motions that a user names, and their values."""

import re
import warnings
from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np

from .._arrays import FloatArray
from .._text import listing
from ..coordinates.coordinate import Coordinate, choice_key, short_label
from ..coordinates.kinds import is_through_space
from ..coordinates.kinds.distance import Distance
from ..errors import Cure, InputError, TSLassoWarning
from .findings import Finding, axis_of
from .motions import Motion
from .record import Record

N_MOTIONS_SHOWN = 5
#: Patterns in today's labels, each with the words that earlier releases had in its place.
_RENAMED = (
    (r"^.* (radius of gyration)", r"\1"),
    (r"^RMSD difference between two extremes of", "path of"),
    (r"residues? \S+ in ", "tip of "),
    (r" to (\S+?)\+\S+ in (.*)", r" to \2 near \1"),
    (r"(\d)\((-?\d+[A-Z]?)\)", r"\1_\2"),
)


def shown_findings(record: Record) -> list[Finding]:
    """Return the findings of the default summary, which are the first in the list."""
    return [finding for finding in record.findings if finding._evidence.is_shown]


def leading_findings(record: Record) -> list[Finding]:
    """Return what the user watches, and then the findings of the default summary."""
    return [*record.watched.values(), *shown_findings(record)]


def one_or_several(which: Any) -> list[Any]:
    """Return one item or several as a list. A label is one item, though it is a sequence."""
    return list(which) if isinstance(which, Sequence | np.ndarray) and not isinstance(which, str) else [which]


def named_coordinates(record: Record, which: Any) -> list[Coordinate]:
    """Return the coordinates that the user names, by label, object or position in ``selected``.

    If nothing is selected, a position is one in ``motions``.
    """
    leaders = [motion.coordinate for motion in record.motions]
    known: dict[object, Coordinate] = {}
    offered = [c for c in record.dictionary if is_through_space(c) and record.measurements.has_atoms_of(c)]
    told = [c for finding in record.all_findings for c in (axis_of(finding), finding.bias_coordinate) if c and c.label]
    told += [interaction.coordinate for interaction in record.presence]
    for c in [*offered, *told, *record.measurements.coordinates, *record.selected]:
        known |= dict.fromkeys(
            [*_earlier_labels(c), short_label(c), c.label.removesuffix(f" ({c.group})"), c.label, c], c
        )
    known |= {name: axis_of(finding) for name, finding in record.watched.items()}
    known |= dict(enumerate(record.selected or leaders))
    items = [
        axis_of(item) if isinstance(item, Finding) else getattr(item, "coordinate", item)
        for item in one_or_several(which)
    ]
    known |= {
        item: pair
        for item in items
        if isinstance(item, str) and item not in known and (pair := _atom_pair(record, item))
    }
    if not items or not all(isinstance(item, Integral | str | Coordinate) and item in known for item in items):
        labels = [repr(c.label) for c in dict.fromkeys([*record.selected, *leaders])]
        options = f"Use {listing(labels, 8)}, or a position." if labels else "There are none."
        raise InputError(f"{which!r} does not name chosen coordinates or motions. {options}")
    return list(dict.fromkeys(known[item] for item in items))


def _earlier_labels(coordinate: Coordinate) -> list[str]:
    """Return the labels that earlier releases gave to a coordinate, which users' scripts may still have."""
    label = short_label(coordinate)
    for pattern, replacement in _RENAMED:
        label = re.sub(pattern, replacement, label)
    return [label, f"distance {label}", f"{label} ({coordinate.group})"] if label != short_label(coordinate) else []


def _atom_pair(record: Record, label: str) -> Coordinate | None:
    """Return the distance between any two atoms whose positions were kept, given as ``ARG36:CA-GLY150:CA``."""
    solute, text = record.solute, label.removeprefix("distance ")
    atoms = {
        f"{solute.residues[k]}:{solute.names[k]}": int(solute.indices[k])
        for k in solute.places(record.measurements.indices)
    }
    atoms |= {re.sub(*_RENAMED[-1], name): index for name, index in atoms.items()}
    for cut in (k for k, letter in enumerate(text) if letter == "-"):
        if text[:cut] in atoms and text[cut + 1 :] in atoms:
            return Distance().make([atoms[text[:cut]], atoms[text[cut + 1 :]]], f"distance {text}")
    return None


def named_motions(record: Record, which: Any) -> list[Motion]:
    """Return the motions that the user names, by label, Motion or position; by default the first few."""
    motions = record.motions
    if which is None:
        return motions[:N_MOTIONS_SHOWN]
    owners = {choice_key(c): motion for motion in motions for c in (*motion.partners, motion.coordinate)}
    found = []
    for item in one_or_several(which):
        by_position = isinstance(item, Integral) and -len(motions) <= int(item) < len(motions)
        coordinate = motions[int(item)].coordinate if by_position else named_coordinates(record, item)[0]
        if choice_key(coordinate) not in owners or (isinstance(item, Integral) and not by_position):
            labels = listing([repr(motion.coordinate.label) for motion in motions], 8)
            raise InputError(
                f"{item!r} is not one of the motions. " + (f"Use {labels}." if motions else "There are none.")
            )
        found.append(owners[choice_key(coordinate)])
    return found or motions[:N_MOTIONS_SHOWN]


def values_of(record: Record, coordinate: Coordinate) -> FloatArray:
    """Return a coordinate's value at every row of the time series.

    It is NaN where a long run did not keep the positions that it needs.
    """
    if coordinate in record.selected:
        return record.timeseries[:, record.selected.index(coordinate)]
    found = [finding.values for finding in record.all_findings if axis_of(finding) == coordinate]
    if found and found[0] is not None:
        return found[0]
    measured = record.measurements
    if coordinate in measured.places or measured.has_every_row:
        return measured.of(coordinate).astype(float)
    message = f"{coordinate.label!r} is measured in the {len(measured.rows):,} frames whose positions were kept."
    warnings.warn(f"{message} For all frames, use transform().", TSLassoWarning, stacklevel=4)
    values = np.full(len(record.frames), np.nan)
    values[measured.rows] = measured.of(coordinate)
    return values


def require_some(coordinates: list[Coordinate], purpose: str) -> list[Coordinate]:
    if not coordinates:
        raise InputError(
            f"No coordinates were selected, and none changes state, so there are none to {purpose}.",
            Cure("run with {} to get some all the same", dimension=...),
        )
    return coordinates


def named_findings(record: Record, which: Any) -> list[Finding]:
    """Return the named findings that have a series, given Findings, watched names or positions in ``findings``.

    By default they are the summary's.
    """
    findings, chosen = record.findings, []
    for given in leading_findings(record) if which is None else one_or_several(which):
        item: Any = record.watched.get(given, given) if isinstance(given, str) else given
        is_place = isinstance(item, Integral) and -len(findings) <= int(item) < len(findings)
        if not (is_place or any(item is finding for finding in record.all_findings)):
            raise InputError(
                f"{which!r} does not name findings. Give Findings of these results, the name of something that is "
                f"watched, or positions below {len(findings)}."
            )
        chosen.append(item if isinstance(item, Finding) else findings[item])
    return [finding for finding in chosen if finding.values is not None]
