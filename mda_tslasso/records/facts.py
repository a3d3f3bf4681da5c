"""What a finding is before it is put into words."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

from .._arrays import FloatArray, IntArray
from ..coordinates.coordinate import Coordinate
from ..kinetics.changes import Trend
from ..kinetics.course import STEADY, Course
from .findings import Interaction
from .motions import Motion


class Rank(IntEnum):
    """How a fact is placed, apart from its share."""

    PINNED = 0  #: a reaction, or what a ligand does: always among the first
    MAIN = 1  #: a subject's own story
    DETAIL = 2  #: printed if there is room
    MINOR = 3  #: only in the verbose summary


@dataclass(frozen=True, eq=False)
class History:
    """One coordinate over the run."""

    coordinate: Coordinate
    values: FloatArray  #: at each row
    course: Course
    motion: Motion | None  #: its states, if it has any
    trend: Trend  #: when it changed, if that was too seldom to sample

    def with_state_names(self, names: Sequence[str]) -> "History":
        assert self.motion
        states = [replace(state, name=name) for state, name in zip(self.motion.states, names, strict=True)]
        return replace(self, motion=replace(self.motion, states=states))


class Cause(NamedTuple):
    """An interaction that changes together with a subject."""

    interaction: Interaction
    forms: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Fact:
    """Something that a subject did. Each kind of fact is a subclass, and has one template in ``text/``."""

    subject: Sequence[str] = ()  #: what it is called: the labels of parts, or the name of a bond or a ring
    parts: Sequence[str] = ()  #: the labels of the parts that it is about
    history: History | None = None  #: of the coordinate that shows it best
    kind: str = STEADY
    trend: Trend = field(default_factory=Trend)  #: before, after and span, from the whole subject if it is a part
    sides: tuple[IntArray, IntArray] | None = None  #: the rows of the two structures that picture it
    size: float = 0.0  #: in Å, for a part
    share: float = 0.0
    causes: Sequence[Cause] = ()
    rank: Rank = Rank.MAIN
    to_bias: Sequence[Coordinate] = ()  #: the coordinates that a bias is chosen from

    @property
    def interactions(self) -> list[Interaction]:
        """All that it names."""
        return [cause.interaction for cause in self.causes]
