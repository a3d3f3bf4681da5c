"""What differs between two runs."""

import re
from collections.abc import Sequence
from functools import singledispatch

from .._text import amount, joined, percent, with_article
from ..coordinates.coordinate import Coordinate, short_label
from ..records.run_differences import (
    Alike,
    OnlyIn,
    OtherFold,
    OtherInteractions,
    OtherMean,
    OtherShares,
    OtherSpread,
    RunDifference,
    SeriesDifference,
)
from .phrases import sentences

_MAX_NAMED = 3


@singledispatch
def sentence(fact: RunDifference, names: Sequence[str]) -> str:
    """Put a difference into words. ``names`` are those of the two runs."""
    raise NotImplementedError(f"{type(fact).__name__} has no template")


def part_names(labels: Sequence[str]) -> str:
    return joined(list(map(with_article, labels)), _MAX_NAMED)


def measure_of(coordinate: Coordinate, subject: str) -> str:
    """Return the coordinate's label without the subject's name, which the sentence has already."""
    return re.sub(rf"( of| by)? {re.escape(subject)}", "", coordinate.label, count=1)


def _doubt(fact: SeriesDifference, verb: str) -> str:
    return "" if fact.is_clear else f", but {verb} for these runs to tell that from chance"


@sentence.register
def _shares(fact: OtherShares, names: Sequence[str]) -> str:
    name = part_names(fact.subject) if fact.subject else short_label(fact.coordinate)
    verb = "is" if fact.is_named else f"has its {measure_of(fact.coordinate, fact.subject[0])} at"
    first, second = map(percent, fact.pair)
    shares = f"{second} of {names[1]} and {first} of {names[0]}"
    return sentences(f"{name} {verb} {fact.state} in {shares}{_doubt(fact, 'changes too seldom')}")


@sentence.register
def _mean(fact: OtherMean, names: Sequence[str]) -> str:
    first, second = (amount(value, fact.coordinate.unit) for value in fact.pair)
    measure = measure_of(fact.coordinate, fact.subject[0])
    story = f"has a mean {measure} of {second} in {names[1]} and {first} in {names[0]}"
    return sentences(f"{part_names(fact.subject)} {story}{_doubt(fact, 'moves too slowly')}")


@sentence.register
def _fold(fact: OtherFold, names: Sequence[str]) -> str:
    lost, kept = (0, 1) if fact.pair[0] < fact.pair[1] else (1, 0)
    return sentences(
        f"{part_names(fact.subject)} unfolds in {names[lost]}, and keeps its fold in {names[kept]}: on average it "
        f"has {percent(fact.pair[lost])} of its native contacts against {percent(fact.pair[kept])}"
    )


@sentence.register
def _spread(fact: OtherSpread, names: Sequence[str]) -> str:
    ratio = fact.pair[1] / fact.pair[0]
    far = {0.5: "half", 2.0: "twice"}.get(round(ratio, 1), f"{ratio:.2g} times")
    first, second = (amount(value, fact.coordinate.unit) for value in fact.pair)
    return sentences(
        f"{part_names(fact.subject)} moves {far} as far in {names[1]} as in {names[0]}: ±{second} against "
        f"±{first} in the {fact.coordinate.label}"
    )


@sentence.register
def _interactions(fact: OtherInteractions, names: Sequence[str]) -> str:
    clauses = []
    for verb, sign in (("loses", -1), ("gains", 1)):
        changes = [change for change in fact.changes if sign * (change.second - change.first) > 0]
        words = [
            f"the {change.label} ({percent(change.first)} to {percent(change.second)}"
            f"{'' if place else ' of the frames'})"
            for place, change in enumerate(changes)
        ]
        if words:
            clauses.append(f"from {names[0]} to {names[1]}, it {verb} {joined(words, _MAX_NAMED + 1)}")
    return sentences(*clauses)


@sentence.register
def _only_in(fact: OnlyIn, _names: Sequence[str]) -> str:
    return f"Only {fact.run} has {part_names(fact.subject)}."


@sentence.register
def _alike(fact: Alike, _names: Sequence[str]) -> str:
    if fact.has_doubts:
        return "No difference is certain: the runs are too short to test what follows."
    return "No difference beyond the noise."
