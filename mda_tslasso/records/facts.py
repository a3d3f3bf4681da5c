"""What a finding is before it is put into words."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

from .._arrays import FloatArray, IntArray
from ..coordinates.coordinate import Coordinate
from ..kinetics.changes import Trend
from ..kinetics.course import STEADY, Course
from ..kinetics.timeline import Rows
from ..parts.bodies import Region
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

    def timescale(self, rows: Rows) -> float | None:
        """Its relaxation time; None if the rows have no true times."""
        if self.motion:
            return self.motion.timescale
        return self.course.relaxation * rows.timeline.step if rows.has_times else None

    def with_state_names(self, names: Sequence[str]) -> "History":
        assert self.motion
        states = [replace(state, name=name) for state, name in zip(self.motion.states, names, strict=True)]
        return replace(self, motion=replace(self.motion, states=states))


class Term(NamedTuple):
    """One term of the account of the motion, with the coordinates that may stand for it."""

    region: Region
    share: float
    merits: dict[Coordinate, float]  #: the share of its motion that each of its coordinates predicts, best first
    points: IntArray  #: its own, and those of what it moves against
    paths: list[Coordinate]  #: from one extreme to the other, of its motion and of its chain's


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
    sides: tuple[IntArray, IntArray] | None = None  #: the rows before and after its first change; or of two states
    size: float = 0.0  #: in Å, for a part
    share: float = 0.0
    causes: Sequence[Cause] = ()
    rank: Rank = Rank.MAIN
    terms: Sequence[Term] = ()  #: of the account; a bias is chosen from their coordinates
    to_bias: Coordinate | None = None  #: if it has no terms

    @property
    def is_news(self) -> bool:
        """Whether it says more than that a fold holds."""
        return self.kind != STEADY

    @property
    def interactions(self) -> list[Interaction]:
        """All that it names."""
        return [cause.interaction for cause in self.causes]


@dataclass(frozen=True, eq=False, kw_only=True)
class Followed(Fact):
    """A fact that always has a coordinate. ``Observations.shown_by`` gives the fields that follow from it."""

    history: History = field()
    sides: tuple[IntArray, IntArray] = field()
