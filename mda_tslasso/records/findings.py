"""The parts of a large molecule, and the findings that say what happened."""

from dataclasses import dataclass, field
from typing import NamedTuple

from .._arrays import FloatArray, IntArray
from ..coordinates.coordinate import Coordinate
from ..kinetics.states import Partition
from .motions import Motion, State


@dataclass(frozen=True, eq=False, repr=False)
class Part:
    """A piece of a protein, nucleic acid or complex that moves as one.

    Attributes
    ----------
    kind : str
        ``"core"``, ``"domain"``, ``"loop"``, ``"tail"``, ``"chain"`` (a whole chain, as a partner or with no core) or
        ``"ligand"``. A partner chain holds its own loops and tails; other parts share no atom.
    label : str
        Such as ``"loop A:45–55"`` or ``"helix 41–52"``, or the name that you gave it.
    atoms : ndarray of int
        0-based indices into the Universe.
    selection : str
        An MDAnalysis selection that holds those atoms.
    amplitude : float
        How far it moves against the core, in Å: its RMSF, or more if it makes brief excursions.
    """

    kind: str
    label: str
    atoms: IntArray
    selection: str
    amplitude: float

    def __str__(self) -> str:
        return self.label

    def __repr__(self) -> str:
        return f"<Part {self.label!r}, {self.amplitude:.1f} Å>"


class Stage(NamedTuple):
    """A stretch of one run in which a series keeps one level.

    Attributes
    ----------
    first, last : int
        Its first and last frame in the trajectory.
    level : float
        The mean of the series in it.
    """

    first: int
    last: int
    level: float


@dataclass(frozen=True, eq=False)
class Evidence:
    """What summaries, pictures and biases need to know of a finding besides."""

    motion: Motion | None = None  #: its states, if it has any
    partition: Partition | None = None  #: the bounds of those; None in a file older than version 5
    snapshots: dict[str, int] = field(default_factory=dict)  #: the row of a typical frame, by what it shows
    events: list[int] = field(default_factory=list)  #: the row in the middle of each change
    matters: bool = False  #: whether it changes the skeleton, the fold or the binding
    is_shown: bool = False  #: whether the default summary has it; those that it has come first
    caption: str = ""  #: what stands before its sparkline
    numbers: str = ""  #: and after it
    least: float = 0.0  #: the smallest step of the series that counts as a change
    measure: str = ""  #: the name of the series' ``Measure``; empty in a file older than version 5


@dataclass(frozen=True, eq=False, repr=False)
class Finding:
    """One subject, one series that measures it, and what that series shows.

    Attributes
    ----------
    text : str
        One or two plain sentences.
    kind : str
        ``"jumps"`` (between states, and back), ``"event"`` (changed once), ``"drift"`` (still changing, or too slow to
        tell), ``"fluctuation"`` (about one state) or ``"steady"`` (what did not change).
    parts : list of Part
        Those that it is about; empty for a small molecule's torsion, and for a side chain.
    values : ndarray of shape (n_rows,) or None
        The series at each row of the time series. One that needs all the atoms, as DSSP does, is NaN in the frames of
        a long run that it leaves out.
    label, unit : str
        Of the series. They make its column in the CSV.
    definition : str
        How to compute the series again, with the atoms as MDAnalysis selections. Molecules are made whole first.
    coordinate : Coordinate or None
        The series as a function of the positions; None if it has no gradient.
    stages : list of Stage
        In order of time. Each run has its own, and only one if nothing changes in it.
    states : list of State
        Empty if the series has none.
    frame : int or None
        The trajectory frame of an event.
    span : tuple of int or None
        The trajectory frames between which its largest change happens.
    share : float
        The share of the run's motion that it accounts for, from 0 to 1. A detail of another finding has none.
    bias_coordinate : Coordinate or None
        What the exports bias for it: of the coordinates that follow its motion, the one whose gradient lies along it.
    timescale : float or None
        The relaxation time, in ``results.time_unit``; it may be only a lower bound unless ``sampled``. None if the
        frames are weighted or not in time order.
    sampled : bool
        Whether more of the run should look the same: it went back and forth often, and its two halves agree.
    """

    text: str
    kind: str
    parts: list[Part]
    coordinate: Coordinate | None
    values: FloatArray | None
    frame: int | None
    timescale: float | None
    sampled: bool
    share: float = 0.0
    span: tuple[int, int] | None = None
    bias_coordinate: Coordinate | None = None
    label: str = ""
    unit: str = ""
    definition: str = ""
    stages: list[Stage] = field(default_factory=list)
    states: list[State] = field(default_factory=list)
    _evidence: Evidence = field(default_factory=Evidence)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<Finding ({self.kind}): {self.text}>"


@dataclass(frozen=True, eq=False, repr=False)
class Interaction:
    """Something that holds two residues together.

    Attributes
    ----------
    kind : str
        ``"hydrogen bond"``, ``"salt bridge"``, ``"stacking"``, ``"cation–π"``, ``"halogen bond"``, ``"metal"`` or
        ``"contact"``.
    label : str
        Such as ``"salt bridge LIG1–ASP129"``.
    share : float
        The (weighted) share of the frames that have it.
    coordinate : Coordinate
        The distance between the two groups that interact. The exports and ``free_energy`` take it, or the interaction.
    bound_share : float or None
        For one that holds a partner, its share of the frames in which that is bound. A finding's sentence gives this.
    """

    kind: str
    label: str
    share: float
    coordinate: Coordinate
    bound_share: float | None = None

    def __str__(self) -> str:
        return self.label

    def __repr__(self) -> str:
        return f"<Interaction {self.label!r}, {self.share:.0%}>"


def axis_of(finding: Finding) -> Coordinate:
    """Return a finding's coordinate; or for a series with no gradient, a stand-in with its label and unit."""
    return finding.coordinate or stand_in(finding.label, finding.unit)


def stand_in(label: str, unit: str) -> Coordinate:
    """Return a Coordinate with no atoms, by which plots and free energies know a series that has no gradient."""
    return Coordinate("custom", (), label, unit, None)


#: At most so many findings are printed and pictured.
MAX_FINDINGS_SHOWN = 5
#: Up to this many ligands are always shown. Of more, the summary has only those that touch their host most.
MAX_LIGANDS_SHOWN = 3
#: The fields of a Finding that are plain words and numbers.
FINDING_PLAIN = ("text", "kind", "frame", "timescale", "sampled", "share", "span", "label", "unit", "definition")
