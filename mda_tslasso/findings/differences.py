"""How a subject differs from one run, A, to another, B. Pairs are in that order. ``comparing/`` makes these."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..coordinates.coordinate import Coordinate
from ..parts.change import Shift
from ..records.facts import Fact


@dataclass(frozen=True, eq=False, kw_only=True)
class Differs(Fact):
    coordinate: Coordinate
    pair: tuple[float, float]
    is_clear: bool = True  #: beyond chance; or else large, in runs too short to tell


@dataclass(frozen=True, eq=False, kw_only=True)
class OtherShares(Differs):
    state: str
    is_named: bool = True  #: the state has a name that stands without the coordinate's, such as "open"


@dataclass(frozen=True, eq=False, kw_only=True)
class OtherMean(Differs):
    shift: Shift | None = None  #: of a part, from A to B


@dataclass(frozen=True, eq=False, kw_only=True)
class OtherFold(Differs):
    """The pair is of native contacts, and one run has lost many of them."""

    radii: tuple[float, float]
    radius: Coordinate  #: of gyration, which those are the means of


@dataclass(frozen=True, eq=False, kw_only=True)
class OtherSpread(Differs):
    """The pair is of standard deviations."""


class InteractionShares(NamedTuple):
    label: str
    first: float
    second: float


@dataclass(frozen=True, eq=False, kw_only=True)
class OtherInteractions(Fact):
    changes: Sequence[InteractionShares]  #: the largest first


@dataclass(frozen=True, eq=False, kw_only=True)
class OnlyIn(Fact):
    run: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Alike(Fact):
    has_doubts: bool
