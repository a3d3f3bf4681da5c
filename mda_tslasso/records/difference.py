"""One coordinate in two runs."""

from dataclasses import dataclass

from .._arrays import FloatArray
from ..coordinates.coordinate import Coordinate


@dataclass(frozen=True, eq=False, repr=False)
class Difference:
    """One coordinate in two runs, A and B, on common states.

    Attributes
    ----------
    coordinate : Coordinate
        As A has it.
    states, centers : list of str, ndarray
        The common states' names and centres.
    shares, errors : ndarray of shape (2, n_states)
        The populations in A and in B, and one standard error of each.
    state : str
        The state whose share changes most, or most among those whose change is significant.
    change, error : float
        Its share in B less that in A, and one standard error of that.
    free_energy_shift : float
        Its free energy against the other states in B, less that in A, in kT. Infinite if a run misses either side.
    only_in_a, only_in_b : list of str
        The states that only one run visits.
    significant : bool
        Whether some state's change is beyond chance, given the correlation in time and the number of tests.
    sampled : bool
        False if the change rests on a few crossings. It is then never significant.
    edges, densities : ndarray
        The two distributions, as histograms.
    """

    coordinate: Coordinate
    states: list[str]
    centers: FloatArray
    shares: FloatArray
    errors: FloatArray
    state: str
    change: float
    error: float
    free_energy_shift: float
    only_in_a: list[str]
    only_in_b: list[str]
    significant: bool
    sampled: bool
    edges: FloatArray
    densities: FloatArray

    @property
    def verdict(self) -> str:
        """``"significant"``, ``"unsampled"`` or ``"within error"``."""
        if self.significant:
            return "significant"
        return "within error" if self.sampled else "unsampled"

    def __repr__(self) -> str:
        return f"<Difference {self.coordinate.label!r}: {self.state} {self.change:+.0%}, {self.verdict}>"
