"""How a subject differs from one run, A, to another, B. Pairs are in that order. ``comparing/`` makes these."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..coordinates.coordinate import Coordinate
from ..kinetics.description import STEADY


@dataclass(frozen=True, eq=False, kw_only=True)
class Contrast:
    """Each kind is a subclass, with one template in ``text/differences.py``."""

    subject: Sequence[str] = ()  #: the labels of the parts that it names
    parts: Sequence[str] = ()
    kind: str = STEADY
    share: float = 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Differs(Contrast):
    coordinate: Coordinate
    pair: tuple[float, float]
    is_clear: bool = True  #: beyond chance; or else large, in runs too short to tell


@dataclass(frozen=True, eq=False, kw_only=True)
class OtherShares(Differs):
    state: str
    is_named: bool = True  #: the state has a name that stands without the coordinate's, such as "open"


@dataclass(frozen=True, eq=False, kw_only=True)
class OtherMean(Differs):
    """The pair is of means."""


@dataclass(frozen=True, eq=False, kw_only=True)
class OtherFold(Differs):
    """The pair is of native contacts, and one run has lost many of them."""


@dataclass(frozen=True, eq=False, kw_only=True)
class OtherSpread(Differs):
    """The pair is of standard deviations."""


class InteractionShares(NamedTuple):
    label: str
    first: float
    second: float


@dataclass(frozen=True, eq=False, kw_only=True)
class OtherInteractions(Contrast):
    changes: Sequence[InteractionShares]  #: the largest first


@dataclass(frozen=True, eq=False, kw_only=True)
class OnlyIn(Contrast):
    run: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Alike(Contrast):
    has_doubts: bool
