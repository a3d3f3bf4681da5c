"""One selection's analysis, from the user's arguments to findings, around a walk that others do."""

from pathlib import PurePath
from typing import Any

from MDAnalysis import AtomGroup, Universe

from .._blocks import block_threads
from .._types import FloatArray, IntArray
from .._version import __version__
from ..errors import as_weights
from ..findings import Findings
from ..molecule.bonds import as_bonds
from ..molecule.boxes import Frames
from ..molecule.candidates import find_candidates
from ..shape.request import parse_request
from . import limits
from .ensemble import prepare_ensemble, weights_of_frames
from .fitting import Fit, fit_shape
from .gathering import gather_findings
from .plan import Plan, check_memory, make_plan, refuse_early
from .settings import Settings


class Job:
    """Checks all that can be checked without reading a frame when it is made."""

    def __init__(
        self,
        atoms: Universe | AtomGroup,
        select: str | None,
        settings: Settings,
        *,
        dictionary: Any,
        bonds: Any,
        weights: Any,
    ) -> None:
        self.settings = settings
        self._candidates = find_candidates(atoms, select)
        self.universe = self._candidates.atoms.universe
        self._request = None if dictionary is None else parse_request(dictionary, self.universe)
        self._bonds = None if bonds is None else as_bonds(bonds, len(self.universe.atoms))
        self._weights = None if weights is None else as_weights("weights", weights)
        self._origin = {"version": __version__, "files": _file_names(self.universe), "select": select}
        refuse_early(self._candidates, settings, self._request)

    def plan(self, probe: Frames, numbers: IntArray) -> Plan:
        """Settle the molecule and the dictionary from ``probe``, a few of the frames ``numbers``."""
        self._frame_weights(numbers)
        plan = make_plan(self._candidates, probe, self.settings, self._request, self._bonds)
        limits.check_positions(len(numbers), len(plan.molecule))
        check_memory(plan, self.settings, len(numbers))
        return plan

    def finish(self, plan: Plan, frames: Frames, times: FloatArray, *, verbose: bool) -> tuple[Fit, Findings]:
        """Analyse the positions of the plan's atoms, which are made whole in place."""
        weights = self._frame_weights(frames.numbers)
        with block_threads():
            ensemble = prepare_ensemble(plan.molecule, frames, weights, self.settings.max_frames)
            fit = fit_shape(plan, ensemble, self.settings, verbose=verbose)
            return fit, gather_findings(fit, frames, times, weights, self.settings, self._origin)

    def _frame_weights(self, numbers: IntArray) -> FloatArray | None:
        return weights_of_frames(self._weights, numbers, len(self.universe.trajectory))


def _file_names(universe: Universe) -> list[str]:
    """Without their folders, which mean nothing to whoever is sent a report."""
    paths = [universe.filename, *getattr(universe.trajectory, "filenames", [universe.trajectory.filename])]
    return list(dict.fromkeys(PurePath(path).name for path in paths if isinstance(path, str | PurePath)))
