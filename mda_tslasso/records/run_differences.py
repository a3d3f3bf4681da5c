"""How a subject differs from one run, A, to another, B. Pairs are in that order. ``comparing/`` makes these."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..coordinates.coordinate import Coordinate
from ..kinetics.description import STEADY


@dataclass(frozen=True, eq=False, kw_only=True)
class RunDifference:
    """Each kind is a subclass, with one template in ``text/difference_sentences.py``."""

    subject: Sequence[str] = ()  #: the labels of the parts that it names
    parts: Sequence[str] = ()
    kind: str = STEADY
    share: float = 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class SeriesDifference(RunDifference):
    coordinate: Coordinate
    pair: tuple[float, float]
    is_clear: bool = True  #: beyond chance; or else large, in runs too short to tell


@dataclass(frozen=True, eq=False, kw_only=True)
class OtherShares(SeriesDifference):
    state: str
    is_named: bool = True  #: the state has a name that stands without the coordinate's, such as "open"


@dataclass(frozen=True, eq=False, kw_only=True)
class OtherMean(SeriesDifference):
    """The pair is of means."""


@dataclass(frozen=True, eq=False, kw_only=True)
class OtherFold(SeriesDifference):
    """The pair is of native contacts, and one run has lost many of them."""


@dataclass(frozen=True, eq=False, kw_only=True)
class OtherSpread(SeriesDifference):
    """The pair is of standard deviations."""


class InteractionShares(NamedTuple):
    label: str
    first: float
    second: float


@dataclass(frozen=True, eq=False, kw_only=True)
class OtherInteractions(RunDifference):
    changes: Sequence[InteractionShares]  #: the largest first


@dataclass(frozen=True, eq=False, kw_only=True)
class OnlyIn(RunDifference):
    run: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Alike(RunDifference):
    has_doubts: bool
