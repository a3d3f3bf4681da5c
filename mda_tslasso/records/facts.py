"""What a finding is before it is put into words: one subject, one series, and the description of that series."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto
from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from ..coordinates.coordinate import Coordinate, folded_period
from ..kinetics.description import STEADY, SeriesDescription
from ..kinetics.states import Partition
from ..parts.regions import Region
from .findings import Interaction
from .motions import Motion


class Measure(Enum):
    """What kind of series it is. That decides which verbs may be used."""

    RMSD = auto()
    SEPARATION = auto()  #: the distance between two parts
    APPROACH = auto()  #: the distance of a tail from its core
    PLACE = auto()  #: the distance of a part from a patch of what carries it
    SIZE = auto()  #: a radius of gyration
    FOLD = auto()  #: the share of native contacts
    ORDER = auto()  #: the share of helix and strand
    PAIRING = auto()  #: the number of base pairs
    SITE = auto()  #: a partner's share of the contacts with its site
    GAP = auto()  #: the shortest distance between two sets of atoms
    BOND = auto()
    PAIR = auto()  #: the length of one base pair
    PRESENCE = auto()  #: 1 where an interaction is there, and 0 where it is not
    OTHER = auto()  #: a torsion, a pucker, or anything else that is told by its values


class Rank(IntEnum):
    """How a fact is placed, apart from its share."""

    PINNED = 0  #: a reaction, or what a ligand does: always among the first
    MAIN = 1  #: a subject's own story
    DETAIL = 2  #: printed if there is room
    MINOR = 3  #: only in the verbose summary


@dataclass(frozen=True, eq=False)
class Series:
    """What is measured of a subject. It has a ``coordinate``, or else its own ``values``."""

    measure: Measure
    label: str  #: unique in the run
    caption: str  #: the label without the subject's name
    unit: str
    definition: str
    least: float  #: the smallest step that counts as a change
    coordinate: Coordinate | None = None
    values: FloatArray | None = None
    reference_rows: IntArray = field(default_factory=lambda: np.empty(0, dtype=int))  #: where an RMSD is zero
    is_from_start: bool = False  #: whether it is an RMSD from the first frame
    reach: float = 0.0  #: for a gap, the distance within which the two sides touch

    @property
    def period(self) -> float:
        return folded_period(self.coordinate) if self.coordinate else 0.0


class MovingPart(NamedTuple):
    """One term of the account of the motion, with the coordinates that may stand for it."""

    region: Region
    share: float
    scores: dict[Coordinate, float]  #: the share of its motion that each of its coordinates predicts, best first
    points: IntArray  #: its own, and those of what it moves against
    paths: list[Coordinate]  #: from one extreme to the other, of its motion and of its chain's


class Cause(NamedTuple):
    """Something that changes together with a subject, such as "the salt bridge GLY1–ASP39", and how."""

    name: str
    verb: str
    interaction: Interaction | None = None


class HoldingInteraction(NamedTuple):
    """An interaction that holds a partner, with its share of the frames in which the partner is bound."""

    interaction: Interaction
    share: float
    names: tuple[str, str]  #: of the partner's residue, and then of the host's


@dataclass(frozen=True, eq=False, kw_only=True)
class Fact:
    """``Observations.make_fact`` makes one from a subject and its series. The makers then add what ranks it."""

    subject: str  #: such as "loop 32–36"
    is_plural: bool = False  #: whether the subject takes a plural verb, as "residues 32–36" does
    is_chain: bool = False  #: whether the subject is a partner with many residues
    series: Series
    values: FloatArray  #: at each row
    description: SeriesDescription
    motion: Motion | None = None  #: its states, if it has any
    partition: Partition | None = None
    returns: Sequence[int] = ()  #: the changes that take the subject back to where it was

    parts: Sequence[str] = ()  #: the labels of the parts that it is about
    place: str = ""  #: what it moves against or is bound to, such as "its pocket"
    steady_words: str = ""  #: if nothing happens to it, how to say so, such as "stays trans"
    overview_line: tuple[str, str] | None = None  #: then, for the overview: what stands before and after its sparkline
    causes: Sequence[Cause] = ()
    holding: Sequence[HoldingInteraction] = ()

    rank: Rank = Rank.MAIN
    share: float = 0.0
    size: float = 0.0  #: how far a part moves, in Å
    movers: Sequence[MovingPart] = ()  #: of the account; a bias is chosen from their coordinates
    to_bias: Coordinate | None = None  #: if it has no terms

    @property
    def kind(self) -> str:
        return STEADY if self.steady_words else self.description.kind

    @property
    def sides(self) -> tuple[IntArray, IntArray] | None:
        """The rows before and after its first change, or those of its two commonest states."""
        if self.description.changes:
            return self.description.changes[0].before.rows, self.description.changes[0].after.rows
        if not self.motion:
            return None
        rows = self.description.rows
        first, second = np.argsort([-state.share for state in self.motion.states], kind="stable")[:2]
        sides = rows[self.motion.labels[rows] == first], rows[self.motion.labels[rows] == second]
        return sides if all(map(len, sides)) else None
