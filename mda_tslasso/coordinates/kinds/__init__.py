"""A class for each kind of coordinate. To add one, write its file and list it here."""

from ..coordinate import Coordinate
from .angle import Angle
from .base import Kind
from .contacts import Contacts
from .custom import Custom
from .distance import Distance
from .distance_difference import DistanceDifference
from .gyration import Gyration
from .improper import Improper
from .puckering import PuckeringAmplitude, PuckeringAngle, PuckeringPhase
from .rmsd import Rmsd
from .rmsd_difference import RmsdDifference
from .torsion import Torsion

_ALL = (
    Torsion, Improper, Angle, Distance, DistanceDifference, PuckeringPhase, PuckeringAngle, PuckeringAmplitude, Rmsd,
    RmsdDifference, Gyration, Contacts, Custom,
)  # fmt: skip
KINDS: dict[str, Kind] = {kind.name: kind() for kind in _ALL}


def kind_of(coordinate: Coordinate) -> Kind:
    return KINDS[coordinate.kind]


def is_through_space(coordinate: Coordinate) -> bool:
    """Return whether a coordinate is measured through space, and so does not show which bond turned."""
    return kind_of(coordinate).is_through_space(coordinate)
