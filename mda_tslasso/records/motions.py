"""What changes state, and the conformers that the states make up."""

from dataclasses import dataclass

from .._arrays import IntArray
from ..coordinates.coordinate import Coordinate


@dataclass(frozen=True)
class State:
    """One peak of a coordinate's distribution.

    Attributes
    ----------
    center : float
        Where the peak is, in the coordinate's unit. A symmetric torsion's is within ±180°/n.
    share, error : float
        The (weighted) share of the frames in it, and one standard error, which allows for correlation in time.
    frame, copy : int
        A typical frame's number in the trajectory, and the copy of the molecule that is meant.
    name : str
        Such as ``"trans"``, ``"gauche+"`` or ``"bonded"``; failing that, the centre.
    """

    center: float
    share: float
    error: float
    frame: int
    copy: int
    name: str


@dataclass(frozen=True, eq=False, repr=False)
class Motion:
    """A coordinate that changes state, with those that change with it.

    Attributes
    ----------
    coordinate : Coordinate
        The one that shows it best.
    partners : list of Coordinate
        Those that change state with it.
    states : list of State
        In the order of their centres.
    labels : ndarray
        The state at each row of the time series.
    crossings : int
        Changes of state, never counted from one run or copy to the next.
    timescale : float or None
        The longest relaxation time, in ``results.time_unit``; only a lower bound unless ``sampled``. None if the
        frames are weighted or not in time order.
    size : float
        The share of the shape variance that lies between its states.
    sampled : bool
        Whether there were enough crossings, both ways, to believe the shares. Never, if the frames are not in time
        order.
    one_way : bool
        Whether it changed and never came back.
    """

    coordinate: Coordinate
    partners: list[Coordinate]
    states: list[State]
    labels: IntArray
    crossings: int
    timescale: float | None
    size: float
    sampled: bool
    one_way: bool

    def __repr__(self) -> str:
        states = ", ".join(f"{state.name} {state.share:.0%}" for state in self.states)
        return f"<Motion {self.coordinate.label!r}: {states}; {self.crossings} crossings>"


@dataclass(frozen=True)
class Conformer:
    """A common combination of the states of the main findings.

    Attributes
    ----------
    share, error : float
        As for a :class:`State`.
    frame, copy : int
        A typical frame's number in the trajectory, and the copy of the molecule that is meant.
    states : dict of str to str
        For each of those findings, by its coordinate's label, the name of the state.
    lifetime : float or None
        How long a visit lasts on average, in ``results.time_unit``. None with no times, or after under five visits.
    """

    share: float
    error: float
    frame: int
    copy: int
    states: dict[str, str]
    lifetime: float | None = None

    @property
    def name(self) -> str:
        """The names of its states, joined."""
        return ", ".join(self.states.values()) or "only conformer"


#: The fields of a Motion that are plain numbers.
MOTION_NUMBERS = ("crossings", "timescale", "size", "sampled", "one_way")
